//! Gives each thread its own copies of the thread-local variables of a program that runs from memory.

#![expect(unsafe_code, reason = "C calls this, with pointers into its image")]

use std::alloc::{self, Layout};
use std::cell::RefCell;
use std::collections::BTreeMap;
use std::mem::ManuallyDrop;

/// How an image describes a variable.
#[repr(C)]
pub(super) struct Variable {
    first_value: *const u8,
    size: usize,
    align: usize,
}

thread_local! {
    /// By the address of the first value. They are never freed, because the program's own destructors
    /// may run after those of Rust.
    static COPIES: ManuallyDrop<RefCell<BTreeMap<*const u8, *mut u8>>> =
        const { ManuallyDrop::new(RefCell::new(BTreeMap::new())) };
}

/// The program's `__tls_get_addr`.
///
/// # Safety
///
/// `variable` must be a description in a loaded image.
pub(super) unsafe extern "C" fn address(variable: &Variable) -> *mut u8 {
    let new_copy = || {
        let layout = Layout::from_size_align(variable.size.max(1), variable.align)
            .expect("the compiler limits sizes and alignments");
        // SAFETY: the layout is not empty, and the first value has that many bytes in the image.
        unsafe {
            let copy = alloc::alloc(layout);
            if copy.is_null() {
                alloc::handle_alloc_error(layout);
            }
            copy.copy_from_nonoverlapping(variable.first_value, variable.size);
            copy
        }
    };
    COPIES.with(|copies| *copies.borrow_mut().entry(variable.first_value).or_insert_with(new_copy))
}
