//! Machine IR as text, for dumps and for the checker's messages. Nothing parses it.

use std::fmt::{self, Display, Formatter};

use super::fused::{Direction, Fused};
use super::mir::{Address, Base, Callee, Code, Extend, FramePlace, MInst, Source, Test, X87};
use super::{PReg, RegClass};
use crate::entity::List;
use crate::ir::VReg;

impl Display for VReg {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        write!(f, "%{}", self.0)
    }
}

/// By its number in the target's encoding.
impl Display for PReg {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let bank = if self.class() == RegClass::Float { 'f' } else { 'r' };
        write!(f, "{bank}{}", self.number())
    }
}

impl<R: Display> Display for Source<R> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        match self {
            Source::Reg(reg) => reg.fmt(f),
            Source::Imm(value) => value.fmt(f),
        }
    }
}

impl<R: Display> Display for Address<R> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        match &self.base {
            Base::Reg(reg) => write!(f, "[{reg}")?,
            Base::Symbol(symbol) => write!(f, "[@{}", symbol.0)?,
            Base::Frame(FramePlace::Slot(slot)) => write!(f, "[${}", slot.0)?,
            Base::Frame(FramePlace::Incoming) => f.write_str("[incoming")?,
            Base::Frame(FramePlace::Outgoing) => f.write_str("[outgoing")?,
        }
        if let Some(index) = &self.index {
            write!(f, "+{index}{}*{}", self.extend, 1_u64 << self.shift)?;
        }
        if self.offset != 0 {
            write!(f, "{:+}", self.offset)?;
        }
        f.write_str("]")
    }
}

impl<R: Display> Display for Test<R> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let Test { condition, ty, lhs, rhs, masked } = self;
        write!(f, "{} {} {lhs}{}", condition.name(), ty.name(), Compared(rhs, *masked))
    }
}

/// The right side of a test, and whether it is a mask.
struct Compared<'a, R>(&'a Source<R>, bool);

impl<R: Display> Display for Compared<'_, R> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        if self.1 { write!(f, " & {}, 0", self.0) } else { write!(f, ", {}", self.0) }
    }
}

impl Display for Extend {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        f.write_str(match self {
            Extend::Any => "",
            Extend::Sign => " signed",
            Extend::Zero => " unsigned",
        })
    }
}

impl Display for Direction {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        match self {
            Direction::Load(extend) => write!(f, "load{extend}"),
            Direction::Store => f.write_str("store"),
        }
    }
}

impl<R: Display> Display for Fused<R> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        match self {
            Fused::Modified { op, ty, dst, lhs, rhs, modifier } => {
                write!(f, "{dst} = {} {} {lhs}, {rhs} {modifier:?}", op.name(), ty.name())
            }
            Fused::Accumulate { op, ty, dst, lhs, factors: [first, second] } => {
                write!(f, "{dst} = {} {} {lhs}, {first}*{second}", op.name(), ty.name())
            }
            Fused::BitField { ty, dst, src, field } => {
                write!(f, "{dst} = {} {src} {field:?}", ty.name())
            }
            Fused::WithMemory { op, ty, reg, address } => {
                write!(f, "{reg} = {} {} {reg}, {address}", op.name(), ty.name())
            }
            Fused::Update { op, ty, src, address } => {
                write!(f, "update {} {} {address}, {src}", op.name(), ty.name())
            }
            Fused::BranchOnMemory { condition, masked, ty, address, rhs, target } => {
                let rhs = Compared(rhs, *masked);
                write!(f, "branch {} {} {address}{rhs}, L{}", condition.name(), ty.name(), target.0)
            }
            Fused::Pair { direction, ty, regs: [first, second], address } => {
                write!(f, "{direction} pair {} {address}, {first}, {second}", ty.name())
            }
            Fused::Stepping { direction, ty, reg, base, step, first } => {
                let order = if *first { "after" } else { "before" };
                write!(f, "{direction} {} [{base}], {reg} {order} {base} += {step}", ty.name())
            }
        }
    }
}

impl<R: Display> Display for X87<R> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        match self {
            X87::Push(ty, address) => write!(f, "x87 push {} {address}", ty.name()),
            X87::Pop(ty, address) => write!(f, "x87 pop {} {address}", ty.name()),
            X87::Apply(op) => write!(f, "x87 {}", op.name()),
            X87::Order(dst) => write!(f, "{dst} = x87 order"),
        }
    }
}

/// An instruction with the lists that it refers to.
pub(super) struct Shown<'a, R>(pub(super) &'a MInst<R>, pub(super) &'a Code);

impl Code {
    pub(super) fn show(&self, index: usize) -> Shown<'_, VReg> {
        Shown(&self.insts[index], self)
    }
}

