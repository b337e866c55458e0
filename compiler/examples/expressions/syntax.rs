//! Reads a program, and replaces its names by numbers. The JSON reader limits how deeply it nests.

use serde_json::Value;

#[derive(Clone, Copy)]
pub enum Operator {
    Add,
    Subtract,
    Multiply,
    Divide,
    Remainder,
    And,
    Or,
    Xor,
    ShiftLeft,
    ShiftRight,
    Equal,
    NotEqual,
    Less,
    AtMost,
    Greater,
    AtLeast,
    Below,
    NotAbove,
    Above,
    NotBelow,
}

#[rustfmt::skip]
pub const OPERATORS: [(&str, Operator); 20] = {
    use Operator::*;
    [
        ("+", Add), ("-", Subtract), ("*", Multiply), ("/", Divide), ("%", Remainder),
        ("&", And), ("|", Or), ("^", Xor), ("<<u", ShiftLeft), (">>u", ShiftRight),
        ("=", Equal), ("!=", NotEqual), ("<", Less), ("<=", AtMost), (">", Greater), (">=", AtLeast),
        ("<u", Below), ("<=u", NotAbove), (">u", Above), (">=u", NotBelow),
    ]
};

/// Variables and functions are known by their positions.
pub enum Expression {
    Number(i32),
    Get(usize),
    Set(usize, Box<Expression>),
    Sequence(Vec<Expression>),
    Operate(Operator, Box<[Expression; 2]>),
    /// The test and the two choices.
    If(Box<[Expression; 3]>),
    /// The counter, and then the start, the end and the body.
    For(usize, Box<[Expression; 3]>),
    Call(usize, Vec<Expression>),
}

pub struct Function {
    pub name: String,
    pub parameters: usize,
    /// The parameters come first.
    pub variables: usize,
    pub body: Expression,
}

pub struct Program {
    pub functions: Vec<Function>,
    pub main: usize,
}

/// A `defn` as it is written: the name, the parameters and the body.
type Definition<'a> = (&'a str, Vec<&'a str>, &'a Value);

impl Program {
    pub fn parse(text: &[u8]) -> Result<Program, String> {
        let items: Vec<Value> = serde_json::from_slice(text).map_err(|error| error.to_string())?;
        let definitions: Vec<_> = items.iter().map(definition).collect::<Result<_, _>>()?;
        let mut functions: Vec<Function> = Vec::new();
        for (name, parameters, body) in &definitions {
            if functions.iter().any(|earlier| earlier.name == *name) {
                return Err(format!("'{name}' is defined twice"));
            }
            let mut scope = Scope { definitions: &definitions, visible: Vec::new(), variables: 0 };
            parameters.iter().for_each(|parameter| _ = scope.declare(parameter));
            let body =
                scope.expression(body).map_err(|problem| format!("in '{name}': {problem}"))?;
            let (name, parameters) = (name.to_string(), parameters.len());
            functions.push(Function { name, parameters, variables: scope.variables, body });
        }
        let main = functions.iter().position(|function| function.name == "main");
        Ok(Program { functions, main: main.ok_or("there is no 'main'")? })
    }
}

fn definition(item: &Value) -> Result<Definition<'_>, String> {
    if let Some([keyword, Value::String(name), Value::Array(parameters), body]) =
        item.as_array().map(Vec::as_slice)
        && keyword == "defn"
        && let Some(parameters) = parameters.iter().map(Value::as_str).collect()
    {
        return Ok((name, parameters, body));
    }
    Err(format!(r#"{item} is not of the form ["defn", name, [parameters], body]"#))
}

struct Scope<'a> {
    definitions: &'a [Definition<'a>],
    /// The innermost last.
    visible: Vec<(&'a str, usize)>,
    variables: usize,
}

impl<'a> Scope<'a> {
    fn declare(&mut self, name: &'a str) -> usize {
        self.visible.push((name, self.variables));
        self.variables += 1;
        self.variables - 1
    }

    fn find(&self, name: &str) -> Result<usize, String> {
        let found = self.visible.iter().rfind(|(visible, _)| *visible == name);
        found.map(|&(_, variable)| variable).ok_or(format!("there is no variable '{name}'"))
    }

    /// What it declares ends with it.
    fn expression(&mut self, value: &'a Value) -> Result<Expression, String> {
        let outer = self.visible.len();
        let expression = self.statement(value);
        self.visible.truncate(outer);
        expression
    }

    fn statement(&mut self, value: &'a Value) -> Result<Expression, String> {
        if let Value::String(name) = value {
            return self.find(name).map(Expression::Get);
        }
        if let Some([Value::String(head), rest @ ..]) = value.as_array().map(Vec::as_slice) {
            return self.form(head, rest);
        }
        let number = value.as_i64().filter(|number| (-1 << 31..1 << 32).contains(number));
        let number = number.ok_or(format!("{value} is not an expression"))?;
        Ok(Expression::Number(number as i32))
    }

    fn form(&mut self, head: &str, rest: &'a [Value]) -> Result<Expression, String> {
        let operator = OPERATORS.iter().find(|(name, _)| *name == head);
        Ok(match (head, rest, operator) {
            (_, [left, right], Some(&(_, operator))) => Expression::Operate(
                operator,
                [self.expression(left)?, self.expression(right)?].into(),
            ),
            ("let", [Value::String(name), value], _) => {
                let value = self.expression(value)?.into();
                Expression::Set(self.declare(name), value)
            }
            ("set", [Value::String(name), value], _) => {
                Expression::Set(self.find(name)?, self.expression(value)?.into())
            }
            ("begin", [_, ..], _) => {
                let outer = self.visible.len();
                let steps =
                    rest.iter().map(|step| self.statement(step)).collect::<Result<_, _>>()?;
                self.visible.truncate(outer);
                Expression::Sequence(steps)
            }
            ("if", [test, then, otherwise], _) => {
                let [test, then, otherwise] = [test, then, otherwise].map(|it| self.expression(it));
                Expression::If([test?, then?, otherwise?].into())
            }
            ("for", [Value::String(name), start, end, body], _) => {
                let (start, end) = (self.expression(start)?, self.expression(end)?);
                let (counter, body) = (self.declare(name), self.expression(body)?);
                self.visible.pop();
                Expression::For(counter, [start, end, body].into())
            }
            _ => self.call(head, rest)?,
        })
    }

    fn call(&mut self, name: &str, arguments: &'a [Value]) -> Result<Expression, String> {
        let suits = |it: &Definition| it.0 == name && it.1.len() == arguments.len();
        let function = self.definitions.iter().position(suits);
        let function = function
            .ok_or(format!("there is no '{name}' with these {} operands", arguments.len()))?;
        let arguments = arguments.iter().map(|argument| self.expression(argument));
        Ok(Expression::Call(function, arguments.collect::<Result<_, _>>()?))
    }
}
