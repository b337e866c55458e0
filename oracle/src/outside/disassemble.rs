//! Reads machine code back with binutils. Unlike the compiler's own listing, that shows what the
//! encoder really wrote.

use std::fs;
use std::time::Duration;

use plumb_compiler::Target;

use super::process::Limits;
use super::{COMPILER_FILE_SIZE, COMPILER_MEMORY, start, temporary_folder};
use crate::outcome::Ending;

const LIMITS: Limits = Limits {
    time: Duration::from_secs(60),
    memory: COMPILER_MEMORY,
    file_size: COMPILER_FILE_SIZE,
};

/// The code of an ELF object with its relocations, if the target's `objdump` is installed.
pub(crate) fn disassemble(object: &[u8], target: Target) -> Option<String> {
    let folder = temporary_folder().ok()?;
    fs::write(folder.path().join("unit.o"), object).ok()?;
    let tool = match Target::host() == Some(target) {
        true => "objdump".to_owned(),
        false => format!("{}-linux-gnu-objdump", target.name()),
    };
    // The width keeps the longest x86 instruction on one line.
    let width = if target == Target::X86_64 { "--insn-width=11" } else { "--insn-width=4" };
    let words = [&tool, "--disassemble", "--reloc", width, "unit.o"].map(Into::into);
    let finished = start(&words, folder.path(), LIMITS).ok()?;
    let text = String::from_utf8_lossy(&finished.output);
    // What comes before the first section is about the temporary file.
    let code = &text[text.find(":\n\n")?..];
    (finished.ending == Ending::Exited(0)).then(|| code[1..].trim_start().to_owned())
}
