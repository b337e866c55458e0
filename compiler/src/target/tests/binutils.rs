//! Running as, ld and objdump.

use std::collections::HashMap;
use std::fs;
use std::process::Command;

use super::OUTSIDE;
use crate::output::Object;
use crate::target::Target;

/// The global offset table goes here and the outside symbol above it, whatever the size of the code.
const DATA: u64 = 0x400_0000;

/// The instructions in our own ELF file, and in the one that GNU as makes of our text.
pub(super) fn disassemble_both(object: &Object) -> [Vec<String>; 2] {
    let directory = tempfile::tempdir().unwrap();
    let run = |tool: &str, arguments: &str| {
        let tool = format!("{}-linux-gnu-{tool}", object.target.name());
        let mut command = Command::new(&tool);
        command.args(arguments.split_whitespace()).current_dir(&directory);
        let output = command.output().unwrap_or_else(|error| panic!("{tool}: {error}"));
        let errors = String::from_utf8_lossy(&output.stderr);
        assert!(output.status.success() && errors.is_empty(), "{tool}: {errors:.2000}");
        String::from_utf8(output.stdout).unwrap()
    };
    fs::write(directory.path().join("ours.o"), object.elf().unwrap()).unwrap();
    fs::write(directory.path().join("text.s"), object.assembly().unwrap()).unwrap();
    let (baseline, style) = match object.target {
        Target::X86_64 => ("", "--insn-width=16"),
        Target::Aarch64 => ("-march=armv8-a", ""),
        Target::Riscv64 => ("-march=rv64gc", "-M no-aliases"),
    };
    run("as", &format!("{baseline} text.s -o theirs.o"));
    ["ours.o", "theirs.o"].map(|file| {
        let places = format!("-e 0 -Ttext=0x500000 --defsym {OUTSIDE}=0x4876544");
        let table = format!("--section-start=.got={DATA:#x}");
        run("ld", &format!("--no-relax -X {places} {table} {file} -o linked"));
        let text = run("objdump", &format!("-d {style} linked"));
        text.split("\n\n").flat_map(|function| instructions(object.target, function)).collect()
    })
}

/// One function's instructions up to its return, after which come tables and padding.
fn instructions(target: Target, function: &str) -> Vec<String> {
    let mut lines: Vec<(&str, &str)> = (function.lines())
        .filter_map(|line| {
            let (address, rest) = line.trim_start().split_once(":\t")?;
            let (bytes, text) = rest.split_once('\t')?;
            bytes.contains(|digit| !matches!(digit, '0' | ' ')).then_some((address, text.trim()))
        })
        .collect();
    let end = lines.iter().position(|(_, text)| matches!(*text, "ret" | "c.jr\tra"));
    lines.truncate(end.map_or(lines.len(), |end| end + 1));
    let numbers: HashMap<&str, usize> = lines.iter().map(|line| line.0).zip(0..).collect();
    let describe = |&(_, text): &(&str, &str)| match target {
        Target::X86_64 => without_sizes(text, &numbers),
        _ => text.split(" <").next().unwrap_or(text).to_owned(),
    };
    lines.iter().map(describe).collect()
}

/// An x86-64 instruction has several encodings, so addresses are replaced by what they point at.
fn without_sizes(text: &str, numbers: &HashMap<&str, usize>) -> String {
    if ["shl ", "shr ", "sar ", "ror "].iter().any(|shift| text.starts_with(shift)) {
        // A count of one has an encoding without an immediate.
        return text.replace("$0x1,", "").replace("$1,", "");
    }
    let Some((text, symbol)) = text.split_once(" <") else { return text.to_owned() };
    let (text, address) = text.rsplit_once(' ').unwrap();
    let text = match text.split_once("(%rip)") {
        Some((before, after)) => {
            format!("{}{after}", &before[..=before.rfind([' ', ',']).unwrap()])
        }
        None => text.to_owned(),
    };
    match numbers.get(address) {
        Some(number) => format!("{text} instruction {number}"),
        None if u64::from_str_radix(address, 16).unwrap() >= DATA => format!("{text} {address}"),
        None => format!("{text} {symbol}"),
    }
}
