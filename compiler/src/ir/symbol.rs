//! What a linker needs to know about a symbol beyond its name and linkage.

use super::{Declarations, Linkage, Symbol, SymbolKind};

/// How a global definition fares against others of its name: the greatest stands.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Strength {
    /// It gives way to any other. A weak symbol that nothing defines has the address 0.
    Weak,
    /// Zeroed data that several units may define, and of which the largest stands.
    Common,
    /// There must be no other as strong.
    #[default]
    Strong,
}

impl Strength {
    pub(crate) const KEYWORDS: [(Strength, &str); 2] =
        [(Strength::Weak, "weak"), (Strength::Common, "common")];

    /// Orders the definitions of one name. Among equals, the first stands.
    pub(crate) fn rank(self, size: u64) -> (Strength, u64) {
        (self, if self == Strength::Common { size } else { 0 })
    }
}

/// Who can see a global symbol outside its own executable or shared library.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Visibility {
    /// Everyone, and another definition may replace it.
    #[default]
    Default,
    /// Everyone, but its own library always means its own definition.
    Protected,
    /// No one.
    Hidden,
}

impl Visibility {
    /// As in IR text, and as the directives of assembly text.
    pub(crate) const KEYWORDS: [(Visibility, &str); 2] =
        [(Visibility::Protected, "protected"), (Visibility::Hidden, "hidden")];

    /// What gcc means by `name` in an attribute, a pragma or a flag.
    pub fn named(name: &str) -> Option<Visibility> {
        match name {
            "default" => Some(Visibility::Default),
            "protected" => Some(Visibility::Protected),
            "hidden" | "internal" => Some(Visibility::Hidden),
            _ => None,
        }
    }
}

/// The word for `value` in a table that has none for the default.
pub(crate) fn keyword<T: PartialEq>(
    keywords: &[(T, &'static str)],
    value: T,
) -> Option<&'static str> {
    keywords.iter().find(|it| it.0 == value).map(|it| it.1)
}

/// The less common properties of a symbol.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct SymbolAttributes {
    /// Only a global symbol can be less than strong.
    pub strength: Strength,
    /// It means nothing for a local symbol.
    pub visibility: Visibility,
    /// Whether something that the compiler cannot see may use the symbol in any way.
    pub used: bool,
    /// Whether each thread has its own copy of the data, which the symbol's address then leads to.
    pub thread_local: bool,
    /// Whether a call of the function can return a second time, as one of `setjmp` does.
    pub returns_twice: bool,
    /// Whether the function gets no prologue. Only inline assembly can be its code.
    pub(crate) naked: bool,
    /// Whether the function's branches get the forms that only a huge one needs, so that tests reach those.
    pub(crate) far: bool,
    /// The section of the definition. Data in `.init_array` or `.fini_array`, perhaps followed by a dot
    /// and a priority, lists functions to call before or after `main`.
    pub section: Option<Box<str>>,
}

/// A section whose contents are called.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Hook {
    Early,
    Constructor,
    Destructor,
}

impl Hook {
    pub(crate) const fn section(self) -> &'static str {
        [".preinit_array", ".init_array", ".fini_array"][self as usize]
    }

    /// What the section called `name` lists, and with which priority.
    pub(crate) fn of_section(name: &str) -> Option<(Hook, u32)> {
        [Hook::Early, Hook::Constructor, Hook::Destructor].into_iter().find_map(|hook| {
            match name.strip_prefix(hook.section())? {
                "" => Some((hook, u32::MAX)),
                rest => Some((hook, rest.strip_prefix('.')?.parse().ok()?)),
            }
        })
    }
}

/// The constructors and the destructors of a program, each in the order in which they are called
/// and with the position of the unit that names it.
pub(crate) fn hooks<'a>(
    units: impl Iterator<Item = &'a Declarations>,
) -> [Vec<(usize, Symbol)>; 2] {
    let mut listed = Vec::new();
    for (unit, declarations) in units.enumerate() {
        for (symbol, data) in &declarations.data {
            let section = declarations.symbols[*symbol].attributes.section.as_deref();
            if let Some(order) = section.and_then(Hook::of_section) {
                listed.extend(data.addresses.iter().map(|entry| (order, (unit, entry.symbol))));
            }
        }
    }
    listed.sort_by_key(|entry| entry.0);
    let (before, after) = listed.split_at(listed.partition_point(|it| it.0.0 < Hook::Destructor));
    [before.iter().map(|it| it.1).collect(), after.iter().rev().map(|it| it.1).collect()]
}

impl Declarations {
    pub(crate) fn set_attributes(&mut self, symbol: Symbol, attributes: SymbolAttributes) {
        if attributes.thread_local && self.thread_resolver.is_none() {
            let resolver = self.declare("__tls_get_addr", SymbolKind::Function, Linkage::Global);
            self.thread_resolver = Some(resolver);
        }
        self.symbols[symbol].attributes = attributes;
    }

    /// Each alias, with the function or data object that it is another name for.
    pub(crate) fn aliases(&self) -> impl Iterator<Item = (Symbol, Symbol)> {
        self.symbols.iter().filter_map(|(symbol, data)| Some((symbol, data.alias?)))
    }

    /// Checks what can be checked only when the unit is complete.
    pub(crate) fn check_symbols(&self) -> Result<(), String> {
        let problem = |symbol: Symbol, what| Err(format!("'{}' {what}", self.symbols[symbol].name));
        let is_thread_local = |symbol: Symbol| self.symbols[symbol].attributes.thread_local;
        for (symbol, data) in self.symbols.iter() {
            let SymbolAttributes { strength, thread_local, ref section, .. } = data.attributes;
            if data.linkage == Linkage::Local && strength != Strength::Strong {
                return problem(symbol, "is local, so it cannot be weak or common");
            }
            let is_object = data.kind == SymbolKind::Data;
            if !is_object && thread_local {
                return problem(symbol, "is a function, so it cannot be thread-local");
            }
            let is_plain = is_object && !thread_local && section.is_none() && data.alias.is_none();
            if strength == Strength::Common && !is_plain {
                return problem(symbol, "cannot be common");
            }
            if section.as_ref().is_some_and(|name| name.is_empty() || name.contains('\0')) {
                return problem(symbol, "has a section whose name is empty or has a NUL");
            }
        }
        for (alias, target) in self.aliases() {
            let data = &self.symbols[target];
            if !data.defined || data.alias.is_some() || data.attributes.strength == Strength::Common
            {
                return problem(alias, "is not an alias of a function or object of this unit");
            }
            if (data.kind, is_thread_local(target))
                != (self.symbols[alias].kind, is_thread_local(alias))
            {
                return problem(alias, "is an alias of another kind of symbol");
            }
        }
        for (symbol, data) in &self.data {
            if data.addresses.iter().any(|address| is_thread_local(address.symbol)) {
                return problem(*symbol, "is initialized with a thread-local address");
            }
            if self.symbols[*symbol].attributes.strength == Strength::Common && !data.is_zero() {
                return problem(*symbol, "is common, so it cannot be initialized");
            }
        }
        Ok(())
    }
}
