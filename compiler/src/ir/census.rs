//! Names the kinds of instruction, so that a test harness can tell which ones it has exercised.

use std::fmt;

use super::{
    AtomicOp, BinaryOp, Condition, Conversion, Inst, Module, ProcessorOp, Simd, Terminator, Type,
    UnaryOp, VReg,
};

/// A kind of instruction with its types. It displays as in IR text: `add i32`, `sext i8 to i64`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Operation(Kind);

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
enum Kind {
    Unary(UnaryOp, Type),
    Binary(BinaryOp, Type),
    Compare(Condition, Type),
    Branch(Condition, Type),
    Convert(Conversion, Type, Type),
    Select(Type),
    Load(Type, /* volatile */ bool),
    Store(Type, /* volatile */ bool),
    Atomic(AtomicOp, Type),
    Vector(Simd),
    Processor(ProcessorOp, Type),
    Switch(Type),
    Untyped(&'static str),
}

const UNTYPED: [&str; 10] = [
    "memcpy",
    "memset",
    "fence",
    "call",
    "asm",
    "alloca",
    "stacksave",
    "stackrestore",
    "vastart",
    "vaarg",
];

impl Operation {
    /// Every operation that [`Module::operations`] can give.
    pub fn all() -> Vec<Operation> {
        let mut all = UNTYPED.map(Kind::Untyped).to_vec();
        all.extend(Simd::all().map(Kind::Vector));
        all.extend([Kind::Load(Type::V128, false), Kind::Store(Type::V128, false)]);
        for (op, _) in ProcessorOp::KEYWORDS.into_iter().filter(|(op, _)| !op.uses_segment()) {
            let types = Type::ALL.into_iter().chain([Type::V128]).filter(|&ty| op.accepts(ty));
            all.extend(types.map(|ty| Kind::Processor(op, ty)));
        }
        for ty in Type::ALL {
            let unary = UnaryOp::ALL.iter().filter(|op| op.accepts(ty));
            all.extend(unary.map(|&op| Kind::Unary(op, ty)));
            let binary = BinaryOp::ALL.iter().filter(|op| op.accepts(ty));
            all.extend(binary.map(|&op| Kind::Binary(op, ty)));
            for &condition in Condition::ALL.iter().filter(|condition| condition.accepts(ty)) {
                all.extend([Kind::Compare(condition, ty), Kind::Branch(condition, ty)]);
            }
            for to in Type::ALL {
                let conversions = Conversion::ALL.iter().filter(|op| op.accepts(ty, to));
                all.extend(conversions.map(|&op| Kind::Convert(op, ty, to)));
            }
            for volatile in [false, true] {
                all.extend([Kind::Load(ty, volatile), Kind::Store(ty, volatile)]);
            }
            let atomic = AtomicOp::KEYWORDS.iter().filter(|(op, _)| op.accepts(ty));
            all.extend(atomic.map(|&(op, _)| Kind::Atomic(op, ty)));
            all.push(Kind::Select(ty));
            all.extend(ty.is_integer().then_some(Kind::Switch(ty)));
        }
        all.sort();
        all.into_iter().map(Operation).collect()
    }
}

impl fmt::Display for Operation {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let marked = |volatile| if volatile { " volatile" } else { "" };
        match self.0 {
            Kind::Unary(op, ty) => write!(formatter, "{} {}", op.name(), ty.name()),
            Kind::Binary(op, ty) => write!(formatter, "{} {}", op.name(), ty.name()),
            Kind::Compare(test, ty) => write!(formatter, "cmp {} {}", test.name(), ty.name()),
            Kind::Branch(test, ty) => write!(formatter, "branch {} {}", test.name(), ty.name()),
            Kind::Convert(op, from, to) => {
                write!(formatter, "{} {} to {}", op.name(), from.name(), to.name())
            }
            Kind::Select(ty) => write!(formatter, "select {}", ty.name()),
            Kind::Load(ty, volatile) => write!(formatter, "load{} {}", marked(volatile), ty.name()),
            Kind::Store(ty, volatile) => {
                write!(formatter, "store{} {}", marked(volatile), ty.name())
            }
            Kind::Atomic(op, ty) => write!(formatter, "atomic {} {}", op.name(), ty.name()),
            Kind::Vector(simd) => simd.fmt(formatter),
            Kind::Processor(op, ty) => op.write(ty, formatter),
            Kind::Switch(ty) => write!(formatter, "switch {}", ty.name()),
            Kind::Untyped(name) => formatter.write_str(name),
        }
    }
}

