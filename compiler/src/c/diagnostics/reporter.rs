//! Collects a unit's diagnostics: decides which warnings are given, and ties each report to its source.

use super::excerpt::printable;
use super::{Diagnostic, Location, Severity, Warning, Warnings};
use crate::c::names::Names;
use crate::c::source::SourceMap;
use crate::c::token::Position;

/// After this many errors the rest are mostly echoes of the first, and reading stops.
const MAX_ERRORS: usize = 50;

/// Warnings beyond this many are not kept.
const MAX_WARNINGS: usize = 1000;

/// A longer macro back-trace loses its middle.
const MAX_BACKTRACE: usize = 8;

/// What is needed to turn a position into a [`Location`].
#[derive(Clone, Copy)]
pub(crate) struct Context<'a> {
    pub(crate) sources: &'a SourceMap,
    pub(crate) names: &'a Names,
}

/// The diagnostics of one unit.
pub(crate) struct Reporter {
    diagnostics: Vec<Diagnostic>,
    errors: usize,
    warnings: usize,
    /// Whether the last report was dropped, and its notes with it.
    dropping_notes: bool,
    stopped: bool,
    /// The warning settings from each position on: the caller's, then one for each `#pragma GCC diagnostic`.
    /// They go by position because the parser may warn about a place long after the preprocessor has left it.
    settings: Vec<(Position, Warnings)>,
    pushed_settings: Vec<Warnings>,
}

impl Reporter {
    pub(crate) fn new(warnings: Warnings) -> Reporter {
        Reporter {
            diagnostics: Vec::new(),
            errors: 0,
            warnings: 0,
            dropping_notes: false,
            stopped: false,
            settings: vec![(Position::NONE, warnings)],
            pushed_settings: Vec::new(),
        }
    }

    pub(crate) fn has_errors(&self) -> bool {
        self.errors > 0
    }

    pub(crate) fn has_stopped(&self) -> bool {
        self.stopped
    }

    /// Drops every later report.
    pub(crate) fn stop(&mut self) {
        self.stopped = true;
    }

    pub(crate) fn take(&mut self) -> Vec<Diagnostic> {
        std::mem::take(&mut self.diagnostics)
    }

    /// Whether `warning` is switched on where the preprocessor has got to.
    pub(crate) fn is_enabled(&self, warning: Warning) -> bool {
        self.settings[self.settings.len() - 1].1.severity(warning).is_some()
    }

    /// How `warning` is to be reported at `position`, if at all.
    pub(crate) fn severity(
        &mut self,
        context: Context,
        warning: Warning,
        position: Position,
    ) -> Option<Severity> {
        let changes = self.settings[1..]
            .partition_point(|change| context.sources.precedes(change.0, position));
        let severity = self.settings[changes].1.severity(warning);
        // `#warning` is how a system header speaks to its user.
        let severity =
            severity.filter(|_| warning == Warning::Cpp || !context.sources.is_system(position));
        self.dropping_notes = severity.is_none();
        severity
    }

    pub(crate) fn report(
        &mut self,
        context: Context,
        severity: Severity,
        warning: Option<Warning>,
        position: Position,
        message: String,
    ) {
        self.dropping_notes =
            self.stopped || (severity != Severity::Error && self.warnings >= MAX_WARNINGS);
        if self.dropping_notes {
            return;
        }
        let mut diagnostic = context.diagnostic(severity, position, message);
        diagnostic.flag = warning.map(Warning::name);
        diagnostic.notes = context.backtrace(position);
        self.diagnostics.push(diagnostic);
        if severity == Severity::Error {
            self.errors += 1;
            if self.errors == MAX_ERRORS {
                self.note(context, Position::NONE, format!("stopping after {MAX_ERRORS} errors"));
                self.stop();
            }
        } else {
            self.warnings += 1;
            if self.warnings == MAX_WARNINGS {
                self.note(
                    context,
                    Position::NONE,
                    format!("only the first {MAX_WARNINGS} warnings are shown"),
                );
            }
        }
    }

    pub(crate) fn note(&mut self, context: Context, position: Position, message: String) {
        if let Some(last) = self.diagnostics.last_mut().filter(|_| !self.dropping_notes) {
            last.notes.push(context.diagnostic(Severity::Note, position, message));
        }
    }

    fn current_settings(&self) -> Warnings {
        self.settings[self.settings.len() - 1].1.clone()
    }

    /// Changes the warning settings from `position` on.
    pub(crate) fn change_settings(
        &mut self,
        position: Position,
        change: impl FnOnce(&mut Warnings),
    ) {
        let mut settings = self.current_settings();
        change(&mut settings);
        self.settings.push((position, settings));
    }

    pub(crate) fn push_settings(&mut self) {
        self.pushed_settings.push(self.current_settings());
    }

    /// Goes back to the settings last pushed, or to the caller's.
    pub(crate) fn pop_settings(&mut self, position: Position) {
        let settings = self.pushed_settings.pop().unwrap_or_else(|| self.settings[0].1.clone());
        self.settings.push((position, settings));
    }
}

impl Context<'_> {
    fn diagnostic(self, severity: Severity, position: Position, message: String) -> Diagnostic {
        let location = (position != Position::NONE).then(|| self.location(position));
        // A message may quote the source, which must not get to drive the user's terminal.
        let message = if message.contains(char::is_control) {
            message.chars().map(printable).collect()
        } else {
            message
        };
        Diagnostic { severity, message, flag: None, location, notes: Vec::new() }
    }

    /// One note for each macro between the user's line and the token at `position`, outermost first.
    fn backtrace(self, mut position: Position) -> Vec<Diagnostic> {
        let mut steps = Vec::new();
        while let Some((expansion, written)) = self.sources.expansion_of(position) {
            steps.push((expansion.name, written));
            position = expansion.invocation;
        }
        steps.reverse();
        let middle = MAX_BACKTRACE / 2;
        let omitted = steps.len().saturating_sub(MAX_BACKTRACE);
        if omitted > 0 {
            steps.drain(middle..middle + omitted);
        }
        let note = |(name, written)| {
            self.diagnostic(
                Severity::Note,
                written,
                format!("expanded from macro '{}'", self.names.text(name)),
            )
        };
        let mut notes: Vec<Diagnostic> = steps.into_iter().map(note).collect();
        if omitted > 0 {
            let message = format!("({omitted} more expansions are not shown)");
            notes.insert(middle, self.diagnostic(Severity::Note, Position::NONE, message));
        }
        notes
    }

    fn location(self, position: Position) -> Location {
        let place = self.sources.place(position);
        let includer =
            |&inner: &Position| self.sources.origin(self.sources.file_of(inner)).included_at;
        let included_from = std::iter::successors(includer(&position), includer)
            .map(|directive| self.sources.place(directive))
            .map(|place| (place.name.to_string(), place.line))
            .collect();
        let location = Location::new(place.name, place.line, place.text, place.offset);
        Location { included_from, ..location }
    }
}
