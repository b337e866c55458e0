//! The C library functions whose types the compiler knows without a header.
//!
//! They serve `__builtin_X`, which calls `X`, and calls without a declaration.

use super::Checker;
use crate::c::ast::ExpressionId;
use crate::c::diagnostics::Warning;
use crate::c::globals::{Definition, Global, Origin};
use crate::c::names::Name;
use crate::c::scope::Ordinary;
use crate::c::token::Position;
use crate::c::types::{Float, Integer, Prototype, Qualifiers, Type};
use crate::c::unit::Checked;

/// The result and parameters of a function, a letter each; see [`Checker::type_of_letter`]. A
/// final `.` makes it variadic.
fn signature(name: &str) -> Option<&'static str> {
    Some(match name {
        "abort" => "v",
        "__cpu_indicator_init" => "i",
        "exit" | "_exit" | "_Exit" => "vi",
        "malloc" => "pz",
        "calloc" | "aligned_alloc" => "pzz",
        "realloc" => "ppz",
        "__atomic_load" | "__atomic_store" => "vzppi",
        "__atomic_exchange" => "vzpppi",
        "__atomic_compare_exchange" => "bzpppii",
        "_setjmp" => "ip",
        "_longjmp" => "vpi",
        "free" => "vp",
        "abs" | "putchar" | "tolower" | "toupper" | "isalnum" | "isalpha" | "isblank"
        | "iscntrl" | "isdigit" | "isgraph" | "islower" | "isprint" | "ispunct" | "isspace"
        | "isupper" | "isxdigit" | "isascii" | "toascii" => "ii",
        "labs" | "imaxabs" => "ll",
        "llabs" => "LL",
        "memcpy" | "memmove" | "mempcpy" => "ppPz",
        "memset" => "ppiz",
        "memcmp" | "bcmp" => "iPPz",
        "memchr" => "pPiz",
        "bzero" => "vpz",
        "bcopy" => "vPpz",
        "strlen" => "zS",
        "strnlen" => "zSz",
        "strcpy" | "strcat" | "stpcpy" => "ssS",
        "strncpy" | "strncat" | "stpncpy" => "ssSz",
        "strcmp" | "strcasecmp" => "iSS",
        "strncmp" | "strncasecmp" => "iSSz",
        "strchr" | "strrchr" | "index" | "rindex" => "sSi",
        "strstr" | "strpbrk" => "sSS",
        "strspn" | "strcspn" => "zSS",
        "strdup" => "sS",
        "strndup" => "sSz",
        "puts" => "iS",
        "putc" | "fputc" => "iip",
        "fputs" => "iSp",
        "fwrite" => "zPzzp",
        "printf" => "iS.",
        "fprintf" => "ipS.",
        "sprintf" => "isS.",
        "snprintf" => "iszS.",
        "vprintf" => "iSa",
        "vfprintf" => "ipSa",
        "vsprintf" => "isSa",
        "vsnprintf" => "iszSa",
        "scanf" => "iS.",
        "fscanf" => "ipS.",
        "sscanf" => "iSS.",
        "posix_memalign" => "ipzz",
        "__clear_cache" => "vpp",
        // What glibc's headers call for `_FORTIFY_SOURCE`.
        "__memcpy_chk" | "__memmove_chk" | "__mempcpy_chk" => "ppPzz",
        "__memset_chk" => "ppizz",
        "__strcpy_chk" | "__strcat_chk" | "__stpcpy_chk" => "ssSz",
        "__strncpy_chk" | "__strncat_chk" | "__stpncpy_chk" => "ssSzz",
        "__printf_chk" => "iiS.",
        "__fprintf_chk" => "ipiS.",
        "__sprintf_chk" => "isizS.",
        "__snprintf_chk" => "iszizS.",
        "__vprintf_chk" => "iiSa",
        "__vfprintf_chk" => "ipiSa",
        "__vsprintf_chk" => "isizSa",
        "__vsnprintf_chk" => "iszizSa",
        _ => return None,
    })
}

