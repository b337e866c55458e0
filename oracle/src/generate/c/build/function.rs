//! Function definitions.

use super::Builder;
use super::call::{Callee, Convention, DEEPEST_RECURSION, MOST_GROUPS};
use super::effects::Effects;
use super::place::{CALLER, TEMPORARY};
use super::scope::Usage;
use crate::generate::c::expression::{Binary, ExpressionId, Kind, Relation};
use crate::generate::c::feature::Feature;
use crate::generate::c::program::{
    Action, Block, Function, FunctionId, Initializer, Item, Label, Name, VariableId,
};
use crate::generate::c::types::{Integer, Signature, Type};

/// Once a call of a function runs this many statements, it gets no more loops or dear calls.
const DEAREST_FUNCTION: u32 = 450;

/// How a function's scopes may be left. Compilers refuse a function that has both kinds.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Exits {
    ComputedGoto,
    /// With a cleanup to run or a variable-length array to free.
    WithWork,
}

/// The function being made, and the place in it.
pub(super) struct Context {
    pub(super) result: Type,
    pub(super) frame_size: u32,
    /// It writes only its own variables, so that it can be called in the middle of expressions.
    pub(super) is_pure: bool,
    /// What a pure function collects values in, in place of the checksum.
    pub(super) total: Option<VariableId>,
    /// How many more statements to make.
    pub(super) budget: u32,
    /// About how many statements a call runs.
    pub(super) cost: u32,
    /// How often the current statement may run in one call.
    pub(super) repeats: u32,
    /// Whether the current statement is outside all branches.
    pub(super) is_certain: bool,
    pub(super) may_break: bool,
    pub(super) may_continue: bool,
    pub(super) may_return: bool,
    /// The labels that lie ahead in enclosing blocks.
    pub(super) exits: Vec<Label>,
    pub(super) exits_by: Option<Exits>,
    /// The position of its first variable among the unit's.
    pub(super) first_variable: usize,
}

impl Context {
    pub(super) fn new(result: Type) -> Context {
        Context {
            result,
            frame_size: 0,
            is_pure: false,
            total: None,
            budget: 0,
            cost: 0,
            repeats: 1,
            is_certain: true,
            may_break: false,
            may_continue: false,
            may_return: false,
            exits: Vec::new(),
            exits_by: None,
            first_variable: 0,
        }
    }

    pub(super) fn is_overspent(&self) -> bool {
        // A long function may go on for longer, so that its end is not all straight-line code.
        self.cost > DEAREST_FUNCTION + 4 * self.budget
    }
}

/// What kind of function to make.
pub(super) struct Outline {
    pub(super) signature: u16,
    pub(super) convention: Convention,
    pub(super) is_pure: bool,
    /// With none, a pure function is a single `return`.
    pub(super) statements: u32,
    pub(super) has_large_frame: bool,
}

impl Builder<'_, '_> {
    /// Accounts for the time of `statements` at the current place.
    pub(super) fn charge(&mut self, statements: u32) {
        self.context.cost += statements * self.context.repeats;
    }

    /// A function with a random signature and `statements` statements.
    pub(super) fn outline(
        &mut self,
        convention: Convention,
        is_pure: bool,
        statements: u32,
    ) -> Outline {
        let is_long = statements > 0 && self.chance(Feature::ManyArguments, 12);
        let count = if is_long { self.between(7, 18) } else { self.between(1, 4) };
        let floating = if is_long { self.choices.pick(&[0, 40, 90]) } else { 0 };
        let parameter = |_| match self.chance(Feature::Float, floating) {
            true => self.floating_type(),
            false => self.passed_type(),
        };
        let mut parameters: Vec<Type> = (0..count).map(parameter).collect();
        match convention {
            Convention::Plain => {}
            Convention::Recursive => parameters.insert(0, Type::INT),
            Convention::Variadic(_) => parameters.push(Type::INT),
        }
        let result = match self.passed_type() {
            _ if is_pure && statements > 0 => self.integer_type(),
            _ if !is_pure && self.choices.percent(20) => Type::Void,
            Type::FunctionPointer(_) => Type::INT,
            other => other,
        };
        let is_variadic = matches!(convention, Convention::Variadic(_));
        let signature =
            self.unit.types.add_signature(Signature { result, parameters, is_variadic });
        Outline { signature, convention, is_pure, statements, has_large_frame: false }
    }

