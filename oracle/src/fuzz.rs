//! The inputs and checks of the targets in `fuzz/`. Not a stable interface.
//!
//! A check panics when it fails, and its message ends with the program. Each input's `Debug` form
//! is the program too, so `cargo fuzz` shows it even after a signal or a time-out.

use std::cell::RefCell;
use std::fmt;
use std::path::Path;

use arbitrary::{Arbitrary, Unstructured};
use plumb_compiler::{Compiler, Error, ErrorKind, Level, Module, Options, Source, Target};

use crate::generate::{Generator, Program, Settings};
use crate::{Case, Examiner, Ladder, Verdict, guard, guest};

/// Declares an input that is made of all the fuzzer's bytes and shown as text.
macro_rules! input {
    ($(#[$doc:meta])* $name:ident($contents:ty), $make:expr, $show:expr) => {
        $(#[$doc])*
        pub struct $name(pub $contents);

        impl<'a> Arbitrary<'a> for $name {
            fn arbitrary(data: &mut Unstructured<'a>) -> arbitrary::Result<Self> {
                data.bytes(data.len()).map($make).map($name)
            }
        }

        impl fmt::Debug for $name {
            fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
                formatter.write_str(&$show(&self.0))
            }
        }
    };
}

input! {
    /// A program of the IR generator.
    IrProgram(Program), |bytes| generate("ir", bytes), text_of
}
input! {
    /// A program of the C generator.
    CProgram(Program), |bytes| generate("c", bytes), text_of
}
input! {
    /// The bytes of a file.
    Text(Vec<u8>), <[u8]>::to_vec, String::from_utf8_lossy
}
input! {
    /// For each location, the one whose value it is to get.
    Moves(Vec<usize>),
    sources_of,
    |sources| format!("sources {sources:?}")
}

pub(crate) fn generate(generator: &str, bytes: &[u8]) -> Program {
    let generator = Generator::from_name(generator).expect("it is one of the generators");
    generator.generate_from_bytes(bytes, &Settings::default())
}

pub(crate) fn sources_of(bytes: &[u8]) -> Vec<usize> {
    bytes.iter().map(|&byte| usize::from(byte) % bytes.len()).collect()
}

fn text_of(program: &Program) -> &str {
    &program.files[0].text
}

/// Panics, showing `program`, if `work` fails or panics.
fn check(program: &[u8], work: impl FnOnce() -> Result<(), Box<dyn std::error::Error>>) {
    let problem = match guard::catch(work) {
        Ok(Ok(())) => return,
        Ok(Err(error)) => error.to_string(),
        Err(panic) => format!("panic at {}: {}", panic.location, panic.message),
    };
    panic!("{problem}\n\n{}", String::from_utf8_lossy(program));
}

/// Every rung must give the same outcome. A generated program is never undefined or endless, so
/// one that is skipped shows a fault in its generator or in the checked interpreter.
pub fn agree(program: &Program) {
    thread_local!(static EXAMINER: RefCell<Examiner> = RefCell::default());
    check(text_of(program).as_bytes(), || {
        let (case, ladder) = (Case::from(program.clone()), Ladder::default());
        match EXAMINER.with_borrow_mut(|examiner| examiner.examine(&case, &ladder))?.verdict {
            Verdict::Agreed => Ok(()),
            Verdict::Skipped(skip) => Err(format!("{}: {}", skip.reason, skip.detail).into()),
            Verdict::Failed(failure) => {
                let (kind, configs) = (failure.signature.kind, failure.configs.join(", "));
                Err(format!("{kind} on {configs}: {}", failure.detail).into())
            }
        }
    });
}

fn verifying(target: Target, level: Level) -> Options {
    let mut options = guest::options(target, level);
    options.verify = true;
    options
}

fn parse(text: &[u8]) -> Result<Module, Error> {
    Module::parse("input.pir", text)
}

/// The IR `program` must pass the allocation checker on every target, at both levels that allocate.
pub fn allocate(program: &Program) {
    let text = text_of(program).as_bytes();
    check(text, || {
        let (module, mut compiler) = (parse(text)?, Compiler::new());
        for &target in Target::ALL {
            for level in [Level::O1, Level::O2] {
                compiler.compile(Source::Ir(&module), &verifying(target, level))?;
            }
        }
        Ok(())
    });
}

/// The IR `program` must print and parse back, as it is written and after each level's passes.
pub fn round_trip(program: &Program) {
    let text = text_of(program).as_bytes();
    check(text, || {
        let (module, mut compiler) = (parse(text)?, Compiler::new());
        prints_stably(&module)?;
        for level in [Level::O1, Level::O2] {
            let options = verifying(Target::X86_64, level);
            let mut recorded = compiler.record(Source::Ir(&module), &options)?;
            compiler.optimize(&mut recorded, &options)?;
            prints_stably(&recorded)?;
        }
        Ok(())
    });
}

fn prints_stably(module: &Module) -> Result<(), String> {
    let first = module.to_string();
    let second =
        parse(first.as_bytes()).map_err(|error| format!("{error}\nin\n{first}"))?.to_string();
    if first == second { Ok(()) } else { Err(format!("this text:\n{first}\nbecame:\n{second}")) }
}

/// The C front end must turn `text` into valid IR, or blame the input.
pub fn read_c(text: &[u8]) {
    check(text, || {
        let source = Source::C { path: Path::new("input.c"), text };
        match Compiler::new().record(source, &verifying(Target::X86_64, Level::O1)) {
            Err(error) if error.kind() != ErrorKind::Input => Err(error.into()),
            _ => Ok(()),
        }
    });
}

/// The IR parser must turn `text` into a module that prints and parses back, or blame the input.
pub fn read_ir(text: &[u8]) {
    check(text, || match parse(text) {
        Ok(module) => Ok(prints_stably(&module)?),
        Err(error) if error.kind() == ErrorKind::Input => Ok(()),
        Err(error) => Err(error.into()),
    });
}

/// The compiler's sequence for `moves` must leave every location with its source's old value.
pub fn sequence(moves: &Moves) {
    let mut contents: Vec<Option<usize>> = (0..moves.0.len()).map(Some).collect();
    let temporary = contents.len();
    contents.push(None);
    let steps = plumb_compiler::sequence_moves(&moves.0);
    for (to, from) in &steps {
        contents[to.unwrap_or(temporary)] = contents[from.unwrap_or(temporary)];
    }
    let is_right = moves.0.iter().zip(contents).all(|(&source, value)| value == Some(source));
    assert!(is_right, "{moves:?} became {steps:?}");
}

#[cfg(test)]
mod tests {
    use rand::{RngCore, SeedableRng};

    use super::*;

    fn input<T: for<'a> Arbitrary<'a>>(bytes: &[u8]) -> T {
        T::arbitrary_take_rest(Unstructured::new(bytes)).unwrap()
    }

    #[test]
    fn every_check_passes_on_random_bytes() {
        let mut random = rand_chacha::ChaCha8Rng::seed_from_u64(0);
        for length in [0, 1, 7, 40, 300, 1000, 4000, 8000] {
            let mut bytes = vec![0; length];
            random.fill_bytes(&mut bytes);
            let (IrProgram(ir), CProgram(c), Text(text)) =
                (input(&bytes), input(&bytes), input(&bytes));
            agree(&ir);
            agree(&c);
            allocate(&ir);
            round_trip(&ir);
            sequence(&input(&bytes));
            for text in [&text, text_of(&ir).as_bytes(), text_of(&c).as_bytes()] {
                read_c(text);
                read_ir(text);
            }
        }
    }

    #[test]
    #[should_panic(expected = "int main(")]
    fn a_failure_shows_the_program() {
        let CProgram(mut program) = input(&[]);
        program.expected[0].1.push('!');
        agree(&program);
    }
}
