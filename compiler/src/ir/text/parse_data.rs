//! Parses the definition of a data object.

use super::cursor::{Parsed, mistake};
use super::parse_unit::UnitParser;
use crate::ir::{Data, SymbolKind, Type, verify};

/// Zeros that come before other bytes take memory, so a short text could otherwise ask for gigabytes.
const MAX_PADDING: u64 = 256 << 20;

impl UnitParser<'_> {
    /// `data linkage [readonly] @name [size N] [align N] [{ item, … }]`
    pub(super) fn data(&mut self) -> Parsed<()> {
        let linkage = self.linkage()?;
        let writable = !self.cursor.accept_keyword("readonly");
        let offset = self.cursor.offset();
        let symbol = self.define(SymbolKind::Data, linkage)?;
        let size = self.cursor.accept_keyword("size").then(|| self.cursor.integer()).transpose()?;
        let mut data = Data { writable, ..Data::new(0, self.align()?, Vec::new()) };
        if self.cursor.accept(b'{') {
            self.items(&mut data)?;
        } else if size.is_none() {
            return self.cursor.expected("'size' or '{'");
        }
        if size.is_some_and(|size| size < data.size) {
            return mistake(offset, format!("the contents take {} bytes", data.size));
        }
        data.size = size.unwrap_or(data.size);
        verify::data(&data).or_else(|problem| mistake(offset, problem))?;
        self.module.declarations.data.push((symbol, data));
        Ok(())
    }

    /// Reads up to the closing brace. Meanwhile `data.size` is the offset of the next item.
    fn items(&mut self, data: &mut Data) -> Parsed<()> {
        let mut ty = None;
        loop {
            self.cursor.skip_blank_lines();
            if self.cursor.accept(b'}') {
                return Ok(());
            }
            self.item(data, &mut ty)?;
            if !(self.cursor.accept(b',') || matches!(self.cursor.peek(), Some(b'\n' | b'}'))) {
                return self.cursor.expected("',', '}' or the end of the line");
            }
        }
    }

    /// `"string" | zero N | [type] value`, where the type stays that of the value before.
    fn item(&mut self, data: &mut Data, last_type: &mut Option<Type>) -> Parsed<()> {
        let offset = self.cursor.offset();
        if self.cursor.peek() == Some(b'"') {
            let bytes = self.cursor.string()?;
            return self.append(data, &bytes, offset);
        }
        if self.cursor.accept_keyword("zero") {
            data.size += u64::from(self.cursor.integer::<u32>()?);
            return Ok(());
        }
        *last_type = self.cursor.accept_type().or(*last_type);
        let Some(ty) = *last_type else {
            return self.cursor.expected("a string, 'zero', a type or '}'");
        };
        if ty == Type::Ptr && self.cursor.peek() == Some(b'@') {
            let (symbol, addend) = (self.symbol()?, self.cursor.displacement()?);
            data.set_address(data.size, symbol, addend);
            data.size += u64::from(ty.size());
            return Ok(());
        }
        let bytes = self.cursor.immediate(ty)?.to_le_bytes();
        self.append(data, &bytes[..ty.size() as usize], offset)
    }

    fn append(&mut self, data: &mut Data, bytes: &[u8], offset: usize) -> Parsed<()> {
        self.padding += data.size - data.bytes.len() as u64;
        if self.padding > MAX_PADDING {
            let limit = MAX_PADDING >> 20;
            return mistake(offset, format!("over {limit} MiB of zeros come before other data"));
        }
        data.bytes.resize(data.size as usize, 0);
        data.bytes.extend(bytes);
        data.size += bytes.len() as u64;
        Ok(())
    }
}