    pub(super) fn variadic_convention(&mut self) -> Convention {
        let ty = |_| match self.sometimes(30, |palette| &palette.records) {
            Some(record) if self.chance(Feature::StructArguments, 100) => record,
            _ => match self.passed_type() {
                Type::Float => Type::Double,
                // C17 7.16.1.1p2: `va_arg` needs a type name to which it can append `*`.
                other if self.unit.types.declare(other, "").contains('(') => Type::INT,
                other => other.promoted(),
            },
        };
        let count = [1, 2, 3].map(ty);
        Convention::Variadic(count[..self.choices.between(1, 3)].to_vec())
    }

    pub(super) fn function(&mut self, outline: &Outline) {
        let signature = self.unit.types.signature(outline.signature).clone();
        let (is_pure, first_variable) = (outline.is_pure, self.unit.variables.len());
        self.context = Context { is_pure, first_variable, ..Context::new(signature.result) };
        (self.touched, self.depth) = (Effects::default(), CALLER);
        let mut callee = Callee {
            id: FunctionId(self.unit.functions.len() as u32),
            signature: outline.signature,
            convention: outline.convention.clone(),
            effects: Effects::default(),
            cost: 0,
            is_reached: false,
        };
        let parameter = |&ty| self.automatic('a', ty, Initializer::Zero);
        let parameters: Vec<VariableId> = signature.parameters.iter().map(parameter).collect();
        let body = self.unobserved(|this| this.function_body(outline, &callee, &parameters));
        let specifiers = if outline.statements < 4 && self.chance(Feature::Inline, 50) {
            "static inline "
        } else {
            self.choices.pick(&["static ", "static ", ""])
        };
        self.define(
            Name::Numbered('f', callee.id.0),
            specifiers,
            outline.signature,
            parameters,
            body,
        );
        (callee.effects, callee.cost) = (self.touched.shared(), self.context.cost + 1);
        self.callees.push(callee);
        self.context = Context::new(Type::Void);
    }

    pub(super) fn define(
        &mut self,
        name: Name,
        specifiers: &'static str,
        signature: u16,
        parameters: Vec<VariableId>,
        body: Block,
    ) {
        let frame_size = self.context.frame_size;
        let is_old_style = self.suits_old_style(signature) && self.chance(Feature::OldStyle, 15);
        self.unit.items.push(Item::Function(FunctionId(self.unit.functions.len() as u32)));
        self.unit.functions.push(Function {
            name,
            specifiers,
            signature,
            is_old_style,
            parameters,
            body,
            frame_size,
        });
    }

    /// Whether passing the arguments as their promoted types changes neither them nor a pointer's type.
    fn suits_old_style(&self, signature: u16) -> bool {
        let signature = self.unit.types.signature(signature);
        let is_kept = |&ty: &Type| match ty {
            Type::Float | Type::Integer(Integer::Bool) | Type::Enum(_) => false,
            _ => ty == ty.promoted() || !self.allows(Feature::FunctionPointers),
        };
        let parameters = &signature.parameters;
        !signature.is_variadic && !parameters.is_empty() && parameters.iter().all(is_kept)
    }

