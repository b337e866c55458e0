//! Turns a call that only a return follows into a jump.
//!
//! In allocated code, nothing between the two means that the result is already where the caller wants
//! it, and that no argument was on the stack. What remains is that nothing may point into the frame.

use crate::backend::PReg;
use crate::backend::flow::Flow;
use crate::backend::mir::{Address, Base, Callee, MInst};

/// How many labels and jumps may lie between the call and the return.
const REACH: usize = 6;

/// The function must have neither a frame pointer nor a call that returns twice.
pub(crate) fn run(insts: &mut [MInst<PReg>], flow: &Flow) -> bool {
    let exposes_frame = |inst: &MInst<PReg>| {
        matches!(inst, MInst::Lea { address: Address { base: Base::Frame(_), .. }, .. })
    };
    if insts.iter().any(exposes_frame) {
        return false;
    }
    let mut changed = false;
    for index in 0..insts.len() {
        if let MInst::Call { callee: callee @ (Callee::Symbol(_) | Callee::Reg(_)), inputs, .. } =
            insts[index]
            && only_returns(insts, index + 1, flow)
        {
            insts[index] = MInst::TailCall { callee, inputs };
            changed = true;
        }
    }
    changed
}

fn only_returns(insts: &[MInst<PReg>], mut index: usize, flow: &Flow) -> bool {
    for _ in 0..REACH {
        index = match insts[index] {
            MInst::Label(_) => index + 1,
            MInst::Jump(target) => flow.insts(flow.labelled(target)).start,
            other => return matches!(other, MInst::Return { .. }),
        };
    }
    false
}
