//! Statements, variables and functions: the rest of the syntax tree.

use std::cell::Cell;

use super::expression::{ExpressionId, Expressions};
use super::types::{Type, Types};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct VariableId(pub(super) u32);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct FunctionId(pub(super) u32);

/// The target of a `goto` or of a `switch`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Label(pub(super) u32);

#[derive(Clone, Copy, Debug)]
pub(super) enum Name {
    Numbered(char, u32),
    Fixed(&'static str),
    /// A string or compound literal, which is printed where it is used.
    Anonymous,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Storage {
    External,
    /// `static`, at file or block scope, and string literals.
    Static,
    Automatic,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Qualifier {
    None,
    Const,
    Volatile,
}

/// How a variable gets its storage. All ways are the same to the evaluator.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Placement {
    Plain,
    /// With `_Alignas`.
    Aligned(u32),
    /// An array whose lengths the compiler cannot know.
    VariableLength,
    Alloca,
    /// An array that is the flexible member of a struct from `alloca`.
    Flexible,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum ListStyle {
    Braced,
    Designated,
    /// A complete list of scalars inside a `Braced` one, without braces of its own.
    Elided,
}

/// Whatever it leaves out is zero.
#[derive(Clone, Debug)]
pub(super) enum Initializer {
    Zero,
    Value(ExpressionId),
    Text(Vec<u8>),
    /// Elements or members by index. Without designators the indices count up from 0.
    List {
        entries: Vec<(u32, Initializer)>,
        style: ListStyle,
    },
}

#[derive(Debug)]
pub(super) struct Variable {
    pub(super) name: Name,
    pub(super) ty: Type,
    pub(super) storage: Storage,
    pub(super) qualifier: Qualifier,
    pub(super) placement: Placement,
    /// An automatic variable with `Zero` is a parameter, or is assigned before it is read.
    pub(super) initializer: Initializer,
    /// Where the evaluator keeps it: in the frame if automatic, else in the static area.
    pub(super) offset: u32,
}

pub(super) type Block = Vec<Statement>;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum LoopForm {
    For,
    While,
    DoWhile,
}

#[derive(Clone, Debug)]
pub(super) struct Loop {
    pub(super) form: LoopForm,
    /// Declared in the first clause of a `for`.
    pub(super) counter: Option<VariableId>,
    pub(super) condition: Option<ExpressionId>,
    pub(super) step: Option<ExpressionId>,
    pub(super) body: Block,
}

impl Loop {
    pub(super) fn new(form: LoopForm, condition: Option<ExpressionId>, body: Block) -> Loop {
        Loop { form, counter: None, condition, step: None, body }
    }
}

#[derive(Clone, Debug)]
pub(super) struct Switch {
    pub(super) value: ExpressionId,
    pub(super) cases: Vec<(ExpressionId, Label)>,
    pub(super) default: Option<Label>,
    pub(super) body: Block,
}

#[derive(Clone, Debug)]
pub(super) enum Action {
    Evaluate(ExpressionId),
    Declare(VariableId),
    /// Adds an arithmetic value to the checksum.
    Mix(ExpressionId),
    PrintChecksum,
    If {
        condition: ExpressionId,
        then: Block,
        otherwise: Block,
    },
    Scope(Block),
    /// Declares an `unsigned long` for the block, with a cleanup that adds it to the checksum.
    Guarded(VariableId, Block),
    /// Calls `setjmp`, and runs the block if that returns for the first time.
    Catch(Label, Block),
    /// The `longjmp` out of an enclosing [`Action::Catch`].
    Throw(Label),
    Loop(Loop),
    Switch(Switch),
    /// `case` with its constant, or `default`.
    Case(Label, Option<ExpressionId>),
    Label(Label),
    /// Jumps to a label in an enclosing block, or directly in the body of a loop in such a block.
    Goto(Label),
    /// A [`Action::Goto`] to the label that an `int` from 0 to 3 picks.
    ComputedGoto(ExpressionId, [Label; 4]),
    Break,
    Continue,
    Return(Option<ExpressionId>),
    /// `va_start`, after this parameter.
    StartArguments(VariableId),
    EndArguments,
}

#[derive(Clone, Debug)]
pub(super) struct Statement {
    pub(super) action: Action,
    /// The number of the last evaluation that reached it; 0 if none did.
    pub(super) last_run: Cell<u32>,
}

impl From<Action> for Statement {
    fn from(action: Action) -> Self {
        Statement { action, last_run: Cell::new(0) }
    }
}

impl Statement {
    /// The blocks directly inside it.
    pub(super) fn blocks(&mut self) -> impl Iterator<Item = &mut Block> {
        let blocks = match &mut self.action {
            Action::If { then, otherwise, .. } => [Some(then), Some(otherwise)],
            Action::Scope(body)
            | Action::Guarded(_, body)
            | Action::Catch(_, body)
            | Action::Loop(Loop { body, .. })
            | Action::Switch(Switch { body, .. }) => [Some(body), None],
            _ => [None, None],
        };
        blocks.into_iter().flatten()
    }
}

#[derive(Debug)]
pub(super) struct Function {
    pub(super) name: Name,
    /// What comes before the result type, with a trailing space.
    pub(super) specifiers: &'static str,
    pub(super) signature: u16,
    /// Defined with a list of names, after a prototype of the promoted types.
    pub(super) is_old_style: bool,
    pub(super) parameters: Vec<VariableId>,
    pub(super) body: Block,
    pub(super) frame_size: u32,
}

#[derive(Debug)]
pub(super) struct Enumerator {
    pub(super) enumeration: u16,
    /// Absent if it is one more than the one before.
    pub(super) definition: Option<ExpressionId>,
    pub(super) value: u64,
}

/// A definition at file scope.
#[derive(Clone, Copy, Debug)]
pub(super) enum Item {
    Variable(VariableId),
    Function(FunctionId),
}

/// Everything in a program but its expressions: what evaluation leaves unchanged.
#[derive(Debug, Default)]
pub(super) struct Unit {
    pub(super) types: Types,
    pub(super) enumerators: Vec<Enumerator>,
    pub(super) variables: Vec<Variable>,
    /// The last one is `main`.
    pub(super) functions: Vec<Function>,
    pub(super) items: Vec<Item>,
    pub(super) static_size: u32,
    /// Whether consecutive `case` labels are written as one range.
    pub(super) has_case_ranges: bool,
}

impl Unit {
    pub(super) fn variable(&self, id: VariableId) -> &Variable {
        &self.variables[id.0 as usize]
    }

    pub(super) fn function(&self, id: FunctionId) -> &Function {
        &self.functions[id.0 as usize]
    }
}

/// A whole program.
#[derive(Debug, Default)]
pub(super) struct Tree {
    pub(super) unit: Unit,
    pub(super) expressions: Expressions,
}
