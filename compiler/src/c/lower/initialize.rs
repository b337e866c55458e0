//! The initialization of automatic objects.

use super::Lowering;
use super::access::Access;
use crate::c::ast::{Initializer, Local, LocalId, Stored};
use crate::c::unit::Checked;
use crate::entity::List;
use crate::ir::{self, SymbolKind};

/// With more constant steps than this, an object is copied from a template.
const MAX_CONSTANT_STORES: usize = 16;
/// A template is not worth having if it takes more bytes than this for each step.
const MAX_BYTES_PER_STORE: u64 = 32;

impl Lowering<'_, '_, '_> {
    #[inline(never)]
    pub(super) fn initialize(&mut self, local: LocalId, initializers: List) -> Checked<()> {
        let body = self.body;
        let (steps, declared) = (&body.initializers[initializers.range()], body.locals[local]);
        if declared.ty.is_in_segment() {
            return self.unit.fail(declared.position, "an automatic object cannot be in a segment");
        }
        let size = self.types().size(declared.ty).unwrap_or(0);
        if self.copy_template(local, steps, size)? {
            return Ok(());
        }
        if !self.covers(steps, size) {
            self.local_address(local)?;
            self.zero(size);
        }
        steps.iter().try_for_each(|&step| self.step(local, step))
    }

    /// Whether the steps write every byte of an object, one after the other.
    fn covers(&self, steps: &[Initializer], size: u64) -> bool {
        let end = steps.iter().try_fold(0, |end, step| {
            let is_next = step.offset == end && !matches!(step.stored, Stored::Bits(..));
            is_next.then(|| end + step.stored.size(self.body, self.types()))
        });
        end == Some(size)
    }

    /// `[address] -> []`
    fn zero(&mut self, size: u64) {
        self.builder.constant(ir::Type::I8, 0);
        self.builder.constant(ir::Type::I64, size as i64);
        self.builder.fill_memory();
    }

    fn copy_template(&mut self, local: LocalId, steps: &[Initializer], size: u64) -> Checked<bool> {
        if steps.len() <= MAX_CONSTANT_STORES || size > MAX_BYTES_PER_STORE * steps.len() as u64 {
            return Ok(false);
        }
        let Some(contents) = self.unit.evaluator(self.body).defined_contents(steps) else {
            return Ok(false);
        };
        let data = self.data(contents, size, self.types().alignment(self.body.locals[local].ty));
        let template = self.builder.declare_unique("template", SymbolKind::Data);
        self.builder.define_data(template, data.read_only());
        self.local_address(local)?;
        self.builder.symbol_address(template);
        self.copy(size);
        Ok(true)
    }

    fn step(&mut self, local: LocalId, Initializer { offset, stored }: Initializer) -> Checked<()> {
        let Local { ty, position: at, .. } = self.body.locals[local];
        let size = stored.size(self.body, self.types());
        let access = if self.body.returns_twice { Access::Volatile } else { Access::to(ty) };
        match stored {
            Stored::Value(value) | Stored::Bits(value, _) => self.value(value)?,
            Stored::String(string, _) => {
                let symbol = self.symbol(string);
                self.builder.symbol_address(symbol);
            }
            Stored::Zeros(_) => {}
        }
        self.local_address(local)?;
        self.builder.offset(offset as i64);
        if !matches!(stored, Stored::Zeros(_)) {
            self.builder.swap();
        }
        match stored {
            Stored::Zeros(_) => self.zero(size),
            Stored::Bits(value, field) => {
                let scalar = self.scalar(self.ty(value), at)?;
                self.store_bits(field, scalar, self.ty(value), access);
            }
            Stored::Value(value) if !self.is_aggregate(self.ty(value)) => {
                let scalar = self.scalar(self.ty(value), at)?;
                self.store_as(scalar, access)
            }
            Stored::Value(value) => self.copy_as(self.ty(value), [Access::to(ty), Access::Plain]),
            _ => self.copy(size),
        }
        Ok(())
    }
}
