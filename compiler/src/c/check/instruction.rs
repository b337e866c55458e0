//! `__builtin_plumb_instruction`, with which the headers of intrinsics name an instruction of the IR.
//!
//! Its first argument is that instruction's text up to its operands. The operands follow, and last
//! any immediate. A vector comes back with `long long` lanes, and an integer unsigned.

use super::{Checker, Purpose};
use crate::c::ast::{ExpressionId, ExpressionKind, VectorOperation};
use crate::c::token::Position;
use crate::c::types::{Integer, Qualifiers, Type, Vector};
use crate::c::unit::Checked;
use crate::entity::List;
use crate::ir::{self, ProcessorOp, Simd, VectorOp};

enum Instruction {
    Vector(Simd),
    Processor(ProcessorOp, ir::Type),
}

impl Instruction {
    fn named(text: &str) -> Option<Instruction> {
        let ty =
            |name| ir::Type::ALL.into_iter().chain([ir::Type::V128]).find(|it| it.name() == name);
        let special = |name| ProcessorOp::KEYWORDS.iter().find(|it| it.1 == name).map(|it| it.0);
        let simd = |name, lane, sse4| {
            let op = *VectorOp::ALL.iter().find(|op| op.name() == name)?;
            Some(Instruction::Vector(Simd { sse4, ..Simd::new(op, ty(lane)?) }))
        };
        let instruction = match text.split(' ').collect::<Vec<_>>()[..] {
            ["x86", name] => Instruction::Processor(special(name)?, ir::Type::I8),
            ["x86", name, operand] => Instruction::Processor(special(name)?, ty(operand)?),
            ["vector", name, lane] => simd(name, lane, false)?,
            ["vector", "sse4", name, lane] => simd(name, lane, true)?,
            _ => return None,
        };
        let is_valid = match instruction {
            Instruction::Vector(simd) => simd.check().is_ok(),
            Instruction::Processor(op, ty) => op.accepts(ty) && !op.uses_segment(),
        };
        is_valid.then_some(instruction)
    }
}

impl Checker<'_> {
    pub(super) fn instruction(
        &mut self,
        arguments: &[ExpressionId],
        at: Position,
    ) -> Checked<ExpressionId> {
        let name = self.as_string(arguments[0]).and_then(|it| self.unit.globals[it].contents());
        match name.and_then(|name| Instruction::named(str::from_utf8(&name.bytes).ok()?)) {
            Some(Instruction::Vector(simd)) => self.vector_instruction(simd, &arguments[1..], at),
            Some(Instruction::Processor(op, ty)) => {
                self.require_count(&arguments[1..], op.operand_count(), at)?;
                let operands = self.instruction_operands(&arguments[1..], [ir::Type::Ptr, ty])?;
                let operands = List::append(&mut self.body.arguments, operands);
                Ok(self.add(ExpressionKind::Processor(op, ty, operands), Type::VOID, at))
            }
            None => self.unit.fail(at, "expected a string that names an instruction"),
        }
    }

    fn vector_instruction(
        &mut self,
        mut simd: Simd,
        arguments: &[ExpressionId],
        at: Position,
    ) -> Checked<ExpressionId> {
        let count = simd.operand_count();
        self.require_count(arguments, count + usize::from(simd.immediates() > 1), at)?;
        if let Some(&immediate) = arguments.get(count) {
            let value = self.integer_constant(immediate, "the last argument of this intrinsic")?;
            simd.immediate = value.rem_euclid(simd.immediates().into()) as u8;
        }
        let (first, second) = simd.operand_types();
        let operands =
            self.instruction_operands(&arguments[..count], [first, second.unwrap_or(first)])?;
        let result = self.type_for(simd.result_type());
        Ok(self.on_vectors(VectorOperation::Instruction(simd), &operands, result, at))
    }

    fn instruction_operands(
        &mut self,
        arguments: &[ExpressionId],
        types: [ir::Type; 2],
    ) -> Checked<Vec<ExpressionId>> {
        let mut operands = Vec::new();
        for ((&argument, ty), number) in arguments.iter().zip(types).zip(1..) {
            let (value, wanted) = (self.value(argument)?, self.type_for(ty));
            let is_whole =
                self.vector_in(value).is_some() && self.casts_as_vector(self.ty(value), wanted);
            operands.push(match ty == ir::Type::V128 && is_whole {
                true => value,
                false => self.convert_for(Purpose::Argument(number), value, wanted)?,
            });
        }
        Ok(operands)
    }

    fn type_for(&mut self, ty: ir::Type) -> Type {
        match ty {
            ir::Type::F32 => Type::FLOAT,
            ir::Type::F64 => Type::DOUBLE,
            ir::Type::Ptr => self.unit.types.pointer_to(Type::VOID.qualified(Qualifiers::CONST)),
            ir::Type::V128 => self
                .unit
                .types
                .vector_of(Vector { lane: Type::integer(Integer::LongLong), lanes: 2 }),
            _ => Integer::of_size(ty.size().into(), false).map_or(Type::SIZE, Type::integer),
        }
    }
}
