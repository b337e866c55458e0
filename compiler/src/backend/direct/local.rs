//! The one-pass register allocator of O0.
//!
//! It uses only caller-saved registers. A temporary is written once, so after one spill its slot is
//! good for the rest of its life. Every live temporary is in its slot whenever control branches or
//! joins, and no register holds anything at a label.

use super::cache::{Cell, SlotCache};
use crate::backend::emit::Emitter;
use crate::backend::mir::{Base, Code, Extend, FramePlace, MInst, Role, Source, X87};
use crate::backend::select::register_type;
use crate::backend::{PReg, RegClass, RegSet};
use crate::entity::Table;
use crate::ir::{Body, Declarations, Slot, Type, VReg};
use crate::parallel_move::Resolver;
use crate::target::Target;

#[derive(Clone, Copy, Default)]
struct Temporary {
    reg: Option<PReg>,
    /// The register that a later instruction wants it in.
    hint: Option<PReg>,
    /// Whether the builder may still use it.
    held: bool,
    slot: Option<Slot>,
    /// How many times the instructions at hand have yet to read it.
    reads: u32,
}

/// Where the temporaries of the current function are.
pub(super) struct Temporaries {
    all: Table<VReg, Temporary>,
    /// The registers whose entry in `owners` is true.
    owned: RegSet,
    owners: [VReg; PReg::COUNT],
    order: [Vec<PReg>; 2],
    spare_slots: Vec<Slot>,
    cache: SlotCache,
    moves: Resolver<PReg>,
}

impl Temporaries {
    pub(super) fn new(target: Target) -> Temporaries {
        let machine = target.machine();
        let usable =
            |reg: &PReg| !machine.callee_saved.contains(*reg) && *reg != machine.frame_pointer;
        Temporaries {
            all: Table::default(),
            owned: RegSet::EMPTY,
            owners: [VReg(0); PReg::COUNT],
            order: machine
                .allocation_order
                .map(|regs| regs.iter().copied().filter(usable).collect()),
            spare_slots: Vec::new(),
            cache: SlotCache::new(),
            moves: Resolver::default(),
        }
    }

    pub(super) fn clear(&mut self) {
        self.all.clear();
        self.owned = RegSet::EMPTY;
        self.spare_slots.clear();
        self.cache.clear();
    }

    /// Takes on the registers up to `count` that it does not know yet.
    #[inline]
    pub(super) fn adopt(&mut self, count: usize, held: bool) {
        self.all.grow(count, Temporary { held, ..Temporary::default() });
    }

    /// Keeps a temporary to the end of the function.
    pub(super) fn hold(&mut self, temporary: VReg) {
        self.all[temporary].held = true;
    }

    #[inline]
    fn assign(&mut self, temporary: VReg, reg: PReg) {
        self.all[temporary].reg = Some(reg);
        self.owners[reg.index()] = temporary;
        self.owned.insert(reg);
    }

    #[inline]
    fn free_if_dead(&mut self, temporary: VReg) {
        let state = &mut self.all[temporary];
        if !state.held && state.reads == 0 {
            state.reg.take().into_iter().for_each(|reg| self.owned.remove(reg));
            self.spare_slots.extend(state.slot.take());
        }
    }

    #[inline]
    fn note_read(&mut self, temporary: VReg) {
        self.all[temporary].reads -= 1;
        self.free_if_dead(temporary);
    }

    /// Empties registers whose owners, if any, are in their slots.
    fn vacate(&mut self, regs: RegSet) {
        for reg in (self.owned & regs).iter() {
            self.all[self.owners[reg.index()]].reg = None;
        }
        self.owned = self.owned - regs;
        self.cache.forget(regs);
    }
}

/// The inputs of one instruction that has no lists of ties.
#[derive(Default)]
struct Inputs {
    read: [Option<VReg>; 4],
    count: usize,
    regs: RegSet,
}

/// Allocates and emits the machine code of one IR instruction.
pub(super) struct LocalAllocator<'a> {
    pub(super) target: Target,
    pub(super) declarations: &'a Declarations,
    pub(super) body: &'a mut Body<VReg>,
    pub(super) code: &'a Code,
    pub(super) temporaries: &'a mut Temporaries,
    pub(super) emitter: &'a mut Emitter,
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
        for inst in &self.code.insts {
            self.instruction(inst);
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
                self.load(inst, dst, Cell::at(address, ty));
            }
            MInst::Store { ty, volatile, src, ref address } => {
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
            Some(reg) if !self.temporaries.owned.contains(reg) => {
                self.temporaries.assign(dst, reg);
                self.temporaries.free_if_dead(dst);
            }
            Some(src) => {
                let dst = self.output(dst, None, RegSet::of(&[src]));
                self.emit(MInst::Move { ty: src.class().whole(), dst, src });
            }
            None => {
                if let (MInst::Load { dst, .. }, Some(cell)) = (self.plain(inst), cell) {
                    self.temporaries.cache.remember(dst, cell);
                }
            }
        }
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
        let taken = state.owned | busy;
        let free = |reg: &PReg| reg.class() == class && !taken.contains(*reg);
        let reg = (state.all[temporary].hint.filter(free))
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
            self.emitter.layout.place(slot, self.body.slots[slot]);
        }
        self.emitter.emit(self.declarations, self.code, inst);
    }
}
