//! Checks the structure and types of IR.
//!
//! Nothing is trusted, so every index is checked before it is used. That definitions dominate their
//! uses is a property of SSA form alone, and is checked where that is built.

use super::{
    AbiType, AggregateData, Block, Body, Data, Declarations, Inst, Operand, Parameter, Signature,
    SignatureData, Terminator, Type,
};
use crate::entity::{Entity, List, Table};

/// Code reaches data and stack slots with signed 32-bit displacements.
const MAX_OBJECT_SIZE: u64 = (1 << 31) - (1 << 20);
const MAX_ALIGN: u32 = 1 << 28;
/// Sixty-four bits that do not start on a byte.
const MAX_BIT_FIELD_BYTES: u8 = 9;

/// Returns the formatted message unless the condition holds.
macro_rules! require {
    ($holds:expr, $($message:tt)*) => {
        let holds: bool = $holds;
        if !holds {
            return Err(format!($($message)*));
        }
    };
}

type Checked = Result<(), String>;

/// Checks the size and alignment of a slot, aggregate or data object.
pub(crate) fn layout(size: u64, align: u32) -> Checked {
    require!(size <= MAX_OBJECT_SIZE, "an object is larger than 2047 MiB");
    let valid = align.is_power_of_two() && align <= MAX_ALIGN;
    require!(valid, "an alignment is not a power of two of at most 256 MiB");
    Ok(())
}

/// Checks a data object whose addresses are sorted.
pub(crate) fn data(data: &Data) -> Checked {
    let mut free_from = 0;
    for address in &data.addresses {
        require!(address.offset >= free_from, "two addresses in a data object overlap");
        free_from = address.offset.saturating_add(Type::Ptr.size().into());
    }
    let fits = free_from.max(data.bytes.len() as u64) <= data.size;
    require!(fits, "an initializer is larger than its data object");
    layout(data.size, data.align)
}

pub(crate) fn aggregate(aggregate: &AggregateData) -> Checked {
    for field in &aggregate.fields {
        let inside = field.offset.saturating_add(field.size()) <= aggregate.size;
        require!(inside, "a field lies outside its aggregate");
        require!(field.ty != Type::V128, "a field cannot have the type v128");
        if let Some(bytes) = field.bit_field_bytes {
            let is_integer = field.ty.is_integer() && !field.ty.is_wide();
            let valid = is_integer && (1..=MAX_BIT_FIELD_BYTES).contains(&bytes);
            require!(valid, "a bit-field must be an integer in 1 to {MAX_BIT_FIELD_BYTES} bytes");
        }
    }
    let AggregateData { size, align, natural_align, .. } = *aggregate;
    layout(size.into(), align)?;
    require!(natural_align <= align, "an aggregate is aligned less than its members");
    layout(size.into(), natural_align)
}

/// Checks a function. The message names the place as the text form shows it, with `{:#}`.
pub(crate) fn verify<R: Entity>(
    declarations: &Declarations,
    signature: Signature,
    body: &Body<R>,
) -> Result<(), String> {
    function(declarations, signature, body).map_err(|Problem { place, message }| match place {
        Place::Header => message,
        Place::Inst(block, index) => {
            let up_to_it = &body.insts[body.blocks[block].insts.range().start..=index];
            let number = up_to_it.iter().filter(|&&inst| inst != Inst::Nop).count();
            format!("b{}, instruction {number}: {message}", block.0)
        }
        Place::Terminator(block) => format!("b{}, terminator: {message}", block.0),
    })
}

#[derive(Clone, Copy)]
pub(super) enum Place {
    Header,
    /// With its index in [`Body::insts`].
    Inst(Block, usize),
    Terminator(Block),
}

pub(super) struct Problem {
    pub(super) place: Place,
    pub(super) message: String,
}

