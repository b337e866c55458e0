//! Replaces calls by copies of their callees, in flat IR.
//!
//! Functions are optimized callees first, so a callee is copied as the passes have left it, with its own
//! calls already inlined. A call that closes a cycle finds its callee unfinished, and stays a call.

use super::promote;
use super::unit::is_reentered;
use crate::analysis::Analyses;
use crate::entity::List;
use crate::ir::{
    AbiType, Block, BlockData, Body, Declarations, Inlining, Inst, Linkage, Operand, Parameter,
    SignatureData, Slot, Symbol, Terminator, VReg,
};
use crate::options::Level;
use crate::pipeline::Context;

/// A callee of this size is no larger than a call to it, if that passes only scalars.
const TINY_SIZE: usize = 10;
/// An aggregate adds a word at a time to the cost of a call, until a loop or `memcpy` takes over.
const MAX_COPIED_WORDS: u32 = 8;
const SMALL_SIZE: usize = 30;
/// What the limit rises by for a call in a loop, for an `inline` function, and for a constant argument.
const LOOP_BONUS: usize = 70;
const HINT_BONUS: usize = 50;
const CONSTANT_BONUS: usize = 10;
/// The limit for a local function that has no other use, and so goes away.
const CALLED_ONCE_SIZE: usize = 2000;
/// How much a caller may grow: this many instructions, and its own size again.
const GROWTH_BUDGET: usize = 3000;
/// Even where inlining is demanded, doubling at each level of calls has to end.
const MAX_FORCED_GROWTH: usize = 200_000;
/// How much a caller's frame may grow. More stays with the callees, where it is used in turns and a
/// recursive caller does not multiply it.
const MAX_FRAME_GROWTH: u64 = 512;

/// Each function in a chain of called-once functions is optimized again in all those above it, so a
/// chain is cut into pieces of this length.
const MAX_CHAIN: u32 = 8;
/// The limit for a function that is inlined into itself, and for the calls in it that are.
const RECURSIVE_SIZE: usize = 40;
const MAX_RECURSIVE_CALLS: usize = 4;

/// A function that has been optimized, and may be worth inlining.
#[derive(Clone)]
pub(super) struct Candidate {
    body: Body<VReg>,
    size: usize,
    frame_bytes: u64,
    /// How many large functions lie one inside the other in it, itself included.
    depth: u32,
}

impl Candidate {
    /// The function at hand, whose code `flatten` gives. Nothing if no call would be worth replacing.
    pub(super) fn of(
        size: usize,
        context: &Context,
        flatten: impl FnOnce() -> Body<VReg>,
    ) -> Option<Candidate> {
        let signature = &context.declarations.signatures[context.signature];
        let most_bonus = LOOP_BONUS + signature.params.len() * CONSTANT_BONUS;
        let depth = if size > SMALL_SIZE { context.inlined_depth() + 1 } else { 0 };
        let is_wanted = match context.declarations.symbols[context.symbol].inlining {
            Inlining::Never => false,
            Inlining::Always => true,
            _ => {
                depth <= MAX_CHAIN
                    && size <= size_limit(context, context.symbol, signature, most_bonus)
            }
        };
        let mut body = is_wanted.then(flatten).filter(|body| can_move(body, context))?;
        body.compact();
        Some(Candidate { frame_bytes: promote::bytes_kept_when_inlined(&body), body, size, depth })
    }

    pub(super) fn depth(&self) -> u32 {
        self.depth
    }
}

/// Whether the function at hand can do without a frame of its own.
fn can_move(body: &Body<VReg>, context: &Context) -> bool {
    let moves_stack = body.all_insts().any(|inst| {
        matches!(inst, Inst::Alloca { .. } | Inst::StackRestore { .. } | Inst::FrameAddress { .. })
    });
    let is_variadic = context.declarations.signatures[context.signature].named.is_some();
    !(is_variadic || moves_stack || is_reentered(body, context.declarations))
}

/// Inlines a small function into itself, once. That halves the calls, and spares those that would
/// only have found their base case.
pub(crate) fn into_itself(body: &mut Body<VReg>, context: &Context) -> bool {
    let own = &context.declarations.symbols[context.symbol];
    let is_final = own.binds_locally(context.options.shared) && own.inlining != Inlining::Never;
    let is_own = |inst: &Inst<VReg>| {
        matches!(*inst, Inst::Call { signature, callee, .. }
            if callee == Operand::Symbol(context.symbol, 0) && signature == context.signature)
    };
    let calls = body.all_insts().filter(|inst| is_own(inst)).count();
    if !(is_final && (1..=MAX_RECURSIVE_CALLS).contains(&calls) && body.size() <= RECURSIVE_SIZE) {
        return false;
    }
    let mut original = body.clone();
    original.compact();
    // Slots would make each frame of a deep recursion several times as large.
    if !can_move(body, context) || promote::bytes_kept_when_inlined(&original) > 0 {
        return false;
    }
    let places =
        body.blocks.iter().flat_map(|(block, data)| data.insts.range().map(move |at| (block, at)));
    let chosen: Vec<_> =
        places.filter(|it| is_own(&body.insts[it.1])).map(|it| (it.0, it.1, &original)).collect();
    replace_calls(body, &chosen, context);
    true
}

