//! Seeded sequences of calls: valid ones mean the same folded or not, and no other one panics.

use plumb_compiler::BinaryOp::*;
use plumb_compiler::Type::*;
use plumb_compiler::interpret::{Ending, Engine, Settings, Unit, run};
use plumb_compiler::{
    AbiType, BinaryOp, Builder, Compiler, Condition, Conversion, Data, ErrorKind, Level, Options,
    Slot, Source, SymbolKind, Target, Type, UnaryOp,
};
use rand::seq::IndexedRandom;
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::{begin_main, record};

const INTEGERS: [Type; 4] = [I8, I16, I32, I64];
const CONSTANTS: [i64; 9] = [0, 0, 1, -1, 2, 7, 128, i32::MIN as i64, i64::MAX];
const CONDITIONS: [Condition; 6] = {
    use Condition::*;
    [Eq, Ne, SLt, SGe, ULe, UGt]
};
const OPERATORS: [BinaryOp; 13] =
    [Add, Sub, Mul, And, Or, Xor, Shl, LShr, AShr, UDiv, URem, SDiv, SRem];
const SLOT_SIZE: i64 = 16;

struct Generator<'a, 'b> {
    builder: &'a mut Builder<'b>,
    random: ChaCha8Rng,
    slot: Slot,
}

impl Generator<'_, '_> {
    fn choose<T: Copy>(&mut self, options: &[T]) -> T {
        *options.choose(&mut self.random).unwrap()
    }

    fn place(&mut self) {
        self.builder.slot_address(self.slot);
        let offset = self.choose(&[0, 1, 4, 8]);
        self.builder.offset(offset);
    }

    /// Pushes a value of type `ty` with defined operations, and perhaps has effects on the way.
    fn expression(&mut self, ty: Type, depth: u32) {
        let (other, below) = (self.choose(&INTEGERS), depth.saturating_sub(1));
        match self.random.random_range(0..if depth == 0 { 2 } else { 10 }) {
            0 => self.builder.constant(ty, *CONSTANTS.choose(&mut self.random).unwrap()),
            1 => {
                self.place();
                self.builder.load(ty);
            }
            2..6 => self.binary(ty, below),
            6 => {
                self.expression(other, below);
                self.expression(other, below.min(1));
                self.builder.compare(*CONDITIONS.choose(&mut self.random).unwrap());
                self.resize(I32, ty);
            }
            7 => {
                self.expression(other, below);
                self.resize(other, ty);
            }
            8 => {
                [I32, ty, ty].into_iter().for_each(|ty| self.expression(ty, below));
                self.builder.select();
            }
            _ => {
                self.expression(ty, below);
                self.statement(below);
            }
        }
    }

    fn binary(&mut self, ty: Type, depth: u32) {
        let op = self.choose(&OPERATORS);
        self.expression(ty, depth);
        match op {
            Shl | LShr | AShr => self.builder.constant(ty, self.random.random_range(0..8)),
            UDiv | URem | SDiv | SRem => self.builder.constant(ty, self.random.random_range(1..9)),
            _ if self.random.random_ratio(1, 6) => self.builder.dup(),
            _ => {
                let depth = self.choose(&[0, depth]);
                self.expression(ty, depth);
                self.builder.roll(self.random.random_range(0..2));
            }
        }
        self.builder.binary(op);
    }

    fn resize(&mut self, from: Type, to: Type) {
        let extension = self.choose(&[Conversion::SignExtend, Conversion::ZeroExtend]);
        if from != to {
            self.builder.convert(
                if from.size() < to.size() { extension } else { Conversion::Truncate },
                to,
            );
        }
    }

    fn statement(&mut self, depth: u32) {
        let (ty, skip) = (self.choose(&INTEGERS), self.random.random_bool(0.3));
        let label = self.builder.label();
        if skip {
            self.expression(ty, depth);
            self.choose(&[Builder::branch_if, Builder::branch_unless])(self.builder, label);
        }
        self.place();
        self.expression(ty, depth);
        self.builder.store();
        if skip {
            self.builder.bind(label);
        }
    }

