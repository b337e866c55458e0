//! The tap's environment in a real process: addresses are pointers, and nothing is checked.
//!
//! Each access is one that the program makes, which is as free to corrupt the process as it would
//! be if it were compiled. That is the safety argument for all of them.

use std::ffi::c_int;
use std::ops::Range;
use std::ptr;

use crate::interpret::{Ending, Environment, Reply, Stop, Typed};

/// It costs memory only as far as it is used.
const STACK_SIZE: usize = 256 << 20;
/// No target's functions start closer together.
const FUNCTION_ALIGN: u64 = 2;
/// In a `jmp_buf`, after the machine's eight bytes: whether the signal mask follows.
const HAS_MASK: u64 = 8;
const MASK: u64 = 16;

/// The C library's functions that the machine stands in for.
#[derive(Clone, Copy)]
pub(super) enum Jump {
    Set,
    SetWithMask,
    Long,
}

impl Jump {
    pub(super) const NAMES: [(&str, Jump); 7] = [
        ("setjmp", Jump::Set),
        ("_setjmp", Jump::Set),
        ("__sigsetjmp", Jump::SetWithMask),
        ("longjmp", Jump::Long),
        ("_longjmp", Jump::Long),
        ("siglongjmp", Jump::Long),
        ("__longjmp_chk", Jump::Long),
    ];
}

/// The addresses that mean something to the machine.
#[derive(Default)]
pub(super) struct Landmarks {
    pub(super) jumps: Vec<(u64, Jump)>,
    code_start: u64,
    /// By distance from there, the routine whose stub starts at each address.
    routines: Vec<Option<u32>>,
}

impl Landmarks {
    pub(super) fn set_stubs(&mut self, stubs: &[(u64, usize)]) {
        self.code_start = stubs.iter().map(|stub| stub.0).min().unwrap_or(0);
        for &(address, routine) in stubs {
            let index = ((address - self.code_start) / FUNCTION_ALIGN) as usize;
            self.routines.resize(self.routines.len().max(index + 1), None);
            self.routines[index] = Some(routine as u32);
        }
    }
}

pub(super) struct Process {
    landmarks: &'static Landmarks,
    stack: Range<u64>,
}

impl Process {
    pub(super) fn new(landmarks: &'static Landmarks) -> Process {
        let start = Box::leak(Box::<[u8]>::new_uninit_slice(STACK_SIZE)).as_mut_ptr() as u64;
        Process { landmarks, stack: start..start + STACK_SIZE as u64 }
    }

    fn jump(&mut self, jump: Jump, buffer: u64, second: c_int) -> Result<Reply, Stop> {
        let mask = (buffer + MASK) as *mut libc::sigset_t;
        if let Jump::Long = jump {
            if self.load(buffer + HAS_MASK)? != [0] {
                // SAFETY: the mask was saved there.
                unsafe { libc::pthread_sigmask(libc::SIG_SETMASK, mask, ptr::null_mut()) };
            }
            return Ok(Reply::LongJump(buffer, second));
        }
        let has_mask = matches!(jump, Jump::SetWithMask) && second != 0;
        self.store(buffer + HAS_MASK, [has_mask.into()])?;
        if has_mask {
            // SAFETY: a `sigjmp_buf` has room for a mask after its registers.
            unsafe { libc::pthread_sigmask(libc::SIG_BLOCK, ptr::null(), mask) };
        }
        Ok(Reply::SetJump(buffer))
    }
}

impl Environment for Process {
    #[inline(always)]
    fn load<const N: usize>(&self, address: u64) -> Result<[u8; N], Stop> {
        // SAFETY: see the module's comment.
        Ok(unsafe { (address as *const [u8; N]).read() })
    }

    #[inline(always)]
    fn store<const N: usize>(&mut self, address: u64, bytes: [u8; N]) -> Result<(), Stop> {
        // SAFETY: see the module's comment.
        unsafe { (address as *mut [u8; N]).write(bytes) };
        Ok(())
    }

    fn copy(&mut self, to: u64, from: u64, size: u64) -> Result<(), Stop> {
        // SAFETY: see the module's comment.
        unsafe { libc::memmove(to as *mut _, from as *const _, size as usize) };
        Ok(())
    }

    fn fill(&mut self, to: u64, byte: u8, size: u64) -> Result<(), Stop> {
        // SAFETY: see the module's comment.
        unsafe { libc::memset(to as *mut _, byte.into(), size as usize) };
        Ok(())
    }

    fn trace(&mut self, _: u64, _: u8, _: bool) {}

    fn stack_start(&self) -> u64 {
        self.stack.start
    }

    #[inline]
    fn extend_stack(&mut self, end: u64) -> Result<(), Stop> {
        if end <= self.stack.end { Ok(()) } else { Err(Ending::StackOverflow.into()) }
    }

    #[inline]
    fn routine_at(&self, address: u64) -> Option<usize> {
        let index = address.wrapping_sub(self.landmarks.code_start) / FUNCTION_ALIGN;
        self.landmarks.routines.get(index as usize)?.map(|routine| routine as usize)
    }

    fn call(&mut self, address: u64, _: Typed, arguments: &[u64]) -> Result<Reply, Stop> {
        let [buffer, second] = [0, 1].map(|index| arguments.get(index).copied().unwrap_or(0));
        match self.landmarks.jumps.iter().find(|jump| jump.0 == address) {
            Some(&(_, jump)) => self.jump(jump, buffer, second as c_int),
            None => Ok(Reply::Pause),
        }
    }
}
