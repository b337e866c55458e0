//! Takes the machine code of a failing program out of the harness: to be read, and to be run for real.

use std::time::Duration;

use plumb_compiler::{Level, Target};

use super::Session;
use super::study::Diagnosis;
use crate::error::Error;
use crate::examine::{Depth, Examiner, Probe, Probed, Wanted};
use crate::ladder::Rung;
use crate::outside::{Input, OutsideCompiler, Timeouts, disassemble};
use crate::verdict::{Failure, RungReport};

/// A program that the interpreter finished needs far less on a real processor.
const CONFIRMATION_TIME: Duration = Duration::from_secs(3);
const NO_OBJDUMP: &str =
    "/* The target's objdump is missing, so this is the compiler's listing. */";

impl Session {
    /// The first rung of machine code that fails.
    fn machine_rung(&self, failure: &Failure) -> Option<(Level, Target)> {
        let (levels, targets) = (&self.ladder.levels, &self.ladder.targets);
        let mut rungs = levels.iter().flat_map(|&level| targets.iter().map(move |&it| (level, it)));
        rungs.find(|&(level, target)| {
            failure.configs.contains(&self.ladder.name(Rung::Native(level, target)))
        })
    }

    /// Compiles each file as the first failing rung of machine code does.
    fn compile(
        &self,
        Diagnosis { case, failure, .. }: &Diagnosis,
        wanted: Wanted,
        examiner: &mut Examiner,
    ) -> Result<Vec<Probed>, Error> {
        let Some((level, target)) = self.machine_rung(failure) else { return Ok(Vec::new()) };
        let ladder = self.ladder.for_repeating(&failure.signature, case);
        let probe = |file| {
            let level = if case.pair && file > 0 { ladder.partner(level) } else { level };
            let probe =
                Probe { file, target, level, depth: Depth::Emitted, wanted: wanted.clone() };
            examiner.probe(case, &ladder, &probe)
        };
        (0..case.files.len()).map(probe).collect()
    }

    /// Without binutils, the compiler's own listing has to do.
    pub(super) fn disassembly(
        &self,
        shown: &Diagnosis,
        examiner: &mut Examiner,
    ) -> Result<Option<String>, Error> {
        let Some((_, target)) = self.machine_rung(&shown.failure) else { return Ok(None) };
        let files = self.compile(shown, Wanted::Object, examiner)?.into_iter();
        let mut texts: Option<Vec<_>> = files.map(|it| disassemble(&it.object?, target)).collect();
        if texts.is_none() {
            let files = self.compile(shown, Wanted::Text, examiner)?.into_iter();
            texts = files.map(|it| Some(format!("{NO_OBJDUMP}\n{}", it.text?))).collect();
        }
        Ok(texts.map(|texts| texts.join("\n")))
    }

    /// Runs machine code that only the emulator says is wrong, outside the emulator. Nothing can be
    /// said if the target's gcc or qemu-user is missing, or if only the emulator could see the fault.
    pub(super) fn confirm(
        &self,
        shown: &Diagnosis,
        examiner: &mut Examiner,
    ) -> Result<Option<bool>, Error> {
        let rung @ Rung::Native(_, target) = shown.failure.signature.rung else { return Ok(None) };
        let seen = |rung| {
            let name = self.ladder.name(rung);
            let report =
                shown.rungs.iter().find(|it| it.rung == name && it.target == target.name())?;
            Some((report.ending.clone()?, report.output.clone()))
        };
        let Some((right, emulated)) = seen(Rung::Raw(target)).zip(seen(rung)) else {
            return Ok(None);
        };
        let files = self.compile(shown, Wanted::Object, examiner)?;
        let objects = files.into_iter().map(|probed| probed.object.map(Input::Object));
        let timeouts = Timeouts { run: CONFIRMATION_TIME, ..Timeouts::default() };
        let real = objects.collect::<Option<Vec<_>>>().and_then(|objects| {
            let gcc = OutsideCompiler::gcc(target, timeouts).ok()?;
            gcc.execute(&shown.case, &objects).ok()?.ok()
        });
        let Some(real) = real else { return Ok(None) };
        let is_right = (real.ending.to_string(), RungReport::excerpt(&real.output)) == right;
        // Junk in registers and on the stack differs, so only a plain wrong answer must come again.
        let is_plain = emulated != right && emulated.0.starts_with("exit");
        Ok((!is_right || is_plain).then_some(!is_right))
    }
}
