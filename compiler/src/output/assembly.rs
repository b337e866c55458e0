//! Assembly text for GNU as: the encoders' listing with directives around it, and the data.

use std::fmt::{self, Formatter};

use super::sections::{self, Section};
use super::{Object, SymbolName};
use crate::ir::{Data, Linkage, Symbol, Type};
use crate::target::Target;

const BYTES_PER_LINE: usize = 64;
/// A shorter run of zeros stays inside a string.
const MIN_ZERO_RUN: usize = 8;

impl Object {
    /// The unit as a file for GNU as, if [`Options::assembly`](crate::Options::assembly) was set.
    pub fn assembly(&self) -> Option<String> {
        Some(File { object: self, listing: self.text.listing.as_deref()? }.to_string())
    }
}

struct File<'a> {
    object: &'a Object,
    listing: &'a str,
}

impl fmt::Display for File<'_> {
    fn fmt(&self, out: &mut Formatter) -> fmt::Result {
        if self.object.target == Target::Riscv64 {
            // As in an ELF file of our own, the distances in the code are final.
            writeln!(out, "\t.option norelax")?;
        }
        writeln!(out, "\t.text")?;
        let align = self.object.target.machine().function_align;
        for function in &self.object.functions {
            let name = self.begin(out, function.symbol, "function", align)?;
            out.write_str(&self.listing[function.listing.clone()])?;
            writeln!(out, "\t.size {name}, . - {name}")?;
        }
        let mut current = Section::Text;
        for (symbol, data) in &self.object.declarations.data {
            let section = Section::of(data);
            if std::mem::replace(&mut current, section) != section {
                let flags = if section == Section::ReadOnly { "a" } else { "aw" };
                writeln!(out, "\n\t.section {}, \"{flags}\"", section.name())?;
            }
            let name = self.begin(out, *symbol, "object", data.align)?;
            self.contents(out, data)?;
            writeln!(out, "\t.size {name}, {}", data.size)?;
        }
        writeln!(out, "\n\t.section .note.GNU-stack, \"\", @progbits")
    }
}

impl File<'_> {
    fn name(&self, symbol: Symbol) -> SymbolName<'_> {
        SymbolName(&self.object.declarations.symbols[symbol].name)
    }

    fn begin(
        &self,
        out: &mut Formatter,
        symbol: Symbol,
        kind: &str,
        align: u32,
    ) -> Result<SymbolName<'_>, fmt::Error> {
        let name = self.name(symbol);
        writeln!(out, "\n\t.balign {align}")?;
        if self.object.declarations.symbols[symbol].linkage == Linkage::Global {
            writeln!(out, "\t.globl {name}")?;
        }
        writeln!(out, "\t.type {name}, @{kind}\n{name}:")?;
        Ok(name)
    }

    fn contents(&self, out: &mut Formatter, data: &Data) -> fmt::Result {
        let mut written = 0;
        for address in &data.addresses {
            write_span(out, data, written, address.offset)?;
            writeln!(out, "\t.quad {}{:+}", self.name(address.symbol), address.addend)?;
            written = address.offset + u64::from(Type::Ptr.size());
        }
        write_span(out, data, written, sections::footprint(data))
    }
}

/// Writes the bytes of `data` from `start` up to `end`.
fn write_span(out: &mut Formatter, data: &Data, start: u64, end: u64) -> fmt::Result {
    let given = |offset: u64| data.bytes.len().min(offset as usize);
    let mut bytes = &data.bytes[given(start)..given(end)];
    let mut left = end - start;
    while let Some(zeros) = bytes.iter().position(|&byte| byte != 0) {
        let taken = if zeros >= MIN_ZERO_RUN {
            writeln!(out, "\t.zero {zeros}")?;
            zeros
        } else {
            let line = &bytes[..bytes.len().min(BYTES_PER_LINE)];
            write_string(out, line)?;
            line.len()
        };
        bytes = &bytes[taken..];
        left -= taken as u64;
    }
    if left > 0 { writeln!(out, "\t.zero {left}") } else { Ok(()) }
}

fn write_string(out: &mut Formatter, bytes: &[u8]) -> fmt::Result {
    out.write_str("\t.ascii \"")?;
    for &byte in bytes {
        match byte {
            b'"' | b'\\' => write!(out, "\\{}", char::from(byte))?,
            b' '..=b'~' => write!(out, "{}", char::from(byte))?,
            _ => write!(out, "\\{byte:03o}")?,
        }
    }
    out.write_str("\"\n")
}
