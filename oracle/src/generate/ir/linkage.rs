//! Data with the attributes that change how it is reached.

use super::Writer;
use super::memory::Region;
use super::value::{I64, Type};

const SIZE: usize = 16;
const ATTRIBUTES: [&str; 8] = [
    "thread",
    "local thread",
    "weak",
    "weak hidden thread",
    "common",
    "hidden",
    "local used",
    "local section \"own\"",
];

impl Writer<'_, '_> {
    /// A new object, which is read and written under its own name and perhaps under another.
    pub(super) fn linked_object(&mut self) {
        let (name, attributes) = (self.name("@object"), self.choices.pick(&ATTRIBUTES));
        let contents = match attributes == "common" || self.choices.percent(30) {
            true => String::new(),
            false => format!(" {{ i64 {} }}", self.constant(I64)),
        };
        self.head.push(format!("data {attributes} {name} size {SIZE}{contents}"));
        self.body.regions.push(Region::writable(&name, SIZE));
        if attributes != "common" && self.choices.percent(50) {
            let alias = self.name("@alias");
            let thread = if attributes.ends_with("thread") { "thread " } else { "" };
            self.head.push(format!("declare data local {thread}{alias} = {name}"));
            let [name, alias] = [name, alias].map(|it| Type::Pointer.spelled(it));
            self.store_to(I64, &name, 0);
            self.store_to(I64, &alias, 0);
            let value = self.load_from(I64, &name, 0);
            self.offer(value);
        }
        self.store_and_reload();
    }
}
