//! Turns diagnostics into text for people and for tools.

use codespan_reporting::diagnostic::{self as codespan, LabelStyle, Severity};
use codespan_reporting::term::termcolor::Ansi;
use codespan_reporting::term::{self, Config};
use rustc_hash::FxHashSet;

use super::excerpt::{Excerpts, printable};
use super::{Diagnostic, Label, count, json};
use crate::source::SourceMap;

/// How many diagnostics are drawn in full. Past that, nobody reads them.
const MOST_SHOWN: usize = 50;
/// Characters in a message, label or line of a note. Only the quoting of an absurd token makes one longer.
const LONGEST_LINE: usize = 600;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum Format {
    #[default]
    Human,
    Short,
    Json,
}

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Style {
    pub(crate) format: Format,
    pub(crate) colour: bool,
}

/// Errors before warnings, each in the order of the source, without repeats.
pub(crate) fn in_order(diagnostics: &[Diagnostic]) -> Vec<&Diagnostic> {
    let mut seen = FxHashSet::default();
    let mut ordered: Vec<_> =
        diagnostics.iter().filter(|&each| seen.insert((each.code, each.primary.span, &each.message))).collect();
    ordered.sort_by_key(|each| (!each.is_error(), each.primary.span.file, each.primary.span.start));
    ordered
}

/// The text for standard error; empty if there are no diagnostics.
pub(crate) fn render(diagnostics: &[Diagnostic], sources: &SourceMap, style: Style) -> String {
    let ordered = in_order(diagnostics);
    match style.format {
        Format::Json => {
            ordered.iter().map(|each| json::line(each, sources, human(each, sources, style.colour))).collect()
        }
        Format::Short => ordered.iter().map(|each| short(each, sources)).collect(),
        Format::Human => {
            let mut text: String =
                ordered.iter().take(MOST_SHOWN).map(|each| human(each, sources, style.colour)).collect();
            if ordered.len() > MOST_SHOWN {
                let hidden = count(ordered.len() - MOST_SHOWN, "more diagnostic");
                text += &format!("{hidden} not shown; `--error-format short` lists all\n");
            }
            text
        }
    }
}

fn short(diagnostic: &Diagnostic, sources: &SourceMap) -> String {
    let Diagnostic { code, message, primary, .. } = diagnostic;
    let mut line = format!("{}: {}[{code}]: {message}", sources.describe(primary.span), diagnostic.severity());
    // The place may be that of the repair, which the message alone would not explain.
    line.extend(diagnostic.repairs.first().map(|repair| format!("; {}", repair.title)));
    tidy(&line.replace('\n', " ")) + "\n"
}

fn human(diagnostic: &Diagnostic, sources: &SourceMap, colour: bool) -> String {
    let written = sources.as_written(diagnostic.primary.span);
    let eval = (written != diagnostic.primary.span)
        .then(|| Label { span: written, text: "the text is evaluated here".into() });
    let labels = || std::iter::once(&diagnostic.primary).chain(&diagnostic.secondary).chain(&eval);
    let excerpts = Excerpts::new(sources, labels().map(|label| label.span));
    let styles = std::iter::once(LabelStyle::Primary).chain(std::iter::repeat(LabelStyle::Secondary));
    let labels = labels().zip(styles).map(|(label, style)| {
        codespan::Label::new(style, label.span.file, excerpts.range(label.span)).with_message(tidy(&label.text))
    });
    let notes = diagnostic.notes.iter().map(|note| tidy(note));
    let help = diagnostic.help.iter().map(|help| format!("help: {}", tidy(help)));
    let drawn = codespan::Diagnostic::new(if diagnostic.is_error() { Severity::Error } else { Severity::Warning })
        .with_code(diagnostic.code)
        .with_message(tidy(&diagnostic.message))
        .with_labels(labels.collect())
        .with_notes(notes.chain(help).collect());
    let mut bytes = Vec::new();
    let outcome = if colour {
        term::emit_to_write_style(&mut Ansi::new(&mut bytes), &Config::default(), &excerpts, &drawn)
    } else {
        term::emit_to_io_write(&mut bytes, &Config::default(), &excerpts, &drawn)
    };
    match outcome {
        Ok(()) => String::from_utf8_lossy(&bytes).lines().flat_map(|line| [line.trim_end(), "\n"]).collect(),
        Err(_) => short(diagnostic, sources),
    }
}

/// Messages quote the program, which must not be able to flood or control the terminal.
pub(crate) fn tidy(text: &str) -> String {
    let tidy_line = |line: &str| {
        let mut kept: String = line.chars().take(LONGEST_LINE).map(printable).collect();
        kept.extend(line.chars().nth(LONGEST_LINE).map(|_| '…'));
        kept
    };
    text.lines().map(tidy_line).collect::<Vec<_>>().join("\n")
}