/// Like [`verify`], for a caller that has its own way to show a place.
pub(super) fn function<R: Entity>(
    declarations: &Declarations,
    signature: Signature,
    body: &Body<R>,
) -> Result<(), Problem> {
    let at = |place| move |message| Problem { place, message };
    let mut verifier = Verifier::new(declarations, signature, body);
    verifier.header().map_err(at(Place::Header))?;
    for block in body.blocks.keys() {
        verifier.terminator(block).map_err(at(Place::Terminator(block)))?;
    }
    verifier.edges.sort_unstable();
    verifier.edges.dedup();
    for (block, data) in body.blocks.iter() {
        let mut at_start = true;
        for index in data.insts.range() {
            let inst = &body.insts[index];
            at_start &= matches!(inst, Inst::Phi { .. } | Inst::Nop);
            verifier.inst(block, inst, at_start).map_err(at(Place::Inst(block, index)))?;
        }
    }
    Ok(())
}

struct Verifier<'a, R> {
    declarations: &'a Declarations,
    signature: Signature,
    body: &'a Body<R>,
    /// Which elements of each pool belong to a list that has been seen.
    claimed_args: Vec<bool>,
    claimed_incoming: Vec<bool>,
    claimed_cases: Vec<bool>,
    /// Each edge as its target and source.
    edges: Vec<(Block, Block)>,
    /// The last block in which a phi wrote each register.
    phi_blocks: Table<R, Option<Block>>,
    sources: Vec<Block>,
}

impl<'a, R: Entity> Verifier<'a, R> {
    fn new(declarations: &'a Declarations, signature: Signature, body: &'a Body<R>) -> Self {
        let mut phi_blocks = Table::default();
        phi_blocks.reset(body.regs.len(), None);
        Verifier {
            declarations,
            signature,
            body,
            claimed_args: vec![false; body.pools.args.len()],
            claimed_incoming: vec![false; body.pools.incoming.len()],
            claimed_cases: vec![false; body.pools.cases.len()],
            edges: Vec::new(),
            phi_blocks,
            sources: Vec::new(),
        }
    }

    fn header(&self) -> Checked {
        let body = self.body;
        require!(body.blocks.len() > 0, "the function has no blocks");
        let mut claimed = vec![false; body.insts.len()];
        for block in body.blocks.values() {
            claim(&mut claimed, block.insts, "a block's instructions")?;
        }
        for slot in body.slots.values() {
            layout(slot.size.into(), slot.align)?;
        }
        let signature = self.signature_data(self.signature)?;
        let count = signature.params.len();
        let all_named = signature.named.is_none_or(|named| named as usize == count);
        require!(all_named, "the signature of a definition lists unnamed arguments");
        require!(body.params.len() == count, "the parameters do not match the signature");
        let mut homes = Vec::with_capacity(count);
        for (&parameter, &ty) in body.params.iter().zip(&signature.params) {
            homes.push(self.parameter(parameter, ty)?);
        }
        homes.sort_unstable();
        homes.dedup();
        require!(homes.len() == count, "two parameters share a register or slot");
        Ok(())
    }

    fn parameter(&self, parameter: Parameter<R>, ty: AbiType) -> Result<Operand<R>, String> {
        let home = match (parameter, ty) {
            (Parameter::Reg(register), AbiType::Scalar(_) | AbiType::Unsigned(_)) => {
                Operand::Reg(register)
            }
            (Parameter::Slot(slot), AbiType::Aggregate(_)) => {
                let (size, align) = self.declarations.layout(ty);
                let data = self.body.slots.get(slot);
                let fits = data.is_some_and(|data| data.size >= size && data.align >= align);
                require!(fits, "${} cannot hold its parameter", slot.0);
                Operand::Slot(slot, 0)
            }
            _ => return Err("aggregate parameters belong in slots, scalars in registers".into()),
        };
        self.operand(ty.operand_type(), home).map(|()| home)
    }

