//! Runs of operations on vectors, and the special instructions of x86-64.
//!
//! Vectors are never offered to other code, which sees their lanes and their bytes in memory. Bits
//! that come of a NaN are cleared at once.

use super::value::{F32, F64, I8, I16, I32, I64, Type, Value};
use super::{Feature, Writer};
use crate::emulate::needs_x86_extension;

const V128: Type = Type::Vector;
const NARROW: &[Type] = &[I8, I16];
const INTEGERS: &[Type] = &[I8, I16, I32, I64];
const FLOATS: &[Type] = &[F32, F64];
const ALL: &[Type] = &[I8, I16, I32, I64, F32, F64];

#[derive(Clone, Copy)]
enum Form {
    Unary,
    Selecting,
    Binary,
    SelectingBinary,
    Shift,
    Insert,
}

/// The operations that make a vector of vectors: names, operands, and lanes.
const OPERATIONS: [(&str, Form, &[Type]); 23] = [
    ("add,sub,mul,eq,gt", Form::Binary, ALL),
    ("div,ge", Form::Binary, FLOATS),
    ("sqrt", Form::Unary, FLOATS),
    ("stof", Form::Unary, &[I32]),
    ("and,andnot,or,xor,sse4 eq,sse4 gt", Form::Binary, &[I64]),
    ("saddsat,uaddsat,ssubsat,usubsat,average", Form::Binary, NARROW),
    ("smin,smax,umin,umax", Form::Binary, &[I8, I16, I32]),
    ("sse4 smin,sse4 smax", Form::Binary, &[I8, I32]),
    ("sse4 umin,sse4 umax,spack", Form::Binary, &[I16, I32]),
    ("smulh,umulh,muladd,upack", Form::Binary, &[I16]),
    ("muleven,sse4 mul", Form::Binary, &[I32]),
    ("distance,lookup,sse4 lookup", Form::Binary, &[I8]),
    ("shl,lshr,ashr", Form::Shift, INTEGERS),
    ("ziplow,ziphigh", Form::Binary, INTEGERS),
    ("shuffle", Form::Selecting, &[I32]),
    ("shufflelow,shufflehigh", Form::Selecting, &[I16]),
    ("bytesup,bytesdown,aeskey", Form::Selecting, &[I8]),
    ("insert", Form::Insert, ALL),
    ("insert", Form::Insert, ALL),
    ("sse4 insert", Form::Insert, &[I8, I32, I64]),
    ("aesenc,aesenclast,aesdec,aesdeclast", Form::Binary, &[I8]),
    ("aesimc", Form::Unary, &[I8]),
    ("clmul", Form::SelectingBinary, &[I64]),
];

impl Writer<'_, '_> {
    /// A few vectors are made, changed among other code, and observed.
    pub(super) fn vectors(&mut self) {
        let count = if self.choices.percent(4) { 18 } else { self.choices.between(1, 3) };
        let live: Vec<Value> = (0..count).map(|_| self.new_vector()).collect();
        for _ in 0..self.choices.between(1, 3) {
            let changed = &live[self.choices.below(live.len())];
            match self.choices.below(8) {
                0 => self.vector_loop(changed, &live),
                1 => {
                    let condition = self.condition();
                    self.when(&condition, |writer| writer.change_vector(changed, &live));
                }
                2 => self.through_slot(changed),
                3 => self.simple_statement(),
                _ => {}
            }
            self.change_vector(changed, &live);
        }
        // There are many operations, and in a chain one hides what another got wrong.
        let mut results = live.clone();
        for _ in 0..self.choices.pick(&[0, 4, 8, 12]) {
            let first = &live[self.choices.below(live.len())];
            results.push(self.vector_operation(first, &live));
        }
        let all = results[1..].iter().fold(results[0].clone(), |sum, next| {
            self.define(V128, format!("vector add i32 {sum}, {next}"))
        });
        self.observe_vector(&all);
    }

