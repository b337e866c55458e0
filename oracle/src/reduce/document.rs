//! All the files of one language as one text, so that a change can span them: a parameter goes from
//! the caller's file and the callee's at once.

use plumb_compiler::decode_text;

use crate::case::CaseFile;

/// The line between two files. U+FDD0 is set aside for such use, and is in no real text.
pub(super) const SEPARATOR: &str = "#pragma \u{fdd0}";

pub(super) struct Document {
    files: Vec<CaseFile>,
    parts: Vec<Part>,
}

struct Part {
    /// Which of the files it is.
    index: usize,
    /// Whether the file is not UTF-8, so that each character of the text stands for one byte.
    bytewise: bool,
}

impl Document {
    /// The IR files or the C files, if there are any, and their text.
    pub(super) fn join(files: &[CaseFile], is_ir: bool) -> Option<(Document, String)> {
        let chosen = files.iter().enumerate().filter(|(_, file)| file.is_ir() == is_ir);
        let (parts, texts): (Vec<_>, Vec<_>) = chosen
            .map(|(index, file)| {
                let (text, bytewise) = decode(&decode_text(&file.text));
                (Part { index, bytewise }, text)
            })
            .unzip();
        (!parts.is_empty()).then(|| (Document { files: files.to_vec(), parts }, join(texts)))
    }

    /// All the files, unless `text` has lost or gained a separator.
    pub(super) fn files(&self, text: &str) -> Option<Vec<CaseFile>> {
        let mut files = self.files.clone();
        let mut texts = split(text);
        for part in &self.parts {
            let text = texts.next()?;
            files[part.index].text = match part.bytewise {
                true => text.chars().map(|character| character as u8).collect(),
                false => text.into(),
            };
        }
        texts.next().is_none().then_some(files)
    }
}

/// Text in any encoding as a string, and whether each character had to stand for one byte.
pub(super) fn decode(bytes: &[u8]) -> (String, bool) {
    match str::from_utf8(bytes) {
        Ok(text) => (text.to_owned(), false),
        Err(_) => (bytes.iter().copied().map(char::from).collect(), true),
    }
}

pub(super) fn split(text: &str) -> impl Iterator<Item = &str> {
    let parts = text.split(SEPARATOR).enumerate();
    parts.map(|(index, part)| part.strip_prefix('\n').filter(|_| index > 0).unwrap_or(part))
}

pub(super) fn join(mut texts: Vec<String>) -> String {
    for text in texts.iter_mut().filter(|text| !text.is_empty() && !text.ends_with('\n')) {
        text.push('\n');
    }
    texts.join(&format!("{SEPARATOR}\n"))
}
