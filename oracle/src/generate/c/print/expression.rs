//! Prints expressions and initializers, with the parentheses that a careful programmer would write.

use super::{Printer, declarator};
use crate::generate::c::expression::{
    Arguments, Binary, ExpressionId, GENERIC_TYPES, Kind, Library, Unary,
};
use crate::generate::c::formula::{Formula, OPERAND};
use crate::generate::c::program::{Initializer, ListStyle, Name, Placement, VariableId};
use crate::generate::c::types::Type;

/// How tightly an expression holds together. Coarser than C's grammar: operators whose relative
/// precedence is easy to misread share a level, and so get parentheses.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Binding {
    Comma,
    Assignment,
    Conditional,
    Logical,
    Comparison,
    Bitwise,
    Additive,
    Multiplicative,
    Prefix,
    Postfix,
}

fn binding_of(operator: Binary) -> Binding {
    match operator {
        Binary::Add | Binary::Subtract => Binding::Additive,
        Binary::Multiply | Binary::Divide | Binary::Remainder => Binding::Multiplicative,
        _ => Binding::Bitwise,
    }
}

fn library_name(function: Library) -> &'static str {
    match function {
        Library::Memcpy => "memcpy",
        Library::Memmove => "memmove",
        Library::Memset => "memset",
        Library::Memcmp => "memcmp",
        Library::Strlen => "strlen",
        Library::Strcmp => "strcmp",
    }
}

