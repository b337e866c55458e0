//! Operations on vectors, as scalar operations on their lanes.
//!
//! A vector is the address of its bytes, and every result is made in a new slot, so it never
//! overlaps an operand. What a target can do in vector registers is in [`super::simd`].

use super::Lowering;
use crate::c::ast::{Arithmetic, ExpressionId, VectorOperation};
use crate::c::token::Position;
use crate::c::types::{Type, Vector};
use crate::c::unit::Checked;
use crate::ir::{self, BinaryOp, Slot, UnaryOp};

/// An operation on more lanes than this is a loop.
const MAX_UNROLLED_LANES: u32 = 16;

/// Which lane is being computed.
#[derive(Clone, Copy)]
enum Lane {
    Fixed(u32),
    /// The slot holds the number as an `i64`.
    Counted(Slot),
}

impl Lowering<'_, '_, '_> {
    /// `[first operand] -> [result]`
    #[inline(never)]
    pub(super) fn vector_operation(
        &mut self,
        operation: VectorOperation,
        operands: &[ExpressionId],
        ty: Type,
        at: Position,
    ) -> Checked<()> {
        if self.on_whole_vector(operation, operands, ty, at)? {
            return Ok(());
        }
        let from = self.ty(operands[0]);
        let input = self.types().as_vector(from).unwrap_or(Vector { lane: from, lanes: 1 });
        let output = self.types().as_vector(ty).unwrap_or(input);
        match operation {
            VectorOperation::Reinterpret => self.reinterpret_vector(from, ty, at),
            VectorOperation::Broadcast => self.each_lane(output, 1, at, |this, _| {
                this.builder.dup();
                Ok(())
            }),
            VectorOperation::Negate => self.each_lane(output, 1, at, |this, lane| {
                this.load_lane(0, input, lane, at)?;
                this.negate(input.lane, at)
            }),
            VectorOperation::Convert => self.each_lane(output, 1, at, |this, lane| {
                this.load_lane(0, input, lane, at)?;
                this.convert(input.lane, output.lane, at)
            }),
            VectorOperation::Arithmetic(operator) => {
                self.value(operands[1])?;
                let vector = self.widest_lanes(operator, input);
                self.each_lane(vector, 2, at, |this, lane| {
                    (0..2).try_for_each(|_| this.load_lane(1, vector, lane, at))?;
                    this.arithmetic(operator, vector.lane, vector.lane, at)
                })
            }
            VectorOperation::Compare(comparison) => {
                self.value(operands[1])?;
                let mask = self.scalar(output.lane, at)?;
                self.each_lane(output, 2, at, |this, lane| {
                    (0..2).try_for_each(|_| this.load_lane(1, input, lane, at))?;
                    this.compare(comparison, input.lane, at)?;
                    this.builder.unary(UnaryOp::Neg);
                    this.resize(ir::Type::I32, mask, true);
                    Ok(())
                })
            }
            VectorOperation::Instruction(simd) => self.simd(simd, operands),
            VectorOperation::Shuffle => self.shuffle(operands, output, at),
            VectorOperation::Pick => {
                self.value(operands[1])?;
                let number = |&id| self.unit.evaluator(self.body).integer(id).unwrap_or(0) as u32;
                let indices: Vec<u32> = operands[2..].iter().map(number).collect();
                self.pick_lanes(&indices, input, 2, at)
            }
        }
    }

    fn reinterpret_vector(&mut self, from: Type, to: Type, at: Position) -> Checked<()> {
        if !self.types().is_vector(from) {
            let slot = self.temporary(to, at)?;
            self.store_slot(slot);
            self.builder.slot_address(slot);
        } else if !self.types().is_vector(to) {
            let scalar = self.scalar(to, at)?;
            self.builder.load(scalar);
        }
        Ok(())
    }

    /// A bitwise operation need not go byte by byte.
    fn widest_lanes(&self, operator: Arithmetic, vector: Vector) -> Vector {
        let lane_size = self.types().lane_size(vector) as u32;
        let words = lane_size * vector.lanes / 8;
        match operator {
            Arithmetic::And | Arithmetic::Or | Arithmetic::Xor if lane_size < 4 && words > 0 => {
                Vector { lane: Type::UNSIGNED_LONG, lanes: words }
            }
            _ => vector,
        }
    }

    /// `[inputs] -> [result]`, where `compute` is `[inputs] -> [inputs, value of the lane]`.
    fn each_lane(
        &mut self,
        result: Vector,
        inputs: usize,
        at: Position,
        compute: impl Fn(&mut Self, Lane) -> Checked<()>,
    ) -> Checked<()> {
        if result.lanes <= MAX_UNROLLED_LANES {
            return self.unrolled(result, inputs, at, |this, it| compute(this, Lane::Fixed(it)));
        }
        let slot = self.vector_slot(result, at)?;
        let (counter, top) = self.begin_loop();
        compute(self, Lane::Counted(counter))?;
        self.store_lane(slot, result, Lane::Counted(counter));
        self.repeat_below(counter, 1, result.lanes.into(), top);
        self.replace_with_slot(inputs, slot);
        Ok(())
    }

    /// The same, never as a loop.
    fn unrolled(
        &mut self,
        result: Vector,
        inputs: usize,
        at: Position,
        compute: impl Fn(&mut Self, u32) -> Checked<()>,
    ) -> Checked<()> {
        let slot = self.vector_slot(result, at)?;
        for number in 0..result.lanes {
            compute(self, number)?;
            self.store_lane(slot, result, Lane::Fixed(number));
        }
        self.replace_with_slot(inputs, slot);
        Ok(())
    }

    fn vector_slot(&mut self, vector: Vector, at: Position) -> Checked<Slot> {
        let size = self.scalar(vector.lane, at)?.size();
        Ok(self.builder.slot((size * vector.lanes).into(), size))
    }

    fn replace_with_slot(&mut self, entries: usize, slot: Slot) {
        (0..entries).for_each(|_| self.builder.pop());
        self.builder.slot_address(slot);
    }

    /// `[address of a vector] -> [address of the lane]`
    fn lane_address(&mut self, vector: Vector, lane: Lane) {
        let size = self.types().lane_size(vector) as i64;
        match lane {
            Lane::Fixed(number) => self.builder.offset(i64::from(number) * size),
            Lane::Counted(counter) => {
                self.load_slot(counter, ir::Type::I64);
                self.index_by(size);
            }
        }
    }

    /// `[address, i64] -> [address]`
    fn index_by(&mut self, size: i64) {
        self.with_constant(BinaryOp::Shl, ir::Type::I64, size.ilog2().into());
        self.builder.binary(BinaryOp::PtrAdd);
    }

    /// Pushes a lane of the vector that is `depth` entries below the top.
    fn load_lane(&mut self, depth: usize, vector: Vector, lane: Lane, at: Position) -> Checked<()> {
        let ty = self.scalar(vector.lane, at)?;
        self.builder.pick(depth);
        self.lane_address(vector, lane);
        self.builder.load(ty);
        Ok(())
    }

    /// `[value] -> []`
    fn store_lane(&mut self, slot: Slot, vector: Vector, lane: Lane) {
        self.builder.slot_address(slot);
        self.lane_address(vector, lane);
        self.builder.swap();
        self.builder.store();
    }

    /// `[inputs] -> [result]`, for one or two inputs. `first` is the type of the first.
    fn pick_lanes(
        &mut self,
        indices: &[u32],
        first: Vector,
        inputs: usize,
        at: Position,
    ) -> Checked<()> {
        let result = Vector { lanes: indices.len() as u32, ..first };
        self.unrolled(result, inputs, at, |this, number| {
            let index = indices[number as usize];
            match index.checked_sub(first.lanes) {
                Some(in_second) => this.load_lane(0, first, Lane::Fixed(in_second), at),
                None => this.load_lane(inputs - 1, first, Lane::Fixed(index), at),
            }
        })
    }

    /// `[first input] -> [result]`
    fn shuffle(&mut self, operands: &[ExpressionId], vector: Vector, at: Position) -> Checked<()> {
        let (inputs, selector) = (operands.len() - 1, operands[operands.len() - 1]);
        let all = Vector { lanes: inputs as u32 * vector.lanes, ..vector };
        operands[1..inputs].iter().try_for_each(|&second| self.value(second))?;
        if vector.lanes <= MAX_UNROLLED_LANES
            && let Some(indices) =
                self.unit.evaluator(self.body).defined_indices(selector, all.lanes)
        {
            return self.pick_lanes(&indices, vector, inputs, at);
        }
        let size = self.types().lane_size(vector);
        if inputs == 2 {
            let (joined, half) = (self.vector_slot(all, at)?, size * u64::from(vector.lanes));
            for offset in [half, 0] {
                self.builder.slot_address(joined);
                self.builder.offset(offset as i64);
                self.builder.swap();
                self.copy(half);
            }
            self.builder.slot_address(joined);
        }
        self.value(selector)?;
        let indices = self.types().as_vector(self.ty(selector)).unwrap_or(vector);
        let (index, ty) = (self.scalar(indices.lane, at)?, self.scalar(vector.lane, at)?);
        self.each_lane(vector, 2, at, |this, lane| {
            this.builder.pick(1);
            this.load_lane(1, indices, lane, at)?;
            this.resize(index, ir::Type::I64, false);
            this.with_constant(BinaryOp::And, ir::Type::I64, (all.lanes - 1).into());
            this.index_by(size as i64);
            this.builder.load(ty);
            Ok(())
        })
    }
}
