//! Functions: parameters, variables, recursion and results.

use super::call::{Callee, Passed, RECURSION_LIMIT, Signature};
use super::value::{I32, I64, Type, Value};
use super::writer::Body;
use super::{Feature, Writer};

impl Writer<'_, '_> {
    /// Writes a function of about `lines` lines. The `root` calls all that nothing else calls.
    pub(super) fn function(&mut self, name: &str, signature: Signature, lines: usize, root: bool) {
        let is_whole = signature.result == Some(Passed::Scalar(I64));
        self.body = Body {
            block: "entry".to_owned(),
            result: signature.result.clone(),
            publishes: signature.result.is_none() || !is_whole && self.choices.percent(60),
            repeats: 1,
            ..Body::default()
        };
        let parameters = self.prologue(&signature, root);
        self.body.line_limit = self.body.lines.len() + lines;
        if root && self.uses(Feature::LargeFrame, 12) {
            self.large_object();
        }
        if root && self.uses(Feature::LargeFunction, 1) {
            self.far_branch();
        }
        while self.has_room() {
            self.statement();
        }
        for index in 0..self.callees.len() {
            if root && !self.callees[index].called {
                self.call_function(index);
            }
        }
        self.retire(0);
        self.absorb(&self.body.variables.clone());
        if signature.recursive {
            self.recurse(name, &signature, &parameters[0]);
        }
        self.return_sum();
        self.close(name, &signature, &parameters);
        let cost = self.body.cost;
        self.callees.push(Callee { name: name.to_owned(), signature, cost, called: false });
    }

    /// Names the parameters, and sets `%sum` and the variables.
    fn prologue(&mut self, signature: &Signature, root: bool) -> Vec<Value> {
        let seed = self.choices.bits(16);
        self.line(format!("%sum = copy i64 {seed}"));
        let mut parameters = Vec::new();
        for passed in &signature.named {
            let parameter = match passed {
                Passed::Scalar(ty) | Passed::Unsigned(ty) => self.register(*ty),
                Passed::Aggregate(_) => Type::Pointer.spelled(self.name("$p")),
            };
            self.receive(passed, parameter.clone());
            if let Passed::Aggregate(aggregate) = passed {
                // The caller must not see this.
                let last = aggregate.size - 1;
                self.line(format!("store volatile i8 [{parameter}+{last}], 77"));
            }
            parameters.push(parameter);
        }
        if let Some(unnamed) = &signature.unnamed {
            self.read_unnamed(unnamed);
        }
        for index in 0..self.choices.between(1, if root { 4 } else { 2 }) {
            let ty = if index == 0 { self.integer_type() } else { self.number_type() };
            // A function may have nothing but pointers as parameters.
            let variable = if self.body.values.is_empty() && index == 0 {
                let address = self.region(8, true).address;
                self.load_from(ty, &address, 0)
            } else {
                let value = self.operand(ty);
                self.unary("copy", &value)
            };
            self.body.variables.push(variable);
        }
        parameters
    }

    fn read_unnamed(&mut self, unnamed: &[Passed]) {
        let mut list = self.slot(32, 8);
        self.line(format!("vastart {list}"));
        for passed in unnamed {
            if self.choices.percent(8) {
                let copy = self.slot(32, 8);
                self.line(format!("memcpy {copy}, {list}, 32"));
                list = copy;
            }
            let mut value = self.define(Type::Pointer, format!("vaarg {passed} {list}"));
            if let Passed::Scalar(ty) = passed {
                value = self.load_from(*ty, &value, 0);
            }
            self.receive(passed, value);
        }
    }

    fn recurse(&mut self, name: &str, signature: &Signature, depth: &Value) {
        let is_tail_call = self.choices.percent(40);
        self.when(&format!("sgt i32 {depth}, 0"), |writer| {
            let less = writer.binary("sub", depth, &I32.literal(1));
            if is_tail_call {
                writer.publish_sum();
            }
            let result = writer.call_with(&Type::Pointer.spelled(name), signature, Some(less));
            match result.zip(signature.result.as_ref()) {
                Some((result, _)) if is_tail_call => writer.line(format!("return {result}")),
                Some((result, ty)) => writer.receive(ty, result),
                None if is_tail_call => writer.line("return"),
                None => {}
            }
        });
        self.body.cost *= RECURSION_LIMIT;
    }

    fn publish_sum(&mut self) {
        let old = self.load_from(I64, &Type::Pointer.spelled("@state"), 0);
        let new = self.binary("sub", &I64.spelled("%sum"), &old);
        self.line(format!("store i64 [@state], {new}"));
    }

    /// Returns a result that depends on `%sum`.
    pub(super) fn return_sum(&mut self) {
        if self.body.publishes {
            self.publish_sum();
        }
        let mut sum = I64.spelled("%sum");
        let result = match self.body.result.clone() {
            None => return self.line("return"),
            Some(Passed::Scalar(I64)) => sum,
            Some(Passed::Scalar(ty) | Passed::Unsigned(ty)) => {
                let high = self.immediate("lshr", &sum, 32);
                sum = self.binary("xor", &sum, &high);
                self.convert(&sum, ty)
            }
            Some(Passed::Aggregate(aggregate)) => {
                let address = self.region(aggregate.size.max(8), true).address;
                self.line(format!("store i64 [{address}], %sum"));
                address
            }
        };
        self.line(format!("return {result}"));
    }

    pub(super) fn close(&mut self, name: &str, signature: &Signature, parameters: &[Value]) {
        let mut list = signature.typed(parameters);
        list.extend(signature.unnamed.is_some().then(|| "...".to_owned()));
        let linkage = self.choices.pick(&["", "local "]);
        let inlining = match self.choices.below(10) {
            _ if self.body.is_never_inlined => "noinline ",
            7 | 8 => "noinline ",
            9 => self.choices.pick(&["inline ", "always_inline "]),
            _ => "",
        };
        let far = if self.uses(Feature::LargeFunction, 8) { "far " } else { "" };
        let (result, list) = (signature.result_name(), list.join(", "));
        self.code
            .push(format!("\nfunction {linkage}{far}{inlining}{result} {name}({list}) {{\nentry:"));
        self.code.append(&mut self.body.declarations);
        self.code.append(&mut self.body.lines);
        self.code.push("}".to_owned());
    }
}
