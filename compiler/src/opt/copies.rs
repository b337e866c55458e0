//! Copy propagation in SSA form. A phi whose inputs are one value and itself is a copy too.

use super::substitution::Substitution;
use crate::analysis::Analyses;
use crate::ir::{Body, Inst, Operand, Value};

/// Removing a loop's phi can make those of the loops inside it trivial, which takes another sweep.
const MAX_SWEEPS: usize = 4;

pub(crate) fn run(body: &mut Body<Value>, analyses: &mut Analyses) -> bool {
    let cfg = &analyses.of(body).cfg;
    let mut substitution = Substitution::new(body);
    for _ in 0..MAX_SWEEPS {
        let mut found = false;
        for index in cfg.order().iter().flat_map(|&block| body.blocks[block].insts.range()) {
            let (dst, src) = match body.insts[index] {
                Inst::Copy { dst, src, .. } => (dst, Some(substitution.resolve(src))),
                Inst::Phi { dst, incoming, .. } => {
                    let entries = body.pools.incoming[incoming.range()].iter();
                    let mut others = entries
                        .map(|entry| substitution.resolve(entry.value))
                        .filter(|&value| value != Operand::Reg(dst));
                    (dst, others.next().filter(|&first| others.all(|other| other == first)))
                }
                _ => continue,
            };
            if let Some(src) = src {
                substitution.replace(dst, src);
                (body.insts[index], found) = (Inst::Nop, true);
            }
        }
        if !found {
            break;
        }
    }
    substitution.apply(body)
}
