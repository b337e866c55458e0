//! Brings an `asm` statement to the form of [`Asm`]: one alternative, numbers for names, and each
//! operand either in memory or a plain value. Outputs land in temporaries, and are then assigned.

use std::sync::Arc;

use super::Checker;
use crate::backend::asm::{Constraint, Place};
use crate::c::ast::{AsmStatement, ExpressionId, ExpressionKind, LocalId, Statement};
use crate::c::constant::Value;
use crate::c::lower::scalar_type;
use crate::c::names::Name;
use crate::c::token::Position;
use crate::c::types::{Integer, Type};
use crate::c::unit::Checked;
use crate::ir::{self, Asm, AsmOperand};

pub(crate) struct WrittenOperand {
    pub(crate) name: Option<Name>,
    pub(crate) constraint: String,
    pub(crate) expression: ExpressionId,
    pub(crate) position: Position,
}

pub(crate) struct WrittenAsm {
    pub(crate) template: String,
    /// Whether it has no colon, so that nothing in its template is special.
    pub(crate) is_basic: bool,
    pub(crate) outputs: Vec<WrittenOperand>,
    pub(crate) inputs: Vec<WrittenOperand>,
    pub(crate) clobbers: Vec<String>,
    pub(crate) position: Position,
}

/// What a statement has been turned into so far.
struct Draft<'s> {
    asm: Asm,
    inputs: Vec<ExpressionId>,
    results: Vec<LocalId>,
    /// The object of each output, in a form that can be evaluated again.
    places: Vec<ExpressionId>,
    before: &'s mut Vec<Statement>,
    after: Vec<Statement>,
}

impl Draft<'_> {
    fn add_input(&mut self, constraint: &str, ty: ir::Type, value: ExpressionId) {
        self.asm.operands.push(AsmOperand { constraint: constraint.into(), ty });
        self.inputs.push(value);
    }
}

/// What the constraint of an output starts with.
const MODES: [char; 2] = ['=', '+'];

