//! Functions and objects of static storage duration.
//!
//! A definition waits here until something needs it: one that other units cannot see and that this
//! unit never mentions is never compiled.

use super::ast::Body;
use super::check::Format;
use super::constant::Contents;
use super::names::Name;
use super::token::Position;
use super::types::Type;
use crate::entity::entity;
use crate::ir::{Inlining, Visibility};

entity! {
    /// A function or an object of static storage duration.
    pub(crate) struct GlobalId
}

/// How a global came to be, which decides who can see it.
#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub(crate) enum Origin {
    External(Name),
    Internal(Name),
    /// A `static` variable in a block.
    Block(Name),
    String,
    CompoundLiteral,
}

#[derive(Default)]
pub(crate) enum Definition {
    #[default]
    None,
    /// Zero, unless an initializer follows (C17 6.9.2).
    Tentative,
    Data(Contents),
    /// A function that has been checked but not compiled.
    Waiting(Box<Body>),
    /// Another name for the global that has this name in assembly text.
    Alias(Name),
    /// It has been handed to the builder.
    Emitted,
}

/// What the declarations of a function say about `inline`.
#[derive(Clone, Copy, Default)]
pub(crate) struct Inline {
    /// Whether some declaration has `inline`.
    pub(crate) is_declared: bool,
    /// Whether some declaration at file scope lacks `inline` or has `extern` (C17 6.7.4p7).
    pub(crate) has_plain_declaration: bool,
    /// Whether the `gnu_inline` attribute was given, which swaps the meanings of `inline` and
    /// `extern inline`.
    pub(crate) is_gnu: bool,
    pub(crate) is_always: bool,
    pub(crate) is_never: bool,
    /// Whether the definition is `extern inline` in GNU's sense: another one may replace it.
    pub(crate) is_replaceable: bool,
    /// Whether such a definition has `__builtin_va_arg_pack` in it, and so cannot be compiled.
    pub(crate) forwards_arguments: bool,
}

impl Inline {
    pub(crate) fn request(self) -> Inlining {
        match self {
            Inline { is_never: true, .. } => Inlining::Never,
            Inline { is_always: true, .. } => Inlining::Always,
            Inline { is_declared: true, .. } => Inlining::Hinted,
            _ => Inlining::Unstated,
        }
    }
}

/// What attributes, pragmas and `_Thread_local` tell the linker about a global.
#[derive(Clone, Copy, Default, Debug)]
pub(crate) struct Linking {
    pub(crate) is_weak: bool,
    /// Whether it only refers to the symbol of its assembler name, without needing a definition.
    pub(crate) is_weak_reference: bool,
    pub(crate) is_thread_local: bool,
    pub(crate) is_naked: bool,
    pub(crate) is_common: Option<bool>,
    pub(crate) visibility: Option<Visibility>,
    pub(crate) section: Option<Name>,
    /// Each has a priority.
    pub(crate) constructor: Option<u16>,
    pub(crate) destructor: Option<u16>,
}

impl Linking {
    /// That of a constructor or destructor that states none.
    pub(crate) const LAST_PRIORITY: u16 = u16::MAX;

    /// Adds what a `later` declaration says.
    pub(crate) fn merge(&mut self, later: Linking) {
        self.is_weak |= later.is_weak;
        self.is_weak_reference |= later.is_weak_reference;
        self.is_naked |= later.is_naked;
        self.is_thread_local |= later.is_thread_local;
        self.is_common = later.is_common.or(self.is_common);
        self.visibility = self.visibility.or(later.visibility);
        self.section = self.section.or(later.section);
        self.constructor = later.constructor.or(self.constructor);
        self.destructor = later.destructor.or(self.destructor);
    }
}

/// What attributes say only for the sake of warnings.
#[derive(Clone, Copy, Default, Debug)]
pub(crate) struct Advice {
    pub(crate) is_deprecated: bool,
    pub(crate) needs_result_used: bool,
    pub(crate) format: Option<Format>,
}

impl Advice {
    pub(crate) fn merge(&mut self, later: Advice) {
        self.is_deprecated |= later.is_deprecated;
        self.needs_result_used |= later.needs_result_used;
        self.format = later.format.or(self.format);
    }
}

pub(crate) struct Global {
    pub(crate) origin: Origin,
    pub(crate) ty: Type,
    /// The latest definition, or else the first declaration.
    pub(crate) position: Position,
    pub(crate) definition: Definition,
    /// For an old-style definition, the only prototype that a later declaration can have.
    pub(crate) implied_prototype: Option<Type>,
    /// From an `asm` label.
    pub(crate) assembler_name: Option<Box<str>>,
    /// From `_Alignas` or `aligned`.
    pub(crate) alignment: Option<u32>,
    /// Whether the `used` attribute asks for the definition although nothing refers to it.
    pub(crate) is_kept: bool,
    /// Whether it has only been declared by being called.
    pub(crate) is_implicit: bool,
    /// Whether it is `static` and nothing has mentioned it so far.
    pub(crate) is_unused: bool,
    pub(crate) never_returns: bool,
    pub(crate) returns_twice: bool,
    pub(crate) inline: Inline,
    pub(crate) linking: Linking,
    pub(crate) advice: Advice,
}

impl Global {
    pub(crate) fn new(origin: Origin, ty: Type, position: Position) -> Self {
        Self {
            origin,
            ty,
            position,
            definition: Definition::None,
            implied_prototype: None,
            assembler_name: None,
            alignment: None,
            is_kept: false,
            is_implicit: false,
            is_unused: matches!(origin, Origin::Internal(_) | Origin::Block(_)),
            never_returns: false,
            returns_twice: false,
            inline: Inline::default(),
            linking: Linking::default(),
            advice: Advice::default(),
        }
    }

    pub(crate) fn name(&self) -> Option<Name> {
        match self.origin {
            Origin::External(name) | Origin::Internal(name) | Origin::Block(name) => Some(name),
            Origin::String | Origin::CompoundLiteral => None,
        }
    }

    pub(crate) fn contents(&self) -> Option<&Contents> {
        match &self.definition {
            Definition::Data(contents) => Some(contents),
            _ => None,
        }
    }

    /// Whether this unit has the definition that its symbol stands for.
    pub(crate) fn is_defined(&self) -> bool {
        !matches!(self.definition, Definition::None) && !self.is_inline_only()
    }

    /// Whether this is a function with external linkage whose body, so far, is only an inline
    /// definition: the symbol is defined in another unit.
    pub(crate) fn is_inline_only(&self) -> bool {
        matches!(self.origin, Origin::External(_))
            && self.inline.is_declared
            && !matches!(self.definition, Definition::Alias(_))
            && (self.inline.is_replaceable || !self.inline.has_plain_declaration)
    }
}
