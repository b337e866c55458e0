//! What each relocation that the encoders use means, for linking in memory.
//!
//! The encoders leave every relocated field zero, so a patch only sets bits.

use object::elf;

use crate::target::Target;

/// The room for one of the stubs through which far-away functions are called.
pub(super) const STUB_SIZE: u64 = 32;
const AARCH64_PAGE_BITS: u32 = 12;

/// Which address a relocation wants.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Wanted {
    Symbol,
    /// The symbol, or a stub that jumps to it.
    Callee,
    /// The symbol's entry in the global offset table.
    Entry,
    /// The description of a thread-local symbol that `__tls_get_addr` takes.
    Description,
    /// An offset from the thread pointer, which no image has.
    ThreadOffset,
}

pub(super) fn wanted(target: Target, kind: u32) -> Wanted {
    match (target, kind) {
        (Target::X86_64, elf::R_X86_64_PLT32)
        | (Target::Aarch64, elf::R_AARCH64_CALL26 | elf::R_AARCH64_JUMP26)
        | (Target::Riscv64, elf::R_RISCV_CALL_PLT) => Wanted::Callee,
        (Target::X86_64, elf::R_X86_64_REX_GOTPCRELX)
        | (Target::Aarch64, elf::R_AARCH64_ADR_GOT_PAGE | elf::R_AARCH64_LD64_GOT_LO12_NC)
        | (Target::Riscv64, elf::R_RISCV_GOT_HI20) => Wanted::Entry,
        (Target::X86_64, elf::R_X86_64_TLSGD)
        | (Target::Aarch64, elf::R_AARCH64_TLSGD_ADR_PAGE21 | elf::R_AARCH64_TLSGD_ADD_LO12_NC)
        | (Target::Riscv64, elf::R_RISCV_TLS_GD_HI20) => Wanted::Description,
        (Target::X86_64, elf::R_X86_64_GOTTPOFF)
        | (Target::Aarch64, elf::R_AARCH64_TLSIE_ADR_GOTTPREL_PAGE21)
        | (Target::Riscv64, elf::R_RISCV_TLS_GOT_HI20) => Wanted::ThreadOffset,
        _ => Wanted::Symbol,
    }
}

/// A distance that a direct call covers in either direction, with a margin.
pub(super) fn call_reach(target: Target) -> u64 {
    match target {
        Target::X86_64 | Target::Riscv64 => (1 << 31) - (1 << 12),
        Target::Aarch64 => (1 << 27) - 4,
    }
}

/// Makes the field at the start of `code` refer to `address`. `place` is the address of the field, or
/// of the earlier instruction that the relocation names. `None` if the field cannot express that.
pub(super) fn apply(
    target: Target,
    kind: u32,
    code: &mut [u8],
    place: u64,
    address: u64,
) -> Option<()> {
    let distance = address.wrapping_sub(place) as i64;
    let bits = match target {
        Target::X86_64 => signed_field(distance, 32)?,
        Target::Aarch64 => aarch64_bits(kind, place, address)?,
        Target::Riscv64 => {
            let high = signed_field(distance.wrapping_add(1 << 11) >> 12, 20)? << 12;
            let low = distance as u32 & 0xfff;
            match kind {
                elf::R_RISCV_PCREL_HI20 | elf::R_RISCV_GOT_HI20 | elf::R_RISCV_TLS_GD_HI20 => high,
                elf::R_RISCV_PCREL_LO12_I => low << 20,
                elf::R_RISCV_PCREL_LO12_S => low >> 5 << 25 | (low & 0x1f) << 7,
                elf::R_RISCV_CALL_PLT => {
                    set_bits(&mut code[4..], low << 20);
                    high
                }
                _ => unreachable!("the encoder has no relocation of type {kind}"),
            }
        }
    };
    set_bits(code, bits);
    Some(())
}

fn aarch64_bits(kind: u32, place: u64, address: u64) -> Option<u32> {
    let in_page = |scale: u32| {
        let offset = address as u32 % (1 << AARCH64_PAGE_BITS);
        (offset.trailing_zeros() >= scale).then_some(offset >> scale << 10)
    };
    match kind {
        elf::R_AARCH64_CALL26 | elf::R_AARCH64_JUMP26 => {
            signed_field(address.wrapping_sub(place) as i64 >> 2, 26)
        }
        elf::R_AARCH64_ADR_PREL_PG_HI21
        | elf::R_AARCH64_ADR_GOT_PAGE
        | elf::R_AARCH64_TLSGD_ADR_PAGE21 => {
            let page = |address: u64| address as i64 >> AARCH64_PAGE_BITS;
            let pages = signed_field(page(address) - page(place), 21)?;
            Some((pages & 3) << 29 | pages >> 2 << 5)
        }
        elf::R_AARCH64_ADD_ABS_LO12_NC | elf::R_AARCH64_TLSGD_ADD_LO12_NC => in_page(0),
        elf::R_AARCH64_LD64_GOT_LO12_NC => in_page(3),
        _ => unreachable!("the encoder has no relocation of type {kind}"),
    }
}

/// The low `width` bits of `value`, if they hold all of it.
fn signed_field(value: i64, width: u32) -> Option<u32> {
    matches!(value >> (width - 1), 0 | -1).then_some(value as u32 & u32::MAX >> (32 - width))
}

fn set_bits(code: &mut [u8], bits: u32) {
    code[..4].iter_mut().zip(bits.to_le_bytes()).for_each(|(byte, bits)| *byte |= bits);
}

/// Code that jumps to `address` from anywhere, using only a register that the ABI gives to linkers.
pub(super) fn stub(target: Target, address: u64) -> Vec<u8> {
    let code: &[u8] = match target {
        // jmp *2(%rip); ud2
        Target::X86_64 => &[0xff, 0x25, 2, 0, 0, 0, 0x0f, 0x0b],
        // ldr x16, .+8; br x16
        Target::Aarch64 => &[0x50, 0x00, 0x00, 0x58, 0x00, 0x02, 0x1f, 0xd6],
        // auipc t3, 0; ld t3, 16(t3); jr t3; and padding
        Target::Riscv64 => {
            &[0x17, 0x0e, 0, 0, 0x03, 0x3e, 0x0e, 0x01, 0x02, 0x8e, 0, 0, 0, 0, 0, 0]
        }
    };
    [code, &address.to_le_bytes()].concat()
}
