//! Signatures and calls.

use std::fmt;

use super::memory::Region;
use super::value::{F32, F64, I8, I16, I32, I64, Type, Value};
use super::{Feature, Writer};

/// The bytes that a pointer argument leads to.
pub(super) const POINTEE_SIZE: usize = 16;
/// A recursive function's first argument is below this, and counts down.
pub(super) const RECURSION_LIMIT: usize = 4;
/// No call is written that would let its function run more instructions than this.
const COST_LIMIT: usize = 2500;

#[derive(Clone, PartialEq)]
pub(super) struct Aggregate {
    name: String,
    pub(super) size: usize,
    /// Only these are defined once it has been passed.
    pub(super) fields: Vec<(usize, Type)>,
}

/// The type of an argument or result.
#[derive(Clone, PartialEq)]
pub(super) enum Passed {
    Scalar(Type),
    /// An `i8` or `i16` that is widened with zeros.
    Unsigned(Type),
    Aggregate(Aggregate),
}

impl Passed {
    pub(super) fn scalar(&self) -> Option<Type> {
        match self {
            Passed::Scalar(ty) | Passed::Unsigned(ty) => Some(*ty),
            Passed::Aggregate(_) => None,
        }
    }
}

impl fmt::Display for Passed {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Passed::Scalar(ty) => ty.fmt(formatter),
            Passed::Unsigned(ty) => write!(formatter, "u{}", ty.width()),
            Passed::Aggregate(aggregate) => formatter.write_str(&aggregate.name),
        }
    }
}

#[derive(Clone, PartialEq)]
pub(super) struct Signature {
    pub(super) result: Option<Passed>,
    pub(super) named: Vec<Passed>,
    /// What a variadic function reads with `vaarg`.
    pub(super) unnamed: Option<Vec<Passed>>,
    pub(super) recursive: bool,
}

impl Signature {
    pub(super) fn result_name(&self) -> String {
        self.result.as_ref().map_or("void".to_owned(), Passed::to_string)
    }

    /// The named parameters or arguments, each after its type.
    pub(super) fn typed(&self, values: &[Value]) -> Vec<String> {
        self.named.iter().zip(values).map(|(ty, value)| format!("{ty} {value}")).collect()
    }
}

#[derive(Clone)]
pub(super) struct Callee {
    pub(super) name: String,
    pub(super) signature: Signature,
    pub(super) cost: usize,
    pub(super) called: bool,
}

impl Writer<'_, '_> {
    pub(super) fn signature(&mut self) -> Signature {
        // Functions of one signature can stand behind one pointer.
        if !self.callees.is_empty() && self.uses(Feature::FunctionPointers, 25) {
            return self.one_of(|writer| &writer.callees).signature;
        }
        let many = self.uses(Feature::ManyArguments, 25);
        let count = if many { self.choices.between(7, 18) } else { self.choices.between(1, 4) };
        let float_percent = self.choices.pick(&[20, 0, 50, 85]);
        let mut named: Vec<Passed> =
            (0..count).map(|_| self.argument_type(float_percent)).collect();
        let unnamed = self.uses(Feature::Varargs, 20).then(|| {
            let count = self.choices.between(0, if many { 4 } else { 11 });
            (0..count).map(|_| promoted(self.argument_type(float_percent))).collect()
        });
        let recursive = self.uses(Feature::Recursion, 15);
        if recursive {
            named[0] = Passed::Scalar(I32);
        }
        let result = (!self.choices.percent(12)).then(|| self.passed_type(25));
        Signature { result, named, unnamed, recursive }
    }

    fn argument_type(&mut self, float_percent: u32) -> Passed {
        match self.uses(Feature::Pointers, 14) {
            true => Passed::Scalar(Type::Pointer),
            false => self.passed_type(float_percent),
        }
    }

    fn passed_type(&mut self, float_percent: u32) -> Passed {
        if self.uses(Feature::StructArguments, 18) {
            if self.aggregates.is_empty() || self.choices.percent(60) {
                self.declare_aggregate();
            }
            return Passed::Aggregate(self.one_of(|writer| &writer.aggregates));
        }
        if self.uses(Feature::Float, float_percent) {
            return Passed::Scalar(self.float_type());
        }
        match self.integer_type() {
            ty @ (I8 | I16) if self.choices.percent(50) => Passed::Unsigned(ty),
            ty => Passed::Scalar(ty),
        }
    }

    fn declare_aggregate(&mut self) {
        let common = self.choices.percent(30).then(|| self.number_type());
        let (is_union, packed) = (self.choices.percent(10), self.choices.percent(12));
        let (mut size, mut align, mut fields, mut entries) = (0usize, 1, Vec::new(), Vec::new());
        for _ in 0..self.choices.pick(&[2, 1, 2, 2, 3, 3, 4, 5, 9]) {
            let ty = common.unwrap_or_else(|| self.number_type());
            let field_align = if packed { 1 } else { ty.size() };
            let offset = if is_union { 0 } else { size.next_multiple_of(field_align) };
            (size, align) = (size.max(offset + ty.size()), align.max(field_align));
            if !ty.is_float() && self.choices.percent(8) {
                entries.push(format!("{offset}: {ty} bitfield 1"));
                fields.push((offset, I8));
            } else {
                entries.push(format!("{offset}: {ty}"));
                fields.push((offset, ty));
            }
        }
        if size > 8 && self.uses(Feature::OverAligned, 10) {
            align = 16;
        }
        let (name, size) = (self.name("#a"), size.next_multiple_of(align));
        let (kind, entries) = (if is_union { " union" } else { "" }, entries.join(", "));
        self.head.push(format!("aggregate {name} size {size} align {align}{kind} {{ {entries} }}"));
        self.aggregates.push(Aggregate { name, size, fields });
    }

