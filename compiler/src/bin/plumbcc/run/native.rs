//! Loads compiled code into this process and calls it.
//!
//! From the call of `main` on, the process belongs to the user's program, which is as free to
//! corrupt it as it would be in an executable of its own. Rust code then runs only to serve it.

#![expect(unsafe_code, reason = "memory is made executable, and C is called")]

use std::convert::Infallible;
use std::ffi::{CStr, CString, c_char, c_int, c_void};
use std::os::unix::ffi::OsStrExt;
use std::path::{Path, PathBuf};
use std::{io, ptr};

use plumb_compiler::{Image, Object, Permission, Segment};

use super::thread_local;
use crate::console::Failure;

/// Addresses set aside for the image, which cost no memory. No target's code reaches further.
const RESERVED: u64 = 1 << 32;
/// The largest page size in common use, to which the image's segments are aligned.
const PAGE_SIZE: u64 = 1 << 16;

type Main = unsafe extern "C" fn(c_int, *mut *mut c_char, *mut *mut c_char) -> c_int;

unsafe extern "C" {
    static mut environ: *mut *mut c_char;
    fn at_quick_exit(function: extern "C" fn()) -> c_int;
    fn __cxa_atexit(function: *const c_void, argument: *mut c_void, owner: *mut c_void) -> c_int;
    fn __clear_cache(start: *mut c_void, end: *mut c_void);
}

/// Returns only if the program cannot be started.
pub(super) fn run(
    objects: &[&Object],
    libraries: &[PathBuf],
    arguments: Vec<Vec<u8>>,
) -> Result<Infallible, Failure> {
    load_library("libm.so.6".as_ref())?;
    libraries.iter().try_for_each(|library| load_library(library))?;
    let base = reserve()?;
    let image = Image::link(objects, base, address_of)?;
    let main = image.address_of("main").ok_or_else(|| Failure::new("no 'main' is defined"))?;
    for segment in image.segments() {
        if segment.address + segment.size > base + RESERVED {
            return Err(Failure::new("the program's code and data take more than 4 GiB"));
        }
        // SAFETY: the image starts at `base`, so the segment lies in the reservation, which nothing
        // else uses. Segments do not share pages.
        unsafe { map(segment) }.map_err(no_memory)?;
    }
    let count = arguments.len() as c_int;
    let strings = arguments.into_iter().map(|it| CString::new(it).unwrap_or_default().into_raw());
    let vector = strings.chain([ptr::null_mut()]).collect::<Vec<_>>().leak();
    // SAFETY: `main`, like each constructor and destructor, is a function for this machine, in executable memory that is
    // never unmapped, and C lets it take these three arguments or fewer. They are leaked, so they
    // outlive it. There is no other thread to race with over the signals or `environ`.
    unsafe {
        // Rust's runtime has changed what these signals do.
        for signal in [libc::SIGPIPE, libc::SIGSEGV, libc::SIGBUS] {
            libc::signal(signal, libc::SIG_DFL);
        }
        for &destructor in image.destructors().iter().rev() {
            __cxa_atexit(destructor as *const c_void, ptr::null_mut(), ptr::null_mut());
        }
        let mut call = |function: u64| {
            let function = std::mem::transmute::<*const c_void, Main>(function as *const c_void);
            function(count, vector.as_mut_ptr(), environ)
        };
        image.constructors().iter().for_each(|&constructor| _ = call(constructor));
        libc::exit(call(main))
    }
}

fn no_memory(error: io::Error) -> Failure {
    Failure::new(format!("cannot map the program into memory: {error}"))
}

fn load_library(path: &Path) -> Result<(), Failure> {
    let name = CString::new(path.as_os_str().as_bytes()).unwrap_or_default();
    // SAFETY: the name ends in NUL. The library's initializers are code that the user asked to run.
    // After a failure `dlerror` gives a string, which is copied before the next call.
    unsafe {
        if libc::dlopen(name.as_ptr(), libc::RTLD_NOW | libc::RTLD_GLOBAL).is_null() {
            return Err(Failure::new(CStr::from_ptr(libc::dlerror()).to_string_lossy()));
        }
    }
    Ok(())
}

/// A function or variable of the libraries in this process.
fn address_of(name: &str) -> Option<u64> {
    let address = match name {
        "__tls_get_addr" => thread_local::address as *const c_void,
        // glibc links these into each executable, and does not export them.
        "atexit" => libc::atexit as *const c_void,
        "at_quick_exit" => at_quick_exit as *const c_void,
        "pthread_atfork" => libc::pthread_atfork as *const c_void,
        _ => {
            let name = CString::new(name).ok()?;
            // SAFETY: the name ends in NUL, and the lookup has no other effect.
            unsafe { libc::dlsym(libc::RTLD_DEFAULT, name.as_ptr()) }
        }
    };
    (!address.is_null()).then_some(address as u64)
}

/// The aligned start of [`RESERVED`] inaccessible bytes.
fn reserve() -> Result<u64, Failure> {
    let flags = libc::MAP_PRIVATE | libc::MAP_ANONYMOUS | libc::MAP_NORESERVE;
    let size = (RESERVED + PAGE_SIZE) as usize;
    // SAFETY: a new mapping at an address of the kernel's choice disturbs nothing.
    let start = unsafe { libc::mmap(ptr::null_mut(), size, libc::PROT_NONE, flags, -1, 0) };
    if start == libc::MAP_FAILED {
        return Err(no_memory(io::Error::last_os_error()));
    }
    Ok((start as u64).next_multiple_of(PAGE_SIZE))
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
