//! Changes to the words of one line.

use super::line::Line;
use crate::generate::ir::Writer;
use crate::generate::ir::arithmetic::{DIVISIONS, FLOAT_CONDITIONS, INTEGER_CONDITIONS, SHIFTS};
use crate::generate::ir::value::Type;

/// Words that can stand for each other. One that is in several rows is likeliest to stay in the shortest.
const RELATIVES: [&[&str]; 20] = [
    &["add", "sub"],
    &["and", "or", "xor"],
    &["add", "sub", "mul", "and", "or", "xor"],
    &SHIFTS,
    &DIVISIONS,
    &["smulh", "umulh", "mul"],
    &["neg", "not"],
    &["clz", "ctz", "popcount", "bswap"],
    &["sext", "zext"],
    &["stof", "utof"],
    &["ftos", "ftou"],
    &["fadd", "fsub", "fmul", "fdiv"],
    &["fneg", "fabs"],
    &["slt", "sle", "ult"],
    &["sgt", "sge", "ugt"],
    &["ult", "ule", "sle"],
    &["ugt", "uge", "sge"],
    &["eq", "ne"],
    &INTEGER_CONDITIONS,
    &FLOAT_CONDITIONS,
];
/// How far up a change looks for another register.
const REACH: usize = 10;

fn is_number(word: &str) -> bool {
    word.parse::<i64>().is_ok()
}

impl Writer<'_, '_> {
    pub(super) fn other_operation(&mut self, _: usize, line: &Line) -> Option<Vec<String>> {
        let index = *line.find(|word| RELATIVES.iter().any(|row| row.contains(&word))).first()?;
        let old = line.word(index);
        let rows = RELATIVES.iter().filter(|row| row.contains(&old));
        let mut others: Vec<&str> = rows.flat_map(|row| row.iter().copied()).collect();
        others.retain(|&other| other != old && !other.ends_with("mulh"));
        let new = self.any_of(&others).filter(|_| line.operation() != "vector")?;
        Some(vec![line.with(&[(index, new)])])
    }

    pub(super) fn other_number(&mut self, _: usize, line: &Line) -> Option<Vec<String>> {
        let index = self.any_of(&line.find(is_number))?;
        let (old, ty) = (line.word(index).parse::<i64>().ok()?, line.type_at(index));
        let step = self.choices.pick(&[1, -1, 1, -1, 2, -2, 4, -4, 8, -8]);
        let new = match self.choices.below(10) {
            _ if line.is_offset(index) => {
                return Some(vec![line.with(&[(index, &format!("{:+}", old + step))])]);
            }
            0..=3 => old.wrapping_add(step),
            4 => old.wrapping_mul(2),
            5 => old >> 1,
            6 => old.wrapping_neg(),
            7 => old ^ 1 << self.choices.below(ty.width() as usize),
            8 => self.choices.pick(&[0, 1, -1, 1 << (ty.width() - 1)]),
            _ => self.choices.boundary_bits(ty.width()) as i64,
        };
        Some(vec![line.with(&[(index, &ty.signed(new).to_string())])])
    }

    /// A register for a number, a number for a register, or another register.
    pub(super) fn other_operand(&mut self, position: usize, line: &Line) -> Option<Vec<String>> {
        let mut operands = line.find(|word| word.starts_with('%') || is_number(word));
        operands.retain(|&index| !line.is_offset(index));
        let index = self.any_of(&operands)?;
        let old = line.word(index);
        let ty = self.types.get(old).copied().unwrap_or_else(|| line.type_at(index));
        if !is_number(old) && matches!(ty, Type::Integer(_)) && self.choices.percent(20) {
            return Some(vec![line.with(&[(index, &self.constant(ty).to_string())])]);
        }
        let above = self.lines_above(position, REACH);
        let mut known: Vec<&str> = line.registers().collect();
        known.extend(above.iter().flat_map(|it| it.result().into_iter().chain(it.registers())));
        known.retain(|&other| other != old && self.types.get(other) == Some(&ty));
        known.truncate(self.choices.pick(&[2, 4, 8]));
        Some(vec![line.with(&[(index, self.any_of(&known)?)])])
    }

    pub(super) fn swapped_operands(&mut self, _: usize, line: &Line) -> Option<Vec<String>> {
        let &[.., left, right] = &line.find(|word| word.starts_with('%') || is_number(word))[..]
        else {
            return None;
        };
        let type_at =
            |index| self.types.get(line.word(index)).copied().unwrap_or(line.type_at(index));
        let are_alike =
            type_at(left) == type_at(right) && !line.is_offset(left) && !line.is_offset(right);
        are_alike.then(|| vec![line.with(&[(left, line.word(right)), (right, line.word(left))])])
    }

    pub(super) fn other_label(&mut self, position: usize, line: &Line) -> Option<Vec<String>> {
        let index = self.any_of(&line.targets().collect::<Vec<_>>())?;
        let label = self.label_near(position).filter(|label| label != line.word(index))?;
        Some(vec![line.with(&[(index, &label)])])
    }

    /// A label that a line just above jumps to, and that has no phis.
    pub(super) fn label_near(&mut self, position: usize) -> Option<String> {
        let above = self.lines_above(position + 1, 2 * REACH);
        let labels = above.iter().flat_map(|line| line.targets().map(|index| line.word(index)));
        let label = self.any_of(&labels.take(4).collect::<Vec<_>>())?;
        let bound = self.code.iter().position(|text| text.strip_suffix(':') == Some(label))?;
        (!self.code[bound + 1].contains(" phi ")).then(|| label.to_owned())
    }
}
