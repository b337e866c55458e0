//! Short ways for a pass to append instructions to [`Body::insts`], as it does while it rewrites.

use super::fold;
use crate::entity::Entity;
use crate::ir::{BinaryOp, Block, Body, Conversion, Inst, Operand, Simd, Type, VectorOp, identity};

impl<R: Entity> Body<R> {
    /// Appends an instruction that writes a new register.
    pub(super) fn compute(&mut self, ty: Type, inst: impl FnOnce(R) -> Inst<R>) -> R {
        let dst = self.regs.push(ty);
        self.insts.push(inst(dst));
        dst
    }

    /// Like [`compute`](Self::compute), unless the instruction folds.
    fn fold_or_compute(&mut self, ty: Type, inst: impl Fn(R) -> Inst<R>) -> Operand<R> {
        fold::value(&inst(R::new(0))).unwrap_or_else(|| Operand::Reg(self.compute(ty, inst)))
    }

    pub(super) fn binary(
        &mut self,
        op: BinaryOp,
        ty: Type,
        lhs: Operand<R>,
        rhs: Operand<R>,
    ) -> Operand<R> {
        self.fold_or_compute(ty, |dst| Inst::Binary { op, ty, checked: false, dst, lhs, rhs })
    }

    /// An `i64` times a constant.
    pub(super) fn scale(&mut self, value: Operand<R>, factor: i64) -> Operand<R> {
        let (op, constant) = identity::canonical(BinaryOp::Mul, Type::I64, factor);
        self.binary(op, Type::I64, value, Operand::Imm(constant))
    }

    /// Sets aside whatever `compute` appends, for [`Body::insert_before`] to put at a position.
    pub(super) fn before<T>(
        &mut self,
        block: Block,
        position: usize,
        added: &mut Vec<(Block, usize, Inst<R>)>,
        compute: impl FnOnce(&mut Body<R>) -> T,
    ) -> T {
        let start = self.insts.len();
        let result = compute(self);
        added.extend(self.insts.drain(start..).map(|inst| (block, position, inst)));
        result
    }

    /// Does nothing if the types are the same.
    pub(super) fn convert(
        &mut self,
        op: Conversion,
        from: Type,
        to: Type,
        src: Operand<R>,
    ) -> Operand<R> {
        match from == to {
            true => src,
            false => self.fold_or_compute(to, |dst| Inst::Convert { op, from, to, dst, src }),
        }
    }

    /// The bits of `value` as another type of the same size.
    pub(super) fn reinterpret(&mut self, from: Type, value: Operand<R>, to: Type) -> Operand<R> {
        let between = if from == to { to } else { from.as_integer() };
        let bits = self.convert(Conversion::Bitcast, from, between, value);
        self.convert(Conversion::Bitcast, between, to, bits)
    }

    /// What a load of type `to` would read `offset` bytes into a stored `value`. In a vector, that
    /// must be a whole lane.
    pub(super) fn extract(
        &mut self,
        from: Type,
        value: Operand<R>,
        offset: u32,
        to: Type,
    ) -> Operand<R> {
        if from.size() == to.size() {
            return self.reinterpret(from, value, to);
        }
        if from == Type::V128 {
            let lane = self.on_lane(VectorOp::Extract, to, offset, [value, Operand::Imm(0)]);
            return self.reinterpret(lane_type(to), lane, to);
        }
        let (whole, part) = (from.as_integer(), to.as_integer());
        let bits = self.reinterpret(from, value, whole);
        let lowered = self.binary(BinaryOp::LShr, whole, bits, Operand::Imm((8 * offset).into()));
        let cut = self.convert(Conversion::Truncate, whole, part, lowered);
        self.reinterpret(part, cut, to)
    }

    /// `vector` with the lane of type `ty` at `offset` replaced.
    pub(super) fn insert_lane(
        &mut self,
        vector: Operand<R>,
        offset: u32,
        ty: Type,
        value: Operand<R>,
    ) -> Operand<R> {
        let lane = self.reinterpret(ty, value, lane_type(ty));
        self.on_lane(VectorOp::Insert, ty, offset, [vector, lane])
    }

    fn on_lane(
        &mut self,
        op: VectorOp,
        ty: Type,
        offset: u32,
        operands: [Operand<R>; 2],
    ) -> Operand<R> {
        let simd = Simd::new(op, lane_type(ty)).with((offset / ty.size()) as u8);
        Operand::Reg(self.compute(simd.result_type(), |dst| Inst::Vector { simd, dst, operands }))
    }
}

fn lane_type(ty: Type) -> Type {
    if ty == Type::Ptr { Type::I64 } else { ty }
}

/// Whether [`Body::extract`] can take this part of a value of type `whole`.
pub(super) fn can_extract(whole: Type, offset: u32, part: Type) -> bool {
    whole != Type::V128 || offset.is_multiple_of(part.size())
}
