//! Runs the files in `tests/passes`, one for each optional pass. `docs/passes.md` has their rules.

mod caller;

use std::fs;
use std::path::{Path, PathBuf};

use caller::Caller;
use plumb_compiler::{Compiler, Level, Module, Options, Target, passes};

/// The first pass that works on machine code.
const SELECTION: &str = "select";

/// The optional passes that work on IR, each once.
fn optional_passes() -> Vec<&'static str> {
    let on_ir = passes(Level::O2).take_while(|pass| pass.name != SELECTION);
    let mut names: Vec<_> = on_ir.filter(|pass| pass.optional).map(|pass| pass.name).collect();
    names.sort_unstable();
    names.dedup();
    names
}

struct Example {
    path: PathBuf,
    text: String,
    module: Module,
    caller: Caller,
}

impl Example {
    fn load(pass: &str) -> Example {
        let path = Path::new(env!("CARGO_MANIFEST_DIR")).join(format!("tests/passes/{pass}.pir"));
        let text = fs::read_to_string(&path).unwrap_or_else(|error| panic!("{path:?}: {error}"));
        Example::new(path, text)
    }

    fn new(path: PathBuf, text: String) -> Example {
        let module = Module::parse(&path.to_string_lossy(), text.as_bytes());
        let module = module.unwrap_or_else(|error| panic!("{error}"));
        let caller = Caller::new(&text, &module);
        Example { path, text, module, caller }
    }

    fn optimized(&self, level: Level, adjust: impl FnOnce(&mut Options)) -> (Module, u64) {
        let mut options = Options::new(Target::X86_64, level);
        options.verify = true;
        adjust(&mut options);
        let (mut compiler, mut module) = (Compiler::new(), self.module.clone());
        let outcome = compiler.optimize(&mut module, &options);
        outcome.unwrap_or_else(|error| panic!("{:?}: {error}", self.path));
        (module, compiler.take_report().optional_runs)
    }

    /// The result of the passes in the file's `with` line, and of `pass`.
    fn with_only(&self, pass: Option<&str>) -> Module {
        let setting = |name: &str| self.text.lines().find_map(|line| line.strip_prefix(name));
        let wanted: Vec<_> = setting("; with: ").unwrap_or("").split(' ').chain(pass).collect();
        let level = if setting("; level: ") == Some("O1") { Level::O1 } else { Level::O2 };
        let others = optional_passes().into_iter().filter(|name| !wanted.contains(name));
        self.optimized(level, |options| options.disabled_passes.extend(others.map(Into::into))).0
    }
}

/// The functions and the other lines of a module's text.
fn items(module: &Module) -> Vec<String> {
    let (mut items, mut in_function) = (Vec::<String>::new(), false);
    for line in module.to_string().split_inclusive('\n').filter(|&line| line != "\n") {
        match items.last_mut().filter(|_| in_function) {
            Some(function) => function.push_str(line),
            None => items.push(line.into()),
        }
        in_function = line.starts_with("function ") || (in_function && line != "}\n");
    }
    items
}

fn function_name(item: &str) -> Option<&str> {
    item.strip_prefix("function ")?.split(['@', '(']).nth(1)
}

/// What is wrong with the effect of a pass on its file.
fn complaints(pass: &str) -> Vec<String> {
    let example = Example::load(pass);
    let result = example.with_only(Some(pass));
    example.caller.check(&result, pass);
    let (before, after) = (items(&example.with_only(None)), items(&result));
    let mut complaints = Vec::new();
    for (name, item) in before.iter().filter_map(|item| Some((function_name(item)?, item))) {
        let must_stay = name.starts_with("keep_");
        if !name.starts_with("help_") && after.contains(item) != must_stay {
            complaints
                .push(format!("{pass} must {}change @{name}", if must_stay { "not " } else { "" }));
        }
    }
    let changed: Vec<_> = after.into_iter().filter(|item| !before.contains(item)).collect();
    let gone = before.iter().filter_map(|item| function_name(item));
    let gone = gone.filter(|name| !result.to_string().contains(&format!("@{name}(")));
    let found: Vec<_> =
        changed.into_iter().chain(gone.map(|it| format!("; @{it} is gone\n"))).collect();
    let (found, path) = (found.join("\n"), example.path.with_extension("expected"));
    if std::env::var_os("PLUMB_BLESS").is_some() {
        fs::write(path, found).unwrap();
    } else if fs::read_to_string(&path).ok().as_ref() != Some(&found) {
        complaints.push(format!("{path:?} differs from:\n{found}"));
    }
    complaints
}

