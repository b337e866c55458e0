//! Turns a panic into a value, without the message that would flood a hunt's terminal.

use std::cell::{Cell, RefCell};
use std::panic::{self, AssertUnwindSafe};
use std::sync::Once;

#[derive(Clone, Debug, Default)]
pub(crate) struct Panic {
    /// `file:line`, which tells one bug from another better than a message with values in it.
    pub(crate) location: String,
    pub(crate) message: String,
}

thread_local! {
    static GUARDED: Cell<bool> = const { Cell::new(false) };
    static LATEST: RefCell<Panic> = RefCell::default();
}

/// Whatever `work` was changing when it panicked is in an unknown state, and must be thrown away.
pub(crate) fn catch<T>(work: impl FnOnce() -> T) -> Result<T, Panic> {
    static INSTALL: Once = Once::new();
    INSTALL.call_once(install_hook);
    let was_guarded = GUARDED.replace(true);
    let result = panic::catch_unwind(AssertUnwindSafe(work));
    GUARDED.set(was_guarded);
    result.map_err(|payload| {
        let text = payload.downcast_ref::<String>().map(String::as_str);
        let text = text.or_else(|| payload.downcast_ref::<&str>().copied());
        Panic { message: text.unwrap_or("no message").to_owned(), ..LATEST.take() }
    })
}

/// Panics outside [`catch`] go to the hook that was there before. So do all of them when the user
/// has set `RUST_BACKTRACE=full`.
fn install_hook() {
    let previous = panic::take_hook();
    let wants_backtraces = std::env::var_os("RUST_BACKTRACE").is_some_and(|value| value == "full");
    panic::set_hook(Box::new(move |info| {
        if let Some(place) = info.location() {
            let location = format!("{}:{}", place.file(), place.line());
            LATEST.set(Panic { location, message: String::new() });
        }
        if !GUARDED.get() || wants_backtraces {
            previous(info);
        }
    }));
}
