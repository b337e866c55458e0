//! The plan of a whole program, and its `main`.
//!
//! `main` runs the same code on several rows of inputs and prints the checksum after each. The
//! inputs have external linkage or are volatile, so the compiler cannot assume their values.

use super::Builder;
use super::call::Convention;
use super::effects::Effects;
use super::function::Context;
use super::place::{Access, CALLER};
use super::scope::Usage;
use crate::generate::Settings;
use crate::generate::c::expression::{Binary, ExpressionId};
use crate::generate::c::feature::Feature;
use crate::generate::c::program::{
    Action, Initializer, Item, ListStyle, Name, Qualifier, Storage, VariableId,
};
use crate::generate::c::types::{Integer, Signature, Type, extend};

const INPUT_ROWS: u32 = 4;
const INPUT_COLUMNS: u32 = 4;
/// The range of the number of statements in all functions, at the default size.
const STATEMENTS: (usize, usize) = (22, 52);

#[derive(Clone, Copy)]
pub(super) struct Inputs {
    table: VariableId,
    /// The value of `inputs[0][0]`.
    pub(super) first: u64,
}

impl Builder<'_, '_> {
    pub(super) fn program(&mut self, settings: &Settings) {
        let statements = settings.scale(self.choices.between(STATEMENTS.0, STATEMENTS.1)) as u32;
        let inputs = self.define_inputs();
        self.define_types();
        self.define_globals(statements);
        self.define_functions(statements);
        self.main(inputs, !settings.is_disabled("dead-code"));
        if self.used.contains(Feature::Float) {
            self.chance(Feature::FloatRounding, 100);
        }
    }

    fn define_inputs(&mut self) -> Inputs {
        let mut values = Vec::new();
        let list = |entries| Initializer::List { entries, style: ListStyle::Braced };
        let rows = (0..INPUT_ROWS).map(|row| {
            let entries = (0..INPUT_COLUMNS).map(|column| {
                let width = self.choices.pick(&[8, 16, 32, 32, 64, 64]);
                let is_plain = self.choices.percent(50);
                let bits = if is_plain {
                    self.choices.bits(width)
                } else {
                    self.choices.boundary_bits(width)
                };
                let value = extend(bits, width, true);
                values.push(value);
                let ty = if width < 64 { Integer::Int } else { Integer::LongLong };
                (column, Initializer::Value(self.nodes.integer(value, ty)))
            });
            (row, list(entries.collect()))
        });
        let initializer = list(rows.collect());
        let row = self.unit.types.array_of(Type::Integer(Integer::LongLong), INPUT_COLUMNS);
        let ty = self.unit.types.array_of(row, INPUT_ROWS);
        let table = self.add_variable(Name::Fixed("inputs"), ty, Storage::External, initializer);
        if self.chance(Feature::Volatile, 50) {
            self.unit.variables[table.0 as usize].qualifier = Qualifier::Volatile;
        }
        self.unit.items.push(Item::Variable(table));
        *self.inputs.insert(Inputs { table, first: values[0] })
    }

    /// `inputs[row][column]`
    pub(super) fn input(
        &mut self,
        inputs: Inputs,
        row: ExpressionId,
        column: ExpressionId,
    ) -> ExpressionId {
        let table = self.name(inputs.table);
        let row = self.element(table, row);
        self.element(row, column)
    }

    fn define_globals(&mut self, statements: u32) {
        let mut types = vec![Type::Integer(self.wide_integer()), self.integer_type()];
        for index in 0..self.palette.records.len() {
            // Neighbouring elements show a store that is too wide.
            let record = self.palette.records[index];
            types.push(if self.chance(Feature::Arrays, 35) {
                self.array_type(record)
            } else {
                record
            });
        }
        types.extend(self.palette.pointers.iter().filter(|_| self.choices.percent(60)));
        for _ in 0..self.between(2, 4) + statements.min(1000) / 40 {
            types.push(self.object_type(30));
        }
        // Later variables are used more often, so no kind should always be last.
        let rotation = self.choices.below(types.len());
        types.rotate_left(rotation);
        for ty in types {
            let id = self.global(ty);
            self.bind_freely(id);
        }
    }

