//! Runs the front end over one translation unit.

use std::path::Path;

use super::check::Checker;
use super::diagnostics::Severity;
use super::globals::Definition;
use super::lower::{Lowering, Output};
use super::parse::{Parser, has_attribute, has_builtin};
use super::preprocess::{Features, Listing, Preprocessor};
use super::unit::Unit;
use crate::builder::Builder;
use crate::error::Error;
use crate::options::Options;
use crate::pipeline::Report;

const FEATURES: Features = Features { has_attribute, has_builtin };

/// Describes the unit to `builder`. After the first error it is only checked.
pub(crate) fn translate(
    path: &Path,
    text: &[u8],
    builder: &mut Builder,
    options: &Options,
    report: &mut Report,
) -> Result<(), Error> {
    let source = Preprocessor::new(&options.c, options.target, FEATURES, path, text);
    let checker = Checker::new(Unit::new(source, options));
    let (mut parser, mut output) = (Parser::new(checker, &options.c), Output::new(&options.c));
    if options.debug {
        output.start_debugging(path, builder);
    }
    loop {
        let function = parser.next_function();
        let Checker { unit, body, .. } = &mut parser.check;
        let is_valid = !unit.source.has_errors();
        let mut lowering = Lowering::new(unit, builder, &mut output, body);
        // Whatever fails has been reported.
        match function {
            Some(function) if is_valid => _ = lowering.define_function(function),
            Some(function) => unit.globals[function].definition = Definition::Emitted,
            None => {
                if is_valid {
                    _ = lowering.finish();
                }
                return conclude(&mut unit.source, report);
            }
        }
    }
}

/// Runs the preprocessor without the parser.
pub(crate) fn list(
    path: &Path,
    text: &[u8],
    listing: Listing,
    options: &Options,
    report: &mut Report,
) -> Result<Vec<u8>, Error> {
    let mut source = Preprocessor::new(&options.c, options.target, FEATURES, path, text);
    let listed = source.print(listing);
    conclude(&mut source, report).map(|()| listed)
}

/// Hands the diagnostics to `report`, and fails if there is an error among them.
fn conclude(source: &mut Preprocessor, report: &mut Report) -> Result<(), Error> {
    let diagnostics = source.take_diagnostics();
    let errors = diagnostics.iter().filter(|it| it.severity == Severity::Error);
    let errors: Vec<String> = errors.map(ToString::to_string).collect();
    report.diagnostics.extend(diagnostics);
    report.included_files.extend(source.included_files());
    if errors.is_empty() { Ok(()) } else { Err(Error::input(errors.join("\n"))) }
}
