//! Faults of the target-independent passes: rewrites that are right in nearly every case.

mod structure;

use super::function::{Function, Line, bits, constant};
use super::{Fault, Site};

const fn fault(
    name: &'static str,
    pass: &'static str,
    rule: fn(&Function, &Line) -> Option<String>,
    summary: &'static str,
) -> Fault {
    Fault { name, summary, site: Site::Pass(pass, rule) }
}

pub(super) const FAULTS: &[Fault] = &[
    fault(
        "narrow-compare",
        "algebra",
        narrow_compare,
        "A signed comparison is narrowed through a zero extension",
    ),
    fault(
        "narrow-shift",
        "algebra",
        narrow_shift,
        "A right shift is narrowed although bits come in from above",
    ),
    fault(
        "unsigned-division",
        "sccp",
        unsigned_division,
        "Unsigned division by a constant is done as signed",
    ),
    fault(
        "division-as-shift",
        "algebra",
        division_as_shift,
        "Signed division by a power of two rounds down",
    ),
    fault(
        "branch-through-truncation",
        "cfg",
        branch_through_truncation,
        "A test for zero ignores a truncation",
    ),
    fault(
        "unordered-compare",
        "simplify",
        unordered_compare,
        "Negating a float comparison forgets NaN",
    ),
    fault(
        "commuted-subtraction",
        "gvn",
        commuted_subtraction,
        "Value numbering takes a - b for b - a",
    ),
    fault(
        "forward-narrow-load",
        "loads",
        forward_narrow_load,
        "Forwarding a store to a narrow load loses the extension",
    ),
    fault(
        "reload-across-store",
        "loads",
        reload_across_store,
        "A load is reused across a store through another pointer",
    ),
    fault(
        "dead-store-overlap",
        "dse",
        dead_store_overlap,
        "A store is dropped though a narrower one overwrites only part of it",
    ),
    fault(
        "unused-call",
        "dce",
        unused_call,
        "An indirect call is dropped because its result is unused",
    ),
    fault(
        "unused-volatile",
        "dce",
        repeated_volatile,
        "A volatile load that repeats the one before it is dropped",
    ),
    fault(
        "odd-sized-copy",
        "simplify",
        odd_sized_copy,
        "A copy of an odd size overwrites its neighbour",
    ),
    fault(
        "lost-copy",
        "copy-prop",
        lost_copy,
        "A phi that reads another phi gets that one's new value",
    ),
    fault(
        "short-argument-copy",
        "inline",
        structure::short_argument_copy,
        "An inlined struct argument loses the bytes after its last whole word",
    ),
    fault(
        "signed-insertion",
        "promote",
        structure::signed_insertion,
        "A narrow store into a promoted local spreads its sign over the rest",
    ),
    fault(
        "select-boundary",
        "if-convert",
        structure::select_boundary,
        "A select that replaces a branch goes the other way on equality",
    ),
    fault(
        "natural-difference",
        "ranges",
        structure::natural_difference,
        "A sum is taken not to be negative because one operand is not",
    ),
    fault(
        "range-end",
        "merge-tests",
        structure::range_end,
        "A merged test takes in one value too many",
    ),
    fault(
        "unswapped-short",
        "merge-accesses",
        structure::unswapped_short,
        "Two bytes that are loaded as one keep the wrong order",
    ),
    fault(
        "lost-exit-store",
        "loop-scalars",
        structure::lost_exit_store,
        "A value kept in a register is not stored when its loop ends",
    ),
    fault(
        "widened-wrap",
        "widen",
        structure::widened_wrap,
        "An index plus a constant is widened although it may wrap",
    ),
    fault(
        "lost-last-trip",
        "exit-tests",
        structure::lost_last_trip,
        "A loop that includes its limit ends one trip early",
    ),
];

fn narrow_compare(function: &Function, line: &Line) -> Option<String> {
    let ["cmp" | "branch", "slt" | "sle" | "sgt" | "sge", wide, lhs, rhs, ..] = line.words[..]
    else {
        return None;
    };
    let &["zext", narrow, value, ..] = function.definition(lhs) else { return None };
    (0..1 << (bits(narrow)? - 1)).contains(&constant(rhs)?).then_some(())?;
    line.with(&format!("{wide} {lhs},"), &format!("{narrow} {value},"))
}

fn narrow_shift(function: &Function, line: &Line) -> Option<String> {
    let ["trunc", "i64", shifted, "to", "i32"] = line.words[..] else { return None };
    let &["ashr", "i64", value, count] = function.definition(shifted) else { return None };
    let (count, low) = (constant(count).filter(|&count| count < 32)?, line.spare());
    Some(format!("{low} = trunc i64 {value} to i32\n{} = ashr i32 {low}, {count}", line.result))
}

fn unsigned_division(_: &Function, line: &Line) -> Option<String> {
    let ["udiv", "i32", _, divisor] = line.words[..] else { return None };
    constant(divisor).filter(|&divisor| divisor > 2)?;
    line.with("udiv", "sdiv")
}

