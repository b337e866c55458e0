//! The comparison can fail: each sort of fault is put into the compiler and must be named rightly.

use std::sync::Arc;

use plumb_compiler::{Extension, Level, Target};
use plumb_oracle::{Case, CaseFile, Examiner, Failure, Kind, Ladder, Rung, Verdict};

use crate::support::{case, failure, verdict};

const O1_PASS: &str = "simplify";
/// One that only O2 has.
const O2_PASS: &str = "gvn";
/// `victim` is the only function with this many instructions.
const VICTIM_LENGTH: usize = 100;

/// A program that exits with what `victim` returns, and calls it in a way that cannot be inlined.
fn program() -> Case {
    let padding = "store volatile i8 [$pad], 1\n".repeat(VICTIM_LENGTH);
    let text = format!(
        "pir 1
        data @pointer {{ ptr @victim }}
        data @port size 8
        data @last size 4
        function i32 @victim() {{
            slot $pad size 1
            {padding}
            return 42
        }}
        function i32 @main() {{
            %callee = load volatile ptr [@pointer]
            %status = call i32 %callee()
            store volatile i32 [@port], 7
            store i32 [@last], 99
            return %status
        }}"
    );
    case("victim.pir", &text)
}

fn with(extension: impl Extension + 'static) -> Ladder {
    let mut ladder = Ladder::default();
    ladder.extension = Some(Arc::new(extension));
    ladder
}

