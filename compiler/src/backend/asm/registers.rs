//! Chooses a place for each operand.
//!
//! Those with the fewest registers to choose from go first. An output shares a register with an
//! input that is not tied to it only if no other is left.

use super::{Constraint, Place};
use crate::backend::{PReg, RegClass, RegSet};
use crate::ir::{Asm, AsmOperand, Type};
use crate::target::Target;

/// Each list has an entry for every operand, and for the number of the label if there are labels.
pub(super) struct Choice<'a> {
    /// What the template sees.
    pub(super) places: Vec<Place<'a>>,
    /// What the allocator sees. For a named register that is never allocated, this is a stand-in.
    pub(super) tied: Vec<Option<PReg>>,
    /// The condition of each output that is read from the flags.
    pub(super) conditions: Vec<Option<&'a str>>,
    pub(super) clobbers: RegSet,
}

/// The need of one operand for a register.
struct Request {
    operand: usize,
    allowed: RegSet,
    is_read: bool,
    is_written: bool,
}

pub(super) fn choose<'a>(
    target: Target,
    asm: &'a Asm,
    known: &[Option<Place<'a>>],
) -> Result<Choice<'a>, String> {
    let machine = target.machine();
    let order = || machine.allocation_order.into_iter().flatten().copied();
    let usable: RegSet = order().filter(|&reg| reg != machine.frame_pointer).collect();
    let (clobbers, count) = (named_clobbers(target, asm)?, asm.operands.len());
    let constraints = asm.operands.iter().map(|it| Constraint::parse(target, &it.constraint));
    let constraints: Vec<_> = constraints.collect::<Result<_, _>>()?;
    let mut places = vec![Place::Number(0); count + usize::from(asm.labels > 0)];
    let mut requests = Vec::new();
    for (number, (operand, constraint)) in asm.operands.iter().zip(&constraints).enumerate() {
        let constant = known.get(number).copied().flatten().filter(|_| !operand.is_output());
        match constant.filter(|&it| constraint.accepts(it)) {
            Some(constant) => places[number] = constant,
            None if operand.tie().is_some() => {}
            None => requests.push(request(target, asm, number, constraint, usable)?),
        }
    }
    if asm.labels > 0 {
        let allowed = usable & RegSet::class(RegClass::Integer);
        requests.push(Request { operand: count, allowed, is_read: true, is_written: true });
    }
    requests.sort_by_key(|request| request.allowed.len());
    let (mut tied, mut read, mut written) = (vec![None; places.len()], clobbers, clobbers);
    for Request { operand, allowed, is_read, is_written } in requests {
        let busy = [(is_read, read), (is_written, written)].into_iter().filter(|it| it.0);
        let free = busy.fold(allowed, |free, (_, taken)| free - taken);
        let first_of = |regs: RegSet| order().find(|&reg| regs.contains(reg));
        let reg = first_of(free - read - written).or_else(|| first_of(free));
        let reg = reg.ok_or(format!("no register is left for operand {operand} of 'asm'"))?;
        read |= is_read.then_some(reg).into_iter().collect();
        written |= is_written.then_some(reg).into_iter().collect();
        tied[operand] = Some(reg);
        places[operand] = match asm.operands.get(operand).zip(constraints.get(operand)) {
            Some((operand, _)) if &*operand.constraint == AsmOperand::MEMORY => Place::Memory(reg),
            Some((_, constraint)) => Place::Register(constraint.named.unwrap_or(reg)),
            None => Place::Register(reg),
        };
    }
    for (input, output) in ties(asm)? {
        (places[input], tied[input]) = (places[output], tied[output]);
    }
    let conditions = constraints.iter().map(|constraint| constraint.condition).collect();
    Ok(Choice { places, tied, conditions, clobbers: read | written })
}

fn request(
    target: Target,
    asm: &Asm,
    number: usize,
    constraint: &Constraint,
    usable: RegSet,
) -> Result<Request, String> {
    let operand = &asm.operands[number];
    let is_tied = asm.inputs().any(|input| input.tie() == Some(number));
    let is_read = !operand.is_output() || constraint.is_early || is_tied;
    let mut allowed = match constraint.named {
        _ if &*operand.constraint == AsmOperand::MEMORY => RegSet::class(RegClass::Integer),
        Some(reg) if usable.contains(reg) => RegSet::of(&[reg]),
        Some(reg) if reg == target.machine().frame_pointer && is_read => {
            return Err("the frame pointer cannot be an input of 'asm'".to_owned());
        }
        Some(reg) => RegSet::class(reg.class()),
        None => constraint.registers,
    };
    if allowed.is_empty() {
        let text = &operand.constraint;
        return Err(format!("operand {number} of 'asm' is not a constant that suits '{text}'"));
    }
    let natural = allowed & RegSet::class(RegClass::of(operand.ty));
    if !natural.is_empty() || operand.ty.is_wide() {
        allowed = natural;
    }
    let has_wide_registers = target != Target::Riscv64;
    if operand.ty.is_wide()
        && (operand.ty != Type::F128 || allowed.is_empty() || !has_wide_registers)
    {
        return Err(format!("operand {number} of 'asm' does not fit in one register"));
    }
    let (allowed, is_written) = (allowed & usable, operand.is_output());
    Ok(Request { operand: number, allowed, is_read, is_written })
}

/// Each tied input with its output.
fn ties(asm: &Asm) -> Result<Vec<(usize, usize)>, String> {
    let mut ties: Vec<(usize, usize)> = Vec::new();
    for (input, operand) in asm.operands.iter().enumerate() {
        let Some(output) = operand.tie() else { continue };
        let suits = |it: &AsmOperand| it.is_output() && it.ty.is_wide() == operand.ty.is_wide();
        if !asm.operands.get(output).is_some_and(suits) || ties.iter().any(|it| it.1 == output) {
            return Err(format!("operand {input} of 'asm' cannot be tied to operand {output}"));
        }
        ties.push((input, output));
    }
    Ok(ties)
}

fn named_clobbers(target: Target, asm: &Asm) -> Result<RegSet, String> {
    let (dialect, mut clobbers) = (target.asm_dialect(), RegSet::EMPTY);
    for name in &asm.clobbers {
        let name = name.trim_start_matches(['%', '#']);
        match (dialect.register)(name) {
            Some(reg) => clobbers.insert(reg),
            None if ["memory", "cc"].contains(&name) || (dialect.is_idle_state)(name) => {}
            None => return Err(format!("'asm' clobbers '{name}', which is not a register")),
        }
    }
    // As gcc requires, the statement has to leave it as it was.
    clobbers.remove(target.machine().stack_pointer);
    Ok(clobbers)
}