pub(crate) fn run(body: &mut Body<VReg>, analyses: &mut Analyses, context: &Context) -> bool {
    let chosen = choose(body, analyses, context);
    replace_calls(body, &chosen, context);
    !chosen.is_empty()
}

fn replace_calls(body: &mut Body<VReg>, chosen: &[(Block, usize, &Body<VReg>)], context: &Context) {
    let old_blocks = body.blocks.len();
    let mut places = Vec::new();
    for calls in chosen.chunk_by(|a, b| a.0 == b.0) {
        let (original, mut block) = (calls[0].0, calls[0].0);
        for &(_, index, callee) in calls {
            block = Splice::new(body, context.declarations, callee).replace_call(block, index);
        }
        places.resize(body.blocks.len() - old_blocks, Block(original.0 + 1));
    }
    body.place_new_blocks(&places);
}

/// The calls to inline: each one's block, its index and the body of its callee.
fn choose<'a>(
    body: &Body<VReg>,
    analyses: &mut Analyses,
    context: &Context<'a>,
) -> Vec<(Block, usize, &'a Body<VReg>)> {
    let (mut chosen, mut grown, mut frame_growth, mut budget) = (Vec::new(), 0, 0, None);
    for (block, data) in body.blocks.iter() {
        for index in data.insts.range() {
            let Inst::Call { signature, callee: Operand::Symbol(symbol, 0), args, .. } =
                body.insts[index]
            else {
                continue;
            };
            let Some(candidate) = context.inlinable(symbol, signature) else { continue };
            let budget = *budget.get_or_insert_with(|| {
                analyses.of(body).with_loops();
                GROWTH_BUDGET + body.size()
            });
            let constants =
                body.pools.args[args.range()].iter().filter(|arg| arg.reg().is_none()).count();
            let bonus = constants * CONSTANT_BONUS
                + analyses.loops.depth(block).min(1) as usize * LOOP_BONUS;
            let worthwhile = match context.declarations.symbols[symbol].inlining {
                Inlining::Always => grown <= MAX_FORCED_GROWTH,
                _ if candidate.frame_bytes > MAX_FRAME_GROWTH.saturating_sub(frame_growth) => false,
                _ => {
                    candidate.size <= TINY_SIZE
                        || (candidate.size
                            <= size_limit(
                                context,
                                symbol,
                                &context.declarations.signatures[signature],
                                bonus,
                            )
                            && grown + candidate.size <= budget)
                }
            };
            if worthwhile {
                grown += candidate.size;
                frame_growth += candidate.frame_bytes;
                chosen.push((block, index, &candidate.body));
            }
        }
    }
    chosen
}

fn call_size(declarations: &Declarations, signature: &SignatureData) -> usize {
    let passed = signature.params.iter().chain(&signature.result);
    let aggregates = passed.filter(|ty| matches!(ty, AbiType::Aggregate(_)));
    let words = aggregates.map(|&ty| declarations.layout(ty).0.div_ceil(8).min(MAX_COPIED_WORDS));
    TINY_SIZE + words.sum::<u32>() as usize
}

fn size_limit(context: &Context, callee: Symbol, signature: &SignatureData, bonus: usize) -> usize {
    let data = &context.declarations.symbols[callee];
    match data.inlining {
        _ if context.options.level < Level::O2 => call_size(context.declarations, signature),
        _ if data.linkage == Linkage::Local && context.unit.references(callee) == 1 => {
            CALLED_ONCE_SIZE
        }
        Inlining::Hinted => SMALL_SIZE + HINT_BONUS + bonus,
        _ => SMALL_SIZE + bonus,
    }
}

/// Copies one callee into a caller. The fields are what is added to the callee's numbers.
struct Splice<'a> {
    body: &'a mut Body<VReg>,
    declarations: &'a Declarations,
    callee: &'a Body<VReg>,
    regs: u32,
    slots: u32,
    blocks: u32,
}

