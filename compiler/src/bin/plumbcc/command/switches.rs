//! The `-f` and `-m` flags that ask for nothing that the compiler has to do.
//!
//! A flag is listed only if the program means the same without it: it describes what Plumb does
//! anyway, permits something that Plumb never does, or tunes an optimizer that Plumb does not have.
//! Every other flag is an error. A pattern that ends in `*` matches any ending.

use plumb_compiler::Target;

/// After `-f` or `-fno-`.
const EITHER_WAY: &str = "aggressive-loop-optimizations align-* allow-store-data-races analyzer \
    associative-math asynchronous-unwind-tables branch-count-reg builtin builtin-* caller-saves \
    caret-diagnostics code-hoisting conserve-stack crossjumping cse-* cx-fortran-rules \
    cx-limited-range data-sections dce debug-* defer-pop delete-null-pointer-checks \
    devirtualize* diagnostics-* dse dwarf2-cfi-asm early-inlining eliminate-unused-* \
    error-limit=* expensive-optimizations fast-math fat-lto-objects finite-math-only float-store \
    force-addr forward-propagate function-cse function-sections gcse* gnu-keywords gnu-unique \
    graphite* guess-branch-probability ident if-conversion* indirect-inlining inline inline-* \
    ipa-* isolate-* ivopts jump-tables lax-vector-conversions lifetime-dse loop-* lto lto-* \
    lto=* math-errno max-errors=* merge-* message-length=* modulo-sched* move-loop-* \
    omit-frame-pointer openmp-simd optimize-* partial-inlining pch-* peel-loops peephole* \
    permissive plt predictive-commoning prefetch-* random-seed=* reciprocal-math \
    record-gcc-switches ree rename-registers reorder-* rerun-* rtti sched* \
    semantic-interposition show-column shrink-wrap* signed-zeros slp-vectorize split-* ssa-* \
    store-merging strength-reduce strict-aliasing strict-enums strict-flex-arrays* \
    strict-overflow tabstop=* thread-jumps threadsafe-statics toplevel-reorder tracer \
    track-macro-expansion* trapping-math tree-* unit-at-a-time unroll-* \
    unsafe-math-optimizations unswitch-loops unwind-tables use-linker-plugin var-tracking* \
    vect-* vectorize verbose-asm version-loops-* visibility-inlines-hidden web working-directory \
    wrapv wrapv-pointer zero-initialized-in-bss";

/// After `-f`.
const DEFAULTS: &str = "asm cf-protection=none dollars-in-identifiers excess-precision=* \
    exec-charset=UTF-8 exec-charset=utf-8 exec-charset=utf8 extended-identifiers fp-contract=* \
    hosted input-charset=UTF-8 input-charset=utf-8 input-charset=utf8 no-PIC no-PIE \
    no-exceptions no-keep-* no-non-call-exceptions no-openmp no-pic no-pie no-profile-* \
    no-rounding-math no-sanitize* no-short-wchar no-signaling-nans no-stack-* no-trapv \
    no-unsigned-bitfields no-whole-program signed-bitfields tls-model=*";

/// Defences that do not change what a correct program does, and the promise that an exception of
/// another language runs the cleanups that it passes. Distributions pass these to every build.
const UNHEEDED: &str = "-fcf-protection* -fexceptions -fstack-check* -fstack-clash-protection \
    -fstack-protector* -ftrivial-auto-var-init=* -fzero-call-used-regs=* -mbranch-protection=* \
    -mshstk";

fn of_target(target: Target) -> &'static str {
    match target {
        Target::X86_64 => {
            "-m64 -march=* -mabi=sysv -mcmodel=small -mfpmath=sse -mmmx -msse* -mssse3 -mpopcnt \
             -maes -mno-aes -mpclmul -mno-pclmul -mcrc32 -mno-crc32 \
             -mlzcnt -mbmi -mbmi2 -mcx16 -mno-avx* -mno-sse3 -mno-ssse3 -mno-sse4* -mred-zone \
             -m128bit-long-double -m80387 -masm=att -mhard-float -mieee-fp -mno-ms-bitfields \
             -mpreferred-stack-boundary=4 -mtls-dialect=*"
        }
        Target::Aarch64 => {
            "-march=armv8* -march=armv9* -march=native -mabi=lp64 -mcmodel=small -mlittle-endian \
             -moutline-atomics -mno-outline-atomics -mbranch-protection=none -mtls-dialect=*"
        }
        _ => {
            "-march=rv64gc* -march=rv64imafdc* -mabi=lp64d -mcmodel=medany -mcmodel=medlow \
             -mlittle-endian -mrelax -mno-relax -mno-save-restore"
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
    } else if listed(UNHEEDED, flag) {
        Verdict::Unheeded
    } else {
        Verdict::Unsupported
    }
}

/// The macros by which the intrinsics learn that they may use the processor's own instructions.
pub(super) fn instruction_macros(flags: &[String]) -> impl Iterator<Item = &'static str> {
    let families = [
        ("__AES__", "-maes", "-mno-aes"),
        ("__PCLMUL__", "-mpclmul", "-mno-pclmul"),
        ("__CRC32__", "-mcrc32 -msse4 -msse4.2", "-mno-crc32 -mno-sse4*"),
    ];
    families.into_iter().filter_map(|(name, on, off)| {
        let last = flags.iter().rfind(|flag| listed(on, flag) || listed(off, flag))?;
        listed(on, last).then_some(name)
    })
}

fn listed(patterns: &str, word: &str) -> bool {
    patterns.split_whitespace().any(|pattern| match pattern.strip_suffix('*') {
        Some(start) => word.starts_with(start),
        None => word == pattern,
    })
}
