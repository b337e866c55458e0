//! Parses one instruction or terminator. Whether its operator suits its type is left to the verifier.

use super::cursor::{Parsed, Word, mistake};
use super::parse_function::FunctionParser;
use crate::entity::List;
use crate::ir::{
    AtomicAccess, AtomicOp, BinaryOp, Block, Case, Condition, Conversion, Incoming, Inst,
    MemoryOrder, Operand, ProcessorOp, SignatureData, Simd, Terminator, Type, UnaryOp, VReg,
    VectorOp,
};

/// Stands for the result until its name has been looked up, which takes its type.
const PENDING: VReg = VReg(u32::MAX);

impl<'a> FunctionParser<'_, 'a> {
    /// The rest of a line that starts with `[result =] opcode`.
    pub(super) fn inst(
        &mut self,
        result: Option<Word<'a>>,
        opcode: Word<'a>,
    ) -> Parsed<Inst<VReg>> {
        let mut inst = self.operation(opcode)?;
        match (result, inst.result_type(&self.unit.module.declarations), &mut inst) {
            (None, _, Inst::Call { dst, .. }) => *dst = None,
            (None, None, _) => {}
            (Some(name), Some(ty), inst) => {
                let register = self.written(name, ty)?;
                inst.result_mut().into_iter().for_each(|dst| *dst = register);
            }
            (Some(name), None, _) => {
                return mistake(name.offset, format!("this {} has no result", opcode.text));
            }
            (None, Some(_), _) => {
                return mistake(
                    opcode.offset,
                    format!("expected '%name =' before {}", opcode.text),
                );
            }
        }
        Ok(inst)
    }

    fn operation(&mut self, opcode: Word<'a>) -> Parsed<Inst<VReg>> {
        let dst = PENDING;
        Ok(match opcode.text {
            "copy" => {
                let (ty, src) = self.typed_operand()?;
                Inst::Copy { ty, dst, src }
            }
            "cmp" => {
                let (condition, (ty, lhs)) = (self.condition()?, self.typed_operand()?);
                Inst::Compare { condition, ty, dst, lhs, rhs: self.next_operand(ty)? }
            }
            "select" => {
                let (ty, test) = (self.unit.cursor.ty()?, self.operand(Type::I32)?);
                let (then, otherwise) = (self.next_operand(ty)?, self.next_operand(ty)?);
                Inst::Select { ty, dst, test, then, otherwise }
            }
            "load" => {
                let (volatile, ty, address, offset) = self.access()?;
                Inst::Load { ty, volatile, dst, address, offset }
            }
            "store" => {
                let (volatile, ty, address, offset) = self.access()?;
                Inst::Store { ty, volatile, address, offset, value: self.next_operand(ty)? }
            }
            "memcpy" => {
                let (to, from) = (self.operand(Type::Ptr)?, self.next_operand(Type::Ptr)?);
                Inst::MemCopy { to, from, size: self.next_operand(Type::I64)? }
            }
            "memset" => {
                let (to, byte) = (self.operand(Type::Ptr)?, self.next_operand(Type::I8)?);
                Inst::MemFill { to, byte, size: self.next_operand(Type::I64)? }
            }
            "atomic" => self.atomic()?,
            "vector" => self.vector()?,
            "x86" => self.processor()?,
            "fence" => Inst::Fence(self.memory_order()?),
            "call" => self.call()?,
            "asm" => {
                let (signature, args) = self.asm()?;
                Inst::Call { signature, dst: Some(dst), callee: Operand::Imm(0), args }
            }
            "alloca" => Inst::Alloca { dst, size: self.operand(Type::I64)? },
            "stacksave" => Inst::StackSave { dst },
            "frameaddress" => Inst::FrameAddress { dst },
            "stackrestore" => Inst::StackRestore { saved: self.operand(Type::Ptr)? },
            "vastart" => Inst::VaStart { list: self.operand(Type::Ptr)? },
            "vaarg" => {
                Inst::VaArg { ty: self.unit.abi_type()?, dst, list: self.operand(Type::Ptr)? }
            }
            "expire" => Inst::Expire { slot: self.slot()? },
            "phi" => self.phi()?,
            _ => self.arithmetic(opcode)?,
        })
    }

    fn arithmetic(&mut self, opcode: Word<'a>) -> Parsed<Inst<VReg>> {
        let dst = PENDING;
        if let Some(&op) = BinaryOp::ALL.iter().find(|op| op.name() == opcode.text) {
            let checked = self.unit.cursor.accept_keyword("checked");
            let (ty, lhs) = self.typed_operand()?;
            let rhs = self.next_operand(op.right_type(ty))?;
            Ok(Inst::Binary { op, ty, checked, dst, lhs, rhs })
        } else if let Some(&op) = UnaryOp::ALL.iter().find(|op| op.name() == opcode.text) {
            let (ty, src) = self.typed_operand()?;
            Ok(Inst::Unary { op, ty, dst, src })
        } else if let Some(&op) = Conversion::ALL.iter().find(|op| op.name() == opcode.text) {
            let (from, src) = self.typed_operand()?;
            self.unit.cursor.expect_keyword("to")?;
            Ok(Inst::Convert { op, from, to: self.unit.cursor.ty()?, dst, src })
        } else {
            mistake(opcode.offset, format!("unknown instruction '{}'", opcode.text))
        }
    }

    /// `atomic operation type order address {, value}`
    fn atomic(&mut self) -> Parsed<Inst<VReg>> {
        let cursor = &mut self.unit.cursor;
        let Some(op) = cursor.accept_any(&AtomicOp::KEYWORDS) else {
            return cursor.expected("an atomic operation");
        };
        let access = AtomicAccess { op, ty: cursor.ty()?, order: self.memory_order()? };
        let mut operands = [self.operand(Type::Ptr)?, Operand::Imm(0), Operand::Imm(0)];
        for operand in &mut operands[1..op.operand_count()] {
            *operand = self.next_operand(access.ty)?;
        }
        Ok(Inst::Atomic { access, dst: VReg(0), operands })
    }

    /// `vector [sse4] operation lane [[immediate]] operand [, operand]`
    fn vector(&mut self) -> Parsed<Inst<VReg>> {
        let cursor = &mut self.unit.cursor;
        let sse4 = cursor.accept_keyword("sse4");
        let Word { text, offset } = cursor.word("a vector operation")?;
        let Some(&op) = VectorOp::ALL.iter().find(|op| op.name() == text) else {
            return mistake(offset, format!("unknown vector operation '{text}'"));
        };
        let mut simd = Simd { sse4, ..Simd::new(op, cursor.ty()?) };
        if simd.immediates() > 1 {
            cursor.expect(b'[')?;
            simd.immediate = cursor.integer()?;
            cursor.expect(b']')?;
        }
        let (first, second) = simd.operand_types();
        let first = self.operand(first)?;
        let second = second.map_or(Ok(Operand::Imm(0)), |ty| self.next_operand(ty))?;
        Ok(Inst::Vector { simd, dst: PENDING, operands: [first, second] })
    }

    /// `x86 operation [type] [address [, value]]`
    fn processor(&mut self) -> Parsed<Inst<VReg>> {
        let cursor = &mut self.unit.cursor;
        let Some(op) = cursor.accept_any(&ProcessorOp::KEYWORDS) else {
            return cursor.expected("an instruction of x86-64");
        };
        let ty = if op.is_typed() { cursor.ty()? } else { Type::I8 };
        let mut operands = [Operand::Imm(0); 2];
        if op.operand_count() > 0 {
            operands[0] = self.operand(Type::Ptr)?;
        }
        if op.operand_count() > 1 {
            operands[1] = self.next_operand(ty)?;
        }
        Ok(Inst::Processor { op, ty, dst: VReg(0), operands })
    }

    fn memory_order(&mut self) -> Parsed<MemoryOrder> {
        let cursor = &mut self.unit.cursor;
        cursor
            .accept_any(&MemoryOrder::KEYWORDS)
            .map_or_else(|| cursor.expected("a memory order"), Ok)
    }

    /// `call result callee(type argument, … [, ..., type argument, …]) [into destination]`
    fn call(&mut self) -> Parsed<Inst<VReg>> {
        let result = self.unit.result_type()?;
        let mut data = SignatureData { result, ..SignatureData::default() };
        let callee = self.operand(Type::Ptr)?;
        let start = self.body.pools.args.len();
        let mut first = true;
        self.unit.cursor.expect(b'(')?;
        while self.unit.cursor.next_item(&mut first, b')')? {
            if data.named.is_none() && self.unit.cursor.accept_keyword("...") {
                data.named = Some(data.params.len() as u32);
                continue;
            }
            let ty = self.unit.abi_type()?;
            let argument = self.operand(ty.operand_type())?;
            data.params.push(ty);
            self.body.pools.args.push(argument);
        }
        if data.returns_aggregate() {
            self.destination(start)?;
        }
        let signature = self.unit.module.declarations.intern_signature(&data);
        let args = List::since(start, &self.body.pools.args);
        Ok(Inst::Call { signature, dst: Some(PENDING), callee, args })
    }

    /// `into destination`, which goes before the arguments from `start` on.
    pub(super) fn destination(&mut self, start: usize) -> Parsed<()> {
        self.unit.cursor.expect_keyword("into")?;
        let destination = self.operand(Type::Ptr)?;
        self.body.pools.args.insert(start, destination);
        Ok(())
    }

    /// `phi type [label: value, …]`
    fn phi(&mut self) -> Parsed<Inst<VReg>> {
        let ty = self.unit.cursor.ty()?;
        let start = self.body.pools.incoming.len();
        let mut first = true;
        self.unit.cursor.expect(b'[')?;
        while self.unit.cursor.next_item(&mut first, b']')? {
            let block = self.label()?;
            self.unit.cursor.expect(b':')?;
            let value = self.operand(ty)?;
            self.body.pools.incoming.push(Incoming { block, value });
        }
        Ok(Inst::Phi { ty, dst: PENDING, incoming: List::since(start, &self.body.pools.incoming) })
    }

    /// The rest of the line, if `opcode` ends a block.
    pub(super) fn terminator(&mut self, opcode: Word<'a>) -> Parsed<Option<Terminator<VReg>>> {
        Ok(Some(match opcode.text {
            "jump" => Terminator::Jump(self.label()?),
            "branch" => {
                let (condition, (ty, lhs)) = (self.condition()?, self.typed_operand()?);
                let rhs = self.next_operand(ty)?;
                let (then, otherwise) = (self.next_label()?, self.next_label()?);
                Terminator::Branch { condition, ty, lhs, rhs, then, otherwise }
            }
            "switch" => self.switch()?,
            "return" => match (self.unit.cursor.peek(), self.signature.result) {
                (None | Some(b'\n'), _) => Terminator::Return(None),
                (_, Some(ty)) => Terminator::Return(Some(self.operand(ty.operand_type())?)),
                (_, None) => return mistake(opcode.offset, "the function has no result"),
            },
            "trap" => Terminator::Trap,
            _ => return Ok(None),
        }))
    }

    /// `switch type value, default [case: label, …]`, with the cases in any order.
    fn switch(&mut self) -> Parsed<Terminator<VReg>> {
        let ((ty, value), default) = (self.typed_operand()?, self.next_label()?);
        let start = self.body.pools.cases.len();
        let mut first = true;
        self.unit.cursor.expect(b'[')?;
        while self.unit.cursor.next_item(&mut first, b']')? {
            let value = self.unit.cursor.immediate(ty)?;
            self.unit.cursor.expect(b':')?;
            let target = self.label()?;
            self.body.pools.cases.push(Case { value, target });
        }
        self.body.pools.cases[start..].sort_by_key(|case| case.value);
        let cases = List::since(start, &self.body.pools.cases);
        Ok(Terminator::Switch { ty, value, cases, default })
    }

    /// `[volatile] type [address+offset]`
    fn access(&mut self) -> Parsed<(bool, Type, Operand<VReg>, i32)> {
        let volatile = self.unit.cursor.accept_keyword("volatile");
        let ty = self.unit.cursor.ty()?;
        self.unit.cursor.expect(b'[')?;
        let (address, offset) = (self.operand(Type::Ptr)?, self.unit.cursor.displacement()?);
        self.unit.cursor.expect(b']')?;
        Ok((volatile, ty, address, offset))
    }

    fn condition(&mut self) -> Parsed<Condition> {
        let Word { text, offset } = self.unit.cursor.word("a condition")?;
        match Condition::ALL.iter().find(|condition| condition.name() == text) {
            Some(&condition) => Ok(condition),
            None => mistake(offset, format!("unknown condition '{text}'")),
        }
    }

    fn typed_operand(&mut self) -> Parsed<(Type, Operand<VReg>)> {
        let ty = self.unit.cursor.ty()?;
        Ok((ty, self.operand(ty)?))
    }

    fn next_operand(&mut self, ty: Type) -> Parsed<Operand<VReg>> {
        self.unit.cursor.expect(b',')?;
        self.operand(ty)
    }

    fn next_label(&mut self) -> Parsed<Block> {
        self.unit.cursor.expect(b',')?;
        self.label()
    }
}
