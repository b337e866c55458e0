//! Callees that do one or two things to memory, between accesses that an optimizer would like to
//! join across them.

use super::call::{Passed, Signature};
use super::value::{I32, I64, Type, Value};
use super::{Feature, Writer};

/// Two objects of eight bytes, and a place that holds the address of one of them or of a third.
struct Scene {
    objects: [Value; 2],
    cell: Value,
}

impl Writer<'_, '_> {
    pub(super) fn call_between_accesses(&mut self) {
        let objects = [(); 2].map(|()| self.small_object());
        let cell = self.address_table_in("local ", &["@memory+8".to_owned()]);
        let scene = Scene { objects, cell };
        let signature = Signature {
            result: Some(Passed::Scalar(Type::Pointer)),
            named: vec![Passed::Scalar(Type::Pointer); 2],
            unnamed: None,
            recursive: false,
        };
        let callee = self.helper(&signature, |writer, _, parameters| {
            writer.body.is_never_inlined = writer.choices.percent(85);
            writer.touch_memory(&scene, parameters);
        });
        let memory = Type::Pointer.spelled("@memory+8");
        let [first, second] = &scene.objects;
        let arguments = [(); 2].map(|()| self.choices.pick(&[first, second, &memory, &memory]));
        scene.objects.iter().for_each(|object| self.store_to(I64, object, 0));
        let call = format!("call ptr {callee}(ptr {}, ptr {})", arguments[0], arguments[1]);
        let result = self.define(Type::Pointer, call);
        for _ in 0..self.choices.between(1, 3) {
            let kept = self.load_from(Type::Pointer, &scene.cell, 0);
            let address = self.choices.pick(&[first, second, &result, &kept]);
            self.store_to(I64, address, 0);
        }
        for address in [first, second, &result] {
            let value = self.load_from(I64, address, 0);
            self.offer(value);
        }
        // It may hold the address of a slot.
        self.line(format!("store ptr [{}], {memory}", scene.cell));
    }

    fn small_object(&mut self) -> Value {
        if self.choices.percent(45) {
            return Type::Pointer.spelled(self.slot(8, 8));
        }
        let (name, linkage) = (self.name("@object"), self.choices.pick(&["local ", "local ", ""]));
        self.head.push(format!("data {linkage}{name} size 8"));
        Type::Pointer.spelled(name)
    }

    /// The body of a callee, which returns an address.
    fn touch_memory(&mut self, scene: &Scene, parameters: &[Value]) {
        let mut known = parameters.to_vec();
        known.extend(scene.objects.iter().filter(|it| it.to_string().starts_with('@')).cloned());
        if self.choices.percent(25) {
            known.push(self.load_from(Type::Pointer, &scene.cell, 0));
        }
        for _ in 0..self.choices.between(1, 2) {
            let address = &known[self.choices.below(known.len())];
            match self.choices.below(5) {
                0 => self.line(format!("store ptr [{}], {address}", scene.cell)),
                1 | 2 => self.line(format!("store i8 [{address}+1], 77")),
                _ => {
                    let value = self.load_from(I64, address, 0);
                    self.line(format!("store i64 [@state], {value}"));
                }
            }
        }
        let result = match self.choices.percent(25) {
            true => known.swap_remove(self.choices.below(known.len())),
            false => Type::Pointer.spelled("@memory+16"),
        };
        self.line(format!("return {result}"));
    }

    /// The library's square root, which is an instruction unless it has to set `errno`.
    pub(super) fn square_root(&mut self) {
        if !self.uses(Feature::Float, 100) {
            return;
        }
        let ty = self.float_type();
        let name = if ty.width() == 32 { "@sqrtf" } else { "@sqrt" };
        for declared in [name, "@__errno_location"].map(|it| format!("declare function {it}")) {
            if !self.head.contains(&declared) {
                self.head.push(declared);
            }
        }
        let value = self.operand(ty);
        let errno = self.define(Type::Pointer, "call ptr @__errno_location()".to_owned());
        self.line(format!("store i32 [{errno}], 0"));
        let root = self.define(ty, format!("call {ty} {name}({ty} {value})"));
        let error = self.load_from(I32, &errno, 0);
        self.offer(root);
        self.offer(error);
    }
}