    /// Lanes of mostly one type go into a vector and come out again, so that it need not exist.
    pub(super) fn lanes(&mut self) {
        let (common, are_constant) = (self.choices.pick(ALL), self.choices.percent(35));
        let scalar = |writer: &mut Self, lane: Type| match are_constant && !lane.is_float() {
            true => writer.constant(lane),
            false => writer.lane_value(lane),
        };
        let first = match self.choices.percent(50) {
            true => format!("splat {common} {}", scalar(self, common)),
            false => format!("pair i64 {}, {}", scalar(self, I64), scalar(self, I64)),
        };
        let mut vector = self.define(V128, format!("vector {first}"));
        for _ in 0..self.choices.between(1, 4) {
            let lane = if self.choices.percent(85) { common } else { self.choices.pick(ALL) };
            let index = self.choices.pick(&[0, 1, 1, 16 / lane.size() - 1]);
            if self.choices.percent(60) {
                let value = scalar(self, lane);
                vector =
                    self.define(V128, format!("vector insert {lane} [{index}] {vector}, {value}"));
            } else {
                let value = self.define(lane, format!("vector extract {lane} [{index}] {vector}"));
                self.offer(value);
            }
        }
        self.observe_vector(&vector);
    }

    fn lane_value(&mut self, lane: Type) -> Value {
        let value = self.operand_or_constant(lane);
        self.without_nan(&value)
    }

    fn new_vector(&mut self) -> Value {
        match self.choices.below(6) {
            0 => {
                let lane = self.choices.pick(ALL);
                let value = self.lane_value(lane);
                self.define(V128, format!("vector splat {lane} {value}"))
            }
            1 | 2 => {
                let [low, high] = [(); 2].map(|()| self.lane_value(I64));
                self.define(V128, format!("vector pair i64 {low}, {high}"))
            }
            _ => self.loaded(V128),
        }
    }

    fn change_vector(&mut self, changed: &Value, live: &[Value]) {
        let result = self.vector_operation(changed, live);
        self.line(format!("{changed} = copy v128 {result}"));
    }

    fn vector_operation(&mut self, first: &Value, live: &[Value]) -> Value {
        let weighted = OPERATIONS.map(|it| ((it.0.split(',').count() * it.2.len()) as u32, it));
        let (names, form, lanes) = self.choices.weighted(&weighted);
        let mut name = self.choices.pick(&names.split(',').collect::<Vec<_>>());
        if needs_x86_extension(name) && !self.uses(Feature::VectorExtensions, 100) {
            let Some(plain) = name.strip_prefix("sse4 ") else { return first.clone() };
            name = plain;
        }
        let (lane, mut first) = (self.choices.pick(lanes), first.clone());
        let mut second = match self.choices.percent(20) {
            true => V128.spelled(self.constant(I64)),
            false => live[self.choices.below(live.len())].clone(),
        };
        if self.choices.percent(25) {
            std::mem::swap(&mut first, &mut second);
        }
        let byte =
            if self.choices.percent(50) { self.choices.below(18) } else { self.choices.below(256) };
        let operands = match form {
            Form::Unary => first.to_string(),
            Form::Selecting => format!("[{byte}] {first}"),
            Form::Binary => format!("{first}, {second}"),
            Form::SelectingBinary => format!("[{byte}] {first}, {second}"),
            Form::Shift => {
                let count = match self.choices.below(4) {
                    0 => self.operand_or_constant(I64),
                    1 => self.index_below(I64, 2 * lane.width() as usize),
                    _ => I64.spelled(self.choices.between(0, lane.width() as usize + 1)),
                };
                format!("{first}, {count}")
            }
            Form::Insert => {
                format!("[{}] {first}, {}", byte % (16 / lane.size()), self.lane_value(lane))
            }
        };
        let result = self.define(V128, format!("vector {name} {lane} {operands}"));
        if !lane.is_float() || matches!(name, "eq" | "gt" | "ge" | "insert") {
            return result;
        }
        let numbers = self.define(V128, format!("vector eq {lane} {result}, {result}"));
        self.define(V128, format!("vector and i64 {result}, {numbers}"))
    }

