//! Labels, branches, calls and returns.

use super::Builder;
use super::stack::{Delayed, Held};
use crate::entity::List;
use crate::ir::{
    Block, Case, Condition, Inst, Operand, Signature, Terminator, Type, VReg, identity,
};

/// A place in the current function that can be jumped to, before or after it is bound.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Label(Block);

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum LabelState {
    Unused,
    Wanted,
    Bound,
}

impl Builder<'_> {
    /// A new label, to be bound once.
    pub fn label(&mut self) -> Label {
        Label(self.labels.push(LabelState::Unused))
    }

    /// Places `label` here. Control falls into it from the code before.
    pub fn bind(&mut self, label: Label) {
        self.require(self.function.is_some(), "code is described outside a function");
        if !self.check_label(label) {
            return;
        }
        let earlier = std::mem::replace(&mut self.labels[label.0], LabelState::Bound);
        self.require(earlier != LabelState::Bound, "a label is bound twice");
        self.settle_stack();
        self.shadow.clear();
        if self.error.is_none() {
            self.sink.bind(
                &self.declarations,
                &mut self.body,
                label.0,
                self.reachable,
                &self.released,
            );
            self.released.clear();
            self.reachable = true;
        }
    }

    /// Continues at `label`.
    pub fn jump(&mut self, label: Label) {
        let target = self.target(label);
        self.terminate(Terminator::Jump(target));
    }

    /// `[test] -> []`: continues at `label` if `test`, of any type, differs from zero.
    pub fn branch_if(&mut self, label: Label) {
        self.branch(true, label);
    }

    /// `[test] -> []`: continues at `label` if `test`, of any type, equals zero.
    pub fn branch_unless(&mut self, label: Label) {
        self.branch(false, label);
    }

    /// `[integer] -> []`: continues at the label of the case whose low bits equal the value, or else
    /// at `default`. The cases must be distinct.
    pub fn switch(&mut self, cases: &[(i64, Label)], default: Label) {
        let held = self.take();
        let ty = held.ty;
        self.require(ty.is_integer(), "a switch needs an integer");
        if !self.require(!ty.is_wide(), "a switch needs an integer of at most 64 bits") {
            return;
        }
        let start = self.body.pools.cases.len();
        for &(value, label) in cases {
            let target = self.target(label);
            self.body.pools.cases.push(Case { value: ty.normalize(value), target });
        }
        let default = self.target(default);
        let sorted = &mut self.body.pools.cases[start..];
        sorted.sort_unstable_by_key(|case| case.value);
        let distinct = sorted.windows(2).all(|pair| pair[0].value != pair[1].value);
        let taken = held.constant().filter(|_| self.fold).map(|value| {
            sorted.iter().find(|case| case.value == value).map_or(default, |case| case.target)
        });
        self.require(distinct, "a switch has two cases with one value");
        let (value, cases) = (self.settle(held), List::since(start, &self.body.pools.cases));
        self.terminate(
            taken.map_or(Terminator::Switch { ty, value, cases, default }, Terminator::Jump),
        );
    }

    /// `[callee, arguments…] -> [result]`, with no result unless it is a scalar.
    ///
    /// An aggregate argument is given by its address, and is copied when the call is made. For an
    /// aggregate result the stack is `[callee, destination, arguments…]`; the callee must not be
    /// able to reach the destination in any other way.
    pub fn call(&mut self, signature: Signature) {
        if !self.check_signature(signature) {
            return;
        }
        let data = &self.declarations.signatures[signature];
        let (count, result) = (data.operand_types().count(), data.scalar_result());
        let Some(base) = self.position(count) else { return };
        let given = self.stack[base + 1..].iter().map(|held| held.ty);
        let matching = given.eq(self.declarations.signatures[signature].operand_types());
        if !self.require(matching, "the arguments of a call do not match its signature") {
            return;
        }
        if self.declarations.signatures[signature].has_wide_scalar() {
            return self.wide_call(signature, base);
        }
        for index in base + 1..self.stack.len() {
            let held = self.stack[index];
            self.stack[index] = Held::operand(held.ty, self.settle(held));
        }
        let operands = self.stack.drain(base + 1..).filter_map(|held| match held.value {
            Delayed::Operand(operand) => Some(operand),
            _ => None,
        });
        let args = List::append(&mut self.body.pools.args, operands);
        let callee = self.take_operand(Type::Ptr);
        self.shadow.clear();
        match result {
            Some(ty) => {
                self.push_computed(ty, |dst| Inst::Call { signature, dst: Some(dst), callee, args })
            }
            None => self.emit(Inst::Call { signature, dst: None, callee, args }),
        }
    }

    /// `[value] -> []`: returns a scalar, or the aggregate at an address.
    pub fn return_value(&mut self) {
        let result = self.function.and_then(|(_, id)| self.declarations.signatures[id].result);
        let Some(result) = result else { return self.fail("the function has no result") };
        if let Some(ty) = self.stack.last().map(|held| held.ty).filter(|ty| ty.is_wide())
            && self.declarations.carried(result) == Some(ty)
        {
            let value = self.take();
            let address = self.park(value, 0);
            self.push(address);
        }
        let value = self.take_operand(result.operand_type());
        self.terminate(Terminator::Return(Some(value)));
    }

    /// Returns without a value. If the function has a result, that is undefined.
    pub fn return_void(&mut self) {
        self.terminate(Terminator::Return(None));
    }

    /// Stops the program with an illegal instruction.
    pub fn trap(&mut self) {
        self.terminate(Terminator::Trap);
    }

    fn branch(&mut self, sense: bool, label: Label) {
        let then = self.target(label);
        let held = self.take();
        self.require(held.ty != Type::V128, "a branch cannot test a v128");
        let differs = if held.ty.is_float() { Condition::FNe } else { Condition::Ne };
        let (condition, ty, lhs, rhs) = match held.value {
            Delayed::Pair(_) if self.error.is_some() => return,
            Delayed::Pair(_) => {
                self.push(held);
                self.constant(held.ty, 0);
                self.compare(differs);
                return self.branch(sense, label);
            }
            Delayed::Compare { condition, ty, lhs, rhs } => (condition, ty, lhs, rhs),
            _ => (differs, held.ty, self.settle(held), Operand::Imm(0)),
        };
        let condition = if sense { condition } else { condition.negated() };
        let known = identity::compare(condition, ty, lhs, rhs).filter(|_| self.fold);
        // The stack is the same on both paths whether or not the branch survives.
        self.settle_stack();
        self.release(lhs);
        self.release(rhs);
        match known {
            Some(true) => self.terminate(Terminator::Jump(then)),
            None if self.reachable => {
                let otherwise = self.labels.push(LabelState::Bound);
                let branch = Terminator::Branch { condition, ty, lhs, rhs, then, otherwise };
                self.sink.terminate(&self.declarations, &mut self.body, branch, &self.released);
                self.released.clear();
            }
            _ => {}
        }
    }

    fn terminate(&mut self, terminator: Terminator<VReg>) {
        self.require(self.function.is_some(), "code is described outside a function");
        self.settle_stack();
        terminator.visit_operands(|&operand| self.release(operand));
        if std::mem::take(&mut self.reachable) {
            self.sink.terminate(&self.declarations, &mut self.body, terminator, &self.released);
            self.released.clear();
        }
    }

    fn target(&mut self, label: Label) -> Block {
        if self.check_label(label) && self.labels[label.0] == LabelState::Unused {
            self.labels[label.0] = LabelState::Wanted;
        }
        label.0
    }

    fn check_label(&mut self, label: Label) -> bool {
        let known = self.labels.get(label.0).is_some();
        self.require(known, "the label belongs to another function")
    }
}