impl Module {
    /// The operation of each instruction, except those that only pass a value or control along:
    /// copies, phis, hints, jumps, returns and traps.
    pub fn operations(&self) -> impl Iterator<Item = Operation> {
        let kinds = self.functions.iter().map(|function| &function.body).flat_map(move |body| {
            body.blocks.iter().flat_map(move |(block, data)| {
                let insts = body.block_insts(block).iter().filter_map(|it| of_inst(it, self));
                insts.chain(of_terminator(&data.terminator))
            })
        });
        kinds.map(Operation)
    }
}

fn of_inst(inst: &Inst<VReg>, module: &Module) -> Option<Kind> {
    Some(match *inst {
        Inst::Nop | Inst::Copy { .. } | Inst::Phi { .. } | Inst::Expire { .. } => return None,
        Inst::Unary { op, ty, .. } => Kind::Unary(op, ty),
        Inst::Binary { op, ty, .. } => Kind::Binary(op, ty),
        Inst::Compare { condition, ty, .. } => Kind::Compare(condition, ty),
        Inst::Convert { op, from, to, .. } => Kind::Convert(op, from, to),
        Inst::Select { ty, .. } => Kind::Select(ty),
        Inst::Load { ty, volatile, .. } => Kind::Load(ty, volatile),
        Inst::Store { ty, volatile, .. } => Kind::Store(ty, volatile),
        Inst::Atomic { access, .. } => Kind::Atomic(access.op, access.ty),
        Inst::Vector { simd, .. } => Kind::Vector(simd.with(0)),
        // No interpreter can say what these should do.
        Inst::Processor { op, .. } if op.uses_segment() => return None,
        Inst::Processor { op, ty, .. } => Kind::Processor(op, ty),
        Inst::Fence(_) => Kind::Untyped("fence"),
        Inst::MemCopy { .. } => Kind::Untyped("memcpy"),
        Inst::MemFill { .. } => Kind::Untyped("memset"),
        Inst::Call { signature, .. } if module.declarations.signatures[signature].asm.is_some() => {
            Kind::Untyped("asm")
        }
        Inst::Call { .. } => Kind::Untyped("call"),
        Inst::Alloca { .. } => Kind::Untyped("alloca"),
        Inst::StackSave { .. } => Kind::Untyped("stacksave"),
        // No program whose outcome is defined can look at it.
        Inst::FrameAddress { .. } => return None,
        Inst::StackRestore { .. } => Kind::Untyped("stackrestore"),
        Inst::VaStart { .. } => Kind::Untyped("vastart"),
        Inst::VaArg { .. } => Kind::Untyped("vaarg"),
    })
}

fn of_terminator(terminator: &Terminator<VReg>) -> Option<Kind> {
    match *terminator {
        Terminator::Branch { condition, ty, .. } => Some(Kind::Branch(condition, ty)),
        Terminator::Switch { ty, .. } => Some(Kind::Switch(ty)),
        Terminator::Jump(_) | Terminator::Return(_) | Terminator::Trap => None,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_form_of_instruction_is_in_the_list_of_all() {
        let module =
            Module::parse("every_form.pir", include_bytes!("text/every_form.pir")).unwrap();
        let (all, text) = (Operation::all(), module.to_string());
        assert!(module.operations().count() > UNTYPED.len());
        for operation in module.operations() {
            assert!(all.contains(&operation), "{operation}");
            assert!(
                operation.to_string().split(' ').all(|word| text.contains(word)),
                "{operation}"
            );
        }
    }
}
