//! The built-in functions that ask an x86-64 processor what it is.
//!
//! As with gcc, the answers are in variables of libgcc, which a constructor there fills in.

use super::Checker;
use crate::Target;
use crate::c::ast::{Arithmetic, Comparison, ExpressionId};
use crate::c::globals::{Global, Origin};
use crate::c::token::Position;
use crate::c::types::{Length, Type};
use crate::c::unit::Checked;

/// In the order of their bits: 32 in the last word of `__cpu_model`, the rest in `__cpu_features2`.
const FEATURES: &str = "cmov mmx popcnt sse sse2 sse3 ssse3 sse4.1 sse4.2 avx avx2 sse4a fma4 xop \
    fma avx512f bmi bmi2 aes pclmul avx512vl avx512bw avx512dq avx512cd avx512er avx512pf \
    avx512vbmi avx512ifma avx5124vnniw avx5124fmaps avx512vpopcntdq avx512vbmi2 gfni vpclmulqdq \
    avx512vnni avx512bitalg";

/// In the order of their numbers in the first word of `__cpu_model`, from 1.
const VENDORS: &str = "intel amd";

#[derive(Clone, Copy, Debug)]
pub(crate) enum ProcessorQuery {
    Initialize,
    Supports,
    Is,
}

impl Checker<'_> {
    pub(super) fn ask_processor(
        &mut self,
        query: ProcessorQuery,
        arguments: &[ExpressionId],
        at: Position,
    ) -> Checked<ExpressionId> {
        if self.unit.target != Target::X86_64 {
            return self.unit.fail(at, "this built-in function is only for x86-64");
        }
        match query {
            ProcessorQuery::Initialize => self.call_library("__cpu_indicator_init", &mut [], at),
            ProcessorQuery::Supports => {
                let (word, bit) = match self.number_among(FEATURES, arguments[0])? {
                    bit @ ..32 => (self.libgcc_word("__cpu_model", 3, at)?, bit),
                    bit => (self.libgcc_word("__cpu_features2", 0, at)?, bit - 32),
                };
                let (mask, zero) =
                    (self.integer(1 << bit, Type::UNSIGNED, at), self.integer(0, Type::INT, at));
                let masked = self.arithmetic(Arithmetic::And, word, mask, at)?;
                self.compare(Comparison::NotEqual, masked, zero, at)
            }
            ProcessorQuery::Is => {
                let vendor = self.number_among(VENDORS, arguments[0])? + 1;
                let word = self.libgcc_word("__cpu_model", 0, at)?;
                let vendor = self.integer(vendor as i128, Type::INT, at);
                self.compare(Comparison::Equal, word, vendor, at)
            }
        }
    }

    fn number_among(&mut self, names: &str, literal: ExpressionId) -> Checked<usize> {
        let text = self.as_string(literal).and_then(|string| self.unit.globals[string].contents());
        match text.and_then(|text| names.split(' ').position(|it| it.as_bytes() == text.bytes)) {
            Some(number) => Ok(number),
            None => self
                .unit
                .fail(self.position(literal), format!("expected a string with one of: {names}")),
        }
    }

    fn libgcc_word(&mut self, name: &str, index: u8, at: Position) -> Checked<ExpressionId> {
        let name = self.unit.source.names_mut().intern(name);
        let words = *self.library.entry(name).or_insert_with(|| {
            let ty = self.unit.types.array_of(Type::UNSIGNED, Length::Unknown);
            self.unit.globals.push(Global::new(Origin::External(name), ty, at))
        });
        let (words, index) = (self.global(words, at), self.integer(index.into(), Type::INT, at));
        self.subscript(words, index, at)
    }
}