    fn terminator(&mut self, block: Block) -> Checked {
        let body = self.body;
        let terminator = &body.blocks[block].terminator;
        match *terminator {
            Terminator::Branch { condition, ty, .. } => {
                operator(condition.accepts(ty), condition.name(), ty)?;
            }
            Terminator::Switch { ty, cases, .. } => self.cases(ty, cases)?,
            Terminator::Return(Some(_)) => {
                let result = self.declarations.signatures[self.signature].result;
                require!(result.is_some(), "the function has no result");
            }
            Terminator::Jump(_) | Terminator::Return(None) | Terminator::Trap => {}
        }
        let first_edge = self.edges.len();
        terminator.visit_successors(&body.pools, |&target| self.edges.push((target, block)));
        for &(target, _) in &self.edges[first_edge..] {
            require!(body.blocks.get(target).is_some(), "b{} does not exist", target.0);
            require!(target != Block::ENTRY, "no edge may lead to the first block");
        }
        let mut outcome = Ok(());
        terminator.visit_typed_operands(self.declarations, self.signature, |ty, operand| {
            self.note_operand(&mut outcome, ty, operand);
        });
        outcome
    }

    fn cases(&mut self, ty: Type, cases: List) -> Checked {
        operator(ty.is_integer(), "switch", ty)?;
        claim(&mut self.claimed_cases, cases, "the cases")?;
        let cases = &self.body.pools.cases[cases.range()];
        for pair in cases.windows(2) {
            require!(pair[0].value != pair[1].value, "case {} appears twice", pair[0].value);
            require!(pair[0].value < pair[1].value, "the cases are not in ascending order");
        }
        cases.iter().try_for_each(|case| self.operand(ty, Operand::Imm(case.value)))
    }

    fn inst(&mut self, block: Block, inst: &Inst<R>, at_start: bool) -> Checked {
        self.operation(inst)?;
        let mut outcome = Ok(());
        inst.visit_typed_operands(self.declarations, &self.body.pools, |ty, operand| {
            self.note_operand(&mut outcome, ty, operand);
        });
        outcome?;
        if let Some(result) = inst.result() {
            let ty = inst.result_type(self.declarations).ok_or("the call has no scalar result")?;
            self.operand(ty, Operand::Reg(result))?;
        }
        if let Inst::Phi { dst, incoming, .. } = *inst {
            require!(at_start, "a phi comes after another kind of instruction");
            let earlier = self.phi_blocks[dst].replace(block);
            require!(earlier != Some(block), "two phis of the block write one register");
            self.phi_sources(block, incoming)?;
        }
        Ok(())
    }

    /// Checks all that is not an operand, so that those can then be visited.
    fn operation(&mut self, inst: &Inst<R>) -> Checked {
        match *inst {
            Inst::Unary { op, ty, .. } => operator(op.accepts(ty), op.name(), ty),
            Inst::Binary { op, ty, checked, .. } => {
                require!(!checked || op.may_overflow(), "{} cannot be checked", op.name());
                operator(op.accepts(ty), op.name(), ty)
            }
            Inst::Compare { condition, ty, .. } => {
                operator(condition.accepts(ty), condition.name(), ty)
            }
            Inst::Convert { op, from, to, .. } => {
                let (name, source, target) = (op.name(), from.name(), to.name());
                require!(op.accepts(from, to), "{name} cannot convert {source} to {target}");
                Ok(())
            }
            Inst::Call { signature, args, .. } => {
                let count = self.signature_data(signature)?.operand_types().count();
                claim(&mut self.claimed_args, args, "the arguments")?;
                require!(args.len() == count, "the call has {} of {count} arguments", args.len());
                Ok(())
            }
            Inst::Atomic { access, .. } => {
                operator(access.op.accepts(access.ty), "atomic", access.ty)
            }
            Inst::Vector { simd, .. } => simd.check(),
            Inst::Processor { op, ty, .. } => operator(op.accepts(ty), "this instruction", ty),
            Inst::Select { ty, .. } => operator(ty != Type::V128, "select", ty),
            Inst::Load { ty, volatile: true, .. } | Inst::Store { ty, volatile: true, .. } => {
                operator(ty != Type::V128, "a volatile access", ty)
            }
            Inst::VaStart { .. } => {
                let named = self.declarations.signatures[self.signature].named;
                require!(named.is_some(), "vastart needs a variadic function");
                Ok(())
            }
            Inst::VaArg { ty, .. } => self.abi_type(ty),
            Inst::Expire { slot } => self.operand(Type::Ptr, Operand::Slot(slot, 0)),
            Inst::Phi { incoming, .. } => claim(&mut self.claimed_incoming, incoming, "the inputs"),
            _ => Ok(()),
        }
    }