    /// Calls one of the finished functions, if the budget allows.
    pub(super) fn call(&mut self) {
        let uncalled = self.callees.iter().position(|callee| !callee.called);
        let index = uncalled.unwrap_or_else(|| self.choices.below(self.callees.len()));
        if self.callees.get(index).is_some_and(|callee| self.can_afford(callee)) {
            self.call_function(index);
        }
    }

    fn can_afford(&self, callee: &Callee) -> bool {
        self.body.cost + callee.cost * self.body.repeats <= COST_LIMIT
    }

    pub(super) fn call_function(&mut self, index: usize) {
        self.callees[index].called = true;
        let Callee { name, signature, mut cost, .. } = self.callees[index].clone();
        let mut target = Type::Pointer.spelled(&name);
        if self.uses(Feature::FunctionPointers, 25) {
            let twin = self
                .callees
                .iter()
                .find(|other| other.signature == signature && other.name != name);
            let twin = twin.unwrap_or(&self.callees[index]);
            cost = cost.max(twin.cost);
            target = self.function_pointer([name, twin.name.clone()]);
        } else if self.choices.percent(20) {
            target = self.forwarder(&name, &signature).unwrap_or(target);
        }
        self.body.cost += cost * self.body.repeats;
        let depth = signature.recursive.then(|| self.index_below(I32, RECURSION_LIMIT));
        if let Some((result, ty)) = self.call_with(&target, &signature, depth).zip(signature.result)
        {
            self.receive(&ty, result);
        }
    }

    fn function_pointer(&mut self, names: [String; 2]) -> Value {
        if self.choices.percent(40) {
            let ([first, second], test) =
                (names.map(|name| Type::Pointer.spelled(name)), self.truth_value());
            return self.select(&test, &first, &second);
        }
        let (table, number) = (self.address_table(&names), self.operand(I64));
        let offset = self.immediate("and", &number, 8);
        let entry = self.binary("ptradd", &table, &offset);
        self.load_from(Type::Pointer, &entry, 0)
    }

    /// Writes a call, and gives its result, or the address of an aggregate one.
    pub(super) fn call_with(
        &mut self,
        target: &Value,
        signature: &Signature,
        mut first: Option<Value>,
    ) -> Option<Value> {
        let mut arguments = Vec::new();
        for ty in &signature.named {
            let value = first.take().unwrap_or_else(|| self.argument(ty));
            arguments.push(format!("{ty} {value}"));
        }
        if let Some(unnamed) = &signature.unnamed {
            arguments.push("...".to_owned());
            arguments.extend(unnamed.iter().map(|ty| format!("{ty} {}", self.argument(ty))));
        }
        let call = format!("call {} {target}({})", signature.result_name(), arguments.join(", "));
        match &signature.result {
            Some(Passed::Aggregate(aggregate)) => {
                let slot = self.slot(aggregate.size, 16);
                self.line(format!("{call} into {slot}"));
                Some(Type::Pointer.spelled(slot))
            }
            Some(Passed::Scalar(ty) | Passed::Unsigned(ty)) => Some(self.define(*ty, call)),
            None => {
                self.line(call);
                None
            }
        }
    }

    fn argument(&mut self, ty: &Passed) -> Value {
        match ty {
            Passed::Scalar(Type::Pointer) => {
                let region = self.region(POINTEE_SIZE, true);
                let offset = self.choices.pick(&[0, 0, 4, 8]).min(region.size - POINTEE_SIZE);
                self.displaced(&region.address, offset)
            }
            Passed::Scalar(ty) | Passed::Unsigned(ty) => self.operand_or_constant(*ty),
            Passed::Aggregate(aggregate) => self.region(aggregate.size, false).address,
        }
    }

    /// Offers what a parameter or result holds. An aggregate is given by its address.
    pub(super) fn receive(&mut self, ty: &Passed, value: Value) {
        match ty {
            Passed::Aggregate(aggregate) => {
                // Reading floats as integers shows all their bits at no further cost.
                for &(offset, ty) in &aggregate.fields {
                    let ty = if self.choices.percent(75) { Type::Integer(ty.width()) } else { ty };
                    let field = self.load_from(ty, &value, offset as i64);
                    self.offer(field);
                }
            }
            Passed::Scalar(Type::Pointer) => {
                self.body.regions.push(Region::writable(value, POINTEE_SIZE));
            }
            _ => self.offer(value),
        }
    }
}

/// What C passes through `...` in place of `ty`.
fn promoted(ty: Passed) -> Passed {
    match ty {
        Passed::Scalar(I8 | I16) | Passed::Unsigned(_) => Passed::Scalar(I32),
        Passed::Scalar(F32) => Passed::Scalar(F64),
        other => other,
    }
}
