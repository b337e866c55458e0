//! Prints a diagnostic in the format that editors and build tools expect from gcc.

use std::fmt::{self, Display, Formatter};

use super::{Diagnostic, Location, Severity};

const BOLD: &str = "\x1b[1m";
const RESET: &str = "\x1b[0m";

impl Severity {
    fn label_and_colour(self) -> (&'static str, &'static str) {
        match self {
            Severity::Note => ("note", "\x1b[1;36m"),
            Severity::Warning => ("warning", "\x1b[1;35m"),
            Severity::Error => ("error", "\x1b[1;31m"),
        }
    }
}

impl Diagnostic {
    /// Displays like the diagnostic itself, with the escape sequences that colour it on a terminal.
    pub fn coloured(&self) -> impl Display {
        Rendering { diagnostic: self, coloured: true }
    }
}

impl Display for Diagnostic {
    fn fmt(&self, out: &mut Formatter<'_>) -> fmt::Result {
        Rendering { diagnostic: self, coloured: false }.fmt(out)
    }
}

struct Rendering<'a> {
    diagnostic: &'a Diagnostic,
    coloured: bool,
}

impl Display for Rendering<'_> {
    fn fmt(&self, out: &mut Formatter<'_>) -> fmt::Result {
        if let Some(location) = &self.diagnostic.location {
            write_include_chain(out, location)?;
        }
        self.write_message(out, self.diagnostic)?;
        for note in &self.diagnostic.notes {
            writeln!(out)?;
            self.write_message(out, note)?;
        }
        Ok(())
    }
}

impl Rendering<'_> {
    fn write_message(&self, out: &mut Formatter<'_>, diagnostic: &Diagnostic) -> fmt::Result {
        let (label, colour) = diagnostic.severity.label_and_colour();
        let (bold, colour, reset) =
            if self.coloured { (BOLD, colour, RESET) } else { ("", "", "") };
        if let Some(Location { file, line, column, .. }) = &diagnostic.location {
            write!(out, "{bold}{file}:{line}:{column}:{reset} ")?;
        }
        write!(out, "{colour}{label}:{reset} {}", diagnostic.message)?;
        if let Some(flag) = diagnostic.flag {
            let promotion = if diagnostic.severity == Severity::Error { "error=" } else { "" };
            write!(out, " [{colour}-W{promotion}{flag}{reset}]")?;
        }
        if let Some(Location { line, excerpt, caret, .. }) = &diagnostic.location {
            let margin = line.to_string().len().max(5);
            write!(
                out,
                "\n{line:margin$} | {excerpt}\n{:margin$} | {:caret$}{colour}^{reset}",
                "", ""
            )?;
        }
        Ok(())
    }
}

fn write_include_chain(out: &mut Formatter<'_>, location: &Location) -> fmt::Result {
    for (index, (file, line)) in location.included_from.iter().enumerate() {
        let lead = if index == 0 { "In file included" } else { "" };
        let end = if index + 1 == location.included_from.len() { ':' } else { ',' };
        writeln!(out, "{lead:16} from {file}:{line}{end}")?;
    }
    Ok(())
}
