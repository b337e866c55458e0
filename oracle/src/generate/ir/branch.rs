//! Control flow that goes forward.

use super::arithmetic::DIVISIONS;
use super::memory::Region;
use super::value::{I32, I64, Type, Value};
use super::{Feature, Writer};

/// The inputs of a phi: a predecessor's label and a value.
type Incoming = Vec<(String, Value)>;

impl Writer<'_, '_> {
    /// Runs `write` only if `condition` holds. Gives the labels of the two ways to what follows.
    pub(super) fn when<T>(
        &mut self,
        condition: &str,
        write: impl FnOnce(&mut Self) -> T,
    ) -> (T, [String; 2]) {
        let (then, join) = (self.name("then"), self.name("join"));
        let skipping = self.body.block.clone();
        self.line(format!("branch {condition}, {then}, {join}"));
        self.bind(&then);
        let result = self.scoped(write);
        let running = self.body.block.clone();
        self.bind(&join);
        (result, [running, skipping])
    }

    fn phi(&mut self, incoming: &[(String, Value)]) -> Value {
        let ty = incoming[0].1.ty;
        let inputs: Vec<_> =
            incoming.iter().map(|(from, value)| format!("{from}: {value}")).collect();
        self.define(ty, format!("phi {ty} [{}]", inputs.join(", ")))
    }

    /// The type of a phi for a join, if it is to have one.
    fn phi_type(&mut self) -> Option<Type> {
        self.uses(Feature::Phis, 60).then(|| self.number_type())
    }

    /// Writes the block `label`, which ends by going to `join`.
    fn arm(&mut self, label: &str, join: &str, phi: Option<Type>, incoming: &mut Incoming) {
        self.bind(label);
        let value = self.scoped(|writer| {
            // Empty arms are what if-conversion and jump threading look for.
            if phi.is_none() || writer.has_room() && writer.choices.percent(60) {
                writer.statements();
            }
            phi.map(|ty| writer.operand_or_constant(ty))
        });
        incoming.extend(value.map(|value| (self.body.block.clone(), value)));
        self.line(format!("jump {join}"));
    }

    fn join(&mut self, label: &str, incoming: &Incoming) {
        self.bind(label);
        if !incoming.is_empty() {
            let value = self.phi(incoming);
            self.offer(value);
        }
    }

    pub(super) fn conditional(&mut self) {
        let [then, otherwise, join] = ["then", "else", "join"].map(|prefix| self.name(prefix));
        let (phi, mut incoming) = (self.phi_type(), Vec::new());
        // A truth value that is read again must survive being fused with its branch.
        let truth = self.choices.percent(25).then(|| self.truth_value());
        let condition = match &truth {
            Some(truth) => format!("{} i32 {truth}, 0", self.choices.pick(&["ne", "eq"])),
            None => self.condition(),
        };
        if self.choices.percent(50) {
            self.line(format!("branch {condition}, {then}, {otherwise}"));
            self.arm(&otherwise, &join, phi, &mut incoming);
        } else {
            let value = phi.map(|ty| self.operand_or_constant(ty));
            incoming.extend(value.map(|value| (self.body.block.clone(), value)));
            self.line(format!("branch {condition}, {then}, {join}"));
        }
        self.arm(&then, &join, phi, &mut incoming);
        self.join(&join, &incoming);
        if let Some(truth) = truth {
            self.offer(truth);
        }
        if self.has_room() && self.choices.percent(15) {
            self.when(&condition, Self::statements);
        }
    }

    pub(super) fn switch(&mut self) {
        let (selector, values) = self.switch_values();
        let join = self.name("join");
        let arms: Vec<String> =
            (0..self.choices.between(2, 4)).map(|_| self.name("case")).collect();
        let (phi, mut incoming) = (self.phi_type(), Vec::new());
        let mut cases = Vec::new();
        for (index, value) in values.iter().enumerate() {
            let arm = if index < arms.len() { index } else { self.choices.below(arms.len()) };
            cases.push(format!("{value}: {}", arms[arm]));
        }
        let default = &arms[arms.len() - 1];
        self.line(format!("switch {} {selector}, {default} [{}]", selector.ty, cases.join(", ")));
        for arm in &arms {
            if arm != default && self.choices.percent(25) {
                self.bind(arm);
                self.block();
            } else {
                self.arm(arm, &join, phi, &mut incoming);
            }
        }
        self.join(&join, &incoming);
    }

    /// A selector, and most of the values that it can have: dense or sparse, and anywhere.
    fn switch_values(&mut self) -> (Value, Vec<Value>) {
        let (ty, count) = (self.integer_type(), self.choices.pick(&[4, 8, 8, 16, 32]));
        let mut selector = self.index_below(ty, count);
        let (mut stride, mut base) = (1, 0);
        if self.choices.percent(40) {
            // An odd stride keeps the values distinct.
            stride = self.choices.boundary_bits(ty.width()) | 1;
            selector = self.immediate("mul", &selector, stride);
        }
        if self.choices.percent(60) {
            base = self.choices.boundary_bits(ty.width()).wrapping_sub(self.choices.bits(2));
            selector = self.immediate("add", &selector, base);
        }
        // A narrow value that comes of a truncation has other bits above it in its register.
        if ty != I64 && self.choices.percent(40) {
            let (wide, noise) = (self.cast("zext", &selector, I64), self.operand(I64));
            let noise = self.immediate("shl", &noise, ty.width().into());
            let whole = self.binary("add", &wide, &noise);
            selector = self.cast("trunc", &whole, ty);
        }
        let values = (0..count as u64)
            .filter(|_| !self.choices.percent(20))
            .map(|index| ty.literal(index.wrapping_mul(stride).wrapping_add(base)));
        (selector, values.collect())
    }

