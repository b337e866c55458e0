//! Primary expressions (C17 6.5.1), and the built-in functions that have a syntax of their own.

use rustc_apfloat::Float as _;

use super::Parser;
use crate::c::ast::ExpressionId;
use crate::c::check::{AtomicBuiltin, Builtin, Checker, is_library_function};
use crate::c::diagnostics::Warning;
use crate::c::literal::{Encoding, Number, character_value, decode_constant, decode_text};
use crate::c::names::Name;
use crate::c::token::{Position, Token, TokenKind};
use crate::c::types::Type;
use crate::c::unit::Checked;

/// What follows `__builtin_`.
#[derive(Clone, Copy)]
enum Form {
    NextArgument,
    ConvertVector,
    OffsetOf,
    TypesCompatible,
    Call(Builtin),
    /// These have other prefixes.
    Atomic(AtomicBuiltin),
}

impl Form {
    fn named(name: &str) -> Option<Self> {
        Some(match name {
            "va_arg" => Self::NextArgument,
            "convertvector" => Self::ConvertVector,
            "offsetof" => Self::OffsetOf,
            "types_compatible_p" => Self::TypesCompatible,
            _ => Self::Call(Builtin::named(name)?),
        })
    }
}

/// The answer to `__has_builtin`.
pub(crate) fn has_builtin(name: &str) -> bool {
    name.strip_prefix("__builtin_")
        .is_some_and(|it| Form::named(it).is_some() || is_library_function(it))
        || AtomicBuiltin::named(name).is_some()
}

