//! Control flow.
//!
//! A jump travels outwards as a [`Flow`] until it meets a block that has its label. `switch` is a
//! jump too, so both it and `goto` can land in the middle of a loop.

use super::{Frame, Machine};
use crate::generate::c::checksum;
use crate::generate::c::program::{
    Action, Block, FunctionId, Label, Loop, LoopForm, Statement, Storage, Switch,
};
use crate::generate::c::types::Type;

/// How a statement ended.
#[derive(Clone, Copy)]
enum Flow {
    Next,
    Break,
    Continue,
    Goto(Label),
    Return(u64),
}

/// The index of the statement in `block` that is `label`, or is a loop with `label` in its body.
fn position_of(block: &Block, label: Label) -> Option<usize> {
    let is_label = |statement: &Statement| matches!(statement.action, Action::Label(own) | Action::Case(own, _) if own == label);
    block.iter().position(|statement| match &statement.action {
        Action::Loop(inner) => inner.body.iter().any(is_label),
        _ => is_label(statement),
    })
}

impl Machine<'_> {
    /// Calls a function with the arguments from position `first` on, and removes them.
    pub(super) fn invoke(&mut self, id: FunctionId, first: usize) -> u64 {
        let function = self.unit.function(id);
        let result_type = self.unit.types.signature(function.signature).result;
        let base = self.memory.allocate(function.frame_size);
        let frame = Frame { base, result_type, next_argument: first + function.parameters.len() };
        let caller = std::mem::replace(&mut self.frame, frame);
        for (position, &parameter) in function.parameters.iter().enumerate() {
            let (address, ty) =
                (self.variable_address(parameter), self.unit.variable(parameter).ty);
            self.store(address, ty, self.arguments[first + position]);
        }
        let flow = self.block(&function.body, None);
        self.frame = caller;
        self.arguments.truncate(first);
        self.memory.top = base;
        if let Flow::Return(value) = flow { self.detached(value, result_type) } else { 0 }
    }

    /// Runs `block` from its start, or from `entry`.
    fn block(&mut self, block: &Block, mut entry: Option<Label>) -> Flow {
        let mut position = entry.and_then(|label| position_of(block, label)).unwrap_or(0);
        let top = self.memory.top;
        while let Some(statement) = block.get(position) {
            statement.last_run.set(self.run);
            let flow = self.statement(&statement.action, entry.take());
            self.memory.top = top;
            match flow {
                Flow::Next => position += 1,
                Flow::Goto(label) => match position_of(block, label) {
                    Some(target) => (position, entry) = (target, Some(label)),
                    None => return flow,
                },
                _ => return flow,
            }
        }
        Flow::Next
    }

    fn statement(&mut self, action: &Action, entry: Option<Label>) -> Flow {
        match action {
            Action::Evaluate(expression) => {
                self.value(*expression);
            }
            Action::Declare(variable) => {
                if self.unit.variable(*variable).storage == Storage::Automatic {
                    self.initialize_variable(*variable);
                }
            }
            Action::Mix(expression) => {
                let mut value = self.value(*expression);
                if self.expressions[*expression].ty.is_floating() {
                    value = self.digest.apply(f64::from_bits(value));
                }
                self.checksum = checksum::mix(self.checksum, value);
            }
            Action::PrintChecksum => self.output.push_str(&checksum::line(self.checksum)),
            Action::If { condition, then, otherwise } => {
                let arm = if self.is_true(*condition) { then } else { otherwise };
                return self.block(arm, None);
            }
            Action::Scope(block) => return self.block(block, None),
            Action::Guarded(variable, block) => {
                let address = self.initialize_variable(*variable);
                let flow = self.block(block, None);
                self.checksum = checksum::mix(self.checksum, self.load(address, Type::SIZE));
                return flow;
            }
            Action::Catch(label, block) => match self.block(block, None) {
                Flow::Goto(target) if target == *label => {}
                flow => return flow,
            },
            Action::Loop(repetition) => return self.repeat(repetition, entry),
            Action::Switch(switch) => return self.switch(switch),
            Action::Goto(label) | Action::Throw(label) => return Flow::Goto(*label),
            Action::ComputedGoto(index, labels) => {
                return Flow::Goto(labels[self.value(*index) as usize]);
            }
            Action::Break => return Flow::Break,
            Action::Continue => return Flow::Continue,
            Action::Return(value) => {
                let ty = self.frame.result_type;
                return Flow::Return(value.map_or(0, |value| self.converted(value, ty)));
            }
            Action::Case(..)
            | Action::Label(_)
            | Action::StartArguments(_)
            | Action::EndArguments => {}
        }
        Flow::Next
    }

    fn repeat(&mut self, repetition: &Loop, mut entry: Option<Label>) -> Flow {
        if let Some(counter) = repetition.counter {
            self.initialize_variable(counter);
        }
        let mut skips_test = entry.is_some() || repetition.form == LoopForm::DoWhile;
        while skips_test || repetition.condition.is_none_or(|condition| self.is_true(condition)) {
            skips_test = false;
            match self.block(&repetition.body, entry.take()) {
                Flow::Next | Flow::Continue => {}
                Flow::Break => break,
                leaving => return leaving,
            }
            if let Some(step) = repetition.step {
                self.value(step);
            }
        }
        Flow::Next
    }

    fn switch(&mut self, switch: &Switch) -> Flow {
        let value = self.value(switch.value);
        let Some(label) = self.select_case(switch, value).or(switch.default) else {
            return Flow::Next;
        };
        match self.block(&switch.body, Some(label)) {
            Flow::Break => Flow::Next,
            flow => flow,
        }
    }
}
