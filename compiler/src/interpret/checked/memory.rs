//! Objects, their lives, and the checks on every access to them.

use std::ops::Range;

use super::value::{Cause, Cell, Value};
use crate::interpret::link::{Definition, HostCall, Program};
use crate::interpret::outcome::Stop;
use crate::interpret::{Ending, FaultKind, Global};
use crate::ir::{Libcall, Type};

/// A place in the table of objects, and how many objects had that place before. No two objects
/// ever have the same one, so a dangling pointer is always recognized.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct ObjectId(u32);

const INDEX_BITS: u32 = 24;
/// The cells of a dead object are kept for the next one if there are at most this many.
const KEPT_CELLS: usize = 256;

impl ObjectId {
    pub(super) const NONE: ObjectId = ObjectId(u32::MAX);

    #[inline]
    fn index(self) -> usize {
        (self.0 % (1 << INDEX_BITS)) as usize
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Kind {
    /// Data or code, which lives for the whole run.
    Static(Definition),
    Slot,
    Alloca,
    Heap,
    /// An argument of `main`, an unnamed one, or the copy of one that `vaarg` gives.
    Argument,
    /// What a `va_list` points into. The offset counts arguments, which are this part of all
    /// the unnamed ones on the stack.
    List {
        first: usize,
        end: usize,
    },
    /// What `stacksave` gives, or `setjmp` keeps.
    Mark,
}

pub(super) struct Object {
    /// [`ObjectId::NONE`] while the place is empty.
    id: ObjectId,
    pub(super) kind: Kind,
    align: u32,
    writable: bool,
    pub(super) cells: Vec<Cell>,
    /// Only meaningful for data, whose place is never reused.
    accesses: std::cell::Cell<u64>,
}

impl Object {
    pub(super) fn is_function(&self) -> bool {
        matches!(
            self.kind,
            Kind::Static(Definition::Routine(_) | Definition::Host(_) | Definition::Libcall(_))
        )
    }
}

pub(super) struct Memory<'a> {
    program: &'a Program<'a>,
    /// First the program's data objects, then its routines, the host calls and the libcalls.
    objects: Vec<Object>,
    /// The next identity of each empty place.
    vacant: Vec<ObjectId>,
}

impl<'a> Memory<'a> {
    pub(super) fn load(program: &'a Program) -> Self {
        let mut memory = Memory { program, objects: Vec::new(), vacant: Vec::new() };
        for (index, object) in program.objects.iter().enumerate() {
            let data = object.data;
            let mut cells = Vec::with_capacity(data.size as usize);
            cells.extend(data.bytes.iter().copied().map(Cell::known));
            cells.resize(data.size as usize, Cell::known(0));
            memory.add_static(Definition::Object(index), data.align, data.writable, cells);
        }
        let routines = (0..program.routines.len()).map(Definition::Routine);
        let libcalls = (0..Libcall::ALL.len()).map(Definition::Libcall);
        for code in routines.chain(HostCall::ALL.map(Definition::Host)).chain(libcalls) {
            memory.add_static(code, 1, false, Vec::new());
        }
        for (index, object) in program.objects.iter().enumerate() {
            for entry in &object.data.addresses {
                let start = memory.address_of(program.definitions[object.unit][entry.symbol]);
                let cells = &mut memory.objects[index].cells[entry.offset as usize..];
                start.at(entry.addend as u64).to_cells(&mut cells[..Type::Ptr.size() as usize]);
            }
        }
        memory
    }

    fn add_static(&mut self, definition: Definition, align: u32, writable: bool, cells: Vec<Cell>) {
        let (id, kind) = (ObjectId(self.objects.len() as u32), Kind::Static(definition));
        self.objects.push(Object { id, kind, align, writable, cells, accesses: 0.into() });
    }

    #[inline]
    pub(super) fn address_of(&self, definition: Definition) -> Value {
        let (data, routines) = (self.program.objects.len(), self.program.routines.len());
        let object = &self.objects[match definition {
            Definition::Object(index) => index,
            Definition::Routine(index) => data + index,
            Definition::Host(call) => data + routines + call as usize,
            Definition::Libcall(index) => data + routines + HostCall::ALL.len() + index,
            Definition::Absent => return Value::known(0),
        }];
        Value::pointer(object.id, object.align)
    }

    /// Starts the life of an object of `size` uninitialized bytes.
    pub(super) fn create(&mut self, kind: Kind, size: u64, align: u32) -> Result<ObjectId, Stop> {
        let id = match self.vacant.pop() {
            Some(id) => id,
            None if self.objects.len() >= ObjectId::NONE.index() => {
                return Err(Ending::StackOverflow.into());
            }
            None => {
                let id = ObjectId(self.objects.len() as u32);
                let (cells, accesses) = (Vec::new(), 0.into());
                self.objects.push(Object { id, kind, align, writable: true, cells, accesses });
                id
            }
        };
        let object = &mut self.objects[id.index()];
        (object.id, object.kind, object.align) = (id, kind, align);
        object.cells.resize(size as usize, Cell::unknown(Cause::Uninitialized));
        Ok(id)
    }

