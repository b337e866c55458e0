//! Calls, returns and unnamed arguments.

use super::machine::Machine;
use super::memory::{Kind, ObjectId};
use super::value::{Cause, Cell, Value};
use crate::entity::List;
use crate::interpret::FaultKind;
use crate::interpret::link::{Definition, Routine, Typed, libcall};
use crate::interpret::outcome::Stop;
use crate::ir::{
    AbiType, Aggregate, AggregateData, Declarations, Operand, Parameter, Signature, Type, VReg,
};

/// The type of an argument or result, in a form that compares across units.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Shape<'a> {
    Scalar(AbiType),
    Aggregate(&'a AggregateData),
}

impl<'a> Shape<'a> {
    fn of(declarations: &'a Declarations, ty: AbiType) -> Self {
        match ty {
            AbiType::Aggregate(id) => Shape::Aggregate(&declarations.aggregates[id]),
            _ => Shape::Scalar(ty),
        }
    }

    fn layout(self) -> (u64, u32) {
        match self {
            Shape::Scalar(ty) => (ty.operand_type().size().into(), ty.operand_type().size()),
            Shape::Aggregate(aggregate) => (aggregate.size.into(), aggregate.align),
        }
    }

    fn name(self) -> String {
        match self {
            Shape::Scalar(AbiType::Unsigned(ty)) => format!("u{}", ty.bits()),
            Shape::Scalar(ty) => ty.operand_type().name().into(),
            Shape::Aggregate(aggregate) => format!("an aggregate of {} bytes", aggregate.size),
        }
    }
}

/// Checks that a call passes and expects what the function called `name` takes and gives.
pub(super) fn check_signature<'a>(
    name: &str,
    call: Typed<'a>,
    callee: Typed<'a>,
) -> Result<(), Stop> {
    let named = |(declarations, signature): Typed<'a>| {
        let count = signature.named.map_or(signature.params.len(), |named| named as usize);
        signature.params[..count].iter().map(|&ty| Shape::of(declarations, ty))
    };
    let result = |(declarations, signature): Typed<'a>| {
        signature.result.map(|ty| Shape::of(declarations, ty))
    };
    // A call without a prototype is variadic with every argument named, which suits either kind.
    let same_kind = match callee.1.named {
        Some(_) => call.1.named.is_some(),
        None => named(call).len() == call.1.params.len(),
    };
    if same_kind && named(call).eq(named(callee)) && result(call) == result(callee) {
        return Ok(());
    }
    let spell = |typed: Typed<'a>| {
        let ellipsis = typed.1.named.map(|_| "...".to_string());
        let params: Vec<_> = named(typed).map(Shape::name).chain(ellipsis).collect();
        format!("{} ({})", result(typed).map_or("void".into(), Shape::name), params.join(", "))
    };
    let reason = format!("'{name}' is {} but is called as {}", spell(callee), spell(call));
    Err(FaultKind::BadCall.because(reason))
}

impl<'a> Machine<'a> {
    pub(super) fn call_from_host(&mut self, routine: &'a Routine) -> Result<(), Stop> {
        let signature = &routine.declarations.signatures[routine.function.signature];
        if !signature.params.is_empty() {
            self.in_transit = self.main_arguments()?.into();
        }
        self.enter(routine, (routine.declarations, signature), None)
    }

