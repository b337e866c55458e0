//! Parses the top level of IR text: the version, declarations and aggregates.
//!
//! A symbol may be used before the line that declares or defines it, but some line must.

use std::collections::HashMap;

use super::VERSION;
use super::cursor::{Cursor, Mistake, Parsed, mistake};
use super::print_unit::SymbolText;
use crate::c::{Diagnostic, Location, Severity};
use crate::encoding;
use crate::entity::Table;
use crate::error::Error;
use crate::ir::{
    AbiType, Aggregate, AggregateData, Declarations, Field, Function, Linkage, Module, Strength,
    Symbol, SymbolAttributes, SymbolKind, Type, Visibility, verify,
};

/// The alignment of a slot, aggregate or data object that states none.
const DEFAULT_ALIGN: u32 = 8;

impl Module {
    /// Reads and verifies IR text. `name` is the file's name, for error messages.
    ///
    /// ```
    /// # use plumb_compiler::Module;
    /// let text = "pir 1\n\nfunction i32 @main() {\nb0:\n  return 0\n}\n";
    /// assert_eq!(Module::parse("main.pir", text.as_bytes())?.to_string(), text);
    /// # Ok::<(), plumb_compiler::Error>(())
    /// ```
    pub fn parse(name: &str, text: &[u8]) -> Result<Module, Error> {
        let text = encoding::decode(text);
        let parser = UnitParser {
            cursor: Cursor::new(&text),
            module: Module::default(),
            aggregates: HashMap::new(),
            undeclared: Table::default(),
            padding: 0,
        };
        parser.unit().map_err(|mistake| report(name, &text, mistake))
    }
}

/// Reads and verifies the text of one function of a unit, as [`super::FunctionText`] prints it. The
/// text may use only what the unit has declared.
pub(crate) fn parse_function(
    declarations: &Declarations,
    symbol: Symbol,
    text: &str,
) -> Result<Function, Error> {
    let names: Vec<String> =
        declarations.aggregates.keys().map(|id| format!("#{}", id.0)).collect();
    let text = format!("pir {VERSION}\n{text}");
    let mut module = Module { declarations: declarations.without_data(), ..Module::default() };
    module.declarations.symbols[symbol].defined = false;
    let parser = UnitParser {
        cursor: Cursor::new(text.as_bytes()),
        module,
        aggregates: names.iter().map(String::as_str).zip(declarations.aggregates.keys()).collect(),
        undeclared: Table::default(),
        padding: 0,
    };
    let name = &declarations.symbols[symbol].name;
    let mut module = parser.unit().map_err(|mistake| report(name, text.as_bytes(), mistake))?;
    let counts = |it: &Declarations| (it.symbols.len(), it.signatures.len(), it.aggregates.len());
    let function = module.functions.pop().filter(|function| function.symbol == symbol);
    function.filter(|_| counts(&module.declarations) == counts(declarations)).ok_or_else(|| {
        Error::input(format!("error: the new text of '{name}' must define it and declare nothing"))
    })
}

fn report(file: &str, text: &[u8], Mistake { offset, message }: Mistake) -> Error {
    let is_line_end = |&byte: &u8| byte == b'\n';
    let before = &text[..offset];
    let start = before.iter().rposition(is_line_end).map_or(0, |end| end + 1);
    let line_text = text[start..].split(is_line_end).next().unwrap_or_default();
    let line = before.split(is_line_end).count() as u32;
    let location = Some(Location::new(file, line, line_text, offset - start));
    let diagnostic =
        Diagnostic { severity: Severity::Error, message, flag: None, location, notes: Vec::new() };
    Error::input(diagnostic.to_string())
}

pub(super) struct UnitParser<'a> {
    pub(super) cursor: Cursor<'a>,
    pub(super) module: Module,
    aggregates: HashMap<&'a str, Aggregate>,
    /// The first use of each symbol that no line has declared yet.
    undeclared: Table<Symbol, Option<usize>>,
    /// The bytes of memory that `zero` items have taken so far.
    pub(super) padding: u64,
}

