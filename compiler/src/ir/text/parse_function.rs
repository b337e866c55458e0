//! Parses a function: its header, slots and blocks, and the names in it.
//!
//! A register takes its type from its first mention, since every instruction states the types of its
//! operands. Until the closing brace a `Block` in the body is the number of a label, in order of first
//! mention; it then becomes the number of the block that the label starts.

use std::collections::HashMap;

use super::cursor::{Parsed, Word, mistake};
use super::parse_unit::UnitParser;
use crate::entity::{Entity, List, Table};
use crate::ir::verify::{self, Place};
use crate::ir::{
    AbiType, Block, BlockData, Body, Function, Inlining, Operand, Parameter, SignatureData, Slot,
    SlotData, SymbolKind, Terminator, Type, VReg,
};

pub(super) struct FunctionParser<'u, 'a> {
    pub(super) unit: &'u mut UnitParser<'a>,
    pub(super) body: Body<VReg>,
    pub(super) signature: SignatureData,
    registers: HashMap<&'a str, VReg>,
    /// The first use of each register that nothing has written yet.
    unwritten: Table<VReg, Option<Word<'a>>>,
    slots: HashMap<&'a str, Slot>,
    labels: HashMap<&'a str, Block>,
    /// Each label's first mention, and the block that it starts.
    bindings: Table<Block, (Word<'a>, Option<Block>)>,
    /// Where the instructions of the block being read start. `None` after a terminator.
    open_block: Option<usize>,
    inst_offsets: Vec<usize>,
    terminator_offsets: Table<Block, usize>,
}

impl UnitParser<'_> {
    /// `function linkage [inlining] result @name(parameters) { lines }`
    pub(super) fn function(&mut self) -> Parsed<()> {
        let linkage = self.linkage()?;
        let inlining = self.cursor.accept_any(&Inlining::KEYWORDS);
        let result = self.result_type()?;
        let offset = self.cursor.offset();
        let symbol = self.define(SymbolKind::Function, linkage)?;
        self.module.declarations.symbols[symbol].inlining = inlining.unwrap_or_default();
        let mut parser = FunctionParser::new(self, result);
        parser.parameters()?;
        parser.lines()?;
        parser.resolve_names()?;
        let FunctionParser { body, signature, inst_offsets, terminator_offsets, .. } = parser;
        let signature = self.module.declarations.intern_signature(&signature);
        if let Err(problem) = verify::function(&self.module.declarations, signature, &body) {
            let offset = match problem.place {
                Place::Header => offset,
                Place::Inst(_, index) => inst_offsets[index],
                Place::Terminator(block) => terminator_offsets[block],
            };
            return mistake(offset, problem.message);
        }
        self.module.functions.push(Function { symbol, signature, body });
        Ok(())
    }
}

impl<'u, 'a> FunctionParser<'u, 'a> {
    fn new(unit: &'u mut UnitParser<'a>, result: Option<AbiType>) -> Self {
        FunctionParser {
            unit,
            body: Body::default(),
            signature: SignatureData { result, ..SignatureData::default() },
            registers: HashMap::new(),
            unwritten: Table::default(),
            slots: HashMap::new(),
            labels: HashMap::new(),
            bindings: Table::default(),
            open_block: None,
            inst_offsets: Vec::new(),
            terminator_offsets: Table::default(),
        }
    }

    /// `(type %name, #aggregate $name, … [, ...])`
    fn parameters(&mut self) -> Parsed<()> {
        let mut first = true;
        self.unit.cursor.expect(b'(')?;
        while self.unit.cursor.next_item(&mut first, b')')? {
            if self.unit.cursor.accept_keyword("...") {
                self.signature.named = Some(self.signature.params.len() as u32);
                return self.unit.cursor.expect(b')');
            }
            let ty = self.unit.abi_type()?;
            let parameter = if let AbiType::Aggregate(_) = ty {
                let name = self.unit.cursor.name(b'$', "a slot for the aggregate")?;
                Parameter::Slot(self.define_slot(name, self.unit.module.declarations.layout(ty))?)
            } else {
                let name = self.unit.cursor.name(b'%', "a register")?;
                Parameter::Reg(self.written(name, ty.operand_type())?)
            };
            self.signature.params.push(ty);
            self.body.params.push(parameter);
        }
        Ok(())
    }

    fn lines(&mut self) -> Parsed<()> {
        self.unit.cursor.expect(b'{')?;
        loop {
            self.unit.cursor.end_line()?;
            if !self.unit.cursor.skip_blank_lines() {
                return self.unit.cursor.expected("'}' at the end of the function");
            }
            let offset = self.unit.cursor.offset();
            if !self.unit.cursor.accept(b'}') {
                self.line(offset)?;
            } else if self.open_block.is_some() || self.body.blocks.len() == 0 {
                return mistake(offset, "the last block does not end in a jump, return or trap");
            } else {
                return Ok(());
            }
        }
    }

