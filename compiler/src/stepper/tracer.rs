//! Writes a line for each word that runs, with the stack after it.
//!
//! A word that runs other words also gets a line before theirs, with `…` in place of the stack.

use std::cell::RefCell;
use std::io::Write;
use std::rc::Rc;

use stackc_runtime::probe::{Event, Observer};
use stackc_runtime::run::Stop;

use super::recorder::{Moment, Recorder};
use super::subject::Subject;
use super::views::text::{padded, printable};
use super::views::values::stack_in_line;
use crate::check::probes::PointKind;

/// Deeper words are indented no further.
const MOST_LEVELS: usize = 12;
const PLACE_COLUMNS: usize = 7;
const WORD_COLUMNS: usize = 20;

/// The status that a shell reports for a process that wrote to a closed pipe.
const CLOSED_PIPE_STATUS: i32 = 141;

pub(crate) struct Tracer<'a, W>(RefCell<Trace<'a, W>>);

struct Trace<'a, W> {
    subject: &'a Subject,
    recorder: Recorder<'a>,
    /// A word that has begun, and has no line yet.
    begun: Option<Rc<Moment>>,
    out: W,
}

impl<'a, W: Write> Tracer<'a, W> {
    /// # Safety
    /// It will observe only the code of `subject`.
    pub(crate) unsafe fn new(subject: &'a Subject, out: W) -> Tracer<'a, W> {
        Tracer(RefCell::new(Trace { subject, recorder: Recorder::new(subject), begun: None, out }))
    }

    /// Writes the word in which the program has failed or exited, if it has.
    pub(crate) fn finish(self) {
        _ = self.0.into_inner().write_begun();
    }
}

impl<W: Write> Observer for Tracer<'_, W> {
    fn observe(&self, event: Event) -> Result<(), Stop> {
        let trace = &mut *self.0.borrow_mut();
        // SAFETY: the caller of `new` has promised that the events come from the subject.
        let Some(point) = unsafe { trace.recorder.take(event) }? else { return Ok(()) };
        // SAFETY: the program is waiting in this probe.
        let moment = unsafe { trace.recorder.record(point) };
        let after = trace.subject.point(&moment);
        let is_its_end = |begun: &mut Rc<Moment>| {
            after.kind == PointKind::After && (begun.call, trace.subject.point(begun).span) == (moment.call, after.span)
        };
        trace.begun.take_if(is_its_end);
        trace.write_begun()?;
        match after.kind {
            PointKind::Before => trace.begun = Some(moment),
            PointKind::After => trace.write(&moment, &stack_in_line(trace.subject, &moment))?,
            PointKind::End => {}
        }
        Ok(())
    }
}

impl<W: Write> Trace<'_, W> {
    fn write_begun(&mut self) -> Result<(), Stop> {
        self.begun.take().map_or(Ok(()), |begun| self.write(&begun, "…"))
    }

    fn write(&mut self, moment: &Moment, stack: &str) -> Result<(), Stop> {
        let Subject { sources, root, .. } = self.subject;
        let span = self.subject.point(moment).span;
        let place = if span.file == *root {
            let (line, column) = sources.file(span.file).position(span.start);
            format!("{line}:{column}")
        } else {
            sources.describe(span)
        };
        let word = "  ".repeat(MOST_LEVELS.min(moment.level as usize)) + &self.subject.code(span);
        let line = format!("{} {} {stack}", padded(&place, PLACE_COLUMNS), padded(&word, WORD_COLUMNS));
        self.out.write_all((printable(&line) + "\n").as_bytes()).map_err(|_| Stop::Exited(CLOSED_PIPE_STATUS))
    }
}
