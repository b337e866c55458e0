//! Random lvalues.
//!
//! A place is planned first, as a path of types from a variable, so that its effects can be
//! checked before any expression is made.

use super::Builder;
use super::effects::{self, Effects, Locations};
use super::scope::{Binding, Usage};
use crate::generate::c::expression::{Binary, ExpressionId, Kind};
use crate::generate::c::feature::Feature;
use crate::generate::c::types::{Integer, Type, Types};

/// How long an object lasts, as the nesting of its block: the smaller, the longer. A pointer is
/// only ever stored in a variable that its object outlasts.
pub(super) type Lifetime = u32;
pub(super) const FOREVER: Lifetime = 0;
/// What the pointers among a function's arguments point to.
pub(super) const CALLER: Lifetime = 1;
/// Until the end of the full expression.
pub(super) const TEMPORARY: Lifetime = Lifetime::MAX;

/// What will be done with a place.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Access {
    /// Any pointers in the value must last this long.
    Read(Lifetime),
    Store,
    Modify,
    /// Its address will be kept for this long.
    Address(Lifetime),
    /// Its bytes will be read and written through a pointer that is not kept.
    Bytes,
}

/// Which types will do.
pub(super) type Wanted<'a> = &'a dyn Fn(&Types, Type) -> bool;

#[derive(Clone, Copy)]
pub(super) struct Place {
    pub(super) node: ExpressionId,
    pub(super) ty: Type,
    pub(super) location: Locations,
    /// How long a pointer stored here must last.
    pub(super) contents: Lifetime,
}

/// For each step from a variable, the index of the member. It is 0 for an array or pointer.
type Path = Vec<u32>;

struct Plan {
    path: Path,
    ty: Type,
    is_indirect: bool,
    /// Inside a union a pointer would break the aliasing rules, inside a packed struct alignment.
    is_addressable: bool,
}

fn leads_to(types: &Types, ty: Type, wanted: Wanted<'_>) -> bool {
    wanted(types, ty)
        || match ty {
            Type::Record(index) => {
                types.record(index).fields.iter().any(|field| leads_to(types, field.ty, wanted))
            }
            Type::Pointer(inner) | Type::Array(inner, _) => {
                leads_to(types, types.get(inner), wanted)
            }
            _ => false,
        }
}

impl Builder<'_, '_> {
    /// An lvalue of a wanted type. Its reads are performed; a write is up to the caller.
    pub(super) fn place(&mut self, access: Access, wanted: Wanted<'_>) -> Option<Place> {
        let count = self.scope.len();
        let span = if self.choices.percent(50) { count.min(6) } else { count };
        let start = self.choices.below(span);
        // Operands that are all one variable give dull results, so a first round passes it over.
        let stale = if self.choices.percent(75) { self.sequence.mentioned() } else { 0 };
        (0..2 * count).find_map(|step| {
            let binding = self.scope[count - 1 - (start + step) % count];
            let is_due = (binding.location & stale == 0) == (step < count);
            is_due.then(|| self.place_in(binding, access, wanted))?
        })
    }

    pub(super) fn place_in(
        &mut self,
        binding: Binding,
        access: Access,
        wanted: Wanted<'_>,
    ) -> Option<Place> {
        let plan = self.plan(binding.ty, access, wanted)?;
        let location = if plan.is_indirect { effects::EXPOSED } else { binding.location };
        let is_writable = plan.is_indirect || binding.is_writable();
        let is_own_target = plan.path.is_empty()
            && !plan.ty.is_arithmetic()
            && location & self.sequence.pending != 0;
        let is_valid = match access {
            // Assigning a variable to itself tests little.
            Access::Read(_) if is_own_target && self.choices.percent(85) => false,
            Access::Read(lifetime) => {
                binding.contents <= lifetime || !self.unit.types.has_pointer(plan.ty)
            }
            Access::Store | Access::Modify => is_writable,
            Access::Address(_) | Access::Bytes if !plan.is_addressable => false,
            Access::Address(lifetime) if plan.is_indirect => binding.contents <= lifetime,
            Access::Address(lifetime) => {
                binding.usage == Usage::Exposed && binding.lifetime <= lifetime
            }
            Access::Bytes => is_writable && location != effects::VOLATILE,
        };
        let reads = Effects::reading(match access {
            _ if plan.is_indirect && plan.path.len() > 1 => binding.location | location,
            Access::Store | Access::Address(_) if plan.is_indirect => binding.location,
            Access::Store | Access::Address(_) => 0,
            _ => binding.location | location,
        });
        let mut all = reads;
        if !matches!(access, Access::Read(_) | Access::Address(_)) {
            all.writes |= location;
        }
        if !is_valid || !self.permits(all) {
            return None;
        }
        self.perform(reads);
        let outer = self.sequence.pending;
        self.sequence.pending |= all.writes;
        let root = self.name(binding.id);
        let node = self.follow(root, &plan.path);
        self.sequence.pending = outer;
        let contents = if plan.is_indirect { FOREVER } else { binding.contents };
        Some(Place { node, ty: plan.ty, location, contents })
    }

    /// An integer inside the record that `base` yields.
    pub(super) fn integer_inside(&mut self, base: ExpressionId) -> Option<ExpressionId> {
        let wanted = |_: &Types, ty: Type| ty.integer().is_some();
        let plan = self.plan(self.nodes[base].ty, Access::Read(TEMPORARY), &wanted)?;
        (!plan.is_indirect).then(|| self.follow(base, &plan.path))
    }

