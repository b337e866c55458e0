//! The macros whose replacement is computed: `__LINE__` and its kin, the `__has_…` tests, and `_Pragma`.

use super::Preprocessor;
use super::macros::Form;
use super::spelling::quoted;
use crate::c::token::{Position, Token, TokenKind};
use crate::entity::List;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Builtin {
    File,
    FileName,
    BaseFile,
    Line,
    Counter,
    IncludeLevel,
    Date,
    Time,
    Timestamp,
    HasInclude,
    HasIncludeNext,
    HasAttribute,
    HasCAttribute,
    HasBuiltinFunction,
    Pragma,
}

const BUILTINS: &[(&str, Builtin)] = &[
    ("__FILE__", Builtin::File),
    ("__FILE_NAME__", Builtin::FileName),
    ("__BASE_FILE__", Builtin::BaseFile),
    ("__LINE__", Builtin::Line),
    ("__COUNTER__", Builtin::Counter),
    ("__INCLUDE_LEVEL__", Builtin::IncludeLevel),
    ("__DATE__", Builtin::Date),
    ("__TIME__", Builtin::Time),
    ("__TIMESTAMP__", Builtin::Timestamp),
    ("__has_include", Builtin::HasInclude),
    ("__has_include_next", Builtin::HasIncludeNext),
    ("__has_attribute", Builtin::HasAttribute),
    ("__has_c_attribute", Builtin::HasCAttribute),
    ("__has_builtin", Builtin::HasBuiltinFunction),
    ("_Pragma", Builtin::Pragma),
];

/// The attributes of C23, for which `__has_c_attribute` gives the date of the standard.
const STANDARD_ATTRIBUTES: &[&str] =
    &["deprecated", "fallthrough", "maybe_unused", "nodiscard", "noreturn"];
const C23_DATE: u32 = 202_311;

