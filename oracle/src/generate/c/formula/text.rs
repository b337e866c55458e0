//! Elements of string literals in the Unicode encodings.

/// One character of each length in UTF-8, and the limits of those lengths.
const CHARACTERS: [char; 8] =
    ['z', '\u{e9}', '\u{20ac}', '\u{1f600}', '\u{7ff}', '\u{800}', '\u{fffd}', '\u{10000}'];

/// One of the first four elements of a string of three characters.
#[derive(Clone, Copy, Debug)]
pub(crate) struct WideText {
    /// Indexes [`WideText::PREFIXES`].
    pub(crate) prefix: u8,
    /// Any numbers, each of which selects a character.
    pub(crate) characters: [u8; 3],
}

impl WideText {
    pub(crate) const PREFIXES: [&str; 4] = ["L", "U", "u", "u8"];

    fn characters(self) -> [char; 3] {
        self.characters.map(|number| CHARACTERS[usize::from(number) % CHARACTERS.len()])
    }

    pub(super) fn text(self) -> String {
        let [first, second, third] =
            self.characters().map(|character| match u32::from(character) {
                0..0x80 => character.to_string(),
                code @ 0x80..0x1_0000 => format!("\\u{code:04x}"),
                code => format!("\\U{code:08x}"),
            });
        let prefix = Self::PREFIXES[usize::from(self.prefix)];
        let mask = if prefix == "u8" { " & 255" } else { "" };
        // The second literal takes the encoding of the first.
        format!("({prefix}\"{first}{second}\" \"{third}\"[$ & 3]{mask})")
    }

    pub(super) fn apply(self, index: i128) -> u64 {
        let (text, index) = (String::from_iter(self.characters()), (index & 3) as usize);
        let element = match Self::PREFIXES[usize::from(self.prefix)] {
            "u8" => text.as_bytes().get(index).copied().map(u64::from),
            "u" => text.encode_utf16().nth(index).map(u64::from),
            _ => text.chars().nth(index).map(u64::from),
        };
        element.unwrap_or(0)
    }
}
