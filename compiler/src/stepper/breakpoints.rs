//! The lines and functions at which the debugger stops.

use std::path::Path;

use super::recorder::{Arrival, Moment};
use super::subject::Subject;
use crate::check::probes::PointKind;
use crate::source::{FileId, FileKind};
use crate::syntax::Name;

#[derive(Clone, PartialEq, Eq)]
pub(super) enum Breakpoint {
    /// The line is counted from 0.
    Line(FileId, usize),
    Function(Name),
}

impl Breakpoint {
    /// Reads `12`, `shapes.stk:12` or `area`. A line alone is in the file `current`.
    pub(super) fn named(subject: &Subject, place: &str, current: FileId) -> Result<Breakpoint, String> {
        let (file, line) = place.rsplit_once(':').unwrap_or(("", place));
        if line.is_empty() || !line.bytes().all(|byte| byte.is_ascii_digit()) {
            return Breakpoint::at_function(subject, place);
        }
        let line = line.parse().unwrap_or(usize::MAX).checked_sub(1).ok_or("lines are counted from 1")?;
        Breakpoint::at_line(subject, if file.is_empty() { current } else { file_named(subject, file)? }, line)
    }

    /// At the first line from `line` on that has code which can run.
    pub(super) fn at_line(subject: &Subject, file: FileId, line: usize) -> Result<Breakpoint, String> {
        let points = subject.points.iter().filter(|point| point.kind != PointKind::After && point.span.file == file);
        match points.map(|point| subject.line_of(point.span)).filter(|&found| found >= line).min() {
            Some(line) => Ok(Breakpoint::Line(file, line)),
            None => Err(format!("no code runs at or after line {} of {}", line + 1, subject.sources.file(file).name)),
        }
    }

    fn at_function(subject: &Subject, name: &str) -> Result<Breakpoint, String> {
        let known = || subject.routines.iter().filter_map(|routine| routine.name.as_ref());
        if let Some(name) = known().find(|&known| known == name) {
            return Ok(Breakpoint::Function(name.clone()));
        }
        let distances = known().map(|known| (strsim::damerau_levenshtein(known, name), known));
        let nearest = distances.filter(|&(distance, _)| distance <= name.len() / 3).min();
        let hint = nearest.map(|(_, known)| format!("; did you mean `{known}`?")).unwrap_or_default();
        Err(format!("the program calls no function of its own named `{name}`{hint}"))
    }

    pub(super) fn is_hit(&self, subject: &Subject, moment: &Moment) -> bool {
        match self {
            Breakpoint::Line(file, line) => {
                let span = subject.point(moment).span;
                moment.arrival != Arrival::Along && span.file == *file && subject.line_of(span) == *line
            }
            Breakpoint::Function(name) => {
                moment.arrival == Arrival::Called && subject.routine(moment).name.as_ref() == Some(name)
            }
        }
    }

    pub(super) fn describe(&self, subject: &Subject) -> String {
        match self {
            Breakpoint::Line(file, line) => format!("{}:{}", subject.sources.file(*file).name, line + 1),
            Breakpoint::Function(name) => format!("`{name}`"),
        }
    }
}

/// The one file of the program whose path is `name`, or else ends with it.
fn file_named(subject: &Subject, name: &str) -> Result<FileId, String> {
    let files = (0..).map(FileId).zip(subject.sources.files());
    let found: Vec<_> =
        files.filter(|(_, file)| file.kind == FileKind::Program && Path::new(&file.name).ends_with(name)).collect();
    match (found.iter().find(|(_, file)| file.name == name), found.as_slice()) {
        (Some((id, _)), _) | (None, [(id, _)]) => Ok(*id),
        (None, []) => Err(format!("the program has no file `{name}`")),
        (None, [first, second, ..]) => Err(format!("`{name}` could be {} or {}", first.1.name, second.1.name)),
    }
}
