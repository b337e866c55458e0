//! Declaration specifiers (C17 6.7.1 to 6.7.5) and type names (6.7.7).

use super::Parser;
use super::declarator::Naming;
use crate::c::ast::ExpressionKind;
use crate::c::check::{Attributes, Storage};
use crate::c::diagnostics::Warning;
use crate::c::scope::Ordinary;
use crate::c::token::{Position, Token, TokenKind};
use crate::c::types::{Float, Integer, Qualifiers, Type};
use crate::c::unit::Checked;

#[derive(Clone, Copy)]
pub(super) struct Specifiers {
    pub(super) ty: Type,
    pub(super) storage: Option<Storage>,
    pub(super) is_inline: bool,
    /// `_Noreturn` itself. It is in `attributes` too.
    is_no_return: bool,
    pub(super) is_thread_local: bool,
    /// `__auto_type`: the initializer gives the type, and `ty` only its qualifiers.
    pub(super) is_inferred: bool,
    /// From `_Alignas`, which has stricter rules than `aligned`. It is in `attributes` too.
    pub(super) alignment: Option<u32>,
    pub(super) attributes: Attributes,
}

/// The type specifiers so far.
#[derive(Default, PartialEq)]
struct Words {
    /// `void`, `_Bool`, `char`, `int`, `__int128`, `float` or `double`.
    base: Option<TokenKind>,
    /// A `typedef` name, a tagged type or `typeof`.
    named: Option<Type>,
    sign: Option<TokenKind>,
    shorts: u8,
    longs: u8,
    is_complex: bool,
    has_repetition: bool,
}

impl Words {
    fn name(&mut self, ty: Type) {
        self.has_repetition |= self.named.replace(ty).is_some();
    }

    /// The type that they spell, apart from `_Complex`.
    fn real_type(&self) -> Option<Type> {
        use TokenKind::{Bool, Char, Double, Int, Int128, Signed, Unsigned, Void};
        let integer = match (self.named, self.base, self.sign, self.shorts, self.longs) {
            _ if self.has_repetition => return None,
            (Some(ty), None, None, 0, 0) => return Some(ty),
            (Some(_), ..) => return None,
            (_, Some(Void), None, 0, 0) => return Some(Type::VOID),
            (_, Some(TokenKind::Float), None, 0, 0) => return Some(Type::FLOAT),
            (_, Some(Double), None, 0, 0) => return Some(Type::DOUBLE),
            (_, Some(Double), None, 0, 1) => return Some(Type::LONG_DOUBLE),
            (_, None, None, 0, 0) if self.is_complex => return Some(Type::float(Float::Double)),
            (_, Some(Bool), None, 0, 0) => Integer::Bool,
            (_, Some(Char), Some(Signed), 0, 0) => Integer::SignedChar,
            (_, Some(Char), _, 0, 0) => Integer::Char,
            (_, Some(Int128), _, 0, 0) => Integer::Int128,
            (_, None | Some(Int), _, 1, 0) => Integer::Short,
            (_, None | Some(Int), _, 0, 0) => Integer::Int,
            (_, None | Some(Int), _, 0, 1) => Integer::Long,
            (_, None | Some(Int), _, 0, 2) => Integer::LongLong,
            _ => return None,
        };
        Some(Type::integer(if self.sign == Some(Unsigned) {
            integer.to_unsigned()
        } else {
            integer
        }))
    }
}

pub(super) fn qualifier(kind: TokenKind) -> Option<Qualifiers> {
    Some(match kind {
        TokenKind::Const => Qualifiers::CONST,
        TokenKind::Volatile => Qualifiers::VOLATILE,
        TokenKind::Restrict => Qualifiers::RESTRICT,
        TokenKind::Atomic => Qualifiers::ATOMIC,
        TokenKind::SegmentFs => Qualifiers::FS,
        TokenKind::SegmentGs => Qualifiers::GS,
        _ => return None,
    })
}

fn storage(kind: TokenKind) -> Option<Storage> {
    Some(match kind {
        TokenKind::Typedef => Storage::Typedef,
        TokenKind::Extern => Storage::Extern,
        TokenKind::Static => Storage::Static,
        TokenKind::Auto => Storage::Auto,
        TokenKind::Register => Storage::Register,
        _ => return None,
    })
}