    /// Two phis that trade places, and one of which is changed on the way.
    fn vector_loop(&mut self, changed: &Value, live: &[Value]) {
        let (head, exit, before) = (self.name("head"), self.name("exit"), self.body.block.clone());
        let trips = self.choices.between(1, 5).min(self.most_trips());
        let (counter, other) = (self.unary("copy", &I32.spelled(trips)), &live[0]);
        let phis = [(); 2].map(|()| self.register(V128));
        self.bind(&head);
        let position = self.body.lines.len();
        let next = self.repeated(trips, |writer| {
            writer.scoped(|writer| writer.vector_operation(&phis[0], live))
        });
        self.line(format!("{counter} = sub i32 {counter}, 1"));
        self.line(format!("branch sgt i32 {counter}, 0, {head}, {exit}"));
        let latch = &self.body.block;
        let lines =
            [(&phis[0], changed, &phis[1]), (&phis[1], other, &next)].map(|(phi, first, next)| {
                format!("  {phi} = phi v128 [{before}: {first}, {latch}: {next}]")
            });
        self.body.lines.splice(position..position, lines);
        self.bind(&exit);
        self.line(format!("{changed} = vector sub i16 {next}, {}", phis[1]));
    }

    /// Puts a vector in a slot, and reads and writes parts of it there as C's subscripts do.
    fn through_slot(&mut self, changed: &Value) {
        let mut slot = Type::Pointer.spelled(self.slot(16, 16));
        self.line(format!("store v128 [{slot}], {changed}"));
        for _ in 0..self.choices.between(1, 3) {
            let ty = self.choices.pick(ALL);
            let offset = self.choices.between(0, 16 - ty.size());
            let offset =
                if self.choices.percent(90) { offset - offset % ty.size() } else { offset };
            match self.choices.below(5) {
                0 => {
                    let copy = Type::Pointer.spelled(self.slot(16, 16));
                    self.line(format!("memcpy {copy}, {slot}, 16"));
                    slot = copy;
                }
                1 | 2 => self.store_to(ty, &slot, offset as i64),
                _ => {
                    let lane = self.load_from(ty, &slot, offset as i64);
                    self.offer(lane);
                }
            }
        }
        self.line(format!("{changed} = load v128 [{slot}]"));
    }

    fn observe_vector(&mut self, vector: &Value) {
        let extract = |writer: &mut Self, prefix: &str, lane: Type, index: usize| {
            let value =
                writer.define(lane, format!("vector {prefix}extract {lane} [{index}] {vector}"));
            writer.offer(value);
        };
        let any = self.choices.below(16);
        match self.choices.below(6) {
            0 => {
                let lane = self.choices.pick(ALL);
                extract(self, "", lane, any / lane.size());
            }
            1 => {
                let lane = self.choices.pick(&[I8, I32, I64]);
                let prefix = if self.uses(Feature::VectorExtensions, 100) { "sse4 " } else { "" };
                extract(self, prefix, lane, any / lane.size());
                let signs = self.define(I32, format!("vector signs {lane} {vector}"));
                self.offer(signs);
            }
            2 | 3 => {
                let (address, offset) = self.place(V128, true);
                return self.line(format!("store v128 [{address}{offset:+}], {vector}"));
            }
            _ => {}
        }
        (0..2).for_each(|half| extract(self, "", I64, half));
    }

    pub(super) fn processor_instruction(&mut self) {
        match self.choices.below(8) {
            0 => {
                let name = self.choices.pick(&["lfence", "sfence", "pause"]);
                self.line(format!("x86 {name}"));
            }
            1 => {
                let address = self.region(8, false).address;
                self.line(format!("x86 flush {address}"));
            }
            2 => {
                let (slot, vector) = (self.slot(16, 16), self.new_vector());
                self.line(format!("x86 stream v128 {slot}, {vector}"));
                let stored = self.define(V128, format!("load v128 [{slot}]"));
                self.observe_vector(&stored);
            }
            3 | 4 => {
                let (ty, address) = (self.choices.pick(&[I32, I64]), self.region(8, true).address);
                let value = self.operand_or_constant(ty);
                self.line(format!("x86 stream {ty} {address}, {value}"));
            }
            _ if !self.uses(Feature::VectorExtensions, 100) => {}
            _ => {
                let lane = self.choices.pick(INTEGERS);
                let (crc, data) = (self.operand_or_constant(I32), self.operand_or_constant(lane));
                let result = self.define(I32, format!("vector crc32 {lane} {crc}, {data}"));
                self.offer(result);
            }
        }
    }
}
