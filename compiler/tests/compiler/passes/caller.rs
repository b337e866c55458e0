//! Calls the functions of a module on boundary values, to compare it with its optimized forms.

use std::fmt::Write;

use plumb_compiler::interpret::{Ending, Engine, Outcome, Settings, Unit, run};
use plumb_compiler::{Module, Target};
use rand::seq::IndexedRandom;
use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

const CALLS_PER_FUNCTION: usize = 48;
const FUEL: u64 = 4_000;
const MEMORY_BYTES: usize = 512;

/// What tests may declare: a function that changes memory and keeps its argument, one that writes
/// through the pointer that was kept, and a `setjmp` that returns once.
const OUTSIDE: &str = "pir 1
data @result size 8
data local @kept { ptr @memory }
function i32 @setjmp(ptr %buffer) {
  return 0
}
function void @touch(ptr %p) {
  store ptr [@kept], %p
  call void @touch_again()
  return
}
function void @touch_again() {
  %p = load ptr [@kept]
  %old = load i32 [%p]
  %new = add i32 %old, 77
  store i32 [%p], %new
  return
}
";

/// A function that other units can call, from its first line.
pub(super) struct Header<'a> {
    pub(super) name: &'a str,
    result: &'a str,
    parameters: Vec<&'a str>,
}

impl<'a> Header<'a> {
    pub(super) fn parse(line: &'a str) -> Option<Header<'a>> {
        let rest = line.strip_prefix("function ").filter(|rest| !rest.starts_with("local "))?;
        let (before, rest) = rest.split_once(" @")?;
        let (name, rest) = rest.split_once('(')?;
        let parameters = rest.split_once(')')?.0.split(',');
        let parameters = parameters.filter_map(|it| it.split_whitespace().next()).collect();
        Some(Header { name, result: before.rsplit(' ').next()?, parameters })
    }

    fn call(&self, random: &mut ChaCha8Rng) -> String {
        let arguments = self.parameters.iter().map(|ty| format!("{ty} {}", argument(ty, random)));
        let Header { name, result, .. } = self;
        let call = format!("call {result} @{name}({})", arguments.collect::<Vec<_>>().join(", "));
        match *result {
            "void" => call,
            _ => format!("%r = {call}\nstore {result} [@result], %r"),
        }
    }
}

/// Pointers often overlap, and integers are as often small as extreme.
fn argument(ty: &str, random: &mut ChaCha8Rng) -> String {
    let choices: &[&str] = match ty {
        "ptr" => &["@memory", "@memory", "@memory+2", "@memory+4", "@memory+8", "@memory+256"],
        "f32" | "f64" => &["0.0", "-0.0", "1", "-1.5", "0.1", "1e30", "inf"],
        _ => {
            let unused = 64 - ty[1..].parse::<u32>().expect("an integer type");
            let value = match random.random_range(0..6) {
                0 => (i64::MIN >> unused).wrapping_add(random.random_range(-3..3)),
                1 => (1_i64 << random.random_range(0..63 - unused)) + random.random_range(-1..2),
                2 => random.random(),
                3 => random.random_range(-2..3),
                _ => random.random_range(0..10),
            };
            return (value << unused >> unused).to_string();
        }
    };
    choices.choose(random).unwrap().to_string()
}

/// Calls that are defined in a module as it was written, and what each leaves behind.
pub(super) struct Caller {
    unit: Unit<'static>,
    calls: Vec<(Settings, String, Outcome)>,
}

impl Caller {
    pub(super) fn new(text: &str, module: &Module) -> Caller {
        let mut random = ChaCha8Rng::seed_from_u64(0);
        let bytes: Vec<_> = (0..MEMORY_BYTES).map(|_| random.random::<u8>().to_string()).collect();
        let mut source = format!("{OUTSIDE}data @memory {{ i8 {} }}\n", bytes.join(", "));
        let mut groups = Vec::new();
        for header in text.lines().filter_map(Header::parse) {
            let mut calls: Vec<_> =
                (0..CALLS_PER_FUNCTION).map(|_| header.call(&mut random)).collect();
            calls.sort();
            calls.dedup();
            writeln!(source, "declare function @{}", header.name).unwrap();
            for (index, call) in calls.iter().enumerate() {
                let name = header.name;
                writeln!(source, "function i32 @{name}.{index}() {{\n{call}\nreturn 0\n}}")
                    .unwrap();
            }
            groups.push((header.name, calls));
        }
        let callers = Module::parse("caller.pir", source.as_bytes()).unwrap();
        let mut caller = Caller { unit: Unit::new(callers).unwrap(), calls: Vec::new() };
        let original = Unit::borrowed(module).unwrap();
        groups.into_iter().for_each(|(name, calls)| caller.keep_defined(&original, name, calls));
        caller
    }

    fn keep_defined(&mut self, original: &Unit, name: &str, calls: Vec<String>) {
        let before = self.calls.len();
        for (index, call) in calls.into_iter().enumerate() {
            let mut settings = Settings::new(Target::X86_64);
            (settings.entry, settings.fuel) = (format!("{name}.{index}"), FUEL);
            let outcome = run(Engine::Checked, &[&self.unit, original], &settings).unwrap();
            if matches!(outcome.ending, Ending::Exit(_) | Ending::Trap) {
                settings.fuel *= 4;
                self.calls.push((settings, call, outcome));
            }
        }
        assert!(self.calls.len() > before, "no call of @{name} is defined");
    }

    /// `optimized` must do what the original did.
    pub(super) fn check(&self, optimized: &Module, how: &str) {
        let unit = Unit::borrowed(optimized).unwrap();
        for (settings, call, expected) in &self.calls {
            let found = run(Engine::Tap, &[&self.unit, &unit], settings).unwrap();
            if let Some(difference) = difference(expected, &found) {
                panic!("{how}: {difference} after\n{call}\n{optimized}");
            }
        }
    }
}

fn difference(expected: &Outcome, found: &Outcome) -> Option<String> {
    if expected.ending != found.ending {
        return Some(format!("{} rather than {}", found.ending, expected.ending));
    }
    let trace = |outcome: &Outcome| -> Vec<_> {
        let name = |global: u32| outcome.globals[global as usize].name.clone();
        outcome.volatile.iter().map(|it| (name(it.global), it.offset, it.size, it.write)).collect()
    };
    if trace(expected) != trace(found) {
        return Some("other volatile accesses".into());
    }
    let differs = expected.globals.iter().filter(|global| !global.local).find(|global| {
        let other = found.globals.iter().find(|other| other.name == global.name).unwrap();
        let bytes = global.bytes.iter().zip(&other.bytes);
        bytes.zip(&global.mask).any(|((a, b), mask)| (a ^ b) & mask != 0)
    });
    differs.map(|global| format!("@{} differs", global.name))
}
