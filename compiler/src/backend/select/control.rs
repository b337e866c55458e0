//! Terminators. A switch becomes a search tree whose leaves are jump tables or short runs of tests.

use super::{Selector, register_type};
use crate::backend::assembler::Labels;
use crate::backend::mir::{CodeLabel, MInst};
use crate::entity::List;
use crate::ir::{BinaryOp, Block, Case, Condition, Conversion, Operand, Terminator, Type, VReg};

/// Fewer cases than this are tested one by one.
const MIN_TABLE_CASES: usize = 4;
/// A jump table has at most this many entries for each case.
const MAX_TABLE_SPREAD: u64 = 8;
/// A table starts at zero, which saves a subtraction, if that takes no more entries than this.
const MAX_LEADING_ENTRIES: i64 = 4;

/// What every part of one switch has in common.
#[derive(Clone, Copy)]
struct Dispatch {
    ty: Type,
    value: VReg,
    default: CodeLabel,
}

impl Selector<'_> {
    pub(crate) fn start_block(&mut self, block: Block) {
        self.push(MInst::Label(Labels::of_block(block)));
    }

    /// Ends a block. The code of `next`, if there is one, comes right after it.
    pub(crate) fn terminator(&mut self, terminator: &Terminator<VReg>, next: Option<Block>) {
        self.find_thread_locals(|visit| terminator.visit_operands(visit));
        match *terminator {
            Terminator::Jump(target) => self.jump(target, next),
            Terminator::Branch { condition, ty, lhs, rhs, then, otherwise } => {
                let (condition, then, otherwise) = match Some(then) == next {
                    true => (condition.negated(), otherwise, then),
                    false => (condition, then, otherwise),
                };
                let test = self.test(condition, ty, lhs, rhs);
                self.push(MInst::Branch { test, target: Labels::of_block(then) });
                self.jump(otherwise, next);
            }
            Terminator::Switch { ty, mut value, cases, default } => {
                if ty.size() < 4 {
                    value = self.extended(Conversion::SignExtend, ty, Type::I32, value);
                }
                let ty = register_type(ty);
                let (value, default) = (self.reg(ty, value), Labels::of_block(default));
                self.dispatch(Dispatch { ty, value, default }, &self.pools.cases[cases.range()]);
            }
            Terminator::Return(value) => self.return_from_function(value),
            Terminator::Trap => self.push(MInst::Trap),
        }
    }

    fn jump(&mut self, target: Block, next: Option<Block>) {
        if Some(target) != next {
            self.push(MInst::Jump(Labels::of_block(target)));
        }
    }

    /// Recurses to the logarithm of the number of cases.
    fn dispatch(&mut self, switch: Dispatch, cases: &[Case]) {
        if cases.len() < MIN_TABLE_CASES {
            for case in cases {
                self.branch_on(switch, Condition::Eq, case.value, Labels::of_block(case.target));
            }
            return self.push(MInst::Jump(switch.default));
        }
        let span = cases[cases.len() - 1].value.abs_diff(cases[0].value);
        if span < cases.len() as u64 * MAX_TABLE_SPREAD {
            return self.jump_table(switch, cases, span as i64);
        }
        let (low, high) = cases.split_at(split_point(cases));
        let upper = self.labels.fresh();
        self.branch_on(switch, Condition::SGe, high[0].value, upper);
        self.dispatch(switch, low);
        self.push(MInst::Label(upper));
        self.dispatch(switch, high);
    }

    fn branch_on(&mut self, switch: Dispatch, condition: Condition, rhs: i64, target: CodeLabel) {
        let test = self.test(condition, switch.ty, Operand::Reg(switch.value), Operand::Imm(rhs));
        self.push(MInst::Branch { test, target });
    }

    fn jump_table(&mut self, switch: Dispatch, cases: &[Case], span: i64) {
        let (lowest, span) = match cases[0].value {
            first @ 1..=MAX_LEADING_ENTRIES => (0, span + first),
            first => (first, span),
        };
        let value = match lowest {
            0 => switch.value,
            _ => self.operate_with(BinaryOp::Sub, switch.ty, switch.value, lowest),
        };
        self.branch_on(Dispatch { value, ..switch }, Condition::UGt, span, switch.default);
        let mut index = Operand::Reg(value);
        if switch.ty == Type::I32 {
            // It is not negative, so it gets the extension that is more often free.
            let extension = match self.machine.sign_extends_words {
                true => Conversion::SignExtend,
                false => Conversion::ZeroExtend,
            };
            index = self.extended(extension, Type::I32, Type::I64, index);
        }
        let index = self.reg(Type::I64, index);
        let tables = &mut self.selection.code.tables;
        let targets = List::append(tables, (0..=span).map(|_| switch.default));
        for case in cases {
            tables[targets.range()][(case.value - lowest) as usize] = Labels::of_block(case.target);
        }
        let table = self.labels.fresh();
        self.push(MInst::JumpTable { index, table, targets });
    }
}

/// The widest gap in the middle half of the cases, so that dense runs stay together.
fn split_point(cases: &[Case]) -> usize {
    let (count, middle) = (cases.len(), cases.len() / 2);
    let gap = |&index: &usize| {
        (cases[index].value.abs_diff(cases[index - 1].value), count - index.abs_diff(middle))
    };
    (count / 4..=count * 3 / 4).max_by_key(gap).unwrap_or(middle)
}
