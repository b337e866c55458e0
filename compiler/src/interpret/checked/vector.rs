//! Registers of type `v128`, which are kept as 16 cells each, and the instructions on them.

use super::machine::Machine;
use super::operate;
use super::value::{Cause, Cell, Value};
use crate::entity::Entity;
use crate::interpret::outcome::Stop;
use crate::interpret::vector::apply;
use crate::ir::{BinaryOp, Operand, Simd, Type, UnaryOp, VReg, VectorOp};

pub(super) type Vector = [Cell; 16];

const UNINITIALIZED: Vector = [Cell::unknown(Cause::Uninitialized); 16];

/// What `v128` and scalar operands have in common: the low bytes of a scalar, and zeros.
fn widened(value: Value, ty: Type) -> Vector {
    let mut cells = [Cell::known(0); 16];
    value.to_cells(&mut cells[..ty.size() as usize]);
    cells
}

fn gathered(cells: &Vector, part: impl Fn(&Cell) -> u8) -> u128 {
    u128::from_le_bytes(cells.each_ref().map(part))
}

impl Machine<'_> {
    pub(super) fn vector_operand(&self, operand: Operand<VReg>) -> Vector {
        let Operand::Reg(reg) = operand else {
            let half = if let Operand::Imm(bits) = operand { bits.to_le_bytes() } else { [0; 8] };
            return std::array::from_fn(|index| Cell::known(half[index % 8]));
        };
        let index = self.frame.first.register + reg.index();
        let is_written = self.stack.registers[index].writer == self.frame.serial;
        if is_written { self.stack.vectors[&index] } else { UNINITIALIZED }
    }

    pub(super) fn set_vector(&mut self, dst: VReg, value: Vector) {
        self.set(dst, Value::known(0));
        self.stack.vectors.insert(self.frame.first.register + dst.index(), value);
    }

    #[inline(never)]
    pub(super) fn load_vector(&mut self, dst: VReg, pointer: Value) -> Result<(), Stop> {
        let mut value = UNINITIALIZED;
        value.copy_from_slice(self.memory.read(pointer, Type::V128.size().into())?);
        self.set_vector(dst, value);
        Ok(())
    }

    #[inline(never)]
    pub(super) fn store_vector(
        &mut self,
        pointer: Value,
        value: Operand<VReg>,
    ) -> Result<(), Stop> {
        let value = self.vector_operand(value);
        self.memory.write(pointer, Type::V128.size().into())?.copy_from_slice(&value);
        Ok(())
    }

    #[inline(never)]
    pub(super) fn vector(
        &mut self,
        simd: Simd,
        dst: VReg,
        operands: [Operand<VReg>; 2],
    ) -> Result<(), Stop> {
        let (first, second) = simd.operand_types();
        let mut read = |ty, operand| match ty {
            Type::V128 => Ok::<_, Stop>(self.vector_operand(operand)),
            _ => Ok(widened(self.operand(operand)?, ty)),
        };
        let (a, b) = (read(first, operands[0])?, read(second.unwrap_or(Type::I8), operands[1])?);
        let result = compute(simd, &a, &b)?;
        match simd.result_type() {
            Type::V128 => self.set_vector(dst, result),
            ty => self.set(dst, Value::from_cells(ty, &result[..ty.size() as usize])),
        }
        Ok(())
    }
}

fn compute(simd: Simd, a: &Vector, b: &Vector) -> Result<Vector, Stop> {
    use VectorOp::*;
    let size = simd.lane.size() as usize;
    let mut result = apply(simd, gathered(a, |it| it.bits), gathered(b, |it| it.bits))
        .to_le_bytes()
        .map(Cell::known);
    match simd.op {
        // Cells move whole, so that a pointer stays one. Numbering them shows where each goes.
        ZipLow | ZipHigh | Shuffle | ShuffleLow | ShuffleHigh | BytesUp | BytesDown | Splat
        | Pair | Extract | Insert => {
            let numbered = |from: u8| u128::from_le_bytes(std::array::from_fn(|i| from + i as u8));
            for (cell, source) in
                result.iter_mut().zip(apply(simd, numbered(1), numbered(17)).to_le_bytes())
            {
                if let Some(index) = usize::from(source).checked_sub(1) {
                    *cell = [a, b][index / 16][index % 16];
                }
            }
        }
        And | AndNot | Or | Xor => {
            for (start, cells) in [0, 8].into_iter().zip(result.chunks_mut(8)) {
                let [mut x, y] =
                    [a, b].map(|it| Value::from_cells(Type::I64, &it[start..start + 8]));
                if simd.op == AndNot {
                    x = operate::unary(UnaryOp::Not, Type::I64, x);
                }
                let op = match simd.op {
                    Or => BinaryOp::Or,
                    Xor => BinaryOp::Xor,
                    _ => BinaryOp::And,
                };
                operate::binary(op, Type::I64, false, x, y)?.to_cells(cells);
            }
        }
        _ if simd.lane.is_float() => {
            for (index, cells) in result.chunks_mut(size).enumerate() {
                let lane = |it: &Vector| Value::from_cells(simd.lane, &it[index * size..][..size]);
                let own = Value::from_cells(simd.lane, cells);
                on_floats(simd, [lane(a), lane(b)], own).to_cells(cells);
            }
        }
        _ => {
            let span = reach(simd);
            for (index, cells) in result.chunks_mut(span).enumerate() {
                let others = if simd.is_shift() { &b[..] } else { &b[index * span..][..span] };
                let inputs = a[index * span..][..span].iter().chain(others);
                if let Some(cause) = inputs.filter(|it| it.unknown != 0).map(|it| it.cause()).max()
                {
                    cells.fill(Cell::unknown(cause));
                }
            }
        }
    }
    Ok(result)
}

/// The size of the groups of bytes within which an integer operation mixes its inputs.
fn reach(simd: Simd) -> usize {
    use VectorOp::*;
    match simd.op {
        MulAdd => 4,
        MulEven | Distance => 8,
        SPack | UPack | Lookup | Signs | AesEncrypt | AesEncryptLast | AesDecrypt
        | AesDecryptLast | AesUnmix | AesKeyAssist | CarrylessMul | Crc32 => 16,
        _ => simd.lane.size() as usize,
    }
}

/// `result` is what the known bits of the operands give.
fn on_floats(simd: Simd, operands: [Value; 2], result: Value) -> Value {
    let (ty, compares) = (simd.lane, matches!(simd.op, VectorOp::Eq | VectorOp::Gt | VectorOp::Ge));
    let unknown = operands.iter().filter(|it| it.unknown != 0).map(|it| it.cause).max();
    match unknown {
        None if compares => result,
        None => operate::computed(ty, result.bits),
        Some(_) if compares && operands.iter().any(|&it| operate::is_nan(ty, it)) => result,
        Some(cause) if compares => Value::unknown(ty, cause),
        Some(_) => operate::unknown_float(ty, ty, &operands),
    }
}
