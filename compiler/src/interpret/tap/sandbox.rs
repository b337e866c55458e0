//! The environment of a test program: memory of its own, and the host calls and nothing else.
//!
//! The high half of an address picks a region and the low half is an offset into it. Each region
//! is a vector that grows on demand, so a small program starts in microseconds.

use std::ops::Range;

use super::environment::{Environment, Reply};
use super::heap::Heap;
use crate::entity::Table;
use crate::interpret::link::{Definition, HostCall, MAX_REGION, Program, Typed, libcall};
use crate::interpret::outcome::{Record, Stop};
use crate::interpret::{Ending, FaultKind, Outcome, Settings, VolatileAccess, bulk_fuel};
use crate::interpret::{LIBCALL_FUEL, wide};
use crate::ir::Libcall;
use crate::ir::Symbol;

const ROUTINES: usize = 1;
const HOST_CALLS: usize = 2;
const READ_ONLY: usize = 3;
const DATA: usize = 4;
const STACK: usize = 5;
const HEAP: usize = 6;

/// The distance between the addresses of two functions.
const FUNCTION_STEP: u64 = 16;
/// What fresh stack and heap hold. Zeros would hide a lost store.
const JUNK: u8 = 0xa5;
const STACK_STEP: usize = 4096;

const fn address(region: usize, offset: u64) -> u64 {
    ((region as u64) << 32) + offset
}

const fn split(address: u64) -> (usize, usize) {
    ((address >> 32) as usize, address as u32 as usize)
}

/// Which function of `region` has this address.
fn function_index(region: usize, at: u64) -> Option<usize> {
    let (found, offset) = split(at);
    (found == region && at.is_multiple_of(FUNCTION_STEP)).then_some(offset / FUNCTION_STEP as usize)
}

pub(super) struct Sandbox<'a> {
    regions: [Vec<u8>; HEAP + 1],
    program: &'a Program<'a>,
    settings: &'a Settings,
    /// Beside [`Program::objects`].
    object_addresses: Vec<u64>,
    /// The address and index of each data object, in ascending order.
    by_address: Vec<(u64, usize)>,
    heap: Heap,
    record: Record<'a>,
}

impl<'a> Sandbox<'a> {
    pub(super) fn load(program: &'a Program, settings: &'a Settings) -> Self {
        let mut sandbox = Sandbox {
            regions: Default::default(),
            program,
            settings,
            object_addresses: Vec::with_capacity(program.objects.len()),
            by_address: Vec::new(),
            heap: Heap::default(),
            record: Record::new(settings),
        };
        for object in &program.objects {
            let data = object.data;
            let region = if data.writable { DATA } else { READ_ONLY };
            let start = sandbox.place(region, &data.bytes, data.size.max(1), data.align);
            sandbox.object_addresses.push(start);
        }
        for (index, object) in program.objects.iter().enumerate() {
            for entry in &object.data.addresses {
                let target = sandbox.address_of(program.definitions[object.unit][entry.symbol]);
                let bytes = target.wrapping_add_signed(entry.addend).to_le_bytes();
                let (region, offset) = split(sandbox.object_addresses[index] + entry.offset);
                sandbox.regions[region][offset..][..bytes.len()].copy_from_slice(&bytes);
            }
        }
        sandbox.by_address = sandbox.object_addresses.iter().copied().zip(0..).collect();
        sandbox.by_address.sort_unstable();
        sandbox
    }

    /// Appends `size` bytes that start with `bytes` to a region.
    fn place(&mut self, region: usize, bytes: &[u8], size: u64, align: u32) -> u64 {
        let memory = &mut self.regions[region];
        let start = memory.len().next_multiple_of(align as usize);
        memory.resize(start + size as usize, 0);
        memory[start..][..bytes.len()].copy_from_slice(bytes);
        address(region, start as u64)
    }

    fn address_of(&self, definition: Definition) -> u64 {
        match definition {
            Definition::Routine(index) => address(ROUTINES, index as u64 * FUNCTION_STEP),
            Definition::Host(call) => address(HOST_CALLS, call as u64 * FUNCTION_STEP),
            Definition::Libcall(index) => {
                address(HOST_CALLS, (HostCall::ALL.len() + index) as u64 * FUNCTION_STEP)
            }
            Definition::Object(index) => self.object_addresses[index],
            Definition::Absent => 0,
        }
    }

