//! Describes checked functions and data to the [`Builder`].
//!
//! A scalar is one entry on the builder's stack, of the IR type with its size. A structure, union,
//! complex number or vector is the address of its bytes. A `void` expression pushes nothing.
//!
//! Only what can be reached is described: a global that other units cannot see waits until code or
//! data that has been described mentions it.

mod abi;
mod access;
mod arithmetic;
mod asm;
mod bit_field;
mod computed_jump;
mod condition;
mod debug;
mod initialize;
mod linking;
mod place;
mod shape;
mod simd;
mod statement;
mod symbols;
mod usage;
mod value;
mod vector;

use std::collections::BTreeMap;
use std::path::Path;

pub(super) use abi::scalar_type;

use super::ast::{Body, Expression, ExpressionId, LabelId, LocalId, MAX_EXPRESSION_DEPTH};
use super::globals::GlobalId;
use super::options::COptions;
use super::types::{Type, Types};
use super::unit::{Checked, Unit};
use crate::entity::Table;
use crate::ir::{AbiType, Aggregate, Slot, Symbol, Visibility};
use crate::{Builder, Label};

/// What lasts from one function to the next.
#[derive(Default)]
pub(crate) struct Output {
    /// What holds for the definitions that do not say.
    visibility: Visibility,
    is_common: bool,
    symbols: Table<GlobalId, Option<Symbol>>,
    /// The private copies of inline definitions whose symbol another unit defines.
    inline_copies: BTreeMap<GlobalId, Symbol>,
    /// The globals that have been mentioned, and may have a definition to describe.
    wanted: Vec<(GlobalId, Symbol)>,
    /// By the index of the record.
    aggregates: BTreeMap<usize, Aggregate>,
    described: debug::Described,

    // These belong to the current function, and are here to keep their memory.
    slots: Table<LocalId, Option<Slot>>,
    labels: Table<LabelId, Option<Label>>,
    dispatches: Vec<computed_jump::Dispatch>,
    /// The operators whose first operand is being described.
    spine: Vec<ExpressionId>,
    abi_types: Vec<AbiType>,
    survey: usage::Survey,
}

impl Output {
    pub(crate) fn new(options: &COptions) -> Output {
        Output { visibility: options.visibility, is_common: options.common, ..Output::default() }
    }

    pub(crate) fn start_debugging(&mut self, path: &Path, builder: &mut Builder) {
        self.described = debug::Described::start(path, builder.debug_info());
    }
}

/// Describes one body, or data.
pub(crate) struct Lowering<'l, 'u, 'b> {
    unit: &'l mut Unit<'u>,
    builder: &'l mut Builder<'b>,
    output: &'l mut Output,
    body: &'l Body,
    depth: u32,
}

impl<'l, 'u, 'b> Lowering<'l, 'u, 'b> {
    pub(crate) fn new(
        unit: &'l mut Unit<'u>,
        builder: &'l mut Builder<'b>,
        output: &'l mut Output,
        body: &'l Body,
    ) -> Self {
        Self { unit, builder, output, body, depth: 0 }
    }

    fn types(&self) -> &Types {
        &self.unit.types
    }

    #[inline]
    fn expression(&self, id: ExpressionId) -> Expression {
        self.body.expressions[id]
    }

    #[inline]
    fn ty(&self, id: ExpressionId) -> Type {
        self.body.expressions[id].ty
    }

    /// Runs a step of a walk that may lead back to itself.
    #[inline]
    fn nested(
        &mut self,
        id: ExpressionId,
        walk: impl FnOnce(&mut Self) -> Checked<()>,
    ) -> Checked<()> {
        if self.depth == MAX_EXPRESSION_DEPTH {
            return self.too_deep(id);
        }
        self.depth += 1;
        let result = walk(self);
        self.depth -= 1;
        result
    }

    #[cold]
    fn too_deep(&mut self, id: ExpressionId) -> Checked<()> {
        let message =
            format!("the expression is nested more than {MAX_EXPRESSION_DEPTH} levels deep");
        self.unit.fail(self.expression(id).position, message)
    }
}
