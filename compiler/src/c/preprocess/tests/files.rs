use std::fs;

use super::*;

#[test]
fn files_are_read_as_people_save_them() {
    let text =
        "\u{feff}#define A 1 \\ \t\r\n + 2\rA\x0c // \u{e9} \\\r\n hidden\r\nab\\\ncd __LINE__";
    let utf16: Vec<u8> = text.encode_utf16().flat_map(u16::to_be_bytes).collect();
    check(text, "1 + 2 abcd 6");
    check(utf16, "1 + 2 abcd 6");
    for empty in ["", "\\\n", "\u{feff}", "//", "#"] {
        check(empty, "");
    }
    let options = with_headers(&[]);
    let mut unit = start(&options, b"/* \xe9 */ \"\xe9\"");
    let string = unit.next();
    assert_eq!(unit.spelling(string), b"\"\xe9\"");
    check_report(b"i\0n\0t\0", "a.c:1:2: error: null byte in program");
}

#[test]
fn trigraphs_need_a_strict_dialect() {
    let source = "??( \"???!\" a??/\nb";
    check_with(&COptions { gnu: false, ..with_headers(&[]) }, source, "[ \"?|\" ab");
    check("\"??!\"", "\"??!\"");
}

#[test]
fn a_guarded_header_is_entered_once() {
    for (header, entries) in [
        ("/**/\n#ifndef G\n#define G\nx\n#endif // G\n", 1),
        ("#if !defined(G)\n#define G\n#if 1\n#else\n#endif\n#endif", 1),
        ("#pragma once\nx", 1),
        ("#ifndef G\n#define G\n#else\nx\n#endif", 2),
        ("#ifndef G\n#define G\n#endif\nx", 2),
        ("x\n#ifndef G\n#define G\n#endif", 2),
        ("#if !defined G || 1\n#define G\n#endif", 2),
        ("#ifndef G\n#endif", 2),
    ] {
        let options = with_headers(&[("h.h", header)]);
        let mut unit = start(&options, b"#include <h.h>\n#include \"h.h\"");
        let before = unit.sources.file_count();
        while unit.next().kind != TokenKind::End {}
        assert_eq!(unit.sources.file_count() - before, entries, "{header}");
    }
    let options = with_headers(&[("h.h", "#ifndef G\n#define G\nx\n#endif")]);
    check_with(&options, "#include <h.h>\n#undef G\n#include <h.h>", "x x");
}

#[test]
fn header_names_may_come_from_macros() {
    let source = "#define Q \"d/h.h\"\n#define A(x) <d/x.h>\n#include Q\n#include A(h)\n\
        #if __has_include(A(h)) && __has_include(<d/h.h>) && !__has_include(\"h.h\")\ny\n#endif";
    check_with(&with_headers(&[("d/h.h", "x")]), source, "x x y");
}

#[test]
fn folders_are_searched_in_order() {
    let root = tempfile::tempdir().unwrap();
    let at = |name: &str| root.path().join(name);
    for (name, text) in [
        ("quote/h.h", "quote\n#include_next <h.h>"),
        (
            "user é/h.h",
            "user\n#include \"beside.h\"\n#include \"../user é/beside.h\"\n#include_next <h.h>",
        ),
        ("user é/beside.h", "#pragma once\nbeside"),
        ("system/h.h", "system\n#include_next <h.h>"),
        ("late/h.h", "late __has_include_next(<h.h>)"),
        ("late/forced.h", "forced"),
    ] {
        fs::create_dir_all(at(name).parent().unwrap()).unwrap();
        fs::write(at(name), text).unwrap();
    }
    let options = COptions {
        quote_folders: vec![at("quote")],
        include_folders: vec![at("system"), at("user é"), at("missing"), at("user é")],
        system_folders: vec![at("system")],
        late_folders: vec![at("late")],
        forced_includes: vec!["forced.h".into(), at("late/forced.h")],
        ..with_headers(&[("h.h", "memory\n#include_next <h.h>")])
    };
    check_with(
        &options,
        "#include \"h.h\"",
        "forced forced quote user beside system memory late 0",
    );

    let mut unit = start(&options, b"#include <h.h>");
    while unit.next().kind != TokenKind::End {}
    let user_files: Vec<PathBuf> = unit
        .included_files()
        .into_iter()
        .filter(|file| !file.is_system)
        .map(|file| file.path)
        .collect();
    assert_eq!(
        user_files,
        [at("user é/h.h"), at("user é/beside.h"), at("user é/../user é/beside.h")]
    );
}

#[test]
fn stddef_gives_only_the_parts_that_are_needed() {
    let part = "#define __need_size_t\n#include <stddef.h>\n";
    check(format!("{part}{part}NULL offsetof"), "typedef long unsigned int size_t; NULL offsetof");
    let whole =
        run(&with_headers(&[]), format!("{part}#include <stddef.h>\n#include <stddef.h>\nNULL")).0;
    assert_eq!((whole.matches("size_t").count(), whole.matches("wchar_t").count()), (1, 1));
    assert!(whole.ends_with("( ( void * ) 0 )"));
}
