//! Prints a program as one normally formatted C file.

mod declaration;
mod declarator;
mod expression;
mod lines;
mod prelude;

use std::fmt::Write;

use super::checksum::{self, FloatDigest};
use super::expression::{ExpressionId, Expressions, Kind};
use super::program::{Action, Block, Item, Loop, LoopForm, Name, Statement, Tree, Unit};
use expression::Binding;
use lines::Lines;
use prelude::Needs;

pub(super) fn print(tree: &Tree, digest: FloatDigest) -> String {
    let mut printer = Printer {
        unit: &tree.unit,
        expressions: &tree.expressions,
        lines: Lines::default(),
        line: String::new(),
        needs: Needs::default(),
    };
    printer.enumerations();
    printer.lines.text += &tree.unit.types.define_records();
    for &item in &tree.unit.items {
        match item {
            Item::Variable(variable) => {
                printer.declaration(variable);
                printer.end_line(";");
            }
            Item::Function(function) => printer.function(tree.unit.function(function)),
        }
    }
    printer.needs.prelude(digest) + printer.lines.text.trim_end() + "\n"
}

fn write_name(text: &mut String, name: Name) {
    match name {
        Name::Numbered(letter, number) => {
            // Writing to a string cannot fail.
            let _ = write!(text, "{letter}{number}");
        }
        Name::Fixed(name) => text.push_str(name),
        Name::Anonymous => {}
    }
}

fn spelled(name: Name) -> String {
    let mut text = String::new();
    write_name(&mut text, name);
    text
}

fn are_consecutive_cases(left: &Action, right: &Action, expressions: &Expressions) -> bool {
    let number = |action: &Action| {
        let Action::Case(_, Some(constant)) = *action else { return None };
        let Kind::Constant(bits) = expressions[constant].kind else { return None };
        Some(expressions[constant].ty.promoted_integer().number(bits))
    };
    number(left).is_some_and(|left| Some(left + 1) == number(right))
}

struct Printer<'a> {
    unit: &'a Unit,
    expressions: &'a Expressions,
    lines: Lines,
    /// The line being put together.
    line: String,
    needs: Needs,
}

