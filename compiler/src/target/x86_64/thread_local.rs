//! The access sequences of thread-local storage. Linkers rewrite them, and expect these very bytes.

use object::elf;

use super::encode::RegName;
use crate::backend::PReg;
use crate::backend::assembler::{Assembler, listing};
use crate::ir::{Symbol, Type};
use crate::output::RelocationTarget;

/// Initial exec.
pub(super) fn address(assembler: &mut Assembler, dst: PReg, symbol: Symbol) {
    let (rex, field) = (0x48 | dst.number() >> 3 << 2, (dst.number() & 7) << 3);
    let (name, dst) = (assembler.symbol_name(symbol), RegName(dst, Type::I64));
    relative(assembler, &[rex, 0x8b, field | 5], elf::R_X86_64_GOTTPOFF, symbol);
    listing!(assembler, "mov {name}@gottpoff(%rip), {dst}");
    assembler.put(&[0x64, rex, 0x03, field | 4, 0x25, 0, 0, 0, 0]);
    listing!(assembler, "add %fs:0, {dst}");
}

/// General dynamic. The prefixes only make room for what may replace it.
pub(super) fn call(assembler: &mut Assembler, symbol: Symbol) {
    relative(assembler, &[0x66, 0x48, 0x8d, 0x3d], elf::R_X86_64_TLSGD, symbol);
    listing!(assembler, "data16 lea {}@tlsgd(%rip), %rdi", assembler.symbol_name(symbol));
    let resolver = assembler.thread_resolver();
    relative(assembler, &[0x66, 0x66, 0x48, 0xe8], elf::R_X86_64_PLT32, resolver);
    listing!(assembler, ".byte 0x66, 0x66, 0x48; call {}@PLT", assembler.symbol_name(resolver));
}

/// An instruction that ends with a distance from its own end.
fn relative(assembler: &mut Assembler, start: &[u8], kind: u32, symbol: Symbol) {
    assembler.relocate(start.len() as u32, kind, RelocationTarget::Symbol(symbol), -4);
    assembler.put(&[start, &[0; 4]].concat());
}
