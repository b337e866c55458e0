//! Floating-point, pointer and record expressions.

use super::Builder;
use super::place::{Access, Lifetime, TEMPORARY};
use crate::generate::c::expression::{Binary, ExpressionId, Kind, Relation, Role, Unary};
use crate::generate::c::feature::Feature;
use crate::generate::c::program::{Name, Storage};
use crate::generate::c::types::{Integer, Type};

impl Builder<'_, '_> {
    /// An expression that can be assigned to a `ty`. Its pointers last for `lifetime`.
    pub(super) fn value(&mut self, ty: Type, lifetime: Lifetime) -> ExpressionId {
        if ty.is_arithmetic() {
            let is_real = ty.is_floating() != self.chance(Feature::Float, 4);
            return if is_real { self.real() } else { self.integer() };
        }
        if self.room > 0 {
            let made = self.within(self.room - 1, |this| this.computed(ty, lifetime));
            if let Some(id) = made {
                return id;
            }
        }
        if matches!(ty, Type::Pointer(_))
            && self.choices.percent(60)
            && let Some(address) = self.address(ty, lifetime)
        {
            return address;
        }
        match self.place(Access::Read(lifetime), &|_, other| other == ty) {
            Some(place) => place.node,
            None if ty.is_aggregate() => self.last_resort(ty, lifetime),
            None => self.static_value(ty),
        }
    }

    /// A record when every variable of its type is out of bounds.
    fn last_resort(&mut self, ty: Type, lifetime: Lifetime) -> ExpressionId {
        if self.chance(Feature::CompoundLiterals, 100) {
            return self.compound_literal(ty, lifetime);
        }
        let unwritten = self.global(ty);
        self.name(unwritten)
    }

    fn computed(&mut self, ty: Type, lifetime: Lifetime) -> Option<ExpressionId> {
        let pointee = self.unit.types.target(ty);
        let is_pointer = matches!(ty, Type::Pointer(_));
        if self.chance(Feature::Conditional, 12) {
            Some(self.selection(&|this| this.value(ty, lifetime)))
        } else if self.choices.percent(25) {
            self.call(&|_, result| result == ty, lifetime)
        } else if ty.is_aggregate() && self.chance(Feature::CompoundLiterals, 25) {
            Some(self.compound_literal(ty, lifetime))
        } else if is_pointer && self.chance(Feature::PointerArithmetic, 20) {
            let (base, count) = (self.value(ty, lifetime), self.index(3));
            Some(self.nodes.offset(
                self.choices.pick(&[Binary::Add, Binary::Subtract]),
                base,
                count,
            ))
        } else if is_pointer && self.chance(Feature::PointerCasts, 15) {
            self.aliasing_pointer(ty, lifetime)
        } else if is_pointer && lifetime == TEMPORARY && self.chance(Feature::CompoundLiterals, 12)
        {
            let array = self.unit.types.array_of(pointee, 2);
            let literal = self.compound_literal(array, lifetime);
            Some(self.decay(literal))
        } else {
            None
        }
    }

    fn compound_literal(&mut self, ty: Type, lifetime: Lifetime) -> ExpressionId {
        let initializer = self.braced(ty, Some(lifetime));
        let id = self.add_variable(Name::Anonymous, ty, Storage::Automatic, initializer);
        self.nodes.add(Kind::Literal(id), ty)
    }

    fn address(&mut self, ty: Type, lifetime: Lifetime) -> Option<ExpressionId> {
        let pointee = self.unit.types.target(ty);
        let place = self.place(Access::Address(lifetime), &|_, other| other == pointee)?;
        match self.nodes[place.node].kind {
            Kind::Dereference(pointer) if self.choices.percent(85) => Some(pointer),
            _ => Some(self.address_of(place.node)),
        }
    }

    /// A pointer to an object of another type, as far as C17 6.5p7 allows.
    fn aliasing_pointer(&mut self, ty: Type, lifetime: Lifetime) -> Option<ExpressionId> {
        let Type::Integer(pointee) = self.unit.types.target(ty) else { return None };
        let twin = Type::Integer(pointee.with_sign(!pointee.is_signed()));
        let place =
            self.place(Access::Address(lifetime), &|types, other| match pointee.width() {
                1 => false,
                8 => types.is_plain_data(other),
                _ => other == twin,
            })?;
        let address = self.address_of(place.node);
        Some(self.nodes.cast(address, ty))
    }