    fn define_functions(&mut self, mut statements: u32) {
        for _ in 0..self.between(0, 2) {
            let size = self.choices.pick(&[0, 0, 2, 3]).min(statements);
            let outline = self.outline(Convention::Plain, true, size);
            self.function(&outline);
        }
        if self.chance(Feature::FunctionPointers, 50) {
            self.family();
        }
        while statements > 0 {
            let (convention, size) = if statements < 8 {
                (Convention::Plain, statements)
            } else if self.chance(Feature::Varargs, 14) {
                (self.variadic_convention(), self.between(1, 2))
            } else if self.chance(Feature::Recursion, 14) {
                (Convention::Recursive, self.between(2, 4))
            } else {
                (Convention::Plain, self.between(3, statements.min(24)))
            };
            statements = statements.saturating_sub(size + 2);
            let mut outline = self.outline(convention, false, size);
            if statements == 0 && matches!(outline.convention, Convention::Plain) {
                if self.chance(Feature::LargeFunction, 2) {
                    outline.statements *= self.between(20, 50).min(900 / size);
                }
                outline.has_large_frame =
                    self.allows(Feature::Arrays) && self.chance(Feature::LargeFrame, 5);
            }
            self.function(&outline);
        }
    }

    /// Functions of one type, and a pointer to them. A call of one has the effects of all.
    fn family(&mut self) {
        let (is_pure, first) = (self.choices.percent(60), self.callees.len());
        let outline = self.outline(Convention::Plain, is_pure, u32::from(!is_pure));
        (0..2).for_each(|_| self.function(&outline));
        let (mut effects, mut cost) = (Effects::default(), 0);
        for callee in &self.callees[first..] {
            effects |= callee.effects;
            cost = cost.max(callee.cost);
        }
        for callee in &mut self.callees[first..] {
            (callee.effects, callee.cost) = (effects, cost);
        }
        let pointer = Type::FunctionPointer(outline.signature);
        self.palette.callbacks.push(pointer);
        let ty = if self.chance(Feature::Arrays, 60) { self.array_type(pointer) } else { pointer };
        let id = self.global(ty);
        self.bind_freely(id);
    }

    fn main(&mut self, inputs: Inputs, has_dead_code: bool) {
        (self.context, self.depth) = (Context::new(Type::INT), CALLER);
        let body = self.unobserved(|this| {
            let rows = this.nodes.int(INPUT_ROWS.into());
            this.count_up(INPUT_ROWS, rows, |this, row| {
                (this.context.may_break, this.context.may_continue) = (false, false);
                this.round(inputs, row, has_dead_code);
            });
            let success = this.nodes.int(0);
            this.emit(Action::Return(Some(success)));
        });
        let signature = Signature { result: Type::INT, parameters: Vec::new(), is_variadic: false };
        let signature = self.unit.types.add_signature(signature);
        self.define(Name::Fixed("main"), "", signature, Vec::new(), body);
    }

    /// What `main` does for one row of inputs.
    fn round(&mut self, inputs: Inputs, row: VariableId, has_dead_code: bool) {
        let first = self.scope.len();
        for column in 0..INPUT_COLUMNS {
            let (row, column) = (self.name(row), self.nodes.int(column.into()));
            let (input, ty) = (self.input(inputs, row, column), self.sized_integer(15));
            let id = self.declare('x', Type::Integer(ty), input);
            self.bind(id, Usage::ReadOnly);
            // Stirring the inputs into the globals keeps those opaque, and from decaying to zero.
            self.begin();
            self.room = 0;
            let start = self.choices.below(first);
            let wanted = |_: &_, ty: Type| ty.integer().is_some() && !ty.is_long_bit_field();
            let place = (start..start + first).find_map(|index| {
                self.place_in(self.scope[index % first], Access::Modify, &wanted)
            });
            if let Some(place) = place {
                let value = self.name(id);
                let update = self.nodes.update(Binary::Xor, place.node, value);
                self.emit(Action::Evaluate(update));
            }
        }
        // Last to first, since a function's callers come after it.
        for index in (0..self.callees.len()).rev() {
            if !self.callees[index].is_reached {
                self.begin();
                let call = self.call_of(index, self.depth);
                self.keep_result(call);
            }
        }
        // Variants need code that never runs, so only the user can switch this off.
        if has_dead_code && self.dead_code().is_some() {
            self.used.insert(Feature::DeadCode);
        }
        self.observe_variables(0);
        self.scope.truncate(first);
        self.emit(Action::PrintChecksum);
    }
}
