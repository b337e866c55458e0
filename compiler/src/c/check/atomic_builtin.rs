//! gcc's `__atomic` and `__sync` functions.

use super::atomic::{Change, Object};
use super::{Checker, Purpose};
use crate::c::ast::{Arithmetic, Comparison, ExpressionId, Logical};
use crate::c::token::Position;
use crate::c::types::{Integer, POINTER_SIZE, Type};
use crate::c::unit::Checked;
use crate::ir::MemoryOrder;

#[derive(Clone, Copy, Debug)]
enum Action {
    Load,
    Store,
    Exchange,
    CompareExchange,
    Fetch {
        change: Change,
        yields_old_value: bool,
    },
    /// As [`Action::Fetch`] of the old value, but a pointer moves by elements, as C says.
    Step(Arithmetic),
    TestAndSet,
    Clear,
    /// The expected value is given as such, and the result is the old value or the success.
    CompareAndSwap {
        yields_old_value: bool,
    },
    ThreadFence,
    SignalFence,
    IsLockFree,
}

/// One of these functions.
#[derive(Clone, Copy, Debug)]
pub(crate) struct AtomicBuiltin {
    action: Action,
    /// Whether values are passed and given back through pointers.
    by_reference: bool,
    /// For a `__sync` function, the order that it has instead of an argument.
    order: Option<MemoryOrder>,
    /// The type of the object, if the name says it.
    ty: Option<Integer>,
}

impl AtomicBuiltin {
    pub(crate) fn named(name: &str) -> Option<Self> {
        let (family, name) = name.strip_prefix("__")?.split_once('_')?;
        if !matches!(family, "atomic" | "sync" | "c11") {
            return None;
        }
        let sized = name.rsplit_once('_').and_then(|(stem, size)| {
            Some((stem, Some(Integer::of_size(size.parse().ok()?, false)?)))
        });
        let (name, ty) = sized.unwrap_or((name, None));
        let (action, order) = match (family, name) {
            ("c11", "atomic_fetch_add") => (Action::Step(Arithmetic::Add), None),
            ("c11", "atomic_fetch_sub") => (Action::Step(Arithmetic::Subtract), None),
            ("sync", "lock_test_and_set") => (Action::Exchange, Some(MemoryOrder::Acquire)),
            ("sync", "lock_release") => (Action::Clear, Some(MemoryOrder::Release)),
            ("sync", _) => (sync_action(name)?, Some(MemoryOrder::Sequential)),
            ("atomic", _) => (atomic_action(name)?, None),
            _ => return None,
        };
        let is_generic = matches!(name, "load" | "store" | "exchange" | "compare_exchange");
        let is_flag = matches!(name, "test_and_set" | "clear");
        let ty = ty.or(is_flag.then_some(Integer::UnsignedChar));
        Some(Self { action, by_reference: is_generic && ty.is_none(), order, ty })
    }

    /// How many arguments it has before its memory orders, and how many of those.
    fn arity(self) -> (usize, usize) {
        let orders = usize::from(self.order.is_none());
        match self.action {
            Action::ThreadFence | Action::SignalFence => (0, orders),
            Action::IsLockFree => (2, 0),
            Action::Load => (1 + usize::from(self.by_reference), orders),
            Action::Exchange => (2 + usize::from(self.by_reference), orders),
            Action::TestAndSet | Action::Clear => (1, orders),
            Action::Store | Action::Fetch { .. } | Action::Step(_) => (2, orders),
            Action::CompareAndSwap { .. } => (3, 0),
            Action::CompareExchange => (4, 2),
        }
    }
}

fn atomic_action(name: &str) -> Option<Action> {
    Some(match name {
        "load" | "load_n" => Action::Load,
        "store" | "store_n" => Action::Store,
        "exchange" | "exchange_n" => Action::Exchange,
        "compare_exchange" | "compare_exchange_n" => Action::CompareExchange,
        "test_and_set" => Action::TestAndSet,
        "clear" => Action::Clear,
        "thread_fence" => Action::ThreadFence,
        "signal_fence" => Action::SignalFence,
        "always_lock_free" | "is_lock_free" => Action::IsLockFree,
        _ => return fetch_action(name, "fetch_", "_fetch"),
    })
}

