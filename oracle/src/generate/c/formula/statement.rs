//! Statement expressions, which put declarations and jumps among an expression's temporaries.

#[derive(Clone, Copy, Debug)]
pub(crate) enum Braced {
    Maximum,
    Loop,
    Switch,
}

impl Braced {
    pub(super) fn text(self) -> String {
        let rest = match self {
            Braced::Maximum => "l > r ? l : r;",
            Braced::Loop => "for (r &= 3; r; r--) l = l * 31 + r; l;",
            Braced::Switch => "switch (r & 3) { case 0: l++; case 1: break; default: l ^= r; } l;",
        };
        format!("({{ unsigned long l = $, r = $; {rest} }})")
    }

    pub(super) fn apply(self, left: u64, right: u64) -> u64 {
        match (self, right & 3) {
            (Braced::Maximum, _) => left.max(right),
            (Braced::Loop, count) => {
                (1..=count).rev().fold(left, |sum, step| sum.wrapping_mul(31).wrapping_add(step))
            }
            (Braced::Switch, 0) => left.wrapping_add(1),
            (Braced::Switch, 1) => left,
            (Braced::Switch, _) => left ^ right,
        }
    }
}
