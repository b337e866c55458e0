//! Prints the definitions of variables and functions.

use super::{Printer, spelled};
use crate::generate::c::program::{
    Function, Initializer, Placement, Qualifier, Storage, Variable, VariableId,
};
use crate::generate::c::types::{Signature, Type};

impl Printer<'_> {
    /// Prints it without the semicolon.
    pub(super) fn declaration(&mut self, id: VariableId) {
        let variable = self.unit.variable(id);
        self.named_declaration(variable, &spelled(variable.name));
    }

    /// The qualifier and the type of `variable` around `name`.
    fn declarator(&self, variable: &Variable, name: &str) -> String {
        let qualifier = match variable.qualifier {
            Qualifier::None => "",
            Qualifier::Const => "const ",
            Qualifier::Volatile => "volatile ",
        };
        self.unit.types.declare_qualified(variable.ty, qualifier, name)
    }

    fn named_declaration(&mut self, variable: &Variable, name: &str) {
        self.put(if variable.storage == Storage::Static { "static " } else { "" });
        if let Placement::Aligned(alignment) = variable.placement {
            self.put(&format!("_Alignas({alignment}) "));
        }
        self.put(&self.declarator(variable, name));
        if !matches!(variable.initializer, Initializer::Zero) {
            self.put(" = ");
            self.initializer(&variable.initializer, variable.ty);
        }
    }

    /// Prints a declaration in a block and what its placement needs, without the last semicolon.
    pub(super) fn local(&mut self, id: VariableId) {
        let (variable, types) = (self.unit.variable(id), &self.unit.types);
        let (name, ty) = (spelled(variable.name), variable.ty);
        // Storage of a dynamic size has no initializer, so it is copied from a plain variable.
        let model = format!("{name}_first");
        let (definition, start) = match variable.placement {
            Placement::Plain => return self.declaration(id),
            Placement::Aligned(alignment) => {
                self.declaration(id);
                self.end_line(";");
                return self
                    .put(&format!("checksum += (unsigned long)&{name} & {}", alignment - 1));
            }
            Placement::VariableLength => (self.variable_array(ty, &name), name),
            Placement::Alloca => {
                let is_array = matches!(ty, Type::Array(..));
                let declarator = if is_array { format!("(*{name})") } else { format!("*{name}") };
                let pointer = types.declare(ty, &declarator);
                (format!("{pointer} = alloca(zero + sizeof {model})"), name)
            }
            Placement::Flexible => {
                let items = types.declare(types.target(ty), "items[]");
                let size = format!("zero + sizeof *{name} + sizeof {model}");
                let pointer = format!("struct {{ char head; {items}; }} *{name} = alloca({size})");
                (pointer, format!("{name}->items"))
            }
        };
        self.needs.alloca |= variable.placement != Placement::VariableLength;
        (self.needs.zero, self.needs.string) = (true, true);
        self.named_declaration(variable, &model);
        self.end_line(";");
        self.put(&definition);
        self.end_line(";");
        let measured =
            if variable.placement == Placement::VariableLength { &start } else { &model };
        self.put(&format!("memcpy({start}, &{model}, sizeof {measured})"));
    }

    fn variable_array(&self, ty: Type, declarator: &str) -> String {
        let Type::Array(element, length) = ty else {
            return self.unit.types.declare(ty, declarator);
        };
        self.variable_array(self.unit.types.get(element), &format!("{declarator}[zero + {length}]"))
    }

    pub(super) fn function(&mut self, function: &Function) {
        let (unit, name) = (self.unit, spelled(function.name));
        let signature = unit.types.signature(function.signature);
        let variables = function.parameters.iter().map(|&id| unit.variable(id));
        let (names, declarations): (Vec<String>, Vec<String>) =
            variables.map(|it| (spelled(it.name), self.declarator(it, &spelled(it.name)))).unzip();
        self.lines.blank();
        self.put(function.specifiers);
        if function.is_old_style {
            let parameters = signature.parameters.iter().map(|ty| ty.promoted()).collect();
            let promoted = Signature { parameters, ..signature.clone() };
            self.put(&unit.types.declare_prototype(&promoted, &name));
            self.end_line(";");
            self.put(function.specifiers);
            self.put(
                &unit.types.declare(signature.result, &format!("{name}({})", names.join(", "))),
            );
            for declaration in declarations.iter().rev() {
                self.put(&format!(" {declaration};"));
            }
        } else {
            self.put(&unit.types.declare_function(signature, &name, declarations));
        }
        self.body(" {", &function.body);
        self.end_line("}");
        self.lines.blank();
    }
}
