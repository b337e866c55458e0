//! Runs the preprocessor without the parser.

use std::path::Path;

use super::diagnostics::Severity;
use super::preprocess::{Features, Listing, Preprocessor};
use crate::error::Error;
use crate::options::Options;
use crate::pipeline::Report;

const FEATURES: Features = Features { has_attribute: |_| false, has_builtin: |_| false };

pub(crate) fn list(
    path: &Path,
    text: &[u8],
    listing: Listing,
    options: &Options,
    report: &mut Report,
) -> Result<Vec<u8>, Error> {
    let mut unit = Preprocessor::new(&options.c, options.target, FEATURES, path, text);
    let listed = unit.print(listing);
    let diagnostics = unit.take_diagnostics();
    let errors = diagnostics.iter().filter(|it| it.severity == Severity::Error);
    let errors: Vec<String> = errors.map(ToString::to_string).collect();
    report.diagnostics.extend(diagnostics);
    report.included_files.extend(unit.included_files());
    if errors.is_empty() { Ok(listed) } else { Err(Error::input(errors.join("\n"))) }
}