    fn plan(&mut self, ty: Type, access: Access, wanted: Wanted<'_>) -> Option<Plan> {
        let types = &self.unit.types;
        if !leads_to(types, ty, wanted) {
            return None;
        }
        let mut plan = Plan { path: Vec::new(), ty, is_indirect: false, is_addressable: true };
        while !wanted(types, plan.ty) {
            let Type::Record(index) = plan.ty else {
                plan.is_indirect |= matches!(plan.ty, Type::Pointer(_));
                plan.is_addressable |= matches!(plan.ty, Type::Pointer(_));
                plan.path.push(0);
                plan.ty = types.target(plan.ty);
                continue;
            };
            let record = types.record(index);
            let (count, start) = (record.fields.len(), self.choices.below(record.fields.len()));
            let field = (start..start + count).map(|field| field % count).find(|&field| {
                let member = record.fields[field].ty;
                // The bytes of an integer could be any floating-point value, a NaN included.
                let is_unreadable = record.is_union && member.is_floating();
                (access == Access::Store || !is_unreadable) && leads_to(types, member, wanted)
            })?;
            plan.is_addressable &= !record.is_union && record.pack.is_none();
            plan.path.push(field as u32);
            plan.ty = record.fields[field].ty;
        }
        Some(plan)
    }

    fn follow(&mut self, root: ExpressionId, path: &[u32]) -> ExpressionId {
        path.iter().fold(root, |base, &field| self.descend(base, field))
    }

    fn descend(&mut self, base: ExpressionId, field: u32) -> ExpressionId {
        let ty = self.nodes[base].ty;
        match ty {
            Type::Record(_) => self.member(base, field),
            Type::Array(_, length) => {
                let index = self.index(length);
                self.element(base, index)
            }
            _ if self.chance(Feature::PointerArithmetic, 30) => {
                let index = self.index(3);
                self.element(base, index)
            }
            _ => self.dereference(base),
        }
    }

    pub(super) fn member(&mut self, record: ExpressionId, field: u32) -> ExpressionId {
        let ty = self.unit.types.part(self.nodes[record].ty, field).1;
        self.nodes.add(Kind::Member(record, field), ty)
    }

    /// `base[index]`, for an array or a pointer.
    pub(super) fn element(&mut self, base: ExpressionId, index: ExpressionId) -> ExpressionId {
        let ty = self.nodes[base].ty;
        let pointer = if let Type::Array(..) = ty { self.decay(base) } else { base };
        self.nodes.add(Kind::Element(pointer, index), self.unit.types.target(ty))
    }

    pub(super) fn dereference(&mut self, pointer: ExpressionId) -> ExpressionId {
        self.nodes.add(Kind::Dereference(pointer), self.unit.types.target(self.nodes[pointer].ty))
    }

    pub(super) fn decay(&mut self, array: ExpressionId) -> ExpressionId {
        let element = self.unit.types.target(self.nodes[array].ty);
        self.nodes.add(Kind::Decay(array), self.unit.types.pointer_to(element))
    }

    pub(super) fn address_of(&mut self, place: ExpressionId) -> ExpressionId {
        let ty = self.unit.types.pointer_to(self.nodes[place].ty);
        self.nodes.add(Kind::AddressOf(place), ty)
    }

    /// An index that is likely to be below `length`. The evaluator repairs the others.
    pub(super) fn index(&mut self, length: u32) -> ExpressionId {
        let counter = self.scope.iter().rev().find_map(|binding| match binding.usage {
            Usage::Counter { limit } if limit <= length + 1 => Some(binding.id),
            _ => None,
        });
        if let Some(counter) = counter.filter(|_| self.choices.percent(55)) {
            let counter = self.name(counter);
            if self.choices.percent(75) {
                return counter;
            }
            if self.choices.percent(50) {
                let scaled =
                    self.nodes.with_int(Binary::Multiply, counter, self.choices.pick(&[2, 3]));
                return self.nodes.with_int(Binary::Add, scaled, 1);
            }
            let last = self.nodes.int(i64::from(length) - 1);
            return self.nodes.binary(Binary::Subtract, last, counter);
        }
        if length < 2 || self.room == 0 || self.choices.percent(40) {
            return self.int_between(0, length - 1);
        }
        let value = self.within(u32::from(self.room > 2), Self::integer);
        if self.chance(Feature::Division, 30) {
            let unsigned = self.nodes.coerce(value, Type::Integer(Integer::Unsigned));
            self.nodes.with_int(Binary::Remainder, unsigned, length.into())
        } else {
            self.nodes.with_int(Binary::And, value, (1 << length.ilog2()) - 1)
        }
    }

    /// The value of `place`, in a form whose type all compilers agree on.
    pub(super) fn value_of(&mut self, place: ExpressionId) -> ExpressionId {
        match self.nodes[place].ty.is_long_bit_field() {
            true => self.nodes.without_bit_field(place),
            false => place,
        }
    }

    /// The value of a random place.
    pub(super) fn read(&mut self, wanted: Wanted<'_>) -> Option<ExpressionId> {
        let place = self.place(Access::Read(TEMPORARY), wanted)?;
        Some(self.value_of(place.node))
    }
}
