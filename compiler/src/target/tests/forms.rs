//! The instructions without labels that a target must encode, over its interesting operands.

use crate::backend::fused::{Direction, Field, Fused, Modifier};
use crate::backend::mir::{Address, Base, Callee, CodeLabel, Extend, MInst, Source, Test, X87};
use crate::backend::{PReg, RegClass};
use crate::entity::List;
use crate::ir::{BinaryOp, Condition, Conversion, ProcessorOp, Simd, Symbol, Type, UnaryOp};
use crate::target::Target;

const OPERATION_TYPES: [Type; 4] = [Type::I32, Type::I64, Type::F32, Type::F64];
const MEMORY_TYPES: [Type; 6] = [Type::I8, Type::I16, Type::I32, Type::I64, Type::F32, Type::F64];

/// Every power of two with its neighbours and their negations, and a few uneven numbers.
fn numbers() -> Vec<i64> {
    let near = (0..64).flat_map(|bit| [-8, -1, 0, 1].map(|step| (1i64 << bit).wrapping_add(step)));
    let patterns = [3, 5, 9, 17, 257, 65_537].map(|divisor| (u64::MAX / divisor) as i64);
    let uneven = [0x1234_5678_9abc_def0, 0x1234_0000_5678, 0x7fff_f800, 0xabc_000, 84, 168, 336];
    let mut all: Vec<i64> =
        near.chain(patterns).chain(uneven).flat_map(|n| [n, n.wrapping_neg()]).collect();
    all.sort_unstable();
    all.dedup();
    all
}

struct Forms {
    target: Target,
    immediates: Vec<i32>,
    insts: Vec<MInst<PReg>>,
}

pub(super) fn all(target: Target, symbol: Symbol) -> Vec<MInst<PReg>> {
    let immediates = numbers().into_iter().filter_map(|n| n.try_into().ok()).collect();
    let mut forms = Forms { target, immediates, insts: vec![MInst::Trap] };
    for ty in OPERATION_TYPES {
        forms.constants(ty);
        forms.arithmetic(ty);
        forms.tests(ty);
    }
    for ty in [Type::I32, Type::I64] {
        forms.fused_operations(ty);
        forms.masks(ty);
    }
    for ty in MEMORY_TYPES {
        forms.fused_accesses(ty, symbol);
    }
    forms.conversions();
    forms.vectors();
    if target == Target::X86_64 {
        forms.processor();
    }
    forms.memory(symbol);
    forms.calls(symbol);
    if target.machine().has_x87 {
        forms.x87(symbol);
    }
    forms.insts
}

