//! Instruction selection: each IR instruction becomes a few machine instructions that the target can
//! encode, over the same virtual registers and some new ones.
//!
//! Every level and target uses this one selector. It looks at one instruction at a time, so that O0 can
//! run it without having any IR. An IR result is written last, because it may also be an operand.

mod arithmetic;
mod asm;
mod bits;
mod call;
mod control;
mod entry;
mod memory;
mod processor;
mod thread_local;
mod variadic;
mod vector;
mod x87;

use std::sync::Arc;

use super::RegSet;
use super::abi::CallLayout;
use super::assembler::Labels;
use super::mir::{Code, MInst, Source, Test};
use crate::entity::{Entity, Table};
use crate::ir::{
    Body, Condition, Declarations, Inst, Operand, Pools, Signature, Slot, SlotData, Symbol, Type,
    VReg,
};
use crate::options::{Level, Options};
use crate::target::{Machine, Target};

/// The type in which a register holds and computes a value of type `ty`.
pub(crate) fn register_type(ty: Type) -> Type {
    match ty {
        Type::I8 | Type::I16 => Type::I32,
        Type::Ptr => Type::I64,
        Type::V128 => Type::F128,
        _ => ty,
    }
}

/// What selection keeps from one instruction to the next. One serves a whole unit.
#[derive(Default)]
pub(crate) struct Selection {
    pub(crate) code: Code,
    pub(crate) function: FunctionFacts,
    layouts: Table<Signature, Option<Arc<CallLayout>>>,
    /// The thread-local symbols of the IR instruction at hand, and their addresses.
    thread_addresses: Vec<(Symbol, VReg)>,
}

/// What has been learnt about the current function.
#[derive(Default)]
pub(crate) struct FunctionFacts {
    signature: Option<Signature>,
    /// Holds where to put an aggregate result, from the entry to every return.
    pub(crate) result_address: Option<VReg>,
    /// Where a variadic function has saved its argument registers.
    saved_arguments: Option<Slot>,
    x87_transit: Option<Slot>,
    vector_transit: Option<Slot>,
    vector_homes: Table<VReg, Option<Slot>>,
    /// Whether the stack pointer moves by an amount that only the running program knows.
    pub(crate) dynamic_stack: bool,
    /// The most bytes of stack arguments in one call.
    pub(crate) outgoing: u32,
}

impl Selection {
    /// Forgets the signatures of the previous unit.
    pub(crate) fn begin_unit(&mut self) {
        self.layouts.clear();
        self.thread_addresses.clear();
    }
}

/// Appends machine code to [`Selection::code`].
pub(crate) struct Selector<'a> {
    target: Target,
    machine: &'static Machine,
    shared: bool,
    dynamic_tls: bool,
    /// Whether a call of the C library may be replaced by what it does.
    knows_library: bool,
    declarations: &'a Declarations,
    regs: &'a mut Table<VReg, Type>,
    slots: &'a mut Table<Slot, SlotData>,
    pools: &'a Pools<VReg>,
    labels: &'a mut Labels,
    selection: &'a mut Selection,
}

