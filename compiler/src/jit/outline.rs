//! Moves into compiled helpers what the tap does in a way of its own: atomics, thread-local
//! addresses, routines that the back end expands, and unnamed arguments.
//!
//! A variadic function gets a last parameter instead, with the address of the `va_list` that its stub
//! has started. So it is always called through the stub, and its lists are the C library's kind.

use super::sketch::{Sketch, Value, call, new_slot, new_symbol, signature_of};
use crate::entity::List;
use crate::ir::{
    AbiType, Body, Declarations, Function, Inst, Libcall, Operand, Parameter, Signature,
    SignatureData, Symbol, Type, VReg,
};
use crate::target::Target;

pub(super) struct Outliner<'a> {
    pub(super) target: Target,
    pub(super) declarations: &'a mut Declarations,
    pub(super) helpers: &'a mut Vec<Function>,
}

impl Outliner<'_> {
    pub(super) fn run(&mut self, Function { signature, body, .. }: &mut Function) {
        let started = self.take_list(signature, body);
        let size = Operand::Imm(self.target.va_list_size().into());
        body.rewrite(|body, block, inst| {
            let Some(mut inst) = inst else {
                let mut terminator = body.blocks[block].terminator;
                terminator.visit_operands_mut(|operand| self.localize(body, operand));
                body.blocks[block].terminator = terminator;
                return;
            };
            self.localize_operands(body, &mut inst);
            match (inst, started) {
                (Inst::VaStart { list }, Some(from)) => {
                    body.insts.push(Inst::MemCopy { to: list, from, size });
                }
                (Inst::VaArg { ty, dst, list }, _) => self.next_argument(body, ty, dst, list),
                (Inst::Atomic { .. } | Inst::Fence(_), _) => self.outline(body, inst),
                (Inst::Call { callee: Operand::Symbol(name, 0), .. }, _)
                    if self.is_libcall(name) =>
                {
                    self.outline(body, inst);
                }
                _ => body.insts.push(inst),
            }
        });
    }

    fn take_list(&mut self, signature: &mut Signature, body: &mut Body<VReg>) -> Option<Value> {
        let mut data = self.declarations.signatures[*signature].clone();
        data.named?;
        data.params.push(AbiType::Scalar(Type::Ptr));
        *signature = self.declarations.intern_signature(&SignatureData { named: None, ..data });
        let list = body.regs.push(Type::Ptr);
        body.params.push(Parameter::Reg(list));
        Some(Operand::Reg(list))
    }

    fn is_libcall(&self, symbol: Symbol) -> bool {
        let name = &*self.declarations.symbols[symbol].name;
        name.starts_with("__") && Libcall::ALL.iter().any(|row| row.0 == name)
    }

    fn localize_operands(&mut self, body: &mut Body<VReg>, inst: &mut Inst<VReg>) {
        if self.declarations.thread_resolver.is_some() {
            let mut operands = Vec::new();
            inst.visit_operands(&body.pools, |&operand| operands.push(operand));
            operands.iter_mut().for_each(|operand| self.localize(body, operand));
            let mut operands = operands.into_iter();
            inst.visit_operands_mut(&mut body.pools, |it| *it = operands.next().unwrap_or(*it));
        }
    }

    /// Has a helper find the address, if it is thread-local.
    fn localize(&mut self, body: &mut Body<VReg>, operand: &mut Value) {
        if let Operand::Symbol(symbol, _) = *operand
            && self.declarations.symbols[symbol].attributes.thread_local
        {
            let dst = body.regs.push(Type::Ptr);
            self.outline(body, Inst::Copy { ty: Type::Ptr, dst, src: *operand });
            *operand = Operand::Reg(dst);
        }
    }

    /// Appends a call of a helper that does `inst`. Symbols stay in it, and the rest is passed.
    fn outline(&mut self, body: &mut Body<VReg>, mut inst: Inst<VReg>) {
        let is_passed = |operand: &Value| !matches!(operand, Operand::Symbol(..));
        let mut passed = Vec::new();
        inst.visit_typed_operands(self.declarations, &body.pools, |ty, operand| {
            passed.extend(is_passed(&operand).then_some((ty, operand)));
        });
        let (types, values): (Vec<_>, Vec<_>) = passed.into_iter().unzip();
        let dst = inst.result();
        let result = dst.map(|dst| body.regs[dst]);
        let signature = signature_of(self.declarations, &types, result);
        let mut helper = Sketch::new(self.declarations, signature);
        if let Inst::Call { args, .. } = &mut inst {
            let old = body.pools.args[args.range()].iter().copied();
            *args = List::append(&mut helper.body.pools.args, old);
        }
        let mut params = helper.params.iter().copied();
        inst.visit_operands_mut(&mut helper.body.pools, |operand| {
            *operand = is_passed(operand).then(|| params.next()).flatten().unwrap_or(*operand);
        });
        let own = result.map(|ty| helper.body.regs.push(ty));
        inst.result_mut().into_iter().zip(own).for_each(|(dst, own)| *dst = own);
        helper.body.insts.push(inst);
        let callee = self.add(helper, own.map(Operand::Reg));
        call(body, signature, dst, callee, values);
    }

    /// The argument may be put together in the helper's frame, so it is copied out.
    fn next_argument(&mut self, body: &mut Body<VReg>, ty: AbiType, dst: VReg, list: Value) {
        let layout = self.declarations.layout(ty);
        let signature = signature_of(self.declarations, &[Type::Ptr; 2], Some(Type::Ptr));
        let mut helper = Sketch::new(self.declarations, signature);
        let (found, to) = (helper.body.regs.push(Type::Ptr), helper.params[1]);
        let (from, size) = (Operand::Reg(found), Operand::Imm(layout.0.into()));
        helper.body.insts.push(Inst::VaArg { ty, dst: found, list: helper.params[0] });
        helper.body.insts.push(Inst::MemCopy { to, from, size });
        let (callee, copy) = (self.add(helper, Some(to)), new_slot(body, layout));
        call(body, signature, Some(dst), callee, [list, copy]);
    }

    fn add(&mut self, helper: Sketch, result: Option<Value>) -> Value {
        let symbol = new_symbol(self.declarations);
        self.helpers.push(helper.finish(symbol, result));
        Operand::Symbol(symbol, 0)
    }
}
