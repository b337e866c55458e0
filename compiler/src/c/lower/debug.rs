//! Describes places, variables and their types for a debugger. Without `-g`, nothing here is reached.

use std::collections::HashMap;
use std::path::Path;

use super::Lowering;
use crate::c::ast::LocalId;
use crate::c::globals::{GlobalId, Origin};
use crate::c::scope::Ordinary;
use crate::c::token::Position;
use crate::c::types::{Integer, Length, Member, Qualifiers, RecordKind, Type, TypeKind, Vector};
use crate::ir::debug::{
    DebugInfo, Encoding, Place, Shape, SourceFunction, SourceMember, SourceType, Storage, TypeInfo,
    Variable,
};
use crate::ir::{Location, Symbol};

/// What has been described so far.
#[derive(Default)]
pub(super) struct Described {
    files: HashMap<Box<str>, u32>,
    types: HashMap<Type, SourceType>,
    /// The types that have a number and no description yet. Types can lead to each other without end.
    waiting: Vec<(Type, SourceType)>,
    /// That of the statement at hand.
    scope: u32,
}

/// A name as DWARF can hold it.
fn file_name(name: &str) -> Box<str> {
    if name.is_empty() || name.contains('\0') { "?".into() } else { name.into() }
}

impl Described {
    pub(super) fn start(path: &Path, info: &mut DebugInfo) -> Described {
        let name = file_name(&path.to_string_lossy());
        info.folder = file_name(&std::env::current_dir().unwrap_or_default().to_string_lossy());
        info.files.push(name.clone());
        Described { files: [(name, 0)].into(), ..Described::default() }
    }
}

