//! Every form of every encoder, against binutils.
//!
//! An encoder gives each instruction twice: as bits, and as a mnemonic with operands. GNU as encodes
//! the text, ld links both objects, and objdump must read the same instructions from both.

mod binutils;
mod forms;

use super::Target;
use crate::backend::frame::Frame;
use crate::backend::fused::Fused;
use crate::backend::mir::{Callee, Code, CodeLabel, MInst, Source, Test};
use crate::backend::{Emitter, PReg, RegSet};
use crate::entity::{Entity, List};
use crate::ir::{
    AtomicAccess, AtomicOp, Condition, Data, Declarations, Linkage, MemoryOrder, Slot, SlotData,
    Strength, SymbolAttributes, SymbolKind, Type,
};
use crate::options::{Level, Options};

/// The symbol that instructions refer to. The linker gives it an address.
const OUTSIDE: &str = "outside";
const VARIANTS: usize = 30;
/// Those that not every target has.
const VECTOR_VARIANT: usize = VARIANTS - 3;
const PROCESSOR_VARIANT: usize = VARIANTS - 2;
const X87_VARIANT: usize = VARIANTS - 1;

/// A new variant does not compile until it has a number, and then fails until it is encoded here.
fn variant_number(inst: &MInst<PReg>) -> usize {
    use MInst::*;
    match inst {
        Move { .. } => 0,
        Const { .. } => 1,
        Lea { .. } => 2,
        GotLoad { .. } => 3,
        Unary { .. } => 4,
        Binary { .. } => 5,
        Convert { .. } => 6,
        Set { .. } => 7,
        Select { .. } => 8,
        Load { .. } => 9,
        Store { .. } => 10,
        Call { .. } => 11,
        Jump(_) => 12,
        Branch { .. } => 13,
        JumpTable { .. } => 14,
        Trap => 15,
        Label(_) => 16,
        Entry { .. } => 17,
        Return { .. } => 18,
        SetStack { .. } => 19,
        AdjustStack { .. } | Asm { .. } | Cold | Align => 20,
        X87(_) => X87_VARIANT,
        ThreadAddress { .. } => 21,
        Atomic { .. } => 22,
        Fence(_) => 23,
        SquareRoot { .. } => 24,
        Fused(_) => 25,
        TailCall { .. } => 26,
        Vector { .. } => VECTOR_VARIANT,
        Processor { .. } => PROCESSOR_VARIANT,
    }
}

struct Unit {
    options: Options,
    declarations: Declarations,
    emitter: Emitter,
    code: Code,
    seen: [bool; VARIANTS],
}

impl Unit {
    fn new(target: Target) -> Unit {
        let options = Options { assembly: true, ..Options::new(target, Level::O1) };
        let emitter = Emitter::new(&options);
        let (declarations, code) = Default::default();
        let seen = std::array::from_fn(|number| match number {
            VECTOR_VARIANT => !target.machine().has_vectors,
            PROCESSOR_VARIANT | X87_VARIANT => target != Target::X86_64,
            _ => false,
        });
        Unit { options, declarations, emitter, code, seen }
    }

    fn emit(&mut self, inst: MInst<PReg>) {
        self.seen[variant_number(&inst)] = true;
        self.emitter.emit(&self.declarations, &self.code, inst);
    }

    fn function(&mut self, frame: Frame, slot_size: u32, body: impl FnOnce(&mut Unit)) {
        let name = format!("f{}", self.declarations.symbols.len());
        let symbol = self.declarations.declare(&name, SymbolKind::Function, Linkage::Global);
        self.declarations.symbols[symbol].defined = true;
        self.emitter.begin_function(symbol, frame);
        if slot_size > 0 {
            self.emitter.layout.place(Slot::new(0), SlotData { size: slot_size, align: 8 });
        }
        self.emitter.close_frame(&self.declarations, 0).unwrap();
        self.emit(MInst::Entry { outputs: List::default() });
        body(self);
        self.emit(MInst::Return { inputs: List::default() });
        self.emitter.end_function(&self.declarations, &self.options);
    }

    fn instructions(&mut self) {
        let symbol = self.declarations.declare(OUTSIDE, SymbolKind::Data, Linkage::Global);
        let forms = forms::all(self.options.target, symbol);
        for chunk in forms.chunks(100) {
            self.function(Frame { frame_pointer: true, ..Frame::default() }, 0, |unit| {
                let target = unit.emitter.labels().fresh();
                unit.emit(MInst::Label(target));
                for &(mut inst) in chunk {
                    if let MInst::Fused(Fused::BranchOnMemory { target: label, .. }) = &mut inst {
                        *label = target;
                    }
                    unit.emit(inst);
                    if let MInst::Set { test, .. } = inst {
                        unit.emit(MInst::Branch { test, target });
                    }
                }
            });
        }
    }

