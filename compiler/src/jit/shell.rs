//! Splits a unit into the IR that the tap runs, and a shell to be compiled.
//!
//! Values cross between the two in *cells* of eight bytes, of which only the value's own count. The
//! shell has the unit's data, and:
//!
//! - for each function a *stub*, which puts its arguments in cells and calls [`DRIVE`];
//! - for each signature that is called a *thunk*, `void (callee, cells, cell for the result)`;
//! - a *table* with the address of each symbol that the IR mentions, and then of each thunk.

use super::outline::Outliner;
use super::sketch::{Sketch, call, new_slot, new_symbol, signature_of};
use crate::entity::{Entity, Table};
use crate::error::Error;
use crate::ir::{
    Data, Declarations, Function, Inst, Linkage, Module, Operand, Signature, Symbol, SymbolKind,
    Type,
};
use crate::target::Target;

/// `void (routine, cells)`, in `drive.c`. The result comes back in the first cell.
const DRIVE: &str = "__plumb_drive";
const CELL: usize = 8;
/// They would switch the stack of the driver, and leave that of the tap as it is.
const STACK_SWITCHERS: [&str; 5] =
    ["vfork", "getcontext", "setcontext", "swapcontext", "makecontext"];

pub(super) fn table_name(unit: usize) -> String {
    format!("shell.table.{unit}")
}

/// Returns the shell of `module`, whose functions are the routines from `first_routine` on.
pub(super) fn split(
    module: &mut Module,
    target: Target,
    unit: usize,
    first_routine: usize,
) -> Result<Module, Error> {
    let Module { declarations, functions, .. } = module;
    let mut compiled = Vec::new();
    for (routine, function) in (first_routine..).zip(functions.iter_mut()) {
        compiled.push(stub(declarations, target, function, routine));
        Outliner { target, declarations, helpers: &mut compiled }.run(function);
    }
    let (is_mentioned, is_called) = mentions(declarations, functions);
    let is_refused = |&(symbol, name): &(Symbol, &str)| {
        is_mentioned[symbol]
            && !declarations.symbols[symbol].defined
            && STACK_SWITCHERS.contains(&name)
    };
    if let Some((_, name)) =
        declarations.symbols.iter().map(|(id, it)| (id, &*it.name)).find(is_refused)
    {
        return Err(Error::input(format!(
            "error: a program that calls '{name}' cannot be interpreted"
        )));
    }
    let mut shell = declarations.without_data();
    shell.data = std::mem::take(&mut declarations.data);
    let mut table =
        Data::new(((is_mentioned.len() + is_called.len()) * CELL) as u64, 8, Vec::new());
    for symbol in is_mentioned.keys().filter(|&symbol| is_mentioned[symbol]) {
        table.set_address((symbol.index() * CELL) as u64, symbol, 0);
    }
    for signature in is_called.keys().filter(|&signature| is_called[signature]) {
        let thunk = thunk(&mut shell, signature);
        table.set_address(
            ((is_mentioned.len() + signature.index()) * CELL) as u64,
            thunk.symbol,
            0,
        );
        compiled.push(thunk);
    }
    let symbol = shell.declare(&table_name(unit), SymbolKind::Data, Linkage::Global);
    shell.symbols[symbol].defined = true;
    shell.data.push((symbol, table));
    Ok(Module { declarations: shell, functions: compiled, optional_runs: 0 })
}

/// Which symbols the functions mention, and with which signatures they call.
fn mentions(
    declarations: &Declarations,
    functions: &[Function],
) -> (Table<Symbol, bool>, Table<Signature, bool>) {
    let mut symbols = Table::filled(declarations.symbols.len(), false);
    let mut signatures = Table::filled(declarations.signatures.len(), false);
    for Function { body, .. } in functions {
        body.visit_all_operands(|_, operand| {
            if let Operand::Symbol(symbol, _) = operand {
                symbols[symbol] = true;
            }
        });
        for inst in body.all_insts() {
            if let Inst::Call { signature, .. } = *inst {
                signatures[signature] = declarations.signatures[signature].asm.is_none();
            }
        }
    }
    (symbols, signatures)
}

fn stub(
    declarations: &mut Declarations,
    target: Target,
    function: &Function,
    routine: usize,
) -> Function {
    let data = declarations.signatures[function.signature].clone();
    let mut stub = Sketch::new(declarations, function.signature);
    let aggregate = data.result.filter(|_| data.returns_aggregate());
    let destination = aggregate.map(|ty| new_slot(&mut stub.body, declarations.layout(ty)));
    let list = data.named.map(|_| new_slot(&mut stub.body, (target.va_list_size(), 8)));
    stub.body.insts.extend(list.map(|list| Inst::VaStart { list }));
    let values: Vec<_> = destination.into_iter().chain(stub.params.clone()).chain(list).collect();
    let cells = new_slot(&mut stub.body, ((values.len().max(1) * CELL) as u32, 8));
    let types = data.operand_types().chain([Type::Ptr]);
    for ((offset, value), ty) in (0..).step_by(CELL).zip(values).zip(types) {
        stub.store(ty, cells, offset, value);
    }
    let drive = declarations.declare(DRIVE, SymbolKind::Function, Linkage::Global);
    let signature = signature_of(declarations, &[Type::I64, Type::Ptr], None);
    let arguments = [Operand::Imm(routine as i64), cells];
    call(&mut stub.body, signature, None, Operand::Symbol(drive, 0), arguments);
    let result = destination.or_else(|| data.scalar_result().map(|ty| stub.load(ty, cells, 0)));
    stub.finish(function.symbol, result)
}

fn thunk(declarations: &mut Declarations, called: Signature) -> Function {
    let own = signature_of(declarations, &[Type::Ptr; 3], None);
    let mut thunk = Sketch::new(declarations, own);
    let (callee, cells, result) = (thunk.params[0], thunk.params[1], thunk.params[2]);
    let data = &declarations.signatures[called];
    let operands = (0..).step_by(CELL).zip(data.operand_types());
    let arguments: Vec<_> = operands.map(|(offset, ty)| thunk.load(ty, cells, offset)).collect();
    let scalar = data.scalar_result();
    let dst = scalar.map(|ty| thunk.body.regs.push(ty));
    call(&mut thunk.body, called, dst, callee, arguments);
    if let Some((ty, dst)) = scalar.zip(dst) {
        thunk.store(ty, result, 0, Operand::Reg(dst));
    }
    thunk.finish(new_symbol(declarations), None)
}
