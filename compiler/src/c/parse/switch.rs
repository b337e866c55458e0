//! `switch`, `case` and `default` (C17 6.8.4.2).

use super::Parser;
use crate::c::ast::{Case, CleanupId, LabelId, Statement};
use crate::c::diagnostics::Warning;
use crate::c::token::{Position, TokenKind};
use crate::c::types::{Integer, Type};
use crate::c::unit::Checked;
use crate::entity::List;

/// A `switch` whose body is being read.
pub(super) struct Switch {
    ty: Integer,
    cleanup: Option<CleanupId>,
    /// The least and greatest value of each.
    cases: Vec<(i128, i128, LabelId, Position)>,
    default: Option<LabelId>,
}

/// A number that orders as `value` does. That of an `unsigned __int128` is only its bit pattern.
fn rank(ty: Integer, value: i128) -> i128 {
    if ty == Integer::UnsignedInt128 { value ^ i128::MIN } else { value }
}

impl Parser<'_> {
    /// `switch ( expression ) statement`
    pub(super) fn switch(&mut self) -> Checked<()> {
        let at = self.advance().position;
        let value = self.parenthesized(Self::expression)?;
        let (written, value) = (self.check.ty(value), self.check.promote(value)?);
        let Some(ty) = self.types().as_integer(self.check.ty(value)) else {
            return self.check.unit.fail_on_type(
                at,
                "cannot switch on a value of type '{}'",
                self.check.ty(value),
            );
        };
        let (index, end, outer) = (self.statements.len(), self.new_label(), self.flow.context);
        self.statements.push(Statement::Switch { value, cases: List::default(), default: end });
        self.flow.switches.push(Switch {
            ty,
            cleanup: outer.cleanup,
            cases: Vec::new(),
            default: None,
        });
        self.flow.context.break_to = Some(end);
        self.statement()?;
        self.flow.context = outer;
        self.place(end);
        if let Some(switch) = self.flow.switches.pop() {
            let (default, cases) = (switch.default, self.sorted_cases(switch));
            if default.is_none() && self.check.unit.source.may_warn(Warning::Switch) {
                self.warn_of_missing_case(written, cases, at);
            }
            self.statements[index] =
                Statement::Switch { value, cases, default: default.unwrap_or(end) };
        }
        Ok(())
    }

    fn warn_of_missing_case(&mut self, ty: Type, cases: List, at: Position) {
        let cases = &self.check.body.cases[cases.range()];
        let missing = self.types().enumerators(ty).iter().find(|&&(_, value)| {
            let next = cases.partition_point(|case| (case.high as i128) < value);
            cases.get(next).is_none_or(|case| case.low as i128 > value)
        });
        if let Some(&(name, _)) = missing {
            self.check.unit.warn_about(
                Warning::Switch,
                at,
                "the switch has no case for '{}'",
                name,
            );
        }
    }

    fn sorted_cases(&mut self, Switch { ty, mut cases, .. }: Switch) -> List {
        cases.sort_by_key(|case| rank(ty, case.0));
        for pair in cases.windows(2).filter(|pair| rank(ty, pair[0].1) >= rank(ty, pair[1].0)) {
            self.check.unit.report(pair[1].3, format!("duplicate case value {}", pair[1].0));
            self.check.unit.source.note(pair[0].3, "the other case is here");
        }
        let cases = cases.into_iter().map(|(low, high, target, _)| Case {
            low: low as u128,
            high: high as u128,
            target,
        });
        List::append(&mut self.check.body.cases, cases)
    }

    /// `case constant [... constant] :` or `default :`
    pub(super) fn case_label(&mut self) -> Checked<()> {
        let keyword = self.advance();
        let (at, label, model) = (keyword.position, self.new_label(), self.types().model);
        let values = match keyword.kind {
            TokenKind::Case => Some(self.constant_range("the value of a case")?),
            _ => None,
        };
        self.expect(TokenKind::Colon)?;
        let Some(switch) = self.flow.switches.last_mut() else {
            return self
                .check
                .unit
                .fail(at, format!("'{}' is not inside a switch", keyword.kind.text()));
        };
        let from = switch.cleanup;
        match values.map(|(low, high)| (switch.ty.wrap(low, &model), switch.ty.wrap(high, &model)))
        {
            Some((low, high)) => {
                let is_empty = rank(switch.ty, low) > rank(switch.ty, high);
                switch.cases.extend((!is_empty).then_some((low, high, label, at)))
            }
            None if switch.default.is_some() => {
                return self.fail(at, "the switch has two defaults");
            }
            None => switch.default = Some(label),
        }
        self.place(label);
        self.check_jump(from, label, at);
        Ok(())
    }

    /// `constant [... constant]`
    pub(super) fn constant_range(&mut self, what: &str) -> Checked<(i128, i128)> {
        let low = self.integer_constant(what)?;
        Ok((low, if self.eat(TokenKind::Ellipsis) { self.integer_constant(what)? } else { low }))
    }
}
