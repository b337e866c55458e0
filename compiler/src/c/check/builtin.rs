//! The built-in functions whose arguments are all expressions.
//!
//! Most are expanded into ordinary expressions, so that they fold and lower like any other code.

use super::complex::ComplexOperation;
use super::library::with_float_suffix;
use super::numeric::{BitCount, FloatOperation, FloatTest};
use super::processor::ProcessorQuery;
use super::{Checker, Purpose};
use crate::c::ast::{Arithmetic, Comparison, ExpressionId, ExpressionKind, Intrinsic};
use crate::c::constant::Value;
use crate::c::token::Position;
use crate::c::types::{Integer, Prototype, Qualifiers, Type, TypeKind};
use crate::c::unit::Checked;

#[derive(Clone, Copy, Debug)]
pub(crate) enum Builtin {
    StartArguments,
    EndArguments,
    CopyArguments,
    Alloca,
    Expect,
    AssumeAligned,
    Prefetch,
    IsConstant,
    ChooseExpression,
    ClassifyType,
    ObjectSize,
    Trap,
    FrameAddress,
    ReturnAddress,
    SetJump,
    LongJump,
    Complex,
    Shuffle,
    PickLanes,
    Instruction,
    /// `creal`, `cimag` or `conj`, with the type of a part.
    OnComplex(ComplexOperation, Type),
    /// `abs` and its like.
    Absolute(Integer),
    /// On the given unsigned type.
    Bits(BitCount, Integer),
    /// `add_overflow` and its like; with a type, the variant whose operands all have it.
    Overflow(Arithmetic, Option<Integer>),
    WouldOverflow(Arithmetic),
    ForwardArguments,
    Processor(ProcessorQuery),
    StringLength,
    Line,
    File,
    Function,
    /// `extract_return_addr` and its inverse, which have nothing to do on any target.
    SameAddress,
    Float(FloatOperation, Type),
    Test(FloatTest),
    /// `isless` and its like.
    QuietCompare(Comparison),
}

impl Builtin {
    /// The function called `__builtin_` and `name`.
    pub(crate) fn named(name: &str) -> Option<Self> {
        Some(match name {
            "va_start" | "stdarg_start" | "c23_va_start" => Self::StartArguments,
            "va_end" => Self::EndArguments,
            "va_copy" => Self::CopyArguments,
            "alloca" => Self::Alloca,
            "expect" | "expect_with_probability" => Self::Expect,
            "assume_aligned" => Self::AssumeAligned,
            "prefetch" => Self::Prefetch,
            "constant_p" => Self::IsConstant,
            "choose_expr" => Self::ChooseExpression,
            "classify_type" => Self::ClassifyType,
            "object_size" | "dynamic_object_size" => Self::ObjectSize,
            "trap" | "unreachable" => Self::Trap,
            "frame_address" => Self::FrameAddress,
            "return_address" => Self::ReturnAddress,
            "setjmp" => Self::SetJump,
            "longjmp" => Self::LongJump,
            "complex" => Self::Complex,
            "shuffle" => Self::Shuffle,
            "shufflevector" => Self::PickLanes,
            "plumb_instruction" => Self::Instruction,
            "abs" => Self::Absolute(Integer::Int),
            "labs" | "imaxabs" => Self::Absolute(Integer::Long),
            "llabs" => Self::Absolute(Integer::LongLong),
            "bswap16" => Self::Bits(BitCount::Swap, Integer::UnsignedShort),
            "bswap32" => Self::Bits(BitCount::Swap, Integer::UnsignedInt),
            "bswap64" => Self::Bits(BitCount::Swap, Integer::UnsignedLong),
            "bswap128" => Self::Bits(BitCount::Swap, Integer::UnsignedInt128),
            "add_overflow_p" => Self::WouldOverflow(Arithmetic::Add),
            "sub_overflow_p" => Self::WouldOverflow(Arithmetic::Subtract),
            "mul_overflow_p" => Self::WouldOverflow(Arithmetic::Multiply),
            "va_arg_pack" | "va_arg_pack_len" => Self::ForwardArguments,
            "cpu_init" => Self::Processor(ProcessorQuery::Initialize),
            "cpu_supports" => Self::Processor(ProcessorQuery::Supports),
            "cpu_is" => Self::Processor(ProcessorQuery::Is),
            "strlen" => Self::StringLength,
            "LINE" => Self::Line,
            "FILE" => Self::File,
            "FUNCTION" => Self::Function,
            "extract_return_addr" | "frob_return_addr" => Self::SameAddress,
            "isless" => Self::QuietCompare(Comparison::Less),
            "islessequal" => Self::QuietCompare(Comparison::LessOrEqual),
            "isgreater" => Self::QuietCompare(Comparison::Greater),
            "isgreaterequal" => Self::QuietCompare(Comparison::GreaterOrEqual),
            _ => return Self::in_family(name),
        })
    }

