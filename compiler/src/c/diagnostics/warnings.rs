//! The table of warnings, and which of them the user's `-W` flags ask for.

use super::Severity;

/// The flag that switches a warning on when the user does not name it.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Group {
    Default,
    /// `-Wall`.
    All,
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

// The names are gcc's, or clang's where gcc has none.
warnings! {
    Cpp "cpp" Default,
    ExtraTokens "extra-tokens" Default,
    MacroRedefined "macro-redefined" Default,
    InvalidToken "invalid-pp-token" Default,
    Pragmas "pragmas" Default,
    UnknownPragmas "unknown-pragmas" All,
    Undef "undef" Named,
    Attributes "attributes" Default,
    DiscardedQualifiers "discarded-qualifiers" Default,
    DistinctPointerTypes "compare-distinct-pointer-types" Default,
    DivisionByZero "div-by-zero" Default,
    ExcessInitializers "excess-initializers" Default,
    ImplicitFunctionDeclaration "implicit-function-declaration" Default,
    ImplicitInt "implicit-int" Default,
    IncompatiblePointerTypes "incompatible-pointer-types" Default,
    IntConversion "int-conversion" Default,
    MissingDeclarations "missing-declarations" Default,
    ReturnMismatch "return-mismatch" Default,
    ShiftCount "shift-count-overflow" Default,
    UndefinedInternal "undefined-internal" Default,
    Parentheses "parentheses" All,
    PointerSign "pointer-sign" All,
    ReturnType "return-type" All,
    UnusedFunction "unused-function" All,
    UnusedLabel "unused-label" All,
    UnusedVariable "unused-variable" All,
}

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

/// Which warnings are given, and which of them are errors.
#[derive(Clone, Debug)]
pub struct Warnings {
    silenced: bool,
    all: bool,
    are_errors: bool,
    choices: [Choice; TABLE.len()],
}

impl Default for Warnings {
    fn default() -> Warnings {
        Warnings {
            silenced: false,
            all: false,
            are_errors: false,
            choices: [Choice::default(); TABLE.len()],
        }
    }
}

impl Warnings {
    /// Gives no warning at all, like `-w`.
    pub fn silence(&mut self) {
        self.silenced = true;
    }

    /// Applies the flag `-W<flag>`: `all`, `error`, `NAME` or `error=NAME`, each also after `no-`.
    ///
    /// Returns false, and changes nothing, if the flag names no warning of this compiler.
    pub fn apply(&mut self, flag: &str) -> bool {
        let (flag, on) = flag.strip_prefix("no-").map_or((flag, true), |rest| (rest, false));
        let (name, about_errors) =
            flag.strip_prefix("error=").map_or((flag, false), |rest| (rest, true));
        match (flag, TABLE.iter().position(|row| row.0 == name)) {
            ("all", _) => self.all = on,
            ("error", _) => self.are_errors = on,
            (_, Some(index)) if !about_errors => self.choices[index].enabled = Some(on),
            (_, Some(index)) if on => {
                self.choices[index] = Choice { enabled: Some(true), is_error: Some(true) }
            }
            (_, Some(index)) => self.choices[index].is_error = Some(false),
            (_, None) => return false,
        }
        true
    }

    /// How `warning` is reported, if it is.
    pub(crate) fn severity(&self, warning: Warning) -> Option<Severity> {
        let choice = self.choices[warning as usize];
        let by_group = match TABLE[warning as usize].1 {
            Group::Default => true,
            Group::All => self.all,
            Group::Named => false,
        };
        let severity = if choice.is_error.unwrap_or(self.are_errors) {
            Severity::Error
        } else {
            Severity::Warning
        };
        (!self.silenced && choice.enabled.unwrap_or(by_group)).then_some(severity)
    }
}