    /// Something that is defined only because of the branch around it.
    pub(super) fn guarded(&mut self) {
        let guards: [fn(&mut Self) -> Value; 3] =
            [Self::guarded_division, Self::guarded_load, Self::partly_defined];
        let value = self.choices.pick(&guards)(self);
        self.offer(value);
    }

    /// The value that `write` gives if `condition` holds, else `fallback`.
    pub(super) fn either(
        &mut self,
        condition: &str,
        fallback: Value,
        write: impl FnOnce(&mut Self) -> Value,
    ) -> Value {
        let (value, [running, skipping]) = self.when(condition, write);
        self.phi(&[(running, value), (skipping, fallback)])
    }

    fn guarded_division(&mut self) -> Value {
        let dividend = self.any_integer();
        let divisor = self.index_below(dividend.ty, 4);
        let operation = self.choices.pick(&DIVISIONS);
        let condition = format!("ne {} {divisor}, 0", divisor.ty);
        self.either(&condition, dividend.clone(), |writer| {
            writer.binary(operation, &dividend, &divisor)
        })
    }

    fn guarded_load(&mut self) -> Value {
        let (ty, test) = (self.integer_type(), self.truth_value());
        let Region { address, .. } = self.region(8, false);
        let pointer = self.select(&test, &address, &Type::Pointer.spelled(0));
        let fallback = self.constant(ty);
        self.either(&format!("ne ptr {pointer}, 0"), fallback, |writer| {
            writer.load_from(ty, &pointer, 0)
        })
    }

    fn partly_defined(&mut self) -> Value {
        let (ty, test) = (self.number_type(), self.truth_value());
        let undefined = self.register(ty);
        self.body.declarations.push(format!("  undefined {ty} {undefined}"));
        let value = self.either(&format!("ne i32 {test}, 0"), undefined, |writer| {
            let operand = writer.operand(ty);
            writer.operate_on(&operand)
        });
        let other = self.operand_or_constant(ty);
        self.select(&test, &value, &other)
    }

    /// A condition that holds about once in eight times.
    pub(super) fn rare_condition(&mut self) -> String {
        let value = self.index_below(I32, 8);
        format!("eq i32 {value}, {}", self.choices.between(1, 7))
    }

    pub(super) fn early_return(&mut self) {
        let condition = self.rare_condition();
        self.when(&condition, Self::return_sum);
    }

    pub(super) fn dead_code(&mut self) {
        let zero = self.opaque_zero();
        let never = if self.choices.percent(20) { I32.literal(0) } else { zero };
        self.when(&format!("ne i32 {never}, 0"), |writer| {
            writer.block();
            if writer.choices.percent(60) {
                writer.line("trap");
            }
        });
    }

    /// An instruction that would trap, behind a test that is never true, in a loop that
    /// does not change its operands.
    pub(super) fn hazard(&mut self) {
        let (ty, [head, exit]) = (self.integer_type(), ["head", "exit"].map(|it| self.name(it)));
        let zero = self.opaque_zero();
        let (value, divisor) = (self.operand(ty), self.convert(&zero, ty));
        let counter = self.index_below(I32, 2);
        self.bind(&head);
        let hidden = self.binary("and", &counter, &zero);
        let result = self.either(&format!("ne i32 {hidden}, 0"), value.clone(), |writer| {
            let operation = writer.choices.pick(&DIVISIONS);
            let wild = ["0", "@memory+1000000000", "@memory-1000000000", "@constants+1000000000"];
            match writer.choices.below(6) {
                0 if writer.uses(Feature::Division, 100) => {
                    let divisor = writer.choices.pick(&[&divisor, &ty.spelled(0)]).clone();
                    writer.binary(operation, &value, &divisor)
                }
                1 if writer.uses(Feature::Division, 100) => {
                    let least = writer.immediate("xor", &divisor, 1 << (ty.width() - 1));
                    writer.immediate(operation, &least, u64::MAX)
                }
                2 => {
                    let null = writer.cast("zext", &zero, I64);
                    let null = writer.cast("bitcast", &null, Type::Pointer);
                    writer.load_from(ty, &null, 0)
                }
                _ => {
                    let address = Type::Pointer.spelled(writer.choices.pick(&wild));
                    writer.load_from(ty, &address, 0)
                }
            }
        });
        self.absorb(&[result]);
        self.line(format!("{counter} = sub i32 {counter}, 1"));
        self.line(format!("branch sge i32 {counter}, 0, {head}, {exit}"));
        self.bind(&exit);
    }

    /// A branch over more code than RISC-V's conditional branches can cross.
    pub(super) fn far_branch(&mut self) {
        let lines = self.choices.pick(&[1200, 1200, 2500]);
        let (end, condition) = (self.body.lines.len() + lines, self.condition());
        self.when(&condition, |writer| {
            while writer.body.lines.len() < end && !writer.choices.is_exhausted() {
                writer.scoped(|writer| (0..12).for_each(|_| writer.simple_statement()));
            }
        });
        self.body.line_limit += lines;
    }
}