impl Parser<'_> {
    fn typedef_named(&self, token: Token) -> Option<Type> {
        match self.check.ordinary.find(token.name()) {
            Some(Ordinary::Typedef(ty)) => Some(ty),
            _ => None,
        }
    }

    #[inline]
    pub(super) fn starts_type(&self, token: Token) -> bool {
        use TokenKind::*;
        match token.kind {
            Identifier => self.typedef_named(token).is_some(),
            Void | Bool | Char | Short | Int | Long | Int128 | Float | Double | Signed
            | Unsigned | Complex | Struct | Union | Enum | Typeof | TypeofUnqual | Const
            | Volatile | Restrict | Atomic | SegmentFs | SegmentGs | Alignas | Attribute => true,
            _ => false,
        }
    }

    /// Whether the identifier at hand can be a type after `words`. The `_FloatN` types are typedefs
    /// here, but keywords that can follow `_Complex` in C23.
    fn may_name_type(&self, words: &Words) -> bool {
        *words == Words { is_complex: words.is_complex, ..Words::default() }
            && (!words.is_complex || self.check.unit.text(self.token.name()).starts_with("_Float"))
    }

    pub(super) fn starts_declaration(&self, token: Token) -> bool {
        use TokenKind::{AutoType, Inline, Noreturn, StaticAssert, ThreadLocal};
        self.starts_type(token)
            || storage(token.kind).is_some()
            || matches!(token.kind, AutoType | Inline | Noreturn | StaticAssert | ThreadLocal)
    }

    /// Whether the current token is an undeclared name that can only be meant as a type.
    pub(super) fn at_unknown_type(&mut self) -> bool {
        self.at(TokenKind::Identifier)
            && self.check.ordinary.find(self.token.name()).is_none()
            && matches!(self.peek().kind, TokenKind::Identifier | TokenKind::Star)
    }

    /// Any number of specifiers. `attributes` came before them.
    pub(super) fn specifiers(&mut self, attributes: Attributes) -> Checked<Specifiers> {
        let at = self.token.position;
        let mut found = Specifiers {
            ty: Type::VOID,
            storage: None,
            is_inline: false,
            is_no_return: false,
            is_thread_local: false,
            is_inferred: false,
            alignment: None,
            attributes,
        };
        let mut words = Words::default();
        while self.type_specifier(&mut words)? || self.other_specifier(&mut found)? {}
        if words == Words::default() && !found.is_inferred {
            self.missing_type(at)?;
        }
        let Some(mut ty) = words.real_type() else {
            return self.fail(at, "invalid combination of type specifiers");
        };
        if words.is_complex {
            let Some(part) = self.types().as_lane(ty) else {
                return self.check.unit.fail_on_type(at, "there is no type '_Complex {}'", ty);
            };
            ty = Type::complex(part);
        }
        found.ty = ty.qualified(found.ty.qualifiers());
        if found.ty.is_atomic()
            && !ty.is_atomic()
            && (self.types().is_array(ty) || self.types().is_function(ty))
        {
            return self.check.unit.fail_on_type(at, "'{}' cannot be atomic", ty);
        }
        let element = self.types().innermost_element(found.ty);
        if element.qualifiers().contains(Qualifiers::RESTRICT) && !self.types().is_pointer(element)
        {
            return self.fail(at, "only a pointer can be 'restrict'");
        }
        Ok(found)
    }

    /// Checks `_Alignas` on something of type `ty`. Only a variable or ordinary member `is_object`.
    pub(super) fn check_alignment(
        &mut self,
        specifiers: &Specifiers,
        ty: Type,
        is_object: bool,
        at: Position,
    ) -> Checked<()> {
        match specifiers.alignment {
            Some(_) if !is_object => self.fail(at, "'_Alignas' is not allowed in this declaration"),
            Some(alignment) if alignment < self.types().alignment(ty) => self
                .check
                .unit
                .fail_on_type(at, "'_Alignas' cannot lower the alignment of '{}'", ty),
            _ => Ok(()),
        }
    }

    /// For a declaration of something that cannot have them (C17 6.7.4).
    pub(super) fn warn_of_function_specifiers(&mut self, specifiers: &Specifiers, at: Position) {
        if specifiers.is_inline || specifiers.is_no_return {
            let message = "'inline' and '_Noreturn' are only for functions other than 'main'";
            self.check.unit.warn(Warning::IgnoredSpecifiers, at, message);
        }
    }

    /// `_Atomic ( type-name )`
    fn atomic_type(&mut self) -> Checked<Type> {
        let (at, ty) = (self.advance().position, self.parenthesized(Self::type_name)?);
        if ty != ty.unqualified() || self.types().is_array(ty) || self.types().is_function(ty) {
            return self.check.unit.fail_on_type(at, "'{}' cannot be atomic", ty);
        }
        Ok(ty.qualified(Qualifiers::ATOMIC))
    }

    #[cold]
    fn missing_type(&mut self, at: Position) -> Checked<()> {
        use TokenKind::{Identifier, LeftParen, Star};
        if self.at_unknown_type() {
            let (name, at) = self.identifier()?;
            self.check.unit.fail_about::<()>(at, "unknown type name '{}'", name).ok();
        } else if at == self.token.position
            && !matches!(self.token.kind, Identifier | LeftParen | Star)
        {
            return self.expected("a declaration");
        } else if self.options.standard > crate::Standard::C89 {
            self.check.unit.warn(Warning::ImplicitInt, at, "the type defaults to 'int'");
        }
        Ok(())
    }

    /// Reads one type specifier, if one comes next.
    fn type_specifier(&mut self, words: &mut Words) -> Checked<bool> {
        use TokenKind::*;
        match self.token.kind {
            kind @ (Void | Bool | Char | Int | Int128 | Float | Double) => {
                words.has_repetition |= words.base.replace(kind).is_some();
            }
            kind @ (Signed | Unsigned) => {
                words.has_repetition |= words.sign.replace(kind).is_some()
            }
            Short => words.shorts = words.shorts.saturating_add(1),
            Long => words.longs = words.longs.saturating_add(1),
            Complex => words.has_repetition |= std::mem::replace(&mut words.is_complex, true),
            Identifier if self.may_name_type(words) => match self.typedef_named(self.token) {
                Some(ty) => words.name(ty),
                None => return Ok(false),
            },
            kind => {
                let ty = match kind {
                    Struct | Union => self.nested(Self::record)?,
                    Enum => self.nested(Self::enumeration)?,
                    Typeof | TypeofUnqual => self.nested(Self::type_of)?,
                    Atomic if self.peek().kind == LeftParen => self.atomic_type()?,
                    _ => return Ok(false),
                };
                words.name(ty);
                return Ok(true);
            }
        }
        self.advance();
        Ok(true)
    }

    /// Reads one specifier of any other sort, if one comes next.
    fn other_specifier(&mut self, found: &mut Specifiers) -> Checked<bool> {
        let Token { kind, position, .. } = self.token;
        match (kind, qualifier(kind), storage(kind)) {
            (_, Some(qualifier), _) => found.ty = found.ty.qualified(qualifier),
            (_, _, Some(_)) if found.storage.is_some() => {
                return self.fail(position, "a declaration has only one storage class");
            }
            (_, _, Some(storage)) => found.storage = Some(storage),
            (TokenKind::Inline, ..) => found.is_inline = true,
            (TokenKind::Noreturn, ..) => {
                (found.is_no_return, found.attributes.no_return) = (true, true)
            }
            (TokenKind::ThreadLocal, ..) => found.is_thread_local = true,
            (TokenKind::AutoType, ..) => found.is_inferred = true,
            (TokenKind::Extension, ..) => {}
            (TokenKind::Alignas, ..) => {
                self.advance();
                let alignment = self.parenthesized(Self::alignment)?;
                found.alignment = found.alignment.max(alignment);
                found.attributes.alignment = found.attributes.alignment.max(alignment);
                return Ok(true);
            }
            _ if self.at_attribute() => {
                return self.attributes(&mut found.attributes).map(|()| true);
            }
            _ => return Ok(false),
        }
        self.advance();
        Ok(true)
    }

    /// `typeof ( expression | type-name )`
    fn type_of(&mut self) -> Checked<Type> {
        let keyword = self.advance();
        let ty = self.parenthesized(|this| {
            if this.starts_type(this.token) {
                return this.type_name();
            }
            let operand = this.expression()?;
            if let ExpressionKind::BitField { .. } = this.check.kind(operand) {
                return this.fail(keyword.position, "cannot take the type of a bit-field");
            }
            if this.types().is_variably_modified(this.check.ty(operand)) {
                let evaluation = this.check.value(operand)?;
                this.sizes.push(evaluation);
            }
            Ok(this.check.ty(operand))
        })?;
        Ok(if keyword.kind == TokenKind::Typeof { ty.in_own_order() } else { ty.unqualified() })
    }

    /// The specifiers of a member or a type name.
    pub(super) fn type_specifiers(&mut self) -> Checked<Specifiers> {
        let at = self.token.position;
        if !self.starts_type(self.token) && !self.at_attribute() && !self.at_unknown_type() {
            return self.expected("a type");
        }
        let found = self.specifiers(Attributes::default())?;
        if found.storage.is_some()
            || found.is_inline
            || found.is_no_return
            || found.is_thread_local
            || found.is_inferred
        {
            return self.fail(at, "only a type and its qualifiers are allowed here");
        }
        Ok(found)
    }

    /// `specifiers [abstract-declarator]`. The caller evaluates what it adds to `sizes`.
    pub(super) fn type_name(&mut self) -> Checked<Type> {
        self.nested(|this| {
            let specifiers = this.type_specifiers()?;
            let declarator = this.declarator(&specifiers, Naming::Abstract)?;
            Ok(match declarator.attributes.alignment {
                Some(alignment) => this.check.unit.types.with_alignment(declarator.ty, alignment),
                None => declarator.ty,
            })
        })
    }

    pub(super) fn unevaluated_type_name(&mut self) -> Checked<Type> {
        let first = self.sizes.len();
        let ty = self.type_name();
        self.sizes.truncate(first);
        ty
    }
}
