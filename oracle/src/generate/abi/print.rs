//! Writes the two files. Neither includes the other, so each repeats the declarations.

use super::signature::{Function, Passed};
use super::types::{ANCHOR_SIZE, Form, Leaf, Member, Record, Type};

/// What the caller's file defines for both.
const SUPPORT: &str = r#"static int mismatches;

void mismatch(const char *function, const char *value) {
    printf("%s: wrong %s\n", function, value);
    mismatches++;
}

void overwrite(void *object, unsigned long size) {
    unsigned char *bytes = object;
    while (size > 0)
        bytes[--size] = 0xa5;
}"#;

/// What a program prints if nothing is wrong.
pub(super) fn output(functions: &[Function]) -> String {
    format!("calls: {}, mismatches: 0\n", functions.len())
}

pub(super) fn caller(records: &[Record], functions: &[Function]) -> String {
    let mut file = File::new("stdio.h", records, functions);
    file.line(format!("\nchar anchor[{ANCHOR_SIZE}];\n{SUPPORT}"));
    functions.iter().for_each(|function| file.call(function));
    file.line("\nint main(void) {");
    functions.iter().for_each(|function| file.line(format!("    call_{}();", function.name)));
    let count = functions.len();
    file.line(format!(r#"    printf("calls: {count}, mismatches: %d\n", mismatches);"#));
    file.line("    return mismatches != 0;\n}");
    file.text
}

pub(super) fn callee(records: &[Record], functions: &[Function]) -> String {
    let mut file = File::new("stdarg.h", records, functions);
    for function in functions {
        file.definition(function);
        file.decoy_call(function);
    }
    file.text
}

struct File<'a> {
    records: &'a [Record],
    text: String,
}

impl<'a> File<'a> {
    fn new(header: &str, records: &'a [Record], functions: &[Function]) -> Self {
        let mut file = File { records, text: format!("#include <{header}>\n\n") };
        (0..records.len()).for_each(|index| file.record(index));
        file.line(format!("extern char anchor[{ANCHOR_SIZE}];"));
        file.line("void mismatch(const char *function, const char *value);");
        file.line("void overwrite(void *object, unsigned long size);");
        for function in functions {
            file.line(format!("{};", file.prototype(function, &function.name)));
            for shared in function.shared.iter().flatten() {
                file.line(format!("extern {};", file.variable(shared)));
            }
        }
        file
    }

    fn line(&mut self, line: impl AsRef<str>) {
        self.text.extend([line.as_ref(), "\n"]);
    }

    fn type_name(&self, ty: Type) -> String {
        match ty {
            Type::Scalar(scalar) => scalar.name.to_owned(),
            Type::Record(index) if self.records[index].is_union => format!("union U{index}"),
            Type::Record(index) => format!("struct S{index}"),
        }
    }

    fn declaration(&self, ty: Type, name: &str) -> String {
        format!("{} {name}", self.type_name(ty)).replace("* ", "*")
    }

    fn variable(&self, passed: &Passed) -> String {
        self.declaration(passed.ty, &passed.name)
    }

    fn record(&mut self, index: usize) {
        let Record { pack, align, members, .. } = &self.records[index];
        let mut text = format!("{} {{", self.type_name(Type::Record(index)));
        for (number, &Member { ty, form }) in members.iter().enumerate() {
            let member = self.declaration(ty, &format!("m{number}"));
            text += &match form {
                Form::Plain => format!(" {member};"),
                Form::Array(length) => format!(" {member}[{length}];"),
                Form::BitField(width) => format!(" {member} : {width};"),
                Form::Aligned(align) => format!(" _Alignas({align}) {member};"),
            };
        }
        text += &align.map_or(" };".into(), |it| format!(" }} __attribute__((aligned({it})));"));
        self.line(match pack {
            Some(pack) => format!("#pragma pack(push, {pack})\n{text}\n#pragma pack(pop)"),
            None => text,
        });
    }

    fn prototype(&self, function: &Function, name: &str) -> String {
        let named = function.arguments.iter().take(function.named.unwrap_or(usize::MAX));
        let mut list: Vec<String> = named.map(|argument| self.variable(argument)).collect();
        list.extend(function.named.map(|_| "...".to_owned()));
        let list = if list.is_empty() { "void".to_owned() } else { list.join(", ") };
        match &function.result {
            Some(result) => self.declaration(result.ty, &format!("{name}({list})")),
            None => format!("void {name}({list})"),
        }
    }

    fn define(&mut self, passed: &Passed) {
        if let (Type::Scalar(_), [leaf]) = (passed.ty, &passed.leaves[..]) {
            return self.line(format!("    {} = {};", self.variable(passed), leaf.constant));
        }
        self.line(format!("    {};", self.variable(passed)));
        self.assign(passed);
    }

    fn assign(&mut self, passed: &Passed) {
        for Leaf { path, constant } in &passed.leaves {
            self.line(format!("    {path} = {constant};"));
        }
    }

    fn check(&mut self, function: &Function, leaves: &[Leaf], when: &str) {
        let name = &function.name;
        for Leaf { path, constant } in leaves {
            self.line(format!(
                r#"    if ({path} != {constant}) mismatch("{name}", "{path}{when}");"#
            ));
        }
    }

    fn call(&mut self, function: &Function) {
        self.line(format!("\nstatic void call_{}(void) {{", function.name));
        function.arguments.iter().for_each(|argument| self.define(argument));
        function.shared.iter().for_each(|[given, _]| self.assign(given));
        let mut target = function.name.as_str();
        if function.indirect {
            self.line(format!(
                "    {} = {target};",
                self.prototype(function, "(*volatile target)")
            ));
            target = "target";
        }
        let call = call_of(target, &function.arguments);
        if let Some(result) = &function.result {
            self.line(format!("    {} = {call};", self.variable(result)));
            self.check(function, &result.leaves, "");
        } else {
            self.line(format!("    {call};"));
        }
        for record in record_arguments(function) {
            self.check(function, &record.leaves[..1], " after the call");
        }
        function.shared.iter().for_each(|[_, taken]| self.check(function, &taken.leaves, ""));
        self.line("}");
    }

    fn decoy_call(&mut self, function: &Function) {
        let Some(decoys) = &function.decoys else { return };
        self.line(format!("\nvoid decoy_{}(void) {{", function.name));
        decoys.iter().for_each(|decoy| self.define(decoy));
        self.line(format!("    {};\n}}", call_of(&function.name, decoys)));
    }

    fn definition(&mut self, function: &Function) {
        if let Some([given, taken]) = &function.shared {
            self.line(format!("\n{};\n{};", self.variable(given), self.variable(taken)));
        }
        self.line(format!("\n{} {{", self.prototype(function, &function.name)));
        if let Some(named) = function.named {
            let last = &function.arguments[named - 1].name;
            self.line(format!("    va_list list;\n    va_start(list, {last});"));
            for argument in &function.arguments[named..] {
                let (variable, ty) = (self.variable(argument), self.type_name(argument.ty));
                self.line(format!("    {variable} = va_arg(list, {ty});"));
            }
            self.line("    va_end(list);");
        }
        function.arguments.iter().for_each(|argument| self.check(function, &argument.leaves, ""));
        if let Some([given, taken]) = &function.shared {
            self.check(function, &given.leaves, "");
            self.assign(taken);
        }
        // A record that is passed by reference must have been copied.
        for Passed { name, .. } in record_arguments(function) {
            self.line(format!("    overwrite(&{name}, sizeof {name});"));
        }
        if let Some(result) = &function.result {
            self.define(result);
            self.line("    return result;");
        }
        self.line("}");
    }
}

fn call_of(callee: &str, arguments: &[Passed]) -> String {
    let names: Vec<&str> = arguments.iter().map(|argument| &*argument.name).collect();
    format!("{callee}({})", names.join(", "))
}

/// The arguments that are records with something in them.
fn record_arguments(function: &Function) -> impl Iterator<Item = &Passed> {
    let is_record = |argument: &&Passed| matches!(argument.ty, Type::Record(_));
    function.arguments.iter().filter(is_record).filter(|record| !record.leaves.is_empty())
}