    fn phi_sources(&mut self, block: Block, incoming: List) -> Checked {
        self.sources.clear();
        self.sources.extend(self.body.pools.incoming[incoming.range()].iter().map(|it| it.block));
        self.sources.sort_unstable();
        let first = self.edges.partition_point(|&(target, _)| target < block);
        let edges = self.edges[first..].iter().take_while(|&&(target, _)| target == block);
        let matching = edges.map(|(_, source)| source).eq(&self.sources);
        require!(block != Block::ENTRY, "the first block cannot have a phi");
        require!(matching, "the phi must have one input for each predecessor of its block");
        Ok(())
    }

    fn signature_data(&self, signature: Signature) -> Result<&'a SignatureData, String> {
        let data = self.declarations.signatures.get(signature).ok_or("no such signature")?;
        let named = data.named.unwrap_or(0) as usize;
        require!(named <= data.params.len(), "a signature names more parameters than it has");
        data.params.iter().chain(&data.result).try_for_each(|&ty| self.abi_type(ty))?;
        Ok(data)
    }

    fn abi_type(&self, ty: AbiType) -> Checked {
        match ty {
            AbiType::Scalar(ty) => {
                require!(ty != Type::V128, "a v128 is passed as an aggregate");
            }
            AbiType::Unsigned(ty) => {
                require!(matches!(ty, Type::I8 | Type::I16), "only i8 and i16 can be unsigned");
            }
            AbiType::Aggregate(id) => {
                let known = self.declarations.aggregates.get(id).is_some();
                require!(known, "#{} does not exist", id.0);
            }
        }
        Ok(())
    }

    /// Keeps the first problem in `outcome`.
    fn note_operand(&self, outcome: &mut Checked, ty: Type, operand: Operand<R>) {
        if outcome.is_ok() {
            *outcome = self.operand(ty, operand);
        }
    }

    fn operand(&self, ty: Type, operand: Operand<R>) -> Checked {
        let wanted = ty.name();
        require!(!ty.is_wide(), "only a field can have the type {wanted}");
        match operand {
            Operand::Reg(register) => {
                let number = register.index();
                let Some(&found) = self.body.regs.get(register) else {
                    return Err(format!("%{number} does not exist"));
                };
                require!(found == ty, "%{number} has type {}, not {wanted}", found.name());
                return Ok(());
            }
            Operand::Imm(bits) => {
                require!(ty.normalize(bits) == bits, "{bits} is not a normalized {wanted}");
                return Ok(());
            }
            Operand::Slot(slot, _) => {
                require!(self.body.slots.get(slot).is_some(), "${} does not exist", slot.0);
            }
            Operand::Symbol(symbol, _) => {
                let known = self.declarations.symbols.get(symbol).is_some();
                require!(known, "symbol {} does not exist", symbol.0);
            }
        }
        require!(ty == Type::Ptr, "an address is used as {wanted}");
        Ok(())
    }
}

fn operator(accepts: bool, name: &str, ty: Type) -> Checked {
    require!(accepts, "{name} does not take values of type {}", ty.name());
    Ok(())
}

/// Marks the elements of `list`, which must lie in their pool and in no other list.
fn claim(claimed: &mut [bool], list: List, what: &str) -> Checked {
    let Some(elements) = claimed.get_mut(list.range()) else {
        return Err(format!("{what} lie outside their pool"));
    };
    require!(!elements.contains(&true), "{what} are shared with another list");
    elements.fill(true);
    Ok(())
}
