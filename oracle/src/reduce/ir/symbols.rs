//! Removes functions, data and parameters.

use std::collections::HashMap;

use super::control::{plain_return, rename_in_phis};
use super::listing::{self, Item, Line, Token, delete_element, is_label, register_type, span};
use super::values;
use crate::reduce::change::{Change, Edit};

/// Removes the symbols and aggregates that no other item names, and dead instructions.
pub(super) fn unused(text: &str) -> Vec<Change> {
    let items = listing::items(text);
    let mut mentions: HashMap<_, usize> = HashMap::new();
    for item in &items {
        let tokens = item.lines.iter().flat_map(|line| &line.tokens);
        let others =
            tokens.filter(|it| it.text.starts_with(['@', '#']) && Some(it.text) != item.name());
        others.for_each(|token| *mentions.entry(token.text).or_default() += 1);
    }
    let mut changes = Vec::new();
    for item in &items {
        match item.name() {
            Some(name) if name != "@main" && !mentions.contains_key(name) => {
                changes.push(Edit::delete(item.range()).into());
            }
            _ => changes.extend(values::dead(item)),
        }
    }
    changes
}

pub(super) fn empty_bodies(text: &str) -> Vec<Change> {
    let empty = |function: &Item| {
        let body = function.header().range.end..function.body().last()?.range.end;
        Some(Edit::replace(body, format!("b0:\n  {}\n", plain_return(function))).into())
    };
    listing::functions(text).iter().filter_map(empty).collect()
}

/// Makes data zero: all of it, or else an item of it at a time.
pub(super) fn data(text: &str) -> Vec<Change> {
    let mut changes = Vec::new();
    for item in listing::items(text).iter().filter(|item| item.header().word(0) == "data") {
        let Some(brace) = item.header().tokens.iter().find(|token| token.text == "{") else {
            continue;
        };
        changes.push(Edit::replace(brace.start..item.range().end, "\n").into());
        changes.extend(item.body().iter().map(|line| Change { level: 1, ..line.delete().into() }));
        let contents =
            item.lines.iter().flat_map(|line| &line.tokens).filter(|it| it.start > brace.start);
        let values = contents.filter(|token| token.is_value() && token.text != "0");
        changes.extend(values.map(|token| Change { level: 2, ..token.replace("0").into() }));
    }
    changes
}

/// The lines that call `callee` by name, each with its function.
fn calls<'i, 'a>(functions: &'i [Item<'a>], callee: &Item) -> Vec<(&'i Item<'a>, &'i Line<'a>)> {
    let lines = functions.iter().flat_map(|it| it.body().iter().map(move |line| (it, line)));
    let is_call = |line: &Line| {
        line.operation() == "call" && line.instruction().get(2).map(|it| it.text) == callee.name()
    };
    lines.filter(|(_, line)| is_call(line)).collect()
}

/// Removes a parameter that is not read, or an unnamed argument.
pub(super) fn unused_parameters(text: &str) -> Vec<Change> {
    let functions = listing::functions(text);
    let mut changes = Vec::new();
    for function in &functions {
        let calls = calls(&functions, function);
        for (position, parameter) in function.header().list("(").into_iter().enumerate() {
            if parameter
                .get(1)
                .is_some_and(|name| function.operands().any(|it| it.text == name.text))
            {
                continue;
            }
            let arguments =
                calls.iter().filter_map(|(_, call)| call.list("(").get(position).copied());
            changes.push([parameter].into_iter().chain(arguments).map(delete_element).collect());
        }
        for line in function.body().iter().filter(|line| line.operation() == "call") {
            let unnamed = line.list("(").into_iter().skip_while(|it| it[0].text != "...").skip(1);
            changes.extend(
                unnamed.map(|argument| Change { level: 1, ..delete_element(argument).into() }),
            );
        }
    }
    changes
}

