//! Small functions that use no memory and end in a call.

use std::mem;

use super::call::{Passed, RECURSION_LIMIT, Signature};
use super::value::{I32, Type, Value};
use super::writer::Body;
use super::{Feature, Writer};

impl Writer<'_, '_> {
    /// Writes a function in the middle of another. `write` gets its address and parameters, which
    /// are scalars, and may not offer any value.
    pub(super) fn helper(
        &mut self,
        signature: &Signature,
        write: impl FnOnce(&mut Self, &Value, &[Value]),
    ) -> Value {
        let outer = mem::replace(&mut self.body, Body { repeats: 1, ..Body::default() });
        let address = Type::Pointer.spelled(self.name("@helper"));
        let types = signature.named.iter().filter_map(Passed::scalar);
        let parameters: Vec<Value> = types.map(|ty| self.register(ty)).collect();
        write(self, &address, &parameters);
        self.close(&address.to_string(), signature, &parameters);
        let cost = mem::replace(&mut self.body, outer).cost;
        self.body.cost += cost * self.body.repeats;
        address
    }

    /// A recursion whose results are combined on the way back, in one or two ways.
    pub(super) fn accumulation(&mut self) {
        let ty = self.integer_type();
        let signature = Signature {
            result: Some(Passed::Scalar(ty)),
            named: [I32, ty, ty].map(Passed::Scalar).into(),
            unnamed: None,
            recursive: true,
        };
        let helper = self.helper(&signature, |writer, own, parameters| {
            writer.body.variables = parameters.to_vec();
            let mut conditions = vec![format!("sgt i32 {}, 0", parameters[0])];
            if writer.choices.percent(40) {
                conditions.insert(0, format!("eq i32 {}, 2", parameters[0]));
            }
            for condition in conditions {
                writer.when(&condition, |writer| writer.descend(own, &signature, parameters));
            }
            let last = writer.operand_or_constant(ty);
            writer.line(format!("return {last}"));
            writer.body.cost *= RECURSION_LIMIT;
        });
        let depth = self.index_below(I32, RECURSION_LIMIT);
        let result = self.call_with(&helper, &signature, Some(depth));
        result.into_iter().for_each(|result| self.offer(result));
    }

    fn descend(&mut self, own: &Value, signature: &Signature, parameters: &[Value]) {
        let (less, ty) = (self.immediate("sub", &parameters[0], 1), parameters[1].ty);
        let (mut earlier, changed) =
            (self.operand_or_constant(ty), self.operate_on(&parameters[1]));
        let arguments = [less, parameters[2].clone(), changed];
        let mut result = self.define(ty, call_text(own, signature, &arguments));
        for _ in 0..self.choices.pick(&[1, 1, 1, 0, 2]) {
            if self.choices.percent(10) {
                earlier = result.clone();
            }
            let operation = self.choices.pick(&["add", "mul", "add", "mul", "sub", "xor"]);
            result = match self.choices.percent(50) {
                true => self.binary(operation, &result, &earlier),
                false => self.binary(operation, &earlier, &result),
            };
        }
        self.line(format!("return {result}"));
    }

    /// A function that passes its arguments on to `callee`, with two of them swapped, if the signature
    /// has only named scalars.
    pub(super) fn forwarder(&mut self, callee: &str, signature: &Signature) -> Option<Value> {
        let mut passed = signature.named.iter().chain(&signature.result);
        (passed.all(|ty| ty.scalar().is_some()) && signature.unnamed.is_none()).then_some(())?;
        Some(self.helper(signature, |writer, _, parameters| {
            let mut arguments = parameters.to_vec();
            // The first may be the depth of a recursion.
            let [one, other] = [(); 2].map(|()| writer.choices.below(arguments.len()));
            if one.min(other) > 0 && arguments[one].ty == arguments[other].ty {
                arguments.swap(one, other);
            }
            let mut target = Type::Pointer.spelled(callee);
            if writer.uses(Feature::FunctionPointers, 60) {
                let table = writer.address_table(&[callee.to_owned()]);
                target = writer.load_from(Type::Pointer, &table, 0);
            }
            let call = call_text(&target, signature, &arguments);
            let result = match signature.result.as_ref().and_then(Passed::scalar) {
                Some(ty) => format!(" {}", writer.define(ty, call)),
                None => {
                    writer.line(call);
                    String::new()
                }
            };
            writer.line(format!("return{result}"));
        }))
    }
}

fn call_text(target: &Value, signature: &Signature, arguments: &[Value]) -> String {
    format!("call {} {target}({})", signature.result_name(), signature.typed(arguments).join(", "))
}