    /// For each unit, the address of each symbol.
    pub(super) fn symbol_addresses(&self) -> Vec<Vec<u64>> {
        let of_unit = |definitions: &Table<Symbol, Definition>| {
            definitions.values().iter().map(|&definition| self.address_of(definition)).collect()
        };
        self.program.definitions.iter().map(of_unit).collect()
    }

    /// Makes `argc`, `argv` and an empty `envp`.
    pub(super) fn main_arguments(&mut self) -> [u64; 3] {
        let mut list = Vec::new();
        for text in &self.settings.arguments {
            list.extend(self.place(DATA, text, text.len() as u64 + 1, 1).to_le_bytes());
        }
        let size = list.len() as u64;
        let start = self.place(DATA, &list, size + 8, 8);
        [size / 8, start, start + size]
    }

    pub(super) fn finish(self, ending: Ending, function: &str, fuel: u64) -> Outcome {
        let objects = self.program.objects.iter().zip(&self.object_addresses);
        let globals = objects.map(|(object, &start)| {
            let ((region, offset), size) = (split(start), object.data.size as usize);
            object.at_end(self.regions[region][offset..][..size].to_vec(), vec![u8::MAX; size])
        });
        let globals = globals.collect();
        self.record.finish(ending, function, fuel, globals)
    }

    /// The region and offsets of an access of any size.
    fn locate(&self, at: u64, size: u64, write: bool) -> Result<(usize, Range<usize>), Stop> {
        let (region, start) = split(at);
        let end = start.saturating_add(size as usize);
        match self.regions.get(region) {
            _ if size == 0 => Ok((DATA, 0..0)),
            Some(memory) if end <= memory.len() && !(write && region == READ_ONLY) => {
                Ok((region, start..end))
            }
            _ => Err(wild(at, size, write)),
        }
    }

    fn allocate(&mut self, size: u64) -> u64 {
        let Some(offset) = self.heap.allocate(size, self.settings.heap_limit) else { return 0 };
        self.regions[HEAP].resize(self.heap.end as usize, JUNK);
        address(HEAP, offset)
    }

    fn libcall(&mut self, call: Libcall, arguments: &[u64]) -> Result<u64, Stop> {
        let ((_, from), to) = (call.operands(), call.result());
        let [a, b] = [to.is_wide().into(), arguments.len() - 1].map(|index| match from.is_wide() {
            true => self.load(arguments[index]).map(|bytes| {
                u128::from_le_bytes(bytes) & (u128::MAX >> (u128::BITS - from.bits()))
            }),
            false => Ok(wide::from_word(from, arguments[index])),
        });
        let (result, _) = wide::compute(call, a?, b?)?;
        if to.is_wide() {
            self.store(arguments[0], result.to_le_bytes())?;
        }
        Ok(result as u64)
    }

    fn free(&mut self, block: u64) -> Result<(), Stop> {
        if block == 0 || self.heap.free(block.wrapping_sub(address(HEAP, 0))) {
            return Ok(());
        }
        Err(FaultKind::BadFree.because(format!("no allocated block starts at {block:#x}")))
    }
}

#[cold]
fn wild(at: u64, size: u64, write: bool) -> Stop {
    let (kind, verb) = match write {
        true if split(at).0 == READ_ONLY => (FaultKind::ReadOnly, "write"),
        true => (FaultKind::OutOfBounds, "write"),
        false => (FaultKind::OutOfBounds, "read"),
    };
    kind.because(format!("a {size}-byte {verb} at {at:#x}"))
}

