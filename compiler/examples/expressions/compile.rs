//! Describes a program to the builder. Each expression leaves one `i32` on its stack.

use std::error::Error;

use plumb_compiler::Type::{I32, Ptr};
use plumb_compiler::{AbiType, BinaryOp, Builder, Compiler, Condition, Jit, Level, Linkage};
use plumb_compiler::{Options, Signature, Slot, Source, Symbol, SymbolKind, Target};

use crate::syntax::{Expression, Function, Operator, Program};

const NUMBER: AbiType = AbiType::Scalar(I32);
/// Takes the address of the arguments of `main`, so that it has one type however many they are.
const ENTRY: &str = "entry";

/// A program in this process.
pub struct Compiled {
    jit: Jit,
    parameters: usize,
}

impl Compiled {
    pub fn new(program: &Program, level: Level) -> Result<Compiled, Box<dyn Error>> {
        let target = Target::host().ok_or("Plumb has no back end for this machine")?;
        let front_end = |builder: &mut Builder| describe(program, builder);
        let options = Options::new(target, level);
        let object = Compiler::new().compile(Source::Custom(&front_end), &options)?;
        let jit = Jit::load(&[&object], |_| None)?;
        Ok(Compiled { jit, parameters: program.functions[program.main].parameters })
    }

    #[expect(unsafe_code, reason = "compiled code is called")]
    pub fn call(&self, arguments: &[i32]) -> i32 {
        assert_eq!(arguments.len(), self.parameters);
        let address = self.jit.image().address_of(ENTRY).expect("it was described");
        // SAFETY: the entry has this type, reads that many arguments, and is mapped while `jit` lives.
        // The language reaches no other memory.
        unsafe {
            let entry: extern "C" fn(*const i32) -> i32 = std::mem::transmute(address as usize);
            entry(arguments.as_ptr())
        }
    }
}

fn describe(program: &Program, builder: &mut Builder) {
    let declare = |function: &Function| {
        let signature = builder.signature(&vec![NUMBER; function.parameters], Some(NUMBER));
        (builder.declare_unique(&function.name, SymbolKind::Function), signature)
    };
    let functions: Vec<_> = program.functions.iter().map(declare).collect();
    for (function, &(symbol, signature)) in program.functions.iter().zip(&functions) {
        builder.begin_function(symbol, signature);
        let slot = |index| match index < function.parameters {
            true => builder.parameter(index),
            false => builder.slot(4, 4),
        };
        let variables = (0..function.variables).map(slot).collect();
        Describer { builder, functions: &functions, variables }.value(&function.body);
        builder.return_value();
        builder.end_function();
    }
    describe_entry(builder, functions[program.main], program.functions[program.main].parameters);
}

fn describe_entry(builder: &mut Builder, (main, signature): (Symbol, Signature), count: usize) {
    let entry = builder.declare(ENTRY, SymbolKind::Function, Linkage::Global);
    let own = builder.signature(&[AbiType::Scalar(Ptr)], Some(NUMBER));
    builder.begin_function(entry, own);
    let arguments = builder.parameter(0);
    builder.symbol_address(main);
    for index in 0..count as i64 {
        builder.slot_address(arguments);
        builder.load(Ptr);
        builder.offset(4 * index);
        builder.load(I32);
    }
    builder.call(signature);
    builder.return_value();
    builder.end_function();
}

struct Describer<'a, 'b> {
    builder: &'a mut Builder<'b>,
    functions: &'a [(Symbol, Signature)],
    variables: Vec<Slot>,
}

impl Describer<'_, '_> {
    /// `[] -> [value]`
    fn value(&mut self, expression: &Expression) {
        match expression {
            Expression::Number(number) => self.builder.constant(I32, (*number).into()),
            Expression::Get(variable) => self.get(self.variables[*variable]),
            Expression::Set(variable, value) => {
                self.value(value);
                self.builder.dup();
                self.set(self.variables[*variable]);
            }
            Expression::Sequence(steps) => {
                self.builder.constant(I32, 0);
                for step in steps {
                    self.builder.pop();
                    self.value(step);
                }
            }
            Expression::Operate(operator, operands) => {
                operands.iter().for_each(|operand| self.value(operand));
                self.operate(*operator);
            }
            Expression::If(parts) => self.choose(parts),
            Expression::For(counter, parts) => self.repeat(self.variables[*counter], parts),
            Expression::Call(function, arguments) => {
                let (symbol, signature) = self.functions[*function];
                self.builder.symbol_address(symbol);
                arguments.iter().for_each(|argument| self.value(argument));
                self.builder.call(signature);
            }
        }
    }

