//! Functions, each with the values of its one call.

use super::types::{Leaf, Type};
use super::{Builder, Feature};

/// An argument, a result, or a variable that one file writes for the other.
pub(super) struct Passed {
    /// The variable that holds it, on both sides.
    pub(super) name: String,
    pub(super) ty: Type,
    pub(super) leaves: Vec<Leaf>,
}

pub(super) struct Function {
    pub(super) name: String,
    pub(super) result: Option<Passed>,
    pub(super) arguments: Vec<Passed>,
    /// If it is variadic, how many of the arguments are named.
    pub(super) named: Option<usize>,
    /// Whether it is called through a pointer.
    pub(super) indirect: bool,
    /// The arguments of another call, in its own file, which never runs.
    pub(super) decoys: Option<Vec<Passed>>,
    /// Variables of its file: one that it only reads, and one that it only writes.
    pub(super) shared: Option<[Passed; 2]>,
}

impl Builder<'_, '_> {
    pub(super) fn function(&mut self, index: usize) -> Function {
        let float_percent = self.choices.pick(&[35, 0, 35, 90]);
        let mut types = Vec::new();
        if self.uses(Feature::ManyArguments, 45) {
            // Leaves few registers of a class or none, so that what follows is split or spilled.
            for class in self.choices.pick::<&[u32]>(&[&[0], &[100], &[0, 100]]) {
                let count = self.choices.between(4, 9);
                types.extend((0..count).map(|_| Type::Scalar(self.scalar(*class))));
            }
        }
        let count = if self.choices.percent(4) { 0 } else { self.choices.between(1, 5) };
        types.extend((0..count).map(|_| self.passed_type(float_percent)));
        // Before version 18, clang misplaces an `__int128` that misses the registers of x86-64.
        for ty in types.iter_mut().skip(2) {
            *ty = self.wrapped_if_int128(*ty);
        }
        let variadic = !types.is_empty() && self.uses(Feature::Varargs, 30);
        let named = variadic.then(|| self.choices.between(1, types.len()));
        // `va_start` needs the last named parameter to have a promoted type too.
        for ty in types.iter_mut().skip(named.map_or(usize::MAX, |named| named - 1)) {
            if let Type::Scalar(scalar) = ty {
                *scalar = scalar.promoted();
            }
        }
        let arguments = self.arguments(&types);
        let result = (!self.choices.percent(10)).then(|| self.passed_type(float_percent));
        Function {
            name: format!("f{index}"),
            result: result.map(|ty| self.passed("result".to_owned(), ty)),
            arguments,
            named,
            indirect: self.uses(Feature::FunctionPointers, 20),
            decoys: self.uses(Feature::OwnCalls, 20).then(|| self.arguments(&types)),
            shared: self.uses(Feature::SharedData, 20).then(|| {
                ["given", "taken"].map(|role| {
                    let ty = Type::Scalar(self.scalar(float_percent));
                    self.passed(format!("{role}{index}"), ty)
                })
            }),
        }
    }

    fn arguments(&mut self, types: &[Type]) -> Vec<Passed> {
        (types.iter().enumerate()).map(|(at, &ty)| self.passed(format!("a{at}"), ty)).collect()
    }

    fn passed_type(&mut self, float_percent: u32) -> Type {
        match self.uses(Feature::Structs, 65) {
            true => self.record(),
            false => Type::Scalar(self.scalar(float_percent)),
        }
    }

    fn passed(&mut self, name: String, ty: Type) -> Passed {
        let mut leaves = Vec::new();
        self.fill(ty, name.clone(), &mut leaves);
        Passed { name, ty, leaves }
    }
}
