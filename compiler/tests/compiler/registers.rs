//! Which values live in registers, as the assembly for x86-64 shows it.

use plumb_compiler::Target;

use crate::targets::Bench;

/// How many instructions of the loop around `marker` touch the frame.
fn frame_accesses(source: &str, flags: &str, marker: &str) -> usize {
    let bench = Bench::new(Target::X86_64, &[("a.c", source)]);
    let assembly = bench.plumbcc(&format!("{flags} -S a.c -o -"));
    let lines: Vec<&str> = assembly.lines().map(str::trim).collect();
    let inside = lines.iter().position(|line| line.contains(marker)).expect(marker);
    let ends = (inside..lines.len()).filter(|&end| lines[end].starts_with('j'));
    let mut loops = ends.filter_map(|end| {
        let label = format!("{}:", lines[end].split_whitespace().last()?);
        Some(&lines[lines[..inside].iter().position(|&line| line == label)?..end])
    });
    let body = loops.next().unwrap_or_else(|| panic!("no loop in\n{assembly}"));
    let frame = if lines.contains(&"mov %rsp, %rbp") { "(%rbp" } else { "(%rsp" };
    body.iter().filter(|line| line.contains(frame)).count()
}

#[test]
fn o0_keeps_busy_variables_in_registers_unless_they_can_be_watched() {
    let source = |extra: &str| {
        format!(
            "int setjmp(void *); void show(long *);
             long f(long n) {{ long s = 1; {extra} while (n--) s ^= s + 12345; return s; }}"
        )
    };
    assert_eq!(frame_accesses(&source(""), "-O0", "12345"), 0);
    for (extra, flags) in [("", "-O0 -g"), ("show(&s);", "-O0"), ("setjmp(0);", "-O0")] {
        assert_ne!(frame_accesses(&source(extra), flags, "12345"), 0, "{extra} {flags}");
    }
}

/// No register keeps a `double` across a call, yet the inner loop has none.
#[test]
fn a_value_that_lives_in_memory_gets_a_register_inside_a_loop() {
    let source = "void pause(void);
        double f(double *p, long n, double s) {
            for (int round = 0; round < 1000; round++) {
                pause(); pause(); pause(); pause();
                for (long i = 0; i < n; i++) s = s / p[i];
                pause(); pause(); pause(); pause();
            }
            return s;
        }";
    assert_eq!(frame_accesses(source, "-O2", "divsd"), 0);
    assert_ne!(frame_accesses(source, "-O2 --disable-pass=split", "divsd"), 0);
}
