//! Prints a unit, and the names, types and constants that its parts share.

use std::fmt::{self, Display, Formatter, Write};

use super::print_data::write_data;
use super::{FunctionText, VERSION, is_name_byte};
use crate::entity::Table;
use crate::ir::{
    AbiType, AggregateData, Declarations, Function, Linkage, Module, Operand, Strength, Symbol,
    SymbolData, SymbolKind, Type, Visibility, keyword,
};

impl Display for Module {
    fn fmt(&self, out: &mut Formatter<'_>) -> fmt::Result {
        let declarations = &self.declarations;
        writeln!(out, "pir {VERSION}")?;
        // Each group of lines has an empty line before it.
        let mut gap = "\n";
        for text in &declarations.assembly {
            writeln!(out, "{}asm {}", std::mem::take(&mut gap), Quoted(text.as_bytes()))?;
        }
        gap = "\n";
        for (id, aggregate) in declarations.aggregates.iter() {
            write!(out, "{}aggregate #{}", std::mem::take(&mut gap), id.0)?;
            write_aggregate(out, aggregate)?;
        }
        gap = "\n";
        for symbol in self.external_symbols() {
            let data = &declarations.symbols[symbol];
            let kind = if data.kind == SymbolKind::Function { "function" } else { "data" };
            let (linkage, name) = (LinkageText(data), SymbolText(declarations, symbol));
            write!(out, "{}declare {kind} {linkage}{name}", std::mem::take(&mut gap))?;
            data.alias
                .iter()
                .try_for_each(|&it| write!(out, " = {}", SymbolText(declarations, it)))?;
            writeln!(out)?;
        }
        gap = "\n";
        for (symbol, data) in &declarations.data {
            out.write_str(std::mem::take(&mut gap))?;
            write_data(out, declarations, *symbol, data)?;
        }
        for &Function { symbol, signature, ref body } in &self.functions {
            writeln!(out)?;
            FunctionText { declarations, symbol, signature, body }.fmt(out)?;
        }
        Ok(())
    }
}

impl Module {
    /// The symbols that are used here and not defined here, and the aliases.
    fn external_symbols(&self) -> impl Iterator<Item = Symbol> {
        let mut external: Table<Symbol, bool> = Table::default();
        external.reset(self.declarations.symbols.len(), false);
        let data = &self.declarations.data;
        for address in data.iter().flat_map(|(_, data)| &data.addresses) {
            external[address.symbol] = true;
        }
        let mut note = |operand: &Operand<_>| {
            if let Operand::Symbol(symbol, _) = *operand {
                external[symbol] = true;
            }
        };
        for Function { body, .. } in &self.functions {
            for (block, data) in body.blocks.iter() {
                for inst in body.block_insts(block) {
                    inst.visit_operands(&body.pools, &mut note);
                }
                data.terminator.visit_operands(&mut note);
            }
        }
        self.declarations.aliases().for_each(|(alias, _)| external[alias] = true);
        data.iter().for_each(|&(symbol, _)| external[symbol] = false);
        self.functions.iter().for_each(|function| external[function.symbol] = false);
        external.keys().filter(move |&symbol| external[symbol])
    }
}

fn write_aggregate(out: &mut Formatter<'_>, aggregate: &AggregateData) -> fmt::Result {
    let union = if aggregate.has_union { " union" } else { "" };
    let complex = if aggregate.is_complex { " complex" } else { "" };
    write!(out, " size {} align {}", aggregate.size, aggregate.align)?;
    if aggregate.natural_align != aggregate.align {
        write!(out, " natural {}", aggregate.natural_align)?;
    }
    write!(out, "{complex}{union} {{")?;
    for (index, field) in aggregate.fields.iter().enumerate() {
        let comma = if index == 0 { "" } else { "," };
        write!(out, "{comma} {}: {}", field.offset, field.ty.name())?;
        if let Some(bytes) = field.bit_field_bytes {
            write!(out, " bitfield {bytes}")?;
        }
    }
    writeln!(out, " }}")
}