    /// The functions that come in one variant for each of several types.
    fn in_family(name: &str) -> Option<Self> {
        if let Some((operation, ty)) = with_float_suffix(name, FloatOperation::named) {
            return Some(Self::Float(operation, ty));
        }
        if let Some((operation, ty)) = with_float_suffix(name, ComplexOperation::named) {
            return Some(Self::OnComplex(operation, ty));
        }
        if let Some((test, _)) = with_float_suffix(name, FloatTest::named) {
            return Some(Self::Test(test));
        }
        let operator = |name: &str| match name {
            "add" => Some(Arithmetic::Add),
            "sub" => Some(Arithmetic::Subtract),
            "mul" => Some(Arithmetic::Multiply),
            _ => None,
        };
        let lengths = [
            ("", Integer::Int),
            ("l", Integer::Long),
            ("ll", Integer::LongLong),
            ("imax", Integer::Long),
        ];
        lengths.into_iter().find_map(|(length, ty)| {
            let Some(stem) = name.strip_suffix("_overflow") else {
                return Some(Self::Bits(
                    BitCount::named(name.strip_suffix(length)?)?,
                    ty.to_unsigned(),
                ));
            };
            match (operator(stem), stem.strip_suffix(length)?.split_at_checked(1)?) {
                (Some(operator), _) => Some(Self::Overflow(operator, None)),
                (_, ("s", rest)) => Some(Self::Overflow(operator(rest)?, Some(ty))),
                (_, ("u", rest)) => Some(Self::Overflow(operator(rest)?, Some(ty.to_unsigned()))),
                _ => None,
            }
        })
    }

    /// The least and the greatest number of arguments.
    fn arity(self) -> (usize, usize) {
        match self {
            Self::Trap
            | Self::ForwardArguments
            | Self::Processor(ProcessorQuery::Initialize)
            | Self::Line
            | Self::File
            | Self::Function
            | Self::Float(FloatOperation::Infinity, _) => (0, 0),
            Self::StartArguments => (1, 2),
            Self::Prefetch => (1, 3),
            Self::Expect | Self::AssumeAligned | Self::Shuffle => (2, 3),
            Self::Instruction => (1, 4),
            Self::PickLanes => (3, usize::MAX),
            Self::CopyArguments
            | Self::LongJump
            | Self::Complex
            | Self::ObjectSize
            | Self::QuietCompare(_)
            | Self::Float(FloatOperation::CopySign, _)
            | Self::Test(FloatTest::Unordered | FloatTest::LessOrGreater) => (2, 2),
            Self::ChooseExpression | Self::Overflow(..) | Self::WouldOverflow(_) => (3, 3),
            Self::Test(FloatTest::Classify) => (6, 6),
            _ => (1, 1),
        }
    }
}

