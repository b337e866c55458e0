//! What the checker and the lowering share for the length of a translation unit.

use super::ast::{Body, ExpressionId};
use super::constant::Evaluator;
use super::diagnostics::Warning;
use super::globals::{Definition, Global, GlobalId, Origin};
use super::names::Name;
use super::preprocess::Preprocessor;
use super::token::Position;
use super::types::{MAX_TYPE_DEPTH, Type, Types};
use crate::entity::Table;
use crate::options::Options;
use crate::target::Target;

/// No variable is larger: code reaches data and stack slots with signed 32-bit displacements.
pub(crate) const MAX_OBJECT_SIZE: u64 = 2047 << 20;

/// An error has been reported, and the construct at hand is abandoned.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Reported;

pub(crate) type Checked<T> = Result<T, Reported>;

/// How many aliases may lead to each other, which also ends a cycle of them.
const MAX_ALIAS_CHAIN: usize = 64;

pub(crate) struct Unit<'a> {
    /// Gives the tokens, and owns the names and the diagnostics.
    pub(crate) source: Preprocessor<'a>,
    pub(crate) types: Types,
    pub(crate) globals: Table<GlobalId, Global>,
    pub(crate) target: Target,
    /// Whether debug information is wanted.
    pub(crate) is_debugged: bool,
    /// The text of each `asm` at file scope.
    pub(crate) assembly: Vec<String>,
    /// Scratch space for evaluators.
    spine: Vec<ExpressionId>,
}

impl<'a> Unit<'a> {
    pub(crate) fn new(source: Preprocessor<'a>, options: &Options) -> Self {
        let (target, is_debugged) = (options.target, options.debug);
        let (types, globals) = (Types::new(source.model()), Table::default());
        Self {
            source,
            types,
            globals,
            target,
            is_debugged,
            assembly: Vec::new(),
            spine: Vec::new(),
        }
    }

    pub(crate) fn evaluator<'b>(&'b mut self, body: &'b Body) -> Evaluator<'b> {
        Evaluator::new(&self.types, &self.globals, body, &mut self.spine)
    }

    pub(crate) fn text(&self, name: Name) -> &str {
        self.source.names().text(name)
    }

    /// The name in assembly text of a global with linkage.
    pub(crate) fn symbol_name<'g>(&'g self, global: &'g Global) -> Option<&'g str> {
        match (global.origin, &global.assembler_name) {
            (_, Some(label)) => Some(label),
            (Origin::External(name) | Origin::Internal(name), _) => Some(self.text(name)),
            _ => None,
        }
    }

    /// The globals that have this name in assembly text, and are not weak references to it.
    pub(crate) fn with_symbol(&self, name: &str) -> impl Iterator<Item = GlobalId> {
        self.globals.keys().filter(move |&id| {
            let global = &self.globals[id];
            !global.linking.is_weak_reference && self.symbol_name(global) == Some(name)
        })
    }

    /// The function or object that the alias `id` stands for in the end, if the unit defines one.
    pub(crate) fn aliased(&self, mut id: GlobalId) -> Option<GlobalId> {
        for _ in 0..MAX_ALIAS_CHAIN {
            let Definition::Alias(wanted) = self.globals[id].definition else { return Some(id) };
            id = self.with_symbol(self.text(wanted)).find(|&it| self.globals[it].is_defined())?;
        }
        None
    }

    /// Headers do not say it of the library's functions: compilers know those by name.
    pub(crate) fn returns_twice(&self, function: &Global) -> bool {
        let name = function.name().map_or("", |name| self.text(name).trim_start_matches('_'));
        function.returns_twice
            || matches!(name, "setjmp" | "sigsetjmp" | "savectx" | "vfork" | "getcontext")
                && self.types.is_function(function.ty)
    }

    pub(crate) fn describe(&self, ty: Type) -> String {
        self.types.describe(ty, self.source.names())
    }

    /// Reports an error after which checking can go on as if nothing had happened.
    #[cold]
    pub(crate) fn report(&mut self, position: Position, message: impl Into<String>) {
        self.source.error(position, message);
    }

    #[cold]
    pub(crate) fn fail<T>(&mut self, position: Position, message: impl Into<String>) -> Checked<T> {
        self.report(position, message);
        Err(Reported)
    }

    /// Fails with `message`, in which `{}` stands for `name`.
    #[cold]
    pub(crate) fn fail_about<T>(&mut self, at: Position, message: &str, name: Name) -> Checked<T> {
        let message = message.replace("{}", self.text(name));
        self.fail(at, message)
    }

    /// Fails with `message`, in which `{}` stands for `ty`.
    #[cold]
    pub(crate) fn fail_on_type<T>(&mut self, at: Position, message: &str, ty: Type) -> Checked<T> {
        let message = message.replace("{}", &self.describe(ty));
        self.fail(at, message)
    }

    /// Refuses valid C that Plumb cannot compile.
    #[cold]
    pub(crate) fn unsupported<T>(&mut self, position: Position, what: &str) -> Checked<T> {
        self.fail(position, format!("{what} is not supported"))
    }

    /// Refuses to compute with a type that the IR lacks.
    #[cold]
    pub(crate) fn unsupported_type<T>(&mut self, at: Position, ty: Type) -> Checked<T> {
        self.fail_on_type(at, "computing with '{}' is not supported", ty)
    }

    #[cold]
    pub(crate) fn too_large<T>(&mut self, at: Position) -> Checked<T> {
        self.fail(at, format!("the object is larger than {} MiB", MAX_OBJECT_SIZE >> 20))
    }

    #[cold]
    pub(crate) fn type_too_deep<T>(&mut self, at: Position) -> Checked<T> {
        self.fail(at, format!("the type is nested more than {MAX_TYPE_DEPTH} levels deep"))
    }

    #[cold]
    pub(crate) fn warn(&mut self, warning: Warning, at: Position, message: impl Into<String>) {
        self.source.warning(warning, at, message);
    }

    /// Warns with `message`, in which `{}` stands for `name`.
    #[cold]
    pub(crate) fn warn_about(&mut self, warning: Warning, at: Position, message: &str, name: Name) {
        if self.source.may_warn(warning) {
            self.warn(warning, at, message.replace("{}", self.text(name)));
        }
    }
}