impl UnitParser<'_> {
    fn unit(mut self) -> Parsed<Module> {
        self.version()?;
        while self.cursor.skip_blank_lines() {
            let keyword = self.cursor.word("'function', 'data', 'declare' or 'aggregate'")?;
            match keyword.text {
                "function" => self.function()?,
                "data" => self.data()?,
                "declare" => self.declaration()?,
                "aggregate" => self.aggregate()?,
                "asm" => self.module.declarations.assembly.push(self.cursor.quoted_text()?),
                other => return mistake(keyword.offset, format!("unknown keyword '{other}'")),
            }
            self.cursor.end_line()?;
        }
        match self.undeclared.iter().find_map(|(symbol, &used)| Some((symbol, used?))) {
            Some((symbol, offset)) => {
                let name = SymbolText(&self.module.declarations, symbol);
                mistake(offset, format!("{name} is neither declared nor defined"))
            }
            None => match self.module.declarations.check_symbols() {
                Ok(()) => Ok(self.module),
                Err(problem) => mistake(self.cursor.offset(), problem),
            },
        }
    }

    fn version(&mut self) -> Parsed<()> {
        self.cursor.skip_blank_lines();
        if !self.cursor.accept_keyword("pir") {
            return self.cursor.expected(&format!("'pir {VERSION}' at the start of IR text"));
        }
        let offset = self.cursor.offset();
        match self.cursor.integer::<u32>()? {
            0 => mistake(offset, "versions start at 1"),
            1..=VERSION => self.cursor.end_line(),
            newer => mistake(
                offset,
                format!("IR version {newer} is newer than this Plumb, which reads up to {VERSION}"),
            ),
        }
    }

    /// `declare (function | data) linkage @name [= @target]`
    fn declaration(&mut self) -> Parsed<()> {
        let kind = if self.cursor.accept_keyword("function") {
            SymbolKind::Function
        } else if self.cursor.accept_keyword("data") {
            SymbolKind::Data
        } else {
            return self.cursor.expected("'function' or 'data'");
        };
        let linkage = self.linkage()?;
        let (offset, symbol) = (self.cursor.offset(), self.declare(kind, linkage)?);
        if self.cursor.accept(b'=') {
            self.mark_defined(symbol, offset)?;
            self.module.declarations.symbols[symbol].alias = Some(self.symbol()?);
        }
        Ok(())
    }

    /// `aggregate #name size N [align N] [natural N] [complex] [union] { field, … }`
    fn aggregate(&mut self) -> Parsed<()> {
        let name = self.cursor.name(b'#', "the name of an aggregate")?;
        let (size, align) = self.layout()?;
        let is_raised = self.cursor.accept_keyword("natural");
        let natural_align = if is_raised { self.cursor.integer()? } else { align };
        let is_complex = self.cursor.accept_keyword("complex");
        let has_union = self.cursor.accept_keyword("union");
        let mut fields = Vec::new();
        let mut first = true;
        self.cursor.expect(b'{')?;
        while self.cursor.next_item(&mut first, b'}')? {
            fields.push(self.field()?);
        }
        let plain = AggregateData::new(size, align, has_union, &fields);
        let aggregate = AggregateData { natural_align, is_complex, ..plain };
        verify::aggregate(&aggregate).or_else(|problem| mistake(name.offset, problem))?;
        let aggregate = self.module.declarations.intern_aggregate(aggregate);
        match self.aggregates.insert(name.text, aggregate) {
            Some(_) => mistake(name.offset, format!("{} is defined twice", name.text)),
            None => Ok(()),
        }
    }

    /// `offset: type [bitfield N]`
    fn field(&mut self) -> Parsed<Field> {
        let offset = self.cursor.integer()?;
        self.cursor.expect(b':')?;
        let ty = self.cursor.any_type()?;
        let is_bit_field = self.cursor.accept_keyword("bitfield");
        let bit_field_bytes = is_bit_field.then(|| self.cursor.integer()).transpose()?;
        Ok(Field { offset, ty, bit_field_bytes })
    }

    /// `size N [align N]`
    pub(super) fn layout(&mut self) -> Parsed<(u32, u32)> {
        let offset = self.cursor.offset();
        self.cursor.expect_keyword("size")?;
        let (size, align) = (self.cursor.integer()?, self.align()?);
        verify::layout(size, align).or_else(|problem| mistake(offset, problem))?;
        Ok((size as u32, align))
    }

    pub(super) fn align(&mut self) -> Parsed<u32> {
        if self.cursor.accept_keyword("align") { self.cursor.integer() } else { Ok(DEFAULT_ALIGN) }
    }

    /// `[local] [weak | common] [hidden | protected] [used] [thread] [returns_twice] [naked]
    /// [far] [section "name"]`
    pub(super) fn linkage(&mut self) -> Parsed<(Linkage, SymbolAttributes)> {
        let cursor = &mut self.cursor;
        let linkage = if cursor.accept_keyword("local") { Linkage::Local } else { Linkage::Global };
        let mut attributes = SymbolAttributes {
            strength: cursor.accept_any(&Strength::KEYWORDS).unwrap_or_default(),
            visibility: cursor.accept_any(&Visibility::KEYWORDS).unwrap_or_default(),
            used: cursor.accept_keyword("used"),
            thread_local: cursor.accept_keyword("thread"),
            returns_twice: cursor.accept_keyword("returns_twice"),
            naked: cursor.accept_keyword("naked"),
            far: cursor.accept_keyword("far"),
            section: None,
        };
        if cursor.accept_keyword("section") {
            if cursor.peek() != Some(b'"') {
                return cursor.expected("the name of a section in quotes");
            }
            attributes.section = Some(String::from_utf8_lossy(&cursor.string()?).into());
        }
        Ok((linkage, attributes))
    }

    pub(super) fn abi_type(&mut self) -> Parsed<AbiType> {
        if self.cursor.peek() == Some(b'#') {
            let name = self.cursor.name(b'#', "the name of an aggregate")?;
            return match self.aggregates.get(name.text) {
                Some(&aggregate) => Ok(AbiType::Aggregate(aggregate)),
                None => mistake(name.offset, format!("{} is not defined above", name.text)),
            };
        }
        if self.cursor.accept_keyword("u8") {
            Ok(AbiType::Unsigned(Type::I8))
        } else if self.cursor.accept_keyword("u16") {
            Ok(AbiType::Unsigned(Type::I16))
        } else {
            self.cursor.ty().map(AbiType::Scalar)
        }
    }

    pub(super) fn result_type(&mut self) -> Parsed<Option<AbiType>> {
        if self.cursor.accept_keyword("void") { Ok(None) } else { self.abi_type().map(Some) }
    }

    /// A use of a symbol.
    pub(super) fn symbol(&mut self) -> Parsed<Symbol> {
        let offset = self.cursor.offset();
        let name = self.cursor.symbol_name()?;
        let declarations = &mut self.module.declarations;
        Ok(declarations.find(&name).unwrap_or_else(|| {
            let symbol = declarations.declare(&name, SymbolKind::Data, Linkage::Global);
            self.undeclared.grow(declarations.symbols.len(), None);
            self.undeclared[symbol] = Some(offset);
            symbol
        }))
    }

    fn declare(
        &mut self,
        kind: SymbolKind,
        (linkage, attributes): (Linkage, SymbolAttributes),
    ) -> Parsed<Symbol> {
        let name = self.cursor.symbol_name()?;
        let symbol = self.module.declarations.declare(&name, kind, linkage);
        if !self.module.declarations.symbols[symbol].defined {
            self.module.declarations.set_attributes(symbol, attributes);
        }
        self.undeclared.grow(self.module.declarations.symbols.len(), None);
        self.undeclared[symbol] = None;
        Ok(symbol)
    }

    /// The name in a definition.
    pub(super) fn define(
        &mut self,
        kind: SymbolKind,
        linkage: (Linkage, SymbolAttributes),
    ) -> Parsed<Symbol> {
        let offset = self.cursor.offset();
        let symbol = self.declare(kind, linkage)?;
        self.mark_defined(symbol, offset).map(|()| symbol)
    }

    fn mark_defined(&mut self, symbol: Symbol, offset: usize) -> Parsed<()> {
        let declarations = &mut self.module.declarations;
        if std::mem::replace(&mut declarations.symbols[symbol].defined, true) {
            let name = SymbolText(declarations, symbol);
            return mistake(offset, format!("{name} is defined twice"));
        }
        Ok(())
    }
}
