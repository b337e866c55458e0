//! Assembly text for GNU as: the encoders' listing with directives around it, and the data.

use std::fmt::{self, Formatter};

use super::dwarf::{self, Anchor, Piece, Reference};
use super::sections::{self, Kind, Layout, Section};
use super::{Object, ROW_LABEL, SymbolName};
use crate::ir::{Data, Linkage, Strength, Symbol, SymbolAttributes, Type, Visibility, keyword};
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
        let Object { target, declarations, functions, .. } = self.object;
        declarations.assembly.iter().try_for_each(|text| writeln!(out, "\t{text}"))?;
        let layout = Layout::of(self.object);
        let (mut places, mut current) = (layout.definitions.iter(), None);
        let mut enter = |out: &mut Formatter| match places.next().map(|it| it.section) {
            Some(next) if current.replace(next) != Some(next) => {
                write_section(out, &layout.sections[next])
            }
            _ => Ok(()),
        };
        for (number, name) in (1..).zip(declarations.debug.iter().flat_map(|info| &info.files)) {
            write!(out, "\t.file {number} ")?;
            write_quoted(out, name.as_bytes())?;
        }
        for (index, function) in functions.iter().enumerate() {
            enter(out)?;
            let name =
                self.begin(out, function.symbol, "function", target.machine().function_align)?;
            let code = &self.listing[function.listing.clone()];
            writeln!(
                out,
                ".Lstart{index}:\n\t.cfi_startproc\n{code}\t.cfi_endproc\n.Lend{index}:"
            )?;
            writeln!(out, "\t.size {name}, . - {name}")?;
        }
        for (symbol, data) in &declarations.data {
            enter(out)?;
            self.data(out, *symbol, data)?;
        }
        for (alias, target) in declarations.aliases() {
            self.linkage(out, alias)?;
            writeln!(out, "\t.set {}, {}", self.name(alias), self.name(target))?;
        }
        for (symbol, declared) in self.object.imports() {
            if declared.attributes != SymbolAttributes::default() {
                self.linkage(out, symbol)?;
            }
        }
        dwarf::debug_sections(self.object)
            .iter()
            .try_for_each(|piece| self.debug_section(out, piece))?;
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
        self.linkage(out, symbol)?;
        writeln!(out, "\t.type {name}, @{kind}\n{name}:")?;
        Ok(name)
    }

    fn linkage(&self, out: &mut Formatter, symbol: Symbol) -> fmt::Result {
        let declared = &self.object.declarations.symbols[symbol];
        let binding = if declared.attributes.strength == Strength::Weak { "weak" } else { "globl" };
        let binding = (declared.linkage == Linkage::Global).then_some(binding);
        let visibility = keyword(&Visibility::KEYWORDS, declared.attributes.visibility);
        let mut directives = binding.into_iter().chain(visibility);
        directives.try_for_each(|directive| writeln!(out, "\t.{directive} {}", self.name(symbol)))
    }

    fn data(&self, out: &mut Formatter, symbol: Symbol, data: &Data) -> fmt::Result {
        if self.object.declarations.symbols[symbol].attributes.strength == Strength::Common {
            self.linkage(out, symbol)?;
            let (name, size) = (self.name(symbol), sections::footprint(data));
            return writeln!(out, "\t.comm {name}, {size}, {}", data.align);
        }
        let name = self.begin(out, symbol, "object", data.align)?;
        self.contents(out, data)?;
        writeln!(out, "\t.size {name}, {}", data.size)
    }

    /// The assembler fills in the line table.
    fn debug_section(&self, out: &mut Formatter, piece: &Piece) -> fmt::Result {
        writeln!(out, "\n\t.section {0}, \"\", @progbits\n.L{0}:", piece.id.name())?;
        if piece.id == gimli::SectionId::DebugLine {
            return Ok(());
        }
        let mut written = 0;
        for &Reference { offset, size, anchor, addend } in &piece.references {
            piece.bytes[written..offset]
                .chunks(BYTES_PER_LINE)
                .try_for_each(|it| write_string(out, it))?;
            written = offset + usize::from(size);
            let label = match anchor {
                Anchor::Start(index) => format!(".Lstart{index}"),
                Anchor::End(index) => format!(".Lend{index}"),
                Anchor::Row(.., number) => format!("{ROW_LABEL}{number}"),
                Anchor::Data(symbol) => self.name(symbol).to_string(),
                Anchor::Section(id) => format!(".L{}", id.name()),
            };
            writeln!(out, "\t.{size}byte {label}{addend:+}")?;
        }
        piece.bytes[written..].chunks(BYTES_PER_LINE).try_for_each(|it| write_string(out, it))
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

/// The assembler knows the type of a section of constructors or destructors by its name.
fn write_section(out: &mut Formatter, section: &Section) -> fmt::Result {
    let flags = match section.kind {
        Kind::Common => return Ok(()),
        Kind::Text => "ax",
        Kind::ReadOnly => "a",
        Kind::Relocated | Kind::Data | Kind::Zero => "aw",
        Kind::ThreadData | Kind::ThreadZero => "awT",
    };
    let contents = if section.kind.is_zero() { ", @nobits" } else { "" };
    writeln!(out, "\n\t.section {}, \"{flags}\"{contents}", SymbolName(section.name))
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
    out.write_str("\t.ascii ")?;
    write_quoted(out, bytes)
}

/// It ends the line.
fn write_quoted(out: &mut Formatter, bytes: &[u8]) -> fmt::Result {
    out.write_str("\"")?;
    for &byte in bytes {
        match byte {
            b'"' | b'\\' => write!(out, "\\{}", char::from(byte))?,
            b' '..=b'~' => write!(out, "{}", char::from(byte))?,
            _ => write!(out, "\\{byte:03o}")?,
        }
    }
    out.write_str("\"\n")
}