fn sync_action(name: &str) -> Option<Action> {
    Some(match name {
        "bool_compare_and_swap" => Action::CompareAndSwap { yields_old_value: false },
        "val_compare_and_swap" => Action::CompareAndSwap { yields_old_value: true },
        "synchronize" => Action::ThreadFence,
        _ => return fetch_action(name, "fetch_and_", "_and_fetch"),
    })
}

fn fetch_action(name: &str, old_prefix: &str, new_suffix: &str) -> Option<Action> {
    let change = match name.strip_prefix(old_prefix).or(name.strip_suffix(new_suffix))? {
        "add" => Change::By(Arithmetic::Add),
        "sub" => Change::By(Arithmetic::Subtract),
        "and" => Change::By(Arithmetic::And),
        "or" => Change::By(Arithmetic::Or),
        "xor" => Change::By(Arithmetic::Xor),
        "nand" => Change::Nand,
        _ => return None,
    };
    Some(Action::Fetch { change, yields_old_value: name.starts_with(old_prefix) })
}

impl Checker<'_> {
    pub(crate) fn atomic_builtin(
        &mut self,
        builtin: AtomicBuiltin,
        arguments: &[ExpressionId],
        at: Position,
    ) -> Checked<ExpressionId> {
        let (count, orders) = builtin.arity();
        // A `__sync` function may end with a list of variables, which means nothing.
        if builtin.order.is_none() || arguments.len() < count {
            self.require_count(arguments, count + orders, at)?;
        }
        let (mut order, mut effects) = (builtin.order.unwrap_or(MemoryOrder::Relaxed), Vec::new());
        for (index, &argument) in arguments.iter().enumerate().skip(count).take(orders) {
            let value = self.convert_for(Purpose::Argument(index + 1), argument, Type::INT)?;
            order = order.join(self.memory_order(value, builtin.action));
            effects.push(value);
        }
        let result = match builtin.action {
            Action::ThreadFence => self.fence(order, at),
            Action::SignalFence => self.fence(MemoryOrder::Relaxed, at),
            Action::IsLockFree => self.is_lock_free(arguments[0], at)?,
            _ => self.atomic_access(builtin, &arguments[..count], order, at)?,
        };
        Ok(effects.into_iter().rfold(result, |result, effect| self.sequence(effect, result)))
    }

    /// An order that is not known yet, or makes no sense for `action`, is taken as the strongest.
    fn memory_order(&mut self, value: ExpressionId, action: Action) -> MemoryOrder {
        let reads = !matches!(action, Action::Store | Action::Clear);
        let writes = !matches!(action, Action::Load);
        // The higher bits are hints for x86's lock elision.
        match self.unit.evaluator(&self.body).integer(value).map(|number| number & 0xffff) {
            Some(0) => MemoryOrder::Relaxed,
            Some(1 | 2) if reads => MemoryOrder::Acquire,
            Some(3) if writes => MemoryOrder::Release,
            Some(4) if reads && writes => MemoryOrder::AcquireRelease,
            _ => MemoryOrder::Sequential,
        }
    }

    /// Whether `size` is a power of two no larger than a pointer.
    fn is_lock_free(&mut self, size: ExpressionId, at: Position) -> Checked<ExpressionId> {
        let size = self.convert_for(Purpose::Argument(1), size, Type::SIZE)?;
        let mut code = self.expand(at);
        let (size, one, widest) = (code.keep(size), code.int(1), code.int(POINTER_SIZE as i32));
        let below = code.compute(size, Arithmetic::Subtract, one)?;
        let is_small = code.compare(below, Comparison::Less, widest)?;
        let other_bits = code.compute(size, Arithmetic::And, below)?;
        let is_power = code.compare(other_bits, Comparison::Less, one)?;
        let both = code.join(is_small, Logical::And, is_power)?;
        let result = code.check.convert(both, Type::BOOL);
        Ok(code.after_prelude(result))
    }

    fn atomic_access(
        &mut self,
        builtin: AtomicBuiltin,
        arguments: &[ExpressionId],
        order: MemoryOrder,
        at: Position,
    ) -> Checked<ExpressionId> {
        let pointer = self.value(arguments[0])?;
        let (given, types) = (self.ty(pointer), self.types());
        let ty = types.pointee(given).map(|ty| builtin.ty.map_or(ty, Type::integer));
        let suits = |&ty: &Type| match builtin.action {
            Action::Fetch { .. } | Action::Step(_) | Action::Clear => {
                types.is_integer(ty) && !types.is_bool(ty)
                    || types.is_pointer(ty)
                    || matches!(builtin.action, Action::Clear) && types.is_bool(ty)
            }
            _ => types.size(ty) > Some(0) && !types.is_array(ty),
        };
        let Some(ty) = ty.filter(suits) else {
            return self.unit.fail_on_type(at, "this atomic operation cannot apply to '{}'", given);
        };
        let is_barrier =
            builtin.order.is_some() && order.acquires() && types.model.sync_needs_fence;
        let mut object = self.atomic_object(pointer, ty, at);
        object.order = order;
        let mut result = object.perform(builtin, arguments)?;
        if is_barrier {
            result = object.code.keep(result);
            let fence = object.code.check.fence(MemoryOrder::Sequential, at);
            object.code.first(fence);
        }
        Ok(object.code.after_prelude(result))
    }
}

