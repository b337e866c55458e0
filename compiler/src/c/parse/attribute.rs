//! GNU attributes, C23 attributes and `_Alignas`.

use super::Parser;
use crate::c::ast::ExpressionKind;
use crate::c::check::{Attributes, Format};
use crate::c::diagnostics::Warning;
use crate::c::globals::Linking;
use crate::c::names::Name;
use crate::c::scope::Ordinary;
use crate::c::token::{Position, TokenKind};
use crate::c::types::{DataModel, Mode, Type};
use crate::c::unit::Checked;
use crate::ir::Visibility;

const MAX_ALIGNMENT: i128 = 1 << 28;

#[derive(Clone, Copy)]
enum Meaning {
    Aligned,
    Cleanup,
    Mode,
    VectorSize,
    Visibility,
    Copy,
    Format,
    StorageOrder,
    WeakReference,
    Version,
    /// It has a string.
    Named(fn(&mut Attributes, Name)),
    /// It may have a priority.
    Hook(fn(&mut Attributes, u16)),
    Flag(fn(&mut Attributes)),
    /// A promise or a hint: code is correct without it.
    Advice,
    /// The same, but programs that ask for it count on instructions or defences that are not here.
    Unheeded,
    Unsupported,
}

#[rustfmt::skip]
const ADVICE: &[&str] = &[
    "nothrow", "leaf", "nonnull", "const", "pure", "malloc", "access", "alloc_align", "alloc_size",
    "artificial", "assume_aligned", "cdecl", "cold", "designated_init", "error",
    "externally_visible", "fallthrough", "flatten", "format_arg", "gcc_struct", "hot", "may_alias",
    "no_address_safety_analysis", "no_icf", "no_instrument_function",
    "no_profile_instrument_function", "no_sanitize", "no_sanitize_address", "no_sanitize_coverage",
    "no_sanitize_thread", "no_sanitize_undefined", "no_split_stack", "no_stack_limit",
    "no_stack_protector", "noclone", "nocf_check", "nonstring", "noplt", "optimize", "reproducible",
    "returns_nonnull", "sentinel", "simd", "sysv_abi", "tainted_args", "tls_model", "uninitialized",
    "unsequenced", "warn_if_not_aligned", "warning",
];

#[rustfmt::skip]
const UNHEEDED: &[&str] = &[
    "cf_check", "fastcall", "function_return", "indirect_branch", "regparm", "stack_protect",
    "stdcall", "target", "target_clones", "zero_call_used_regs",
];

#[rustfmt::skip]
const UNSUPPORTED: &[&str] = &[
    "ext_vector_type", "ifunc", "interrupt", "ms_abi", "ms_struct",
    "no_caller_saved_registers", "noinit", "persistent",
];

fn meaning(name: &str) -> Option<Meaning> {
    Some(match name {
        "aligned" => Meaning::Aligned,
        "cleanup" => Meaning::Cleanup,
        "mode" => Meaning::Mode,
        "vector_size" => Meaning::VectorSize,
        "packed" => Meaning::Flag(|it| it.packed = true),
        "transparent_union" => Meaning::Flag(|it| it.transparent_union = true),
        "used" | "retain" => Meaning::Flag(|it| it.used = true),
        "unused" | "maybe_unused" => Meaning::Flag(|it| it.maybe_unused = true),
        "gnu_inline" => Meaning::Flag(|it| it.gnu_inline = true),
        "always_inline" => Meaning::Flag(|it| it.always_inline = true),
        "noinline" | "noipa" => Meaning::Flag(|it| it.no_inline = true),
        "noreturn" | "_Noreturn" => Meaning::Flag(|it| it.no_return = true),
        "returns_twice" => Meaning::Flag(|it| it.returns_twice = true),
        "deprecated" => Meaning::Flag(|it| it.advice.is_deprecated = true),
        "warn_unused_result" | "nodiscard" => {
            Meaning::Flag(|it| it.advice.needs_result_used = true)
        }
        "copy" => Meaning::Copy,
        "format" => Meaning::Format,
        "scalar_storage_order" => Meaning::StorageOrder,
        "weak" => Meaning::Flag(|it| it.linking.is_weak = true),
        "naked" => Meaning::Flag(|it| it.linking.is_naked = true),
        "common" => Meaning::Flag(|it| it.linking.is_common = Some(true)),
        "nocommon" => Meaning::Flag(|it| it.linking.is_common = Some(false)),
        "visibility" => Meaning::Visibility,
        "section" => Meaning::Named(|it, name| it.linking.section = Some(name)),
        "alias" => Meaning::Named(|it, name| it.alias = Some(name)),
        "constructor" => Meaning::Hook(|it, priority| it.linking.constructor = Some(priority)),
        "destructor" => Meaning::Hook(|it, priority| it.linking.destructor = Some(priority)),
        "weakref" => Meaning::WeakReference,
        "symver" => Meaning::Version,
        _ if ADVICE.contains(&name) => Meaning::Advice,
        _ if UNHEEDED.contains(&name) => Meaning::Unheeded,
        _ if UNSUPPORTED.contains(&name) => Meaning::Unsupported,
        _ => return None,
    })
}

