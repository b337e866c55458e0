//! Prints one function, in or out of SSA form.

use std::fmt::{self, Display, Formatter};

use super::print_unit::{AbiTypeText, Displacement, Immediate, LinkageText, SymbolText};
use crate::entity::{Entity, List, Table};
use crate::ir::{
    Body, Declarations, Inlining, Inst, Operand, Parameter, Signature, Slot, SlotData, Symbol,
    Terminator, Type,
};

/// Displays a function as IR text. With `{:#}` its registers and slots keep their stored numbers.
pub(crate) struct FunctionText<'a, R> {
    pub(crate) declarations: &'a Declarations,
    pub(crate) symbol: Symbol,
    pub(crate) signature: Signature,
    pub(crate) body: &'a Body<R>,
}

impl<R: Entity> Display for FunctionText<'_, R> {
    fn fmt(&self, out: &mut Formatter<'_>) -> fmt::Result {
        let names = Names::new(self.body, out.alternate());
        let printer = Printer { declarations: self.declarations, body: self.body, names };
        printer.header(out, self.symbol, self.signature)?;
        for (block, data) in self.body.blocks.iter() {
            writeln!(out, "b{}:", block.0)?;
            for inst in self.body.block_insts(block).iter().filter(|&&inst| inst != Inst::Nop) {
                out.write_str("  ")?;
                printer.inst(out, inst)?;
                writeln!(out)?;
            }
            out.write_str("  ")?;
            printer.terminator(out, self.signature, &data.terminator)?;
            writeln!(out)?;
        }
        writeln!(out, "}}")
    }
}

/// The printed numbers: registers in the order of their first writes, slots in stored order after
/// those of parameters.
struct Names<R> {
    keep_stored: bool,
    registers: Table<R, Option<usize>>,
    register_count: usize,
    slots: Table<Slot, Option<usize>>,
    slot_count: usize,
    /// The registers that are read and never written.
    undefined: Vec<R>,
    /// The slots that are used and are not parameters.
    locals: Vec<Slot>,
}

impl<R: Entity> Names<R> {
    fn new(body: &Body<R>, keep_stored: bool) -> Self {
        let mut names = Names {
            keep_stored,
            registers: Table::default(),
            register_count: 0,
            slots: Table::default(),
            slot_count: 0,
            undefined: Vec::new(),
            locals: Vec::new(),
        };
        names.registers.reset(body.regs.len(), None);
        names.slots.reset(body.slots.len(), None);
        for &parameter in &body.params {
            match parameter {
                Parameter::Reg(register) => names.number_register(register),
                Parameter::Slot(slot) => names.number_slot(slot),
            }
        }
        let insts = body.blocks.keys().flat_map(|block| body.block_insts(block));
        insts.filter_map(Inst::result).for_each(|register| names.number_register(register));
        for (block, data) in body.blocks.iter() {
            for inst in body.block_insts(block) {
                if let Inst::Expire { slot } = *inst {
                    names.note_use(Operand::Slot(slot, 0));
                }
                inst.visit_operands(&body.pools, |&operand| names.note_use(operand));
            }
            data.terminator.visit_operands(|&operand| names.note_use(operand));
        }
        let mut locals = std::mem::take(&mut names.locals);
        locals.sort_unstable();
        locals.dedup();
        locals.iter().for_each(|&slot| names.number_slot(slot));
        Names { locals, ..names }
    }

    fn note_use(&mut self, operand: Operand<R>) {
        match operand {
            Operand::Reg(register) if self.registers[register].is_none() => {
                self.number_register(register);
                self.undefined.push(register);
            }
            Operand::Slot(slot, _) if self.slots[slot].is_none() => self.locals.push(slot),
            _ => {}
        }
    }

    fn number_register(&mut self, register: R) {
        if self.registers[register].is_none() {
            self.registers[register] = Some(self.register_count);
            self.register_count += 1;
        }
    }

    fn number_slot(&mut self, slot: Slot) {
        self.slots[slot] = Some(self.slot_count);
        self.slot_count += 1;
    }

    fn register(&self, register: R) -> usize {
        self.registers[register].filter(|_| !self.keep_stored).unwrap_or(register.index())
    }

    fn slot(&self, slot: Slot) -> usize {
        self.slots[slot].filter(|_| !self.keep_stored).unwrap_or(slot.index())
    }
}

struct Printer<'a, R> {
    declarations: &'a Declarations,
    body: &'a Body<R>,
    names: Names<R>,
}