/// A symbol's linkage and attributes, each with a space after it.
pub(super) struct LinkageText<'a>(pub(super) &'a SymbolData);

impl Display for LinkageText<'_> {
    fn fmt(&self, out: &mut Formatter<'_>) -> fmt::Result {
        let attributes = &self.0.attributes;
        let words = [
            (self.0.linkage == Linkage::Local).then_some("local"),
            keyword(&Strength::KEYWORDS, attributes.strength),
            keyword(&Visibility::KEYWORDS, attributes.visibility),
            attributes.used.then_some("used"),
            attributes.thread_local.then_some("thread"),
            attributes.returns_twice.then_some("returns_twice"),
            attributes.naked.then_some("naked"),
            attributes.far.then_some("far"),
        ];
        words.into_iter().flatten().try_for_each(|word| write!(out, "{word} "))?;
        let mut section = attributes.section.iter();
        section.try_for_each(|name| write!(out, "section {} ", Quoted(name.as_bytes())))
    }
}

/// `@name`, in quotes if it must be.
pub(super) struct SymbolText<'a>(pub(super) &'a Declarations, pub(super) Symbol);

impl Display for SymbolText<'_> {
    fn fmt(&self, out: &mut Formatter<'_>) -> fmt::Result {
        let name = &self.0.symbols[self.1].name;
        if name.bytes().all(is_name_byte) {
            write!(out, "@{name}")
        } else {
            write!(out, "@{}", Quoted(name.as_bytes()))
        }
    }
}

pub(super) struct Quoted<'a>(pub(super) &'a [u8]);

impl Display for Quoted<'_> {
    fn fmt(&self, out: &mut Formatter<'_>) -> fmt::Result {
        out.write_char('"')?;
        for &byte in self.0 {
            match byte {
                b'\n' => out.write_str("\\n"),
                b'\t' => out.write_str("\\t"),
                b'"' | b'\\' => write!(out, "\\{}", char::from(byte)),
                b' '..=b'~' => out.write_char(byte.into()),
                _ => write!(out, "\\{byte:02x}"),
            }?;
        }
        out.write_char('"')
    }
}

/// The type of an argument or result.
pub(super) struct AbiTypeText(pub(super) Option<AbiType>);

impl Display for AbiTypeText {
    fn fmt(&self, out: &mut Formatter<'_>) -> fmt::Result {
        match self.0 {
            None => out.write_str("void"),
            Some(AbiType::Scalar(ty)) => out.write_str(ty.name()),
            Some(AbiType::Unsigned(ty)) => write!(out, "u{}", ty.bits()),
            Some(AbiType::Aggregate(aggregate)) => write!(out, "#{}", aggregate.0),
        }
    }
}

/// `+bytes`, `-bytes` or, for zero, nothing.
pub(super) struct Displacement(pub(super) i64);

impl Display for Displacement {
    fn fmt(&self, out: &mut Formatter<'_>) -> fmt::Result {
        if self.0 == 0 { Ok(()) } else { write!(out, "{:+}", self.0) }
    }
}

/// A constant. A float has the fewest digits that read back exactly; a NaN is its bit pattern.
pub(super) struct Immediate(pub(super) Type, pub(super) i64);

impl Display for Immediate {
    fn fmt(&self, out: &mut Formatter<'_>) -> fmt::Result {
        let Immediate(ty, bits) = *self;
        let (single, double) = (f32::from_bits(bits as u32), f64::from_bits(bits as u64));
        match ty {
            Type::F32 if !single.is_nan() => write!(out, "{single:?}"),
            Type::F64 if !double.is_nan() => write!(out, "{double:?}"),
            Type::F32 | Type::F64 => write!(out, "{bits:#x}"),
            _ => write!(out, "{bits}"),
        }
    }
}