    fn line(&mut self, offset: usize) -> Parsed<()> {
        let cursor = &mut self.unit.cursor;
        let mut result = None;
        if cursor.peek() == Some(b'%') {
            result = Some(cursor.name(b'%', "a register")?);
            cursor.expect(b'=')?;
        }
        let word = cursor.word("an instruction")?;
        if result.is_none() {
            if cursor.accept(b':') {
                return self.bind(word);
            } else if word.text == "slot" {
                let name = cursor.name(b'$', "the name of a slot")?;
                let layout = self.unit.layout()?;
                return self.define_slot(name, layout).map(drop);
            } else if word.text == "undefined" {
                let (ty, name) = (cursor.ty()?, cursor.name(b'%', "a register")?);
                return self.written(name, ty).map(drop);
            }
        }
        if self.open_block.is_none() && self.body.blocks.len() > 0 {
            return mistake(offset, "code after the end of a block needs a label");
        }
        self.open_block.get_or_insert(0);
        if result.is_none()
            && let Some(terminator) = self.terminator(word)?
        {
            self.close_block(terminator, offset);
        } else {
            let inst = self.inst(result, word)?;
            self.body.insts.push(inst);
            self.inst_offsets.push(offset);
        }
        Ok(())
    }

    /// Starts a block. If the one before is still open, it falls through.
    fn bind(&mut self, name: Word<'a>) -> Parsed<()> {
        let label = self.label_named(name);
        self.close_block(Terminator::Jump(label), name.offset);
        self.open_block = Some(self.body.insts.len());
        match self.bindings[label].1.replace(Block::new(self.body.blocks.len())) {
            Some(_) => mistake(name.offset, format!("label '{}' is defined twice", name.text)),
            None => Ok(()),
        }
    }

    fn close_block(&mut self, terminator: Terminator<VReg>, offset: usize) {
        if let Some(start) = self.open_block.take() {
            let insts = List::since(start, &self.body.insts);
            self.body.blocks.push(BlockData::new(insts, terminator));
            self.terminator_offsets.push(offset);
        }
    }

    fn resolve_names(&mut self) -> Parsed<()> {
        if let Some(Word { text, offset }) = self.unwritten.values().iter().flatten().next() {
            return mistake(*offset, format!("{text} is never written"));
        }
        let mut blocks: Table<Block, Block> = Table::default();
        for &(Word { text, offset }, block) in self.bindings.values() {
            let Some(block) = block else {
                return mistake(offset, format!("label '{text}' is not defined"));
            };
            blocks.push(block);
        }
        let Body { blocks: data, pools, .. } = &mut self.body;
        for block in data.values_mut() {
            block.terminator.visit_successors_mut(pools, |target| *target = blocks[*target]);
        }
        pools.incoming.iter_mut().for_each(|entry| entry.block = blocks[entry.block]);
        Ok(())
    }

    pub(super) fn label(&mut self) -> Parsed<Block> {
        let name = self.unit.cursor.word("a label")?;
        Ok(self.label_named(name))
    }

    fn label_named(&mut self, name: Word<'a>) -> Block {
        *self.labels.entry(name.text).or_insert_with(|| self.bindings.push((name, None)))
    }

    fn define_slot(&mut self, name: Word<'a>, (size, align): (u32, u32)) -> Parsed<Slot> {
        let slot = self.body.slots.push(SlotData { size, align });
        match self.slots.insert(name.text, slot) {
            Some(_) => mistake(name.offset, format!("{} is defined twice", name.text)),
            None => Ok(slot),
        }
    }

    pub(super) fn slot(&mut self) -> Parsed<Slot> {
        let name = self.unit.cursor.name(b'$', "a slot")?;
        match self.slots.get(name.text) {
            Some(&slot) => Ok(slot),
            None => mistake(name.offset, format!("{} is not defined above", name.text)),
        }
    }

    fn register(&mut self, name: Word<'a>, ty: Type) -> Parsed<VReg> {
        let register = *self.registers.entry(name.text).or_insert_with(|| {
            self.unwritten.push(Some(name));
            self.body.regs.push(ty)
        });
        let known = self.body.regs[register];
        if known != ty {
            let message = format!("{} has type {}, not {}", name.text, known.name(), ty.name());
            return mistake(name.offset, message);
        }
        Ok(register)
    }

    pub(super) fn written(&mut self, name: Word<'a>, ty: Type) -> Parsed<VReg> {
        let register = self.register(name, ty)?;
        self.unwritten[register] = None;
        Ok(register)
    }

    pub(super) fn operand(&mut self, ty: Type) -> Parsed<Operand<VReg>> {
        match self.unit.cursor.peek() {
            Some(b'%') => {
                let name = self.unit.cursor.name(b'%', "a register")?;
                self.register(name, ty).map(Operand::Reg)
            }
            Some(b'$') if ty == Type::Ptr => {
                Ok(Operand::Slot(self.slot()?, self.unit.cursor.displacement()?))
            }
            Some(b'@') if ty == Type::Ptr => {
                Ok(Operand::Symbol(self.unit.symbol()?, self.unit.cursor.displacement()?))
            }
            _ => self.unit.cursor.immediate(ty).map(Operand::Imm),
        }
    }
}