impl Checker<'_> {
    /// Appends the statement to `code`. If it has labels, gives the local with the number of the one
    /// that was taken.
    pub(crate) fn asm(
        &mut self,
        mut written: WrittenAsm,
        labels: &[Name],
        code: &mut Vec<Statement>,
    ) -> Checked<Option<LocalId>> {
        let position = written.position;
        let count = 2 * written.outputs.len() + written.inputs.len() + labels.len();
        if count > Asm::MAX_OPERANDS {
            return self.unit.fail(position, "'asm' has too many operands");
        }
        self.number_operands(&mut written, labels)?;
        self.choose_alternative(&mut written);
        let WrittenAsm { template, outputs, inputs, clobbers, .. } = written;
        let (clobbers, labels) =
            (clobbers.into_iter().map(Into::into).collect(), labels.len() as u8);
        let asm = Asm { template: template.into(), operands: Vec::new(), clobbers, labels };
        let (results, places, after) = Default::default();
        let mut draft = Draft { asm, inputs: Vec::new(), results, places, before: code, after };
        outputs.iter().try_for_each(|output| self.asm_output(output, &mut draft))?;
        inputs.iter().try_for_each(|input| self.asm_input(input, &mut draft))?;
        for (number, output) in outputs.iter().enumerate() {
            if output.constraint.contains('+') {
                self.asm_old_value(number, output.position, &mut draft)?;
            }
        }
        let Draft { asm, inputs, mut results, after, .. } = draft;
        let taken = (labels > 0).then(|| self.temporary(Type::INT, position));
        results.extend(taken);
        code.push(Statement::Asm(self.body.asms.len() as u32));
        code.extend(after);
        self.body.asms.push(AsmStatement { description: Arc::new(asm), inputs, results, position });
        Ok(taken)
    }

    /// Replaces `[name]` in the template and in ties. Labels come after the inputs that `+` implies.
    fn number_operands(&mut self, written: &mut WrittenAsm, labels: &[Name]) -> Checked<()> {
        if written.is_basic {
            let escaped = |it| ["%{|}".contains(it).then_some('%'), Some(it)];
            written.template = written.template.chars().flat_map(escaped).flatten().collect();
            return Ok(());
        }
        let implied = written.outputs.iter().filter(|it| it.constraint.contains('+')).map(|_| None);
        let operands = written.outputs.iter().chain(&written.inputs).map(|it| it.name);
        let names: Vec<_> =
            operands.chain(implied).chain(labels.iter().copied().map(Some)).collect();
        let number = |wanted: &str| {
            names.iter().position(|name| name.is_some_and(|it| self.unit.text(it) == wanted))
        };
        let mut renamed = numbered(&mut written.template, number);
        for input in written.inputs.iter_mut().filter(|input| input.constraint.contains('[')) {
            let mut text = input.constraint.replace('[', "%[");
            renamed = renamed.and(numbered(&mut text, number));
            input.constraint = text.replace('%', "");
        }
        renamed.or_else(|name| {
            self.unit.fail(written.position, format!("'asm' has no operand called '{name}'"))
        })
    }

    /// Keeps the first of the alternatives, which commas separate, that all operands can meet.
    fn choose_alternative(&mut self, written: &mut WrittenAsm) {
        let mut operands: Vec<_> = written.outputs.iter_mut().chain(&mut written.inputs).collect();
        let count = operands.iter().map(|it| it.constraint.split(',').count()).max().unwrap_or(1);
        let part = |text: &str, index| text.split(',').nth(index).unwrap_or("").to_owned();
        let mut works = |&index: &usize| {
            operands.iter().all(|it| {
                let text = part(&it.constraint, index);
                let Ok(constraint) = Constraint::parse(self.unit.target, &text) else {
                    return false;
                };
                constraint.allows_memory
                    || tie_in(&text).is_some()
                    || self.needs_no_memory(it.expression, &constraint)
            })
        };
        let index = (0..count).find(&mut works).unwrap_or(0);
        for operand in &mut operands {
            let mode = operand.constraint.chars().find(|it| MODES.contains(it));
            let chosen = part(&operand.constraint, index).replace(MODES, "");
            operand.constraint = mode.into_iter().chain(chosen.chars()).collect();
        }
    }

    fn needs_no_memory(&mut self, operand: ExpressionId, constraint: &Constraint) -> bool {
        let constant = match self.unit.evaluator(&self.body).defined_value(operand) {
            Some(Value::Integer(value)) => Some(Place::Number(value as i64)),
            Some(Value::Address(..)) => Some(Place::Symbol("", 0)),
            _ => None,
        };
        let fits = match self.register_type(self.ty(operand)) {
            Some(ir::Type::F128) => constraint.allows_float_registers(),
            ty => ty.is_some_and(|ty| !ty.is_wide()) && constraint.allows_registers(),
        };
        fits || constant.is_some_and(|constant| constraint.accepts(constant))
    }

    fn goes_in_memory(&mut self, operand: ExpressionId, text: &str) -> bool {
        let constraint = Constraint::parse(self.unit.target, text);
        constraint.is_ok_and(|it| it.allows_memory && !self.needs_no_memory(operand, &it))
    }

    /// An array or function stands for its address, and a small aggregate for its bits.
    fn register_type(&self, ty: Type) -> Option<ir::Type> {
        let types = self.types();
        if types.is_array(ty) || types.is_function(ty) {
            return Some(ir::Type::Ptr);
        }
        match (scalar_type(types, ty), types.size(ty)?) {
            (Some(ir::Type::I128), _) | (None, 16) => Some(ir::Type::F128),
            (None, size @ (1 | 2 | 4 | 8)) => Some(ir::Type::widest_within(size as u32)),
            (scalar, _) => scalar,
        }
    }

    /// The constraint for `operand` in a register, which a `register` variable's `asm` label decides.
    fn register_constraint(&self, operand: ExpressionId, text: &str) -> String {
        let named = self.body.named_registers.iter().rfind(
            |(local, _)| matches!(self.kind(operand), ExpressionKind::Local(it) if it == *local),
        );
        match named {
            Some((_, name)) => format!("{}{{{name}}}", if text.contains('&') { "&" } else { "" }),
            None => text.replace(MODES, ""),
        }
    }

    fn asm_output(&mut self, output: &WrittenOperand, draft: &mut Draft) -> Checked<()> {
        let WrittenOperand { ref constraint, expression, position: at, .. } = *output;
        if !constraint.starts_with(MODES) {
            return self.unit.fail(at, "the constraint of an output must start with '=' or '+'");
        } else if !self.is_lvalue(expression) {
            return self.unit.fail(at, "an output of 'asm' must be an lvalue");
        }
        let place = self.repeatable(expression, draft.before);
        draft.places.push(place);
        if self.goes_in_memory(place, constraint) {
            let address = self.memory_operand(place, at)?;
            draft.add_input(AsmOperand::MEMORY, ir::Type::Ptr, address);
            return Ok(());
        }
        let ty = self.ty(place).unqualified();
        let Some(carried) = self.register_type(ty) else { return self.too_large_for_asm(ty, at) };
        let constraint = format!("={}", self.register_constraint(expression, constraint)).into();
        draft.asm.operands.push(AsmOperand { constraint, ty: carried });
        let landing = self.temporary(ty, at);
        let value = self.load_local(landing, at);
        draft.results.push(landing);
        draft.after.push(Statement::Evaluate(self.assign(place, value, at)?));
        Ok(())
    }

    fn asm_input(&mut self, input: &WrittenOperand, draft: &mut Draft) -> Checked<()> {
        let WrittenOperand { ref constraint, expression, position: at, .. } = *input;
        if constraint.starts_with(MODES) {
            return self.unit.fail(at, "the constraint of an input cannot have '=' or '+'");
        } else if let Some(output) = tie_in(constraint) {
            return self.asm_tied(output, expression, at, draft);
        } else if self.goes_in_memory(expression, constraint) {
            let address = self.memory_operand(expression, at)?;
            draft.add_input(AsmOperand::MEMORY, ir::Type::Ptr, address);
            return Ok(());
        }
        let (ty, value) = self.register_operand(expression, at)?;
        draft.add_input(&self.register_constraint(expression, constraint), ty, value);
        Ok(())
    }

    fn asm_tied(
        &mut self,
        output: usize,
        mut input: ExpressionId,
        at: Position,
        draft: &mut Draft,
    ) -> Checked<()> {
        let Some(&place) = draft.places.get(output) else {
            return self.unit.fail(at, format!("'asm' has no output {output} to tie an input to"));
        };
        if !draft.asm.operands[output].is_output() {
            draft.before.push(Statement::Evaluate(self.assign(place, input, at)?));
            let address = self.address_of_place(place, at);
            draft.add_input(AsmOperand::MEMORY, ir::Type::Ptr, address);
            return Ok(());
        }
        input = self.value(input)?;
        let (types, from, to) = (self.types(), self.ty(input), self.ty(place).unqualified());
        let is_number = |ty| types.is_integer(ty) || types.is_pointer(ty);
        // The size shows in the name of a register, so only an empty template cannot tell.
        let may_convert = draft.asm.is_empty() || types.size(from) == types.size(to);
        if is_number(from) && is_number(to) && may_convert {
            input = self.convert(input, to);
        }
        let (ty, value) = self.register_operand(input, at)?;
        draft.add_input(&output.to_string(), ty, value);
        Ok(())
    }

    /// The input that `+` implies. For memory it only takes up a number.
    fn asm_old_value(&mut self, output: usize, at: Position, draft: &mut Draft) -> Checked<()> {
        if draft.asm.operands[output].is_output() {
            return self.asm_tied(output, draft.places[output], at, draft);
        }
        draft.add_input("X", ir::Type::I32, self.integer(0, Type::INT, at));
        Ok(())
    }

    /// The value, or the address of a wide one.
    fn register_operand(
        &mut self,
        operand: ExpressionId,
        at: Position,
    ) -> Checked<(ir::Type, ExpressionId)> {
        let value = self.value(operand)?;
        let (value, ty) = (self.folded(value), self.ty(value));
        let Some(carried) = self.register_type(ty) else { return self.too_large_for_asm(ty, at) };
        if scalar_type(self.types(), ty) == Some(carried) && !carried.is_wide() {
            return Ok((carried, value));
        }
        let address = self.address_of_copy(value, at);
        let bits = Integer::of_size(carried.size().into(), false).filter(|_| !carried.is_wide());
        let Some(bits) = bits.map(Type::integer) else { return Ok((carried, address)) };
        let place = self.add(ExpressionKind::Dereference(address), bits, at);
        Ok((carried, self.add(ExpressionKind::Load(place), bits, at)))
    }

    fn memory_operand(&mut self, operand: ExpressionId, at: Position) -> Checked<ExpressionId> {
        if matches!(self.kind(operand), ExpressionKind::BitField { .. }) {
            return self.unit.fail(at, "a bit-field cannot be a memory operand of 'asm'");
        } else if self.ty(operand).is_in_segment() {
            return self.unit.fail(at, "a memory operand of 'asm' in a segment is not supported");
        } else if self.is_lvalue(operand) {
            return Ok(self.address_of_place(operand, at));
        }
        let value = self.value(operand)?;
        self.require_object_type(self.ty(value), at)?;
        Ok(self.address_of_copy(value, at))
    }

    fn address_of_copy(&mut self, value: ExpressionId, at: Position) -> ExpressionId {
        let copy = self.temporary(self.ty(value), at);
        let (store, place) = (self.store_local(copy, value), self.local(copy, at));
        let address = self.address_of_place(place, at);
        self.sequence(store, address)
    }

    /// The same object as `place`, once the side effects of finding it have been added to `code`.
    fn repeatable(&mut self, place: ExpressionId, code: &mut Vec<Statement>) -> ExpressionId {
        let mut kind = self.kind(place);
        match &mut kind {
            ExpressionKind::Member { record, .. } | ExpressionKind::BitField { record, .. } => {
                *record = self.repeatable(*record, code);
            }
            ExpressionKind::Dereference(pointer) => {
                let (first, again) = self.share(*pointer);
                code.push(Statement::Evaluate(first));
                *pointer = again;
            }
            _ => return place,
        }
        self.add(kind, self.ty(place), self.position(place))
    }

    fn too_large_for_asm<T>(&mut self, ty: Type, at: Position) -> Checked<T> {
        self.unit.fail_on_type(at, "an operand of type '{}' does not fit in a register", ty)
    }
}

/// The output that a constraint names by its number.
fn tie_in(constraint: &str) -> Option<usize> {
    constraint.split(|it: char| !it.is_ascii_digit()).find_map(|digits| digits.parse().ok())
}

/// Replaces each `[name]` after a `%` and its modifier. A name that has no number is the error.
fn numbered(text: &mut String, number: impl Fn(&str) -> Option<usize>) -> Result<(), String> {
    let (mut done, mut rest) = (String::new(), text.as_str());
    while let Some(percent) = rest.find('%') {
        let is_skipped = |it: char| it == '%' || it.is_ascii_alphabetic();
        let (head, tail) =
            rest.split_at(percent + 1 + usize::from(rest[percent + 1..].starts_with(is_skipped)));
        done.push_str(head);
        rest = tail;
        let named = tail.strip_prefix('[').filter(|_| !head.ends_with("%%"));
        if let Some((name, after)) = named.and_then(|inside| inside.split_once(']')) {
            done.push_str(&number(name).ok_or(name)?.to_string());
            rest = after;
        }
    }
    *text = done + rest;
    Ok(())
}