impl Environment for Sandbox<'_> {
    #[inline(always)]
    fn load<const N: usize>(&self, at: u64) -> Result<[u8; N], Stop> {
        let (region, offset) = split(at);
        let bytes = self.regions.get(region).and_then(|memory| memory.get(offset..offset + N));
        bytes.and_then(|bytes| bytes.try_into().ok()).ok_or_else(|| wild(at, N as u64, false))
    }

    #[inline(always)]
    fn store<const N: usize>(&mut self, at: u64, bytes: [u8; N]) -> Result<(), Stop> {
        let (region, offset) = split(at);
        let memory = self.regions[DATA..].get_mut(region.wrapping_sub(DATA));
        let place = memory.and_then(|memory| memory.get_mut(offset..offset + N));
        place.ok_or_else(|| wild(at, N as u64, true))?.copy_from_slice(&bytes);
        Ok(())
    }

    fn copy(&mut self, to: u64, from: u64, size: u64) -> Result<(), Stop> {
        let (source, from) = self.locate(from, size, false)?;
        let (destination, to) = self.locate(to, size, true)?;
        match self.regions.get_disjoint_mut([source, destination]) {
            Ok([source, destination]) => destination[to].copy_from_slice(&source[from]),
            Err(_) => self.regions[source].copy_within(from, to.start),
        }
        Ok(())
    }

    fn fill(&mut self, to: u64, byte: u8, size: u64) -> Result<(), Stop> {
        let (region, range) = self.locate(to, size, true)?;
        self.regions[region][range].fill(byte);
        Ok(())
    }

    fn trace(&mut self, at: u64, size: u8, write: bool) {
        let after = self.by_address.partition_point(|&(start, _)| start <= at);
        if let Some(&(start, index)) = self.by_address[..after].last()
            && at - start < self.program.objects[index].data.size
        {
            let (global, offset) = (index as u32, (at - start) as u32);
            self.record.trace(VolatileAccess { global, offset, size, write });
        }
    }

    fn stack_start(&self) -> u64 {
        address(STACK, 0)
    }

    #[inline]
    fn extend_stack(&mut self, end: u64) -> Result<(), Stop> {
        let size = end.wrapping_sub(self.stack_start());
        if size > self.settings.stack_limit.min(MAX_REGION) {
            return Err(Ending::StackOverflow.into());
        }
        if size as usize > self.regions[STACK].len() {
            self.regions[STACK].resize((size as usize).next_multiple_of(STACK_STEP), JUNK);
        }
        Ok(())
    }

    #[inline]
    fn routine_at(&self, at: u64) -> Option<usize> {
        function_index(ROUTINES, at).filter(|&index| index < self.program.routines.len())
    }

    fn call(&mut self, at: u64, typed: Typed, arguments: &[u64]) -> Result<Reply, Stop> {
        let count = HostCall::ALL.len() + Libcall::ALL.len();
        let Some(index) = function_index(HOST_CALLS, at).filter(|&index| index < count) else {
            return Err(FaultKind::BadCall.because(format!("no function is at {at:#x}")));
        };
        let arguments = &arguments[..typed.1.operand_types().count()];
        let Some(call) = HostCall::ALL.get(index) else {
            let call = libcall(index - HostCall::ALL.len(), typed)?;
            return Ok(Reply::Return {
                result: self.libcall(call, arguments)?,
                fuel: LIBCALL_FUEL,
            });
        };
        let [first, second, third] = [0, 1, 2].map(|n| arguments.get(n).copied().unwrap_or(0));
        let (result, bytes_handled) = match call {
            HostCall::Write => {
                let (region, range) = self.locate(first, second, false)?;
                self.record.write(&self.regions[region][range]).map(|()| (0, second))?
            }
            HostCall::Exit => return Err(Ending::Exit(first as i32).into()),
            HostCall::Abort => return Err(Ending::Abort.into()),
            HostCall::Allocate => match self.allocate(first) {
                0 => (0, 0),
                block => (block, first),
            },
            HostCall::Free => self.free(first).map(|()| (0, 0))?,
            HostCall::Copy => self.copy(first, second, third).map(|()| (first, third))?,
            HostCall::Fill => self.fill(first, second as u8, third).map(|()| (first, third))?,
            HostCall::NextDestructor => {
                let next = self.program.next_destructor();
                (self.address_of(next.map_or(Definition::Absent, Definition::Routine)), 0)
            }
            HostCall::SetJump => return Ok(Reply::SetJump(first)),
            HostCall::LongJump => return Ok(Reply::LongJump(first, second as i32)),
        };
        Ok(Reply::Return { result, fuel: bulk_fuel(bytes_handled) })
    }
}
