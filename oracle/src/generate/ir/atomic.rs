//! Atomic operations and fences, among plain accesses to the same bytes.

use super::Writer;
use super::value::{I64, Type};

const ORDERS: [&str; 5] = ["relaxed", "acquire", "release", "acq_rel", "seq_cst"];
const OPERATIONS: [&str; 9] =
    ["load", "store", "exchange", "compare_exchange", "add", "and", "or", "xor", "nand"];

impl Writer<'_, '_> {
    pub(super) fn atomic_access(&mut self) {
        let (ty, order) = (self.integer_type(), self.choices.pick(&ORDERS));
        if self.choices.percent(10) {
            return self.line(format!("fence {order}"));
        }
        // Only here is the alignment known.
        let memory = Type::Pointer.spelled("@memory");
        let address = if self.choices.percent(50) {
            let index = self.index_below(I64, 4);
            let offset = self.immediate("mul", &index, ty.size() as u64);
            self.binary("ptradd", &memory, &offset)
        } else {
            let offset = self.choices.below(16 / ty.size()) * ty.size();
            self.displaced(&memory, offset)
        };
        let operation = self.choices.pick(&OPERATIONS);
        let mut text = format!("atomic {operation} {ty} {order} {address}");
        if operation == "compare_exchange" {
            let expected = match self.choices.percent(60) {
                true => self.load_from(ty, &address, 0),
                false => self.operand_or_constant(ty),
            };
            text += &format!(", {expected}");
        }
        if operation != "load" {
            text += &format!(", {}", self.operand_or_constant(ty));
        }
        if operation == "store" {
            return self.line(text);
        }
        let old = self.define(ty, text);
        self.offer(old);
    }
}
