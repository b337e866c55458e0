//! Makes an entry of a program: makes it stand alone, runs it, and records what it does.

use std::path::Path;

use plumb_compiler::{Target, decode_text};

use super::entry::{comment_marker, part_path};
use super::header::{Behaviour, Expected, Header, KnownFailure};
use super::replay::{failure, observed};
use super::{Corpus, Entry};
use crate::case::{Case, CaseFile};
use crate::error::Error;
use crate::ladder::{Ladder, Rung};
use crate::reduce::expand_file;
use crate::session::{Finding, Origin, Session, Subject};
use crate::verdict::{Examination, Kind, MAX_REPORTED_OUTPUT, Verdict};

/// A program to add to a [`Corpus`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Submission {
    case: Case,
    header: Header,
    /// Letters, digits, `-` and `_`, with `/` for a folder. By default it is made from the name of
    /// the file or from the finding.
    pub name: String,
    /// A line about the bug.
    pub note: Option<String>,
    /// Where the program came from.
    pub origin: String,
    /// Its exit status and output on every target. By default, the checked interpreter decides,
    /// which cannot show a fault in the front end.
    pub expected: Option<(u8, String)>,
}

impl Submission {
    /// The program of `subject`. A saved finding gives its reduced program, if it has one.
    ///
    /// # Errors
    ///
    /// It cannot be read.
    pub fn of(subject: Subject) -> Result<Submission, Error> {
        if let Subject::Files(paths, _) = &subject
            && let [path] = &paths[..]
            && let Some(folder) = Finding::folder_of(path)
        {
            return Submission::of_finding(folder);
        }
        let origin = subject.origin();
        let mut submission = Submission::of_case(subject.case()?);
        if let Origin::Generated { generator, seed } = &origin {
            (submission.name, submission.origin) =
                (format!("{generator}-{seed}"), origin.to_string());
        }
        Ok(submission)
    }

    fn of_case(mut case: Case) -> Submission {
        // An entry of another corpus must not end up with two headers.
        for file in &mut case.files {
            if let Ok((_, program)) = Header::parse(&file.text, comment_marker(file)) {
                file.text = program.to_vec();
            }
        }
        let first = case.files.first().map_or(Path::new(""), |file| &file.path);
        let origin = first.file_name().unwrap_or_default().to_string_lossy().into_owned();
        let name = slug(&first.file_stem().unwrap_or_default().to_string_lossy());
        Submission { case, header: Header::default(), name, note: None, origin, expected: None }
    }

    fn of_finding(folder: &Path) -> Result<Submission, Error> {
        let finding = Finding::load(folder)?;
        // Only the original has the prediction that the checked interpreter is at odds with.
        let needs_prediction = finding.kind == Kind::WrongCode
            && finding.configs[0] == Ladder::default().name(Rung::Raw(Target::X86_64));
        let reduced = finding.reduced_case(folder)?.filter(|_| !needs_prediction);
        let case = reduced.map_or_else(|| finding.case(folder), Ok)?;
        let Finding { id, kind, configs, blame, origin, flags, .. } = finding;
        let place = blame.as_ref().or(configs.first()).map_or("", String::as_str);
        let name = slug(&format!("{place}-{kind}-{id}"));
        let origin = [vec![format!("finding {id}, {origin}")], flags].concat().join(" ");
        let failure = Some(KnownFailure { kind, configs });
        let header = Header { failure, blame, ..Header::default() };
        Ok(Submission { case, header, name, note: None, origin, expected: None })
    }

    /// What is known of its outcome without asking the compiler.
    fn predicted(&self) -> Expected {
        let on = |target: Target| match &self.expected {
            Some((status, output)) => Some(Behaviour::exit(*status, output)),
            None => self.case.expected_output(target).map(|output| Behaviour::exit(0, output)),
        };
        Target::ALL.iter().filter_map(|&it| Some((it.name().to_owned(), on(it)?))).collect()
    }
}

