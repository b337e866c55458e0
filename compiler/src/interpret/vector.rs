//! The meaning of each vector operation, on a `u128` whose low bits are lane 0.

use super::arithmetic::{self, float, word};
use crate::ir::{BinaryOp, Condition, Conversion, Simd, Type, VectorOp};

const CRC32C: u32 = 0x82f6_3b78;

fn join(width: u32, lane: impl Fn(u32) -> i128) -> u128 {
    let mask = u128::MAX >> (128 - width);
    (0..128 / width).map(|index| (lane(index) as u128 & mask) << (index * width)).sum()
}

/// A scalar operand or result is a word, as [`word`] makes it.
pub(super) fn apply(simd: Simd, a: u128, b: u128) -> u128 {
    use VectorOp::*;
    let Simd { op, lane, immediate, .. } = simd;
    let (width, count, n) = (lane.bits(), simd.lanes(), u32::from(immediate));
    let unsigned =
        |of: u128, index: u32| (of >> (index * width) << (128 - width) >> (128 - width)) as i128;
    let signed =
        |of: u128, index: u32| ((of >> (index * width)) as i128) << (128 - width) >> (128 - width);
    let on_signed = |f: &dyn Fn(i128, i128) -> i128| join(width, |i| f(signed(a, i), signed(b, i)));
    let on_unsigned =
        |f: &dyn Fn(i128, i128) -> i128| join(width, |i| f(unsigned(a, i), unsigned(b, i)));
    let (half, shift) = (1_i128 << (width - 1), (b as u64).min(64) as u32);
    let both = |index: u32| if index < count { signed(a, index) } else { signed(b, index - count) };
    let zip = |first: u32| join(width, |i| unsigned([a, b][i as usize % 2], first + i / 2));
    let shuffle = |first: u32| {
        join(width, |i| match i.wrapping_sub(first) {
            place @ 0..4 => unsigned(a, first + (n >> (2 * place) & 3)),
            _ => unsigned(a, i),
        })
    };
    match op {
        Add | Sub | Mul | Div | Sqrt | Eq | Gt | Ge if lane.is_float() => {
            on_unsigned(&|x, y| on_floats(op, lane, x as u64, y as u64))
        }
        Div | Sqrt | Ge => unreachable!("only floats have {op:?}"),
        Add => on_signed(&|x, y| x + y),
        Sub => on_signed(&|x, y| x - y),
        Mul => on_signed(&|x, y| x * y),
        ToFloat => on_signed(&|x, _| {
            arithmetic::convert(Conversion::SignedToFloat, lane, Type::F32, x as u64).into()
        }),
        And => a & b,
        AndNot => !a & b,
        Or => a | b,
        Xor => a ^ b,
        Eq => on_signed(&|x, y| -i128::from(x == y)),
        Gt => on_signed(&|x, y| -i128::from(x > y)),
        SAddSaturating => on_signed(&|x, y| (x + y).clamp(-half, half - 1)),
        UAddSaturating => on_unsigned(&|x, y| (x + y).min(2 * half - 1)),
        SSubSaturating => on_signed(&|x, y| (x - y).clamp(-half, half - 1)),
        USubSaturating => on_unsigned(&|x, y| (x - y).max(0)),
        SMin => on_signed(&i128::min),
        SMax => on_signed(&i128::max),
        UMin => on_unsigned(&i128::min),
        UMax => on_unsigned(&i128::max),
        Average => on_unsigned(&|x, y| (x + y + 1) / 2),
        SMulHigh => on_signed(&|x, y| (x * y) >> width),
        UMulHigh => on_unsigned(&|x, y| (x * y) >> width),
        MulEven => join(64, |i| unsigned(a, 2 * i) * unsigned(b, 2 * i)),
        MulAdd => join(32, |i| (2 * i..2 * i + 2).map(|i| signed(a, i) * signed(b, i)).sum()),
        Distance => {
            join(64, |i| (8 * i..8 * i + 8).map(|i| (unsigned(a, i) - unsigned(b, i)).abs()).sum())
        }
        Shl => on_unsigned(&|x, _| x << shift),
        LShr => on_unsigned(&|x, _| x >> shift),
        AShr => on_signed(&|x, _| x >> shift),
        SPack => {
            join(width / 2, |i| both(i).clamp(-half >> (width / 2), (half >> (width / 2)) - 1))
        }
        UPack => join(width / 2, |i| both(i).clamp(0, 255)),
        ZipLow => zip(0),
        ZipHigh => zip(count / 2),
        Shuffle | ShuffleLow => shuffle(0),
        ShuffleHigh => shuffle(4),
        BytesUp => a.checked_shl(8 * n).unwrap_or(0),
        BytesDown => a.checked_shr(8 * n).unwrap_or(0),
        Lookup => on_signed(&|_, y| if y < 0 { 0 } else { unsigned(a, y as u32 % 16) }),
        Splat => join(width, |_| a as i128),
        Pair => join(width, |i| [a, b][i as usize] as i128),
        Extract => word(lane, unsigned(a, n) as u64).into(),
        Insert => join(width, |i| if i == n { b as i128 } else { unsigned(a, i) }),
        Signs => (0..count).map(|i| u128::from(signed(a, i) < 0) << i).sum(),
        AesEncrypt => mix_columns(substitute(shift_rows(a, 1), &S_BOX), [2, 3, 1, 1]) ^ b,
        AesEncryptLast => substitute(shift_rows(a, 1), &S_BOX) ^ b,
        AesDecrypt => mix_columns(substitute(shift_rows(a, 3), &INVERSE_S_BOX), UNMIX) ^ b,
        AesDecryptLast => substitute(shift_rows(a, 3), &INVERSE_S_BOX) ^ b,
        AesUnmix => mix_columns(a, UNMIX),
        AesKeyAssist => join(32, |i| {
            let word = (substitute(a, &S_BOX) >> (32 * (i | 1))) as u32;
            (if i % 2 == 0 { word } else { word.rotate_right(8) ^ n }).into()
        }),
        CarrylessMul => {
            let (x, y) = (unsigned(a, n & 1) as u128, unsigned(b, n >> 4 & 1));
            (0..64).filter(|bit| y >> bit & 1 != 0).fold(0, |sum, bit| sum ^ x << bit)
        }
        Crc32 => {
            let step = |crc: u32, bit| (crc >> 1) ^ (((crc ^ (b >> bit) as u32) & 1) * CRC32C);
            word(Type::I32, (0..width).fold(a as u32, step).into()).into()
        }
    }
}

