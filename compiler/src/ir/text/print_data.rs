//! Prints a data object.
//!
//! Data has no types, so the printer guesses: text becomes strings, and other bytes become integers as
//! wide as the alignment suggests. The choice depends only on what the object holds, not on how many of
//! its final zeros are stored, nor on the bytes that lie under an address.

use std::fmt::{self, Display, Formatter};

use super::print_unit::{Displacement, Immediate, LinkageText, Quoted, SymbolText};
use crate::ir::{Data, DataAddress, Declarations, Symbol, Type};

/// Fewer zeros than this are spelled out.
const MIN_ZERO_RUN: usize = 16;
const STRING_BYTES_PER_LINE: usize = 64;
const INTEGERS_PER_LINE: usize = 8;
/// Shorter text is only taken for text in an object without alignment.
const MIN_ALIGNED_TEXT: usize = 9;

/// One line of an initializer.
enum Item<'a> {
    Zero(u64),
    Text(&'a [u8]),
    /// The last integer may lack its high bytes, which are zero.
    Integers(Type, &'a [u8]),
    Address(&'a Declarations, DataAddress),
}

pub(super) fn write_data(
    out: &mut Formatter<'_>,
    declarations: &Declarations,
    symbol: Symbol,
    data: &Data,
) -> fmt::Result {
    let linkage = LinkageText(&declarations.symbols[symbol]);
    let access = if data.writable { "" } else { "readonly " };
    let name = SymbolText(declarations, symbol);
    write!(out, "data {linkage}{access}{name} size {} align {}", data.size, data.align)?;
    match &items(declarations, data)[..] {
        [] => writeln!(out),
        [item] => writeln!(out, " {{ {item} }}"),
        items => {
            writeln!(out, " {{")?;
            items.iter().try_for_each(|item| writeln!(out, "  {item}"))?;
            writeln!(out, "}}")
        }
    }
}

fn items<'a>(declarations: &'a Declarations, data: &'a Data) -> Vec<Item<'a>> {
    let mut items = Vec::new();
    let mut start = 0;
    for &address in &data.addresses {
        let end = push_bytes(&mut items, data, start, address.offset);
        if end < address.offset {
            items.push(Item::Zero(address.offset - end));
        }
        items.push(Item::Address(declarations, address));
        start = address.offset + u64::from(Type::Ptr.size());
    }
    push_bytes(&mut items, data, start, data.size);
    items
}

/// Describes the bytes from `start` to `end` but for their final zeros, and returns where it stopped.
fn push_bytes<'a>(items: &mut Vec<Item<'a>>, data: &'a Data, start: u64, end: u64) -> u64 {
    let stored = |offset: u64| offset.min(data.bytes.len() as u64) as usize;
    let bytes = &data.bytes[stored(start)..stored(end)];
    let mut bytes = &bytes[..bytes.iter().rposition(|&byte| byte != 0).map_or(0, |last| last + 1)];
    let is_text = (data.align == 1 || bytes.len() >= MIN_ALIGNED_TEXT)
        && bytes.iter().all(|byte| matches!(byte, b' '..=b'~' | b'\n' | b'\t'));
    let ty = Type::widest_within(1 << (start | end | u64::from(data.align)).trailing_zeros());
    let unit = if is_text { 1 } else { ty.size() as usize };
    let described = bytes.len().next_multiple_of(unit);
    while !bytes.is_empty() {
        let zeros = bytes.iter().take_while(|&&byte| byte == 0).count() / unit * unit;
        let line = if is_text { STRING_BYTES_PER_LINE } else { INTEGERS_PER_LINE * unit };
        let length = if zeros >= MIN_ZERO_RUN { zeros } else { line.min(bytes.len()) };
        items.push(match zeros {
            MIN_ZERO_RUN.. => Item::Zero(zeros as u64),
            _ if is_text => Item::Text(&bytes[..length]),
            _ => Item::Integers(ty, &bytes[..length]),
        });
        bytes = &bytes[length..];
    }
    start + described as u64
}

impl Display for Item<'_> {
    fn fmt(&self, out: &mut Formatter<'_>) -> fmt::Result {
        match *self {
            Item::Zero(count) => write!(out, "zero {count}"),
            Item::Text(bytes) => Quoted(bytes).fmt(out),
            Item::Integers(ty, bytes) => {
                for (index, integer) in bytes.chunks(ty.size() as usize).enumerate() {
                    let bits = integer.iter().rfold(0, |bits, &byte| bits << 8 | i64::from(byte));
                    let lead = if index == 0 { ty.name() } else { "," };
                    write!(out, "{lead} {}", Immediate(ty, ty.normalize(bits)))?;
                }
                Ok(())
            }
            Item::Address(declarations, DataAddress { symbol, addend, .. }) => {
                write!(out, "ptr {}{}", SymbolText(declarations, symbol), Displacement(addend))
            }
        }
    }
}
