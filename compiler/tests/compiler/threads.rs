//! Threads that share the functions of a unit.

use std::fmt::Write as _;
use std::fs::File;
use std::io::{Read, Write};
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use plumb_compiler::{Compiler, Level, Options, Source, Target, ThreadPermits};

use crate::targets::Bench;

/// Functions that call earlier and later ones, of sizes on both sides of the inliner's limits.
fn large_unit() -> String {
    const FUNCTIONS: usize = 300;
    let mut text = String::from("double table[64];\n");
    (0..FUNCTIONS).for_each(|own| writeln!(text, "static long f{own}(long);").unwrap());
    for own in 0..FUNCTIONS {
        writeln!(text, "static long f{own}(long x) {{ if (x < {own}) return x;").unwrap();
        for step in 0..own * 7 % 11 {
            writeln!(text, "table[x & 63] += {own}.{step}; x = x * 3 / {};", step + 5).unwrap();
        }
        let other = if own % 16 == 0 { (own + 9) % FUNCTIONS } else { own * 2 / 3 };
        writeln!(text, "return x + f{other}(x - 1); }}\nlong (*p{own})(long) = f{own};").unwrap();
    }
    text
}

/// Counts the permits that it gives, and those that are still out.
#[derive(Default)]
struct Counter {
    given: AtomicUsize,
    out: Arc<()>,
}

impl ThreadPermits for Counter {
    fn try_acquire(&self) -> Option<Box<dyn Send>> {
        self.given.fetch_add(1, Ordering::Relaxed);
        Some(Box::new(self.out.clone()))
    }
}

#[test]
fn output_does_not_depend_on_the_number_of_threads() {
    let source = large_unit();
    for (&target, level) in Target::ALL.iter().zip([Level::O2, Level::O1, Level::O2]) {
        let counter = Arc::new(Counter::default());
        let [alone, shared @ ..] = [1, 2, 3].map(|threads| {
            let (mut options, mut compiler) = (Options::new(target, level), Compiler::new());
            options.threads = threads;
            options.thread_permits = Some(counter.clone());
            let source = Source::C { path: "a.c".as_ref(), text: source.as_bytes() };
            compiler.compile(source, &options).unwrap().elf().unwrap()
        });
        assert!(shared.iter().all(|object| *object == alone), "{target:?}");
        assert!(counter.given.load(Ordering::Relaxed) >= 3, "no thread helped");
        assert_eq!(Arc::strong_count(&counter.out), 1);
    }
}

/// A jobserver is a queue of tokens, so one that was borrowed comes back at the end.
#[test]
fn threads_are_borrowed_from_a_jobserver() {
    const TOKENS: &[u8] = b"abcdefg";
    let bench = Bench::new(Target::X86_64, &[("a.c", &large_unit())]);
    bench.run("mkfifo", "jobs");
    let mut queue = File::options().read(true).write(true).open(bench.path("jobs")).unwrap();
    let (variable, plumbcc) =
        ("MAKEFLAGS=--jobserver-auth=fifo:jobs", env!("CARGO_BIN_EXE_plumbcc"));
    let command = format!("-u CARGO_MAKEFLAGS {variable} {plumbcc} -O1 --threads=2 -c a.c");
    // It does not wait for a token.
    bench.run("env", &command);

    queue.write_all(TOKENS).unwrap();
    bench.run("env", &command);
    let mut buffer = [0; 16];
    let count = queue.read(&mut buffer).unwrap();
    let returned = &mut buffer[..count];
    assert_ne!(returned, TOKENS);
    returned.sort_unstable();
    assert_eq!(returned, TOKENS);
}
