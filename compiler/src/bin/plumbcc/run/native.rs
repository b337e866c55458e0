//! Calls a program in this process, and finds it the C library's symbols.
//!
//! From the call of `main` on, the process belongs to the user's program, which is as free to
//! corrupt it as it would be in an executable of its own. Rust code then runs only to serve it.

#![expect(unsafe_code, reason = "C is called")]

use std::convert::Infallible;
use std::ffi::{CStr, CString, c_char, c_int, c_void};
use std::os::unix::ffi::OsStrExt;
use std::path::{Path, PathBuf};
use std::ptr;

use plumb_compiler::Jit;

use super::thread_local;
use crate::console::Failure;

type Main = unsafe extern "C" fn(c_int, *mut *mut c_char, *mut *mut c_char) -> c_int;

unsafe extern "C" {
    static mut environ: *mut *mut c_char;
    fn at_quick_exit(function: extern "C" fn()) -> c_int;
    fn __cxa_atexit(function: *const c_void, argument: *mut c_void, owner: *mut c_void) -> c_int;
}

/// Makes what `libraries` define available to [`address_of`].
pub(super) fn load_libraries(libraries: &[PathBuf]) -> Result<(), Failure> {
    load_library("libm.so.6".as_ref())?;
    libraries.iter().try_for_each(|library| load_library(library))
}

/// Returns only if the program cannot be started.
pub(super) fn run(program: &Jit, arguments: Vec<Vec<u8>>) -> Result<Infallible, Failure> {
    let image = program.image();
    let main = image.address_of("main").ok_or_else(|| Failure::new("no 'main' is defined"))?;
    let count = arguments.len() as c_int;
    let strings = arguments.into_iter().map(|it| CString::new(it).unwrap_or_default().into_raw());
    let vector = strings.chain([ptr::null_mut()]).collect::<Vec<_>>().leak();
    // SAFETY: `main`, like each constructor and destructor, is a function for this machine, in
    // memory that stays mapped since this never returns, and C lets it take these three arguments or fewer. They are leaked, so they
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
pub(super) fn address_of(name: &str) -> Option<u64> {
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
