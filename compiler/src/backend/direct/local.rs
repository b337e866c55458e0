//! The one-pass register allocator of O0.
//!
//! It uses the caller-saved registers that are no variable's home. A temporary is written once, so
//! after one spill its slot is good for the rest of its life. Every live temporary is in its slot
//! whenever control branches or joins, and no register holds one at a label.
//!
//! A temporary that is loaded from a variable shares its home, until something is stored there.

use super::cache::Cell;
use super::homes::{Home, Homes};
use super::temporaries::Temporaries;
use crate::backend::emit::Emitter;
use crate::backend::mir::{Address, Base, Code, Extend, FramePlace, MInst, Role, Source, X87};
use crate::backend::select::register_type;
use crate::backend::{PReg, RegClass, RegSet};
use crate::ir::{Body, Conversion, Declarations, Slot, Type, VReg};
use crate::target::Target;

/// The inputs of one instruction that has no lists of ties.
#[derive(Default)]
struct Inputs {
    read: [Option<VReg>; 4],
    count: usize,
    regs: RegSet,
}

/// Allocates and emits a run of machine code.
pub(super) struct LocalAllocator<'a> {
    pub(super) target: Target,
    pub(super) declarations: &'a Declarations,
    pub(super) body: &'a mut Body<VReg>,
    pub(super) code: &'a Code,
    pub(super) temporaries: &'a mut Temporaries,
    pub(super) homes: &'a Homes,
    pub(super) emitter: &'a mut Emitter,
    pub(super) ends_function: bool,
}