    /// Ends the life of a live object. A place that has run out of identities stays empty.
    pub(super) fn destroy(&mut self, id: ObjectId) {
        let next = id.0.checked_add(1 << INDEX_BITS).map(ObjectId);
        let object = &mut self.objects[id.index()];
        object.id = ObjectId::NONE;
        object.cells.clear();
        if next.is_none() || object.cells.capacity() > KEPT_CELLS {
            object.cells = Vec::new();
        }
        self.vacant.extend(next);
    }

    #[inline]
    pub(super) fn live(&self, id: ObjectId) -> Option<&Object> {
        Some(&self.objects[id.index()]).filter(|object| object.id == id)
    }

    /// Whether an object is alive and of this kind.
    pub(super) fn is(&self, id: ObjectId, kind: Kind) -> bool {
        self.live(id).is_some_and(|object| object.kind == kind)
    }

    /// The contents of a live object.
    pub(super) fn cells_mut(&mut self, id: ObjectId) -> &mut [Cell] {
        &mut self.objects[id.index()].cells
    }

    #[inline]
    pub(super) fn read(&self, pointer: Value, size: u64) -> Result<&[Cell], Stop> {
        let (index, range) = self.locate(pointer, size, false)?;
        Ok(&self.objects[index].cells[range])
    }

    #[inline]
    pub(super) fn write(&mut self, pointer: Value, size: u64) -> Result<&mut [Cell], Stop> {
        let (index, range) = self.locate(pointer, size, true)?;
        Ok(&mut self.objects[index].cells[range])
    }

    pub(super) fn copy(&mut self, to: Value, from: Value, size: u64) -> Result<(), Stop> {
        if size == 0 {
            return Ok(());
        }
        let (source, from) = self.locate(from, size, false)?;
        let (destination, to) = self.locate(to, size, true)?;
        if let Ok([source, destination]) = self.objects.get_disjoint_mut([source, destination]) {
            destination.cells[to].copy_from_slice(&source.cells[from]);
        } else if to != from && to.start < from.end && from.start < to.end {
            let (name, from, to) = (self.describe(&self.objects[source]), from.start, to.start);
            let reason = format!("a copy of {size} bytes from offset {from} to {to} of {name}");
            return Err(FaultKind::OverlappingCopy.because(reason));
        } else {
            self.objects[source].cells.copy_within(from, to.start);
        }
        Ok(())
    }

    pub(super) fn fill(&mut self, to: Value, cell: Cell, size: u64) -> Result<(), Stop> {
        if size != 0 {
            self.write(to, size)?.fill(cell);
        }
        Ok(())
    }

    /// The index of the program's data object that a pointer points into.
    pub(super) fn data_index(&self, pointer: Value) -> Option<usize> {
        pointer.object().map(ObjectId::index).filter(|&index| index < self.program.objects.len())
    }

    pub(super) fn globals(&self) -> Vec<Global> {
        let pairs = self.program.objects.iter().zip(&self.objects);
        let globals = pairs.map(|(data, Object { cells, accesses, .. })| {
            let bytes = cells.iter().map(|cell| cell.bits & !cell.unknown).collect();
            let mask = cells.iter().map(|cell| !cell.unknown).collect();
            Global { accesses: accesses.get(), ..data.at_end(bytes, mask) }
        });
        globals.collect()
    }

    #[inline]
    fn locate(
        &self,
        pointer: Value,
        size: u64,
        write: bool,
    ) -> Result<(usize, Range<usize>), Stop> {
        if let Some(id) = pointer.object()
            && let Some(object) = self.live(id)
            && let Some(end) = pointer.bits.checked_add(size)
            && end <= object.cells.len() as u64
            && (object.writable || !write)
        {
            object.accesses.set(object.accesses.get() + 1);
            return Ok((id.index(), pointer.bits as usize..end as usize));
        }
        Err(self.refusal(pointer, size, write))
    }

    #[cold]
    fn refusal(&self, pointer: Value, size: u64, write: bool) -> Stop {
        let access = format!("a {size}-byte {}", if write { "write" } else { "read" });
        let offset = pointer.bits as i64;
        match pointer.object().map(|id| self.live(id)) {
            None if pointer.unknown != 0 => {
                pointer.cause.decides(&format!("the address of {access}"))
            }
            None => FaultKind::OutOfBounds
                .because(format!("{access} at address {offset:#x}, which is in no object")),
            Some(None) => {
                FaultKind::Dangling.because(format!("{access} of an object that has ended"))
            }
            Some(Some(object)) => {
                let (name, length) = (self.describe(object), object.cells.len() as u64);
                if pointer.bits.saturating_add(size) <= length {
                    return FaultKind::ReadOnly.because(format!("{access} to {name}"));
                }
                let reason =
                    format!("{access} at offset {offset} of {name}, which has {length} bytes");
                FaultKind::OutOfBounds.because(reason)
            }
        }
    }

    fn describe(&self, object: &Object) -> String {
        let text = match object.kind {
            Kind::Static(Definition::Object(index)) => {
                return format!("'{}'", self.program.objects[index].symbol.name);
            }
            Kind::Static(_) => "a function",
            Kind::Slot => "a stack slot",
            Kind::Alloca => "an alloca block",
            Kind::Heap => "a heap block",
            Kind::Argument => "an argument",
            Kind::List { .. } => "the state of a va_list",
            Kind::Mark => "a stack mark",
        };
        text.into()
    }
}