impl Printer<'_> {
    fn put(&mut self, text: &str) {
        self.line.push_str(text);
    }

    fn end_line(&mut self, tail: &str) {
        self.put(tail);
        self.lines.line(&self.line);
        self.line.clear();
    }

    /// Puts `head`, then the expression if there is one.
    fn clause(&mut self, head: &str, expression: Option<ExpressionId>) {
        self.put(if expression.is_some() { head } else { head.trim_end() });
        if let Some(expression) = expression {
            self.expression(expression, Binding::Comma);
        }
    }

    fn enumerations(&mut self) {
        let enumerators = &self.unit.enumerators;
        let mut index = 0;
        for members in enumerators.chunk_by(|left, right| left.enumeration == right.enumeration) {
            self.put(&format!("enum E{} {{", members[0].enumeration));
            for (position, member) in members.iter().enumerate() {
                self.put(&format!("{} K{index}", if position == 0 { "" } else { "," }));
                if member.definition.is_some() {
                    self.clause(" = ", member.definition);
                }
                index += 1;
            }
            self.end_line(" };");
            self.lines.blank();
        }
    }

    /// Ends the current line with `opening` and prints `block` indented.
    fn body(&mut self, opening: &str, block: &Block) {
        self.end_line(opening);
        self.lines.depth += 1;
        let (unit, expressions) = (self.unit, self.expressions);
        let continues_range = |left: &Statement, right: &Statement| {
            unit.has_case_ranges && are_consecutive_cases(&left.action, &right.action, expressions)
        };
        let mut runs = block.chunk_by(continues_range).peekable();
        while let Some(run) = runs.next() {
            let next = runs.peek().map(|run| &run[0].action);
            if let [first, .., last] = run
                && let (Action::Case(_, low), Action::Case(_, high)) = (&first.action, &last.action)
            {
                self.clause("case ", *low);
                self.clause(" ... ", *high);
                self.end_label(next);
            } else {
                self.statement(&run[0].action, next);
            }
        }
        self.lines.depth -= 1;
    }

    fn statement(&mut self, action: &Action, next: Option<&Action>) {
        match action {
            Action::Evaluate(expression) => self.clause("", Some(*expression)),
            Action::Declare(variable) => self.local(*variable),
            Action::Guarded(variable, block) => {
                self.needs.cleanup = true;
                self.put("{ __attribute__((cleanup(leave))) ");
                self.declaration(*variable);
                self.body(";", block);
                return self.end_line("}");
            }
            Action::Catch(label, block) => {
                self.needs.setjmp = true;
                self.end_line(&format!("jmp_buf b{};", label.0));
                self.body(&format!("if (setjmp(b{}) == 0) {{", label.0), block);
                return self.end_line("}");
            }
            Action::Throw(label) => self.put(&format!("longjmp(b{}, {})", label.0, label.0 % 3)),
            Action::Mix(value) => {
                let is_real = self.expressions[*value].ty.is_floating();
                self.needs.mix_real |= is_real;
                self.put(if is_real { "mix_real(" } else { "mix(" });
                self.expression(*value, Binding::Assignment);
                self.put(")");
            }
            Action::PrintChecksum => return self.end_line(checksum::PRINT),
            Action::If { condition, then, otherwise } => {
                return self.branch(*condition, then, otherwise);
            }
            Action::Scope(block) => {
                self.body("{", block);
                return self.end_line("}");
            }
            Action::Loop(repetition) => return self.repetition(repetition),
            Action::Switch(switch) => {
                self.clause("switch (", Some(switch.value));
                self.body(") {", &switch.body);
                return self.end_line("}");
            }
            Action::Case(_, constant) => {
                self.clause(if constant.is_some() { "case " } else { "default" }, *constant);
                return self.end_label(next);
            }
            Action::Label(label) => {
                self.put(&format!("L{}", label.0));
                return self.end_label(next);
            }
            Action::Goto(label) => self.put(&format!("goto L{}", label.0)),
            Action::ComputedGoto(index, labels) => {
                let is_relative = labels[0].0.is_multiple_of(3);
                self.needs.computed_goto[usize::from(is_relative)] = true;
                self.clause(if is_relative { "JUMP_BY((" } else { "JUMP((" }, Some(*index));
                self.put(&format!("){})", labels.map(|label| format!(", L{}", label.0)).concat()));
            }
            Action::Break => self.put("break"),
            Action::Continue => self.put("continue"),
            Action::Return(value) => self.clause("return ", *value),
            Action::StartArguments(last) => {
                self.needs.stdarg = true;
                self.end_line("va_list list;");
                self.put(&format!("va_start(list, {})", spelled(self.unit.variable(*last).name)));
            }
            Action::EndArguments => self.put("va_end(list)"),
        }
        self.end_line(";");
    }

    /// Before C23 a label must be followed by a statement, which a declaration is not.
    fn end_label(&mut self, next: Option<&Action>) {
        self.lines.depth -= 1;
        self.end_line(if matches!(next, None | Some(Action::Declare(_) | Action::Catch(..))) {
            ":;"
        } else {
            ":"
        });
        self.lines.depth += 1;
    }

    fn branch(&mut self, condition: ExpressionId, then: &Block, otherwise: &Block) {
        let is_chained = !self.line.is_empty();
        self.clause("if (", Some(condition));
        if let ([only], [], false) = (&then[..], &otherwise[..], is_chained)
            && let Action::Goto(_) | Action::Break | Action::Continue | Action::Return(_) =
                only.action
        {
            return self.body(")", then);
        }
        self.body(") {", then);
        if let [only] = &otherwise[..]
            && let Action::If { condition, then, otherwise } = &only.action
        {
            self.put("} else ");
            return self.branch(*condition, then, otherwise);
        }
        if !otherwise.is_empty() {
            self.body("} else {", otherwise);
        }
        self.end_line("}");
    }

    fn repetition(&mut self, repetition: &Loop) {
        match repetition.form {
            LoopForm::For => {
                self.put("for (");
                if let Some(counter) = repetition.counter {
                    self.declaration(counter);
                }
                self.clause("; ", repetition.condition);
                self.clause("; ", repetition.step);
            }
            LoopForm::While => self.clause("while (", repetition.condition),
            LoopForm::DoWhile => {
                self.body("do {", &repetition.body);
                self.clause("} while (", repetition.condition);
                return self.end_line(");");
            }
        }
        self.body(") {", &repetition.body);
        self.end_line("}");
    }
}
