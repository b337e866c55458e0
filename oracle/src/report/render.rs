//! Fills in the templates. Every value is escaped for the format as it is written, so a template
//! cannot forget to.

use minijinja::{AutoEscape, Environment, Error, Output, State, Value, escape_formatter};
use serde::Serialize;

use super::Format;

const TEMPLATES: [(&str, &str); 7] = [
    ("page.html", include_str!("templates/page.html")),
    ("group.html", include_str!("templates/group.html")),
    ("totals.html", include_str!("templates/totals.html")),
    ("style.css", include_str!("templates/style.css")),
    ("headline", include_str!("templates/headline.txt")),
    ("summary.md", include_str!("templates/summary.md")),
    ("junit.xml", include_str!("templates/junit.xml")),
];

pub(super) fn render(format: Format, contents: &impl Serialize) -> Result<String, Error> {
    let mut environment = Environment::new();
    environment.set_trim_blocks(true);
    environment.set_lstrip_blocks(true);
    environment.set_keep_trailing_newline(true);
    environment.set_auto_escape_callback(|_| AutoEscape::Html);
    environment.set_formatter(if format == Format::Markdown {
        write_markdown
    } else {
        write_markup
    });
    environment.add_filter("figure", figure);
    environment.add_filter("counted", counted);
    environment.add_filter("duration", duration);
    environment.add_filter("fenced", fenced);
    for (name, source) in TEMPLATES {
        environment.add_template(name, source)?;
    }
    let name = match format {
        Format::Html => "page.html",
        Format::Markdown => "summary.md",
        Format::Junit => "junit.xml",
    };
    environment.get_template(name)?.render(contents)
}

fn write_markup(output: &mut Output, state: &State, value: &Value) -> Result<(), Error> {
    match value.as_str().filter(|_| !value.is_safe()) {
        Some(text) => escape_formatter(output, state, &visible(text).into()),
        None => escape_formatter(output, state, value),
    }
}

fn write_markdown(output: &mut Output, _: &State, value: &Value) -> Result<(), Error> {
    let text = value.to_string();
    Ok(output.write_str(&if value.is_safe() { text } else { inline_markdown(&text) })?)
}

/// Spells out the characters that XML forbids, and those that would reorder the text around them.
fn visible(text: &str) -> String {
    let is_hidden = |c: char| {
        (c.is_control() && c != '\n' && c != '\t')
            || matches!(c, '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}' | '\u{fffe}' | '\u{ffff}')
    };
    let mut shown = String::with_capacity(text.len());
    for c in text.chars() {
        if is_hidden(c) { shown.extend(c.escape_unicode()) } else { shown.push(c) }
    }
    shown
}

/// Text that stays on its line and in its cell of a table, and means nothing but itself.
fn inline_markdown(text: &str) -> String {
    let mut escaped = String::new();
    for c in visible(text).chars() {
        if "\\`*_[]<>|~&#$!".contains(c) {
            escaped.push('\\');
        }
        escaped.push(if c == '\n' { ' ' } else { c });
    }
    escaped
}

/// A Markdown code block, whose fence is longer than any run of backticks within it.
fn fenced(text: &str, language: &str) -> Value {
    let longest = text.split(|c| c != '`').map(str::len).max().unwrap_or(0);
    let fence = "`".repeat((longest + 1).max(3));
    Value::from_safe_string(format!("{fence}{language}\n{}\n{fence}", visible(text)))
}

/// A number with its thousands set apart, and with a decimal if it is small and not whole.
fn figure(number: f64) -> String {
    if number < 100.0 && number.fract() != 0.0 {
        return format!("{number:.1}");
    }
    let mut digits = format!("{number:.0}");
    for position in (1..digits.len()).rev().skip(2).step_by(3) {
        digits.insert(position, ',');
    }
    digits
}

fn counted(count: f64, noun: &str) -> String {
    format!("{} {noun}{}", figure(count), if count == 1.0 { "" } else { "s" })
}

fn duration(seconds: f64) -> String {
    match seconds.round() as u64 {
        ..60 => format!("{seconds:.1} s"),
        whole @ ..3600 => format!("{} min {} s", whole / 60, whole % 60),
        whole => format!("{} h {} min", whole / 3600, whole / 60 % 60),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn figures_and_times_read_easily() {
        assert_eq!(
            [0.0, 12.34, 999.0, 1000.0, 1234567.8].map(figure).join(" "),
            "0 12.3 999 1,000 1,234,568"
        );
        assert_eq!([1.26, 61.0, 7380.0].map(duration), ["1.3 s", "1 min 1 s", "2 h 3 min"]);
    }

    #[test]
    fn text_cannot_leave_its_place_in_markdown() {
        assert_eq!(inline_markdown("a|<b>\n`\0"), r"a\|\<b\> \`\\u{0}");
        assert_eq!(fenced("````\nx", "c").to_string(), "`````c\n````\nx\n`````");
    }
}