impl Printer<'_> {
    /// Appends `id` to the current line, in parentheses if it binds more loosely than `context`.
    pub(super) fn expression(&mut self, id: ExpressionId, context: Binding) {
        let start = self.line.len();
        if self.bare_expression(id) < context {
            self.line.insert(start, '(');
            self.put(")");
        }
    }

    fn bare_expression(&mut self, id: ExpressionId) -> Binding {
        let (ty, types) = (self.expressions[id].ty, &self.unit.types);
        match self.expressions[id].kind {
            Kind::Constant(bits) | Kind::Provisional { bits, .. } => {
                self.put(&declarator::constant(bits, ty));
                Binding::Prefix
            }
            Kind::Steered { condition: inner, .. } | Kind::Decay(inner) => {
                self.bare_expression(inner)
            }
            Kind::Character(character) => self.primary(&format!("'{}'", char::from(character))),
            Kind::Enumerator(index) => self.primary(&format!("K{index}")),
            Kind::SizeOf(operand) => {
                self.put("sizeof(");
                self.expression(operand, Binding::Comma);
                self.put(")");
                Binding::Prefix
            }
            Kind::SizeOfType(operand) => {
                self.put(&format!("sizeof({})", types.declare(operand, "")));
                Binding::Prefix
            }
            Kind::OffsetOf { record, field } => {
                self.needs.stddef = true;
                let record = types.declare(Type::Record(record), "");
                self.primary(&format!("offsetof({record}, m{field})"))
            }
            Kind::NextArgument => self.primary(&format!("va_arg(list, {})", types.declare(ty, ""))),
            Kind::Function(function) => self.name(self.unit.function(function).name),
            Kind::Variable(variable) => self.variable(variable),
            Kind::Literal(variable) => {
                let is_text =
                    matches!(self.unit.variable(variable).initializer, Initializer::Text(_));
                let (opening, closing) = if is_text { ("{", "}") } else { ("", "") };
                self.put(&format!("({}){opening}", types.declare(ty, "")));
                self.variable(variable);
                self.primary(closing)
            }
            Kind::Member(base, field) => self.member(base, field),
            Kind::Element(base, index) => {
                self.expression(base, Binding::Postfix);
                self.put("[");
                self.expression(index, Binding::Assignment);
                self.primary("]")
            }
            Kind::Call(callee, arguments) => {
                self.expression(callee, Binding::Postfix);
                self.arguments(arguments)
            }
            Kind::Library(function, arguments) => {
                self.needs.string = true;
                self.put(library_name(function));
                self.arguments(arguments)
            }
            Kind::Formula(formula, operands) => self.formula(formula, operands),
            Kind::Generic(arguments) => self.generic(arguments),
            _ => self.operation(id),
        }
    }

    fn operation(&mut self, id: ExpressionId) -> Binding {
        match self.expressions[id].kind {
            Kind::Dereference(pointer) => self.prefix("*", pointer),
            Kind::AddressOf(place) => {
                // The address of a flexible member would point to an incomplete type.
                if let Kind::Variable(variable) = self.expressions[place].kind
                    && self.unit.variable(variable).placement == Placement::Flexible
                {
                    self.put(&format!(
                        "({})",
                        self.unit.types.declare(self.expressions[id].ty, "")
                    ));
                }
                self.prefix("&", place)
            }
            Kind::Cast(operand) => {
                let name = self.unit.types.declare(self.expressions[id].ty, "");
                self.prefix(&["(", &name, ")"].concat(), operand)
            }
            Kind::Unary(Unary::Plus, operand) => self.prefix("+", operand),
            Kind::Unary(Unary::Negate, operand) => self.prefix("-", operand),
            Kind::Unary(Unary::Complement, operand) => self.prefix("~", operand),
            Kind::Unary(Unary::Not, operand) => self.prefix("!", operand),
            Kind::Step { operator, target, is_prefix } => {
                let symbol = if operator == Binary::Add { "++" } else { "--" };
                if is_prefix {
                    return self.prefix(symbol, target);
                }
                self.expression(target, Binding::Postfix);
                self.primary(symbol)
            }
            Kind::Binary(operator, left, right) | Kind::Offset(operator, left, right) => {
                self.arithmetic(operator, left, right)
            }
            Kind::Distance(left, right) => self.arithmetic(Binary::Subtract, left, right),
            Kind::Compare(relation, left, right) => {
                self.infix(left, relation.symbol(), right, [Binding::Additive; 2]);
                Binding::Comparison
            }
            Kind::Logical { is_and, left, right } => {
                self.infix(left, if is_and { "&&" } else { "||" }, right, [Binding::Comparison; 2]);
                Binding::Logical
            }
            Kind::Conditional(condition, then, otherwise) => {
                self.infix(condition, "?", then, [Binding::Logical; 2]);
                self.put(" : ");
                self.expression(otherwise, Binding::Conditional);
                Binding::Conditional
            }
            Kind::OrElse(left, right) => {
                self.infix(left, "?:", right, [Binding::Logical, Binding::Conditional]);
                Binding::Conditional
            }
            Kind::Comma(left, right) => {
                self.expression(left, Binding::Comma);
                self.put(", ");
                self.expression(right, Binding::Assignment);
                Binding::Comma
            }
            Kind::Assign(target, value) => self.assignment(target, "=", value),
            Kind::Update(operator, target, value) => {
                self.assignment(target, &[operator.symbol(), "="].concat(), value)
            }
            _ => self.bare_expression(id),
        }
    }

    fn primary(&mut self, text: &str) -> Binding {
        self.put(text);
        Binding::Postfix
    }

    fn name(&mut self, name: Name) -> Binding {
        super::write_name(&mut self.line, name);
        Binding::Postfix
    }

    fn variable(&mut self, id: VariableId) -> Binding {
        let variable = self.unit.variable(id);
        if let Name::Anonymous = variable.name {
            self.initializer(&variable.initializer, variable.ty);
        }
        let name = || super::spelled(variable.name);
        match variable.placement {
            Placement::Alloca => self.primary(&format!("(*{})", name())),
            Placement::Flexible => self.primary(&format!("{}->items", name())),
            _ => self.name(variable.name),
        }
    }

    fn member(&mut self, base: ExpressionId, field: u32) -> Binding {
        let (base, access) = match self.expressions[base].kind {
            Kind::Dereference(pointer) => (pointer, "->"),
            _ => (base, "."),
        };
        self.expression(base, Binding::Postfix);
        self.put(access);
        self.name(Name::Numbered('m', field))
    }

    fn arguments(&mut self, arguments: Arguments) -> Binding {
        self.put("(");
        for (position, &argument) in self.expressions.arguments(arguments).iter().enumerate() {
            self.put(if position == 0 { "" } else { ", " });
            self.expression(argument, Binding::Assignment);
        }
        self.primary(")")
    }

    fn formula(&mut self, formula: Formula, operands: Arguments) -> Binding {
        self.needs.vector |= matches!(formula, Formula::Vector(_));
        let mut operands = self.expressions.arguments(operands).iter();
        for piece in formula.text().split(OPERAND) {
            self.put(piece);
            if let Some(&operand) = operands.next() {
                self.expression(operand, Binding::Prefix);
            }
        }
        Binding::Prefix
    }

    fn generic(&mut self, arguments: Arguments) -> Binding {
        let mut names = GENERIC_TYPES.iter().map(|integer| integer.name()).chain(["default"]);
        self.put("_Generic(");
        for &argument in self.expressions.arguments(arguments) {
            self.expression(argument, Binding::Assignment);
            self.line.extend(names.next().into_iter().flat_map(|name| [", ", name, ": "]));
        }
        self.primary(")")
    }

    fn prefix(&mut self, symbol: &str, operand: ExpressionId) -> Binding {
        self.put(symbol);
        let start = self.line.len();
        self.expression(operand, Binding::Prefix);
        // Two signs in a row would read as `++` or `--`.
        if symbol.ends_with(['+', '-']) && self.line[start..].starts_with(['+', '-']) {
            self.line.insert(start, '(');
            self.put(")");
        }
        Binding::Prefix
    }

    fn infix(
        &mut self,
        left: ExpressionId,
        symbol: &str,
        right: ExpressionId,
        sides: [Binding; 2],
    ) {
        self.expression(left, sides[0]);
        self.line.extend([" ", symbol, " "]);
        self.expression(right, sides[1]);
    }

    fn arithmetic(&mut self, operator: Binary, left: ExpressionId, right: ExpressionId) -> Binding {
        let (symbol, binding) = (operator.symbol(), binding_of(operator));
        let is_chain =
            matches!(self.expressions[left].kind, Kind::Binary(inner, ..) if inner == operator);
        let left_side =
            if binding == Binding::Bitwise && !is_chain { Binding::Prefix } else { binding };
        let right_side =
            if binding == Binding::Additive { Binding::Multiplicative } else { Binding::Prefix };
        self.infix(left, symbol, right, [left_side, right_side]);
        binding
    }

    fn assignment(&mut self, target: ExpressionId, symbol: &str, value: ExpressionId) -> Binding {
        self.infix(target, symbol, value, [Binding::Prefix, Binding::Assignment]);
        Binding::Assignment
    }

    pub(super) fn initializer(&mut self, initializer: &Initializer, ty: Type) {
        match initializer {
            Initializer::Zero => {}
            Initializer::Value(value) => self.expression(*value, Binding::Assignment),
            Initializer::Text(text) => self.string(text),
            Initializer::List { entries, style: ListStyle::Elided } => {
                self.entries(ty, entries, false)
            }
            Initializer::List { entries, style } => {
                self.put("{");
                self.entries(ty, entries, *style == ListStyle::Designated);
                self.put("}");
            }
        }
    }

    fn entries(&mut self, ty: Type, entries: &[(u32, Initializer)], is_designated: bool) {
        let mut implied = None;
        for (position, (index, entry)) in entries.iter().enumerate() {
            self.put(if position == 0 { "" } else { ", " });
            // Every other entry that could do without its designator does.
            if is_designated && implied.take() != Some(*index) {
                self.designated(ty, *index, entry);
                implied = matches!(entry, Initializer::Value(_)).then_some(index + 1);
            } else {
                self.initializer(entry, self.unit.types.part(ty, *index).1);
            }
        }
    }

    /// Prints `.m1[2] = value`, joining the designators of lists that have one entry.
    fn designated(&mut self, aggregate: Type, index: u32, entry: &Initializer) {
        let is_record = matches!(aggregate, Type::Record(_));
        self.put(&if is_record { format!(".m{index}") } else { format!("[{index}]") });
        let ty = self.unit.types.part(aggregate, index).1;
        match entry {
            Initializer::List { entries, style: ListStyle::Designated } if entries.len() == 1 => {
                self.designated(ty, entries[0].0, &entries[0].1);
            }
            _ => {
                self.put(" = ");
                self.initializer(entry, ty);
            }
        }
    }

    fn string(&mut self, text: &[u8]) {
        self.put("\"");
        for &byte in text {
            match byte {
                b'\n' => self.put("\\n"),
                b'\t' => self.put("\\t"),
                b'\\' => self.put("\\\\"),
                _ if byte.is_ascii_alphanumeric() => self.line.push(byte.into()),
                _ => self.put(&format!("\\{byte:03o}")),
            }
        }
        self.put("\"");
    }
}
