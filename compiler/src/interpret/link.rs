//! Resolves the symbols of several units, for either interpreter.

use std::cell::RefCell;
use std::sync::OnceLock;

use super::outcome::{FaultKind, Global, Stop};
use super::tap::Code;
use super::{Settings, Unit};
use crate::entity::Table;
use crate::error::Error;
use crate::ir::{
    self, AbiType, Data, Declarations, Function, Libcall, Linkage, SignatureData, Strength, Symbol,
    SymbolData, Type,
};

/// No limit on memory counts for more than this, so that an offset always fits 32 bits.
pub(super) const MAX_REGION: u64 = 1 << 31;

/// A signature with the declarations that it refers to.
pub(crate) type Typed<'a> = (&'a Declarations, &'a SignatureData);

/// A function that the interpreters supply unless a unit defines it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum HostCall {
    Write,
    Exit,
    Abort,
    Allocate,
    Free,
    Copy,
    Fill,
    NextDestructor,
    SetJump,
    LongJump,
}

impl HostCall {
    pub(super) const ALL: [HostCall; 10] = {
        use HostCall::*;
        [Write, Exit, Abort, Allocate, Free, Copy, Fill, NextDestructor, SetJump, LongJump]
    };

    /// Its name, parameters and result.
    pub(super) const fn declaration(self) -> (&'static str, &'static [Type], Option<Type>) {
        use Type::{I32, I64, Ptr};
        match self {
            HostCall::Write => ("__plumb_write", &[Ptr, I64], None),
            HostCall::Exit => ("__plumb_exit", &[I32], None),
            HostCall::Abort => ("__plumb_abort", &[], None),
            HostCall::Allocate => ("__plumb_allocate", &[I64], Some(Ptr)),
            HostCall::Free => ("__plumb_free", &[Ptr], None),
            HostCall::Copy => ("memcpy", &[Ptr, Ptr, I64], Some(Ptr)),
            HostCall::Fill => ("memset", &[Ptr, I32, I64], Some(Ptr)),
            HostCall::NextDestructor => ("__plumb_next_destructor", &[], Some(Ptr)),
            HostCall::SetJump => ("setjmp", &[Ptr], Some(I32)),
            HostCall::LongJump => ("longjmp", &[Ptr, I32], None),
        }
    }
}

/// What a symbol stands for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Definition {
    /// An index into [`Program::routines`].
    Routine(usize),
    /// An index into [`Program::objects`].
    Object(usize),
    Host(HostCall),
    /// An index into [`Libcall::ALL`]. The interpreters supply these too.
    Libcall(usize),
    /// Nothing refers to the symbol, or it is weak and nothing defines it.
    Absent,
}

/// A function of one of the units.
#[derive(Clone, Copy)]
pub(crate) struct Routine<'a> {
    pub(crate) unit: usize,
    pub(crate) declarations: &'a Declarations,
    pub(crate) function: &'a Function,
    pub(super) bytecode: &'a OnceLock<Code>,
}

impl<'a> Routine<'a> {
    pub(crate) fn name(&self) -> &'a str {
        &self.declarations.symbols[self.function.symbol].name
    }
}

/// A data object of one of the units.
#[derive(Clone, Copy)]
pub(super) struct DataObject<'a> {
    pub(super) unit: usize,
    pub(super) symbol: &'a SymbolData,
    pub(super) data: &'a Data,
}

impl DataObject<'_> {
    pub(super) fn at_end(&self, bytes: Vec<u8>, mask: Vec<u8>) -> Global {
        let (name, local) = (self.symbol.name.to_string(), self.symbol.linkage == Linkage::Local);
        Global {
            unit: self.unit,
            name,
            local,
            writable: self.data.writable,
            bytes,
            mask,
            accesses: 0,
        }
    }
}

pub(super) struct Program<'a> {
    pub(super) routines: Vec<Routine<'a>>,
    pub(super) objects: Vec<DataObject<'a>>,
    /// For each unit.
    pub(super) definitions: Vec<Table<Symbol, Definition>>,
    /// An index into `routines`. Its parameters are a prefix of `argc`, `argv` and `envp`.
    pub(super) entry: usize,
    /// Like the entry. The destructors are those that have not been called yet, the next one last.
    pub(super) constructors: Vec<usize>,
    destructors: RefCell<Vec<usize>>,
}