/// The same for `<math.h>`, where `x` is the floating type that the name's suffix selects.
fn math_signature(name: &str) -> Option<&'static str> {
    Some(match name {
        "acos" | "acosh" | "asin" | "asinh" | "atan" | "atanh" | "cbrt" | "ceil" | "cos"
        | "cosh" | "erf" | "erfc" | "exp" | "exp2" | "expm1" | "fabs" | "floor" | "lgamma"
        | "log" | "log10" | "log1p" | "log2" | "logb" | "nearbyint" | "rint" | "round" | "sin"
        | "sinh" | "sqrt" | "tan" | "tanh" | "tgamma" | "trunc" | "exp10" | "roundeven" => "xx",
        "atan2" | "copysign" | "fdim" | "fmax" | "fmin" | "fmod" | "hypot" | "nextafter"
        | "pow" | "remainder" => "xxx",
        "fma" => "xxxx",
        "ldexp" | "scalbn" => "xxi",
        "frexp" | "modf" => "xxp",
        "scalbln" => "xxl",
        "remquo" => "xxxp",
        "sincos" => "vxpp",
        "cabs" | "carg" => "xc",
        "cacos" | "cacosh" | "casin" | "casinh" | "catan" | "catanh" | "ccos" | "ccosh"
        | "cexp" | "clog" | "cproj" | "csin" | "csinh" | "csqrt" | "ctan" | "ctanh" => "cc",
        "cpow" => "ccc",
        "ilogb" => "ix",
        "lrint" | "lround" => "lx",
        "llrint" | "llround" => "Lx",
        _ => return None,
    })
}

/// Looks up a name that has variants for `double`, for `float` with the suffix `f`, for
/// `long double` with `l`, and for the `_FloatN` types with `fN`, or `q` for `f128`.
pub(super) fn with_float_suffix<T>(name: &str, find: fn(&str) -> Option<T>) -> Option<(T, Type)> {
    let quad = Type::float(Float::Interchange128);
    let variants = [
        ("", Type::DOUBLE),
        ("f", Type::FLOAT),
        ("l", Type::LONG_DOUBLE),
        ("f32", Type::float(Float::Interchange32)),
        ("f64", Type::float(Float::Interchange64)),
        ("f32x", Type::float(Float::Extended32)),
        ("f64x", Type::float(Float::Extended64)),
        ("f128", quad),
        ("q", quad),
    ];
    variants.into_iter().find_map(|(suffix, ty)| Some((find(name.strip_suffix(suffix)?)?, ty)))
}

/// libgcc's complex product and quotient for each format, which take the parts of both operands.
pub(super) const COMPLEX_ROUTINES: [(Float, [&str; 2]); 4] = [
    (Float::Single, ["__mulsc3", "__divsc3"]),
    (Float::Double, ["__muldc3", "__divdc3"]),
    (Float::Interchange128, ["__multc3", "__divtc3"]),
    (Float::LongDouble, ["__mulxc3", "__divxc3"]),
];

fn find(name: &str) -> Option<(&'static str, Type)> {
    signature(name)
        .map(|found| (found, Type::VOID))
        .or_else(|| with_float_suffix(name, math_signature))
        .or_else(|| {
            let row = COMPLEX_ROUTINES.iter().find(|row| row.1.contains(&name))?;
            Some(("cxxxx", Type::float(row.0)))
        })
}

pub(crate) fn is_library_function(name: &str) -> bool {
    find(name).is_some()
}

