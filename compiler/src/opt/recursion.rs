//! Turns the calls that a function makes to itself just before it returns into jumps to its start.
//!
//! An integer result may first go through one addition or multiplication. Those wrap, and so are
//! associative: the other operands are gathered in an accumulator, which every return then applies.

use crate::entity::List;
use crate::ir::{BinaryOp, Block, Body, Inst, Operand, Parameter, Terminator, Type, VReg};
use crate::pipeline::Context;

/// How many instructions and blocks are followed from a call to the return.
const MAX_TAIL_LENGTH: usize = 8;

/// A call whose result is returned.
#[derive(Clone, Copy)]
struct TailCall {
    block: Block,
    index: usize,
    args: List,
    /// What is done to the result first.
    pending: Option<(BinaryOp, Operand<VReg>)>,
}

pub(crate) fn run(body: &mut Body<VReg>, context: &Context) -> bool {
    let mut calls: Vec<_> =
        body.blocks.keys().filter_map(|it| tail_call(body, context, it)).collect();
    if calls.is_empty() || !can_share_frame(body, context) {
        return false;
    }
    let op = calls.iter().find_map(|call| Some(call.pending?.0));
    calls.retain(|call| call.pending.is_none_or(|pending| Some(pending.0) == op));
    let result = context.declarations.signatures[context.signature].scalar_result();
    let accumulator =
        op.zip(result).map(|(op, ty)| Accumulator { op, ty, reg: body.regs.push(ty) });

    // Nothing may jump to the entry, so its code moves to a new block.
    let top = Block(body.blocks.len() as u32);
    calls.iter().for_each(|call| replace(body, call, accumulator, top));
    body.blocks.push(body.blocks[Block::ENTRY]);
    body.blocks[Block::ENTRY].insts =
        List::append(&mut body.insts, accumulator.map(Accumulator::start));
    body.blocks[Block::ENTRY].terminator = Terminator::Jump(top);
    if let Some(accumulator) = accumulator {
        accumulator.apply_at_returns(body);
    }
    body.place_new_blocks(&[Block(1)]);
    true
}

/// Whether a callee could do without the caller's frame: no address in it is ever used.
fn can_share_frame(body: &Body<VReg>, context: &Context) -> bool {
    let signature = &context.declarations.signatures[context.signature];
    let mut uses_frame = body.params.iter().any(|it| matches!(it, Parameter::Slot(_)))
        || body
            .all_insts()
            .any(|inst| matches!(inst, Inst::Alloca { .. } | Inst::FrameAddress { .. }));
    body.visit_all_operands(|_, operand| uses_frame |= matches!(operand, Operand::Slot(..)));
    !uses_frame && signature.named.is_none() && !signature.returns_aggregate()
}

fn tail_call(body: &Body<VReg>, context: &Context, block: Block) -> Option<TailCall> {
    let range = body.blocks[block].insts.range();
    let index = range.clone().rfind(|&index| matches!(body.insts[index], Inst::Call { .. }))?;
    let Inst::Call { signature, dst, callee, args } = body.insts[index] else { return None };
    let is_final =
        context.declarations.symbols[context.symbol].binds_locally(context.options.shared);
    if callee != Operand::Symbol(context.symbol, 0) || signature != context.signature || !is_final {
        return None;
    }
    let mut tail =
        Tail { result: dst.map(Operand::Reg), written: Vec::from_iter(dst), pending: None };
    let (mut rest, mut current) = (&body.insts[index + 1..range.end], block);
    for _ in 0..MAX_TAIL_LENGTH {
        rest.iter().try_for_each(|inst| tail.follow(inst))?;
        match body.blocks[current].terminator {
            Terminator::Jump(next) => (rest, current) = (body.block_insts(next), next),
            Terminator::Return(None) => {
                return Some(TailCall { block, index, args, pending: None });
            }
            Terminator::Return(value) if value == tail.result => {
                return Some(TailCall { block, index, args, pending: tail.pending });
            }
            _ => return None,
        }
    }
    None
}

/// What the code after a call has done with its result so far.
struct Tail {
    result: Option<Operand<VReg>>,
    /// The registers that no longer hold what they did before the call.
    written: Vec<VReg>,
    pending: Option<(BinaryOp, Operand<VReg>)>,
}

impl Tail {
    fn follow(&mut self, inst: &Inst<VReg>) -> Option<()> {
        let dst = match *inst {
            Inst::Nop | Inst::Expire { .. } => return Some(()),
            Inst::Copy { dst, src, .. } if Some(src) == self.result => dst,
            Inst::Binary { op: op @ (BinaryOp::Add | BinaryOp::Mul), dst, lhs, rhs, .. } => {
                let (result, other) =
                    if Some(lhs) == self.result { (lhs, rhs) } else { (rhs, lhs) };
                let is_older = other.reg().is_none_or(|reg| !self.written.contains(&reg));
                let is_first = self.pending.replace((op, other)).is_none();
                (Some(result) == self.result && is_older && is_first).then_some(dst)?
            }
            _ => return None,
        };
        self.result = Some(Operand::Reg(dst));
        self.written.push(dst);
        (self.written.len() <= MAX_TAIL_LENGTH).then_some(())
    }
}

#[derive(Clone, Copy)]
struct Accumulator {
    op: BinaryOp,
    ty: Type,
    reg: VReg,
}

impl Accumulator {
    fn start(self) -> Inst<VReg> {
        let neutral = Operand::Imm((self.op == BinaryOp::Mul).into());
        Inst::Copy { ty: self.ty, dst: self.reg, src: neutral }
    }

    fn gather(self, rhs: Operand<VReg>) -> Inst<VReg> {
        let Accumulator { op, ty, reg } = self;
        Inst::Binary { op, ty, checked: false, dst: reg, lhs: Operand::Reg(reg), rhs }
    }

    fn apply_at_returns(self, body: &mut Body<VReg>) {
        let mut added = Vec::new();
        for block in body.blocks.keys() {
            if let Terminator::Return(Some(value)) = &mut body.blocks[block].terminator {
                added.push((block, self.gather(std::mem::replace(value, Operand::Reg(self.reg)))));
            }
        }
        body.insert(&added);
    }
}

/// The arguments go through new registers, as each may read any parameter.
fn replace(body: &mut Body<VReg>, call: &TailCall, accumulator: Option<Accumulator>, top: Block) {
    let start = body.insts.len();
    body.insts.extend_from_within(body.blocks[call.block].insts.range().start..call.index);
    body.locate_copies(start, body.blocks[call.block].insts.range());
    body.insts.extend(accumulator.zip(call.pending).map(|(it, pending)| it.gather(pending.1)));
    let mut assignments = Vec::new();
    for (dst, arg) in body.parameter_regs().zip(call.args.range()).collect::<Vec<_>>() {
        let (ty, src) = (body.regs[dst], body.pools.args[arg]);
        let src = Operand::Reg(body.compute(ty, |dst| Inst::Copy { ty, dst, src }));
        assignments.push(Inst::Copy { ty, dst, src });
    }
    body.insts.append(&mut assignments);
    body.blocks[call.block].insts = List::since(start, &body.insts);
    body.blocks[call.block].terminator = Terminator::Jump(top);
}