/// Makes the result of an instruction a new first parameter. A fault that needs many values at once
/// then no longer needs a line for each.
pub(super) fn results_to_parameters(text: &str) -> Vec<Change> {
    let functions = listing::functions(text);
    let prepend = |line: &Line, element: String| {
        let open = line.tokens.iter().find(|token| token.text == "(")?;
        Some(Edit::insert(open.end(), element + ", "))
    };
    let mut changes = Vec::new();
    for function in functions.iter().filter(|function| function.name() != Some("@main")) {
        let calls = calls(&functions, function);
        for line in function.body() {
            let (Some(result), ty) = (line.result(), line.result_type()) else { continue };
            let parameter = prepend(function.header(), format!("{ty} {result}"));
            let arguments = calls.iter().filter_map(|(_, call)| prepend(call, format!("{ty} 1")));
            changes.push([line.delete()].into_iter().chain(parameter).chain(arguments).collect());
        }
    }
    changes
}

/// Moves the body of a function that is called once to its call.
pub(super) fn inline(text: &str) -> Vec<Change> {
    let functions = listing::functions(text);
    let is_plain =
        |it: &&Item| !it.header().tokens.iter().any(|it| it.text.starts_with(['#', '.']));
    let inline = |callee: &Item| match calls(&functions, callee)[..] {
        [(caller, call)] if caller.name() != callee.name() => splice(text, callee, caller, call),
        _ => None,
    };
    functions.iter().filter(is_plain).filter_map(inline).collect()
}

fn splice(text: &str, callee: &Item, caller: &Item, call: &Line) -> Option<Change> {
    let blocks = caller.blocks();
    let site = blocks.iter().find(|block| block.range.contains(&call.range.start))?.label;
    // The text gets shorter with each change that is kept, so its length is a fresh name.
    let fresh = |name: &str| format!("{name}_{}", text.len());
    let own_blocks = callee.blocks();
    let mut names = HashMap::from([(own_blocks.first()?.label, site.to_owned())]);
    let mut code = String::new();
    for (parameter, argument) in callee.header().list("(").into_iter().zip(call.list("(")) {
        let (name, value) = (parameter.get(1)?.text, &text[span(&argument[1..])]);
        if callee.body().iter().any(|line| line.result() == Some(name)) {
            code +=
                &format!("  {} = copy {} {value}\n", fresh(name), register_type(parameter[0].text));
        } else {
            names.insert(name, value.to_owned());
        }
    }
    let rename = |word: &str| match names.get(word) {
        Some(name) => name.clone(),
        None if word.starts_with(['%', '$']) || is_label(word) => fresh(word),
        None => word.to_owned(),
    };
    let spell = |tokens: &[Token]| {
        let gaps = tokens.iter().enumerate().map(|(index, token)| {
            &text[index.checked_sub(1).map_or(token.start, |it| tokens[it].end())..token.start]
        });
        gaps.zip(tokens)
            .map(|(gap, token)| format!("{gap}{}", rename(token.text)))
            .collect::<String>()
    };
    let returns = callee.body().iter().filter(|line| line.operation() == "return").count();
    let falls_out = returns == 1 && callee.body().last()?.operation() == "return";
    let after = if falls_out { rename(own_blocks.last()?.label) } else { fresh("b0_after") };
    for line in callee.body().iter().filter(|line| line.word(0) != own_blocks[0].label) {
        if line.operation() != "return" {
            code += &format!("  {}\n", spell(&line.tokens));
            continue;
        }
        if let Some(result) = call.result().filter(|_| line.tokens.len() > 1) {
            code += &format!(
                "  {result} = copy {} {}\n",
                callee.result_type(),
                spell(&line.tokens[1..])
            );
        }
        if !falls_out {
            code += &format!("  jump {after}\n");
        }
    }
    if !falls_out {
        code += &format!("{after}:\n");
    }
    let edits = [Edit::replace(call.range.clone(), code), Edit::delete(callee.range())];
    Some(edits.into_iter().chain(rename_in_phis(&blocks, site, &after)).collect())
}
