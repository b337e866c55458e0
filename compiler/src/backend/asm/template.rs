//! Puts the operands into a template, and adds the code that has to go around it.

use super::registers::Choice;
use super::{Dialect, Place, UNIQUE};
use crate::ir::Asm;

pub(super) fn expand(dialect: &Dialect, asm: &Asm, choice: &Choice) -> Result<String, String> {
    let (mut before, mut after) = (Vec::new(), Vec::new());
    for (number, operand) in asm.operands.iter().enumerate() {
        let (Place::Register(seen), Some(tied)) = (choice.places[number], choice.tied[number])
        else {
            continue;
        };
        if let Some(condition) = choice.conditions[number] {
            let code = (dialect.read_flags)(tied, condition).filter(|_| operand.is_output());
            after.push(code.ok_or(format!("'@cc{condition}' is not a condition for an output"))?);
        } else if seen != tied && operand.is_output() {
            after.push((dialect.copy)(tied, seen));
        } else if seen != tied && dialect.temporaries.contains(seen) {
            // Any other such register, as the stack pointer, already holds what is meant.
            before.push((dialect.copy)(seen, tied));
        }
    }
    let mut lines = before;
    if !asm.is_empty() {
        lines.push(substitute(dialect, asm, choice)?);
        lines.extend(landings(dialect, asm, choice));
    }
    lines.extend(after);
    Ok(lines.join("\n\t"))
}

fn label(number: u8) -> String {
    format!(".Lasm{UNIQUE}_{number}")
}

/// A label of `asm goto` leads to code that notes its number and joins the way out.
fn landings(dialect: &Dialect, asm: &Asm, choice: &Choice) -> Vec<String> {
    let Some(&Some(taken)) = choice.tied.get(asm.operands.len()) else { return Vec::new() };
    let (jump, end) = (dialect.jump, label(0));
    let landing = |it| format!("{jump} {end}\n{}:\n\t{}", label(it), (dialect.set)(taken, it));
    (1..=asm.labels).map(landing).chain([format!("{end}:")]).collect()
}

fn substitute(dialect: &Dialect, asm: &Asm, choice: &Choice) -> Result<String, String> {
    let (mut text, mut rest) = (String::new(), &*asm.template);
    // Within braces, whether the first variant is still going on.
    let mut variant = None;
    while let Some(first) = rest.chars().next() {
        rest = &rest[first.len_utf8()..];
        let length = text.len();
        match first {
            '%' => rest = escape(dialect, asm, choice, rest, &mut text)?,
            '{' if dialect.has_variants => variant = Some(true),
            '|' if variant.is_some() => variant = Some(false),
            '}' if variant.is_some() => variant = None,
            UNIQUE => {}
            _ => text.push(first),
        }
        if variant == Some(false) {
            text.truncate(length);
        }
    }
    Ok(text)
}

/// Handles what follows a `%`, and returns what follows that.
fn escape<'t>(
    dialect: &Dialect,
    asm: &Asm,
    choice: &Choice,
    rest: &'t str,
    text: &mut String,
) -> Result<&'t str, String> {
    let first = rest.chars().next();
    if let Some(plain @ ('%' | '{' | '|' | '}' | '=')) = first {
        text.push(if plain == '=' { UNIQUE } else { plain });
        return Ok(&rest[1..]);
    }
    let modifier = first.filter(char::is_ascii_alphabetic);
    let digits = &rest[usize::from(modifier.is_some())..];
    let after = digits.trim_start_matches(|it: char| it.is_ascii_digit());
    let Ok(number) = digits[..digits.len() - after.len()].parse::<usize>() else {
        return Err("a '%' in 'asm' is followed by no operand; '%%' stands for '%'".to_owned());
    };
    let spelled = match (asm.operands.get(number), choice.places.get(number), modifier) {
        (Some(_), Some(&Place::Number(value)), Some('n')) => Some(value.wrapping_neg().to_string()),
        (Some(_), Some(place), Some('c')) if place.bare().is_some() => place.bare(),
        (Some(operand), Some(&place), _) => (dialect.operand)(place, operand.ty, modifier),
        _ => match u8::try_from(number - asm.operands.len()) {
            Ok(index) if index < asm.labels => Some(label(index + 1)),
            _ => return Err(format!("'asm' has no operand {number}")),
        },
    };
    let modifier = modifier.unwrap_or_default();
    let spelled =
        spelled.ok_or_else(|| format!("'%{modifier}' does not suit operand {number} of 'asm'"))?;
    text.push_str(&spelled);
    Ok(after)
}
