//! What a program means, said as directly as possible. Compiled code is compared with this.

use crate::syntax::{Expression, Operator, Program};

pub fn call(program: &Program, function: usize, mut variables: Vec<i32>) -> i32 {
    let function = &program.functions[function];
    variables.resize(function.variables, 0);
    Frame { program, variables }.value(&function.body)
}

struct Frame<'a> {
    program: &'a Program,
    variables: Vec<i32>,
}

impl Frame<'_> {
    fn value(&mut self, expression: &Expression) -> i32 {
        match expression {
            Expression::Number(number) => *number,
            Expression::Get(variable) => self.variables[*variable],
            Expression::Set(variable, value) => {
                self.variables[*variable] = self.value(value);
                self.variables[*variable]
            }
            Expression::Sequence(steps) => steps.iter().fold(0, |_, step| self.value(step)),
            Expression::Operate(operator, operands) => {
                operate(*operator, self.value(&operands[0]), self.value(&operands[1]))
            }
            Expression::If(parts) => {
                let chosen = if self.value(&parts[0]) != 0 { 1 } else { 2 };
                self.value(&parts[chosen])
            }
            &Expression::For(counter, ref parts) => {
                let (start, end) = (self.value(&parts[0]), self.value(&parts[1]) as u32);
                self.variables[counter] = start;
                while (self.variables[counter] as u32) < end {
                    self.value(&parts[2]);
                    self.variables[counter] = self.variables[counter].wrapping_add(1);
                }
                0
            }
            Expression::Call(function, arguments) => {
                call(self.program, *function, arguments.iter().map(|it| self.value(it)).collect())
            }
        }
    }
}

fn operate(operator: Operator, left: i32, right: i32) -> i32 {
    let (a, b) = (left as u32, right as u32);
    let bits = match operator {
        Operator::Add => a.wrapping_add(b),
        Operator::Subtract => a.wrapping_sub(b),
        Operator::Multiply => a.wrapping_mul(b),
        Operator::Divide => a.checked_div(b).unwrap_or(0),
        Operator::Remainder => a.checked_rem(b).unwrap_or(a),
        Operator::And => a & b,
        Operator::Or => a | b,
        Operator::Xor => a ^ b,
        Operator::ShiftLeft => a << (b & 31),
        Operator::ShiftRight => a >> (b & 31),
        Operator::Equal => (a == b).into(),
        Operator::NotEqual => (a != b).into(),
        Operator::Less => (left < right).into(),
        Operator::AtMost => (left <= right).into(),
        Operator::Greater => (left > right).into(),
        Operator::AtLeast => (left >= right).into(),
        Operator::Below => (a < b).into(),
        Operator::NotAbove => (a <= b).into(),
        Operator::Above => (a > b).into(),
        Operator::NotBelow => (a >= b).into(),
    };
    bits as i32
}