impl Lowering<'_, '_, '_> {
    fn place_of(&mut self, at: Position, scope: u32) -> Place {
        let (name, line) = self.unit.source.file_and_line(at);
        let (known, files) =
            (&mut self.output.described.files, &mut self.builder.debug_info().files);
        let file = known.get(name).copied().unwrap_or_else(|| {
            *known.entry(file_name(name)).or_insert_with_key(|name| {
                files.push(name.clone());
                files.len() as u32 - 1
            })
        });
        Place { file, line, scope }
    }

    /// The code that follows is for a statement at `at`.
    #[cold]
    pub(super) fn locate(&mut self, at: Position, scope: u32) -> Location {
        self.output.described.scope = scope;
        let place = self.place_of(at, scope);
        self.builder.locate(place)
    }

    /// For a part of a statement that a back-trace may point at.
    #[inline]
    pub(super) fn locate_call(&mut self, at: Position) {
        if self.unit.is_debugged {
            self.locate(at, self.output.described.scope);
        }
    }

    /// Once its statements have been described.
    #[cold]
    pub(super) fn describe_function(&mut self, id: GlobalId, symbol: Symbol, start: Location) {
        let (body, global) = (self.body, &self.unit.globals[id]);
        let name = global.name().map_or("", |name| self.unit.text(name)).into();
        let result = self.types().as_function(global.ty).map_or(Type::VOID, |it| it.result);
        let mut variables = Vec::new();
        for &(binding, scope) in &body.variables {
            let Some((ty, storage)) = self.storage(binding.meaning) else { continue };
            let is = |local: LocalId| matches!(binding.meaning, Ordinary::Local(it) if it == local);
            variables.push(Variable {
                name: self.unit.text(binding.name).into(),
                ty: self.source_type(ty),
                place: self.place_of(binding.position, scope),
                storage,
                is_parameter: scope == 0 && body.parameters.iter().any(|it| is(it.local)),
            });
        }
        let (result, scopes) = (self.source_type(result), body.scopes.clone());
        let function = SourceFunction { name, start, result, scopes, variables };
        self.builder.debug_info().functions.insert(symbol, function);
    }

    fn storage(&self, meaning: Ordinary) -> Option<(Type, Storage)> {
        let types = self.types();
        Some(match meaning {
            Ordinary::Local(id) => {
                let local = self.body.locals[id];
                let align = types.alignment(local.ty).max(local.alignment.unwrap_or(1));
                (
                    local.ty,
                    self.output.slots[id].map_or(Storage::Nowhere, |it| Storage::Slot(it, align)),
                )
            }
            Ordinary::Allocated(id) => {
                let storage = self.output.slots[id].map_or(Storage::Nowhere, Storage::Indirect);
                (types.pointee(self.body.locals[id].ty)?, storage)
            }
            Ordinary::Global(id) if matches!(self.unit.globals[id].origin, Origin::Block(_)) => {
                (self.unit.globals[id].ty, self.static_storage(id))
            }
            _ => return None,
        })
    }

    fn static_storage(&self, id: GlobalId) -> Storage {
        let symbol = self.output.symbols.get(id).copied().flatten();
        let is_fixed = !self.unit.globals[id].linking.is_thread_local;
        symbol.filter(|_| is_fixed).map_or(Storage::Nowhere, Storage::Symbol)
    }

    /// At the end of the unit, when every type is as complete as it will be.
    #[cold]
    pub(super) fn describe_globals(&mut self) {
        for id in self.unit.globals.keys() {
            let global = &self.unit.globals[id];
            let (Origin::External(name) | Origin::Internal(name)) = global.origin else { continue };
            let (ty, at, storage) = (global.ty, global.position, self.static_storage(id));
            if global.is_defined() && !self.types().is_function(ty) && storage != Storage::Nowhere {
                let (name, ty) = (self.unit.text(name).into(), self.source_type(ty));
                let place = self.place_of(at, 0);
                let variable = Variable { name, ty, place, storage, is_parameter: false };
                self.builder.debug_info().globals.push(variable);
            }
        }
        while let Some((ty, id)) = self.output.described.waiting.pop() {
            self.builder.debug_info().types[id] = self.type_info(ty);
        }
    }

    fn source_type(&mut self, ty: Type) -> Option<SourceType> {
        if self.types().is_void(ty) && !ty.is_const() {
            return None;
        }
        let Described { types, waiting, .. } = &mut self.output.described;
        Some(*types.entry(ty).or_insert_with(|| {
            let unknown = TypeInfo { name: None, size: None, inner: None, shape: Shape::Const };
            let id = self.builder.debug_info().types.push(unknown);
            waiting.push((ty, id));
            id
        }))
    }

    fn type_info(&mut self, ty: Type) -> TypeInfo {
        let (types, names) = (self.types(), self.unit.source.names());
        let (mut name, mut size) = (None, types.size(ty));
        let plain = ty.unqualified();
        let (shape, inner) = match types.kind(ty) {
            TypeKind::Array(element, length) => {
                let length = if let Length::Known(length) = length { Some(length) } else { None };
                (Shape::Array(length), element.qualified(ty.qualifiers()))
            }
            _ if ty.is_const() && ty.is_volatile() => {
                (Shape::Const, plain.qualified(Qualifiers::VOLATILE))
            }
            _ if ty.is_const() => (Shape::Const, plain),
            _ if ty.is_volatile() => (Shape::Volatile, plain),
            TypeKind::Pointer(target) => (Shape::Pointer, target),
            TypeKind::Vector(Vector { lane, lanes }) => (Shape::Array(Some(lanes.into())), lane),
            TypeKind::Function(function) => {
                let parameters = types.parameters(function).to_vec();
                (
                    Shape::Function(
                        parameters.into_iter().map(|it| self.source_type(it)).collect(),
                    ),
                    function.result,
                )
            }
            TypeKind::Enum(id) => {
                let (tag, values) = (types.enum_tag(id), types.enumerators(ty));
                name = tag.map(|tag| names.text(tag).into());
                let values =
                    values.iter().map(|&(name, value)| (names.text(name).into(), value as i64));
                let underlying = types.as_integer(ty).map_or(Type::VOID, Type::integer);
                (Shape::Enumeration(values.collect()), underlying)
            }
            TypeKind::Record(id) => {
                let record = types.record(id);
                name = record.tag.map(|tag| names.text(tag).into());
                let shape =
                    if record.kind == RecordKind::Union { Shape::Union } else { Shape::Struct };
                let members: Vec<_> =
                    record.members.iter().filter(|it| !it.is_padding()).copied().collect();
                (
                    shape(members.into_iter().map(|member| self.source_member(member)).collect()),
                    Type::VOID,
                )
            }
            basic => {
                name = Some(types.describe(plain, names).into());
                (Shape::Basic(encoding(basic, types.is_signed(ty))), Type::VOID)
            }
        };
        if matches!(shape, Shape::Const | Shape::Volatile | Shape::Array(_) | Shape::Function(_)) {
            size = None;
        }
        TypeInfo { name, size, inner: self.source_type(inner), shape }
    }

    fn source_member(
        &mut self,
        Member { name, ty, offset, bit_field, .. }: Member,
    ) -> SourceMember {
        SourceMember {
            name: name.map(|name| self.unit.text(name).into()),
            ty: self.source_type(ty),
            first_bit: 8 * offset + bit_field.map_or(0, |field| field.shift.into()),
            width: bit_field.map(|field| field.width),
        }
    }
}

fn encoding(basic: TypeKind, is_signed: bool) -> Encoding {
    use Integer::{Bool, Char, SignedChar, UnsignedChar};
    match basic {
        TypeKind::Float(_) => Encoding::Float,
        TypeKind::Complex(_) => Encoding::Complex,
        TypeKind::Integer(Bool) => Encoding::Boolean,
        TypeKind::Integer(Char | SignedChar) if is_signed => Encoding::SignedCharacter,
        TypeKind::Integer(Char | UnsignedChar) => Encoding::UnsignedCharacter,
        _ if is_signed => Encoding::Signed,
        _ => Encoding::Unsigned,
    }
}
