//! Complex arithmetic on numbers so small that every result is exact.

use crate::generate::c::types::Type;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Complex {
    /// Indexes [`Complex::FORMS`].
    pub(crate) form: u8,
    /// The types of the two operands' parts.
    pub(crate) parts: [Type; 2],
    pub(crate) gives_imaginary_part: bool,
}

impl Complex {
    /// Expressions in the operands `x` and `y`. No method of division rounds with this divisor.
    pub(crate) const FORMS: [&str; 7] = [
        "x + y",
        "x - y",
        "x * y",
        "~x * -y",
        "x / (2 + 2.0iF) * 4 - y",
        "x * __real__ y",
        "(x == y) + 1.0iF",
    ];

    pub(super) fn text(self) -> String {
        let [x, y] = self.parts.map(|part| {
            format!("(({})($ & 63) - 32 + (int)($ & 3) * 1.0iF)", part.floating_name())
        });
        let form = Self::FORMS[usize::from(self.form)].replace('x', &x).replace('y', &y);
        format!("(long){}({form})", if self.gives_imaginary_part { "__imag__" } else { "" })
    }

    pub(super) fn apply(self, operands: [i128; 4]) -> u64 {
        let [a, c] = [0, 2].map(|index| (operands[index] & 63) as i64 - 32);
        let [b, d] = [1, 3].map(|index| (operands[index] & 3) as i64);
        let results: [[i64; 2]; Self::FORMS.len()] = [
            [a + c, b + d],
            [a - c, b - d],
            [a * c - b * d, a * d + b * c],
            [-a * c - b * d, b * c - a * d],
            [a + b - c, b - a - d],
            [a * c, b * c],
            [((a, b) == (c, d)).into(), 1],
        ];
        results[usize::from(self.form)][usize::from(self.gives_imaginary_part)] as u64
    }
}