impl LocalAllocator<'_> {
    /// Nothing after this code reads the temporaries in `released`.
    pub(super) fn run(&mut self, released: &[VReg]) {
        let preserved = self.target.machine().callee_saved;
        for inst in &self.code.insts {
            inst.visit(self.target, &self.code.ties, |temporary, role, fixed| {
                let state = &mut self.temporaries.all[temporary];
                state.reads += u32::from(role == Role::Use);
                state.hint = fixed.filter(|&reg| !preserved.contains(reg)).or(state.hint);
            });
        }
        for &temporary in released {
            self.temporaries.all[temporary].held = false;
            self.temporaries.free_if_dead(temporary);
        }
        for (index, inst) in self.code.insts.iter().enumerate() {
            let next = self.code.insts.get(index + 1);
            if let Some(&MInst::Store { src: Source::Reg(value), ref address, .. }) = next
                && let Some(home) = self.home_at(address)
                && inst.pure_result() == Some(value)
            {
                self.temporaries.destination = Some((value, home.reg));
            }
            if next.is_none() && self.ends_function && matches!(inst, MInst::Return { .. }) {
                self.emitter.expect_last_return();
            }
            self.instruction(inst);
            self.temporaries.destination = None;
        }
    }

    #[inline]
    fn home_at(&self, address: &Address<VReg>) -> Option<Home> {
        match address.base {
            Base::Frame(FramePlace::Slot(slot)) => self.homes.of(slot),
            _ => None,
        }
    }

    fn instruction(&mut self, inst: &MInst<VReg>) {
        match *inst {
            MInst::Label(label) => {
                self.save(RegSet::ALL);
                self.temporaries.vacate(RegSet::ALL);
                self.emit(MInst::Label(label));
            }
            MInst::Load { ty, extend: Extend::Any, volatile: false, dst, ref address }
                if address.index.is_none() =>
            {
                match self.home_at(address) {
                    Some(home) => self.share(dst, home.reg),
                    None => self.load(inst, dst, Cell::at(address, ty)),
                }
            }
            MInst::Store { ty, volatile, src, ref address } => {
                if let Some(home) = self.home_at(address) {
                    return self.store_at_home(home, src);
                }
                let placed = self.plain(inst);
                self.temporaries.cache.overwrite(address, ty);
                // A register that is wider than the store holds more than a load would give.
                if let (Source::Reg(value), MInst::Store { src: Source::Reg(reg), .. }) =
                    (src, placed)
                    && let (Some(cell), false) = (Cell::at(address, ty), volatile)
                    && register_type(self.body.regs[value]) == register_type(ty)
                {
                    self.temporaries.cache.remember(reg, cell);
                }
            }
            MInst::X87(X87::Pop(_, ref address)) => {
                self.plain(inst);
                self.temporaries.cache.overwrite(address, Type::F80);
            }
            MInst::Processor { .. } => {
                self.plain(inst);
                self.temporaries.cache.clear();
            }
            MInst::Atomic { .. } | MInst::Fence(_) => {
                self.constrained(inst, inst.clobbers(self.target));
                self.temporaries.cache.clear();
            }
            MInst::Asm { clobbers, .. } => self.asm(inst, clobbers),
            MInst::Entry { .. } | MInst::Return { .. } => self.constrained(inst, RegSet::EMPTY),
            _ => match inst.clobbers(self.target) {
                RegSet::EMPTY => drop(self.plain(inst)),
                clobbers => self.constrained(inst, clobbers),
            },
        }
        if !inst.falls_through() {
            self.temporaries.vacate(RegSet::ALL);
        }
    }

    fn load(&mut self, inst: &MInst<VReg>, dst: VReg, cell: Option<Cell>) {
        match cell.and_then(|cell| self.temporaries.cache.find(cell)) {
            Some(reg) => self.share(dst, reg),
            None => {
                if let (MInst::Load { dst, .. }, Some(cell)) = (self.plain(inst), cell) {
                    self.temporaries.cache.remember(dst, cell);
                }
            }
        }
    }

    /// Defines a temporary as what `src` holds.
    fn share(&mut self, temporary: VReg, src: PReg) {
        if self.temporaries.owned.contains(src) {
            let dst = self.output(temporary, None, RegSet::of(&[src]));
            self.emit(MInst::Move { ty: src.class().whole(), dst, src });
        } else {
            self.temporaries.assign(temporary, src);
            self.temporaries.free_if_dead(temporary);
        }
    }

    /// A float constant comes as an integer, and so may what a variadic caller passed.
    fn store_at_home(&mut self, Home { reg: dst, ty }: Home, value: Source<VReg>) {
        let ty = register_type(ty);
        let temporary = match value {
            Source::Reg(temporary) => temporary,
            Source::Imm(bits) => {
                self.evict(dst, RegSet::EMPTY);
                return self.emit(MInst::Const { ty, dst, bits: ty.normalize(bits.into()) });
            }
        };
        let src = self.input(temporary, RegSet::EMPTY);
        if src != dst {
            self.evict(dst, RegSet::of(&[src]));
            self.emit(match src.class() == dst.class() {
                true => MInst::Move { ty: src.class().whole(), dst, src },
                false => {
                    let (op, from) =
                        (Conversion::Bitcast, register_type(self.body.regs[temporary]));
                    MInst::Convert { op, from, to: ty, dst, src }
                }
            });
        }
        self.temporaries.note_read(temporary);
    }

    /// Moves the temporary that is in `reg`, if any, to a register that is not `busy`.
    fn evict(&mut self, reg: PReg, busy: RegSet) {
        let regs = RegSet::of(&[reg]);
        if self.temporaries.owned.contains(reg) {
            self.input_outside(self.temporaries.owners[reg.index()], busy, regs);
        }
        self.temporaries.cache.forget(regs);
    }

    /// Emits an instruction that can use any registers, and returns it as emitted.
    #[inline]
    fn plain(&mut self, inst: &MInst<VReg>) -> MInst<PReg> {
        let mut inputs = Inputs::default();
        let placed = inst.map(self.target, |temporary, role, _| match role {
            Role::Use => {
                let reg = self.input(temporary, inputs.regs);
                inputs.regs.insert(reg);
                inputs.read[inputs.count] = Some(temporary);
                inputs.count += 1;
                reg
            }
            Role::Def => {
                // Two-address instructions like their result where the first input was.
                let first = inputs.read[0].and_then(|first| self.temporaries.all[first].reg);
                self.finish_reading(&mut inputs);
                self.output(temporary, first, RegSet::EMPTY)
            }
        });
        self.finish_reading(&mut inputs);
        if inst.ends_block() {
            self.save(RegSet::ALL);
        }
        self.emit(placed);
        placed
    }

    #[inline]
    fn finish_reading(&mut self, inputs: &mut Inputs) {
        for &temporary in inputs.read[..std::mem::take(&mut inputs.count)].iter().flatten() {
            self.temporaries.note_read(temporary);
        }
    }

    /// Emits an instruction with tied operands.
    fn constrained(&mut self, inst: &MInst<VReg>, clobbers: RegSet) {
        let (target, ties) = (self.target, &self.code.ties);
        let mut untied = RegSet::EMPTY;
        inst.visit(target, ties, |temporary, role, fixed| {
            if (role, fixed) == (Role::Use, None) {
                untied.insert(self.input_outside(temporary, clobbers | untied, clobbers));
            }
        });
        inst.visit(target, ties, |temporary, role, _| {
            self.temporaries.all[temporary].reads -= u32::from(role == Role::Use);
        });
        self.save(clobbers);
        let homes = self.homes;
        let sheltered = || homes.shelters.iter().filter(|(reg, _)| clobbers.contains(*reg));
        for &(reg, slot) in sheltered() {
            self.emit(MInst::spill(reg.class().whole(), reg, slot));
        }
        self.shuffle_inputs(inst);
        let mut result = None;
        let placed = inst.map(target, |temporary, role, fixed| match (role, fixed) {
            (_, Some(fixed)) => fixed,
            (Role::Use, None) => self.temporaries.all[temporary].reg.expect("it was just loaded"),
            (Role::Def, None) => {
                untied.iter().for_each(|reg| {
                    self.temporaries.free_if_dead(self.temporaries.owners[reg.index()]);
                });
                *result.insert(self.free_register(temporary, untied.iter().next(), clobbers))
            }
        });
        self.emit(placed);
        for &(reg, slot) in sheltered() {
            self.emit(MInst::reload(reg.class().whole(), reg, slot));
        }
        self.temporaries.vacate(clobbers);
        inst.visit(target, ties, |temporary, role, fixed| {
            if let (Role::Def, Some(reg)) = (role, fixed.or(result)) {
                self.temporaries.assign(temporary, reg);
            }
            self.temporaries.free_if_dead(temporary);
        });
    }

    /// The prologue saves no register, so a statement that needs callee-saved ones borrows them.
    #[cold]
    fn asm(&mut self, inst: &MInst<VReg>, clobbers: RegSet) {
        let borrowed = clobbers & self.target.machine().callee_saved;
        let mut slots = Vec::new();
        for reg in borrowed.iter() {
            let (ty, slot) = (reg.class().whole(), self.body.slots.push(Type::I64.spill_slot()));
            self.emit(MInst::spill(ty, reg, slot));
            slots.push(MInst::reload(ty, reg, slot));
        }
        self.constrained(inst, clobbers);
        self.save(borrowed);
        self.temporaries.vacate(borrowed);
        self.temporaries.cache.clear();
        slots.into_iter().for_each(|reload| self.emit(reload));
    }

    /// Brings the tied inputs to their registers, from other registers first and then from slots.
    fn shuffle_inputs(&mut self, inst: &MInst<VReg>) {
        let (target, ties) = (self.target, &self.code.ties);
        let Temporaries { all, moves, .. } = self.temporaries;
        inst.visit(target, ties, |temporary, role, fixed| {
            if let (Role::Use, Some(to), Some(from)) = (role, fixed, all[temporary].reg) {
                moves.add(to, from);
            }
        });
        moves.resolve(|step| {
            self.emitter.emit(self.declarations, self.code, MInst::shuffle(target, step));
        });
        inst.visit(target, ties, |temporary, role, fixed| {
            if let (Role::Use, Some(to), None) = (role, fixed, self.temporaries.all[temporary].reg)
            {
                self.reload(temporary, to);
            }
        });
    }

    /// A register that holds `temporary`. Those in `busy` are not taken for it.
    #[inline]
    fn input(&mut self, temporary: VReg, busy: RegSet) -> PReg {
        self.temporaries.all[temporary].reg.unwrap_or_else(|| {
            let reg = self.free_register(temporary, None, busy);
            self.reload(temporary, reg);
            self.temporaries.assign(temporary, reg);
            reg
        })
    }

    /// Like [`input`](Self::input), but moves the temporary out of a `forbidden` register.
    fn input_outside(&mut self, temporary: VReg, busy: RegSet, forbidden: RegSet) -> PReg {
        let src = self.input(temporary, busy);
        if !forbidden.contains(src) {
            return src;
        }
        let dst = self.free_register(temporary, None, busy);
        self.emit(MInst::Move { ty: src.class().whole(), dst, src });
        self.temporaries.owned.remove(src);
        self.temporaries.assign(temporary, dst);
        dst
    }

    #[inline]
    fn output(&mut self, temporary: VReg, preferred: Option<PReg>, busy: RegSet) -> PReg {
        let reg = self.free_register(temporary, preferred, busy);
        self.temporaries.assign(temporary, reg);
        self.temporaries.free_if_dead(temporary);
        reg
    }

    /// Empties a register for `temporary`: one that holds nothing, else one that only caches a slot,
    /// else that of the oldest temporary, which lies deepest in the value stack.
    #[inline]
    fn free_register(&mut self, temporary: VReg, preferred: Option<PReg>, busy: RegSet) -> PReg {
        let state = &*self.temporaries;
        let class = RegClass::of(self.body.regs[temporary]);
        let order = || state.order[class as usize].iter().copied();
        let home = state.destination.filter(|&(value, reg)| {
            value == temporary && reg.class() == class && !(state.owned | busy).contains(reg)
        });
        let busy = busy | self.homes.taken;
        let taken = state.owned | busy;
        let free = |reg: &PReg| reg.class() == class && !taken.contains(*reg);
        let reg = (home.map(|(_, reg)| reg))
            .or(state.all[temporary].hint.filter(free))
            .or(preferred.filter(free))
            .or_else(|| order().find(|&reg| !(taken | state.cache.registers()).contains(reg)))
            .or_else(|| order().rfind(free))
            .or_else(|| {
                order()
                    .filter(|&reg| !busy.contains(reg))
                    .min_by_key(|reg| state.owners[reg.index()])
            })
            .expect("no instruction needs every register");
        let regs = RegSet::of(&[reg]);
        self.save(regs);
        self.temporaries.vacate(regs);
        reg
    }

    /// Makes sure that the live temporaries in `regs` are in their slots too.
    #[inline]
    fn save(&mut self, regs: RegSet) {
        for reg in (self.temporaries.owned & regs).iter() {
            let owner = self.temporaries.owners[reg.index()];
            let (state, ty) = (&mut self.temporaries.all[owner], self.body.regs[owner]);
            if state.slot.is_none() && (state.held || state.reads > 0) {
                let fits = |slot: &mut Slot| self.body.slots[*slot].size >= ty.size();
                let spare = self.temporaries.spare_slots.pop_if(fits);
                let slot = spare.unwrap_or_else(|| self.body.slots.push(ty.spill_slot()));
                state.slot = Some(slot);
                self.emit(MInst::spill(ty, reg, slot));
            }
        }
    }

    /// A temporary without a slot was computed where control never gets, and any value will do.
    fn reload(&mut self, temporary: VReg, reg: PReg) {
        if let Some(slot) = self.temporaries.all[temporary].slot {
            self.emit(MInst::reload(self.body.regs[temporary], reg, slot));
        }
    }

    #[inline]
    fn emit(&mut self, inst: MInst<PReg>) {
        if let Some(Base::Frame(FramePlace::Slot(slot))) =
            inst.address().map(|address| address.base)
        {
            assert!(self.homes.of(slot).is_none(), "a variable in a register is used as memory");
            self.emitter.layout.place(slot, self.body.slots[slot]);
        }
        self.emitter.emit(self.declarations, self.code, inst);
    }
}
