//! The passes that reason about memory, and the model that they share.

pub(super) mod alias;
pub(crate) mod effects;
pub(crate) mod loads;
pub(crate) mod merge;
mod roots;
pub(crate) mod stores;

use crate::ir::{Operand, Value};

impl Operand<Value> {
    /// This address plus `offset`, as a base without an offset of its own and the sum of the two.
    fn split_offset(self, offset: i32) -> (Operand<Value>, i64) {
        let (base, own) = match self {
            Operand::Slot(slot, own) => (Operand::Slot(slot, 0), own),
            Operand::Symbol(symbol, own) => (Operand::Symbol(symbol, 0), own),
            _ => (self, 0),
        };
        (base, i64::from(offset) + i64::from(own))
    }
}