/// Replaces text in the IR after one pass.
struct WrongPass(&'static str, &'static str, &'static str);

impl Extension for WrongPass {
    fn follows(&self, pass: &str) -> bool {
        pass == self.0
    }

    fn edit_ir(&self, _pass: &str, function: &str) -> Option<String> {
        assert!(self.2 != "panic", "the pass gives up");
        Some(function.replace(self.1, self.2))
    }
}

fn after_pass(pass: &'static str, from: &'static str, to: &'static str) -> Failure {
    failure(verdict(&program(), &with(WrongPass(pass, from, to))))
}

#[test]
fn a_wrong_pass_is_blamed_on_its_layer() {
    let failure = after_pass(O1_PASS, "return 42", "return 43");
    assert_eq!(
        (failure.signature.kind, failure.signature.rung.layer()),
        (Kind::WrongCode, Some("clean-up"))
    );
    assert_eq!(failure.detail, "exit status 43 instead of exit status 42");
    assert!(failure.configs.iter().all(|config| !config.ends_with("O0")), "{failure:?}");

    let failure = after_pass(O2_PASS, "return 42", "return 43");
    assert_eq!(failure.signature.rung.layer(), Some("mid-end"));
    assert_eq!(failure.configs, ["interp-O2", "x86_64-O2", "aarch64-O2", "riscv64-O2"]);
}

#[test]
fn a_wrong_global_is_seen_though_nothing_prints_it() {
    let failure = after_pass(O2_PASS, ", 99", ", 98");
    assert_eq!(failure.detail, "byte 0 of last ends as 0x62 instead of 0x63");
    assert_eq!(failure.configs.len(), 1 + Target::ALL.len());
}

#[test]
fn a_changed_volatile_access_is_seen_though_memory_ends_the_same() {
    let failure = after_pass(O2_PASS, "store volatile i32", "store volatile i16");
    assert_eq!(failure.signature.symptom, "volatile-order");
    assert_eq!(failure.configs.len(), 1 + Target::ALL.len());
}

#[test]
fn a_panic_is_a_finding_and_the_examiner_goes_on() {
    let mut examiner = Examiner::new();
    let ladder = with(WrongPass(O1_PASS, "", "panic"));
    let failure = failure(examiner.examine(&program(), &ladder).unwrap().verdict);
    assert_eq!(failure.signature.kind, Kind::Crash);
    assert!(failure.detail.contains("faults.rs") && failure.detail.ends_with("the pass gives up"));
    assert_eq!(examiner.examine(&program(), &Ladder::default()).unwrap().verdict, Verdict::Agreed);
}

#[test]
fn a_narrowed_ladder_gives_the_same_signature_from_two_runs() {
    let ladder = with(WrongPass(O2_PASS, "return 42", "return 43"));
    let signature = failure(verdict(&program(), &ladder)).signature;
    let examination =
        Examiner::new().examine(&program(), &ladder.narrowed(signature.rung)).unwrap();
    assert_eq!(examination.rungs.len(), 2);
    assert_eq!(failure(examination.verdict).signature, signature);
}

/// The same few instructions for each target.
#[derive(Clone, Copy)]
struct Code {
    x86_64: &'static [u8],
    aarch64: &'static [u32],
    riscv64: &'static [u32],
}

const NOTHING: Code = Code { x86_64: &[], aarch64: &[], riscv64: &[] };
const SET_42: Code =
    Code { x86_64: &[0xb8, 42, 0, 0, 0], aarch64: &[0x5280_0540], riscv64: &[0x02a0_0513] };
const RETURN: Code = Code { x86_64: &[0xc3], aarch64: &[0xd65f_03c0], riscv64: &[0x0000_8067] };

/// In one configuration, `victim` sets its result, runs this code and returns.
struct WrongCode(Target, Level, Code);

impl Extension for WrongCode {
    fn edit_code(&self, target: Target, level: Level, code: &mut [u8], starts: &[u32]) {
        let words = |words: &[u32]| words.iter().flat_map(|word| word.to_le_bytes()).collect();
        let bytes = [SET_42, self.2, RETURN].map(|part| match target {
            Target::X86_64 => part.x86_64.to_vec(),
            Target::Aarch64 => words(part.aarch64),
            _ => words(part.riscv64),
        });
        let bytes = bytes.concat();
        if (target, level) == (self.0, self.1) && starts.len() >= VICTIM_LENGTH {
            code[..bytes.len()].copy_from_slice(&bytes);
        }
    }
}

/// Plants `code` in each configuration in turn. All share one examiner, whose engines thus see
/// right and wrong code at the same address.
#[track_caller]
fn assert_reported(code: Code, kind: Kind, symptom: &str) {
    let mut examiner = Examiner::new();
    for &target in Target::ALL {
        for &level in Level::ALL {
            let ladder = with(WrongCode(target, level, code));
            let Failure { signature, configs, detail, .. } =
                failure(examiner.examine(&program(), &ladder).unwrap().verdict);
            assert_eq!(
                (signature.kind, signature.symptom.as_str()),
                (kind, symptom),
                "{configs:?}: {detail}"
            );
            assert_eq!(configs, [ladder.name(Rung::Native(level, target))]);
        }
    }
}

#[test]
fn other_code_that_is_right_passes() {
    for &target in Target::ALL {
        assert_eq!(
            verdict(&program(), &with(WrongCode(target, Level::O1, NOTHING))),
            Verdict::Agreed
        );
    }
}

#[test]
fn a_wrong_instruction_is_wrong_code() {
    // Adds 1 to the result.
    let code = Code { x86_64: &[0xff, 0xc0], aarch64: &[0x1100_0400], riscv64: &[0x0015_0513] };
    assert_reported(code, Kind::WrongCode, "wrong-result");
}

#[test]
fn an_extension_of_x86_64_is_refused_unless_the_program_asks_for_one() {
    let pshufb = Code { x86_64: &[0x66, 0x0f, 0x38, 0x00, 0xc1], ..NOTHING };
    let ladder = with(WrongCode(Target::X86_64, Level::O1, pshufb));
    assert_eq!(failure(verdict(&program(), &ladder)).configs, ["x86_64-O1"]);
    let mut asking = program();
    let text = "pir 1\nfunction i32 @f(i32 %a) {\n %r = vector crc32 i32 %a, 1\n return %r\n}";
    asking.files.push(CaseFile::new("asking.pir", text));
    assert_eq!(verdict(&asking, &ladder), Verdict::Agreed);
}

#[test]
fn a_clobbered_callee_saved_register_breaks_the_abi() {
    // Adds 1 to rbx, x19 or s1.
    let integer =
        Code { x86_64: &[0x48, 0xff, 0xc3], aarch64: &[0x9100_0673], riscv64: &[0x0014_8493] };
    assert_reported(integer, Kind::Abi, "clobbered-register");
    // Zeroes r15, d8 or fs0.
    let float =
        Code { x86_64: &[0x4d, 0x31, 0xff], aarch64: &[0x9e67_03e8], riscv64: &[0xf200_0453] };
    assert_reported(float, Kind::Abi, "clobbered-register");
}

#[test]
fn a_moved_stack_pointer_breaks_the_abi() {
    // Pops 16 bytes too many.
    let code = Code { x86_64: &[0xc2, 16, 0], aarch64: &[0x9100_43ff], riscv64: &[0x0101_0113] };
    assert_reported(code, Kind::Abi, "unbalanced-stack");
}

#[test]
fn a_call_with_a_misaligned_stack_breaks_the_abi() {
    // Calls `victim` again with 8 bytes pushed.
    let code = Code {
        x86_64: &[0xe8, 0xf6, 0xff, 0xff, 0xff],
        aarch64: &[0xd100_23ff, 0x97ff_fffe],
        riscv64: &[0xff81_0113, 0xff9f_f0ef],
    };
    assert_reported(code, Kind::Abi, "misaligned-stack");
}

#[test]
fn an_endless_loop_is_a_hang() {
    let code = Code { x86_64: &[0xeb, 0xfe], aarch64: &[0x1400_0000], riscv64: &[0x0000_006f] };
    assert_reported(code, Kind::Hang, "out-of-fuel");
}

#[test]
fn wild_stores_and_jumps_are_crashes() {
    // Each takes the result, 42, for an address.
    let store = Code { x86_64: &[0x88, 0x00], aarch64: &[0x3900_0000], riscv64: &[0x00a5_0023] };
    assert_reported(store, Kind::Crash, "wild-store");
    let jump = Code { x86_64: &[0xff, 0xe0], aarch64: &[0xd61f_0000], riscv64: &[0x0005_0067] };
    assert_reported(jump, Kind::Crash, "wild-jump");
}

#[test]
fn an_illegal_instruction_is_a_crash() {
    let code = Code { x86_64: &[0x0f, 0x0b], aarch64: &[0], riscv64: &[0] };
    assert_reported(code, Kind::Crash, "trap");
}

#[test]
fn a_repeated_volatile_load_in_machine_code_is_seen() {
    // Loads from `pointer`, the first object of the data segment, which starts 64 KiB above the code.
    let code = Code {
        x86_64: &[0x48, 0x8b, 0x0d, 0xf4, 0xff, 0, 0],
        aarch64: &[0x5807_ffe1],
        riscv64: &[0x0001_0597, 0xffc5_b583],
    };
    for &target in Target::ALL {
        let failure = failure(verdict(&program(), &with(WrongCode(target, Level::O1, code))));
        assert_eq!(failure.detail, "volatile objects get 1 more accesses than they should");
    }
}