fn division_as_shift(_: &Function, line: &Line) -> Option<String> {
    let ["sdiv", ty, value, divisor] = line.words[..] else { return None };
    let divisor = u64::try_from(constant(divisor)?).ok().filter(|it| it.is_power_of_two())?;
    Some(format!("{} = ashr {ty} {value}, {}", line.result, divisor.ilog2()))
}

fn branch_through_truncation(function: &Function, line: &Line) -> Option<String> {
    let ["branch", "eq" | "ne", ty, tested, "0", ..] = line.words[..] else { return None };
    let narrow = match *function.definition(tested) {
        ["sext" | "zext", _, narrow, ..] => narrow,
        _ => tested,
    };
    let &["trunc", wide, value, ..] = function.definition(narrow) else { return None };
    line.with(&format!("{ty} {tested},"), &format!("{wide} {value},"))
}

fn unordered_compare(_: &Function, line: &Line) -> Option<String> {
    let ["cmp" | "branch", condition, ..] = line.words[..] else { return None };
    let opposites = [("fnlt", "fge"), ("fnle", "fgt"), ("fngt", "fle"), ("fnge", "flt")];
    line.with(condition, opposites.iter().find(|pair| pair.0 == condition)?.1)
}

fn commuted_subtraction(function: &Function, line: &Line) -> Option<String> {
    let ["sub", ty, lhs, rhs] = line.words[..] else { return None };
    let twin = function.above(line).find(|earlier| earlier.words == ["sub", ty, rhs, lhs])?;
    Some(format!("{} = copy {ty} {}", line.result, twin.result))
}

fn forward_narrow_load(function: &Function, line: &Line) -> Option<String> {
    let ["sext", narrow, loaded, "to", "i32"] = line.words[..] else { return None };
    let stored = match *function.definition(loaded) {
        ["load", _, address] => {
            let store = function.above(line).find(|earlier| writes_memory(earlier))?;
            let ["store", ty, to, value] = store.words[..] else { return None };
            (ty == narrow && to == address).then_some(value)?
        }
        // The store has been forwarded already.
        _ => function
            .above(line)
            .find(|it| matches!(it.words[..], ["store", _, _, value] if value == loaded))
            .map(|_| loaded)?,
    };
    let &["trunc", "i32", whole, ..] = function.definition(stored) else { return None };
    Some(format!("{} = copy i32 {whole}", line.result))
}

fn reload_across_store(function: &Function, line: &Line) -> Option<String> {
    let ["load", ty, address] = line.words[..] else { return None };
    let harmless = |earlier: &&Line| match earlier.words[..] {
        ["store", _, to, _] => to != address && to.starts_with("[%"),
        _ => !writes_memory(earlier),
    };
    let twin = function.above(line).take_while(harmless).find(|it| it.words == line.words)?;
    Some(format!("{} = copy {ty} {}", line.result, twin.result))
}

fn dead_store_overlap(function: &Function, line: &Line) -> Option<String> {
    let ["store", wide, address, _] = line.words[..] else { return None };
    let touches_memory =
        |later: &&Line| writes_memory(later) || later.words.first() == Some(&"load");
    let ["store", narrow, to, _] = function.below(line).find(touches_memory)?.words[..] else {
        return None;
    };
    (to == address && bits(narrow)? < bits(wide)?).then(String::new)
}

fn unused_call(function: &Function, line: &Line) -> Option<String> {
    let ["call", result, callee, ..] = line.words[..] else { return None };
    let unused = line.result.is_empty() || !function.reads(line.result);
    (bits(result).is_some() && callee.starts_with('%') && unused).then(String::new)
}

fn repeated_volatile(function: &Function, line: &Line) -> Option<String> {
    let ["load", "volatile", ty, _] = line.words[..] else { return None };
    let quiet = function.above(line).take_while(|earlier| !writes_memory(earlier));
    let first = quiet.filter(|earlier| earlier.words == line.words).last()?;
    Some(format!("{} = copy {ty} {}", line.result, first.result))
}

fn odd_sized_copy(_: &Function, line: &Line) -> Option<String> {
    let ["memcpy", to, from, size] = line.words[..] else { return None };
    let size = constant(size).filter(|size| matches!(size, 3 | 7 | 11 | 15))?;
    Some(format!("memcpy {to}, {from}, {}", size + 1))
}

fn lost_copy(function: &Function, line: &Line) -> Option<String> {
    let ["phi", _, _, _, from, old] = line.words[..] else { return None };
    let old = old.trim_end_matches(']');
    let other = function.above(line).find(|earlier| earlier.result == old)?;
    let ["phi", _, _, _, also_from, new] = other.words[..] else { return None };
    (from == also_from).then_some(())?;
    line.with(&format!("{from} {old}]"), &format!("{from} {new}"))
}

fn writes_memory(line: &Line) -> bool {
    let writers = ["store", "call", "memcpy", "memset", "vastart", "vaarg"];
    line.words.first().is_some_and(|word| writers.contains(word))
}
