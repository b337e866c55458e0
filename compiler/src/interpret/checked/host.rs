//! What the host gives to the guest: the arguments of `main`, and the host calls.

use super::call::check_signature;
use super::machine::Machine;
use super::memory::Kind;
use super::value::{Cell, Value};
use crate::interpret::link::{Definition, HostCall, MAX_REGION, Typed};
use crate::interpret::outcome::Stop;
use crate::interpret::{Ending, FaultKind, bulk_fuel, spend};
use crate::ir::{AbiType, SignatureData, Type, VReg};

const HEAP_ALIGN: u32 = 16;

impl Machine<'_> {
    /// Makes `argc`, `argv` and an empty `envp`.
    pub(super) fn main_arguments(&mut self) -> Result<[Value; 3], Stop> {
        let (texts, step) = (&self.settings.arguments, Type::Ptr.size());
        let count = texts.len() as u64;
        let list = self.memory.create(Kind::Argument, (count + 1) * u64::from(step), step)?;
        self.memory.cells_mut(list).fill(Cell::known(0));
        for (index, text) in texts.iter().enumerate() {
            let object = self.memory.create(Kind::Argument, text.len() as u64 + 1, 1)?;
            for (cell, &byte) in
                self.memory.cells_mut(object).iter_mut().zip(text.iter().chain(&[0]))
            {
                *cell = Cell::known(byte);
            }
            let entry = &mut self.memory.cells_mut(list)[index * step as usize..][..step as usize];
            Value::pointer(object, 1).to_cells(entry);
        }
        let list = Value::pointer(list, step);
        Ok([Value::known(count), list, list.at(count * u64::from(step))])
    }

    /// Makes a host call with the arguments that are in transit.
    pub(super) fn call_host(
        &mut self,
        call: HostCall,
        typed: Typed,
        dst: Option<VReg>,
    ) -> Result<(), Stop> {
        let (name, params, result) = call.declaration();
        let params = params.iter().copied().map(AbiType::Scalar).collect();
        let own =
            SignatureData { params, result: result.map(AbiType::Scalar), ..Default::default() };
        check_signature(name, typed, (typed.0, &own))?;
        let argument = |index| self.in_transit.get(index).copied().unwrap_or(Value::known(0));
        let [first, second, third] = [0_usize, 1, 2].map(argument);
        let mut result = first;
        match call {
            HostCall::Write => {
                self.write_output(first, second.require("the size of the output")?)?
            }
            HostCall::Exit => {
                return Err(Ending::Exit(first.require("the exit status")? as i32).into());
            }
            HostCall::Abort => return Err(Ending::Abort.into()),
            HostCall::Allocate => {
                result = self.allocate(first.require("the size of an allocation")?)?
            }
            HostCall::Free => self.free(first)?,
            HostCall::Copy => self.copy(first, second, third)?,
            HostCall::Fill => self.fill(first, second, third)?,
            HostCall::NextDestructor => {
                let next = self.program.next_destructor();
                result =
                    self.memory.address_of(next.map_or(Definition::Absent, Definition::Routine));
            }
            HostCall::SetJump => result = self.set_jump(first, dst).map(|()| Value::known(0))?,
            HostCall::LongJump => return self.long_jump(first, second),
        }
        dst.inspect(|&dst| self.set(dst, result));
        Ok(())
    }

    fn write_output(&mut self, bytes: Value, size: u64) -> Result<(), Stop> {
        if size == 0 {
            return Ok(());
        }
        let cells = self.memory.read(bytes, size)?;
        if let Some(cell) = cells.iter().find(|cell| cell.unknown != 0) {
            return Err(cell.cause().decides("the output"));
        }
        self.record.write(&cells.iter().map(|cell| cell.bits).collect::<Vec<_>>())?;
        spend(&mut self.fuel, bulk_fuel(size))
    }

    fn allocate(&mut self, size: u64) -> Result<Value, Stop> {
        let in_use = self.heap_in_use.saturating_add(size);
        if in_use > self.settings.heap_limit.min(MAX_REGION) {
            return Ok(Value::known(0));
        }
        self.heap_in_use = in_use;
        Ok(Value::pointer(self.create(Kind::Heap, size, HEAP_ALIGN)?, HEAP_ALIGN))
    }

    fn free(&mut self, block: Value) -> Result<(), Stop> {
        let reason = match block.start_of_object("what is freed")? {
            None if block.unknown == 0 && block.bits == 0 => return Ok(()),
            Some(id) if self.memory.is(id, Kind::Heap) => {
                self.heap_in_use -= self.memory.cells_mut(id).len() as u64;
                self.memory.destroy(id);
                return Ok(());
            }
            Some(id) if self.memory.live(id).is_none() => "what is freed has already ended",
            _ => "what is freed is not the start of an allocated block",
        };
        Err(FaultKind::BadFree.because(reason))
    }
}