impl<R: Display> Display for Shown<'_, R> {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        use MInst::*;
        let Shown(inst, code) = self;
        let ties = |list: &List| {
            let ties = code.ties[list.range()].iter();
            ties.map(|tie| format!("{}:{}", tie.reg, tie.fixed)).collect::<Vec<_>>().join(", ")
        };
        let access = |volatile: &bool| if *volatile { " volatile" } else { "" };
        match inst {
            Move { ty, dst, src } => write!(f, "{dst} = move {} {src}", ty.name()),
            Const { ty, dst, bits } => write!(f, "{dst} = const {} {bits}", ty.name()),
            Lea { dst, address } => write!(f, "{dst} = address {address}"),
            GotLoad { dst, symbol } => write!(f, "{dst} = got @{}", symbol.0),
            ThreadAddress { dst, symbol } => write!(f, "{dst} = thread @{}", symbol.0),
            Unary { op, ty, dst, src } => write!(f, "{dst} = {} {} {src}", op.name(), ty.name()),
            Binary { op, ty, dst, lhs, rhs } => {
                write!(f, "{dst} = {} {} {lhs}, {rhs}", op.name(), ty.name())
            }
            Convert { op, from, to, dst, src } => {
                write!(f, "{dst} = {} {} {src} to {}", op.name(), from.name(), to.name())
            }
            Set { dst, test } => write!(f, "{dst} = cmp {test}"),
            Select { ty, dst, test, then, otherwise } => {
                write!(f, "{dst} = select {} ({test}), {then}, {otherwise}", ty.name())
            }
            Load { ty, extend, volatile, dst, address } => {
                write!(f, "{dst} = load{}{extend} {} {address}", access(volatile), ty.name())
            }
            Store { ty, volatile, src, address } => {
                write!(f, "store{} {} {address}, {src}", access(volatile), ty.name())
            }
            X87(inst) => inst.fmt(f),
            SquareRoot { ty, dst, src } => write!(f, "{dst} = sqrt {} {src}", ty.name()),
            Fused(inst) => inst.fmt(f),
            Vector { simd, dst, lhs, rhs } => {
                write!(f, "{dst} = {simd} [{}] {lhs}, {rhs}", simd.immediate)
            }
            Processor { op, ty, value, address } => {
                op.write(*ty, f)?;
                address.iter().chain(value).try_for_each(|reg| write!(f, " {reg}"))
            }
            Cold => f.write_str("cold"),
            Align => f.write_str("align"),
            TailCall { callee: Callee::Reg(reg), inputs } => {
                write!(f, "tail call {reg}({})", ties(inputs))
            }
            TailCall { callee: Callee::Symbol(symbol) | Callee::ThreadLocal(symbol), inputs } => {
                write!(f, "tail call @{}({})", symbol.0, ties(inputs))
            }
            Call { callee: Callee::Symbol(symbol), inputs, outputs } => {
                write!(f, "({}) = call @{}({})", ties(outputs), symbol.0, ties(inputs))
            }
            Call { callee: Callee::ThreadLocal(symbol), outputs, .. } => {
                write!(f, "({}) = call thread @{}", ties(outputs), symbol.0)
            }
            Call { callee: Callee::Reg(reg), inputs, outputs } => {
                write!(f, "({}) = call {reg}({})", ties(outputs), ties(inputs))
            }
            Atomic { access, inputs, outputs } => {
                write!(f, "({}) = {access}({})", ties(outputs), ties(inputs))
            }
            Asm { template, inputs, outputs, .. } => {
                let (Ok(text) | Err(text)) = &code.templates[*template as usize];
                write!(f, "({}) = asm {text:?}({})", ties(outputs), ties(inputs))
            }
            Fence(order) => write!(f, "fence {}", order.name()),
            Jump(target) => write!(f, "jump L{}", target.0),
            Branch { test, target } => write!(f, "branch {test}, L{}", target.0),
            JumpTable { index, targets, .. } => {
                write!(f, "table {index}")?;
                code.tables[targets.range()].iter().try_for_each(|to| write!(f, ", L{}", to.0))
            }
            Trap => f.write_str("trap"),
            Label(label) => write!(f, "L{}:", label.0),
            Entry { outputs } => write!(f, "({}) = entry", ties(outputs)),
            Return { inputs } => write!(f, "return ({})", ties(inputs)),
            SetStack { src } => write!(f, "stack = {src}"),
            AdjustStack { bytes } => write!(f, "stack += {bytes}"),
        }
    }
}

/// A whole function, one instruction a line.
pub(super) fn function<R: Display>(name: &str, insts: &[MInst<R>], code: &Code) -> String {
    let line = |inst| {
        let indent = if matches!(inst, &MInst::Label(_)) { "" } else { "  " };
        format!("{indent}{}\n", Shown(inst, code))
    };
    format!("machine @{name} {{\n{}}}\n", insts.iter().map(line).collect::<String>())
}
