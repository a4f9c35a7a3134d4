//! Reads and rewrites the comments in which a test program says how it is run and what it must do.

use std::fmt::Write;

use libtest_mimic::Trial;

const STDOUT: &str = "//>";
const STDERR: &str = "//2>";
const STDIN: &str = "//<";
const SETTING: &str = "//!";
const NO_FINAL_NEWLINE: &str = "no-final-newline";

/// All that can be seen of a run.
#[derive(Debug, Default, PartialEq)]
pub(crate) struct Behaviour {
    pub(crate) status: i32,
    pub(crate) stdout: String,
    pub(crate) stderr: String,
}

#[derive(Default)]
pub(crate) struct Comments {
    pub(crate) expected: Behaviour,
    pub(crate) stdin: String,
    pub(crate) arguments: Vec<String>,
    pub(crate) environment: Vec<(String, String)>,
    pub(crate) flags: Vec<String>,
    pub(crate) warnings: Vec<String>,
    pub(crate) allocations: Option<u64>,
    pub(crate) copied_bytes: Option<u64>,
    pub(crate) leaks: bool,
    pub(crate) host_only: bool,
    /// Whether the program has the word `exit`.
    pub(crate) may_exit: bool,
}

impl Comments {
    pub(crate) fn read(program: &str) -> Result<Comments, String> {
        let may_exit = program.split(|c: char| !c.is_alphanumeric()).any(|word| word == "exit");
        let mut comments = Comments { may_exit, ..Comments::default() };
        let mut has_final_newline = true;
        for (_, marker, text) in program.lines().filter_map(split) {
            match marker {
                STDOUT => comments.expected.stdout.extend([text, "\n"]),
                STDERR => comments.expected.stderr.extend([text, "\n"]),
                STDIN => comments.stdin.extend([text, "\n"]),
                _ if text == NO_FINAL_NEWLINE => has_final_newline = false,
                _ => comments.set(text).ok_or_else(|| format!("cannot understand `{SETTING} {text}`"))?,
            }
        }
        if !has_final_newline {
            comments.expected.stdout.pop();
        }
        Ok(comments)
    }

    fn set(&mut self, setting: &str) -> Option<()> {
        match setting.split_once(' ').unwrap_or((setting, "")) {
            ("status", number) => self.expected.status = number.parse().ok()?,
            ("allocations", number) => self.allocations = Some(number.parse().ok()?),
            ("copies", number) => self.copied_bytes = Some(number.parse().ok()?),
            ("args", text) => self.arguments.extend(words(text)),
            ("flags", text) => self.flags.extend(words(text)),
            ("warns", codes) => self.warnings.extend(words(codes)),
            ("env", text) => {
                self.environment.push(text.split_once('=').map(|(name, value)| (name.into(), value.into()))?)
            }
            ("leaks", "") => self.leaks = true,
            ("host-only", "") => self.host_only = true,
            _ => return None,
        }
        Some(())
    }
}

impl Behaviour {
    /// Says how `actual` first differs from this.
    pub(crate) fn compare(&self, actual: &Behaviour) -> Result<(), String> {
        let mut report = String::new();
        if self.status != actual.status {
            _ = writeln!(report, "the status is {}, not {}", actual.status, self.status);
        }
        for (stream, expected, actual) in
            [("output", &self.stdout, &actual.stdout), ("error", &self.stderr, &actual.stderr)]
        {
            let (expected, actual): (Vec<_>, Vec<_>) =
                (expected.split_inclusive('\n').collect(), actual.split_inclusive('\n').collect());
            let lines = 0..expected.len().max(actual.len());
            for line in lines.filter(|&line| expected.get(line) != actual.get(line)).take(5) {
                let show = |lines: &[&str]| lines.get(line).map_or("nothing".to_owned(), |text| format!("{text:?}"));
                let (expected, actual) = (show(&expected), show(&actual));
                _ = writeln!(
                    report,
                    "standard {stream}, line {}:\n  expected {expected}\n  found    {actual}",
                    line + 1
                );
            }
        }
        if report.is_empty() { Ok(()) } else { Err(report) }
    }
}