impl Corpus {
    /// Runs a program on the ladder of `session` and stores it: as open if it fails, and as fixed
    /// otherwise. If the corpus has that program already, its entry is left as it is.
    ///
    /// # Errors
    ///
    /// The program has no defined outcome, its name is taken by another, or it cannot be written.
    pub fn add(&mut self, submission: Submission, session: &Session) -> Result<&Entry, Error> {
        let case = self.placed(&submission)?;
        let texts = |case: &Case| case.files.iter().map(|it| it.text.clone()).collect::<Vec<_>>();
        if let Some(known) = self.entries.iter().position(|it| texts(&it.case) == texts(&case)) {
            return Ok(&self.entries[known]);
        }
        if let Some(taken) = case.files.iter().find(|file| file.path.exists()) {
            let path = taken.path.display();
            return Err(Error::new(format!("{path} holds another program; choose another name")));
        }
        let examination = session.examine_all(std::slice::from_ref(&case))?.remove(0);
        let header = describe(&submission, &examination)?;
        let entry = Entry { name: submission.name, header, case: Case { valid: true, ..case } };
        entry.write()?;
        let index = self.entries.partition_point(|other| other.path() < entry.path());
        self.entries.insert(index, entry);
        Ok(&self.entries[index])
    }

    /// The program under the paths that it is to have.
    fn placed(&self, Submission { case, name, expected, .. }: &Submission) -> Result<Case, Error> {
        if name.split('/').any(|part| part.is_empty() || part != slug(part)) {
            return Err(Error::new(format!("`{name}` is not a name of letters, digits, - and _")));
        }
        if case.files.is_empty() {
            return Err(Error::new("the program has no files"));
        }
        let files = case.files.iter().enumerate().map(|(index, file)| {
            let extension = if file.is_ir() { "pir" } else { "c" };
            let path = part_path(&self.folder.join(name), index, extension);
            CaseFile::new(path, standalone(file, case))
        });
        let valid = case.valid || expected.is_some();
        Ok(Case { valid, pair: case.pair, ..Case::new(files.collect()) })
    }
}

/// The text of `file`, such that it means the same in any folder, without flags and below a header.
fn standalone(file: &CaseFile, case: &Case) -> Vec<u8> {
    let needs_others = !case.macros.is_empty() || !case.absolute_include_folders().is_empty();
    // If the preprocessor fails, so does the examination, which then says why.
    let expanded = (needs_others && !file.is_ir()).then(|| expand_file(file, case, Target::X86_64));
    let text = expanded.flatten().map_or_else(|| decode_text(&file.text).to_vec(), Vec::from);
    let asks_place = !file.is_ir() && (file.mentions("__LINE__") || file.mentions("__FILE__"));
    if asks_place { [&b"#line 1 \"program.c\"\n"[..], &text].concat() } else { text }
}

fn describe(submission: &Submission, examination: &Examination) -> Result<Header, Error> {
    let refuse = |cause| Err(Error::new(format!("cannot add {}: {cause}", submission.name)));
    if let Verdict::Skipped(skip) = &examination.verdict {
        return refuse(format!("it has no outcome ({}): {}", skip.reason, skip.detail));
    }
    let mut header = submission.header.clone();
    header.expected = observed(examination);
    header.expected.extend(submission.predicted());
    if header.expected.values().any(|it| it.output.len() >= MAX_REPORTED_OUTPUT) {
        return refuse(format!("it prints {MAX_REPORTED_OUTPUT} bytes or more; reduce it first"));
    }
    if let Some((failure, _)) = failure(examination, &header.expected) {
        header.is_open = true;
        header.failure = Some(failure);
    }
    Ok(Header {
        note: submission.note.clone(),
        origin: Some(submission.origin.trim())
            .filter(|it| !it.is_empty())
            .unwrap_or("unknown")
            .into(),
        parts: submission.case.files.len() - 1,
        pair: submission.case.pair,
        ..header
    })
}

fn slug(text: &str) -> String {
    text.replace(|c: char| !c.is_ascii_alphanumeric() && c != '_', "-")
}
