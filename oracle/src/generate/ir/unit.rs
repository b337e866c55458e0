//! The top level: data, the functions, and the `main` that runs them on each row of inputs.

use super::call::{Passed, Signature};
use super::memory::{MEMORY_SIZE, Region};
use super::value::{I32, I64, Type};
use super::{Feature, Writer};
use crate::generate::Settings;

/// The lines of statements in a program of the default size, without the code that frames them.
const STATEMENT_LINES: (usize, usize) = (50, 110);
pub(super) const INPUT_ROWS: usize = 8;
pub(super) const ROW_SIZE: usize = 24;

impl Writer<'_, '_> {
    pub(super) fn unit(&mut self, settings: &Settings) {
        self.data();
        let mut lines = settings.scale(self.choices.between(STATEMENT_LINES.0, STATEMENT_LINES.1));
        if self.uses(Feature::Calls, 100) {
            for _ in 0..settings.scale(self.choices.between(1, 3)) {
                let (name, signature) = (self.name("@f"), self.signature());
                let share = self.choices.pick(&[3, 8, 15, 25]).min(lines / 3);
                self.function(&name, signature, share, false);
                lines -= share;
            }
        }
        let signature = Signature {
            result: Some(Passed::Scalar(I64)),
            named: [I64, I64, I32, I32].map(Passed::Scalar).into(),
            unnamed: None,
            recursive: false,
        };
        self.function("@test", signature, lines, true);
        let tested = self.code.len();
        self.main();
        if self.allows(Feature::NearMisses) && self.choices.percent(85) {
            self.alter(tested);
        }
    }

    /// `count` integers, of which about `boundary_percent` in a hundred are boundary values.
    pub(super) fn numbers(&mut self, ty: Type, count: usize, boundary_percent: u32) -> String {
        let mut number = |_| match self.choices.percent(boundary_percent) {
            true => self.constant(ty).to_string(),
            false => ty.literal(self.choices.bits(ty.width())).to_string(),
        };
        format!("{ty} {}", (0..count).map(&mut number).collect::<Vec<_>>().join(", "))
    }

    fn data(&mut self) {
        let memory = self.numbers(I64, MEMORY_SIZE / 8, 15);
        let constants = self.numbers(I32, 6, 50);
        let linkage = self.choices.pick(&["", "local "]);
        self.head.extend([
            "declare function @printf".to_owned(),
            r#"data local readonly @format { "%016llx\n\00" }"#.to_owned(),
            format!("data @memory align 16 {{ {memory} }}"),
            format!("data local readonly @constants {{ {constants} }}"),
            format!("data {linkage}@state size 8"),
            "data @port { i64 0x0123456789abcdef }".to_owned(),
            "data @zero size 4".to_owned(),
        ]);
        if self.allows(Feature::Heap) {
            self.head
                .extend(["malloc", "calloc", "free"].map(|it| format!("declare function @{it}")));
        }
        self.globals = vec![
            Region::writable("@memory", MEMORY_SIZE),
            Region { writable: false, ..Region::writable("@constants", 24) },
        ];
        if self.choices.percent(50) {
            let contents = self.numbers(I32, 3, 30);
            self.head.push(format!("data {linkage}@small size 17 align 1 {{ {contents} }}"));
            self.globals.push(Region::writable("@small", 17));
        }
        let mut rows = Vec::new();
        for percent in (0..INPUT_ROWS as u32).map(|row| row % 4 * 30) {
            rows.push(format!(
                "  {}, {}",
                self.numbers(I64, 2, percent),
                self.numbers(I32, 2, percent)
            ));
        }
        self.head.push(format!("data @inputs {{\n{}\n}}", rows.join("\n")));
    }

    /// Printing costs more than a row does, so there is one checksum. A row's result replaces its first input.
    fn main(&mut self) {
        let end = INPUT_ROWS * ROW_SIZE;
        self.code.push(format!(
            "
function i32 @main() {{
  %row = copy ptr @inputs
  %sum = copy i64 0
run:
  %a = load volatile i64 [%row]
  %b = load volatile i64 [%row+8]
  %c = load volatile i32 [%row+16]
  %d = load volatile i32 [%row+20]
  %result = call i64 @test(i64 %a, i64 %b, i32 %c, i32 %d)
  store i64 [%row], %result
  %state = load i64 [@state]
  %sum = add i64 %sum, %state
  %sum = add i64 %sum, %result
  %word = copy ptr @memory
digest:
  %bits = load i64 [%word]
  %sum = mul i64 %sum, 31
  %sum = add i64 %sum, %bits
  %word = ptradd ptr %word, 8
  branch ult ptr %word, @memory+{MEMORY_SIZE}, digest, next
next:
  %row = ptradd ptr %row, {ROW_SIZE}
  branch ult ptr %row, @inputs+{end}, run, done
done:
  call i32 @printf(ptr @format, ..., i64 %sum)
  return 0
}}"
        ));
    }
}
