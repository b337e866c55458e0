//! A program tests only the code that runs and whose results are printed.

use super::expression::{Expressions, Kind};
use super::program::{Action, Block, Name, Statement, Tree, Unit};
use super::*;
use crate::generate::choices::bytes_from_seed;

fn settled(seed: u64, edit: impl FnOnce(&mut Tree)) -> (Tree, evaluate::Prediction) {
    let settings = Settings::default();
    let bytes = bytes_from_seed(seed, &settings);
    let mut choices = Choices::new(&bytes);
    let allowed = FeatureSet::swarm(&mut choices, &settings);
    let (mut tree, used) = build::build(&mut choices, &settings, allowed);
    evaluate::settle(&mut tree, used, FloatDigest::Bits);
    edit(&mut tree);
    let prediction = evaluate::settle(&mut tree, used, FloatDigest::Bits);
    (tree, prediction)
}

fn for_each_statement(unit: &mut Unit, visit: &mut impl FnMut(&mut Statement)) {
    fn walk(block: &mut Block, visit: &mut impl FnMut(&mut Statement)) {
        for statement in block {
            visit(statement);
            statement.blocks().for_each(|inner| walk(inner, visit));
        }
    }
    unit.functions.iter_mut().for_each(|function| walk(&mut function.body, visit));
}

#[test]
fn most_statements_run() {
    let (mut all, mut reached) = (0, 0);
    for seed in 0..2000 {
        let forget = |tree: &mut Tree| {
            for_each_statement(&mut tree.unit, &mut |statement| statement.last_run.set(0));
        };
        for_each_statement(&mut settled(seed, forget).0.unit, &mut |statement| {
            all += 1;
            reached += usize::from(statement.last_run.get() != 0);
        });
    }
    println!("{reached} of {all} statements run");
    assert!(reached * 100 >= all * 85, "{reached} of {all}");
}

/// Whether `action` stores to something other than a loop's counter.
fn is_store(action: &Action, expressions: &Expressions, names: &[Name]) -> bool {
    let Action::Evaluate(id) = *action else { return false };
    let (Kind::Assign(target, _) | Kind::Update(_, target, _) | Kind::Step { target, .. }) =
        expressions[id].kind
    else {
        return false;
    };
    !matches!(expressions[target].kind,
        Kind::Variable(variable) if matches!(names[variable.0 as usize], Name::Numbered('i', _)))
}

/// Deletes the store that `seed` selects.
fn delete_store(tree: &mut Tree, seed: u64) {
    let names: Vec<Name> = tree.unit.variables.iter().map(|variable| variable.name).collect();
    let is_store = |statement: &Statement| is_store(&statement.action, &tree.expressions, &names);
    let (mut count, mut position) = (0, 0);
    for_each_statement(&mut tree.unit, &mut |statement| count += u64::from(is_store(statement)));
    for_each_statement(&mut tree.unit, &mut |statement| {
        position += u64::from(is_store(statement));
        if is_store(statement) && position == checksum::mix(0, seed) % count + 1 {
            statement.action = Action::Scope(Vec::new());
        }
    });
}

#[test]
fn most_stores_reach_the_checksum() {
    const PROGRAMS: u64 = 300;
    let matters = |&seed: &u64| {
        let [whole, cut] = [settled(seed, |_| ()), settled(seed, |tree| delete_store(tree, seed))];
        whole.1.with_signed_char != cut.1.with_signed_char
    };
    let noticed = (0..PROGRAMS).filter(matters).count() as u64;
    println!("deleting a random store changed the output of {noticed} of {PROGRAMS} programs");
    assert!(noticed * 100 >= PROGRAMS * 60, "{noticed} of {PROGRAMS}");
}