impl<'a> Selector<'a> {
    /// New registers and slots are added to `body`, whose blocks and instructions are not looked at.
    #[inline]
    pub(crate) fn new(
        options: &Options,
        declarations: &'a Declarations,
        body: &'a mut Body<VReg>,
        labels: &'a mut Labels,
        selection: &'a mut Selection,
    ) -> Selector<'a> {
        Selector {
            target: options.target,
            machine: options.target.machine(),
            shared: options.shared,
            dynamic_tls: options.shared || options.dynamic_tls,
            knows_library: options.level != Level::O0 && options.c.builtins,
            declarations,
            regs: &mut body.regs,
            slots: &mut body.slots,
            pools: &body.pools,
            labels,
            selection,
        }
    }

    pub(crate) fn instruction(&mut self, inst: &Inst<VReg>) {
        let pools = self.pools;
        self.find_thread_locals(|visit| inst.visit_operands(pools, visit));
        match *inst {
            Inst::Nop | Inst::Expire { .. } => {}
            Inst::Copy { ty, dst, src } => self.copy(ty, dst, src),
            Inst::Unary { op, ty, dst, src } => self.unary(op, ty, dst, src),
            Inst::Binary { op, ty, dst, lhs, rhs, .. } => self.binary(op, ty, dst, lhs, rhs),
            Inst::Compare { condition, ty, dst, lhs, rhs } => {
                let test = self.test(condition, ty, lhs, rhs);
                self.push(MInst::Set { dst, test });
            }
            Inst::Convert { op, from, to, dst, src } => self.convert(op, from, to, dst, src),
            Inst::Select { ty, dst, test, then, otherwise } => {
                let (then, otherwise) = (self.reg(ty, then), self.reg(ty, otherwise));
                let test = self.is_true(test);
                self.push(MInst::Select { ty: register_type(ty), dst, test, then, otherwise });
            }
            Inst::Load { ty, volatile, dst, address, offset } => {
                let address = self.address(address, offset);
                self.load_into(ty, volatile, dst, address);
            }
            Inst::Store { ty, volatile, address, offset, value } => {
                let address = self.address(address, offset);
                self.store_operand(ty, volatile, address, value);
            }
            Inst::Atomic { access, dst, operands } => self.atomic(access, dst, operands),
            Inst::Vector { simd, dst, operands } => self.vector(simd, dst, operands),
            Inst::Processor { op, ty, dst, operands } => self.processor(op, ty, dst, operands),
            Inst::Fence(order) => self.push(MInst::Fence(order)),
            Inst::MemCopy { to, from, size } => self.copy_memory(to, from, size),
            Inst::MemFill { to, byte, size } => self.fill_memory(to, byte, size),
            Inst::Call { signature, dst, callee, args } => {
                match &self.declarations.signatures[signature].asm {
                    Some(asm) => self.asm(asm, dst, args),
                    None => self.call(signature, dst, callee, args),
                }
            }
            Inst::Alloca { dst, size } => self.alloca(dst, size),
            Inst::StackSave { dst } => self.read_stack_pointer(dst),
            Inst::FrameAddress { dst } => self.frame_address(dst),
            Inst::StackRestore { saved } => {
                let saved = self.reg(Type::Ptr, saved);
                self.set_stack_pointer(saved);
            }
            Inst::VaStart { list } => self.va_start(list),
            Inst::VaArg { ty, dst, list } => self.va_arg(ty, dst, list),
            Inst::Phi { .. } => unreachable!("phis are gone before selection"),
        }
    }

    /// How many machine instructions there are so far.
    pub(crate) fn count(&self) -> usize {
        self.selection.code.insts.len()
    }

    #[inline]
    fn push(&mut self, inst: MInst<VReg>) {
        self.selection.code.insts.push(inst);
    }

    /// Has the emitter report a mistake, so that it is none in code that turns out to be dead.
    fn refuse(&mut self, problem: String) {
        let (template, clobbers) = (self.selection.code.templates.len() as u32, RegSet::EMPTY);
        self.selection.code.templates.push(Err(problem));
        let (inputs, outputs) = Default::default();
        self.push(MInst::Asm { template, clobbers, inputs, outputs });
    }

    /// Appends an instruction that writes a new register.
    #[inline]
    fn compute(&mut self, ty: Type, inst: impl FnOnce(VReg) -> MInst<VReg>) -> VReg {
        let dst = self.regs.push(ty);
        self.push(inst(dst));
        dst
    }

    /// A register that holds `operand`. The caller must not write to it.
    #[inline]
    fn reg(&mut self, ty: Type, operand: Operand<VReg>) -> VReg {
        operand.reg().unwrap_or_else(|| {
            let dst = self.regs.push(ty);
            self.copy(ty, dst, operand);
            dst
        })
    }

    fn copy(&mut self, ty: Type, dst: VReg, src: Operand<VReg>) {
        if ty == Type::V128 && !self.machine.has_vectors {
            return self.copy_vector(dst, src);
        }
        let ty = register_type(ty);
        match src {
            Operand::Reg(src) => self.push(MInst::Move { ty, dst, src }),
            Operand::Imm(bits) => self.push(MInst::Const { ty, dst, bits }),
            Operand::Symbol(symbol, 0)
                if !self.binds_locally(symbol) && self.thread_address(symbol).is_none() =>
            {
                self.push(MInst::GotLoad { dst, symbol });
            }
            Operand::Slot(..) | Operand::Symbol(..) => {
                let address = self.address(src, 0);
                self.push(MInst::Lea { dst, address });
            }
        }
    }

    fn is_true(&mut self, value: Operand<VReg>) -> Test<VReg> {
        self.test(Condition::Ne, Type::I32, value, Operand::Imm(0))
    }

    /// `operand` as an immediate if `accepts` says so, else in a register.
    #[inline]
    fn source(
        &mut self,
        ty: Type,
        operand: Operand<VReg>,
        accepts: impl FnOnce(Target, i32) -> bool,
    ) -> Source<VReg> {
        if let (Operand::Imm(value), false) = (operand, ty.is_float())
            && let Ok(value) = i32::try_from(value)
            && accepts(self.target, value)
        {
            return Source::Imm(value);
        }
        Source::Reg(self.reg(ty, operand))
    }

    fn layout(&mut self, signature: Signature) -> Arc<CallLayout> {
        let layouts = &mut self.selection.layouts;
        layouts.grow(signature.index() + 1, None);
        let data = &self.declarations.signatures[signature];
        let classify = || Arc::new(self.target.classify(self.declarations, data));
        layouts[signature].get_or_insert_with(classify).clone()
    }
}
