//! Changes that give a line new neighbours, which come between the parts of a pattern.

use super::line::Line;
use crate::generate::ir::Writer;
use crate::generate::ir::value::{I8, I16, I32, I64, Type, Value};

/// How far up a change looks for the register or the place that it disturbs.
const REACH: usize = 4;

impl Writer<'_, '_> {
    /// The lines that `write` makes, as the other modules' helpers make them.
    fn lines_of(&mut self, write: impl FnOnce(&mut Self)) -> Vec<String> {
        write(self);
        self.body.lines.drain(..).map(|line| line.trim_start().to_owned()).collect()
    }

    fn typed(&self, register: &str) -> Option<Value> {
        self.types.get(register).map(|ty| ty.spelled(register))
    }

    /// A load, a store or a result of fewer bits.
    pub(super) fn narrowed(&mut self, _: usize, line: &Line) -> Option<Vec<String>> {
        let ty =
            line.access().map(|it| it.0).or(self.types.get(line.result().unwrap_or("")).copied());
        let Type::Integer(width @ 16..) = ty.filter(|_| line.is_ordinary())? else { return None };
        let (wide, narrow) =
            (ty?, self.choices.pick(&[I8, I16, I32][..(width / 8).ilog2() as usize]));
        let extension = self.choices.pick(&["sext", "zext"]);
        Some(self.lines_of(|writer| {
            let low = match (line.access(), line.result()) {
                (Some((_, place)), None) => {
                    let stored = wide.spelled(line.text.rsplit(' ').next().unwrap_or_default());
                    let low = writer.cast("trunc", &stored, narrow);
                    return writer.line(format!("store {narrow} [{place}], {low}"));
                }
                (Some((_, place)), _) => writer.define(narrow, format!("load {narrow} [{place}]")),
                (None, _) => {
                    let whole = writer.register(wide);
                    writer.line(line.with(&[(0, &whole.to_string())]));
                    writer.cast("trunc", &whole, narrow)
                }
            };
            writer.line(format!("{} = {extension} {narrow} {low} to {wide}", line.word(0)));
        }))
    }

    /// What was only a step of a pattern is needed for itself too.
    pub(super) fn further_use(&mut self, position: usize, line: &Line) -> Option<Vec<String>> {
        let reach = self.choices.pick(&[1, 2, REACH, 2 * REACH]);
        let above = self.lines_above(position, reach);
        let step = self.any_of(&above).filter(|_| line.is_ordinary())?;
        let value = self.typed(step.result()?)?;
        Some(self.lines_of(|writer| {
            writer.line(&line.text);
            let number = match value.ty {
                Type::Pointer => writer.load_from(I8, &value, 0),
                Type::Vector => writer.define(I64, format!("vector extract i64 [0] {value}")),
                _ => value,
            };
            writer.absorb(&[number]);
        }))
    }

    /// A register gets another value between two of its readers.
    pub(super) fn overwritten_operand(
        &mut self,
        position: usize,
        line: &Line,
    ) -> Option<Vec<String>> {
        let above = self.lines_above(position, REACH);
        let read: Vec<&str> = above.iter().flat_map(Line::registers).collect();
        let register = self.any_of(&read).filter(|_| line.operation() != "phi")?;
        let value = self.typed(register)?;
        let operation = match value.ty {
            Type::Integer(_) => self.choices.pick(&["xor", "add"]),
            Type::Float(_) => "fadd",
            Type::Pointer => "ptradd",
            Type::Vector => return None,
        };
        Some(self.lines_of(|writer| {
            writer.line(format!("{value} = {operation} {} {value}, 1", value.ty));
            writer.line(&line.text);
            // Otherwise the new value might be dead.
            if line.is_ordinary() && value.ty != Type::Pointer {
                writer.absorb(&[value]);
            }
        }))
    }

    /// Something writes in or beside the bytes of an access just above.
    pub(super) fn intervening_write(
        &mut self,
        position: usize,
        line: &Line,
    ) -> Option<Vec<String>> {
        let above = self.lines_above(position + 1, 2 * REACH);
        let accesses: Vec<_> = above.iter().filter_map(Line::access).collect();
        let (ty, place) = self.any_of(&accesses).filter(|_| line.operation() != "phi")?;
        let (base, offset) = place.split_at(place.rfind(['+', '-']).unwrap_or(place.len()));
        let size = ty.size() as i64;
        let offset = offset.parse().unwrap_or(0) + self.choices.pick(&[0, 0, size - 1, size, -1]);
        let stored = self.choices.pick(&[I8, I8, I16, I32]);
        let value = stored.literal(self.choices.bits(stored.width()));
        Some(self.lines_of(|writer| {
            let way = writer.choices.below(6);
            if way > 2 {
                writer.line(format!("store {stored} [{base}{offset:+}], {value}"));
            } else {
                let address = writer.define(Type::Pointer, format!("ptradd ptr {base}, {offset}"));
                writer.line(match way {
                    0 => format!("call void @disturb(ptr {address})"),
                    1 => format!("memset {address}, 90, {}", stored.size()),
                    _ => format!("atomic store i8 relaxed {address}, 90"),
                });
            }
            writer.line(&line.text);
        }))
    }

    /// The next line comes first.
    pub(super) fn moved_up(&mut self, position: usize, line: &Line) -> Option<Vec<String>> {
        let later = Line::parse(self.code.get(position + 1)?)?;
        let is_free = line.result().is_none_or(|result| later.registers().all(|it| it != result));
        (is_free && line.is_ordinary() && later.is_ordinary()).then_some(())?;
        self.code.remove(position + 1);
        Some(vec![later.text, line.text.clone()])
    }

    /// A line whose effect can be done without runs only now and then.
    pub(super) fn made_conditional(&mut self, position: usize, line: &Line) -> Option<Vec<String>> {
        let has_effect = line.result().is_none_or(|result| line.registers().any(|it| it == result));
        (has_effect && line.is_ordinary() && self.can_split(position)).then_some(())?;
        let [then, join] = ["then", "join"].map(|prefix| self.name(prefix));
        let mut lines = self.coin(&join, &then);
        lines.extend([line.text.clone(), format!("{join}:")]);
        Some(lines)
    }

    /// A further way out of a loop, round it or past a block.
    pub(super) fn further_jump(&mut self, position: usize, line: &Line) -> Option<Vec<String>> {
        (line.operation() != "phi" && self.can_split(position)).then_some(())?;
        let (label, stay) = (self.label_near(position)?, self.name("stay"));
        let mut lines = self.coin(&label, &stay);
        lines.push(line.text.clone());
        Some(lines)
    }

    /// Goes to `rare` once in four times, and else opens the block `next`.
    fn coin(&mut self, rare: &str, next: &str) -> Vec<String> {
        self.lines_of(|writer| {
            writer.line("%sum = add i64 %sum, 1");
            let bits = writer.immediate("and", &I64.spelled("%sum"), 3);
            writer.line(format!("branch eq i64 {bits}, 0, {rare}, {next}"));
            writer.bind(next);
        })
    }

    /// Whether no phi names the block of a line.
    fn can_split(&self, position: usize) -> bool {
        let label = self.code[..position].iter().rfind(|text| text.ends_with(':'));
        label.is_some_and(|label| {
            !self.code.iter().any(|text| text.contains(" phi ") && text.contains(label))
        })
    }
}
