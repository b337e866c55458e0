//! The rules of the faults in passes that reshape calls, locals, branches and loops.

use crate::plant::function::{Function, Line, constant};

pub(super) fn short_argument_copy(_: &Function, line: &Line) -> Option<String> {
    let ["memcpy", to, from, size] = line.words[..] else { return None };
    let size = constant(size).filter(|size| *size > 8 && size % 8 != 0 && to.starts_with('$'))?;
    Some(format!("memcpy {to}, {from}, {}", size / 8 * 8))
}

pub(super) fn signed_insertion(function: &Function, line: &Line) -> Option<String> {
    let ["zext", ..] = line.words[..] else { return None };
    let mut next = function.below(line).take(3);
    next.any(|it| matches!(it.words[..], ["or", _, _, part] if part == line.result))
        .then_some(())?;
    line.with("zext", "sext")
}

pub(super) fn select_boundary(function: &Function, line: &Line) -> Option<String> {
    let ["cmp", condition @ ("sle" | "ule" | "sge" | "uge"), ..] = line.words[..] else {
        return None;
    };
    let ["select", _, test, ..] = function.below(line).next()?.words[..] else { return None };
    (test == line.result).then_some(())?;
    line.with(condition, &condition.replace('e', "t"))
}

pub(super) fn natural_difference(function: &Function, line: &Line) -> Option<String> {
    let ["sext", _, difference, ..] = line.words[..] else { return None };
    let &["add" | "sub", _, lhs, _] = function.definition(difference) else { return None };
    matches!(function.definition(lhs), ["and" | "lshr" | "zext" | "urem", ..]).then_some(())?;
    line.with("sext", "zext")
}

pub(super) fn range_end(function: &Function, line: &Line) -> Option<String> {
    let ["branch", "ult", _, shifted, length, ..] = line.words[..] else { return None };
    let &["add", _, value, _] = function.definition(shifted) else { return None };
    constant(length).filter(|_| !matches!(function.definition(value), ["phi", ..]))?;
    line.with("ult", "ule")
}

pub(super) fn unswapped_short(function: &Function, line: &Line) -> Option<String> {
    let ["bswap", "i16", loaded] = line.words[..] else { return None };
    matches!(function.definition(loaded), ["load", ..]).then_some(())?;
    line.with("bswap", "copy")
}

pub(super) fn lost_exit_store(function: &Function, line: &Line) -> Option<String> {
    let ["store", _, _, value] = line.words[..] else { return None };
    let is_alone = function.above(line).next().is_none()
        && matches!(function.below(line).next()?.words[..], ["jump", _]);
    (is_alone && matches!(function.definition(value), ["copy", ..])).then(String::new)
}

pub(super) fn widened_wrap(function: &Function, line: &Line) -> Option<String> {
    let ["sext", "i32", sum, "to", "i64"] = line.words[..] else { return None };
    let &["add", "i32", value, offset] = function.definition(sum) else { return None };
    let (offset, wide) = (constant(offset)?, line.spare());
    Some(format!("{wide} = sext i32 {value} to i64\n{} = add i64 {wide}, {offset}", line.result))
}

pub(super) fn lost_last_trip(function: &Function, line: &Line) -> Option<String> {
    let ["branch", condition @ ("sle" | "sge"), _, next, ..] = line.words[..] else { return None };
    let &["add", _, counter, "1" | "-1"] = function.definition(next) else { return None };
    matches!(function.definition(counter), ["phi", ..]).then_some(())?;
    line.with(condition, &condition.replace('e', "t"))
}
