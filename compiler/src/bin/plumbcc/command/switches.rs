//! The `-f` and `-m` flags that ask for nothing that the compiler has to do.
//!
//! A flag is listed only if the program means the same without it: it describes what Plumb does
//! anyway, permits something that Plumb never does, or tunes an optimizer that Plumb does not have.
//! Every other flag is an error. A pattern that ends in `*` matches any ending.

use plumb_compiler::Target;

/// After `-f` or `-fno-`.
const EITHER_WAY: &str = "aggressive-loop-optimizations align-* associative-math \
    asynchronous-unwind-tables builtin builtin-* caret-diagnostics code-hoisting cx-limited-range \
    data-sections debug-* defer-pop delete-null-pointer-checks diagnostics-* dwarf2-cfi-asm \
    eliminate-unused-* expensive-optimizations fast-math fat-lto-objects finite-math-only \
    function-sections gcse* gnu-unique graphite* ident if-conversion* inline inline-* ipa-* ivopts \
    jump-tables lax-vector-conversions loop-* lto lto=* lto-* math-errno max-errors=* merge-* message-length=* \
    move-loop-* omit-frame-pointer optimize-* peel-loops peephole* plt prefetch-* random-seed=* \
    reciprocal-math record-gcc-switches rename-registers reorder-* schedule-* \
    semantic-interposition show-column signed-zeros slp-vectorize split-* strength-reduce \
    strict-aliasing strict-enums strict-flex-arrays* strict-overflow toplevel-reorder tracer \
    track-macro-expansion* trapping-math tree-* unit-at-a-time unroll-* unsafe-math-optimizations \
    unswitch-loops unwind-tables use-linker-plugin var-tracking* vect-* vectorize verbose-asm web \
    working-directory wrapv wrapv-pointer zero-initialized-in-bss";

/// After `-f`.
const DEFAULTS: &str = "asm dollars-in-identifiers excess-precision=* exec-charset=UTF-8 \
    fp-contract=* hosted input-charset=UTF-8 input-charset=utf-8 no-exceptions \
    no-ms-extensions no-pic no-PIC no-pie no-PIE no-rounding-math no-sanitize* \
    no-short-enums no-short-wchar no-signaling-nans no-stack-* no-trapv no-unsigned-bitfields \
    cf-protection=none signed-bitfields tls-model=*";

/// Defences that do not change what a correct program does.
const HARDENING: &str = "-fstack-protector* -fstack-clash-protection -fcf-protection* \
    -mbranch-protection=* -fzero-call-used-regs=* -ftrivial-auto-var-init=*";

fn of_target(target: Target) -> &'static str {
    match target {
        Target::X86_64 => {
            "-m64 -march=* -mabi=sysv -mcmodel=small -mfpmath=sse -mmmx -msse* -mssse3 -mpopcnt \
             -mlzcnt -mbmi -mbmi2 -mcx16 -mno-avx* -mno-sse3 -mno-ssse3 -mno-sse4* -mred-zone \
             -fsigned-char -fno-unsigned-char"
        }
        Target::Aarch64 => {
            "-march=armv8* -march=armv9* -march=native -mabi=lp64 -mcmodel=small -mlittle-endian \
             -moutline-atomics -mno-outline-atomics -mbranch-protection=none -funsigned-char \
             -fno-signed-char"
        }
        _ => {
            "-march=rv64gc* -march=rv64imafdc* -mabi=lp64d -mcmodel=medany -mcmodel=medlow \
             -mlittle-endian -mrelax -mno-relax -mno-save-restore -funsigned-char -fno-signed-char"
        }
    }
}

const EVERY_TARGET: &str =
    "-mtune=* -mcpu=* -momit-leaf-frame-pointer -mno-omit-leaf-frame-pointer";

/// What becomes of a flag.
#[derive(Debug, PartialEq, Eq)]
pub(super) enum Verdict {
    Harmless,
    /// Accepted with a warning.
    Unheeded,
    Unsupported,
}

pub(super) fn judge(flag: &str, target: Target) -> Verdict {
    let feature = flag.strip_prefix("-f").unwrap_or_default();
    if listed(EITHER_WAY, feature.strip_prefix("no-").unwrap_or(feature))
        || listed(DEFAULTS, feature)
        || listed(EVERY_TARGET, flag)
        || listed(of_target(target), flag)
    {
        Verdict::Harmless
    } else if listed(HARDENING, flag) {
        Verdict::Unheeded
    } else {
        Verdict::Unsupported
    }
}

fn listed(patterns: &str, word: &str) -> bool {
    patterns.split_whitespace().any(|pattern| match pattern.strip_suffix('*') {
        Some(start) => word.starts_with(start),
        None => word == pattern,
    })
}
