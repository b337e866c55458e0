//! The examples at the end of each command's `--help`.

use clap::Command;

/// What follows `plumb`, and what it is for.
const EXAMPLES: &[(&str, &str)] = &[
    ("hunt --time 8h --out night", "Hunt all night"),
    ("hunt --plant division-as-shift", "See a bug found, reduced and blamed"),
    ("hunt --generator c,abi --cc 'clang -O2'", "Test another compiler"),
    ("gen --generator c --seed 42", "Print a program"),
    ("gen --generator c --seed 42 --expected", "Print what it must print"),
    ("check programs -I include", "Each file of a folder is a program"),
    ("check --link main.c util.c", "Two files are one program"),
    ("reduce bug.c -o small.c", "Keep the disagreement that bug.c shows"),
    ("reduce bug.c -o small.c --test ./fails.sh", "Keep whatever a script looks for"),
    ("corpus add night/3fa9c1d2", "Keep a finding"),
    ("corpus replay", "See what is open, fixed or regressed"),
    ("bisect bug.c --targets aarch64", "Find the pass run that breaks one target"),
    ("triage shard-1 shard-2 --out night", "Merge two shards"),
    ("report night --junit night.xml", "Write night/report.html, and a file for CI"),
    ("completions bash", "Save it as ~/.local/share/bash-completion/completions/plumb"),
];

pub(crate) fn add_to(plumb: Command) -> Command {
    plumb.mut_subcommands(|command| {
        let is_own = |(line, _): &&(&str, &str)| line.split(' ').next() == Some(command.get_name());
        let own = || EXAMPLES.iter().filter(is_own);
        let Some(width) = own().map(|(line, _)| line.len()).max() else { return command };
        let lines = own().map(|(line, purpose)| format!("\n  plumb {line:width$}  # {purpose}"));
        let help = format!("Examples:{}", lines.collect::<String>());
        command.after_help(help)
    })
}

#[cfg(test)]
mod tests {
    #[test]
    fn every_example_is_a_valid_command_line() {
        for (line, _) in super::EXAMPLES {
            let words = shlex::split(&format!("plumb {line}")).unwrap();
            crate::command_line().try_get_matches_from(words).unwrap_or_else(|it| panic!("{it}"));
        }
    }
}
