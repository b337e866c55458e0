//! Inline assembly.
//!
//! To every pass, an `asm` statement is a call of an unknown function: it stays where it is, and may
//! read and write whatever memory it can reach. Only its signature, which carries the [`Asm`], tells
//! the back end to put a template there. The callee is the constant 0.
//!
//! The call's arguments are the inputs. Its result holds the outputs and then, for `asm goto`, the
//! number of the label that was taken, or 0. A single narrow one is a scalar. Otherwise they are the
//! cells of an aggregate.

use std::sync::Arc;

use super::{AbiType, AggregateData, Declarations, Signature, SignatureData, Type};

/// An operand, under a constraint in gcc's notation but for these points. There are no alternatives
/// and no `+`. `{name}` asks for one register. Memory is always the input `m`, given by its address.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct AsmOperand {
    pub(crate) constraint: Box<str>,
    /// An input of a wide type is given by its address.
    pub(crate) ty: Type,
}

impl AsmOperand {
    pub(crate) const MEMORY: &str = "m";

    pub(crate) fn is_output(&self) -> bool {
        self.constraint.starts_with('=')
    }

    /// The number of the output whose register this input shares.
    pub(crate) fn tie(&self) -> Option<usize> {
        self.constraint.parse().ok()
    }

    pub(crate) fn argument_type(&self) -> Type {
        if self.ty.is_wide() { Type::Ptr } else { self.ty }
    }
}

/// One `asm` statement, without the values of its operands.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Asm {
    /// It names operands by number, and the labels by the numbers after those.
    pub(crate) template: Box<str>,
    pub(crate) operands: Vec<AsmOperand>,
    pub(crate) clobbers: Vec<Box<str>>,
    pub(crate) labels: u8,
}

/// What an empty template leaves in one cell of the result.
#[derive(Clone, Copy)]
pub(crate) enum Leftover {
    /// The argument with this position among the inputs.
    Input(usize),
    Zero,
    Undefined,
}

impl Asm {
    /// The size and alignment of a cell.
    pub(crate) const CELL: u32 = 16;
    /// Twice gcc's limit, since an operand that is read and written counts as two.
    pub(crate) const MAX_OPERANDS: usize = 60;

    pub(crate) fn is_empty(&self) -> bool {
        self.template.trim().is_empty()
    }

    /// Whether its code can include text for the assembler.
    fn may_have_text(&self) -> bool {
        !self.is_empty() || self.operands.iter().any(|it| it.constraint.contains(['{', '@']))
    }

    pub(crate) fn inputs(&self) -> impl Iterator<Item = &AsmOperand> {
        self.operands.iter().filter(|operand| !operand.is_output())
    }

    /// The types of the parts of the result.
    pub(crate) fn results(&self) -> impl Iterator<Item = Type> {
        let outputs = self.operands.iter().filter(|operand| operand.is_output());
        outputs.map(|output| output.ty).chain((self.labels > 0).then_some(Type::I32))
    }

    /// Beside [`results`](Self::results).
    pub(crate) fn leftovers(&self) -> impl Iterator<Item = (Type, Leftover)> {
        let outputs = self.operands.iter().enumerate().filter(|(_, operand)| operand.is_output());
        let leftovers = outputs.map(|(number, output)| {
            let mut inputs = self.inputs().enumerate();
            let tied = inputs.find(|(_, it)| it.tie() == Some(number) && it.ty == output.ty);
            tied.map_or(Leftover::Undefined, |(position, _)| Leftover::Input(position))
        });
        self.results().zip(leftovers.chain([Leftover::Zero]))
    }
}

impl Declarations {
    pub(crate) fn asm_signature(&mut self, asm: Arc<Asm>) -> Signature {
        let result = match asm.results().collect::<Vec<_>>()[..] {
            [] => None,
            [ty] if !ty.is_wide() => Some(AbiType::Scalar(ty)),
            ref all => {
                let cells = AggregateData::new(all.len() as u32 * Asm::CELL, Asm::CELL, false, &[]);
                Some(AbiType::Aggregate(self.intern_aggregate(cells)))
            }
        };
        let params = asm.inputs().map(|input| AbiType::Scalar(input.argument_type())).collect();
        self.intern_signature(&SignatureData { params, result, named: None, asm: Some(asm) })
    }

    /// Whether the unit's code may turn out to need the system's assembler.
    pub(crate) fn may_need_assembler(&self) -> bool {
        let mut statements = self.signatures.values().iter().filter_map(|it| it.asm.as_deref());
        !self.assembly.is_empty() || statements.any(Asm::may_have_text)
    }
}
