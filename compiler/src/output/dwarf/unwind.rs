//! `.eh_frame`: how to find the caller from any instruction.

use gimli::write::{
    Address, CallFrameInstruction, CommonInformationEntry, EhFrame, FrameDescriptionEntry,
    FrameTable,
};
use gimli::{Encoding, Format, Register, SectionId};

use super::{Anchor, Piece, Writer};
use crate::output::{Note, Object, Unwind};

/// Every register is saved at a multiple of this below the top.
const CELL: i8 = 8;

pub(in crate::output) fn unwind_table(object: &Object) -> Piece {
    let (target, mut table) = (object.target, FrameTable::default());
    let (return_address, pushed) = target.machine().return_address;
    let encoding = Encoding { address_size: 8, format: Format::Dwarf32, version: 1 };
    let mut common = CommonInformationEntry::new(encoding, 1, -CELL, Register(return_address));
    common.fde_address_encoding = gimli::DW_EH_PE_pcrel | gimli::DW_EH_PE_sdata4;
    let stack_pointer = target.dwarf_number(target.machine().stack_pointer);
    common.add_instruction(instruction(Unwind::Top(stack_pointer, pushed)));
    if pushed > 0 {
        common.add_instruction(instruction(Unwind::Saved(return_address, pushed)));
    }
    let common = table.add_cie(common);
    for (symbol, function) in object.functions.iter().enumerate() {
        let (start, size) = (function.bytes.start, function.bytes.len() as u32);
        let mut entry = FrameDescriptionEntry::new(Address::Symbol { symbol, addend: 0 }, size);
        for &(offset, note) in &object.text.notes[function.notes.clone()] {
            if let (Note::Unwind(change), true) = (note, offset < function.bytes.end) {
                entry.add_instruction(offset - start, instruction(change));
            }
        }
        table.add_fde(common, entry);
    }
    let mut section = EhFrame(Writer::new());
    table.write_eh_frame(&mut section).expect("the offsets ascend, and are multiples of a cell");
    section.0.take(SectionId::EhFrame, Anchor::Start)
}

fn instruction(change: Unwind) -> CallFrameInstruction {
    match change {
        Unwind::Top(reg, distance) => CallFrameInstruction::Cfa(Register(reg), distance as i32),
        Unwind::Saved(reg, depth) => CallFrameInstruction::Offset(Register(reg), -(depth as i32)),
        Unwind::Restored(reg) => CallFrameInstruction::Restore(Register(reg)),
        Unwind::Remember => CallFrameInstruction::RememberState,
        Unwind::Recall => CallFrameInstruction::RestoreState,
    }
}