impl Object<'_, '_> {
    fn perform(
        &mut self,
        builtin: AtomicBuiltin,
        arguments: &[ExpressionId],
    ) -> Checked<ExpressionId> {
        let at = self.code.at;
        let value = |this: &mut Self, index: usize| match builtin.by_reference {
            true => this.referent(arguments, index).and_then(|place| this.code.check.value(place)),
            false => this.operand(arguments, index),
        };
        let result = match builtin.action {
            Action::Load => self.load()?,
            Action::Exchange => value(self, 1).and_then(|new| self.exchange(new))?,
            Action::Store => return value(self, 1).and_then(|new| self.store(new)),
            Action::CompareExchange => {
                let (expected, desired) = (self.referent(arguments, 1)?, value(self, 2)?);
                let is_weak = self.code.check.condition(arguments[3])?;
                self.code.first(is_weak);
                return self.compare_exchange(expected, desired);
            }
            Action::CompareAndSwap { yields_old_value } => {
                let (expected, desired) = (value(self, 1)?, value(self, 2)?);
                let found = self.variable(Some(expected));
                let success = self.compare_exchange(found, desired)?;
                if yields_old_value { self.code.check.comma(success, found)? } else { success }
            }
            Action::Fetch { change, yields_old_value } => {
                value(self, 1).and_then(|operand| self.fetch(change, operand, yields_old_value))?
            }
            Action::Step(operator) => {
                let is_pointer = self.code.check.types().is_pointer(self.ty);
                let ty = if is_pointer { Type::LONG } else { self.ty };
                let operand =
                    self.code.check.convert_for(Purpose::Argument(2), arguments[1], ty)?;
                self.update(operator, operand, true)?
            }
            Action::TestAndSet => {
                let set = self.code.check.integer(1, self.ty, at);
                let old = self.exchange(set)?;
                self.code.check.convert(old, Type::BOOL)
            }
            _ => {
                let clear = self.code.check.integer(0, self.ty, at);
                self.store(clear)?
            }
        };
        if !builtin.by_reference {
            return Ok(result);
        }
        let place = self.referent(arguments, arguments.len() - 1)?;
        let delivery = self.code.check.assign(place, result, at)?;
        Ok(self.code.check.convert(delivery, Type::VOID))
    }

    /// An argument as a value of the object's type. As in gcc, any scalar will do for another.
    fn operand(&mut self, arguments: &[ExpressionId], index: usize) -> Checked<ExpressionId> {
        let value = self.code.check.cast(self.ty, arguments[index], self.code.at)?;
        Ok(self.code.keep(value))
    }

    /// The place of the object's type that an argument points to.
    fn referent(&mut self, arguments: &[ExpressionId], index: usize) -> Checked<ExpressionId> {
        let (check, at) = (&mut *self.code.check, self.code.at);
        let pointer = check.value(arguments[index])?;
        let (given, types) = (check.ty(pointer), check.types());
        let fits = |ty| types.is_void(ty) || types.size(ty) == types.size(self.ty);
        if !types.pointee(given).is_some_and(fits) {
            let message = "expected a pointer to a value of the atomic object's size, not '{}'";
            return check.unit.fail_on_type(at, message, given);
        }
        let pointer = check.pointer_to(self.ty, pointer);
        let pointer = self.code.keep(pointer);
        self.code.check.dereference(pointer, at)
    }
}
