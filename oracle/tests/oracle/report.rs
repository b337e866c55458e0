//! `plumb report`.

use std::fs;

use crate::corpus::HALVES;
use crate::support::Workspace;

const MARKUP: &str = "</pre><script>alert(1)</script> ]]> ``` {{ 7 * 7 }} \u{1} \u{202e}";

/// The page, the Markdown and the XML for the folder `out`.
fn reports(workspace: &Workspace) -> [String; 3] {
    let ran = workspace.run("plumb report out --markdown out/a.md --junit out/a.xml");
    assert_eq!(ran.status, 0, "{}", ran.errors);
    ["report.html", "a.md", "a.xml"]
        .map(|it| fs::read_to_string(workspace.path("out").join(it)).unwrap())
}

#[test]
fn a_finding_is_shown_in_full_and_its_text_is_escaped() {
    let workspace = Workspace::new();
    workspace.write("<i>|.c", &format!("/* {MARKUP} */\n{HALVES}"));
    workspace.run("plumb triage '<i>|.c' --plant division-as-shift --no-reduce --out out");
    workspace.write("out/<b>/finding.json", "[");
    let [page, markdown, junit] = reports(&workspace);
    for wanted in [
        "<h1>1 finding, 1 damaged file",
        "wrong-code in algebra",
        "&lt;script&gt;alert(1)",
        r"{{ 7 * 7 }} \u{1} \u{202e}",
        "-4 &lt;b&gt;&amp;",
        "<td class=\"bad\" title=\"riscv64-O2\">",
        "<td class=\"good\" title=\"riscv64-O1\">",
        "<span class=\"added\">",
        "<figcaption>disassembly.txt",
        "--plant division-as-shift",
        "Time by phase",
        "IR operations",
    ] {
        assert!(page.contains(wanted), "{wanted}");
    }
    for text in [&page, &junit] {
        for raw in ["<script", "&lt;b>", "<i>", "]]>", "\u{1}", "\u{202e}", "src=", "http:"] {
            assert!(!text.contains(raw), "{raw}");
        }
    }
    assert!(markdown.contains("| wrong-code | algebra | interp-O2 | 1 | 7 |\n"), "{markdown}");
    assert!(markdown.contains("\n````c\n/* </pre>") && markdown.contains(r"\<b\>"), "{markdown}");
    assert!(junit.contains(r#"tests="3" failures="1" errors="1" skipped="0""#), "{junit}");
    assert_eq!(junit.matches("<testcase ").count(), 3);
}

#[test]
fn a_quiet_hunt_has_a_report_and_an_empty_folder_has_none() {
    let workspace = Workspace::new();
    workspace.run("plumb hunt --seed 3 --count 2 --size 10 --targets x86_64 --out out");
    let [page, markdown, junit] = reports(&workspace);
    assert!(page.contains("<h1>No findings") && page.contains("Generator features"));
    assert!(markdown.contains("Compared 2 of 2 programs"), "{markdown}");
    assert!(junit.contains(r#"tests="1" failures="0" errors="0""#), "{junit}");
    assert_eq!(workspace.run("plumb report out -o -").output, page);

    fs::create_dir(workspace.path("empty")).unwrap();
    workspace.run("plumb report empty").assert_refused("no findings and no summary");
    workspace.run("plumb report missing").assert_refused("cannot read missing");
}