impl<'a> Program<'a> {
    pub(super) fn link(units: &[&'a Unit], settings: &Settings) -> Result<Program<'a>, Error> {
        let mut program = Program {
            routines: vec![],
            objects: vec![],
            definitions: vec![],
            entry: 0,
            constructors: vec![],
            destructors: RefCell::default(),
        };
        for unit in units {
            program.add(unit);
        }
        for index in 0..units.len() {
            program.resolve(units, index)?;
        }
        let entry =
            program.find(units, &settings.entry).ok_or_else(|| undefined(&settings.entry))?;
        program.entry = program.as_entry(entry, &settings.entry)?;
        program.find_hooks(units)?;
        let padded = |object: &DataObject| object.data.size + u64::from(object.data.align);
        let size: u64 = program.objects.iter().map(padded).sum();
        let limit = settings.data_limit.min(MAX_REGION);
        if size > limit {
            return Err(Error::input(format!(
                "error: the program has {size} bytes of data, and the interpreter allows {limit}"
            )));
        }
        Ok(program)
    }

    fn add(&mut self, added: &'a Unit) {
        let (unit, declarations) = (self.definitions.len(), &added.module.declarations);
        let mut definitions = Table::default();
        definitions.reset(declarations.symbols.len(), Definition::Absent);
        for routine in added.routines(unit) {
            definitions[routine.function.symbol] = Definition::Routine(self.routines.len());
            self.routines.push(routine);
        }
        for (symbol, data) in &declarations.data {
            definitions[*symbol] = Definition::Object(self.objects.len());
            self.objects.push(DataObject { unit, symbol: &declarations.symbols[*symbol], data });
        }
        declarations.aliases().for_each(|(alias, target)| definitions[alias] = definitions[target]);
        self.definitions.push(definitions);
    }

    /// Points each global symbol that a unit uses at the definition that stands for its name.
    fn resolve(&mut self, units: &[&Unit], index: usize) -> Result<(), Error> {
        let unit = units[index];
        for (symbol, data) in unit.module.declarations.symbols.iter() {
            if !unit.used[symbol] {
                continue;
            }
            let found = match data.linkage {
                Linkage::Local => {
                    Some(self.definitions[index][symbol]).filter(|&it| it != Definition::Absent)
                }
                Linkage::Global => self.find(units, &data.name).or_else(|| supplied(&data.name)),
            };
            let missing =
                (data.attributes.strength == Strength::Weak).then_some(Definition::Absent);
            self.definitions[index][symbol] =
                found.or(missing).ok_or_else(|| undefined(&data.name))?;
        }
        Ok(())
    }

    /// The first of the strongest definitions of `name`.
    fn find(&self, units: &[&Unit], name: &str) -> Option<Definition> {
        let candidates = units.iter().zip(&self.definitions).filter_map(|(unit, definitions)| {
            let declarations = &unit.module.declarations;
            let symbol = declarations.find(name)?;
            let data = &declarations.symbols[symbol];
            let size = match definitions[symbol] {
                _ if !data.defined || data.linkage == Linkage::Local => return None,
                Definition::Absent => return None,
                Definition::Object(index) => self.objects[index].data.size,
                _ => 0,
            };
            Some((data.attributes.strength.rank(size), definitions[symbol]))
        });
        let mut best = None;
        for (rank, definition) in candidates {
            if rank.0 == Strength::Strong {
                return Some(definition);
            }
            best = best.filter(|&(earlier, _)| earlier >= rank).or(Some((rank, definition)));
        }
        best.map(|(_, definition)| definition)
    }

    fn find_hooks(&mut self, units: &[&Unit]) -> Result<(), Error> {
        let [constructors, destructors] = ir::hooks(units.iter().map(|it| &it.module.declarations));
        let routine = |(unit, symbol): (usize, Symbol)| {
            let name = &units[unit].module.declarations.symbols[symbol].name;
            self.as_entry(self.definitions[unit][symbol], name)
        };
        let constructors = constructors.into_iter().map(routine).collect::<Result<_, _>>()?;
        let destructors = destructors.into_iter().rev().map(routine).collect::<Result<_, _>>()?;
        (self.constructors, self.destructors) = (constructors, RefCell::new(destructors));
        Ok(())
    }

    /// Takes the destructor that is to be called next off the list.
    pub(super) fn next_destructor(&self) -> Option<usize> {
        self.destructors.borrow_mut().pop()
    }

    /// The routine that `definition` is, if the host can call it as it calls `main`.
    fn as_entry(&self, definition: Definition, name: &str) -> Result<usize, Error> {
        let Definition::Routine(index) = definition else {
            return Err(Error::input(format!("error: '{name}' is not a function")));
        };
        let Routine { declarations, function, .. } = self.routines[index];
        let signature = &declarations.signatures[function.signature];
        let parameters = [Type::I32, Type::Ptr, Type::Ptr].map(AbiType::Scalar);
        let gives_status = signature.result.is_none_or(|ty| ty.operand_type().is_integer());
        if !parameters.starts_with(&signature.params) || !gives_status {
            return Err(Error::input(format!("error: '{name}' does not have the type of a main")));
        }
        Ok(index)
    }
}

fn supplied(name: &str) -> Option<Definition> {
    let host = HostCall::ALL.into_iter().find(|call| call.declaration().0 == name);
    let libcall = || Libcall::ALL.iter().position(|row| row.0 == name).map(Definition::Libcall);
    host.map(Definition::Host).or_else(libcall)
}

/// The routine in row `index` of [`Libcall::ALL`], if a call of this type suits it.
pub(super) fn libcall(index: usize, (declarations, signature): Typed) -> Result<Libcall, Stop> {
    match Libcall::ALL[index] {
        (_, call) if call.suits(declarations, signature) => Ok(call),
        (name, _) => Err(FaultKind::BadCall.because(format!("'{name}' is called as another type"))),
    }
}

fn undefined(name: &str) -> Error {
    Error::input(format!("error: undefined reference to '{name}'"))
}