/// The answer to `__has_attribute`.
pub(crate) fn has_attribute(name: &str) -> bool {
    !matches!(meaning(name), None | Some(Meaning::Unheeded | Meaning::Unsupported))
}

fn without_underscores(name: &str) -> &str {
    name.strip_prefix("__").and_then(|rest| rest.strip_suffix("__")).unwrap_or(name)
}

impl Parser<'_> {
    #[inline]
    pub(super) fn at_attribute(&mut self) -> bool {
        self.at(TokenKind::Attribute)
            || self.at(TokenKind::LeftBracket) && self.peek().kind == TokenKind::LeftBracket
    }

    /// `{ __attribute__ (( list )) | [[ list ]] }`
    pub(super) fn attributes(&mut self, found: &mut Attributes) -> Checked<()> {
        while self.at_attribute() {
            let (open, close) = match self.eat(TokenKind::Attribute) {
                true => (TokenKind::LeftParen, TokenKind::RightParen),
                false => (TokenKind::LeftBracket, TokenKind::RightBracket),
            };
            self.expect(open)?;
            self.expect(open)?;
            loop {
                if !self.at(TokenKind::Comma) && !self.at(close) {
                    self.attribute(found)?;
                }
                if !self.eat(TokenKind::Comma) {
                    break;
                }
            }
            self.expect(close)?;
            self.expect(close)?;
        }
        Ok(())
    }

    /// Attributes in a place where none has an effect.
    pub(super) fn skip_attributes(&mut self) -> Checked<()> {
        self.attributes(&mut Attributes::default())
    }

    /// `[vendor ::] name [( arguments )]`
    fn attribute(&mut self, found: &mut Attributes) -> Checked<()> {
        let mut token = self.token;
        loop {
            if token.kind != TokenKind::Identifier && !token.kind.is_keyword() {
                return self.expected("the name of an attribute");
            }
            self.advance();
            if !self.eat(TokenKind::Colon) {
                break;
            }
            self.expect(TokenKind::Colon)?;
            token = self.token;
        }
        let (name, at) = (without_underscores(self.check.unit.text(token.name())), token.position);
        match meaning(name) {
            Some(Meaning::Aligned) => {
                let alignment = match self.at(TokenKind::LeftParen) {
                    true => self.parenthesized(Self::alignment)?,
                    false => Some(DataModel::LARGEST_ALIGNMENT),
                };
                found.alignment = found.alignment.max(alignment);
            }
            Some(Meaning::Cleanup) => {
                let (name, at) = self.parenthesized(Self::identifier)?;
                let Some(Ordinary::Global(function)) = self.check.ordinary.find(name) else {
                    return self.check.unit.fail_about(at, "'{}' is not a function", name);
                };
                found.cleanup = Some(function);
            }
            Some(Meaning::Mode) => found.mode = Some(self.parenthesized(Self::mode)?),
            Some(Meaning::VectorSize) => {
                let size =
                    self.parenthesized(|this| this.integer_constant("the size of a vector"))?;
                found.vector_size = Some(size.clamp(0, u64::MAX.into()) as u64);
            }
            Some(Meaning::Visibility) => {
                found.linking.visibility = Some(self.parenthesized(Self::named_visibility)?);
            }
            Some(Meaning::Named(set)) => set(found, self.parenthesized(Self::linker_name)?),
            Some(Meaning::Hook(set)) => set(found, self.priority()?),
            Some(Meaning::Flag(set)) => set(found),
            Some(Meaning::Advice | Meaning::Unheeded) => {}
            Some(Meaning::Copy) => self.parenthesized(|this| this.copy_attributes(found))?,
            Some(Meaning::Format) => found.advice.format = self.parenthesized(Self::format)?,
            Some(Meaning::StorageOrder) => {
                found.is_big_endian = self.parenthesized(Self::is_big_endian)?
            }
            Some(Meaning::WeakReference) => {
                found.linking.is_weak_reference = true;
                if self.at(TokenKind::LeftParen) {
                    found.alias = Some(self.parenthesized(Self::linker_name)?);
                }
            }
            Some(Meaning::Version) => {
                if found.version.replace(self.parenthesized(Self::linker_name)?).is_some() {
                    return self.check.unit.unsupported(at, "a second 'symver' in one declaration");
                }
            }
            Some(Meaning::Unsupported) => {
                let message = format!("the attribute '{name}' is not supported");
                self.check.unit.report(at, message);
            }
            None => {
                let message = format!("ignoring the unknown attribute '{name}'");
                self.check.unit.warn(Warning::Attributes, at, message);
            }
        }
        self.skip_arguments()
    }

    /// The operand of `copy`. As in gcc, its linkage, visibility and inlining are not copied.
    fn copy_attributes(&mut self, found: &mut Attributes) -> Checked<()> {
        let operand = self.assignment()?;
        let ExpressionKind::Global(id) = self.check.kind(operand) else {
            let at = self.check.position(operand);
            return self
                .check
                .unit
                .unsupported(at, "'copy' of anything but a function or static object");
        };
        let source = &self.check.unit.globals[id];
        found.alignment = found.alignment.max(source.alignment);
        found.linking.section = found.linking.section.or(source.linking.section);
        found.no_return |= source.never_returns;
        found.returns_twice |= source.returns_twice;
        found.used |= source.is_kept;
        Ok(())
    }

    fn named_visibility(&mut self) -> Checked<Visibility> {
        let (at, name) = (self.token.position, self.plain_string()?);
        let problem = "a visibility is 'default', 'hidden', 'protected' or 'internal'";
        Visibility::named(&name).map_or_else(|| self.fail(at, problem), Ok)
    }

    fn is_big_endian(&mut self) -> Checked<bool> {
        match (self.token.position, self.plain_string()?.as_str()) {
            (_, "big-endian") => Ok(true),
            (_, "little-endian") => Ok(false),
            (at, _) => self.fail(at, "a storage order is 'big-endian' or 'little-endian'"),
        }
    }

    /// `family , position , position`. Gives nothing for what cannot be checked.
    fn format(&mut self) -> Checked<Option<Format>> {
        let family = self.identifier()?.0;
        let mut index = || {
            self.expect(TokenKind::Comma)?;
            let position = self.integer_constant("the position of an argument")?;
            Ok(u8::try_from(position).ok().and_then(|it| it.checked_sub(1)))
        };
        let indices = index()?.zip(index()?);
        let is_scanning = match without_underscores(self.check.unit.text(family)) {
            "printf" | "gnu_printf" => false,
            "scanf" | "gnu_scanf" => true,
            _ => return Ok(None),
        };
        Ok(indices.map(|(string, first)| Format { is_scanning, string, first }))
    }

    /// The name of a symbol or section.
    fn linker_name(&mut self) -> Checked<Name> {
        let (at, name) = (self.token.position, self.plain_string()?);
        if name.is_empty() {
            return self.fail(at, "the name is empty");
        }
        Ok(self.check.unit.source.names_mut().intern(&name))
    }

    /// `[( [constant] )]`
    fn priority(&mut self) -> Checked<u16> {
        if !self.at(TokenKind::LeftParen) || self.peek().kind == TokenKind::RightParen {
            return Ok(Linking::LAST_PRIORITY);
        }
        let (at, priority) = (
            self.token.position,
            self.parenthesized(|this| this.integer_constant("the priority"))?,
        );
        u16::try_from(priority).or_else(|_| self.fail(at, "a priority must be from 0 to 65535"))
    }

    fn skip_arguments(&mut self) -> Checked<()> {
        let outside = self.open.parentheses;
        if self.eat(TokenKind::LeftParen) {
            while self.open.parentheses > outside {
                if self.advance().kind == TokenKind::End {
                    return self.missing(TokenKind::RightParen);
                }
            }
        }
        Ok(())
    }

    fn mode(&mut self) -> Checked<Mode> {
        let (name, at) = self.identifier()?;
        match Mode::named(without_underscores(self.check.unit.text(name))) {
            Some(mode) => Ok(mode),
            None => self.check.unit.fail_about(at, "the mode '{}' is not supported", name),
        }
    }

    /// `ty` as a `mode` attribute changes it.
    pub(super) fn in_mode(&mut self, ty: Type, mode: Option<Mode>, at: Position) -> Checked<Type> {
        match mode.map_or(Some(ty), |mode| self.check.unit.types.in_mode(ty, mode)) {
            Some(ty) => Ok(ty),
            None => self.check.unit.fail_on_type(at, "the mode cannot apply to '{}'", ty),
        }
    }

    /// The operand of `_Alignas` or `aligned`. Zero asks for nothing.
    pub(super) fn alignment(&mut self) -> Checked<Option<u32>> {
        let at = self.token.position;
        if self.starts_type(self.token) {
            let ty = self.unevaluated_type_name()?;
            return self.check.alignment_of_type(ty, at).map(Some);
        }
        match self.integer_constant("the alignment")? {
            0 => Ok(None),
            value @ 1..=MAX_ALIGNMENT if value.count_ones() == 1 => Ok(Some(value as u32)),
            _ => self.fail(at, "an alignment must be a power of two of at most 256 MiB"),
        }
    }
}
