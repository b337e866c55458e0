//! Compares the arguments of `printf`, `scanf` and their like with a literal format.
//!
//! Types of one class and size pass for each other. At a conversion that is not known here, the
//! comparison ends without a word.

use crate::c::ast::{ExpressionId, ExpressionKind};
use crate::c::check::Checker;
use crate::c::diagnostics::Warning;
use crate::c::globals::{Global, Origin};
use crate::c::types::{Integer, Type, Types};

/// What the attribute `format` says.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Format {
    pub(crate) is_scanning: bool,
    /// The indices of the format and of the first argument for it, from 0.
    pub(crate) string: u8,
    pub(crate) first: u8,
}

impl Format {
    /// Headers leave the attribute off the functions of the standard.
    fn of_library(name: &str) -> Option<Self> {
        let string = match name {
            "printf" | "scanf" => 0,
            "fprintf" | "sprintf" | "fscanf" | "sscanf" => 1,
            "snprintf" => 2,
            _ => return None,
        };
        Some(Self { is_scanning: name.ends_with("scanf"), string, first: string + 1 })
    }
}

/// What a conversion takes.
#[derive(Clone, Copy)]
enum Wanted {
    Value(Type),
    PointerTo(Type),
}

impl Wanted {
    fn accepts(self, given: Type, types: &Types) -> bool {
        let is_like = |wanted, given| {
            types.size(wanted) == types.size(given)
                && types.is_integer(wanted) == types.is_integer(given)
                && types.is_pointer(wanted) == types.is_pointer(given)
        };
        match self {
            Self::Value(wanted) => is_like(wanted, given),
            Self::PointerTo(wanted) => types.pointee(given).is_some_and(|it| is_like(wanted, it)),
        }
    }
}

struct Reader<'a> {
    rest: &'a [u8],
    is_scanning: bool,
}

impl<'a> Reader<'a> {
    fn take(&mut self, belongs: impl Fn(&u8) -> bool) -> &'a [u8] {
        let taken;
        (taken, self.rest) =
            self.rest.split_at(self.rest.iter().take_while(|it| belongs(it)).count());
        taken
    }

    /// Reads what follows a `%`, and adds what it takes to `wanted`.
    fn conversion(&mut self, wanted: &mut Vec<Wanted>) -> Option<()> {
        let stars =
            self.take(|it| b"-+ #'.*0123456789".contains(it)).iter().filter(|&&it| it == b'*');
        let (stars, length) = (stars.count(), self.take(|it| b"hljztL".contains(it)));
        let integer = match length {
            b"hh" => Type::CHAR,
            b"h" => Type::integer(Integer::Short),
            b"" => Type::INT,
            _ => Type::LONG,
        };
        let (letter, is_wide) = (*self.rest.split_off_first()?, length == b"l");
        let converted = match letter {
            b'%' => return Some(()),
            b'd' | b'i' | b'o' | b'u' | b'x' | b'X' | b'n' => integer,
            b'c' | b's' | b'[' => {
                if is_wide {
                    Type::INT
                } else {
                    Type::CHAR
                }
            }
            b'p' => Type::VOID_POINTER,
            // To GNU's old `scanf`, `a` is a flag.
            b'a' if self.is_scanning => return None,
            _ if !b"aefg".contains(&letter.to_ascii_lowercase()) => return None,
            _ if length == b"L" => Type::LONG_DOUBLE,
            _ => {
                if self.is_scanning && !is_wide {
                    Type::FLOAT
                } else {
                    Type::DOUBLE
                }
            }
        };
        if letter == b'[' {
            self.rest = self.rest.strip_prefix(b"^").unwrap_or(self.rest).get(1..)?;
            self.take(|&it| it != b']');
        }
        if self.is_scanning {
            wanted.extend((stars == 0).then_some(Wanted::PointerTo(converted)));
            return Some(());
        }
        wanted.extend(std::iter::repeat_n(Wanted::Value(Type::INT), stars));
        wanted.push(match letter {
            b's' | b'n' => Wanted::PointerTo(converted),
            _ if converted == Type::CHAR || length.starts_with(b"h") => Wanted::Value(Type::INT),
            _ => Wanted::Value(converted),
        });
        Some(())
    }

    /// What the format takes, and whether that is known to be all.
    fn read(mut self) -> (Vec<Wanted>, bool) {
        let mut wanted = Vec::new();
        loop {
            self.take(|&it| it != b'%' && it != 0);
            if self.rest.split_off_first() != Some(&b'%') {
                return (wanted, true);
            } else if self.conversion(&mut wanted).is_none() {
                return (wanted, false);
            }
        }
    }
}

impl Checker<'_> {
    fn format_of(&self, function: &Global) -> Option<Format> {
        function.advice.format.or(match function.origin {
            Origin::External(name) if !function.is_defined() => {
                Format::of_library(self.unit.text(name))
            }
            _ => None,
        })
    }

    /// `arguments` have been converted.
    pub(in crate::c::check) fn warn_of_format(
        &mut self,
        callee: ExpressionId,
        arguments: &[ExpressionId],
    ) -> Option<()> {
        let format = self.format_of(self.named_function(callee)?)?;
        let (mut text, given) =
            (*arguments.get(usize::from(format.string))?, arguments.get(format.first.into()..)?);
        while let ExpressionKind::Convert(inner) | ExpressionKind::Address(inner) = self.kind(text)
        {
            text = inner;
        }
        let rest = &self.unit.globals[self.as_string(text)?].contents()?.bytes;
        let (wanted, is_all) = Reader { rest, is_scanning: format.is_scanning }.read();
        for (&wanted, &argument) in wanted.iter().zip(given) {
            if !wanted.accepts(self.ty(argument), self.types()) {
                let wanted = match wanted {
                    Wanted::Value(ty) => ty,
                    Wanted::PointerTo(ty) => self.unit.types.pointer_to(ty),
                };
                let [wanted, given] = [wanted, self.ty(argument)].map(|it| self.unit.describe(it));
                let message = format!("the format takes '{wanted}' here, not '{given}'");
                self.unit.warn(Warning::Format, self.position(argument), message);
            }
        }
        if wanted.len() > given.len() {
            self.unit.warn(
                Warning::Format,
                self.position(text),
                "too few arguments for the format",
            );
        } else if let Some(&extra) = given.get(wanted.len()).filter(|_| is_all) {
            let message = "too many arguments for the format";
            self.unit.warn(Warning::FormatExtraArguments, self.position(extra), message);
        }
        Some(())
    }
}
