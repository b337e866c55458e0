//! Writes the small functions of a shell, each of which is one block.

use crate::entity::List;
use crate::ir::{
    AbiType, BlockData, Body, Declarations, Function, Inst, Linkage, Operand, Parameter, Signature,
    SignatureData, SlotData, Symbol, SymbolKind, Terminator, Type, VReg,
};

pub(super) type Value = Operand<VReg>;

pub(super) struct Sketch {
    pub(super) body: Body<VReg>,
    signature: Signature,
    /// A scalar's value, or an aggregate's address.
    pub(super) params: Vec<Value>,
}

pub(super) fn signature_of(
    declarations: &mut Declarations,
    params: &[Type],
    result: Option<Type>,
) -> Signature {
    let (params, result) =
        (params.iter().copied().map(AbiType::Scalar).collect(), result.map(AbiType::Scalar));
    declarations.intern_signature(&SignatureData { params, result, ..SignatureData::default() })
}

/// A symbol for a function that is about to be added.
pub(super) fn new_symbol(declarations: &mut Declarations) -> Symbol {
    let name = format!("shell.{}", declarations.symbols.len());
    let symbol = declarations.declare(&name, SymbolKind::Function, Linkage::Local);
    declarations.symbols[symbol].defined = true;
    symbol
}

pub(super) fn new_slot(body: &mut Body<VReg>, (size, align): (u32, u32)) -> Value {
    Operand::Slot(body.slots.push(SlotData { size, align }), 0)
}

/// Appends a call to `body`.
pub(super) fn call(
    body: &mut Body<VReg>,
    signature: Signature,
    dst: Option<VReg>,
    callee: Value,
    args: impl IntoIterator<Item = Value>,
) {
    let args = List::append(&mut body.pools.args, args);
    body.insts.push(Inst::Call { signature, dst, callee, args });
}

impl Sketch {
    pub(super) fn new(declarations: &Declarations, signature: Signature) -> Sketch {
        let (mut body, mut params) = (Body::default(), Vec::new());
        for &ty in &declarations.signatures[signature].params {
            let (parameter, value) = if let AbiType::Aggregate(_) = ty {
                let (size, align) = declarations.layout(ty);
                let slot = body.slots.push(SlotData { size, align });
                (Parameter::Slot(slot), Operand::Slot(slot, 0))
            } else {
                let reg = body.regs.push(ty.operand_type());
                (Parameter::Reg(reg), Operand::Reg(reg))
            };
            body.params.push(parameter);
            params.push(value);
        }
        Sketch { body, signature, params }
    }

    pub(super) fn load(&mut self, ty: Type, address: Value, offset: i32) -> Value {
        let dst = self.body.regs.push(ty);
        self.body.insts.push(Inst::Load { ty, volatile: false, dst, address, offset });
        Operand::Reg(dst)
    }

    pub(super) fn store(&mut self, ty: Type, address: Value, offset: i32, value: Value) {
        self.body.insts.push(Inst::Store { ty, volatile: false, address, offset, value });
    }

    pub(super) fn finish(mut self, symbol: Symbol, result: Option<Value>) -> Function {
        let (insts, terminator) = (List::since(0, &self.body.insts), Terminator::Return(result));
        self.body.blocks.push(BlockData::new(insts, terminator));
        Function { symbol, signature: self.signature, body: self.body }
    }
}
