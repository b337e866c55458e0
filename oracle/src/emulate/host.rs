//! The few calls through which a guest reaches the host (`guest/src/host.h`).
//!
//! Each is a return instruction in a page of their own. The block hook sees control arrive there and
//! does the work first, so emulation is never stopped and restarted for a call.

use unicorn_engine::Prot;

use super::memory::{self, HOST};
use super::{Checked, Engine, calls};
use crate::outcome::{Ending, Fault, MAX_OUTPUT};

#[derive(Clone, Copy)]
enum Call {
    /// Where `main`, constructors and destructors return to.
    Finish,
    Write,
    Exit,
    Abort,
    Allocate,
    Free,
    NextDestructor,
    SetJump,
    LongJump,
}

const CALLS: [(Call, &str); 9] = [
    (Call::Finish, ""),
    (Call::Write, "__plumb_write"),
    (Call::Exit, "__plumb_exit"),
    (Call::Abort, "__plumb_abort"),
    (Call::Allocate, "__plumb_allocate"),
    (Call::Free, "__plumb_free"),
    (Call::NextDestructor, "__plumb_next_destructor"),
    (Call::SetJump, "setjmp"),
    (Call::LongJump, "longjmp"),
];
const SPACING: u64 = 16;
pub(super) const FINISH: u64 = HOST.start;

/// The address of the host's function called `name`.
pub(crate) fn host_address(name: &str) -> Option<u64> {
    let index = CALLS.iter().position(|&(_, known)| known == name)?;
    Some(HOST.start + index as u64 * SPACING)
}

pub(super) fn install(engine: &mut Engine, return_instruction: &[u8]) {
    for index in 0..CALLS.len() as u64 {
        engine.mem_write(HOST.start + index * SPACING, return_instruction).checked();
    }
}

/// Serves the call at `address`, in the host's page. An error ends the run.
pub(super) fn serve(engine: &mut Engine, address: u64) -> Result<(), Ending> {
    let offset = address - HOST.start;
    let call = CALLS.get((offset / SPACING) as usize).filter(|_| offset.is_multiple_of(SPACING));
    let &(call, _) = call.ok_or_else(|| Fault::WildJump.at(address))?;
    let cpu = &engine.get_data().cpu;
    let result = cpu.result();
    let [first, second] = cpu.arguments.map(|id| engine.reg_read(id).checked());
    match call {
        Call::Finish => {
            engine.get_data_mut().run.has_returned = true;
            Err(Ending::Exited(engine.reg_read(result).checked() as u8))
        }
        Call::Exit => Err(Ending::Exited(first as u8)),
        Call::Abort => Err(Ending::Aborted),
        Call::Write => write(engine, first, second),
        Call::Allocate => {
            let block = engine.get_data_mut().run.memory.allocate(first).unwrap_or(0..0);
            engine.reg_write(result, block.start).checked();
            memory::write_junk(engine, block);
            Ok(())
        }
        Call::Free if first == 0 || engine.get_data_mut().run.memory.free(first) => Ok(()),
        Call::Free => Err(Fault::WildFree.at(first)),
        Call::NextDestructor => {
            let next = engine.get_data_mut().run.destructors.pop();
            engine.reg_write(result, next.unwrap_or(0)).checked();
            Ok(())
        }
        Call::SetJump => calls::set_jump(engine, first),
        Call::LongJump => calls::long_jump(engine, first, second as i32),
    }
}

fn write(engine: &mut Engine, address: u64, count: u64) -> Result<(), Ending> {
    let run = &engine.get_data().run;
    if count == 0 {
        return Ok(());
    }
    if count > (MAX_OUTPUT - run.output.len()) as u64 {
        return Err(Ending::Exceeded("output"));
    }
    let readable = |address| run.memory.permissions(address) & Prot::READ == Prot::READ;
    let bytes = engine.mem_read_as_vec(address, count as usize).ok();
    let bytes = bytes.filter(|_| readable(address) && readable(address + count - 1));
    engine.get_data_mut().run.output.extend(bytes.ok_or_else(|| Fault::WildLoad.at(address))?);
    Ok(())
}
