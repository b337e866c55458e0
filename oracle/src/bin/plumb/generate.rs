//! `plumb gen`.

use std::fs;
use std::path::{Path, PathBuf};

use clap::Args;
use plumb_compiler::Target;
use plumb_oracle::generate::{Generator, Program, SourceFile};
use plumb_oracle::{Examiner, Ladder, Rung, Verdict};

use crate::arguments::{GeneratorArguments, parse_generator, parse_target};
use crate::{Result, Status, print};

#[derive(Args)]
pub struct Arguments {
    /// ir, c or abi
    #[arg(long, value_name = "NAME", default_value = "c", value_parser = parse_generator)]
    generator: Generator,
    /// The same seed gives the same program
    #[arg(long, value_name = "N", required_unless_present = "list_features")]
    seed: Option<u64>,
    /// Print what the program must print, instead of the program
    #[arg(long)]
    expected: bool,
    /// The target that --expected speaks of
    #[arg(long, default_value = "x86_64", requires = "expected", value_parser = parse_target)]
    target: Target,
    /// Write the program's files into this folder, and print their paths
    #[arg(long, value_name = "DIR", conflicts_with = "expected")]
    out: Option<PathBuf>,
    /// Print the names that --disable takes for this generator
    #[arg(long)]
    list_features: bool,
    #[command(flatten)]
    programs: GeneratorArguments,
}

pub fn run(arguments: Arguments) -> Result<Status> {
    let Arguments { generator, target, .. } = arguments;
    let Some(seed) = arguments.seed.filter(|_| !arguments.list_features) else {
        print(&(generator.features().join("\n") + "\n"))?;
        return Ok(Status::Clean);
    };
    let program = generator.generate(seed, &arguments.programs.settings()?);
    if arguments.expected {
        print(&expected_output(program, target)?)?;
    } else if let Some(folder) = &arguments.out {
        program.files.iter().try_for_each(|file| write(folder, file))?;
    } else if let [file] = &program.files[..] {
        print(&file.text)?;
    } else {
        for file in &program.files {
            print(&format!("/* ---- {} ---- */\n{}", file.name, file.text))?;
        }
    }
    Ok(Status::Clean)
}

/// The generator's own prediction, or else the checked interpreter's answer.
fn expected_output(program: Program, target: Target) -> Result<String> {
    if let Some(output) = program.expected_output(target) {
        return Ok(output.to_owned());
    }
    let ladder = Ladder::default().narrowed(Rung::Raw(target));
    let mut examination = Examiner::new().examine(&program.into(), &ladder)?;
    match (examination.verdict, examination.rungs.pop()) {
        (Verdict::Agreed, Some(report)) => Ok(report.output),
        (verdict, _) => Err(format!("the program's output cannot be told: {verdict:?}").into()),
    }
}

fn write(folder: &Path, file: &SourceFile) -> Result<()> {
    let path = folder.join(&file.name);
    let written = fs::create_dir_all(folder).and_then(|()| fs::write(&path, &file.text));
    written.map_err(|cause| format!("cannot write {}: {cause}", path.display()))?;
    print(&format!("{}\n", path.display()))
}
