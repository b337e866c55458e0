//! Everything that goes to standard error, and the failures that end a run.

use std::io::{self, IsTerminal, Write};
use std::path::Path;
use std::process::ExitCode;

use plumb_compiler::{Diagnostic, Error, ErrorKind};

/// gcc's exit status for a fault of its own.
const INTERNAL_ERROR: u8 = 4;

/// Why the driver gives up.
#[derive(Debug)]
pub(crate) struct Failure {
    message: Message,
    internal: bool,
}

#[derive(Debug)]
enum Message {
    /// The user has already been told.
    Shown,
    /// To be printed after `plumbcc: error: `.
    Plain(String),
    /// A whole diagnostic with a position.
    Complete(String),
}

impl Failure {
    pub(crate) fn new(message: impl Into<String>) -> Failure {
        Failure { message: Message::Plain(message.into()), internal: false }
    }

    pub(crate) fn internal(message: &str) -> Failure {
        Failure { internal: true, ..Failure::new(format!("internal error: {message}")) }
    }

    pub(crate) fn shown() -> Failure {
        Failure { message: Message::Shown, internal: false }
    }

    /// `action` is a verb, such as `read`.
    pub(crate) fn io(action: &str, path: &Path, error: &io::Error) -> Failure {
        let reason = error.to_string();
        let reason = reason.split(" (os error").next().unwrap_or_default();
        Failure::new(format!("cannot {action} '{}': {reason}", path.display()))
    }
}

impl From<Error> for Failure {
    fn from(error: Error) -> Failure {
        let text = error.to_string();
        let message = match text.strip_prefix("error: ") {
            Some(rest) => Message::Plain(rest.into()),
            None => Message::Complete(text),
        };
        Failure { message, internal: error.kind() != ErrorKind::Input }
    }
}

/// Standard error.
#[derive(Clone, Copy)]
pub(crate) struct Console {
    coloured: bool,
}

impl Console {
    /// Without a `choice`, there is colour on a terminal that can show it, unless `NO_COLOR` is set.
    pub(crate) fn new(choice: Option<bool>) -> Console {
        let wanted = || {
            io::stderr().is_terminal()
                && std::env::var_os("TERM").is_some_and(|name| name != "dumb")
                && std::env::var_os("NO_COLOR").is_none_or(|value| value.is_empty())
        };
        Console { coloured: choice.unwrap_or_else(wanted) }
    }

    /// Writes lines at once, so that those of a parallel build do not mix.
    pub(crate) fn say(self, text: &str) {
        let text = format!("{}\n", text.trim_end_matches('\n'));
        // There is nowhere left to complain about a closed standard error.
        let _ = io::stderr().write_all(text.as_bytes());
    }

    pub(crate) fn show(self, diagnostic: &Diagnostic) {
        match self.coloured {
            true => self.say(&diagnostic.coloured().to_string()),
            false => self.say(&diagnostic.to_string()),
        }
    }

    pub(crate) fn warn(self, message: &str) {
        self.say_labelled("warning", "\x1b[1;35m", message);
    }

    /// Tells the user what has not been told yet, and returns the failure as one that has.
    pub(crate) fn report(self, failure: Failure) -> Failure {
        match &failure.message {
            Message::Shown => {}
            Message::Plain(message) => self.say_labelled("error", "\x1b[1;31m", message),
            Message::Complete(text) if self.coloured => {
                self.say(&text.replacen("error:", "\x1b[1;31merror:\x1b[0m", 1));
            }
            Message::Complete(text) => self.say(text),
        }
        Failure { message: Message::Shown, ..failure }
    }

    /// Reports the failure, and gives its exit status.
    pub(crate) fn fail(self, failure: Failure) -> ExitCode {
        if self.report(failure).internal { INTERNAL_ERROR.into() } else { ExitCode::FAILURE }
    }

    fn say_labelled(self, label: &str, colour: &str, message: &str) {
        let (colour, reset) = if self.coloured { (colour, "\x1b[0m") } else { ("", "") };
        self.say(&format!("plumbcc: {colour}{label}:{reset} {message}"));
    }
}