impl Checker<'_> {
    pub(crate) fn builtin(
        &mut self,
        builtin: Builtin,
        arguments: &[ExpressionId],
        at: Position,
    ) -> Checked<ExpressionId> {
        let (least, most) = builtin.arity();
        self.require_count(arguments, arguments.len().clamp(least, most), at)?;
        match builtin {
            Builtin::StartArguments => self.start_arguments(arguments[0], at),
            Builtin::EndArguments => {
                let list = self.argument_list(arguments[0])?;
                Ok(self.convert(list, Type::VOID))
            }
            Builtin::CopyArguments => self.copy_arguments(arguments[0], arguments[1], at),
            Builtin::Alloca => {
                let size = self.convert_for(Purpose::Argument(1), arguments[0], Type::SIZE)?;
                Ok(self.intrinsic(Intrinsic::AllocateStack, Some(size), Type::VOID_POINTER, at))
            }
            Builtin::Expect => self.hint(arguments, Type::LONG, Type::LONG),
            Builtin::AssumeAligned | Builtin::Prefetch => {
                let any = Qualifiers::CONST.union(Qualifiers::VOLATILE);
                let pointer = self.unit.types.pointer_to(Type::VOID.qualified(any));
                let is_prefetch = matches!(builtin, Builtin::Prefetch);
                self.hint(
                    arguments,
                    pointer,
                    if is_prefetch { Type::VOID } else { Type::VOID_POINTER },
                )
            }
            Builtin::IsConstant => {
                let is_constant = self.is_constant(arguments[0])?;
                Ok(self.integer(is_constant.into(), Type::INT, at))
            }
            Builtin::ChooseExpression => {
                let choice = self.integer_constant(arguments[0], "the choice")?;
                Ok(arguments[if choice != 0 { 1 } else { 2 }])
            }
            Builtin::ClassifyType => self.classify_type(arguments[0], at),
            Builtin::ObjectSize => {
                // The size is always unknown: kinds 0 and 1 ask for an upper bound, 2 and 3 a lower.
                let kind = self.integer_constant(arguments[1], "the kind of size")?;
                Ok(self.integer(if kind < 2 { u64::MAX.into() } else { 0 }, Type::SIZE, at))
            }
            Builtin::Trap => Ok(self.intrinsic(Intrinsic::Trap, None, Type::VOID, at)),
            Builtin::FrameAddress => self.frame_address(arguments[0], at),
            Builtin::ReturnAddress => self.return_address(arguments[0], at),
            Builtin::SetJump => self.set_jump(arguments[0], at),
            Builtin::LongJump => self.long_jump(arguments[0], arguments[1], at),
            Builtin::Complex => self.make_complex(arguments[0], arguments[1], at),
            Builtin::Shuffle => self.shuffle(arguments, at),
            Builtin::PickLanes => self.pick_lanes(arguments, at),
            Builtin::Instruction => self.instruction(arguments, at),
            Builtin::OnComplex(operation, ty) => {
                self.complex_operation(operation, ty, arguments[0], at)
            }
            Builtin::Absolute(ty) => self.absolute(Type::integer(ty), arguments[0], at),
            Builtin::Bits(count, ty) => self.count_bits(count, ty, arguments[0], at),
            Builtin::Overflow(operator, ty) => self.overflow(operator, ty, arguments, at),
            Builtin::WouldOverflow(operator) => self.would_overflow(operator, arguments, at),
            Builtin::ForwardArguments => self.forward_arguments(at),
            Builtin::Processor(query) => self.ask_processor(query, arguments, at),
            Builtin::StringLength => self.string_length(arguments[0], at),
            Builtin::Line => {
                Ok(self.integer(self.unit.source.file_and_line(at).1.into(), Type::INT, at))
            }
            Builtin::File | Builtin::Function => self.source_name(builtin, at),
            Builtin::SameAddress => self.hint(arguments, Type::VOID_POINTER, Type::VOID_POINTER),
            Builtin::Float(operation, ty) => self.float_operation(operation, ty, arguments, at),
            Builtin::Test(test) => self.float_test(test, arguments, at),
            Builtin::QuietCompare(comparison) => {
                self.compare(comparison, arguments[0], arguments[1], at)
            }
        }
    }

    pub(crate) fn intrinsic(
        &mut self,
        intrinsic: Intrinsic,
        operand: Option<ExpressionId>,
        ty: Type,
        at: Position,
    ) -> ExpressionId {
        self.add(ExpressionKind::Intrinsic(intrinsic, operand), ty, at)
    }

    /// That of a literal is a constant.
    fn string_length(&mut self, text: ExpressionId, at: Position) -> Checked<ExpressionId> {
        let is_narrow = self.types().alignment(self.ty(text)) == 1;
        let literal = self.as_string(text).filter(|_| is_narrow);
        match literal.and_then(|string| self.unit.globals[string].contents()) {
            Some(contents) => {
                let length = contents.bytes.iter().take_while(|&&byte| byte != 0).count();
                Ok(self.integer(length as i128, Type::SIZE, at))
            }
            None => self.call_library("strlen", &mut [text], at),
        }
    }

    fn source_name(&mut self, builtin: Builtin, at: Position) -> Checked<ExpressionId> {
        let array = if let Builtin::File = builtin {
            let name = self.unit.source.file_name(at).into_bytes();
            let string = self.string(name, Type::CHAR.qualified(Qualifiers::CONST), at);
            self.global(string, at)
        } else {
            self.function_name(at)
        };
        self.value(array)
    }

    /// A function that gives back its first argument, and only evaluates the others.
    fn hint(
        &mut self,
        arguments: &[ExpressionId],
        parameter: Type,
        result: Type,
    ) -> Checked<ExpressionId> {
        let first = self.convert_for(Purpose::Argument(1), arguments[0], parameter)?;
        let mut value = self.convert(first, result);
        for &other in &arguments[1..] {
            if !self.is_constant(other)? {
                value = self.comma(other, value)?;
            }
        }
        Ok(value)
    }

    fn is_constant(&mut self, argument: ExpressionId) -> Checked<bool> {
        let value = self.value(argument)?;
        let known = self.unit.evaluator(&self.body).defined_value(value);
        Ok(self.as_string(argument).is_some()
            || matches!(known, Some(Value::Integer(_) | Value::Float(_))))
    }

    /// gcc's number for the class of a type.
    fn classify_type(&mut self, argument: ExpressionId, at: Position) -> Checked<ExpressionId> {
        let value = self.value(argument)?;
        let class = match self.types().kind(self.ty(value)) {
            TypeKind::Void => 0,
            TypeKind::Integer(_) | TypeKind::Enum(_) => 1,
            TypeKind::Pointer(_) | TypeKind::Array(..) | TypeKind::Function(_) => 5,
            TypeKind::Float(_) => 8,
            TypeKind::Complex(_) => 9,
            TypeKind::Vector(_) => -1,
            TypeKind::Record(_) if self.types().is_union(self.ty(value)) => 13,
            TypeKind::Record(_) => 12,
        };
        Ok(self.integer(class, Type::INT, at))
    }

    /// The address of a `va_list`. Where that type is an array, a parameter already is the address.
    fn argument_list(&mut self, list: ExpressionId) -> Checked<ExpressionId> {
        let at = self.position(list);
        let (pointer, wanted) = match self.types().element(self.va_list) {
            Some(element) => (self.value(list)?, element),
            None => (self.address_of(list, at)?, self.va_list),
        };
        let target = self.types().pointee(self.ty(pointer));
        if !target.is_some_and(|target| self.types().compatible_unqualified(target, wanted)) {
            return self.unit.fail_on_type(at, "expected a 'va_list', not '{}'", self.ty(list));
        }
        Ok(pointer)
    }

    fn start_arguments(&mut self, list: ExpressionId, at: Position) -> Checked<ExpressionId> {
        if self.function_type().is_none_or(|function| function.prototype != Prototype::Variadic) {
            return self.unit.fail(at, "'va_start' is used in a function without '...'");
        }
        let list = self.argument_list(list)?;
        Ok(self.intrinsic(Intrinsic::StartArguments, Some(list), Type::VOID, at))
    }

    /// `__builtin_va_arg_pack` means something only once its function has been inlined. Headers use
    /// it in wrappers of external functions, so the wrapper is dropped and calls go to the function.
    fn forward_arguments(&mut self, at: Position) -> Checked<ExpressionId> {
        match self.function.map(|function| &mut self.unit.globals[function].inline) {
            Some(inline) if inline.is_replaceable => inline.forwards_arguments = true,
            _ => {
                return self.unit.unsupported(at, "forwarding '...' outside GNU's 'extern inline'");
            }
        }
        Ok(self.integer(0, Type::INT, at))
    }

    fn copy_arguments(
        &mut self,
        to: ExpressionId,
        from: ExpressionId,
        at: Position,
    ) -> Checked<ExpressionId> {
        let (to, from) = (self.argument_list(to)?, self.argument_list(from)?);
        let (to, from) = (self.dereference(to, at)?, self.dereference(from, at)?);
        let copy = self.assign(to, from, at)?;
        Ok(self.convert(copy, Type::VOID))
    }

    /// `va_arg(list, ty)`
    pub(crate) fn next_argument(
        &mut self,
        list: ExpressionId,
        ty: Type,
        at: Position,
    ) -> Checked<ExpressionId> {
        let list = self.argument_list(list)?;
        if self.types().size(ty).is_none() || self.types().is_array(ty) {
            return self.unit.fail_on_type(at, "no argument has the type '{}'", ty);
        }
        let passed_as = self.types().promoted_argument(ty);
        let argument = self.intrinsic(Intrinsic::NextArgument, Some(list), passed_as, at);
        Ok(self.convert(argument, ty))
    }
}