impl<'a> Splice<'a> {
    fn new(
        body: &'a mut Body<VReg>,
        declarations: &'a Declarations,
        callee: &'a Body<VReg>,
    ) -> Splice<'a> {
        let (regs, slots) = (body.regs.len() as u32, body.slots.len() as u32);
        callee.regs.values().iter().for_each(|&ty| _ = body.regs.push(ty));
        callee.slots.values().iter().for_each(|&slot| _ = body.slots.push(slot));
        // One block for the arguments comes first.
        let blocks = body.blocks.len() as u32 + 1;
        Splice { body, declarations, callee, regs, slots, blocks }
    }

    /// Cuts `block` at the call, and returns the block that has the rest of it.
    fn replace_call(mut self, block: Block, index: usize) -> Block {
        let Inst::Call { signature, dst, args, .. } = self.body.insts[index] else { return block };
        let signature = &self.declarations.signatures[signature];
        let args = self.body.pools.args[args.range()].to_vec();
        let (destination, args) = args.split_at(signature.returns_aggregate().into());
        let passed = self.callee.params.iter().zip(args).zip(&signature.params);
        let passed: Vec<_> = passed
            .map(|((&parameter, &arg), &ty)| match parameter {
                Parameter::Reg(reg) => self.pass(ty, Operand::Reg(VReg(reg.0 + self.regs)), arg),
                Parameter::Slot(slot) => {
                    self.pass(ty, Operand::Slot(Slot(slot.0 + self.slots), 0), arg)
                }
            })
            .collect();
        let entry = self.body.add_block(passed, Terminator::Jump(Block(self.blocks)));
        let rest = Block(self.blocks + self.callee.blocks.len() as u32);
        let result = signature.result.zip(destination.first().copied().or(dst.map(Operand::Reg)));
        self.callee.blocks.keys().for_each(|block| self.copy_block(block, result, rest));

        let whole @ BlockData { insts, .. } = self.body.blocks[block];
        let (before, after) =
            (List { end: index as u32, ..insts }, List { start: index as u32 + 1, ..insts });
        self.body.blocks[block] = BlockData::new(before, Terminator::Jump(entry));
        self.body.blocks.push(BlockData { insts: after, ..whole })
    }

    /// The instruction that hands a value to a register, or an aggregate to an address.
    fn pass(&self, ty: AbiType, to: Operand<VReg>, value: Operand<VReg>) -> Inst<VReg> {
        match (ty, to) {
            (AbiType::Scalar(ty) | AbiType::Unsigned(ty), Operand::Reg(dst)) => {
                Inst::Copy { ty, dst, src: value }
            }
            _ => Inst::MemCopy {
                to,
                from: value,
                size: Operand::Imm(self.declarations.layout(ty).0.into()),
            },
        }
    }

    fn copy_block(&mut self, block: Block, result: Option<(AbiType, Operand<VReg>)>, rest: Block) {
        let (regs, slots, blocks) = (self.regs, self.slots, self.blocks);
        let renumber = |operand: &mut Operand<VReg>| match operand {
            Operand::Reg(reg) => reg.0 += regs,
            Operand::Slot(slot, _) => slot.0 += slots,
            Operand::Imm(_) | Operand::Symbol(..) => {}
        };
        let start = self.body.insts.len();
        for index in self.callee.blocks[block].insts.range() {
            let (mut inst, pools) = (self.callee.insts[index], &mut self.body.pools);
            match &mut inst {
                Inst::Nop | Inst::Expire { .. } => continue,
                Inst::Call { args, .. } => {
                    *args = List::append(
                        &mut pools.args,
                        self.callee.pools.args[args.range()].iter().copied(),
                    );
                }
                _ => {}
            }
            inst.visit_operands_mut(pools, renumber);
            inst.result_mut().into_iter().for_each(|reg| reg.0 += regs);
            self.body.insts.push(inst);
            self.body.locate(self.body.insts.len() - 1, self.callee.location(index));
        }
        let BlockData { mut terminator, location, .. } = self.callee.blocks[block];
        let pools = &mut self.body.pools;
        if let Terminator::Switch { cases, .. } = &mut terminator {
            *cases = List::append(
                &mut pools.cases,
                self.callee.pools.cases[cases.range()].iter().copied(),
            );
        }
        terminator.visit_operands_mut(renumber);
        terminator.visit_successors_mut(pools, |target| target.0 += blocks);
        if let Terminator::Return(value) = terminator {
            let returned = result.zip(value).map(|((ty, to), value)| self.pass(ty, to, value));
            self.body.insts.extend(returned);
            terminator = Terminator::Jump(rest);
        }
        let insts = List::since(start, &self.body.insts);
        self.body.blocks.push(BlockData { insts, terminator, location });
    }
}