#[test]
fn each_pass_changes_what_it_should_and_nothing_else() {
    let complaints: Vec<_> = optional_passes().into_iter().flat_map(complaints).collect();
    assert!(complaints.is_empty(), "{}", complaints.join("\n"));
}

#[test]
fn every_example_survives_each_level_with_any_pass_disabled_or_cut_off() {
    const CUTS: u64 = 12;
    for pass in optional_passes() {
        let example = Example::load(pass);
        let mut seen = Vec::new();
        let mut check = |module: Module, how: String| {
            let text = module.to_string();
            if !seen.contains(&text) {
                example.caller.check(&module, &format!("{pass}.pir {how}"));
                seen.push(text);
            }
        };
        check(example.optimized(Level::O1, |_| {}).0, "at O1".into());
        let (whole, runs) = example.optimized(Level::O2, |_| {});
        check(whole, "at O2".into());
        for other in optional_passes() {
            let disable = |options: &mut Options| options.disabled_passes.push(other.into());
            check(example.optimized(Level::O2, disable).0, format!("without {other}"));
        }
        for limit in (0..CUTS).map(|cut| runs * cut / CUTS) {
            let cut = |options: &mut Options| options.pass_limit = Some(limit);
            check(example.optimized(Level::O2, cut).0, format!("with a limit of {limit}"));
        }
    }
}

/// A reciprocal that is too coarse goes wrong first right beside the largest multiples.
#[test]
fn division_by_constants_is_exact_beside_their_multiples() {
    for bits in [8, 16, 32, 64] {
        let (ty, most) = (format!("i{bits}"), i64::MAX >> (64 - bits));
        let mut text = format!("pir 1\ndata local @one {{ {ty} 1 }}\n");
        let divisors = [2, 3, 7, 10, 14, 19, 100, most / 3, most / 2, most / 2 + 2, most];
        let divisors = divisors.into_iter().flat_map(|it| [it, -it]).chain([-most - 1]);
        for (index, divisor) in divisors.enumerate() {
            for (op, remainder) in [("sdiv", "srem"), ("udiv", "urem")] {
                text += &format!(
                    "function {ty} @{op}{index}({ty} %x) {{
                      %one = load volatile {ty} [@one]
                      %divisor = mul {ty} %one, {divisor}
                      %rest = {remainder} {ty} %x, %divisor
                      %multiple = sub {ty} %x, %rest
                      %below = sub {ty} %multiple, 1
                      %above = add {ty} %multiple, 1
                      %a = {op} {ty} %below, {divisor}
                      %b = {op} {ty} %multiple, {divisor}
                      %c = {remainder} {ty} %above, {divisor}
                      %sum = add {ty} %a, %b
                      %r = xor {ty} %sum, %c
                      return %r
                    }}\n"
                );
            }
        }
        let example = Example::new(ty.clone().into(), text);
        let optimized = example.optimized(Level::O2, |_| {}).0;
        assert!(!optimized.to_string().contains(&format!("div {ty} ")), "{optimized}");
        example.caller.check(&optimized, &ty);
    }
}

#[test]
fn o1_counts_the_copies_of_structs_as_part_of_a_call() {
    let chain = "%x = mul i64 %x, %x\n".repeat(11);
    let text = format!(
        "pir 1
        aggregate #triple size 24 {{ 0: i64, 8: i64, 16: i64 }}
        function local i64 @by_value(#triple $t) {{\n%x = load i64 [$t]\n{chain}return %x\n}}
        function local i64 @by_address(ptr %t) {{\n%x = load i64 [%t]\n{chain}return %x\n}}
        function i64 @both(ptr %p) {{
          %a = call i64 @by_value(#triple %p)
          %b = call i64 @by_address(ptr %p)
          %r = add i64 %a, %b
          return %r
        }}"
    );
    let example = Example::new("structs".into(), text);
    let optimized = example.optimized(Level::O1, |_| {}).0.to_string();
    assert!(!optimized.contains("@by_value") && optimized.contains("@by_address"), "{optimized}");
}
