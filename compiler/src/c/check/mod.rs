//! The meaning of declarations and expressions: what the parser calls once it has recognized one.
//!
//! Each function checks the constraints of its construct and adds typed nodes to the [`Body`].
//! Operands arrive as the parser found them, so they may still be places; [`Checker::value`] applies
//! the lvalue conversion where the construct calls for it.

mod access;
mod asm;
mod atomic;
mod atomic_builtin;
mod builtin;
mod call;
mod complex;
mod conversion;
mod declare;
mod expansion;
mod frame;
mod instruction;
mod library;
mod linking;
mod lint;
mod numeric;
mod operator;
mod overflow;
mod processor;
mod vector;
mod wide_field;

use std::collections::BTreeMap;

pub(crate) use asm::{WrittenAsm, WrittenOperand};
pub(crate) use atomic_builtin::AtomicBuiltin;
pub(crate) use builtin::Builtin;
pub(crate) use conversion::Purpose;
pub(crate) use declare::{Attributes, Declaration, Storage};
pub(crate) use library::is_library_function;
pub(crate) use lint::Format;
pub(crate) use operator::Binary;
use rustc_apfloat::ieee::Quad;

use super::ast::{Body, Expression, ExpressionId, ExpressionKind, Local, LocalId};
use super::constant::{Contents, Value};
use super::globals::{Definition, Global, GlobalId, Origin};
use super::names::Name;
use super::scope::{Namespace, Ordinary};
use super::token::Position;
use super::types::{
    DeclaredMember, Float, Function, Integer, LayoutOptions, Length, RecordKind, Type, Types,
    VaList,
};
use super::unit::{Checked, Unit};

/// The scope of the names that the compiler itself declares lies outside it.
const FILE_SCOPE_DEPTH: usize = 1;

pub(crate) struct Checker<'a> {
    pub(crate) unit: Unit<'a>,
    pub(crate) body: Body,
    pub(crate) ordinary: Namespace<Ordinary>,
    pub(crate) tags: Namespace<Type>,
    /// The function whose body is being checked.
    function: Option<GlobalId>,
    /// Its `__func__`, once that has been mentioned.
    function_name: Option<GlobalId>,
    /// By name, the globals that have linkage, whether or not a declaration is in scope.
    linked: Namespace<GlobalId>,
    /// What built-in functions have needed of the libraries, by its name there.
    library: BTreeMap<Name, GlobalId>,
    va_list: Type,
    /// Each is an inline function, and something `static` that it has in it.
    statics_in_inline: Vec<(GlobalId, Name, Position)>,
    pub(crate) pragmas: linking::Pragmas,
}

impl<'a> Checker<'a> {
    pub(crate) fn new(unit: Unit<'a>) -> Self {
        let mut checker = Self {
            unit,
            body: Body::default(),
            ordinary: Namespace::default(),
            tags: Namespace::default(),
            function: None,
            function_name: None,
            linked: Namespace::default(),
            library: BTreeMap::new(),
            va_list: Type::VOID_POINTER,
            statics_in_inline: Vec::new(),
            pragmas: linking::Pragmas::default(),
        };
        checker.va_list = checker.define_va_list();
        for (text, ty) in [
            ("__builtin_va_list", checker.va_list),
            ("__int128_t", Type::integer(Integer::Int128)),
            ("__uint128_t", Type::integer(Integer::UnsignedInt128)),
            ("_Float32", Type::float(Float::Interchange32)),
            ("_Float64", Type::float(Float::Interchange64)),
            ("_Float128", Type::float(Float::Interchange128)),
            ("__float128", Type::float(Float::Interchange128)),
            ("_Float32x", Type::float(Float::Extended32)),
            ("_Float64x", Type::float(Float::Extended64)),
        ] {
            let name = checker.unit.source.names_mut().intern(text);
            checker.ordinary.bind(name, Ordinary::Typedef(ty), Position::NONE);
        }
        checker.open_scope();
        checker
    }

    fn define_va_list(&mut self) -> Type {
        const POINTER: Type = Type::VOID_POINTER;
        let layout = self.unit.types.model.va_list;
        let (tag, members): (_, &[_]) = match layout {
            VaList::Pointer => return POINTER,
            VaList::SystemV => (
                "__va_list_tag",
                &[
                    ("gp_offset", Type::UNSIGNED),
                    ("fp_offset", Type::UNSIGNED),
                    ("overflow_arg_area", POINTER),
                    ("reg_save_area", POINTER),
                ],
            ),
            VaList::Aapcs => (
                "__va_list",
                &[
                    ("__stack", POINTER),
                    ("__gr_top", POINTER),
                    ("__vr_top", POINTER),
                    ("__gr_offs", Type::INT),
                    ("__vr_offs", Type::INT),
                ],
            ),
        };
        let (names, types) = (self.unit.source.names_mut(), &mut self.unit.types);
        let (id, record) = types.new_record(RecordKind::Struct, Some(names.intern(tag)));
        let members: Vec<_> = members
            .iter()
            .map(|&(text, ty)| DeclaredMember::plain(names.intern(text), ty))
            .collect();
        let laid_out = types.lay_out(id, &members, LayoutOptions::default());
        debug_assert_eq!(laid_out, Ok(()));
        if layout == VaList::SystemV { types.array_of(record, Length::Known(1)) } else { record }
    }