    /// `[] -> [value]`
    fn get(&mut self, slot: Slot) {
        self.builder.slot_address(slot);
        self.builder.load(I32);
    }

    /// `[value] -> []`
    fn set(&mut self, slot: Slot) {
        self.builder.slot_address(slot);
        self.builder.swap();
        self.builder.store();
    }

    /// A result that depends on the path goes through a slot.
    fn choose(&mut self, [test, then, otherwise]: &[Expression; 3]) {
        let (result, other, end) =
            (self.builder.slot(4, 4), self.builder.label(), self.builder.label());
        self.value(test);
        self.builder.branch_unless(other);
        self.value(then);
        self.set(result);
        self.builder.jump(end);
        self.builder.bind(other);
        self.value(otherwise);
        self.set(result);
        self.builder.bind(end);
        self.get(result);
    }

    fn repeat(&mut self, counter: Slot, [start, end, body]: &[Expression; 3]) {
        let (limit, again, done) =
            (self.builder.slot(4, 4), self.builder.label(), self.builder.label());
        self.value(start);
        self.value(end);
        self.set(limit);
        self.set(counter);
        self.builder.bind(again);
        self.get(counter);
        self.get(limit);
        self.builder.compare(Condition::ULt);
        self.builder.branch_unless(done);
        self.value(body);
        self.builder.pop();
        self.get(counter);
        self.builder.constant(I32, 1);
        self.builder.binary(BinaryOp::Add);
        self.set(counter);
        self.builder.jump(again);
        self.builder.bind(done);
        self.builder.constant(I32, 0);
    }

    /// `[left, right] -> [result]`
    fn operate(&mut self, operator: Operator) {
        match operator {
            Operator::Add => self.builder.binary(BinaryOp::Add),
            Operator::Subtract => self.builder.binary(BinaryOp::Sub),
            Operator::Multiply => self.builder.binary(BinaryOp::Mul),
            Operator::Divide => self.divide(BinaryOp::UDiv),
            Operator::Remainder => self.divide(BinaryOp::URem),
            Operator::And => self.builder.binary(BinaryOp::And),
            Operator::Or => self.builder.binary(BinaryOp::Or),
            Operator::Xor => self.builder.binary(BinaryOp::Xor),
            Operator::ShiftLeft => self.shift(BinaryOp::Shl),
            Operator::ShiftRight => self.shift(BinaryOp::LShr),
            Operator::Equal => self.builder.compare(Condition::Eq),
            Operator::NotEqual => self.builder.compare(Condition::Ne),
            Operator::Less => self.builder.compare(Condition::SLt),
            Operator::AtMost => self.builder.compare(Condition::SLe),
            Operator::Greater => self.builder.compare(Condition::SGt),
            Operator::AtLeast => self.builder.compare(Condition::SGe),
            Operator::Below => self.builder.compare(Condition::ULt),
            Operator::NotAbove => self.builder.compare(Condition::ULe),
            Operator::Above => self.builder.compare(Condition::UGt),
            Operator::NotBelow => self.builder.compare(Condition::UGe),
        }
    }

    /// The IR gives no meaning to a count of 32 or more, so the language's rule is spelled out.
    fn shift(&mut self, op: BinaryOp) {
        self.builder.constant(I32, 31);
        self.builder.binary(BinaryOp::And);
        self.builder.binary(op);
    }

    /// The IR's division may trap on zero. This divides by 1 then, and chooses another result.
    fn divide(&mut self, op: BinaryOp) {
        let builder = &mut *self.builder;
        builder.dup();
        builder.constant(I32, 0);
        builder.compare(Condition::Eq); // [left, right, is zero]
        if op == BinaryOp::UDiv {
            builder.constant(I32, 0)
        } else {
            builder.pick(2)
        }
        builder.roll(3); // [right, is zero, other result, left]
        builder.roll(3);
        builder.pick(3);
        builder.binary(BinaryOp::Or); // [is zero, other result, left, right or 1]
        builder.binary(op);
        builder.select();
    }
}
