//! The operations on wide types that are calls, under the names and with the contracts of libgcc.
//!
//! The builder makes these calls. The interpreters supply every one, and the x86-64 back end turns
//! most of those on `f80` into x87 code, which is why libgcc need not have them.

use super::{AbiType, BinaryOp, Condition, Conversion, Declarations, SignatureData, Type};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Libcall {
    Binary(BinaryOp, Type),
    /// Gives an `i32` that is negative, zero or positive as the first float is less than, equal to
    /// or greater than the second, and positive for a NaN. The one for `feq` promises only whether
    /// that is zero.
    Order(Condition, Type),
    Convert(Conversion, Type, Type),
}

impl Libcall {
    pub(crate) const ALL: &[(&str, Libcall)] = {
        use self::{BinaryOp::*, Condition::*, Conversion::*, Libcall::*, Type::*};
        &[
            ("__divti3", Binary(SDiv, I128)),
            ("__udivti3", Binary(UDiv, I128)),
            ("__modti3", Binary(SRem, I128)),
            ("__umodti3", Binary(URem, I128)),
            ("__addxf3", Binary(FAdd, F80)),
            ("__subxf3", Binary(FSub, F80)),
            ("__mulxf3", Binary(FMul, F80)),
            ("__divxf3", Binary(FDiv, F80)),
            ("__addtf3", Binary(FAdd, F128)),
            ("__subtf3", Binary(FSub, F128)),
            ("__multf3", Binary(FMul, F128)),
            ("__divtf3", Binary(FDiv, F128)),
            ("__eqxf2", Order(FEq, F80)),
            ("__ltxf2", Order(FLt, F80)),
            ("__lexf2", Order(FLe, F80)),
            ("__eqtf2", Order(FEq, F128)),
            ("__lttf2", Order(FLt, F128)),
            ("__letf2", Order(FLe, F128)),
            ("__extendsfxf2", Convert(FloatToFloat, F32, F80)),
            ("__extenddfxf2", Convert(FloatToFloat, F64, F80)),
            ("__extendsftf2", Convert(FloatToFloat, F32, F128)),
            ("__extenddftf2", Convert(FloatToFloat, F64, F128)),
            ("__extendxftf2", Convert(FloatToFloat, F80, F128)),
            ("__truncxfsf2", Convert(FloatToFloat, F80, F32)),
            ("__truncxfdf2", Convert(FloatToFloat, F80, F64)),
            ("__trunctfsf2", Convert(FloatToFloat, F128, F32)),
            ("__trunctfdf2", Convert(FloatToFloat, F128, F64)),
            ("__trunctfxf2", Convert(FloatToFloat, F128, F80)),
            ("__floatdixf", Convert(SignedToFloat, I64, F80)),
            ("__floatditf", Convert(SignedToFloat, I64, F128)),
            ("__floattisf", Convert(SignedToFloat, I128, F32)),
            ("__floattidf", Convert(SignedToFloat, I128, F64)),
            ("__floattixf", Convert(SignedToFloat, I128, F80)),
            ("__floattitf", Convert(SignedToFloat, I128, F128)),
            ("__floatuntisf", Convert(UnsignedToFloat, I128, F32)),
            ("__floatuntidf", Convert(UnsignedToFloat, I128, F64)),
            ("__floatuntixf", Convert(UnsignedToFloat, I128, F80)),
            ("__floatuntitf", Convert(UnsignedToFloat, I128, F128)),
            ("__fixxfdi", Convert(FloatToSigned, F80, I64)),
            ("__fixtfdi", Convert(FloatToSigned, F128, I64)),
            ("__fixsfti", Convert(FloatToSigned, F32, I128)),
            ("__fixdfti", Convert(FloatToSigned, F64, I128)),
            ("__fixxfti", Convert(FloatToSigned, F80, I128)),
            ("__fixtfti", Convert(FloatToSigned, F128, I128)),
            ("__fixunsxfdi", Convert(FloatToUnsigned, F80, I64)),
            ("__fixunstfdi", Convert(FloatToUnsigned, F128, I64)),
            ("__fixunssfti", Convert(FloatToUnsigned, F32, I128)),
            ("__fixunsdfti", Convert(FloatToUnsigned, F64, I128)),
            ("__fixunsxfti", Convert(FloatToUnsigned, F80, I128)),
            ("__fixunstfti", Convert(FloatToUnsigned, F128, I128)),
        ]
    };

    /// `None` for an operation that has no routine.
    pub(crate) fn name(self) -> Option<&'static str> {
        Libcall::ALL.iter().find(|row| row.1 == self).map(|row| row.0)
    }

    #[inline]
    pub(crate) fn named(name: &str) -> Option<Libcall> {
        let rows = if name.starts_with("__") { Libcall::ALL } else { &[] };
        rows.iter().find(|row| row.0 == name).map(|row| row.1)
    }

    /// How many operands it has, and their one type.
    pub(crate) const fn operands(self) -> (usize, Type) {
        match self {
            Libcall::Binary(_, ty) | Libcall::Order(_, ty) => (2, ty),
            Libcall::Convert(_, from, _) => (1, from),
        }
    }

    pub(crate) const fn result(self) -> Type {
        match self {
            Libcall::Binary(_, ty) | Libcall::Convert(_, _, ty) => ty,
            Libcall::Order(..) => Type::I32,
        }
    }

    /// Whether a call through `signature` passes and expects what the routine takes and gives.
    pub(crate) fn suits(self, declarations: &Declarations, signature: &SignatureData) -> bool {
        let (count, operand) = self.operands();
        let is = |ty: AbiType, wanted| declarations.carried(ty) == Some(wanted);
        signature.params.len() == count
            && signature.params.iter().all(|&ty| is(ty, operand))
            && signature.result.is_some_and(|ty| is(ty, self.result()))
    }
}
