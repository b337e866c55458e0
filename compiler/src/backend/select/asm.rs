//! Brings the operands of an `asm` statement to the registers that [`asm::plan`] chooses, and back.

use super::{Selector, register_type};
use crate::backend::asm::{self, Place, Plan};
use crate::backend::mir::{MInst, Tie};
use crate::backend::{PReg, RegClass};
use crate::entity::List;
use crate::ir::{Asm, Conversion, Operand, Type, VReg};

/// The type of the same size as `ty` that lives in the class of `reg`.
fn carrier(ty: Type, reg: PReg) -> Type {
    match (register_type(ty), reg.class()) {
        (Type::I32, RegClass::Float) => Type::F32,
        (Type::I64, RegClass::Float) => Type::F64,
        (Type::F32, RegClass::Integer) => Type::I32,
        (Type::F64, RegClass::Integer) => Type::I64,
        (same, _) => same,
    }
}

impl Selector<'_> {
    pub(super) fn asm(&mut self, asm: &Asm, dst: Option<VReg>, args: List) {
        let args = &self.pools.args[args.range()];
        let (cells, args) = args.split_at(args.len() - asm.inputs().count());
        let mut rest = args.iter().copied();
        let values = asm.operands.iter().map(|it| (!it.is_output()).then(|| rest.next()).flatten());
        let values: Vec<_> = values.collect();
        let known = values.iter().zip(&asm.operands).map(|(&value, operand)| match value? {
            _ if operand.ty.is_wide() => None,
            Operand::Imm(bits) => Some(Place::Number(bits)),
            Operand::Symbol(symbol, offset) if self.thread_address(symbol).is_none() => {
                Some(Place::Symbol(&self.declarations.symbols[symbol].name, offset))
            }
            _ => None,
        });
        let template = self.selection.code.templates.len() as u32;
        match asm::plan(self.target, asm, &known.collect::<Vec<_>>()) {
            Ok(Plan { text, registers, clobbers }) => {
                self.selection.code.templates.push(Ok(text));
                let inputs = self.asm_inputs(asm, &values, &registers);
                let outputs = self.asm_outputs(asm, &registers);
                self.push(MInst::Asm { template, clobbers, inputs, outputs });
                self.asm_results(asm, outputs, dst, cells.first().copied());
            }
            Err(problem) => self.refuse(problem),
        }
    }

    fn asm_inputs(
        &mut self,
        asm: &Asm,
        values: &[Option<Operand<VReg>>],
        registers: &[Option<PReg>],
    ) -> List {
        let types = asm.operands.iter().map(|operand| operand.ty).chain([Type::I32]);
        // The number of the label starts as 0.
        let values = values.iter().copied().chain([Some(Operand::Imm(0))]);
        let start = self.selection.code.ties.len();
        for ((ty, value), &fixed) in types.zip(values).zip(registers) {
            let (Some(value), Some(fixed)) = (value, fixed) else { continue };
            let reg = if ty.is_wide() {
                let address = self.address(value, 0);
                self.load(ty, address, 0)
            } else {
                let reg = self.reg(ty, value);
                self.reinterpreted(reg, register_type(ty), carrier(ty, fixed))
            };
            self.tie(reg, fixed);
        }
        List::since(start, &self.selection.code.ties)
    }

    fn asm_outputs(&mut self, asm: &Asm, registers: &[Option<PReg>]) -> List {
        let are_outputs = asm.operands.iter().map(|operand| operand.is_output()).chain([true]);
        let outputs = registers.iter().zip(are_outputs).filter_map(|(&reg, is)| reg.filter(|_| is));
        let start = self.selection.code.ties.len();
        for (ty, fixed) in asm.results().zip(outputs) {
            let reg = self.regs.push(carrier(ty, fixed));
            self.tie(reg, fixed);
        }
        List::since(start, &self.selection.code.ties)
    }

    fn asm_results(
        &mut self,
        asm: &Asm,
        outputs: List,
        dst: Option<VReg>,
        cells: Option<Operand<VReg>>,
    ) {
        for ((cell, ty), tie) in (0..).zip(asm.results()).zip(outputs.range()) {
            let Tie { reg, fixed } = self.selection.code.ties[tie];
            let mut value = self.reinterpreted(reg, carrier(ty, fixed), register_type(ty));
            if self.machine.sign_extends_words && register_type(ty) == Type::I32 {
                // The template may have left anything in the upper half.
                let (op, from, to, src) = (Conversion::Truncate, Type::I64, Type::I32, value);
                value = self.compute(to, |dst| MInst::Convert { op, from, to, dst, src });
            }
            if let Some(cells) = cells {
                let address = self.address(cells, 0);
                self.store(ty, address, cell * Asm::CELL, value);
            }
            dst.inspect(|&dst| self.copy(ty, dst, Operand::Reg(value)));
        }
    }

    fn reinterpreted(&mut self, src: VReg, from: Type, to: Type) -> VReg {
        if from == to {
            return src;
        }
        self.compute(to, |dst| MInst::Convert { op: Conversion::Bitcast, from, to, dst, src })
    }
}