impl Checker<'_> {
    fn type_of_letter(&mut self, letter: u8, float: Type) -> Type {
        let types = &mut self.unit.types;
        match letter {
            b'v' => Type::VOID,
            b'b' => Type::BOOL,
            b'i' => Type::INT,
            b'l' => Type::LONG,
            b'L' => Type::integer(Integer::LongLong),
            b'z' => Type::SIZE,
            b'p' => Type::VOID_POINTER,
            b'P' => types.pointer_to(Type::VOID.qualified(Qualifiers::CONST)),
            b's' => types.pointer_to(Type::CHAR),
            b'S' => types.pointer_to(Type::CHAR.qualified(Qualifiers::CONST)),
            b'a' => types.adjusted_parameter(self.va_list),
            b'c' => Type::complex(float),
            _ => float,
        }
    }

    pub(super) fn library_type(&mut self, name: Name) -> Option<Type> {
        let (letters, float) = find(self.unit.text(name))?;
        let (letters, prototype) = match letters.strip_suffix('.') {
            Some(named) => (named, Prototype::Variadic),
            None => (letters, Prototype::Fixed),
        };
        let types: Vec<Type> = letters.bytes().map(|it| self.type_of_letter(it, float)).collect();
        Some(self.unit.types.function_returning(types[0], types[1..].iter().copied(), prototype))
    }

    /// The function that is called by a name without a declaration.
    pub(crate) fn undeclared_function(
        &mut self,
        name: Name,
        at: Position,
    ) -> Checked<ExpressionId> {
        let text = self.unit.text(name).to_owned();
        if let Some(plain) = text.strip_prefix("__builtin_") {
            let plain = self.unit.source.names_mut().intern(plain);
            if let Some(function) = self.library_function(plain, at) {
                return Ok(function);
            }
        }
        if ["__builtin_", "__atomic_", "__sync_"].iter().any(|prefix| text.starts_with(prefix)) {
            return self.unit.unsupported(at, &format!("the built-in function '{text}'"));
        }
        if self.linked.find(name).is_none_or(|id| !self.unit.globals[id].is_implicit) {
            let message = format!("implicit declaration of function '{text}'");
            self.unit.warn(Warning::ImplicitFunctionDeclaration, at, message);
        }
        let global = match self.linked.find(name) {
            Some(global) => global,
            None => {
                let ty = self.library_type(name).unwrap_or_else(|| {
                    self.unit.types.function_returning(Type::INT, [], Prototype::Absent)
                });
                let implicit =
                    Global { is_implicit: true, ..Global::new(Origin::External(name), ty, at) };
                let global = self.unit.globals.push(implicit);
                self.linked.bind(name, global, at);
                global
            }
        };
        self.ordinary.bind(name, Ordinary::Global(global), at);
        Ok(self.global(global, at))
    }

    /// Whether `name` is undeclared, or declared as the library's function and not defined.
    pub(crate) fn means_library_function(&mut self, name: Name) -> bool {
        let Some(meaning) = self.ordinary.find(name) else { return true };
        let Ordinary::Global(id) = meaning else { return false };
        let library = self.library_type(name);
        let global = &self.unit.globals[id];
        matches!((global.origin, &global.definition), (Origin::External(_), Definition::None))
            && library.is_none_or(|ty| self.types().compatible(ty, global.ty))
    }

    /// A call of a function that is in the tables.
    pub(super) fn call_library(
        &mut self,
        name: &str,
        arguments: &mut [ExpressionId],
        at: Position,
    ) -> Checked<ExpressionId> {
        let name = self.unit.source.names_mut().intern(name);
        let function = self.library_function(name, at).expect("the tables have it");
        self.call(function, arguments, at)
    }

    /// The library's function `name`. What the program declares by that name counts only for a
    /// function that is not in the tables: it may have any type, or call the built-in itself.
    pub(super) fn library_function(&mut self, name: Name, at: Position) -> Option<ExpressionId> {
        if !self.library.contains_key(&name)
            && let Some(ty) = self.library_type(name)
        {
            let global = self.unit.globals.push(Global::new(Origin::External(name), ty, at));
            self.library.insert(name, global);
        }
        let global = self.library.get(&name).copied().or(self.linked.find(name))?;
        Some(self.global(global, at))
    }
}