    pub(crate) fn open_scope(&mut self) {
        self.ordinary.open();
        self.tags.open();
    }

    pub(crate) fn close_scope(&mut self) {
        self.ordinary.close();
        self.tags.close();
    }

    /// Says which function's body follows, or that none does.
    pub(crate) fn set_function(&mut self, function: Option<GlobalId>) {
        (self.function, self.function_name) = (function, None);
    }

    /// The type of the function whose body is being checked.
    pub(crate) fn function_type(&self) -> Option<Function> {
        self.types().as_function(self.unit.globals[self.function?].ty)
    }

    pub(crate) fn at_file_scope(&self) -> bool {
        self.ordinary.depth() == FILE_SCOPE_DEPTH
    }

    pub(crate) fn types(&self) -> &Types {
        &self.unit.types
    }

    pub(crate) fn ty(&self, id: ExpressionId) -> Type {
        self.body.expressions[id].ty
    }

    pub(crate) fn kind(&self, id: ExpressionId) -> ExpressionKind {
        self.body.expressions[id].kind
    }

    pub(crate) fn position(&self, id: ExpressionId) -> Position {
        self.body.expressions[id].position
    }

    #[inline]
    pub(crate) fn add(&mut self, kind: ExpressionKind, ty: Type, at: Position) -> ExpressionId {
        self.body.expressions.push(Expression { kind, ty, position: at })
    }

    /// An integer or pointer constant. `value` is in the range of `ty`, and if that has 128 bits, in
    /// that of a `u64`.
    pub(crate) fn integer(&mut self, value: i128, ty: Type, at: Position) -> ExpressionId {
        self.add(ExpressionKind::Integer(value as u64), ty, at)
    }

    pub(crate) fn float(&mut self, value: Quad, ty: Type, at: Position) -> ExpressionId {
        let float = self.body.floats.push(value);
        self.add(ExpressionKind::Float(float), ty, at)
    }

    /// A string literal. `units` lacks the terminating zero.
    pub(crate) fn string(&mut self, units: Vec<u8>, element: Type, at: Position) -> GlobalId {
        let unit_size = self.types().size(element).unwrap_or(1);
        let length = Length::Known(units.len() as u64 / unit_size + 1);
        let mut string = Global::new(Origin::String, self.unit.types.array_of(element, length), at);
        string.definition = Definition::Data(Contents::of_bytes(units));
        self.unit.globals.push(string)
    }

    pub(crate) fn global(&mut self, global: GlobalId, at: Position) -> ExpressionId {
        self.unit.globals[global].is_unused = false;
        self.add(ExpressionKind::Global(global), self.unit.globals[global].ty, at)
    }

    pub(crate) fn local(&mut self, local: LocalId, at: Position) -> ExpressionId {
        self.add(ExpressionKind::Local(local), self.body.locals[local].ty, at)
    }

    /// An automatic object without a name.
    pub(crate) fn temporary(&mut self, ty: Type, position: Position) -> LocalId {
        self.body.locals.push(Local::new(ty, position))
    }

    pub(crate) fn load_local(&mut self, local: LocalId, at: Position) -> ExpressionId {
        let place = self.local(local, at);
        self.add(ExpressionKind::Load(place), self.ty(place).unqualified(), at)
    }

    /// Assigns a value that already has the type of the local.
    pub(crate) fn store_local(&mut self, local: LocalId, value: ExpressionId) -> ExpressionId {
        let at = self.position(value);
        let place = self.local(local, at);
        self.add(ExpressionKind::Assign(place, value), self.ty(place).unqualified(), at)
    }

    /// Makes a value usable many times: gives an expression to evaluate first, which has the value,
    /// and one that repeats it without side effects.
    pub(crate) fn share(&mut self, value: ExpressionId) -> (ExpressionId, ExpressionId) {
        if self.unit.evaluator(&self.body).defined_value(value).is_some() {
            let value = self.folded(value);
            return (value, value);
        }
        let at = self.position(value);
        let local = self.temporary(self.ty(value), at);
        (self.store_local(local, value), self.load_local(local, at))
    }

    /// A constant in place of an expression that has a constant arithmetic value.
    pub(crate) fn folded(&mut self, id: ExpressionId) -> ExpressionId {
        let (ty, at) = (self.ty(id), self.position(id));
        match self.unit.evaluator(&self.body).defined_value(id) {
            Some(Value::Integer(value)) if self.types().size(ty) <= Some(8) => {
                self.integer(value, ty, at)
            }
            Some(Value::Float(value)) => self.float(value, ty, at),
            _ => id,
        }
    }

    /// Evaluates `first` for its effects, then `second`, which is a value.
    pub(crate) fn sequence(&mut self, first: ExpressionId, second: ExpressionId) -> ExpressionId {
        self.add(ExpressionKind::Comma(first, second), self.ty(second), self.position(second))
    }

    /// The value of an integer constant expression. `what` names its role for the error.
    pub(crate) fn integer_constant(&mut self, id: ExpressionId, what: &str) -> Checked<i128> {
        let is_integer = self.types().is_integer(self.ty(id));
        match self.unit.evaluator(&self.body).integer(id).filter(|_| is_integer) {
            Some(value) => Ok(value),
            None => self.unit.fail(self.position(id), format!("{what} is not an integer constant")),
        }
    }
}