fn on_floats(op: VectorOp, lane: Type, x: u64, y: u64) -> i128 {
    let holds = |condition| -i128::from(arithmetic::compare(condition, lane, x, y));
    let binary = |op| arithmetic::binary(op, lane, x, y).map_or(0, i128::from);
    match op {
        VectorOp::Add => binary(BinaryOp::FAdd),
        VectorOp::Sub => binary(BinaryOp::FSub),
        VectorOp::Mul => binary(BinaryOp::FMul),
        VectorOp::Div => binary(BinaryOp::FDiv),
        VectorOp::Eq => holds(Condition::FEq),
        VectorOp::Gt => holds(Condition::FGt),
        VectorOp::Ge => holds(Condition::FGe),
        // A double has enough bits for its root to round to the right float.
        _ => {
            let root = float(lane, x).sqrt().to_bits();
            arithmetic::convert(Conversion::FloatToFloat, Type::F64, lane, root).into()
        }
    }
}

// AES, from FIPS 197. Byte `4 * column + row` of a vector is that one of the state.

const UNMIX: [u8; 4] = [14, 11, 13, 9];

const fn field_product(mut a: u8, mut b: u8) -> u8 {
    let mut sum = 0;
    while b != 0 {
        sum ^= (b & 1) * a;
        (a, b) = ((a << 1) ^ ((a >> 7) * 0x1b), b >> 1);
    }
    sum
}

/// Walks through the powers of 3 and those of its inverse together.
const S_BOX: [u8; 256] = {
    let (mut table, mut power, mut inverse, mut left) = ([0x63; 256], 1, 1_u8, 255);
    while left > 0 {
        let spread = inverse ^ inverse.rotate_left(1) ^ inverse.rotate_left(2);
        table[power as usize] ^= spread ^ inverse.rotate_left(3) ^ inverse.rotate_left(4);
        (power, inverse, left) = (field_product(power, 3), field_product(inverse, 0xf6), left - 1);
    }
    table
};

const INVERSE_S_BOX: [u8; 256] = {
    let (mut table, mut index) = ([0; 256], 0);
    while index < table.len() {
        table[S_BOX[index] as usize] = index as u8;
        index += 1;
    }
    table
};

fn substitute(state: u128, table: &[u8; 256]) -> u128 {
    u128::from_le_bytes(state.to_le_bytes().map(|byte| table[usize::from(byte)]))
}

/// Moves each row left by `step` times its number.
fn shift_rows(state: u128, step: u32) -> u128 {
    join(8, |i| state.to_le_bytes()[(i + 4 * step * (i % 4)) as usize % 16].into())
}

fn mix_columns(state: u128, factors: [u8; 4]) -> u128 {
    let below =
        |i: u32, rows: usize| state.to_le_bytes()[i as usize / 4 * 4 + (i as usize + rows) % 4];
    join(8, |i| (0..4).fold(0, |sum, k| sum ^ field_product(below(i, k), factors[k])).into())
}