    fn function_body(&mut self, outline: &Outline, callee: &Callee, parameters: &[VariableId]) {
        let first = self.scope.len();
        let control = match outline.convention {
            Convention::Plain => None,
            Convention::Recursive => parameters.first().copied(),
            Convention::Variadic(_) => parameters.last().copied(),
        };
        for &parameter in parameters {
            match control {
                Some(control) if control == parameter => self.bind(parameter, Usage::ReadOnly),
                _ => self.bind_freely(parameter),
            }
        }
        self.scope[first..].iter_mut().for_each(|binding| binding.contents = CALLER);
        if outline.is_pure && outline.statements > 0 {
            let zero = self.nodes.int(0);
            self.context.total = Some(self.declare('t', Type::SIZE, zero));
        }
        if outline.has_large_frame {
            self.large_frame();
        }
        match (&outline.convention, control) {
            (Convention::Variadic(group), Some(count)) => self.unnamed_parameters(group, count),
            (Convention::Recursive, Some(depth)) => {
                return self.recursion(outline, callee, depth, first);
            }
            _ => {}
        }
        self.fill(outline.statements);
        if outline.statements > 0 {
            self.observe_variables(first);
        } else {
            // The parameters are read again beside the result, which therefore must not write them.
            self.scope[first..].iter_mut().for_each(|binding| binding.usage = Usage::ReadOnly);
        }
        if let Some(mut value) = self.returned_value() {
            if outline.statements == 0 && self.nodes[value].ty.is_arithmetic() {
                value = self.plus_parameters(value, parameters);
            }
            self.emit(Action::Return(Some(value)));
        }
    }

    /// Makes the arguments of a function that is one `return` count.
    fn plus_parameters(
        &mut self,
        mut value: ExpressionId,
        parameters: &[VariableId],
    ) -> ExpressionId {
        for &parameter in parameters {
            if self.unit.variable(parameter).ty.is_arithmetic() {
                let (name, operator) =
                    (self.name(parameter), self.choices.pick(&[Binary::Add, Binary::Subtract]));
                value = self.nodes.binary(operator, value, name);
            }
        }
        value
    }

    fn fill(&mut self, statements: u32) {
        self.context.budget = statements;
        for _ in 0..self.between(0, statements.min(9) / 3) {
            let ty = self.object_type(25);
            self.local(ty);
        }
        while self.context.budget > 0 {
            // An early return near the start would cut off most of the function.
            self.context.may_return = self.context.budget < 8;
            if statements > 60 && self.choices.percent(70) {
                self.sealed(|this| this.statements(8));
            } else {
                self.statement();
            }
        }
    }

    fn unnamed_parameters(&mut self, group: &[Type], count: VariableId) {
        self.emit(Action::StartArguments(count));
        let bound = self.name(count);
        self.count_up(MOST_GROUPS, bound, |this, _| {
            for &ty in group {
                let next = this.nodes.add(Kind::NextArgument, ty);
                let id = this.declare('v', ty, next);
                this.bind(id, Usage::Writable);
            }
            this.arithmetic_assignment();
        });
        self.emit(Action::EndArguments);
    }

    /// A base case, then one or two calls with a smaller `depth`, the last perhaps a tail call.
    fn recursion(&mut self, outline: &Outline, callee: &Callee, depth: VariableId, first: usize) {
        let sites = self.choices.pick(&[1, 1, 2]);
        self.context.repeats =
            if sites == 1 { DEEPEST_RECURSION } else { (1 << DEEPEST_RECURSION) - 1 };
        let name = self.name(depth);
        let is_base = self.nodes.compare_int(Relation::LessOrEqual, name, 0);
        let value = self.returned_value();
        self.emit_if(is_base, vec![Action::Return(value).into()]);
        for site in 1..=sites {
            self.fill(outline.statements.div_ceil(sites));
            let is_tail = site == sites && self.choices.percent(40);
            if is_tail {
                self.observe_variables(first);
            }
            // The call is the whole expression, so its unknown effects are ordered with all others.
            self.begin();
            let name = self.name(depth);
            let less = self.nodes.with_int(Binary::Subtract, name, 1);
            let target =
                self.nodes.add(Kind::Function(callee.id), Type::FunctionPointer(callee.signature));
            let is_void = self.context.result == Type::Void;
            let lifetime = if is_void { TEMPORARY } else { CALLER };
            let call = self.with_arguments(target, callee, Some(less), lifetime);
            if is_tail {
                return self.emit(if is_void {
                    Action::Evaluate(call)
                } else {
                    Action::Return(Some(call))
                });
            }
            self.keep_result(call);
        }
        self.observe_variables(first);
        let value = self.returned_value();
        self.block.extend(value.map(|value| Action::Return(Some(value)).into()));
    }
}
