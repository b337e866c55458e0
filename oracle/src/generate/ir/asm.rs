//! `asm` with an empty template: values pass through it unchanged, under constraints that every
//! target knows.

use super::Writer;
use super::value::{Type, Value};

/// x86-64 has 13 registers for operands.
const MAX_OUTPUTS: usize = 9;
const MAX_OTHER_INPUTS: usize = 4;
/// The distance between the results in memory.
const CELL: usize = 16;

impl Writer<'_, '_> {
    pub(super) fn empty_asm(&mut self) {
        let most = if self.choices.percent(25) { MAX_OUTPUTS } else { 2 };
        let passed: Vec<_> =
            (0..self.choices.below(most + 1)).map(|_| self.any_operand()).collect();
        let mut operands = Vec::new();
        for value in &passed {
            operands.push(format!("\"{}\" {}", self.choices.pick(&["=r", "=&r", "=g"]), value.ty));
        }
        for _ in 0..self.choices.below(MAX_OTHER_INPUTS + 1) {
            operands.push(self.unrelated_input());
        }
        let tied = |(number, value): (usize, &Value)| format!("\"{number}\" {} {value}", value.ty);
        operands.extend(passed.iter().enumerate().map(tied));
        let clobbers = self.choices.pick(&["", " clobber (\"cc\")", " clobber (\"memory\")"]);
        let text = format!("asm \"\" ({}){clobbers}", operands.join(", "));
        match &passed[..] {
            [] => self.line(text),
            [value] => {
                let result = self.define(value.ty, text);
                self.offer(result);
            }
            _ => {
                let cells = Type::Pointer.spelled(self.slot(passed.len() * CELL, CELL));
                self.line(format!("{text} into {cells}"));
                for (offset, value) in (0..).step_by(CELL).zip(&passed) {
                    let result = self.load_from(value.ty, &cells, offset);
                    self.offer(result);
                }
            }
        }
    }

    fn unrelated_input(&mut self) -> String {
        let ty = self.integer_type();
        match self.choices.below(4) {
            0 => "\"m\" ptr @memory".to_owned(),
            1 => format!("\"i\" {ty} {}", self.constant(ty)),
            2 => format!("\"ri\" {ty} {}", self.operand_or_constant(ty)),
            _ => format!("\"r\" {ty} {}", self.operand(ty)),
        }
    }
}
