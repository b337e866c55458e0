//! Programs in the memory of this process, compiled or interpreted.
//!
//! An interpreted program has a compiled [`shell`]: all its data, and a stub for each function. So
//! the C library can call it, threads work, and pointers are real. The stubs hand over to the
//! [`runtime`], which runs the tap.

#![expect(unsafe_code, reason = "memory is made executable, and C is called")]

mod outline;
mod process;
mod runtime;
mod shell;
mod sketch;

use std::ffi::c_void;
use std::{io, ptr};

use crate::error::Error;
use crate::ir::Module;
use crate::output::{Image, Object, Permission, Segment};
use crate::target::Target;

/// Addresses set aside for an image, which cost no memory. No target's code reaches further.
const RESERVED: u64 = 1 << 32;
/// The largest page size in common use, to which an image's segments are aligned.
const PAGE_SIZE: u64 = 1 << 16;

unsafe extern "C" {
    fn __clear_cache(start: *mut c_void, end: *mut c_void);
}

/// A program whose code and data are in this process until it is dropped.
///
/// Its [`image`](Self::image) has the addresses of its functions, which follow the C calling
/// convention. Nothing has been run, not even the constructors.
#[derive(Debug)]
pub struct Jit {
    image: Image,
    _memory: Reservation,
}

impl Jit {
    /// Links units for [this machine](Target::host) as [`Image::link`] does, and maps them.
    pub fn load(
        objects: &[&Object],
        resolve_external: impl Fn(&str) -> Option<u64>,
    ) -> Result<Jit, Error> {
        objects.iter().try_for_each(|object| require_host(object.target))?;
        let memory = Reservation::new()?;
        let base = memory.start.next_multiple_of(PAGE_SIZE);
        let image = Image::link(objects, base, resolve_external)?;
        for segment in image.segments() {
            if segment.address + segment.size > base + RESERVED {
                return Err(Error::input(
                    "error: the program's code and data take more than 4 GiB",
                ));
            }
            // SAFETY: the image starts at `base`, so the segment lies in the reservation, which
            // nothing else uses. Segments do not share pages.
            unsafe { map(segment) }.map_err(no_memory)?;
        }
        Ok(Jit { image, _memory: memory })
    }

    /// Like [`load`](Self::load), for IR that was recorded for `target`, which must be this machine.
    /// Its functions are run by the interpreter tap, over real memory and with nothing checked. Where
    /// compiled code would trap, a message is printed and the process aborts. The IR is never freed.
    pub fn interpret(
        modules: Vec<Module>,
        target: Target,
        resolve_external: impl Fn(&str) -> Option<u64>,
    ) -> Result<Jit, Error> {
        require_host(target)?;
        runtime::start(modules, target, &resolve_external)
    }

    /// Where everything is.
    pub fn image(&self) -> &Image {
        &self.image
    }
}

fn require_host(target: Target) -> Result<(), Error> {
    if Target::host() == Some(target) {
        return Ok(());
    }
    Err(Error::input(format!("error: this machine cannot run code for {}", target.name())))
}

fn no_memory(error: io::Error) -> Error {
    Error::input(format!("error: cannot map the program into memory: {error}"))
}

/// Inaccessible addresses, enough for [`RESERVED`] bytes from a multiple of [`PAGE_SIZE`].
#[derive(Debug)]
struct Reservation {
    start: u64,
}

impl Reservation {
    const SIZE: usize = (RESERVED + PAGE_SIZE) as usize;

    fn new() -> Result<Reservation, Error> {
        let flags = libc::MAP_PRIVATE | libc::MAP_ANONYMOUS | libc::MAP_NORESERVE;
        // SAFETY: a new mapping at an address of the kernel's choice disturbs nothing.
        let start =
            unsafe { libc::mmap(ptr::null_mut(), Self::SIZE, libc::PROT_NONE, flags, -1, 0) };
        if start == libc::MAP_FAILED {
            return Err(no_memory(io::Error::last_os_error()));
        }
        Ok(Reservation { start: start as u64 })
    }
}

impl Drop for Reservation {
    fn drop(&mut self) {
        // SAFETY: the mapping is ours. Whoever calls into it answers for having stopped.
        unsafe { libc::munmap(self.start as *mut c_void, Self::SIZE) };
    }
}

/// Fills a segment's pages and gives them their permission. They are never writable and executable.
///
/// # Safety
///
/// The pages must be mapped, zero, and used by nothing else.
unsafe fn map(segment: &Segment) -> io::Result<()> {
    let (start, size) = (segment.address as *mut c_void, segment.size as usize);
    let protect = |protection| {
        // SAFETY: the caller vouches for the pages.
        let status = unsafe { libc::mprotect(start, size, libc::PROT_READ | protection) };
        if status == 0 { Ok(()) } else { Err(io::Error::last_os_error()) }
    };
    protect(libc::PROT_WRITE)?;
    // SAFETY: the pages are now writable, and a segment has no more bytes than its size.
    unsafe { ptr::copy_nonoverlapping(segment.bytes.as_ptr(), start.cast(), segment.bytes.len()) };
    match segment.permission {
        Permission::Write => Ok(()),
        Permission::Read => protect(libc::PROT_NONE),
        Permission::Execute => {
            // SAFETY: the range is mapped. Only x86 sees new instructions without this.
            unsafe { __clear_cache(start, start.add(size)) };
            protect(libc::PROT_EXEC)
        }
    }
}