    /// A member of a call's result, a conditional or a compound literal.
    pub(super) fn member_of_value(&mut self) -> Option<ExpressionId> {
        let ty = self.sometimes(100, |palette| &palette.records)?;
        let record = self.computed(ty, TEMPORARY)?;
        let member = self.integer_inside(record)?;
        Some(self.value_of(member))
    }

    /// A comparison or difference of pointers. None depends on where objects are.
    pub(super) fn pointer_query(&mut self) -> Option<ExpressionId> {
        let ty = self.sometimes(100, |palette| &palette.pointers)?;
        let [left, right] = [(); 2].map(|()| self.value(ty, self.depth));
        Some(match self.choices.percent(40) {
            true => self.nodes.add(Kind::Distance(left, right), Type::LONG),
            false => self.nodes.compare(self.choices.pick(&Relation::ALL), left, right),
        })
    }

    /// An expression of a floating type.
    pub(super) fn real(&mut self) -> ExpressionId {
        let made = self.operator(&[
            (3, None, |_| None),
            (10, None, |this| Some(this.real_binary())),
            (3, None, |this| Some(this.real_from_integer())),
            (1, None, |this| {
                let (operand, ty) = (this.real(), this.floating_type());
                Some(this.nodes.cast(operand, ty))
            }),
            (1, None, |this| {
                let operand = this.real();
                Some(this.nodes.unary(Unary::Negate, operand))
            }),
            (1, Some(Feature::Conditional), |this| Some(this.selection(&Self::real))),
            (2, None, |this| this.call(&|_, ty| ty.is_floating(), TEMPORARY)),
        ]);
        made.or_else(|| self.choices.percent(80).then(|| self.read(&|_, ty| ty.is_floating()))?)
            .unwrap_or_else(|| self.within(0, Self::real_from_integer))
    }

    fn real_from_integer(&mut self) -> ExpressionId {
        let mut operand = self.integer();
        // Small numbers leave room for exact sums and products.
        if self.choices.percent(55) {
            operand = match self.chance(Feature::NarrowIntegers, 50) {
                true => self.nodes.cast(operand, Type::Integer(Integer::SignedChar)),
                false => self.nodes.with_int(Binary::And, operand, 0xff),
            };
        }
        let ty = self.floating_type();
        self.nodes.cast(operand, ty)
    }

    fn real_operand(&mut self) -> ExpressionId {
        let ty = self.floating_type();
        if self.choices.percent(40) { self.floating_constant(ty) } else { self.real() }
    }

    fn real_binary(&mut self) -> ExpressionId {
        let left = self.real();
        let divides = self.chance(Feature::Division, 15);
        let right = if divides && self.choices.percent(50) {
            self.nodes.floating(self.choices.pick(&[2.0, 4.0, -8.0, 0.5]), self.nodes[left].ty)
        } else {
            self.real_operand()
        };
        let operator = self.choices.pick(&[Binary::Add, Binary::Subtract, Binary::Multiply]);
        self.nodes.binary(if divides { Binary::Divide } else { operator }, left, right)
    }

    pub(super) fn real_comparison(&mut self) -> ExpressionId {
        let (mut left, right) = (self.real(), self.real_operand());
        if self.allows(Feature::Division) && self.chance(Feature::NonFinite, 35) {
            self.used.insert(Feature::Division);
            // An infinity, or from 0 / 0 a NaN, for which `!(a < b)` is not `a >= b`.
            let zero = self.nodes.floating(0.0, self.nodes[left].ty.common(self.nodes[right].ty));
            if self.choices.percent(65) {
                left = self.nodes.binary(Binary::Multiply, left, zero);
            }
            left = self.nodes.binary(Binary::Divide, left, zero);
            self.nodes.with_role(left, Role::OnlyCompared);
        }
        let (left, right) = if self.choices.percent(50) { (left, right) } else { (right, left) };
        self.nodes.compare(self.choices.pick(&Relation::ALL), left, right)
    }
}