impl Parser<'_> {
    pub(super) fn primary(&mut self) -> Checked<ExpressionId> {
        let at = self.token.position;
        match self.token.kind {
            TokenKind::Identifier => {
                let name = self.advance().name();
                match self.at(TokenKind::LeftParen) {
                    true => self.callee(name, at),
                    false => self.check.identifier(name, at),
                }
            }
            TokenKind::LeftParen => {
                self.parenthesized(|this| match this.at(TokenKind::LeftBrace) {
                    true => this.statement_expression(at),
                    false => this.expression(),
                })
            }
            TokenKind::Generic => {
                self.advance();
                self.parenthesized(Self::generic_selection)
            }
            _ => self.literal(),
        }
    }

    #[inline(never)]
    fn literal(&mut self) -> Checked<ExpressionId> {
        let (token, at, model) = (self.token, self.token.position, self.types().model);
        let literal = match token.kind {
            TokenKind::Number => {
                let (number, is_imaginary) =
                    match decode_constant(self.check.unit.source.spelling(token), &model) {
                        Ok(number) => number,
                        Err(problem) => return self.fail(at, &problem),
                    };
                let real = match number {
                    Number::Integer(value, ty) => {
                        self.check.integer(value.into(), Type::integer(ty), at)
                    }
                    Number::Float(value, ty) => {
                        if value.is_infinite() {
                            self.check.unit.warn(
                                Warning::Overflow,
                                at,
                                "the constant is too large for its type",
                            );
                        }
                        self.check.float(value, Type::float(ty), at)
                    }
                };
                if is_imaginary { self.check.imaginary(real) } else { real }
            }
            TokenKind::Character => {
                let encoding = Encoding::of(self.check.unit.source.spelling(token));
                let units = self.code_units(&[token], encoding)?;
                if encoding == Encoding::Plain && units.len() > 1 {
                    let message = "the character constant has several characters";
                    self.check.unit.warn(Warning::Multicharacter, at, message);
                }
                match character_value(&units, encoding, &model) {
                    Ok((value, ty)) => self.check.integer(value, Type::integer(ty), at),
                    Err(problem) => return self.fail(at, problem),
                }
            }
            TokenKind::String => {
                let (units, encoding) = self.strings()?;
                let string = self.check.string(units, Type::integer(encoding.element(&model)), at);
                return Ok(self.check.global(string, at));
            }
            TokenKind::True => self.check.integer(1, Type::BOOL, at),
            TokenKind::False => self.check.integer(0, Type::BOOL, at),
            TokenKind::Nullptr => self.check.integer(0, Type::VOID_POINTER, at),
            _ => return self.expected("an expression"),
        };
        self.advance();
        Ok(literal)
    }

    fn code_units(&mut self, tokens: &[Token], encoding: Encoding) -> Checked<Vec<u8>> {
        let size = encoding.element(&self.types().model).size() as usize;
        let mut units = Vec::new();
        for &token in tokens {
            match decode_text(self.check.unit.source.spelling(token), size, &mut units) {
                Ok(None) => {}
                Ok(Some(byte)) => {
                    let message = format!("unknown escape sequence '\\{}'", byte.escape_ascii());
                    self.check.unit.warn(Warning::UnknownEscape, token.position, message);
                }
                Err(problem) => return self.fail(token.position, problem),
            }
        }
        Ok(units)
    }

    /// Adjacent string literals, joined.
    fn strings(&mut self) -> Checked<(Vec<u8>, Encoding)> {
        let (mut tokens, mut encoding) = (Vec::new(), Encoding::Plain);
        while self.at(TokenKind::String) {
            let token = self.advance();
            match Encoding::of(self.check.unit.source.spelling(token)) {
                Encoding::Plain => {}
                own if encoding == Encoding::Plain || encoding == own => encoding = own,
                _ => {
                    return self
                        .fail(token.position, "cannot join strings with different prefixes");
                }
            }
            tokens.push(token);
        }
        Ok((self.code_units(&tokens, encoding)?, encoding))
    }

    /// A string that the compiler itself reads.
    pub(super) fn plain_string(&mut self) -> Checked<String> {
        if !self.at(TokenKind::String) {
            return self.expected("a string literal");
        }
        Ok(String::from_utf8_lossy(&self.strings()?.0).replace('\0', ""))
    }

    /// A name before a parenthesis. For a built-in function, this reads the whole call.
    #[inline(never)]
    fn callee(&mut self, name: Name, at: Position) -> Checked<ExpressionId> {
        let is_expanded = matches!(
            self.check.unit.text(name),
            "alloca" | "abs" | "labs" | "llabs" | "fabs" | "fabsf"
        ) && self.options.builtins
            && self.check.means_library_function(name);
        let text = self.check.unit.text(name);
        let builtin = text.strip_prefix("__builtin_").or(is_expanded.then_some(text));
        match builtin.map_or_else(|| AtomicBuiltin::named(text).map(Form::Atomic), Form::named) {
            Some(Form::NextArgument) => self.parenthesized(|this| this.next_argument(at)),
            Some(Form::ConvertVector) => self.parenthesized(|this| {
                let operand = this.assignment()?;
                this.expect(TokenKind::Comma)?;
                let ty = this.unevaluated_type_name()?;
                this.check.convert_vector(operand, ty, at)
            }),
            Some(Form::OffsetOf) => self.parenthesized(|this| this.offset_of(at)),
            Some(Form::TypesCompatible) => self.parenthesized(|this| {
                let left = this.unevaluated_type_name()?;
                this.expect(TokenKind::Comma)?;
                let right = this.unevaluated_type_name()?;
                let agree = this.types().compatible_unqualified(left, right);
                Ok(this.check.integer(agree.into(), Type::INT, at))
            }),
            Some(Form::Call(builtin)) => {
                self.with_arguments(|check, arguments| check.builtin(builtin, arguments, at))
            }
            Some(Form::Atomic(builtin)) => {
                self.with_arguments(|check, arguments| check.atomic_builtin(builtin, arguments, at))
            }
            None if self.check.ordinary.find(name).is_none() => {
                self.check.undeclared_function(name, at)
            }
            None => self.check.identifier(name, at),
        }
    }

    fn with_arguments(
        &mut self,
        check: impl FnOnce(&mut Checker, &[ExpressionId]) -> Checked<ExpressionId>,
    ) -> Checked<ExpressionId> {
        let first = self.arguments()?;
        let call = check(&mut self.check, &self.operands[first..]);
        self.operands.truncate(first);
        call
    }

    /// `list , type-name`
    fn next_argument(&mut self, at: Position) -> Checked<ExpressionId> {
        let list = self.assignment()?;
        self.expect(TokenKind::Comma)?;
        let first_size = self.sizes.len();
        let ty = self.type_name()?;
        let argument = self.check.next_argument(list, ty, at)?;
        self.after_sizes(first_size, argument)
    }

    /// `type-name , name { . name | [ expression ] }`: the address of that in an object at 0.
    fn offset_of(&mut self, at: Position) -> Checked<ExpressionId> {
        let ty = self.unevaluated_type_name()?;
        self.expect(TokenKind::Comma)?;
        let (name, name_at) = self.identifier()?;
        let pointer = self.check.unit.types.pointer_to(ty);
        let null = self.check.integer(0, pointer, at);
        let object = self.check.dereference(null, at)?;
        let member = self.check.member(object, name, name_at)?;
        let member = self.postfix(member)?;
        let address = self.check.address_of(member, at)?;
        let offset = self.check.convert(address, Type::SIZE);
        Ok(self.check.folded(offset))
    }

    /// `assignment {, (type-name | default) : assignment}`
    #[inline(never)]
    fn generic_selection(&mut self) -> Checked<ExpressionId> {
        let control = self.assignment()?;
        let control = self.check.value(control)?;
        let given = self.check.ty(control);
        let (mut chosen, mut default, mut seen) = (None, None, Vec::new());
        while self.eat(TokenKind::Comma) {
            let at = self.token.position;
            let ty = if self.eat(TokenKind::Default) {
                None
            } else {
                Some(self.unevaluated_type_name()?)
            };
            self.expect(TokenKind::Colon)?;
            let value = self.assignment()?;
            let types = self.types();
            match ty {
                None if default.is_some() => return self.fail(at, "'_Generic' has two defaults"),
                None => default = Some(value),
                Some(ty) if types.size(ty).is_none() || types.is_variably_modified(ty) => {
                    return self.check.unit.fail_on_type(
                        at,
                        "'_Generic' cannot select on '{}'",
                        ty,
                    );
                }
                Some(ty) if seen.iter().any(|&earlier| types.compatible(earlier, ty)) => {
                    return self.check.unit.fail_on_type(
                        at,
                        "'_Generic' has two associations for '{}'",
                        ty,
                    );
                }
                Some(ty) if types.compatible(ty, given) => chosen = Some(value),
                Some(_) => {}
            }
            seen.extend(ty);
        }
        match chosen.or(default) {
            Some(value) => Ok(value),
            None => self.check.unit.fail_on_type(
                self.check.position(control),
                "'_Generic' has no association for '{}'",
                given,
            ),
        }
    }
}
