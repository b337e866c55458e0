use super::*;
use crate::c::source::SourceMap;

/// The kind and the source text of each token of `line`.
fn tokens(line: &[u8]) -> Vec<(TokenKind, String)> {
    let (mut sources, mut names) = (SourceMap::new(), Names::new());
    let range = sources.add_scratch(line).unwrap();
    let mut lexer = Lexer::new(range, Dialect { dollars: true, digit_separators: false });
    let mut result = Vec::new();
    loop {
        let token = lexer.next(sources.text(), &mut names);
        let text = match token.kind {
            TokenKind::End => return result,
            TokenKind::Identifier => names.text(token.name()).to_owned(),
            _ => String::from_utf8_lossy(&sources.text()[token.position.0 as usize..lexer.cursor])
                .into_owned(),
        };
        result.push((token.kind, text));
    }
}

fn cut(line: &str) -> String {
    tokens(line.as_bytes()).into_iter().map(|token| token.1).collect::<Vec<_>>().join(" ")
}

#[test]
fn the_longest_token_wins() {
    assert_eq!(
        cut("a+++++b<<=c>>d...e..f->g%:%:%:%h<::>"),
        "a ++ ++ + b <<= c >> d ... e . . f -> g %:%: %: % h <: :>"
    );
    assert_eq!(cut("1e+5-0xE+1 1..2 .5.e-x+1 3'4'"), "1e+5 - 0xE+1 1..2 .5.e-x + 1 3 '4'");
    assert_eq!(cut(r#"L"a\""u8"b"U'\''x"c"LL'd'"#), r#"L"a\"" u8"b" U'\'' x "c" LL 'd'"#);
}

#[test]
fn comments_are_space() {
    assert_eq!(cut("a/**/b/*/ * / */c//d\ne/***/f/g\x0c\"/*\"h"), "a b c e f / g \"/*\" h");
}

#[test]
fn an_identifier_of_any_length_ends_at_the_right_byte_and_has_one_name() {
    for length in 1..40 {
        let name = &"aZ_09zA_bcdefghijklmnopqrstuvwxyBCDEFGHIJ"[..length];
        for byte in 0..=u8::MAX {
            let (mut sources, mut names) = (SourceMap::new(), Names::new());
            let range = sources.add_scratch(&[name.as_bytes(), &[byte]].concat()).unwrap();
            let mut lexer = Lexer::new(range, Dialect { dollars: false, digit_separators: false });
            let token = lexer.next(sources.text(), &mut names);
            let is_longer = byte.is_ascii_alphanumeric() || byte == b'_';
            let expected =
                if is_longer { format!("{name}{}", char::from(byte)) } else { name.to_owned() };
            assert_eq!(token.name(), names.intern(&expected), "{name} before {byte}");
        }
    }
}

#[test]
fn extended_characters_have_one_name_however_they_are_spelled() {
    assert_eq!(cut(r"caf\u00e9 café \U000000e9t$ $1"), "café café ét$ $1");
}

#[test]
fn what_is_no_token_is_stray() {
    for text in ["@", "`", "\\", "\u{201c}", "\u{a0}", "'open", "\"open\\\"", "\0"] {
        assert_eq!(tokens(text.as_bytes()), [(TokenKind::Stray, text.to_owned())]);
    }
    assert_eq!(tokens(b"\xe9")[0].0, TokenKind::Stray);
}