impl<R: Entity> Printer<'_, R> {
    fn header(&self, out: &mut Formatter<'_>, symbol: Symbol, signature: Signature) -> fmt::Result {
        let linkage = LinkageText(&self.declarations.symbols[symbol]);
        let result = AbiTypeText(self.declarations.signatures[signature].result);
        write!(out, "function {linkage}")?;
        let inlining = self.declarations.symbols[symbol].inlining;
        if let Some((_, keyword)) = Inlining::KEYWORDS.iter().find(|it| it.0 == inlining) {
            write!(out, "{keyword} ")?;
        }
        write!(out, "{result} {}", SymbolText(self.declarations, symbol))?;
        let parameters = self.body.params.iter().map(|&parameter| match parameter {
            Parameter::Reg(register) => Operand::Reg(register),
            Parameter::Slot(slot) => Operand::Slot(slot, 0),
        });
        self.arguments(out, signature, parameters)?;
        writeln!(out, " {{")?;
        for &slot in &self.names.locals {
            let SlotData { size, align } = self.body.slots[slot];
            writeln!(out, "  slot ${} size {size} align {align}", self.names.slot(slot))?;
        }
        for &register in &self.names.undefined {
            let ty = self.body.regs[register].name();
            writeln!(out, "  undefined {ty} %{}", self.names.register(register))?;
        }
        Ok(())
    }

    fn inst(&self, out: &mut Formatter<'_>, inst: &Inst<R>) -> fmt::Result {
        if let Some(result) = inst.result() {
            write!(out, "%{} = ", self.names.register(result))?;
        }
        match *inst {
            Inst::Nop => Ok(()),
            Inst::Copy { ty, .. } => write!(out, "copy {}", ty.name()),
            Inst::Unary { op, ty, .. } => write!(out, "{} {}", op.name(), ty.name()),
            Inst::Binary { op, ty, checked, .. } => {
                write!(out, "{}{} {}", op.name(), if checked { " checked" } else { "" }, ty.name())
            }
            Inst::Compare { condition, ty, .. } => {
                write!(out, "cmp {} {}", condition.name(), ty.name())
            }
            Inst::Select { ty, .. } => write!(out, "select {}", ty.name()),
            Inst::Atomic { access, .. } => access.fmt(out),
            Inst::Vector { simd, .. } if simd.immediates() > 1 => {
                write!(out, "{simd} [{}]", simd.immediate)
            }
            Inst::Vector { simd, .. } => simd.fmt(out),
            Inst::Processor { op, ty, .. } => op.write(ty, out),
            Inst::Fence(order) => write!(out, "fence {}", order.name()),
            Inst::MemCopy { .. } => out.write_str("memcpy"),
            Inst::MemFill { .. } => out.write_str("memset"),
            Inst::Alloca { .. } => out.write_str("alloca"),
            Inst::StackSave { .. } => out.write_str("stacksave"),
            Inst::FrameAddress { .. } => out.write_str("frameaddress"),
            Inst::StackRestore { .. } => out.write_str("stackrestore"),
            Inst::VaStart { .. } => out.write_str("vastart"),
            Inst::VaArg { ty, .. } => write!(out, "vaarg {}", AbiTypeText(Some(ty))),
            Inst::Expire { slot } => write!(out, "expire ${}", self.names.slot(slot)),
            // These do not end in a plain list of operands.
            Inst::Convert { op, from, to, src, .. } => {
                let src = self.operand(from, src);
                return write!(out, "{} {} {src} to {}", op.name(), from.name(), to.name());
            }
            Inst::Load { ty, volatile, address, offset, .. } => {
                return self.access(out, "load", volatile, ty, (address, offset));
            }
            Inst::Store { ty, volatile, address, offset, value } => {
                self.access(out, "store", volatile, ty, (address, offset))?;
                return write!(out, ", {}", self.operand(ty, value));
            }
            Inst::Call { signature, callee, args, .. } => {
                return self.call(out, signature, callee, args);
            }
            Inst::Phi { ty, incoming, .. } => return self.phi(out, ty, incoming),
        }?;
        let (mut outcome, mut comma) = (Ok(()), "");
        inst.visit_typed_operands(self.declarations, &self.body.pools, |ty, operand| {
            outcome = outcome.and_then(|()| write!(out, "{comma} {}", self.operand(ty, operand)));
            comma = ",";
        });
        outcome
    }

    fn access(
        &self,
        out: &mut Formatter<'_>,
        opcode: &str,
        volatile: bool,
        ty: Type,
        (address, offset): (Operand<R>, i32),
    ) -> fmt::Result {
        let volatile = if volatile { " volatile" } else { "" };
        // The first offset after a slot or symbol is read as part of that operand.
        let bare = matches!(address, Operand::Slot(_, 0) | Operand::Symbol(_, 0));
        let filler = if bare && offset != 0 { "+0" } else { "" };
        let (address, offset) = (self.operand(Type::Ptr, address), Displacement(offset.into()));
        write!(out, "{opcode}{volatile} {} [{address}{filler}{offset}]", ty.name())
    }

    fn call(
        &self,
        out: &mut Formatter<'_>,
        signature: Signature,
        callee: Operand<R>,
        args: List,
    ) -> fmt::Result {
        let data = &self.declarations.signatures[signature];
        let mut arguments = self.body.pools.args[args.range()].iter().copied();
        let destination = if data.returns_aggregate() { arguments.next() } else { None };
        if let Some(asm) = &data.asm {
            super::asm::write_asm(out, asm, |ty| Some(self.operand(ty, arguments.next()?)))?;
        } else {
            write!(out, "call {} {}", AbiTypeText(data.result), self.operand(Type::Ptr, callee))?;
            self.arguments(out, signature, arguments)?;
        }
        destination.map_or(Ok(()), |to| write!(out, " into {}", self.operand(Type::Ptr, to)))
    }

    fn arguments(
        &self,
        out: &mut Formatter<'_>,
        signature: Signature,
        mut operands: impl Iterator<Item = Operand<R>>,
    ) -> fmt::Result {
        let data = &self.declarations.signatures[signature];
        out.write_str("(")?;
        let mut comma = "";
        for index in 0..=data.params.len() {
            if data.named == Some(index as u32) {
                write!(out, "{}...", std::mem::replace(&mut comma, ", "))?;
            }
            if let (Some(&ty), Some(operand)) = (data.params.get(index), operands.next()) {
                let (comma, name) = (std::mem::replace(&mut comma, ", "), AbiTypeText(Some(ty)));
                write!(out, "{comma}{name} {}", self.operand(ty.operand_type(), operand))?;
            }
        }
        out.write_str(")")
    }

    fn phi(&self, out: &mut Formatter<'_>, ty: Type, incoming: List) -> fmt::Result {
        write!(out, "phi {} [", ty.name())?;
        for (index, entry) in self.body.pools.incoming[incoming.range()].iter().enumerate() {
            let comma = if index == 0 { "" } else { ", " };
            write!(out, "{comma}b{}: {}", entry.block.0, self.operand(ty, entry.value))?;
        }
        out.write_str("]")
    }

    fn terminator(
        &self,
        out: &mut Formatter<'_>,
        signature: Signature,
        terminator: &Terminator<R>,
    ) -> fmt::Result {
        match *terminator {
            Terminator::Jump(target) => write!(out, "jump b{}", target.0),
            Terminator::Branch { condition, ty, lhs, rhs, then, otherwise } => {
                let (lhs, rhs) = (self.operand(ty, lhs), self.operand(ty, rhs));
                write!(out, "branch {} {} {lhs}, {rhs}", condition.name(), ty.name())?;
                write!(out, ", b{}, b{}", then.0, otherwise.0)
            }
            Terminator::Switch { ty, value, cases, default } => {
                write!(out, "switch {} {}, b{} [", ty.name(), self.operand(ty, value), default.0)?;
                for (index, case) in self.body.pools.cases[cases.range()].iter().enumerate() {
                    let comma = if index == 0 { "" } else { ", " };
                    write!(out, "{comma}{}: b{}", case.value, case.target.0)?;
                }
                out.write_str("]")
            }
            Terminator::Return(value) => {
                match (value, self.declarations.signatures[signature].result) {
                    (Some(value), Some(ty)) => {
                        write!(out, "return {}", self.operand(ty.operand_type(), value))
                    }
                    _ => out.write_str("return"),
                }
            }
            Terminator::Trap => out.write_str("trap"),
        }
    }

    fn operand(&self, ty: Type, operand: Operand<R>) -> impl Display {
        OperandText { printer: self, ty, operand }
    }
}

struct OperandText<'a, R> {
    printer: &'a Printer<'a, R>,
    ty: Type,
    operand: Operand<R>,
}

impl<R: Entity> Display for OperandText<'_, R> {
    fn fmt(&self, out: &mut Formatter<'_>) -> fmt::Result {
        let Printer { declarations, names, .. } = self.printer;
        match self.operand {
            Operand::Reg(register) => write!(out, "%{}", names.register(register)),
            Operand::Imm(bits) => Immediate(self.ty, bits).fmt(out),
            Operand::Slot(slot, offset) => {
                write!(out, "${}{}", names.slot(slot), Displacement(offset.into()))
            }
            Operand::Symbol(symbol, offset) => {
                write!(out, "{}{}", SymbolText(declarations, symbol), Displacement(offset.into()))
            }
        }
    }
}