    fn atomics(&mut self) {
        let (inputs, outputs) = Default::default();
        self.function(Frame::default(), 0, |unit| {
            for (order, _) in MemoryOrder::KEYWORDS {
                unit.emit(MInst::Fence(order));
                for (op, _) in AtomicOp::KEYWORDS {
                    for ty in Type::ALL.into_iter().filter(|&ty| op.accepts(ty)) {
                        unit.emit(MInst::Atomic {
                            access: AtomicAccess { op, ty, order },
                            inputs,
                            outputs,
                        });
                    }
                }
            }
        });
    }

    fn thread_locals(&mut self) {
        let symbol = self.declarations.declare("own", SymbolKind::Data, Linkage::Global);
        self.declarations
            .set_attributes(symbol, SymbolAttributes { thread_local: true, ..Default::default() });
        self.declarations.symbols[symbol].defined = true;
        self.declarations.data.push((symbol, Data::new(8, 8, Vec::new())));
        let resolver = self.declarations.thread_resolver.unwrap();
        self.declarations.symbols[resolver].attributes.strength = Strength::Weak;
        let (inputs, outputs) = Default::default();
        self.function(Frame::default(), 0, |unit| {
            unit.emit(MInst::Call { callee: Callee::ThreadLocal(symbol), inputs, outputs });
            for &dst in unit.options.target.machine().allocation_order[0] {
                unit.emit(MInst::ThreadAddress { dst, symbol });
            }
        });
    }

    fn frames(&mut self) {
        let machine = self.options.target.machine();
        let savable = machine.callee_saved - RegSet::of(&[machine.frame_pointer]);
        let sets = [0, 1, 2, 3, 11, 64].map(|count| savable.iter().take(count).collect());
        for (saved, flags) in sets.into_iter().flat_map(|set| (0..8).map(move |bits| (set, bits))) {
            let [frame_pointer, calls, variadic] = [1, 2, 4].map(|bit| flags & bit != 0);
            for size in [0, 8, 128, 480, 512, 2048, 4096, 70_000, 1 << 24, 2_000_000_000] {
                self.function(
                    Frame { frame_pointer, calls, variadic, saved, size: 0 },
                    size,
                    |_| {},
                );
            }
        }
    }

    /// Refers to labels from both sides of the limit of every short form. A forward distance that fits
    /// only if the reference is short is left out: GNU as may settle on either form there.
    fn references(&mut self) {
        let limits: &[(usize, usize)] = match self.options.target {
            Target::X86_64 => &[(1 << 7, 0)],
            Target::Aarch64 => &[(1 << 15, 4), (1 << 20, 4)],
            Target::Riscv64 => &[(1 << 8, 2), (1 << 11, 2), (1 << 12, 4), (1 << 20, 4)],
        };
        let around = |&(limit, size)| [limit / 24 * 8, limit - 16, limit - size, limit, limit + 4];
        for gap in limits.iter().flat_map(around) {
            for kind in 0..5 {
                self.function(Frame::default(), 0, |unit| {
                    let [before, after] = [(); 2].map(|()| unit.emitter.labels().fresh());
                    unit.refer(kind, after);
                    unit.emit(MInst::Label(before));
                    unit.emitter.pad(gap);
                    unit.emit(MInst::Label(after));
                    unit.refer(kind, before);
                });
            }
        }
    }

    fn refer(&mut self, kind: usize, target: CodeLabel) {
        let lhs = self.options.target.machine().allocation_order[0][0];
        let test = |condition, rhs| Test { condition, ty: Type::I64, lhs, rhs, masked: false };
        let inst = match kind {
            0 => MInst::Jump(target),
            1 => MInst::Branch { test: test(Condition::Eq, Source::Imm(0)), target },
            2 => MInst::Branch { test: test(Condition::ULt, Source::Reg(lhs)), target },
            3 => MInst::Branch { test: test(Condition::SLt, Source::Imm(0)), target },
            _ => {
                let targets = List::append(&mut self.code.tables, [target; 2]);
                MInst::JumpTable { index: lhs, table: self.emitter.labels().fresh(), targets }
            }
        };
        self.emit(inst);
    }
}

fn check(target: Target) {
    let mut unit = Unit::new(target);
    unit.references();
    unit.instructions();
    unit.frames();
    unit.atomics();
    unit.thread_locals();
    assert_eq!(unit.seen.iter().position(|seen| !seen), None, "a variant is never encoded");
    let object = unit.emitter.finish(unit.declarations).unwrap();
    let [ours, theirs] = binutils::disassemble_both(&object);
    assert!(ours.len() > 10_000, "objdump showed only {} instructions", ours.len());
    let differences: Vec<_> = ours.iter().zip(&theirs).filter(|(a, b)| a != b).take(12).collect();
    assert!(differences.is_empty(), "ours, then GNU as's: {differences:#?}");
    assert_eq!(ours.len(), theirs.len());
}

#[test]
fn x86_64_agrees_with_binutils() {
    check(Target::X86_64);
}

#[test]
fn aarch64_agrees_with_binutils() {
    check(Target::Aarch64);
}

#[test]
fn riscv64_agrees_with_binutils() {
    check(Target::Riscv64);
}
