//! A module made ready to run: what can be worked out without knowing the rest of the program.

use std::borrow::Cow;
use std::sync::OnceLock;

use super::Routine;
use super::tap::Code;
use crate::entity::Table;
use crate::error::Error;
use crate::ir::verify::verify;
use crate::ir::{Inst, Module, Operand, Symbol, VReg};

/// A verified [`Module`] that can be part of any number of runs, on any number of threads.
///
/// A function is translated to bytecode when the tap first calls it, and the unit keeps the result.
/// A library that every program uses is thus prepared once.
#[derive(Debug)]
pub struct Unit<'a> {
    pub(super) module: Cow<'a, Module>,
    /// Whether code or data refers to each symbol.
    pub(super) used: Table<Symbol, bool>,
    /// Beside [`Module::functions`].
    bytecode: Box<[OnceLock<Code>]>,
}

impl<'a> Unit<'a> {
    /// Prepares a module and keeps it. It is an error if a faulty pass has left it malformed.
    pub fn new(module: Module) -> Result<Unit<'a>, Error> {
        Unit::prepare(Cow::Owned(module))
    }

    /// Like [`Unit::new`], for a module that stays the caller's.
    pub fn borrowed(module: &'a Module) -> Result<Unit<'a>, Error> {
        Unit::prepare(Cow::Borrowed(module))
    }

    pub(crate) fn module(&self) -> &Module {
        &self.module
    }

    /// Its functions, if it has the position `unit` in a program.
    pub(crate) fn routines(&self, unit: usize) -> impl Iterator<Item = Routine<'_>> {
        let (declarations, functions) = (&self.module.declarations, self.module.functions.iter());
        functions.zip(&self.bytecode).map(move |(function, bytecode)| Routine {
            unit,
            declarations,
            function,
            bytecode,
        })
    }

    fn prepare(module: Cow<'a, Module>) -> Result<Unit<'a>, Error> {
        let declarations = &module.declarations;
        let mut statements = declarations.signatures.values().iter().flat_map(|it| &it.asm);
        if !declarations.assembly.is_empty() || statements.any(|asm| !asm.is_empty()) {
            return Err(Error::input(
                "error: 'asm' with instructions cannot be interpreted".to_owned(),
            ));
        }
        let uses_segment =
            |it: &Inst<_>| matches!(it, Inst::Processor { op, .. } if op.uses_segment());
        if module.functions.iter().any(|function| function.body.all_insts().any(uses_segment)) {
            return Err(Error::input(
                "error: an access through the segment fs or gs cannot be interpreted".to_owned(),
            ));
        }
        let mut used = Table::default();
        used.reset(declarations.symbols.len(), false);
        for address in declarations.data.iter().flat_map(|(_, data)| &data.addresses) {
            used[address.symbol] = true;
        }
        let mut note = |operand: &Operand<VReg>| {
            if let Operand::Symbol(symbol, _) = *operand {
                used[symbol] = true;
            }
        };
        for function in &module.functions {
            let (body, name) = (&function.body, &declarations.symbols[function.symbol].name);
            verify(declarations, function.signature, body)
                .map_err(|problem| Error::verifier("the last pass", name, &problem))?;
            for (block, data) in body.blocks.iter() {
                for inst in body.block_insts(block) {
                    inst.visit_operands(&body.pools, &mut note);
                }
                data.terminator.visit_operands(&mut note);
            }
        }
        let bytecode = module.functions.iter().map(|_| OnceLock::new()).collect();
        Ok(Unit { module, used, bytecode })
    }
}
