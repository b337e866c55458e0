//! Compatible and composite types (C17 6.2.7).

use super::{Function, Length, Prototype, Type, TypeKind, Types};

impl Types {
    /// Whether two types are compatible, qualifiers included.
    pub(crate) fn compatible(&self, left: Type, right: Type) -> bool {
        if left == right {
            return true;
        }
        if left.qualifiers() != right.qualifiers() {
            return false;
        }
        match (self.kind(left), self.kind(right)) {
            (TypeKind::Pointer(left), TypeKind::Pointer(right)) => self.compatible(left, right),
            (TypeKind::Array(left, left_length), TypeKind::Array(right, right_length)) => {
                let lengths_differ = matches!(
                    (left_length, right_length),
                    (Length::Known(left), Length::Known(right)) if left != right
                );
                !lengths_differ && self.compatible(left, right)
            }
            (TypeKind::Function(left), TypeKind::Function(right)) => {
                self.compatible(left.result, right.result) && self.parameters_agree(left, right)
            }
            (TypeKind::Enum(_), TypeKind::Integer(_))
            | (TypeKind::Integer(_), TypeKind::Enum(_)) => {
                self.as_integer(left) == self.as_integer(right)
            }
            (left, right) => left == right,
        }
    }

    /// Whether two types are compatible once their outermost qualifiers are removed.
    pub(crate) fn compatible_unqualified(&self, left: Type, right: Type) -> bool {
        self.compatible(left.unqualified(), right.unqualified())
    }

    fn parameters_agree(&self, left: Function, right: Function) -> bool {
        let callable_without_prototype = |function: Function| {
            let unchanged = |&ty: &Type| self.compatible(ty, self.promoted_argument(ty));
            function.prototype != Prototype::Variadic
                && self.parameters(function).iter().all(unchanged)
        };
        match (left.prototype, right.prototype) {
            (Prototype::Absent, _) => callable_without_prototype(right),
            (_, Prototype::Absent) => callable_without_prototype(left),
            _ => {
                let (ours, theirs) = (self.parameters(left), self.parameters(right));
                left.prototype == right.prototype
                    && ours.len() == theirs.len()
                    && ours.iter().zip(theirs).all(|(&ours, &theirs)| self.compatible(ours, theirs))
            }
        }
    }

    /// The type that has all that two compatible types say.
    pub(crate) fn composite(&mut self, left: Type, right: Type) -> Type {
        if left == right {
            return left;
        }
        let qualifiers = left.qualifiers();
        match (self.kind(left), self.kind(right)) {
            (TypeKind::Pointer(left), TypeKind::Pointer(right)) => {
                let target = self.composite(left, right);
                self.pointer_to(target).qualified(qualifiers)
            }
            (TypeKind::Array(left, left_length), TypeKind::Array(right, right_length)) => {
                let element = self.composite(left, right);
                let length = match (left_length, right_length) {
                    (Length::Unknown, _) | (_, Length::Known(_)) => right_length,
                    _ => left_length,
                };
                self.array_of(element, length).qualified(qualifiers)
            }
            (TypeKind::Function(left), TypeKind::Function(right)) => {
                self.composite_function(left, right)
            }
            _ => left,
        }
    }

    fn composite_function(&mut self, left: Function, right: Function) -> Type {
        let result = self.composite(left.result, right.result);
        let base = if left.prototype == Prototype::Absent { right } else { left };
        let mut parameters = self.parameters(base).to_vec();
        for (index, parameter) in parameters.iter_mut().enumerate() {
            if let Some(&other) = self.parameters(right).get(index) {
                *parameter = self.composite(*parameter, other);
            }
        }
        self.function_returning(result, parameters, base.prototype)
    }
}
