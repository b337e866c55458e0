//! Reads one alternative of a constraint.

use super::{Letter, Place};
use crate::backend::{PReg, RegClass, RegSet};
use crate::target::Target;

/// What a constraint allows.
#[derive(Default)]
pub(crate) struct Constraint<'a> {
    pub(super) registers: RegSet,
    /// From `{name}`. It may be one that is never allocated.
    pub(super) named: Option<PReg>,
    /// From `@cc…`.
    pub(super) condition: Option<&'a str>,
    /// Whether an output is written before the last input is read.
    pub(super) is_early: bool,
    pub(crate) allows_memory: bool,
    allows_symbols: bool,
    numbers: Vec<fn(i64) -> bool>,
}

const INTEGERS: RegSet = RegSet::class(RegClass::Integer);

impl<'a> Constraint<'a> {
    /// The digits of a tie allow nothing by themselves.
    pub(crate) fn parse(target: Target, text: &'a str) -> Result<Constraint<'a>, String> {
        let (dialect, mut constraint, mut rest) = (target.asm_dialect(), Self::default(), text);
        while let Some(first) = rest.chars().next() {
            let mut length = first.len_utf8();
            if let Some((letter, its_length)) = (dialect.letter)(rest) {
                constraint.allow(letter);
                length = its_length;
            } else if let Some(condition) = rest.strip_prefix("@cc") {
                (constraint.condition, constraint.registers) = (Some(condition), INTEGERS);
                break;
            } else if let Some((name, _)) = rest.strip_prefix('{').and_then(|it| it.split_once('}'))
            {
                let named = (dialect.register)(name);
                constraint.named = Some(named.ok_or(format!("'{name}' is not a register"))?);
                length = name.len() + 2;
            } else if !constraint.allow_common(first) {
                return Err(format!("the constraint '{first}' of 'asm' is not supported"));
            }
            rest = &rest[length..];
        }
        Ok(constraint)
    }

    /// Returns whether `letter` is one that all targets have.
    fn allow_common(&mut self, letter: char) -> bool {
        let (register, number) = (Letter::Registers(INTEGERS), Letter::Number(|_| true));
        let letters: &[Letter] = match letter {
            '=' | '+' | '%' | '?' | '!' | '*' | '^' | '$' | ' ' | '\t' | '0'..='9' | '&' => &[],
            'r' | 'p' => &[register],
            'm' | 'o' | 'V' | '<' | '>' => &[Letter::Memory],
            'n' | 'E' | 'F' => &[number],
            's' => &[Letter::Symbol],
            'i' => &[number, Letter::Symbol],
            'g' | 'X' => &[register, Letter::Memory, number],
            _ => return false,
        };
        self.is_early |= letter == '&';
        self.allows_symbols |= letter == 'X';
        letters.iter().for_each(|&letter| self.allow(letter));
        true
    }

    fn allow(&mut self, letter: Letter) {
        match letter {
            Letter::Registers(registers) => self.registers |= registers,
            Letter::Memory => self.allows_memory = true,
            Letter::Number(fits) => self.numbers.push(fits),
            Letter::Symbol => self.allows_symbols = true,
        }
    }

    pub(crate) fn allows_registers(&self) -> bool {
        !self.registers.is_empty() || self.named.is_some()
    }

    pub(crate) fn allows_float_registers(&self) -> bool {
        !(self.registers - INTEGERS).is_empty()
            || self.named.is_some_and(|reg| reg.class() == RegClass::Float)
    }

    pub(crate) fn accepts(&self, constant: Place) -> bool {
        match constant {
            Place::Number(value) => self.numbers.iter().any(|fits| fits(value)),
            _ => self.allows_symbols,
        }
    }
}
