//! Invalid and unsupported C is refused with its cause, and doubtful C is warned of.

use plumb_compiler::Severity;

use super::diagnose;

/// Each line is a unit, `=>`, and a part of its first error.
const ERRORS: &str = r#"
int f(void) { return x; } => 'x' is not declared
size x; => unknown type name 'size'
int x; long x; => conflicting types for 'x'
int x = 1; int x = 2; => redefinition of 'x'
int f(void) { return 0; } int f(void) { return 1; } => redefinition of 'f'
void f(int a) { int a; } => redeclaration of 'a'
long char c; => invalid combination
static extern int x; => only one storage class
int x; int y = x; => not a constant
int n; int a[n]; => must be a constant
int a[-1]; => negative
void f(void) { int a[*]; } => only a parameter
int f(void)[2]; => cannot return
struct s; struct s x; => incomplete type 'struct s'
struct s { int a, a; }; => duplicate member 'a'
struct s { struct s inner; }; => incomplete type
struct s { int a[], b; }; => flexible array
struct s { int a : 33; }; => wider than its type
struct s; union s *p; => the tag belongs to 'struct s'
struct s { int a; } x = { .b = 1 }; => no member named 'b'
int a[2] = { [2] = 1 }; => outside the array
int a[2] = 1; => needs braces
_Static_assert(sizeof(int) == 2, "small"); => static assertion failed: small
_Alignas(1) int x; => cannot lower
typedef _Alignas(8) int t; => not allowed
struct s { _Alignas(8) int a : 3; }; => not allowed
int f(a) int a; { return a; } int f(long); => conflicting types
int f(int); int f() { return 0; } => differs from the prototype
typedef int t[]; typedef int t[3]; => conflicting types
enum e : int { A }; enum e : int { B }; => redefinition of 'enum e'
int a[static 3]; => only a parameter
void (*restrict p)(void); => cannot be 'restrict'
void f(void) { for (static int i;;); } => automatic variables
_Alignas(3) int x; => power of two
void f(void) { int __seg_gs x; } => an automatic variable cannot be in a segment
void f(int __seg_fs x); => a parameter cannot be in a segment
void f(const int *p) { *p = 1; } => read-only
void f(int a) { a + 1 = 2; } => not an lvalue
void f(register int a) { &a; } => register variable
void f(int *p, double d) { p + d; } => invalid operands
struct s { int a; } x; int f(void) { return x; } => incompatible types
void g(int); void f(void) { g(); } => too few arguments
void g(void); int f(void) { return g() + 1; } => invalid operands
void f(void) { break; } => not inside a loop
void f(void) { case 1:; } => not inside a switch
void f(int a) { switch (a) { case 1 ... 5: case 3:; } } => duplicate case value 3
void f(void) { goto out; } => 'out' is not defined
void f(void) { a: a:; } => duplicate label
void f(int n) { goto in; { int a[n]; in:; } } => jump into
void f(int n) { switch (n) { int a[n]; case 1:; } } => jump into
int x = _Generic(1, long: 1); => no association for 'int'
int x = 09; => invalid digit
int f(void) { return 1 } => expected ';'
int f(void) { => expected '}'
void f(int n) { goto *n; } => needs a pointer
void *p = &&nowhere; => only inside a function
void *f(void) { return &&nowhere; } => 'nowhere' is not defined
void f(int x) { asm("" : "r"(x)); } => must start with '='
void f(int x) { asm("" : "=r"(x + 1)); } => must be an lvalue
void f(int x) { asm("%1" : "=r"(x)); } => has no operand 1
void f(int x) { asm("%[y]" : [x] "=r"(x)); } => no operand called 'y'
void f(int x) { asm("mov %eax" : "=r"(x)); } => followed by no operand
void f(int x) { asm("" : "=a"(x), "=a"(x)); } => no register is left
void f(int x) { asm("" : : "r"(x) : "nothing"); } => not a register
void f(long double x) { asm("" : : "t"(x)); } => constraint 't'
struct s { char a[3]; }; void f(struct s x) { asm("" : : "r"(x)); } => does not fit in a register
__attribute__((naked)) int f(int x) { return x; } => nothing but 'asm'
_Thread_local int x; int *p = &x; => not a constant
extern int x; _Thread_local int x; => is thread-local
static int x __attribute__((weak)); => cannot be weak
extern int x __attribute__((weak)); int y = &x != 0; => not a constant
int f(void) __attribute__((alias("g"))); => does not lead to a definition of 'g'
int f(void) __attribute__((alias("f"))); => does not lead to a definition of 'f'
int x __attribute__((visibility("none"))); => a visibility is
__attribute__((constructor(70000))) void f(void) {} => from 0 to 65535
float f(float *p) { return __atomic_fetch_add(p, 1, 0); } => cannot apply to 'float *'
int f(int x) { return __sync_fetch_and_add(x, 1); } => cannot apply to 'int'
void f(long *p, int *q) { __atomic_load(p, q, 0); } => the atomic object's size
void f(_Atomic float *p) { *p %= 2; } => invalid operands
int v __attribute__((vector_size(12))); => must be a power of two
int v __attribute__((vector_size(1 << 20))); => larger than
_Bool v __attribute__((vector_size(4))); => no vector of '_Bool'
char v __attribute__((vector_size(4))); void f(int n) { v + n; } => does not fit a lane
char v __attribute__((vector_size(4))); void f(void) { v + 256; } => does not fit a lane
char v __attribute__((vector_size(4))); void f(void) { v * 1.f; } => invalid operands
char v __attribute__((vector_size(4))); void f(void) { (long)v; } => cannot cast
char v __attribute__((vector_size(4))); void f(void) { if (v); } => needs a scalar
char v __attribute__((vector_size(4))); void f(int n) { (-v)[n] = 1; } => not an lvalue
float v __attribute__((vector_size(8))); void f(void) { v & v; } => invalid operands
float v __attribute__((vector_size(8))); void f(void) { v = v < v; } => incompatible types
float v __attribute__((vector_size(8))); void f(void) { __builtin_shuffle(v, v); } => integer lanes
int v __attribute__((vector_size(8))); void f(void) { __builtin_shufflevector(v, v, 4); } => outside both
_Complex int z; int f(void) { return z % 2; } => invalid operands
int x __attribute__((mode(SF))); => cannot apply to 'int'
int x __attribute__((noinit)); => not supported
void f(void) { int g(a) { return a; } } => a nested function
register int x asm("r12"); => global register variable
void f(int a[*]) {} => cannot have '[*]'
void f(int a[static]); => expected an expression
void f(register void); => cannot have the type 'void'
void f(_Thread_local int x); => the only storage class
void f(...); => must follow a parameter
struct s { _Atomic int a : 2; }; => a bit-field cannot have the type
struct s { int : 3; int a[]; }; => flexible array
_Atomic(const int) x; => cannot be atomic
_Complex _Complex double x; => invalid combination
void f(void) { register int a[2]; int *p = a; } => register variable
enum { A = 2147483647, B }; => overflows
char *s = "\u0041"; => universal character
void f(void) { for (int g(void);;); } => automatic variables
static int x; void f(int x) { { extern int x; } } => a local variable hides
int f(void) __attribute__((weakref("g"))); => must be 'static'
int f(void) __attribute__((symver("f@V"))); => an external definition
struct __attribute__((scalar_storage_order("big-endian"))) { int a; } x; int *p = &x.a; => big-endian
"#;

/// Each line is a unit, `=>`, and the flag of its only warning.
const WARNINGS: &str = r#"
int f(void) { return g(); } => implicit-function-declaration
f(void) { return 0; } => implicit-int
int *p = 5; => int-conversion
long x; int *p = &x; => incompatible-pointer-types
const int x; int *p = &x; => discarded-qualifiers
unsigned x; int *p = &x; => pointer-sign
int f(int *a, long *b) { return a == b; } => compare-distinct-pointer-types
int a[1] = {1, 2}; => excess-initializers
int f(int a) { return a / 0; } => div-by-zero
int f(int a) { return a << 32; } => shift-count-overflow
int f(int a) { if (a) return 1; } => return-type
int f(void) { return; } => return-mismatch
void f(int a) { if (a = 1) return; } => parentheses
void f(void) { int a; } => unused-variable
static void f(void) {} => unused-function
void f(void) { a:; } => unused-label
int x __attribute__((shiny)); => attributes
int; => missing-declarations
int f(a, b); => implicit-int
inline int x; => ignored-specifiers
static int x; inline int f(void) { return x; } => static-in-inline
void f(struct s *); => visibility
void f(int *p) { _Atomic int *q = p; *q = 0; } => incompatible-pointer-types
int f(int *p, int n) { return n += p; } => int-conversion
char c = 300; => overflow
float x = 1e99f; => overflow
int c = 'ab'; => multichar
char *s = "\q"; => unknown-escape-sequence
int f(int *p) { return (int)p; } => pointer-to-int-cast
int *f(int n) { return (int *)n; } => int-to-pointer-cast
void *f(void) { int a[2]; return a; } => return-local-addr
__attribute__((deprecated)) int x; int *p = &x; => deprecated-declarations
[[nodiscard]] int g(void); void f(void) { g(); } => unused-result
int f(char *s) { return s == "a"; } => address
int f(int a) { return a & 1 == 0; } => parentheses
int f(int a) { return a && a || a; } => parentheses
void f(int a) { a == 1; } => unused-value
void f(void) { int a; a = 1; } => unused-but-set-variable
int f(int n) { int sum; while (n--) sum += n; return sum; } => uninitialized
enum e { A, B }; void f(enum e e) { switch (e) { case A:; } } => switch
void f(long n) { __builtin_printf("%5.2s %d", "", n); } => format
void f(void) { __builtin_printf("%*d", 1); } => format
void f(void) { __builtin_printf("%%", 1); } => format-extra-args
__attribute__((format(scanf, 2, 3))) void g(int, char *, ...); void f(double *x) { g(0, "%*d%f", x); } => format
"#;

fn rows(table: &str) -> impl Iterator<Item = (&str, &str)> {
    table.trim().lines().map(|line| line.split_once(" => ").unwrap())
}

#[test]
fn errors_name_their_cause_and_have_a_position() {
    for (text, expected) in rows(ERRORS) {
        let error = diagnose(text).into_iter().find(|it| it.severity == Severity::Error);
        let error = error.unwrap_or_else(|| panic!("accepted: {text}"));
        assert!(error.message.contains(expected) && error.location.is_some(), "{text}\n{error}");
    }
}

#[test]
fn warnings_have_their_flags() {
    for (text, flag) in rows(WARNINGS) {
        let flags: Vec<_> = diagnose(text).iter().map(|it| it.flag).collect();
        assert_eq!(flags, [Some(flag)], "{text}");
    }
}

#[test]
fn idioms_are_not_warned_of() {
    let text = r#"enum e { A = -1, B, C };
        static int count;
        inline int counted(void) { return count; }
        extern int counted(void);
        long f(enum e e, char *s, volatile int *device) {
            long *only_measured, same = same, scanned;
            unsigned char all = -1, high = 200;
            switch (e) { case A: case B ... C:; }
            __builtin_sscanf(s, "%[^]%]%*s%ld", s, &scanned);
            __builtin_printf("%-*.*s %hhu %zu %Lf %p %m %2$d", 1, 2, s, all, sizeof e, 1.L, s, 3);
            *device, (void)same;
            *device;
            return sizeof *only_measured + ({ high + 1; }) + ((e & 1) == 0 || (e && s)) + (long)(char *)4;
        }"#;
    assert_eq!(diagnose(text), []);
}

#[test]
fn control_that_cannot_reach_the_end_is_not_warned_of() {
    let text = "_Noreturn void stop(void);
        int f(int a) { if (a) return 1; else stop(); }
        int g(int a) { while (1) switch (a) { default: return 1; } }
        int h(int a) { a ? stop() : stop(); (void)stop(); }";
    assert_eq!(diagnose(text), []);
}

#[test]
fn each_mistake_is_reported_once_and_reading_goes_on() {
    let text = "struct s { int a; bad b; int c; };
int f(struct s *p) {
    if (p->nothing) { return 1; } else { return 2; }
    for (int i = missing; i < 2; i++) p->c += missing;
    int a[] = { 1, +, 3 };
    return a[0] + p->c;
}
int g(void) { return f(1, 2); }";
    let errors = diagnose(text).into_iter().filter(|it| it.severity == Severity::Error);
    let places: Vec<_> =
        errors.map(|it| it.location.map(|at| (at.line, at.column)).unwrap()).collect();
    assert_eq!(places, [(1, 19), (3, 10), (4, 18), (5, 21), (8, 22)]);
}
