//! Random IR text that is valid, stops and is defined.
//!
//! The text is written in one pass, callees first, and then [`alter`]ed. In that pass, these invariants
//! replace an evaluator:
//!
//! - A value is offered as an operand only inside the construct that defined it, so it is set.
//! - Every byte of a [`Region`](memory::Region) is initialized, and none holds an address.
//! - A float may be a NaN, but is replaced by a number before its bits can be seen.
//! - Loops count with registers that nothing else writes, and calls are charged to a budget.
//! - A value that nothing has read goes into the register `%sum`, which reaches the output.

mod algebra;
mod aliases;
mod alter;
mod arithmetic;
mod arrays;
mod asm;
mod atomic;
mod bounds;
mod branch;
mod call;
mod effects;
mod function;
mod helpers;
mod idiom;
mod linkage;
mod loops;
mod margins;
mod memory;
mod objects;
mod sequences;
mod statement;
#[cfg(test)]
mod tests;
mod unit;
mod value;
mod vector;
mod widths;
mod writer;

use super::{Choices, Feature as _, Generator, Program, Settings, SourceFile};
use writer::Writer;

pub(super) const GENERATOR: Generator =
    Generator { name: "ir", features: Feature::NAMES, is_cheap: true, build: generate };

super::features! {
    /// `docs/generators.md` describes each.
    enum Feature {
        NarrowIntegers = "narrow-integers",
        Float = "float",
        NonFinite = "non-finite",
        Division = "division",
        BitOperations = "bit-operations",
        Select = "select",
        Idioms = "idioms",
        ConstantExpressions = "constant-expressions",
        RepeatedExpressions = "repeated-expressions",
        RegisterPressure = "register-pressure",
        Phis = "phis",
        Loops = "loops",
        IrreducibleLoops = "irreducible-loops",
        Switch = "switch",
        Break = "break",
        EarlyReturns = "early-returns",
        Guards = "guards",
        DeadCode = "dead-code",
        Memory = "memory",
        Pointers = "pointers",
        Volatile = "volatile",
        Atomics = "atomics",
        Vectors = "vectors",
        VectorExtensions = "vector-extensions",
        Asm = "asm",
        Linkage = "linkage",
        MemoryFunctions = "memory-functions",
        Slots = "slots",
        OverAligned = "over-aligned",
        Alloca = "alloca",
        Heap = "heap",
        Calls = "calls",
        SquareRoots = "square-roots",
        FunctionPointers = "function-pointers",
        ManyArguments = "many-arguments",
        StructArguments = "struct-arguments",
        Varargs = "varargs",
        Recursion = "recursion",
        LargeFunction = "large-function",
        LargeFrame = "large-frame",
        NearMisses = "near-misses",
    }
}

fn generate(choices: &mut Choices<'_>, settings: &Settings) -> Program {
    let mut writer = Writer::new(choices, settings);
    writer.unit(settings);
    Program {
        generator: GENERATOR.name,
        features: writer.used.names(),
        files: vec![SourceFile { name: "program.pir".to_owned(), text: writer.text() }],
        expected: Vec::new(),
    }
}
