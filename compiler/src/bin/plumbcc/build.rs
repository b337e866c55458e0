//! Makes the files that the command line asks for.
//!
//! Every source is tried even after one has failed, so that one run shows all the errors.

use std::ffi::OsString;
use std::path::{Path, PathBuf};

use plumb_compiler::Listing;
use tempfile::TempDir;

use crate::command::{Command, Goal, Input, Language, SourceInput};
use crate::console::{Console, Failure};
use crate::files::{self, Pending};
use crate::link::link;
use crate::toolchain::Toolchain;
use crate::translate::Translator;

pub(crate) fn build(command: &Command, console: Console) -> Result<(), Failure> {
    let translator = Translator::new(command, console);
    let mut build = Build { command, console, translator, scratch: None, rules: Vec::new() };
    if command.goal == Goal::Link { build.link_all() } else { build.translate_each() }
}

struct Build<'a> {
    command: &'a Command,
    console: Console,
    translator: Translator<'a>,
    /// Holds the files that only the assembler and linker see. Made when first needed.
    scratch: Option<TempDir>,
    /// Each dependency file so far with its rules, since several sources may share one.
    rules: Vec<(PathBuf, Vec<u8>)>,
}

impl Build<'_> {
    fn translate_each(&mut self) -> Result<(), Failure> {
        let command = self.command;
        if command.output.is_some() && command.goal != Goal::Check && command.sources().count() > 1
        {
            return Err(Failure::new("-o cannot name the outputs of several files; leave it out"));
        }
        let mut outcome = Ok(());
        for input in &command.inputs {
            let result = match input {
                Input::Source(source) if applies(command.goal, source.language) => {
                    self.translate_one(source)
                }
                _ => input.path().map_or(Ok(()), |path| self.pass_over(path)),
            };
            outcome = outcome.and(result.map_err(|failure| self.console.report(failure)));
        }
        outcome
    }

    fn pass_over(&self, path: &Path) -> Result<(), Failure> {
        path.metadata().map_err(|error| Failure::io("read", path, &error))?;
        let path = path.display();
        self.console.warn(&format!("'{path}' is unused, since the flags stop before its stage"));
        Ok(())
    }

    fn translate_one(&mut self, source: &SourceInput) -> Result<(), Failure> {
        let command = self.command;
        let output = match (command.goal, &command.output) {
            (Goal::Check, _) => "-".into(),
            (_, Some(output)) => output.clone(),
            (Goal::Object, None) => source.renamed("o"),
            (Goal::Assembly, None) if !source.language.is_assembly() => source.renamed("s"),
            _ => "-".into(),
        };
        self.protect_inputs(&output)?;
        let pending = Pending(&output);
        let translator = &mut self.translator;
        match command.goal {
            Goal::Dependencies => drop(translator.preprocess(source, Listing::Plain)?),
            Goal::Check => translator.check(source)?,
            Goal::Ir => files::write(&output, translator.optimize(source)?.to_string().as_bytes())?,
            Goal::Assembly if !source.language.is_assembly() => {
                let text = translator.compile(source)?.assembly();
                files::write(&output, text.expect("the options ask for assembly").as_bytes())?;
            }
            Goal::Object => self.make_object(source, &output)?,
            _ => files::write(&output, &translator.preprocess(source, command.listing)?)?,
        }
        self.write_rule(source)?;
        pending.keep();
        Ok(())
    }

    fn link_all(&mut self) -> Result<(), Failure> {
        let command = self.command;
        let output = command.output.as_deref().unwrap_or("a.out".as_ref());
        self.protect_inputs(output)?;
        let pending = Pending(output);
        let mut arguments = Vec::new();
        let mut outcome = Ok(());
        for (position, input) in command.inputs.iter().enumerate() {
            match self.linker_argument(position, input) {
                Ok(argument) => arguments.push(argument),
                Err(failure) => outcome = outcome.and(Err(self.console.report(failure))),
            }
        }
        outcome?;
        link(command, arguments, output, self.console)?;
        pending.keep();
        Ok(())
    }

    fn linker_argument(&mut self, position: usize, input: &Input) -> Result<OsString, Failure> {
        Ok(match input {
            Input::Source(source) => {
                // The linker's messages name the object, so it is named after its source.
                let name = format!("{position}-{}", source.renamed("o").display());
                let object = self.scratch_file(&name)?;
                self.make_object(source, &object)?;
                self.write_rule(source)?;
                object.into()
            }
            Input::Binary(path) => {
                path.metadata().map_err(|error| Failure::io("read", path, &error))?;
                path.into()
            }
            Input::Library(name) => OsString::from_iter(["-l".as_ref(), name.as_os_str()]),
            Input::LinkerArgument(argument) => argument.clone(),
        })
    }

    fn make_object(&mut self, source: &SourceInput, object: &Path) -> Result<(), Failure> {
        let assembly = match source.language {
            Language::Header => {
                let path = source.path.display();
                return Err(Failure::new(format!(
                    "'{path}': precompiled headers are not supported"
                )));
            }
            Language::Assembly => source.path.clone(),
            Language::AssemblyWithDirectives => {
                let text = self.translator.preprocess(source, Listing::WithLineMarkers)?;
                let path = self.scratch_file("preprocessed.s")?;
                files::write(&path, &text)?;
                path
            }
            _ => {
                let compiled = self.translator.compile(source)?;
                let Some(text) = compiled.needs_assembler().then(|| compiled.assembly()).flatten()
                else {
                    return files::write(object, &compiled.elf()?);
                };
                // The assembler's messages name this file.
                let path = self.scratch_file(&source.renamed("s").to_string_lossy())?;
                files::write(&path, text.as_bytes())?;
                path
            }
        };
        Toolchain::new(self.command).assemble(self.command, &assembly, object, self.console)
    }

    /// Writes the make rule for the source that was just translated, if one is wanted.
    fn write_rule(&mut self, source: &SourceInput) -> Result<(), Failure> {
        let Command { dependencies, goal, output, .. } = self.command;
        if !dependencies.wanted || !source.language.has_directives() {
            return Ok(());
        }
        let path = dependencies.file.clone().unwrap_or_else(|| match (goal, output) {
            (Goal::Dependencies, _) => output.clone().unwrap_or("-".into()),
            (_, Some(output)) => output.with_extension("d"),
            (_, None) => source.renamed("d"),
        });
        self.protect_inputs(&path)?;
        let target = output.clone().filter(|_| *goal > Goal::Preprocess);
        let target = target.unwrap_or_else(|| source.renamed("o"));
        let mut text = dependencies.rule(&target, &source.path, &self.translator.included);
        if let Some((_, earlier)) = self.rules.pop_if(|(file, _)| *file == path) {
            text.splice(0..0, earlier);
        }
        let pending = Pending(&path);
        files::write(&path, &text)?;
        pending.keep();
        if !files::is_standard(&path) {
            self.rules.push((path, text));
        }
        Ok(())
    }

    fn protect_inputs(&self, output: &Path) -> Result<(), Failure> {
        let mut inputs = self.command.inputs.iter().filter_map(Input::path);
        match inputs.find(|input| files::overwrites(output, input)) {
            Some(input) => {
                Err(Failure::new(format!("the output would overwrite '{}'", input.display())))
            }
            None => Ok(()),
        }
    }

    fn scratch_file(&mut self, name: &str) -> Result<PathBuf, Failure> {
        let folder = match self.scratch.take() {
            Some(folder) => folder,
            None => TempDir::with_prefix("plumbcc-")
                .map_err(|error| Failure::io("write in", &std::env::temp_dir(), &error))?,
        };
        Ok(self.scratch.insert(folder).path().join(name))
    }
}

/// Whether a source in `language` has any work to be done before `goal`.
fn applies(goal: Goal, language: Language) -> bool {
    match goal {
        Goal::Dependencies => language.has_directives(),
        Goal::Preprocess => language.has_directives() || language == Language::Preprocessed,
        Goal::Check | Goal::Ir => !language.is_assembly(),
        Goal::Assembly => language != Language::Assembly,
        _ => true,
    }
}