    pub(super) fn call(
        &mut self,
        signature: Signature,
        dst: Option<VReg>,
        callee: Operand<VReg>,
        args: List,
    ) -> Result<(), Stop> {
        let caller = self.frame.routine;
        let typed = (caller.declarations, &caller.declarations.signatures[signature]);
        self.gather(caller.function.body.pools.args[args.range()].iter().copied())?;
        if let Some(asm) = &typed.1.asm {
            return self.empty_asm(asm, typed.1.returns_aggregate(), dst);
        }
        let callee = self.operand(callee)?.start_of_object("the target of a call")?;
        match callee.and_then(|id| self.memory.live(id)).map(|object| object.kind) {
            Some(Kind::Static(Definition::Routine(index))) => {
                let routine = &self.program.routines[index];
                let (declarations, own) = (routine.declarations, routine.function.signature);
                if (routine.unit, own) != (caller.unit, signature) {
                    let callee = (declarations, &declarations.signatures[own]);
                    check_signature(routine.name(), typed, callee)?;
                }
                self.enter(routine, typed, dst)
            }
            Some(Kind::Static(Definition::Host(call))) => self.call_host(call, typed, dst),
            Some(Kind::Static(Definition::Libcall(index))) => {
                let result = self.libcall(libcall(index, typed)?)?;
                dst.inspect(|&dst| self.set(dst, result));
                Ok(())
            }
            _ => Err(FaultKind::BadCall.because("the target of a call is not a function")),
        }
    }

    /// Starts `routine` with the arguments that are in transit.
    fn enter(
        &mut self,
        routine: &'a Routine,
        (declarations, signature): Typed<'a>,
        result: Option<VReg>,
    ) -> Result<(), Stop> {
        let first = usize::from(signature.returns_aggregate());
        let arguments =
            || signature.params.iter().map(|&ty| Shape::of(declarations, ty)).zip(first..);
        // A bad pointer is the caller's fault, so it is found while the caller still runs.
        for (shape, index) in arguments() {
            if let Shape::Aggregate(&AggregateData { size: size @ 1.., .. }) = shape {
                self.memory.read(self.in_transit[index], size.into())?;
            }
        }
        let result_size =
            signature.result.filter(|_| first == 1).map(|ty| declarations.layout(ty).0);
        if let Some(size @ 1..) = result_size {
            self.memory.write(self.in_transit[0], size.into())?;
        }
        self.push_frame(routine)?;
        self.frame.result = result;
        let mut parameters = routine.function.body.params.iter();
        for (shape, index) in arguments() {
            let argument = self.in_transit[index];
            match parameters.next() {
                Some(&Parameter::Reg(register)) => self.set(register, argument),
                Some(&Parameter::Slot(slot)) => {
                    let home = self.operand(Operand::Slot(slot, 0))?;
                    self.pass(home, argument, shape)?;
                }
                None => self.add_unnamed(argument, shape)?,
            }
        }
        if let Some(size) = result_size {
            // The callee may build its result in place, so the old contents are gone from here on.
            let destination = self.in_transit[0];
            self.memory.fill(destination, Cell::unknown(Cause::MissingReturn), size.into())?;
            self.frame.destination = Some(destination);
        }
        Ok(())
    }

    /// Writes a value as a calling convention carries it, which may drop an aggregate's padding.
    fn pass(&mut self, to: Value, value: Value, shape: Shape) -> Result<(), Stop> {
        let size = shape.layout().0;
        let Shape::Aggregate(aggregate) = shape else {
            value.to_cells(self.memory.write(to, size)?);
            return Ok(());
        };
        self.copy(to, value, Value::known(size))?;
        if (1..=Aggregate::MAX_DESCRIBED_SIZE).contains(&aggregate.size) {
            let fields = aggregate.fields.iter();
            let covered =
                fields.fold(0, |set, field| set | ((1_u128 << field.size()) - 1) << field.offset);
            for (index, cell) in self.memory.write(to, size)?.iter_mut().enumerate() {
                if covered >> index & 1 == 0 {
                    *cell = Cell::unknown(Cause::Uninitialized);
                }
            }
        }
        Ok(())
    }

    pub(super) fn return_with(&mut self, operand: Option<Operand<VReg>>) -> Result<(), Stop> {
        let (routine, result) = (self.frame.routine, self.frame.result);
        let ty = routine.declarations.signatures[routine.function.signature].result;
        let value = match operand {
            Some(operand) => self.operand(operand)?,
            None => {
                Value::unknown(ty.map_or(Type::I32, AbiType::operand_type), Cause::MissingReturn)
            }
        };
        if let (Some(_), Some(ty), Some(destination)) = (operand, ty, self.frame.destination) {
            self.pass(destination, value, Shape::of(routine.declarations, ty))?;
        }
        self.returned = value;
        self.pop_frame();
        result.inspect(|&register| self.set(register, value));
        Ok(())
    }

