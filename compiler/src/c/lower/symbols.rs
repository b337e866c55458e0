//! The symbols of globals, and when their definitions are described.

use super::Lowering;
use crate::c::constant::Contents;
use crate::c::diagnostics::Warning;
use crate::c::globals::{Definition, Global, GlobalId, Origin};
use crate::c::types::DataModel;
use crate::c::unit::Checked;
use crate::ir::{Data, Linkage, Symbol, SymbolKind};

impl Lowering<'_, '_, '_> {
    /// Takes the body at hand as the definition of `id`, and describes what is now needed.
    pub(crate) fn define_function(&mut self, id: GlobalId) -> Checked<()> {
        let global = &self.unit.globals[id];
        let is_exported = matches!(global.origin, Origin::External(_));
        let is_mentioned = self.output.symbols.get(id).is_some_and(Option::is_some);
        if global.is_inline_only() || !(is_exported || is_mentioned) {
            self.unit.globals[id].definition = Definition::Waiting(Box::new(self.body.clone()));
            return Ok(());
        }
        let symbol = self.symbol(id);
        self.unit.globals[id].definition = Definition::Emitted;
        self.function(id, symbol)?;
        while let Some((id, symbol)) = self.output.wanted.pop() {
            self.describe_waiting(id, symbol)?;
        }
        Ok(())
    }

    /// At the end of the unit, describes all the data and the functions that only data mentions.
    pub(crate) fn finish(&mut self) -> Checked<()> {
        self.unit.assembly.iter().for_each(|text| self.builder.unit_assembly(text));
        for id in self.unit.globals.keys() {
            let global = &self.unit.globals[id];
            let is_hook = global.linking.constructor.or(global.linking.destructor).is_some();
            let is_external = matches!(global.origin, Origin::External(_));
            let is_root = (is_external || is_hook || global.is_kept) && global.is_defined();
            match self.output.symbols.get(id).copied().flatten() {
                Some(symbol) => self.output.wanted.push((id, symbol)),
                None if is_root => _ = self.symbol(id),
                None => {}
            }
        }
        // Data is laid out in the order of its declarations.
        self.output.wanted.reverse();
        while let Some((id, symbol)) = self.output.wanted.pop() {
            self.describe_waiting(id, symbol)?;
            self.describe_data(id, symbol);
            if self.output.symbols.get(id) == Some(&Some(symbol)) {
                self.describe_linking(id, symbol);
            }
        }
        self.settle_weak_references();
        if self.unit.is_debugged {
            self.describe_globals();
        }
        Ok(())
    }

    fn describe_waiting(&mut self, id: GlobalId, symbol: Symbol) -> Checked<()> {
        let is_copy = self.output.inline_copies.get(&id) == Some(&symbol);
        let global = &mut self.unit.globals[id];
        let Definition::Waiting(body) = &global.definition else { return Ok(()) };
        let body = match (is_copy, global.is_inline_only()) {
            (true, _) => body.clone(),
            (false, true) => return Ok(()),
            (false, false) => {
                match std::mem::replace(&mut global.definition, Definition::Emitted) {
                    Definition::Waiting(body) => body,
                    _ => return Ok(()),
                }
            }
        };
        Lowering::new(self.unit, self.builder, self.output, &body).function(id, symbol)
    }

    fn describe_data(&mut self, id: GlobalId, symbol: Symbol) {
        let (global, types) = (&mut self.unit.globals[id], &self.unit.types);
        let contents = match (&mut global.definition, global.origin) {
            // A function that is still to be described may initialize an array from it.
            (Definition::Data(contents), Origin::String) => contents.clone(),
            (Definition::Data(contents), _) => std::mem::take(contents),
            (Definition::Tentative, _) => Contents::default(),
            (Definition::None, Origin::Internal(name)) if !global.linking.is_weak_reference => {
                let (at, name) = (global.position, self.unit.text(name));
                self.builder.declare(name, SymbolKind::Function, Linkage::Global);
                self.unit.warn(
                    Warning::UndefinedInternal,
                    at,
                    format!("'{name}' is used but never defined"),
                );
                return;
            }
            _ => return,
        };
        let size = types.size(global.ty).unwrap_or(0).max(contents.extent);
        let is_string = global.origin == Origin::String;
        let is_constant = is_string || global.ty.is_const() && !global.ty.is_volatile();
        // Other compilers count on the x86-64 psABI's promise that a large array is aligned to 16.
        let is_large =
            !is_string && types.is_array(global.ty) && size >= DataModel::LARGEST_ALIGNMENT.into();
        let least = if is_large { DataModel::LARGEST_ALIGNMENT } else { 1 };
        let alignment = types.alignment(global.ty).max(global.alignment.unwrap_or(least));

        let data = self.data(contents, size, alignment);
        self.builder.define_data(symbol, if is_constant { data.read_only() } else { data });
    }

    pub(super) fn data(&mut self, contents: Contents, size: u64, alignment: u32) -> Data {
        let mut data = Data::new(size, alignment, contents.bytes);
        for (offset, (target, addend)) in contents.addresses {
            data.set_address(offset, self.symbol(target), addend);
        }
        data
    }

    #[inline]
    pub(super) fn symbol(&mut self, id: GlobalId) -> Symbol {
        match self.output.symbols.get(id) {
            Some(&Some(symbol)) => symbol,
            _ => self.declare(id),
        }
    }

    fn declare(&mut self, id: GlobalId) -> Symbol {
        let Global { origin, ty, ref assembler_name, linking, .. } = self.unit.globals[id];
        let kind =
            if self.types().is_function(ty) { SymbolKind::Function } else { SymbolKind::Data };
        let text = |name| assembler_name.as_deref().unwrap_or(self.unit.text(name));
        let symbol = match origin {
            Origin::Internal(name) if linking.is_weak_reference => {
                self.builder.declare(text(name), kind, Linkage::Global)
            }
            Origin::External(name) => self.builder.declare(text(name), kind, Linkage::Global),
            // Generated code calls these two, and must reach the library's.
            Origin::Internal(name) if !matches!(text(name), "memcpy" | "memset") => {
                self.builder.declare(text(name), kind, Linkage::Local)
            }
            Origin::Internal(name) | Origin::Block(name) => {
                self.builder.declare_unique(text(name), kind)
            }
            Origin::String => self.builder.declare_unique("string", kind),
            Origin::CompoundLiteral => self.builder.declare_unique("literal", kind),
        };
        self.output.symbols.grow(self.unit.globals.len(), None);
        self.output.symbols[id] = Some(symbol);
        self.describe_attributes(id, symbol);
        self.output.wanted.push((id, symbol));
        symbol
    }

    /// The symbol that a direct call of `id` goes to. C lets a call use an inline definition
    /// (C17 6.7.4p7), and programs that have no external one depend on it.
    pub(super) fn callee_symbol(&mut self, id: GlobalId) -> Symbol {
        let global = &self.unit.globals[id];
        let has_copy = global.is_inline_only()
            && matches!(global.definition, Definition::Waiting(_))
            && (global.inline.is_always && !global.inline.forwards_arguments
                || !global.inline.is_replaceable);
        let Some(name) = global.name().filter(|_| has_copy) else { return self.symbol(id) };
        *self.output.inline_copies.entry(id).or_insert_with(|| {
            let symbol = self.builder.declare_unique(self.unit.text(name), SymbolKind::Function);
            self.output.wanted.push((id, symbol));
            symbol
        })
    }
}