impl Forms {
    fn regs(&self, ty: Type) -> &'static [PReg] {
        self.target.machine().allocation_order[RegClass::of(ty) as usize]
    }

    /// A register that changes from one instruction to the next.
    fn any(&self, ty: Type) -> PReg {
        self.regs(ty)[self.insts.len() % self.regs(ty).len()]
    }

    /// Each register in each place, and each way of sharing registers.
    fn triples(&self, ty: Type) -> Vec<[PReg; 3]> {
        let regs = self.regs(ty);
        let at = |index: usize| regs[index % regs.len()];
        let shared = [0, 4, 7].into_iter().flat_map(|first| {
            [[0, 0, 0], [0, 0, 1], [0, 1, 0], [0, 1, 1]].map(|triple| triple.map(|n| at(first + n)))
        });
        (0..regs.len()).map(|first| [0, 1, 2].map(|n| at(first + n))).chain(shared).collect()
    }

    fn constants(&mut self, ty: Type) {
        let floats = [0.125, 0.1, 1.0, -1.9375, 31.0, 32.0, -0.0]
            .map(|x| crate::ir::eval::float_bits(ty, x));
        for bits in numbers().into_iter().chain(floats) {
            self.insts.push(MInst::Const { ty, dst: self.any(ty), bits: ty.normalize(bits) });
        }
    }

    fn arithmetic(&mut self, ty: Type) {
        let missing = self.target.machine().missing_operations;
        for [dst, src, _] in self.triples(ty) {
            self.insts.push(MInst::Move { ty, dst, src });
            self.insts.extend(ty.is_float().then_some(MInst::SquareRoot { ty, dst, src }));
            let ops = UnaryOp::ALL.iter().filter(|op| op.accepts(ty) && !missing.contains(op));
            self.insts.extend(ops.map(|&op| MInst::Unary { op, ty, dst, src }));
        }
        let lacking = (!self.target.machine().rotates).then_some(BinaryOp::RotateRight);
        for &op in BinaryOp::ALL.iter().filter(|&&op| op.accepts(ty) && Some(op) != lacking) {
            let fixed = self.target.fixed_registers(op, true);
            for [dst, lhs, rhs] in self.triples(ty) {
                let (dst, lhs) = (fixed.dst.unwrap_or(dst), fixed.lhs.unwrap_or(lhs));
                let rhs = Source::Reg(fixed.rhs.unwrap_or(rhs));
                self.insts.push(MInst::Binary { op, ty, dst, lhs, rhs });
            }
            let mut values = self.immediates.clone();
            values.retain(|&value| match op.takes_count() {
                true => (0..ty.bits() as i32).contains(&value),
                false => ty.is_integer() && self.target.accepts_immediate(op, ty, value),
            });
            for value in values {
                let lhs = self.regs(ty)[0];
                for dst in [lhs, self.any(ty)] {
                    self.insts.push(MInst::Binary { op, ty, dst, lhs, rhs: Source::Imm(value) });
                }
            }
        }
    }

    fn tests(&mut self, ty: Type) {
        for &condition in Condition::ALL.iter().filter(|condition| condition.accepts(ty)) {
            let values = [0, 1, -1, 127, 128, -129, 2047, -2048, 4095, -4096, i32::MIN].into_iter();
            let values = values.filter(|&value| {
                ty.is_integer() && self.target.accepts_compare_immediate(condition, value)
            });
            let mut operands: Vec<_> = values.map(|n| (self.regs(ty)[0], Source::Imm(n))).collect();
            operands.extend(self.triples(ty).iter().map(|&[a, b, _]| (a, Source::Reg(b))));
            for (index, (lhs, rhs)) in operands.into_iter().enumerate() {
                let test = Test { condition, ty, lhs, rhs, masked: false };
                self.insts.push(MInst::Set { dst: self.any(Type::I32), test });
                let ty = OPERATION_TYPES[index % OPERATION_TYPES.len()];
                let triples = self.triples(ty);
                let [dst, then, otherwise] = triples[self.insts.len() % triples.len()];
                self.insts.push(MInst::Select { ty, dst, test, then, otherwise });
            }
        }
    }

    fn add_fused(&mut self, form: Fused<PReg>) {
        self.insts.extend(form.on(self.target).map(MInst::Fused));
    }

    fn masks(&mut self, ty: Type) {
        if !self.target.machine().tests_masks {
            return;
        }
        let masks = self.immediates.iter().copied();
        let masks = masks.filter(|&mask| self.target.accepts_immediate(BinaryOp::And, ty, mask));
        let masks: Vec<_> = masks.map(Source::Imm).chain([Source::Reg(self.any(ty))]).collect();
        for (rhs, condition) in
            masks.into_iter().zip([Condition::Eq, Condition::Ne].into_iter().cycle())
        {
            let test = Test { condition, ty, lhs: self.any(ty), rhs, masked: true };
            self.insts.push(MInst::Set { dst: self.any(Type::I32), test });
        }
    }

    fn fused_operations(&mut self, ty: Type) {
        let shifts = BinaryOp::ALL.iter().filter(|op| op.takes_count());
        let counts = [1, 3, ty.bits() as u8 - 1];
        let shifts = shifts.flat_map(|&shift| counts.map(|count| Modifier::Shift(shift, count)));
        for (n, modifier) in shifts.chain([Modifier::Not]).enumerate() {
            let [dst, lhs, rhs] = self.triples(ty)[n];
            for &op in BinaryOp::ALL.iter() {
                self.add_fused(Fused::Modified { op, ty, dst, lhs, rhs, modifier });
                self.add_fused(Fused::Accumulate {
                    op,
                    ty,
                    dst,
                    lhs,
                    factors: [rhs, self.any(ty)],
                });
            }
            let (signed, place) = (n % 2 == 0, n as u8 + 1);
            for (from, to) in [(place, 0), (0, place)] {
                let field = Field { signed, from, width: 16, to };
                self.add_fused(Fused::BitField { ty, dst, src: lhs, field });
            }
        }
    }

    fn fused_accesses(&mut self, ty: Type, symbol: Symbol) {
        let wide = if ty.size() < 4 { Type::I32 } else { ty };
        let ops: Vec<_> = BinaryOp::ALL.iter().filter(|op| op.accepts(wide)).collect();
        let directions =
            [Direction::Store, Direction::Load(Extend::Any), Direction::Load(Extend::Sign)];
        for (n, address) in self.addresses(Some(ty), symbol).into_iter().enumerate() {
            let (op, reg, direction) = (*ops[n % ops.len()], self.any(ty), directions[n % 3]);
            self.add_fused(Fused::WithMemory { op, ty: wide, reg, address });
            let [first, second, base] =
                [(ty, 0), (ty, 1), (Type::I64, 2)].map(|(ty, at)| self.regs(ty)[at]);
            if address.index.is_none() {
                self.add_fused(Fused::Pair { direction, ty, regs: [first, second], address });
                let step = address.offset;
                self.add_fused(Fused::Stepping {
                    direction,
                    ty,
                    reg: first,
                    base,
                    step,
                    first: n % 2 == 0,
                });
            }
            if ty.is_integer() {
                let src = [Source::Reg(reg), Source::Imm(-3), Source::Imm(200)][n % 3];
                self.add_fused(Fused::Update { op, ty, src, address });
                let (condition, masked, target) = (Condition::Ne, n % 2 == 0, CodeLabel(0));
                self.add_fused(Fused::BranchOnMemory {
                    condition,
                    masked,
                    ty,
                    address,
                    rhs: src,
                    target,
                });
            }
        }
    }

    fn conversions(&mut self) {
        let pairs = MEMORY_TYPES.into_iter().flat_map(|from| OPERATION_TYPES.map(|to| (from, to)));
        for (from, to) in pairs {
            for &op in Conversion::ALL.iter().filter(|op| op.accepts(from, to)) {
                let selected = match op {
                    Conversion::Truncate => self.target.machine().sign_extends_words,
                    Conversion::SignExtend | Conversion::ZeroExtend => true,
                    _ => from.size() >= 4,
                };
                for &src in self.regs(from).iter().filter(|_| selected) {
                    self.insts.push(MInst::Convert { op, from, to, dst: self.any(to), src });
                }
            }
        }
    }

    fn addresses(&self, access: Option<Type>, symbol: Symbol) -> Vec<Address<PReg>> {
        let (machine, regs) = (self.target.machine(), self.regs(Type::I64));
        let at = |reg, offset| Address::new(Base::Reg(reg), offset);
        let mut all = [0, 12, -7].map(|offset| Address::new(Base::Symbol(symbol), offset)).to_vec();
        all.extend(
            regs.iter().chain([&machine.frame_pointer]).flat_map(|&reg| [at(reg, 0), at(reg, 24)]),
        );
        for &offset in &self.immediates {
            all.push(at(machine.stack_pointer, offset));
            all.extend((offset.unsigned_abs() < 600).then(|| at(regs[1], offset)));
        }
        for (n, [base, index, _]) in self.triples(Type::I64).into_iter().enumerate() {
            let (shift, offset) = (n as u8 % 4, [0, 0, 0, 8, -300][n % 5]);
            if self.target.accepts_index(access, shift, offset != 0) {
                let address = Address { index: Some(index), shift, ..at(base, offset) };
                let extends = [Extend::Any, Extend::Sign, Extend::Zero].into_iter();
                let count = if machine.extends_indices { 3 } else { 1 };
                all.extend(extends.take(count).map(|extend| Address { extend, ..address }));
            }
        }
        all
    }

    fn memory(&mut self, symbol: Symbol) {
        for address in self.addresses(None, symbol) {
            self.insts.push(MInst::Lea { dst: self.any(Type::I64), address });
        }
        let has_vectors = self.target.machine().has_vectors;
        for ty in MEMORY_TYPES.into_iter().chain(has_vectors.then_some(Type::F128)) {
            for (n, address) in self.addresses(Some(ty), symbol).into_iter().enumerate() {
                let extends = if ty.is_float() || ty == Type::I64 { 1 } else { 3 };
                let extend = [Extend::Any, Extend::Sign, Extend::Zero][n % extends];
                let (volatile, dst) = (false, self.regs(ty)[n % self.regs(ty).len()]);
                self.insts.push(MInst::Load { ty, extend, volatile, dst, address });
                let src = Source::Reg(self.regs(ty)[n / 2 % self.regs(ty).len()]);
                self.insts.push(MInst::Store { ty, volatile, src, address });
                let value = [0, -1, 127, 0][n % 4];
                if ty.is_integer() && self.target.accepts_store_immediate(value) {
                    self.insts.push(MInst::Store {
                        ty,
                        volatile,
                        src: Source::Imm(value),
                        address,
                    });
                }
            }
        }
    }

    fn vectors(&mut self) {
        if self.target.machine().has_vectors {
            for bits in [0, -1, 0x5a5a_5a5a_5a5a_5a5a, 7, i64::MIN] {
                self.insts.push(MInst::Const { ty: Type::F128, dst: self.any(Type::V128), bits });
            }
        }
        let target = self.target;
        for simd in Simd::all().filter(|&simd| target.has_vector(simd)) {
            let (first, second) = simd.operand_types();
            let types = [simd.result_type(), first, second.unwrap_or(first)];
            let [dst, lhs, rhs] = types.map(|ty| self.triples(ty));
            for (n, ((dst, lhs), rhs)) in (0..).zip(dst.iter().zip(&lhs).zip(&rhs)) {
                let rhs = match second {
                    None => Source::Imm(0),
                    _ if simd.is_shift() && n % 2 == 0 => {
                        Source::Imm((4 * n % (simd.lane.bits() + 4)) as i32)
                    }
                    _ => Source::Reg(rhs[2]),
                };
                let simd = simd.with((37 * n % simd.immediates()) as u8);
                self.insts.push(MInst::Vector { simd, dst: dst[0], lhs: lhs[1], rhs });
            }
        }
    }

    fn processor(&mut self) {
        for (op, _) in ProcessorOp::KEYWORDS {
            for ty in Type::ALL.into_iter().chain([Type::V128]).filter(|&ty| op.accepts(ty)) {
                for &address in self.regs(Type::Ptr) {
                    let value = op.is_typed().then(|| self.any(ty));
                    let (ty, address) = (
                        if ty.is_quad() { Type::F128 } else { ty },
                        (op.operand_count() > 0).then_some(address),
                    );
                    self.insts.push(MInst::Processor { op, ty, value, address });
                }
            }
        }
    }

    fn x87(&mut self, symbol: Symbol) {
        let types = [Type::I64, Type::F32, Type::F64, Type::F80].into_iter().cycle();
        let addresses = self.addresses(None, symbol).into_iter().filter(|it| it.offset < 1 << 30);
        let accesses =
            addresses.zip(types).flat_map(|(at, ty)| [X87::Push(ty, at), X87::Pop(ty, at)]);
        let ops = BinaryOp::ALL.iter().filter(|op| op.accepts(Type::F80)).map(|&op| X87::Apply(op));
        let orders = self.regs(Type::I32).iter().map(|&dst| X87::Order(dst));
        self.insts.extend(accesses.chain(ops).chain(orders).map(MInst::X87));
    }

    fn calls(&mut self, symbol: Symbol) {
        let call =
            |callee| MInst::Call { callee, inputs: List::default(), outputs: List::default() };
        for &reg in self.regs(Type::I64) {
            self.insts.push(MInst::GotLoad { dst: reg, symbol });
            self.insts.extend([call(Callee::Reg(reg)), MInst::SetStack { src: reg }]);
        }
        self.insts.push(call(Callee::Symbol(symbol)));
        for callee in [Callee::Symbol(symbol), Callee::Reg(self.target.machine().call_target)] {
            self.insts.push(MInst::TailCall { callee, inputs: List::default() });
        }
        self.insts.extend(self.immediates.iter().map(|&bytes| MInst::AdjustStack { bytes }));
    }
}