    fn add_unnamed(&mut self, argument: Value, shape: Shape<'a>) -> Result<(), Stop> {
        let (size, align) = shape.layout();
        self.take_stack(size.max(8))?;
        let object = self.create(Kind::Argument, size, align)?;
        self.stack.unnamed.push((shape, object));
        self.pass(Value::pointer(object, align), argument, shape)
    }

    pub(super) fn va_start(&mut self, list: Operand<VReg>) -> Result<(), Stop> {
        let kind = Kind::List { first: self.frame.first.unnamed, end: self.stack.unnamed.len() };
        let object = self.frame.list.map_or_else(|| self.create(kind, 0, 1), Ok)?;
        self.frame.list = Some(object);
        let list = self.operand(list)?;
        self.set_list(list, Value::pointer(object, 1))
    }

    /// What a real `va_list` holds is the target's business, so no byte of this one is known.
    fn set_list(&mut self, list: Value, position: Value) -> Result<(), Stop> {
        let cells = self.memory.write(list, u64::from(self.settings.target.va_list_size()))?;
        cells.fill(Cell::unknown(Cause::Address));
        position.to_cells(&mut cells[..Type::Ptr.size() as usize]);
        Ok(())
    }

    pub(super) fn va_arg(&mut self, ty: AbiType, list: Operand<VReg>) -> Result<Value, Stop> {
        let list = self.operand(list)?;
        let cells = self.memory.read(list, u64::from(self.settings.target.va_list_size()))?;
        if cells.iter().any(|cell| cell.cause() == Cause::Uninitialized) {
            return Err(Cause::Uninitialized.decides("a vaarg"));
        }
        let position = Value::from_cells(Type::Ptr, &cells[..Type::Ptr.size() as usize]);
        let (given, source) = self.unnamed_at(position)?;
        let wanted = Shape::of(self.frame.routine.declarations, ty);
        // Every target passes these alike, and `0L` often ends a list of pointers.
        let is_word =
            |shape| matches!(shape, Shape::Scalar(AbiType::Scalar(Type::I64 | Type::Ptr)));
        if given != wanted && !(is_word(given) && is_word(wanted)) {
            let reason = format!("vaarg takes {} where {} was passed", wanted.name(), given.name());
            return Err(FaultKind::BadCall.because(reason));
        }
        self.set_list(list, position.at(position.bits + 1))?;
        let (size, align) = wanted.layout();
        let copy = self.create(Kind::Argument, size, align)?;
        self.replace_fetched(copy);
        self.memory.copy(Value::pointer(copy, align), Value::pointer(source, align), size)?;
        Ok(Value::pointer(copy, align))
    }

    fn unnamed_at(&self, position: Value) -> Result<(Shape<'a>, ObjectId), Stop> {
        let (kind, reason) = match position
            .object()
            .map(|id| self.memory.live(id).map(|it| it.kind))
        {
            Some(Some(Kind::List { first, end })) => {
                match self.stack.unnamed[first..end].get(position.bits as usize) {
                    Some(&argument) => return Ok(argument),
                    None => (FaultKind::BadCall, "vaarg goes past the last argument"),
                }
            }
            Some(None) => (FaultKind::Dangling, "vaarg uses the list of a call that has returned"),
            _ => (FaultKind::BadCall, "vaarg uses a list that vastart did not make"),
        };
        Err(kind.because(reason))
    }

    /// Ends the object that the running `vaarg` gave last time.
    fn replace_fetched(&mut self, copy: ObjectId) {
        let place = (self.frame.block, self.frame.rest.len());
        match self.stack.fetched[self.frame.first.fetched..].iter_mut().find(|it| it.0 == place) {
            Some((_, earlier)) => self.memory.destroy(std::mem::replace(earlier, copy)),
            None => self.stack.fetched.push((place, copy)),
        }
    }
}
