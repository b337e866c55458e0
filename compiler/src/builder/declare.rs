//! Symbols, data, signatures and the start and end of functions.

use super::Builder;
use super::control::LabelState;
use crate::backend::{Usage, Variable, VariablePlace};
use crate::ir::{
    AbiType, Aggregate, AggregateData, Data, Field, Inlining, Linkage, Operand, Parameter,
    Signature, Slot, Symbol, SymbolAttributes, SymbolKind, Type, verify,
};

impl Builder<'_> {
    /// The symbol called `name`. Until it is defined, the latest kind and linkage given stand.
    pub fn declare(&mut self, name: &str, kind: SymbolKind, linkage: Linkage) -> Symbol {
        self.require(
            !name.is_empty() && !name.contains('\0'),
            "a symbol name is empty or has a NUL",
        );
        self.declarations.declare(name, kind, linkage)
    }

    /// A new local symbol for a string or the like, named `hint`, a dot and a number. Each hint is
    /// counted on its own, so the name is the same whatever else has been declared or folded away.
    pub fn declare_unique(&mut self, hint: &str, kind: SymbolKind) -> Symbol {
        let count = self.unique_counts.entry(hint.into()).or_default();
        loop {
            let name = format!("{hint}.{count}");
            *count += 1;
            if self.declarations.find(&name).is_none() {
                return self.declare(&name, kind, Linkage::Local);
            }
        }
    }

    /// Says whether calls to the function `symbol` should be inlined.
    pub fn set_inlining(&mut self, symbol: Symbol, inlining: Inlining) {
        if self.check_symbol(symbol) {
            self.declarations.symbols[symbol].inlining = inlining;
        }
    }

    /// Replaces the attributes of `symbol`. It must be made thread-local before its first use.
    pub fn set_attributes(&mut self, symbol: Symbol, attributes: SymbolAttributes) {
        if self.check_symbol(symbol) {
            self.declarations.set_attributes(symbol, attributes);
        }
    }

    /// Defines `symbol` as another name for `target`, a function or data object that this unit defines.
    pub fn define_alias(&mut self, symbol: Symbol, target: Symbol) {
        if self.check_symbol(target) && self.define(symbol, self.declarations.symbols[target].kind)
        {
            self.declarations.symbols[symbol].alias = Some(target);
        }
    }

    /// Gives `symbol` its contents. This may be called while a function is being described.
    pub fn define_data(&mut self, symbol: Symbol, mut data: Data) {
        data.addresses.sort_by_key(|address| address.offset);
        for address in &data.addresses {
            self.check_symbol(address.symbol);
        }
        self.check(verify::data(&data));
        if self.define(symbol, SymbolKind::Data) {
            self.declarations.data.push((symbol, data));
        }
    }

    /// Describes a struct or union that is passed or returned by value. `fields` lists its scalars in
    /// order of declaration, and is ignored above [`Aggregate::MAX_DESCRIBED_SIZE`] bytes. `has_union`
    /// says whether it is a union or has one inside.
    pub fn aggregate(
        &mut self,
        size: u32,
        align: u32,
        has_union: bool,
        fields: &[Field],
    ) -> Aggregate {
        self.intern_aggregate(AggregateData::new(size, align, has_union, fields))
    }

    /// Describes a complex number with two parts of the floating-point type `part`.
    pub fn complex(&mut self, part: Type) -> Aggregate {
        self.require(part.is_float(), "a complex number needs a floating-point type");
        let (size, fields) = (part.size(), [0, part.size()].map(|at| Field::scalar(at, part)));
        let pair = AggregateData::new(2 * size, size, false, &fields);
        self.intern_aggregate(AggregateData { is_complex: true, ..pair })
    }

    /// The same as `aggregate`, with a greater alignment that none of its members asks for. Some
    /// conventions pass it as they would without.
    pub fn over_aligned(&mut self, aggregate: Aggregate, align: u32) -> Aggregate {
        if !self.check_abi_type(AbiType::Aggregate(aggregate)) {
            return aggregate;
        }
        let natural = self.declarations.aggregates[aggregate].clone();
        self.intern_aggregate(AggregateData { align, ..natural })
    }

    pub(crate) fn intern_aggregate(&mut self, aggregate: AggregateData) -> Aggregate {
        self.check(verify::aggregate(&aggregate));
        self.declarations.intern_aggregate(aggregate)
    }

    /// The signature of a function with a fixed number of parameters.
    pub fn signature(&mut self, params: &[AbiType], result: Option<AbiType>) -> Signature {
        self.intern_signature(params, result, None)
    }

    /// The signature of a variadic function, the first `named` of whose `params` are named. A
    /// definition lists only those; a call also lists the arguments that it passes after them.
    pub fn variadic_signature(
        &mut self,
        params: &[AbiType],
        named: usize,
        result: Option<AbiType>,
    ) -> Signature {
        self.require(named <= params.len(), "a signature names more parameters than it has");
        self.intern_signature(params, result, Some(named as u32))
    }

    /// Starts the code of `symbol`. Functions do not nest.
    pub fn begin_function(&mut self, symbol: Symbol, signature: Signature) {
        self.begin_function_with(symbol, signature, &mut Usage::default());
    }

    /// Tells the direct emitter which variables are worth a register, and gives each its slot.
    pub(crate) fn begin_function_with(
        &mut self,
        symbol: Symbol,
        signature: Signature,
        usage: &mut Usage,
    ) {
        self.require(self.function.is_none(), "the function was never ended");
        if !(self.check_signature(signature) && self.define(symbol, SymbolKind::Function)) {
            return;
        }
        let signature = self.carrying(signature);
        self.function = Some((symbol, signature));
        self.reset_function();
        let data = &self.declarations.signatures[signature];
        let count = data.params.len();
        let all_named = data.named.is_none_or(|named| named as usize == count);
        self.require(all_named, "the signature of a definition lists unnamed arguments");
        for index in 0..count {
            self.add_parameter(self.declarations.signatures[signature].params[index]);
        }
        if self.error.is_some() {
            return;
        }
        for Variable { ty, place, .. } in &mut usage.variables {
            *place = VariablePlace::Slot(match *place {
                VariablePlace::Parameter(index) => self.parameter(index),
                _ => self.slot(ty.size().into(), ty.size()),
            });
        }
        self.reachable = true;
        self.sink.begin(&self.declarations, &mut self.body, (symbol, signature), usage);
        for index in 0..count {
            if let Parameter::Reg(reg) = self.body.params[index] {
                self.slot_address(self.parameters[index]);
                self.push_operand(self.body.regs[reg], Operand::Reg(reg));
                self.store();
            }
        }
    }

    /// The slot that holds the current function's parameter number `index`, counted from 0.
    pub fn parameter(&mut self, index: usize) -> Slot {
        let slot = self.parameters.get(index).copied();
        self.require(slot.is_some(), "there is no such parameter");
        slot.unwrap_or(Slot(0))
    }

    /// Ends the current function. If control gets here it returns, with an undefined result.
    pub fn end_function(&mut self) {
        self.return_void();
        self.require(self.stack.is_empty(), "values are left on the stack");
        let dangling = self.labels.values().contains(&LabelState::Wanted);
        self.require(!dangling, "a label is jumped to but never bound");
        if let (Some((symbol, signature)), None) = (self.function, &self.error)
            && let Err(error) = self.sink.end(&self.declarations, &mut self.body, symbol, signature)
        {
            self.error = Some(error);
        }
        self.function = None;
        self.reset_function();
    }

    fn reset_function(&mut self) {
        self.body.clear();
        self.parameters.clear();
        self.parking.clear();
        self.stack.clear();
        self.settled = 0;
        self.references.clear();
        self.released.clear();
        self.labels.clear();
        self.shadow.clear();
    }

    fn add_parameter(&mut self, ty: AbiType) {
        if !self.check_abi_type(ty) {
            return;
        }
        let (size, align) = self.declarations.layout(ty);
        let slot = self.slot(size.into(), align);
        let parameter = match ty {
            AbiType::Aggregate(_) => Parameter::Slot(slot),
            _ => Parameter::Reg(self.temporary(ty.operand_type())),
        };
        self.parameters.push(slot);
        self.body.params.push(parameter);
    }

    fn intern_signature(
        &mut self,
        params: &[AbiType],
        result: Option<AbiType>,
        named: Option<u32>,
    ) -> Signature {
        for &ty in params.iter().chain(&result) {
            self.check_abi_type(ty);
        }
        let key = &mut self.signature_key;
        params.clone_into(&mut key.params);
        (key.result, key.named) = (result, named);
        self.declarations.intern_signature(key)
    }

    fn define(&mut self, symbol: Symbol, kind: SymbolKind) -> bool {
        if !self.check_symbol(symbol) {
            return false;
        }
        let data = &mut self.declarations.symbols[symbol];
        data.kind = kind;
        let again = std::mem::replace(&mut data.defined, true);
        if again {
            let problem = format!("'{}' is defined twice", data.name);
            self.fail(&problem);
        }
        !again
    }

    pub(super) fn check_layout(&mut self, size: u64, align: u32) {
        self.check(verify::layout(size, align));
    }

    pub(super) fn check(&mut self, outcome: Result<(), String>) {
        if let Err(problem) = outcome {
            self.fail(&problem);
        }
    }

    pub(super) fn check_symbol(&mut self, symbol: Symbol) -> bool {
        let known = self.declarations.symbols.get(symbol).is_some();
        self.require(known, "the symbol belongs to another unit")
    }

    pub(super) fn check_signature(&mut self, signature: Signature) -> bool {
        let known = self.declarations.signatures.get(signature).is_some();
        self.require(known, "the signature belongs to another unit")
    }

    pub(super) fn check_abi_type(&mut self, ty: AbiType) -> bool {
        match ty {
            AbiType::Scalar(ty) => {
                self.require(ty != Type::V128, "a v128 is passed as an aggregate")
            }
            AbiType::Unsigned(ty) => self.require(ty.size() < 4, "only i8 and i16 can be unsigned"),
            AbiType::Aggregate(aggregate) => {
                let known = self.declarations.aggregates.get(aggregate).is_some();
                self.require(known, "the aggregate belongs to another unit")
            }
        }
    }
}
