//! The table of warnings, and which of them the user's `-W` flags ask for.

use super::Severity;

/// The flag that switches a warning on when the user does not name it.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Group {
    Default,
    /// The same, for what breaks a rule of ISO C.
    Required,
    /// `-Wall`.
    All,
    /// `-Wextra`.
    Extra,
    AllAndExtra,
    /// None: it must be named.
    Named,
}

macro_rules! warnings {
    ($($warning:ident $name:literal $group:ident,)*) => {
        /// A kind of warning. To add one, add a row to the table.
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub(crate) enum Warning {
            $($warning,)*
        }

        const TABLE: &[(&str, Group)] = &[$(($name, Group::$group),)*];
    };
}

// The names are gcc's, or mostly clang's where gcc has none.
warnings! {
    Cpp "cpp" Default,
    ExtraTokens "extra-tokens" Required,
    MacroRedefined "macro-redefined" Required,
    InvalidToken "invalid-pp-token" Required,
    Pragmas "pragmas" Default,
    UnknownPragmas "unknown-pragmas" All,
    Undef "undef" Named,
    DiscardedQualifiers "discarded-qualifiers" Required,
    DistinctPointerTypes "compare-distinct-pointer-types" Required,
    ExcessInitializers "excess-initializers" Required,
    IgnoredSpecifiers "ignored-specifiers" Required,
    ImplicitFunctionDeclaration "implicit-function-declaration" Required,
    ImplicitInt "implicit-int" Required,
    IncompatiblePointerTypes "incompatible-pointer-types" Required,
    IntConversion "int-conversion" Required,
    MissingDeclarations "missing-declarations" Required,
    ReturnMismatch "return-mismatch" Required,
    StaticInInline "static-in-inline" Required,
    UndefinedInternal "undefined-internal" Required,
    UnknownEscape "unknown-escape-sequence" Required,
    Attributes "attributes" Default,
    Deprecated "deprecated-declarations" Default,
    DivisionByZero "div-by-zero" Default,
    IntToPointerCast "int-to-pointer-cast" Default,
    Multicharacter "multichar" Default,
    Overflow "overflow" Default,
    PointerToIntCast "pointer-to-int-cast" Default,
    ReturnLocalAddress "return-local-addr" Default,
    ShiftCount "shift-count-overflow" Default,
    UnusedResult "unused-result" Default,
    Visibility "visibility" Default,
    Address "address" All,
    Format "format" All,
    FormatExtraArguments "format-extra-args" All,
    Parentheses "parentheses" All,
    PointerSign "pointer-sign" All,
    ReturnType "return-type" All,
    Switch "switch" All,
    Uninitialized "uninitialized" All,
    UnusedButSet "unused-but-set-variable" All,
    UnusedFunction "unused-function" All,
    UnusedLabel "unused-label" All,
    UnusedValue "unused-value" All,
    UnusedVariable "unused-variable" All,
    EmptyBody "empty-body" Extra,
    SignCompare "sign-compare" Extra,
    UnusedParameter "unused-parameter" AllAndExtra,
    Shadow "shadow" Named,
}

/// The flags that also stand for other warnings, except for those that the user names.
const FAMILIES: &[(&str, &[Warning])] = {
    use Warning::*;
    &[
        ("unused", &[UnusedButSet, UnusedFunction, UnusedLabel, UnusedValue, UnusedVariable]),
        ("implicit", &[ImplicitFunctionDeclaration, ImplicitInt]),
        ("format", &[FormatExtraArguments]),
        ("return-type", &[ReturnMismatch]),
    ]
};

impl Warning {
    /// What follows `-W` in the warning's flag.
    pub(crate) fn name(self) -> &'static str {
        TABLE[self as usize].0
    }
}

/// What the user said about one warning by name.
#[derive(Clone, Copy, Debug, Default)]
struct Choice {
    enabled: Option<bool>,
    is_error: Option<bool>,
}

impl Choice {
    fn set(&mut self, on: bool, about_errors: bool) {
        if about_errors {
            self.is_error = Some(on);
        }
        if on || !about_errors {
            self.enabled = Some(on);
        }
    }
}

/// Which warnings are given, and which of them are errors.
#[derive(Clone, Debug)]
pub struct Warnings {
    silenced: bool,
    all: bool,
    extra: bool,
    are_errors: bool,
    is_strict: bool,
    choices: [Choice; TABLE.len()],
    family_choices: [Choice; TABLE.len()],
}

impl Default for Warnings {
    fn default() -> Warnings {
        Warnings {
            silenced: false,
            all: false,
            extra: false,
            are_errors: false,
            is_strict: false,
            choices: [Choice::default(); TABLE.len()],
            family_choices: [Choice::default(); TABLE.len()],
        }
    }
}

impl Warnings {
    /// Gives no warning at all, like `-w`.
    pub fn silence(&mut self) {
        self.silenced = true;
    }

    /// Makes errors of the warnings about code that ISO C forbids, like `-pedantic-errors`.
    pub fn make_strict(&mut self) {
        self.is_strict = true;
    }

    /// Applies the flag `-W<flag>`: `all`, `extra`, `error`, `NAME` or `error=NAME`, each also after
    /// `no-`. A level may follow a name, as in `format=2`.
    ///
    /// Returns false, and changes nothing, if the flag names no warning of this compiler.
    pub fn apply(&mut self, flag: &str) -> bool {
        let (flag, on) = flag.strip_prefix("no-").map_or((flag, true), |rest| (rest, false));
        match flag {
            "all" => self.all = on,
            "extra" | "" => self.extra = on,
            "error" => self.are_errors = on,
            _ => return self.apply_by_name(flag, on),
        }
        true
    }

    fn apply_by_name(&mut self, flag: &str, on: bool) -> bool {
        let as_error = flag.strip_prefix("error=").or(flag.strip_prefix("error-"));
        let name = as_error.unwrap_or(flag);
        let (name, on) = match name.split_once('=') {
            Some((name, level)) if level.parse::<u8>().is_ok() => (name, on && level != "0"),
            _ => (name, on),
        };
        let family = FAMILIES.iter().find(|family| family.0 == name);
        for &member in family.map_or(&[][..], |family| family.1) {
            self.family_choices[member as usize].set(on, as_error.is_some());
        }
        if name == "unused" && !on {
            self.family_choices[Warning::UnusedParameter as usize].set(on, as_error.is_some());
        }
        let index = TABLE.iter().position(|row| row.0 == name);
        index.into_iter().for_each(|index| self.choices[index].set(on, as_error.is_some()));
        index.is_some() || family.is_some()
    }

    /// How `warning` is reported, if it is.
    pub(crate) fn severity(&self, warning: Warning) -> Option<Severity> {
        let index = warning as usize;
        let (own, family, group) =
            (self.choices[index], self.family_choices[index], TABLE[index].1);
        let by_group = match group {
            Group::Default | Group::Required => true,
            Group::All => self.all,
            Group::Extra => self.extra,
            Group::AllAndExtra => self.all && self.extra,
            Group::Named => false,
        };
        let is_error = self.are_errors || self.is_strict && group == Group::Required;
        let severity = match own.is_error.or(family.is_error).unwrap_or(is_error) {
            true => Severity::Error,
            false => Severity::Warning,
        };
        (!self.silenced && own.enabled.or(family.enabled).unwrap_or(by_group)).then_some(severity)
    }
}