/// `program` with comments that expect `actual`. They keep their places; those that are new go at the end.
pub(super) fn rewrite(program: &str, actual: &Behaviour) -> String {
    let status = (actual.status != 0).then(|| format!("status {}", actual.status));
    let is_unfinished = !actual.stdout.is_empty() && !actual.stdout.ends_with('\n');
    let mut pending = [
        (STDOUT, "", actual.stdout.split_terminator('\n')),
        (STDERR, "", actual.stderr.split_terminator('\n')),
        (SETTING, "status ", status.as_deref().unwrap_or_default().split_terminator('\n')),
        (SETTING, NO_FINAL_NEWLINE, if is_unfinished { NO_FINAL_NEWLINE } else { "" }.split_terminator('\n')),
    ];
    let comment =
        |marker: &str, text: &str| if text.is_empty() { marker.to_owned() } else { format!("{marker} {text}") };
    let mut lines = Vec::new();
    for line in program.lines() {
        let replaced = split(line).and_then(|(code, marker, old)| {
            let (.., texts) =
                pending.iter_mut().find(|(wanted, start, _)| marker == *wanted && old.starts_with(start))?;
            Some((code, texts.next().map(|text| comment(marker, text))))
        });
        match replaced {
            None => lines.push(line.to_owned()),
            Some((code, Some(comment))) => lines.push(format!("{code}{comment}")),
            Some((code, None)) => lines.extend(Some(code.trim_end().to_owned()).filter(|code| !code.is_empty())),
        }
    }
    for (marker, _, texts) in pending {
        lines.extend(texts.map(|text| comment(marker, text)));
    }
    lines.join("\n") + "\n"
}

/// What stands before a line's marker, the marker, and the text after it.
fn split(line: &str) -> Option<(&str, &'static str, &str)> {
    line.match_indices("//").find_map(|(at, _)| {
        let (code, comment) = line.split_at(at);
        let marker = [STDOUT, STDERR, STDIN, SETTING].into_iter().find(|&marker| comment.starts_with(marker))?;
        let text = &comment[marker.len()..];
        (code.is_empty() || code.ends_with(' ')).then(|| (code, marker, text.strip_prefix(' ').unwrap_or(text)))
    })
}

/// Splits at spaces, except between double quotes.
fn words(text: &str) -> Vec<String> {
    let parts = text.split('"').enumerate();
    let words =
        parts.flat_map(|(index, part)| if index % 2 == 1 { vec![part] } else { part.split_whitespace().collect() });
    words.map(str::to_owned).collect()
}

pub(super) fn trials() -> Vec<Trial> {
    trials![rewritten_comments_keep_their_places_and_read_back, a_misspelt_setting_is_refused]
}

fn rewritten_comments_keep_their_places_and_read_back() {
    let actual = Behaviour { status: 70, stdout: "3\n\n x".into(), stderr: String::new() };
    let rewritten = rewrite("//! args \"a b\" c\n1 2 + print //> 4\nf //2> gone\n", &actual);
    let expected = "//! args \"a b\" c\n1 2 + print //> 3\nf\n//>\n//>  x\n//! status 70\n//! no-final-newline\n";
    assert_eq!(rewritten, expected);
    let comments = Comments::read(&rewritten).unwrap();
    assert_eq!(comments.arguments, ["a b", "c"]);
    assert_eq!(comments.expected, actual);
    assert!(comments.expected.compare(&Behaviour { stdout: "3\n\n x\n".into(), ..actual }).is_err());
}

fn a_misspelt_setting_is_refused() {
    assert_eq!(Comments::read("//! alocations 3").err().unwrap(), "cannot understand `//! alocations 3`");
}