impl Preprocessor<'_> {
    pub(super) fn define_builtins(&mut self) {
        for &(name, builtin) in BUILTINS {
            self.macros.define(
                self.names.intern(name),
                Position::NONE,
                Form::Builtin(builtin),
                List::default(),
            );
        }
    }

    /// Makes the replacement of `name` pending. False if it stays as it is for now.
    pub(super) fn replace_builtin(&mut self, builtin: Builtin, name: Token) -> bool {
        let number = |value: u32| (TokenKind::Number, value.to_string().into_bytes());
        let string = |text: &str| (TokenKind::String, quoted(text));
        let moment = Moment(self.options.timestamp);
        let (kind, spelling) = match builtin {
            Builtin::File => string(&self.file_name(name.position)),
            Builtin::FileName => {
                string(self.file_and_line(name.position).0.rsplit('/').next().unwrap_or_default())
            }
            Builtin::BaseFile => string(&self.mapped(&self.sources.origin(self.files[0].id).name)),
            Builtin::Line => number(self.file_and_line(name.position).1),
            Builtin::Counter => {
                self.counter += 1;
                number(self.counter - 1)
            }
            Builtin::IncludeLevel => number(self.files.len() as u32 - 1),
            Builtin::Date => string(&format!("{} {}", moment.month_and_day(), moment.date().0)),
            Builtin::Time => string(&moment.time()),
            Builtin::Timestamp => string(&format!(
                "{} {} {} {}",
                moment.weekday(),
                moment.month_and_day(),
                moment.time(),
                moment.date().0
            )),
            Builtin::HasInclude | Builtin::HasIncludeNext => {
                let next = builtin == Builtin::HasIncludeNext;
                number(self.operand(name, |this| this.has_include(next)).map_or(0, u32::from))
            }
            Builtin::HasAttribute | Builtin::HasCAttribute => number(
                self.operand(name, |this| this.has_attribute(builtin == Builtin::HasAttribute))
                    .unwrap_or(0),
            ),
            Builtin::HasBuiltinFunction => {
                number(self.operand(name, Self::has_builtin).map_or(0, u32::from))
            }
            // An argument may be dropped, repeated or made into a string, so its pragmas wait for the rescan.
            Builtin::Pragma if self.expansion.nesting > 1 || self.lexer.in_directive => {
                return false;
            }
            Builtin::Pragma => {
                self.pragma_operator(name);
                return true;
            }
        };
        let literal = self.literal(kind, &spelling, name.position);
        self.pending.push(literal);
        self.give_spacing(self.pending.len() - 1, name);
        true
    }

    /// The value of `__FILE__` at `position`.
    pub(crate) fn file_name(&self, position: Position) -> String {
        self.mapped(self.file_and_line(position).0)
    }

    fn mapped(&self, path: &str) -> String {
        let mut prefixes = self.options.path_prefixes.iter().rev();
        let mapped =
            prefixes.find_map(|(old, new)| Some(format!("{new}{}", path.strip_prefix(old)?)));
        mapped.unwrap_or_else(|| path.into())
    }

    /// Reads `( … )` after `operator`, the inside with `read`. `None` after an error.
    pub(super) fn operand<T>(
        &mut self,
        operator: Token,
        read: impl FnOnce(&mut Self) -> Option<T>,
    ) -> Option<T> {
        if !self.eat_open_parenthesis() {
            self.error(
                operator.position,
                format!("expected '(' after '{}'", self.display(operator)),
            );
            return None;
        }
        let value = read(self)?;
        self.expect(TokenKind::RightParen, "')'").map(|_| value)
    }

    /// The next token, after macro replacement, if it is of this kind. Any other is reported and left unread.
    pub(super) fn expect(&mut self, kind: TokenKind, what: &str) -> Option<Token> {
        let token = self.pull();
        if token.kind != kind {
            self.pending.push(token);
            self.expected(what, token);
            return None;
        }
        Some(token)
    }

    fn has_builtin(&mut self) -> Option<bool> {
        let name = self.expect(TokenKind::Identifier, "the name of a builtin")?.name();
        Some((self.features.has_builtin)(self.names.text(name)))
    }

    /// `name` or `vendor::name`. A bare name means a GNU attribute if `bare_is_gnu`, and else a standard one.
    fn has_attribute(&mut self, bare_is_gnu: bool) -> Option<u32> {
        let mut name = self.expect(TokenKind::Identifier, "the name of an attribute")?;
        let mut vendor = None;
        let next = self.pull();
        if next.kind == TokenKind::Colon {
            self.expect(TokenKind::Colon, "'::'")?;
            vendor = Some(std::mem::replace(
                &mut name,
                self.expect(TokenKind::Identifier, "the name of an attribute")?,
            ));
        } else {
            self.pending.push(next);
        }
        let plain = |token: Token| {
            let text = self.names.text(token.name());
            text.strip_prefix("__").and_then(|rest| rest.strip_suffix("__")).unwrap_or(text)
        };
        let is_known = (self.features.has_attribute)(plain(name));
        Some(match vendor.map(plain) {
            None if !bare_is_gnu && STANDARD_ATTRIBUTES.contains(&plain(name)) => C23_DATE,
            None => u32::from(is_known && bare_is_gnu),
            Some(vendor) => u32::from(is_known && vendor == "gnu"),
        })
    }
}

/// Seconds since the start of 1970, UTC.
#[derive(Clone, Copy)]
struct Moment(u64);

impl Moment {
    const DAY: u64 = 24 * 60 * 60;
    /// The calendar repeats after 400 years, which have this many days.
    const CYCLE: u64 = 146_097;

    /// The year, the month from 0, and the day from 1.
    fn date(self) -> (u64, usize, u64) {
        let days = self.0 / Self::DAY;
        let (mut year, mut month, mut day) =
            (1970 + days / Self::CYCLE * 400, 0, days % Self::CYCLE);
        loop {
            let is_leap =
                year.is_multiple_of(4) && (!year.is_multiple_of(100) || year.is_multiple_of(400));
            let length =
                [31, 28 + u64::from(is_leap), 31, 30, 31, 30, 31, 31, 30, 31, 30, 31][month];
            if day < length {
                return (year, month, day + 1);
            }
            day -= length;
            (year, month) = if month == 11 { (year + 1, 0) } else { (year, month + 1) };
        }
    }

    fn month_and_day(self) -> String {
        const MONTHS: [&str; 12] =
            ["Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec"];
        let (_, month, day) = self.date();
        format!("{} {day:2}", MONTHS[month])
    }

    fn weekday(self) -> &'static str {
        ["Thu", "Fri", "Sat", "Sun", "Mon", "Tue", "Wed"][(self.0 / Self::DAY % 7) as usize]
    }

    fn time(self) -> String {
        format!("{:02}:{:02}:{:02}", self.0 % Self::DAY / 3600, self.0 % 3600 / 60, self.0 % 60)
    }
}