    /// Calls a method with no regard for what is on the stack.
    fn any_call(&mut self) {
        let (ty, op) = (self.choose(&[I8, I32, I64, F64, Ptr]), self.choose(&OPERATORS));
        let (label, depth) = (self.builder.label(), self.random.random_range(0..3));
        let builder = &mut *self.builder;
        match self.random.random_range(0..24) {
            0 => builder.pop(),
            1 => builder.pick(depth),
            2 => builder.roll(depth),
            3 => builder.binary(op),
            4 => builder.binary(if ty == F64 { FAdd } else { PtrAdd }),
            5 => builder.unary(UnaryOp::Bswap),
            6 => builder.compare(Condition::Eq),
            7 => builder.convert(Conversion::Bitcast, ty),
            8 => builder.convert(Conversion::FloatToSigned, ty),
            9 => builder.select(),
            10 => builder.load(ty),
            11 => builder.store(),
            12 => builder.fill_memory(),
            13 => builder.branch_if(label),
            14 => builder.switch(&[(1, label)], label),
            15 => builder.return_value(),
            16 => builder.va_arg(AbiType::Scalar(ty)),
            17 => builder.end_function(),
            18 => begin_main(builder),
            19 => {
                let signature = builder.signature(&[AbiType::Scalar(ty)], None);
                builder.call(signature);
            }
            20 => builder.constant(ty, 1),
            21 => self.place(),
            _ => self.expression(I32, 2),
        }
        self.builder.bind(label);
    }
}

/// Describes a `main` that works on a slot, which starts as a copy of a global and ends there.
fn program(builder: &mut Builder, seed: u64, body: impl Fn(&mut Generator)) {
    let mut random = ChaCha8Rng::seed_from_u64(seed);
    let state = builder.declare_unique("state", SymbolKind::Data);
    let bytes: [u8; SLOT_SIZE as usize] = random.random();
    builder.define_data(state, Data::new(SLOT_SIZE as u64, 8, bytes.into()));
    begin_main(builder);
    let slot = builder.slot(SLOT_SIZE as u64, 8);
    let copy = |builder: &mut Builder, outward: bool| {
        builder.slot_address(slot);
        builder.symbol_address(state);
        builder.roll(outward.into());
        builder.constant(I64, SLOT_SIZE);
        builder.copy_memory();
    };
    copy(builder, false);
    body(&mut Generator { builder, random, slot });
    copy(builder, true);
    builder.constant(I32, 0);
    builder.return_value();
    builder.end_function();
}

#[test]
fn folding_does_not_change_what_a_program_does() {
    for seed in 0..2000 {
        let statements = |generator: &mut Generator| (0..4).for_each(|_| generator.statement(4));
        let [plain, folded] =
            [(false, Engine::Checked), (true, Engine::Tap)].map(|(fold, engine)| {
                let module = record(fold, &|builder| program(builder, seed, statements)).unwrap();
                run(engine, &[&Unit::new(module).unwrap()], &Settings::new(Target::X86_64)).unwrap()
            });
        assert_eq!(plain.ending, Ending::Exit(0), "seed {seed}");
        assert_eq!(folded.ending, plain.ending, "seed {seed}");
        assert_eq!(folded.globals[0].bytes, plain.globals[0].bytes, "seed {seed}");
    }
}

#[test]
fn any_sequence_of_calls_gives_code_or_an_input_error() {
    let (mut compiler, mut accepted, mut refused) = (Compiler::new(), 0, 0);
    for seed in 0..6000 {
        let mut options = Options::new(Target::X86_64, Level::ALL[seed as usize % 3]);
        (options.fold, options.verify) = (seed % 2 == 0, true);
        let calls = |generator: &mut Generator| {
            (0..generator.choose(&[2, 3, 4, 30])).for_each(|_| generator.any_call());
        };
        match compiler.compile(Source::Custom(&|builder| program(builder, seed, calls)), &options) {
            Ok(_) => accepted += 1,
            Err(error) => {
                assert_eq!(error.kind(), ErrorKind::Input, "seed {seed}: {error}");
                refused += 1;
            }
        }
    }
    assert!(accepted > 10 && refused > 10, "{accepted} were accepted and {refused} refused");
}
