//! The types that an instruction gives to its result and asks of its operands.

use super::{Declarations, Inst, Operand, Pools, Signature, Terminator, Type};

impl<R: Copy> Inst<R> {
    /// The type of the value that the instruction makes, whether or not a register takes it.
    pub(crate) fn result_type(&self, declarations: &Declarations) -> Option<Type> {
        match *self {
            Inst::Copy { ty, .. }
            | Inst::Unary { ty, .. }
            | Inst::Binary { ty, .. }
            | Inst::Convert { to: ty, .. }
            | Inst::Select { ty, .. }
            | Inst::Load { ty, .. }
            | Inst::Phi { ty, .. } => Some(ty),
            Inst::Atomic { access, .. } => access.result_type(),
            Inst::Vector { simd, .. } => Some(simd.result_type()),
            Inst::Processor { op, ty, .. } => op.has_result().then_some(ty),
            Inst::Compare { .. } => Some(Type::I32),
            Inst::Alloca { .. }
            | Inst::StackSave { .. }
            | Inst::FrameAddress { .. }
            | Inst::VaArg { .. } => Some(Type::Ptr),
            Inst::Call { signature, .. } => declarations.signatures[signature].scalar_result(),
            Inst::Nop
            | Inst::Fence(_)
            | Inst::Store { .. }
            | Inst::MemCopy { .. }
            | Inst::MemFill { .. }
            | Inst::StackRestore { .. }
            | Inst::VaStart { .. }
            | Inst::Expire { .. } => None,
        }
    }

    /// Visits every input with its type, in order.
    pub(crate) fn visit_typed_operands(
        &self,
        declarations: &Declarations,
        pools: &Pools<R>,
        mut visit: impl FnMut(Type, Operand<R>),
    ) {
        use Type::{I8, I32, I64, Ptr};
        let mut arguments = None;
        // The last type stands for all further operands.
        let types: &[Type] = match *self {
            Inst::Copy { ty, .. }
            | Inst::Unary { ty, .. }
            | Inst::Compare { ty, .. }
            | Inst::Convert { from: ty, .. }
            | Inst::Phi { ty, .. } => &[ty],
            Inst::Binary { op, ty, .. } => &[ty, op.right_type(ty)],
            Inst::Select { ty, .. } => &[I32, ty],
            Inst::Store { ty, .. } | Inst::Processor { ty, .. } => &[Ptr, ty],
            Inst::Vector { simd, .. } => {
                let (first, second) = simd.operand_types();
                &[first, second.unwrap_or(first)]
            }
            Inst::Atomic { access, .. } => &[Ptr, access.ty],
            Inst::MemCopy { .. } => &[Ptr, Ptr, I64],
            Inst::MemFill { .. } => &[Ptr, I8, I64],
            Inst::Alloca { .. } => &[I64],
            Inst::Call { signature, .. } => {
                arguments = Some(declarations.signatures[signature].operand_types());
                &[Ptr]
            }
            Inst::Load { .. }
            | Inst::StackRestore { .. }
            | Inst::VaStart { .. }
            | Inst::VaArg { .. } => &[Ptr],
            Inst::Nop
            | Inst::Fence(_)
            | Inst::StackSave { .. }
            | Inst::FrameAddress { .. }
            | Inst::Expire { .. } => return,
        };
        let last = types[types.len() - 1];
        let mut types = types.iter().copied().chain(arguments.into_iter().flatten());
        self.visit_operands(pools, |&operand| visit(types.next().unwrap_or(last), operand));
    }
}

impl<R: Copy> Terminator<R> {
    /// Visits every input with its type, in order. `signature` is that of the function.
    pub(crate) fn visit_typed_operands(
        &self,
        declarations: &Declarations,
        signature: Signature,
        mut visit: impl FnMut(Type, Operand<R>),
    ) {
        let ty = match *self {
            Terminator::Branch { ty, .. } | Terminator::Switch { ty, .. } => Some(ty),
            _ => declarations.signatures[signature].result.map(|result| result.operand_type()),
        };
        if let Some(ty) = ty {
            self.visit_operands(|&operand| visit(ty, operand));
        }
    }
}
