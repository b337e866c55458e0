//! The choice of what comes next.

use super::{Feature, Writer};

/// How deep constructs nest.
const MAX_DEPTH: usize = 4;

/// A weight, the feature that it needs, and what writes it.
type Kind<W> = (u32, Option<Feature>, fn(&mut W));

impl Writer<'_, '_> {
    const SIMPLE: [Kind<Self>; 30] = [
        (20, None, Self::arithmetic),
        (9, None, Self::assignment),
        (5, Some(Feature::Division), Self::division),
        (4, Some(Feature::BitOperations), Self::bit_operation),
        (5, Some(Feature::Select), Self::selection),
        (14, Some(Feature::Idioms), Self::idiom),
        (12, Some(Feature::Idioms), Self::identity),
        (7, Some(Feature::Idioms), Self::bounded_operation),
        (8, Some(Feature::Idioms), Self::short_value),
        (2, Some(Feature::Float), Self::float_idiom),
        (1, Some(Feature::SquareRoots), Self::square_root),
        (2, Some(Feature::Vectors), Self::lanes),
        (2, Some(Feature::Division), Self::marginal_division),
        (5, Some(Feature::ConstantExpressions), Self::constant_expression),
        (3, Some(Feature::Division), Self::quotient_and_remainder),
        (3, Some(Feature::Memory), Self::bytewise_access),
        (2, Some(Feature::Memory), Self::constant_stores),
        (4, Some(Feature::Memory), Self::neighbouring_accesses),
        (4, Some(Feature::Memory), Self::update_in_memory),
        (6, Some(Feature::Memory), Self::load),
        (6, Some(Feature::Memory), Self::store),
        (3, Some(Feature::Volatile), Self::volatile_access),
        (3, Some(Feature::Atomics), Self::atomic_access),
        (1, Some(Feature::Vectors), Self::processor_instruction),
        (2, Some(Feature::Asm), Self::empty_asm),
        (2, Some(Feature::Linkage), Self::linked_object),
        (3, Some(Feature::MemoryFunctions), Self::bulk_access),
        (4, Some(Feature::Pointers), Self::pointer),
        (6, Some(Feature::Calls), Self::call),
        (2, Some(Feature::Break), Self::leave_loop),
    ];

    const COMPOUND: [Kind<Self>; 28] = [
        (7, None, Self::conditional),
        (4, Some(Feature::Loops), Self::counted_loop),
        (14, Some(Feature::Loops), Self::marginal_loop),
        (5, Some(Feature::Idioms), Self::bounded_choice),
        (3, Some(Feature::Calls), Self::call_between_accesses),
        (6, Some(Feature::Loops), Self::array_loop),
        (6, Some(Feature::Loops), Self::transfer_loop),
        (2, Some(Feature::Idioms), Self::chain_of_tests),
        (1, Some(Feature::Switch), Self::table_switch),
        (1, Some(Feature::Switch), Self::threaded_code),
        (4, Some(Feature::Recursion), Self::accumulation),
        (4, Some(Feature::Phis), Self::phi_loop),
        (2, Some(Feature::IrreducibleLoops), Self::tangle),
        (3, Some(Feature::Switch), Self::switch),
        (3, Some(Feature::Guards), Self::guarded),
        (2, Some(Feature::Guards), Self::hazard),
        (1, Some(Feature::EarlyReturns), Self::early_return),
        (1, Some(Feature::DeadCode), Self::dead_code),
        (3, Some(Feature::RepeatedExpressions), Self::repetition),
        (1, Some(Feature::RegisterPressure), Self::pressure),
        (6, Some(Feature::Memory), Self::store_and_reload),
        (5, Some(Feature::Vectors), Self::vectors),
        (3, Some(Feature::Slots), Self::local_object),
        (2, Some(Feature::Slots), Self::local_scalar),
        (3, Some(Feature::Slots), Self::local_record),
        (2, Some(Feature::Pointers), Self::roaming_pointers),
        (2, Some(Feature::Alloca), Self::dynamic_object),
        (1, Some(Feature::Heap), Self::heap_object),
    ];

    pub(super) fn has_room(&self) -> bool {
        self.body.lines.len() < self.body.line_limit && !self.choices.is_exhausted()
    }

    pub(super) fn statement(&mut self) {
        let nests = self.body.depth < MAX_DEPTH && self.has_room();
        self.statement_from(if nests { &Self::COMPOUND } else { &[] });
    }

    pub(super) fn simple_statement(&mut self) {
        self.statement_from(&[]);
    }

    fn statement_from(&mut self, compound: &[Kind<Self>]) {
        let kinds: Vec<_> = (Self::SIMPLE.iter().chain(compound))
            .filter(|(_, feature, _)| feature.is_none_or(|feature| self.allows(feature)))
            .map(|&(weight, feature, write)| (weight, (feature, write)))
            .collect();
        let (feature, write) = self.choices.weighted(&kinds);
        let lines = self.body.lines.len();
        write(self);
        if let Some(feature) = feature.filter(|_| self.body.lines.len() > lines) {
            self.used.insert(feature);
        }
    }

    /// One or more statements.
    pub(super) fn statements(&mut self) {
        self.statement();
        while self.has_room() && self.choices.percent(55) {
            self.statement();
        }
    }

    /// Statements whose values end with them.
    pub(super) fn block(&mut self) {
        self.scoped(Self::statements);
    }
}
