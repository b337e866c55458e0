//! Runs a program, repairs it where it goes wrong, and so learns what it prints.
//!
//! The builder rules out by construction what it can see without values: endless loops, unordered
//! side effects, dangling pointers, uninitialized objects. What depends on values is found here.
//! An operation that faults is rewritten in place and the run goes on, which finds most faults at
//! once but leaves that run's result meaningless. So runs repeat until one under each data model
//! changes nothing. A node can be repaired only a few times, so this ends.

mod arithmetic;
mod memory;
mod operation;
mod place;
mod repair;
mod statement;
mod tuning;

use super::checksum::FloatDigest;
use super::expression::{ExpressionId, Expressions};
use super::feature::Feature;
use super::program::{FunctionId, Storage, Tree, Unit, VariableId};
use super::types::Type;
use crate::generate::FeatureSet;
use arithmetic::Rules;
use memory::Memory;

/// What the settled program does.
pub(super) struct Prediction {
    pub(super) with_signed_char: String,
    pub(super) with_unsigned_char: String,
    /// Statements whose `last_run` is below this are never reached.
    pub(super) first_clean_run: u32,
}

/// Repairs `tree`, which uses `features`, until its behaviour is defined on every target.
pub(super) fn settle(
    tree: &mut Tree,
    features: FeatureSet<Feature>,
    digest: FloatDigest,
) -> Prediction {
    let char_matters = features.contains(Feature::PlainChar);
    let mut machine = Machine::new(&tree.unit, &mut tree.expressions, features);
    machine.digest = digest;
    loop {
        let first_clean_run = machine.run + 1;
        let Some(with_signed_char) = machine.run_program(true) else { continue };
        let other =
            if char_matters { machine.run_program(false) } else { Some(with_signed_char.clone()) };
        if let Some(with_unsigned_char) = other {
            return Prediction { with_signed_char, with_unsigned_char, first_clean_run };
        }
    }
}

/// Repairs an integer constant expression without plain `char`, and gives its value.
pub(super) fn constant(unit: &Unit, expressions: &mut Expressions, id: ExpressionId) -> u64 {
    let mut machine = Machine::new(unit, expressions, FeatureSet::empty());
    machine.is_in_constant = true;
    machine.value(id)
}

/// The activation of one function.
#[derive(Clone, Copy)]
struct Frame {
    base: u32,
    result_type: Type,
    /// The position in [`Machine::arguments`] that `va_arg` reads next.
    next_argument: usize,
}

struct Machine<'a> {
    unit: &'a Unit,
    expressions: &'a mut Expressions,
    /// Repairs bring in no feature that the program does not use already.
    features: FeatureSet<Feature>,
    rules: Rules,
    digest: FloatDigest,
    memory: Memory,
    frame: Frame,
    /// The arguments of all active calls.
    arguments: Vec<u64>,
    /// The address and type of the scalar that was read last.
    last_load: (u32, Type),
    /// Some compilers reject a fault even in the unevaluated arm of a constant expression.
    is_in_constant: bool,
    /// Counts runs from 1.
    run: u32,
    has_changed: bool,
    checksum: u64,
    output: String,
}

impl<'a> Machine<'a> {
    fn new(
        unit: &'a Unit,
        expressions: &'a mut Expressions,
        features: FeatureSet<Feature>,
    ) -> Self {
        let allows_rounding = features.contains(Feature::FloatRounding);
        Machine {
            unit,
            expressions,
            features,
            rules: Rules { char_is_signed: true, allows_rounding },
            digest: FloatDigest::Bits,
            memory: Memory::default(),
            frame: Frame { base: 0, result_type: Type::Void, next_argument: 0 },
            arguments: Vec::new(),
            last_load: (0, Type::Void),
            is_in_constant: false,
            run: 0,
            has_changed: false,
            checksum: 0,
            output: String::new(),
        }
    }

    /// The output, unless the run changed the program.
    fn run_program(&mut self, char_is_signed: bool) -> Option<String> {
        self.run += 1;
        self.rules.char_is_signed = char_is_signed;
        (self.has_changed, self.checksum, self.memory.top) = (false, 0, 0);
        self.memory.allocate(self.unit.static_size);
        self.is_in_constant = true;
        for (index, variable) in self.unit.variables.iter().enumerate() {
            if variable.storage != Storage::Automatic {
                self.initialize_variable(VariableId(index as u32));
            }
        }
        self.is_in_constant = false;
        self.invoke(FunctionId(self.unit.functions.len() as u32 - 1), 0);
        let output = std::mem::take(&mut self.output);
        (!self.has_changed).then_some(output)
    }
}
