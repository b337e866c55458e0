//! Expressions, for their value or only for their effects.

use super::Lowering;
use super::abi::scalar_type;
use crate::c::ast::{Comparison, Expression, ExpressionId, ExpressionKind, Intrinsic};
use crate::c::constant::float;
use crate::c::token::Position;
use crate::c::types::Type;
use crate::c::unit::Checked;
use crate::ir::{Conversion, UnaryOp};

impl Lowering<'_, '_, '_> {
    pub(super) fn pop_spine(&mut self, base: usize) -> Option<ExpressionId> {
        if self.output.spine.len() > base { self.output.spine.pop() } else { None }
    }

    /// `[] -> [value]`
    pub(super) fn value(&mut self, mut id: ExpressionId) -> Checked<()> {
        self.nested(id, |this| {
            let base = this.output.spine.len();
            while let Some(first) = this.first_operand(id) {
                this.output.spine.push(id);
                id = first;
            }
            this.operand(id)?;
            while let Some(operator) = this.pop_spine(base) {
                this.apply(operator)?;
            }
            Ok(())
        })
    }

    /// The operand that goes on the stack first, if `id` is an operator that [`Self::apply`] knows.
    #[inline]
    fn first_operand(&self, id: ExpressionId) -> Option<ExpressionId> {
        let first = match self.expression(id).kind {
            ExpressionKind::Convert(_) if self.types().is_void(self.ty(id)) => return None,
            ExpressionKind::Vector(_, operands) => {
                return Some(self.body.arguments[operands.range().start]);
            }
            ExpressionKind::Convert(first)
            | ExpressionKind::Negate(first)
            | ExpressionKind::Complement(first)
            | ExpressionKind::Not(first)
            | ExpressionKind::Reduce(first, _)
            | ExpressionKind::Arithmetic(_, first, _)
            | ExpressionKind::PointerDifference(first, _)
            | ExpressionKind::Compare(_, first, _) => first,
            _ => return None,
        };
        scalar_type(self.types(), self.ty(first)).map(|_| first)
    }

    /// `[first operand] -> [value]`
    fn apply(&mut self, id: ExpressionId) -> Checked<()> {
        let Expression { kind, ty, position: at } = self.expression(id);
        match kind {
            ExpressionKind::Convert(operand) => self.convert(self.ty(operand), ty, at),
            ExpressionKind::Negate(_) => self.negate(ty, at),
            ExpressionKind::Not(operand) => {
                let scalar = self.scalar(self.ty(operand), at)?;
                self.builder.constant(scalar, 0);
                self.compare(Comparison::Equal, self.ty(operand), at)
            }
            ExpressionKind::Arithmetic(operator, _, right) => {
                self.value(right)?;
                self.arithmetic(operator, ty, self.ty(right), at)
            }
            ExpressionKind::PointerDifference(left, right) => {
                self.value(right)?;
                self.pointer_difference(self.ty(left))
            }
            ExpressionKind::Compare(comparison, left, right) => {
                self.value(right)?;
                self.compare(comparison, self.ty(left), at)
            }
            ExpressionKind::Reduce(_, width) => {
                let scalar = self.scalar(ty, at)?;
                self.extract(scalar, 0, width.into(), self.types().is_signed(ty));
                Ok(())
            }
            ExpressionKind::Vector(operation, operands) => {
                self.vector_operation(operation, &self.body.arguments[operands.range()], ty, at)
            }
            _ => {
                self.builder.unary(UnaryOp::Not);
                Ok(())
            }
        }
    }

    /// An expression that has no [`Self::first_operand`].
    fn operand(&mut self, id: ExpressionId) -> Checked<()> {
        let Expression { kind, ty, position: at } = self.expression(id);
        match kind {
            ExpressionKind::Integer(bits) => {
                let scalar = self.scalar(ty, at)?;
                self.builder.wide_constant(scalar, bits.into());
                Ok(())
            }
            ExpressionKind::Load(_) | ExpressionKind::Convert(_) if self.types().is_void(ty) => {
                self.effect(id)
            }
            ExpressionKind::Load(place) => {
                self.address(place)?;
                self.load(self.expression(place))
            }
            ExpressionKind::Address(place) => self.address(place),
            ExpressionKind::Logical(..) => self.truth(id),
            ExpressionKind::Conditional { .. } | ExpressionKind::OrElse(..) => {
                self.choice(id, true)
            }
            ExpressionKind::Comma(first, second) => {
                self.effect(first)?;
                self.value(second)
            }
            ExpressionKind::Assign(target, value) => self.assign(target, value, true),
            ExpressionKind::Update(update) => self.update(update, true, at),
            ExpressionKind::Call(callee, arguments) => self.call(callee, arguments, ty, at),
            ExpressionKind::Intrinsic(intrinsic, operand) => {
                self.intrinsic(intrinsic, operand, ty, at)
            }
            ExpressionKind::Atomic(op, order, operands) => self.atomic(op, order, operands, at),
            ExpressionKind::Processor(op, ty, operands) => {
                let operands = &self.body.arguments[operands.range()];
                operands.iter().try_for_each(|&operand| self.whole_operand(operand))?;
                self.builder.processor(op, ty);
                Ok(())
            }
            ExpressionKind::Statements(list) => self.statements(list),
            ExpressionKind::Complex(real, imaginary) => self.complex([real, imaginary], ty, at),
            _ => self.float_constant(id),
        }
    }

    #[inline(never)]
    fn float_constant(&mut self, id: ExpressionId) -> Checked<()> {
        let Expression { kind, ty, position: at } = self.expression(id);
        let (ExpressionKind::Float(value), Some(format)) = (kind, self.types().float_format(ty))
        else {
            return self.unit.unsupported_type(at, ty);
        };
        let scalar = self.scalar(ty, at)?;
        self.builder.wide_constant(scalar, float::to_bits(self.body.floats[value], format));
        Ok(())
    }

    #[inline(never)]
    fn complex(&mut self, parts: [ExpressionId; 2], ty: Type, at: Position) -> Checked<()> {
        let slot = self.temporary(ty, at)?;
        for (part, offset) in parts.into_iter().zip([0, self.types().size(ty).unwrap_or(0) / 2]) {
            self.builder.slot_address(slot);
            self.builder.offset(offset as i64);
            self.value(part)?;
            self.builder.store();
        }
        self.builder.slot_address(slot);
        Ok(())
    }

    #[inline(never)]
    fn intrinsic(
        &mut self,
        intrinsic: Intrinsic,
        operand: Option<ExpressionId>,
        ty: Type,
        at: Position,
    ) -> Checked<()> {
        if let Some(operand) = operand {
            self.value(operand)?;
        }
        match intrinsic {
            Intrinsic::CountLeadingZeros => self.builder.unary(UnaryOp::Clz),
            Intrinsic::CountTrailingZeros => self.builder.unary(UnaryOp::Ctz),
            Intrinsic::CountOnes => self.builder.unary(UnaryOp::Popcount),
            Intrinsic::SwapBytes => self.builder.unary(UnaryOp::Bswap),
            Intrinsic::Reinterpret => {
                let scalar = self.scalar(ty, at)?;
                self.builder.convert(Conversion::Bitcast, scalar);
            }
            Intrinsic::StartArguments => self.builder.va_start(),
            Intrinsic::NextArgument => {
                let passed = self.abi_type(ty, at)?;
                self.builder.va_arg(passed);
                if !self.is_aggregate(ty) {
                    self.builder.load(passed.operand_type());
                }
            }
            Intrinsic::AllocateStack => self.builder.alloca(),
            Intrinsic::SaveStack => self.builder.save_stack(),
            Intrinsic::RestoreStack => self.builder.restore_stack(),
            Intrinsic::Fence(order) => self.builder.fence(order),
            Intrinsic::FrameAddress => self.builder.frame_address(),
            Intrinsic::Trap => self.builder.trap(),
        }
        Ok(())
    }

    /// `[] -> []`
    pub(super) fn effect(&mut self, mut id: ExpressionId) -> Checked<()> {
        self.nested(id, |this| {
            let base = this.output.spine.len();
            while let ExpressionKind::Comma(first, second) = this.expression(id).kind {
                this.output.spine.push(second);
                id = first;
            }
            this.discard(id)?;
            while let Some(next) = this.pop_spine(base) {
                this.effect(next)?;
            }
            Ok(())
        })
    }

    fn discard(&mut self, id: ExpressionId) -> Checked<()> {
        let Expression { kind, ty, position: at } = self.expression(id);
        let is_void = self.types().is_void(ty);
        match kind {
            ExpressionKind::Integer(_) | ExpressionKind::Float(_) => return Ok(()),
            ExpressionKind::Convert(operand) => return self.effect(operand),
            ExpressionKind::Assign(target, value) => return self.assign(target, value, false),
            ExpressionKind::Update(update) => return self.update(update, false, at),
            ExpressionKind::Conditional { .. } | ExpressionKind::OrElse(..) => {
                return self.choice(id, false);
            }
            ExpressionKind::Logical(..) => {
                let end = self.builder.label();
                self.branch(id, false, end)?;
                self.builder.bind(end);
                return Ok(());
            }
            ExpressionKind::Load(place) if is_void || scalar_type(self.types(), ty).is_none() => {
                self.address(place)?;
                if self.is_aggregate(ty) {
                    self.load(self.expression(place))?;
                }
            }
            _ if is_void => return self.operand(id),
            _ => self.value(id)?,
        }
        self.builder.pop();
        Ok(())
    }
}
