//! Keeps a shadow copy of the running program's call stack and values, from what its probes report.

use std::rc::Rc;

use stackc_runtime::probe::Event;
use stackc_runtime::run::{Failure, Stop};

use super::cells::Cells;
use super::sample::Sample;
use super::subject::Subject;
use crate::check::probes::{PointKind, Seen};

/// The shadow stack may take about as much memory as the program's own stack. More counts as a stack overflow.
const MOST_BYTES: usize = 1 << 30;

/// Roughly the memory of a [`Call`] and of its latest [`Moment`] with a few values.
const BYTES_PER_CALL: usize = 200;

/// A snapshot of one call at one point of the source.
pub(super) struct Moment {
    pub(super) point: u32,
    /// One for each entry of the point's stack, then of its names.
    pub(super) values: Box<[Sample]>,
    /// The caller, at the word that made this call. A caller that made a tail call is left out.
    pub(super) caller: Option<Rc<Moment>>,
    /// A number that no other call of this run has.
    pub(super) call: u64,
    /// How many callers it has.
    pub(super) depth: u32,
    /// How many words have begun and not finished, in this call and its callers. The trace is indented by this.
    pub(super) level: u32,
    pub(super) arrival: Arrival,
}

/// How a moment follows from the one before it in the same call.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Arrival {
    /// It is the first of its call.
    Called,
    /// It starts a line, or a new iteration of a loop.
    AtLine,
    Along,
}

struct Call {
    id: u64,
    routine: usize,
    /// The index of its first value in [`Recorder::slots`].
    base: usize,
    /// How much memory its callers take.
    beneath: usize,
    latest: Option<Rc<Moment>>,
}

pub(super) struct Recorder<'a> {
    subject: &'a Subject,
    /// The line of each point.
    lines: Vec<u32>,
    calls: Vec<Call>,
    call_count: u64,
    slots: Vec<Sample>,
    scalars: Vec<u64>,
    cells: Cells,
}

impl<'a> Recorder<'a> {
    pub(super) fn new(subject: &'a Subject) -> Recorder<'a> {
        let lines = subject.points.iter().map(|point| subject.line_of(point.span) as u32).collect();
        Recorder {
            subject,
            lines,
            calls: Vec::new(),
            call_count: 0,
            slots: Vec::new(),
            scalars: Vec::new(),
            cells: Cells::default(),
        }
    }

    /// Updates the shadow stack. If the event says that the program has reached a point, gives that point.
    ///
    /// # Safety
    /// The event is the next from the probes of the subject, and the program is waiting in that probe.
    pub(super) unsafe fn take(&mut self, event: Event) -> Result<Option<usize>, Stop> {
        match event {
            Event::Point(point) => return Ok(Some(point)),
            Event::Enter(routine) => {
                let caller_bytes = |caller: &Call| self.slots[caller.base..].iter().map(Sample::bytes).sum::<usize>();
                let beneath =
                    self.calls.last().map_or(0, |caller| caller.beneath + caller_bytes(caller) + BYTES_PER_CALL);
                if beneath > MOST_BYTES {
                    return Err(Stop::Failed(Failure::StackOverflow));
                }
                let base = self.slots.len();
                self.slots.resize(base + self.subject.slots[routine].len(), Sample::NONE);
                self.call_count += 1;
                self.calls.push(Call { id: self.call_count, routine, base, beneath, latest: None });
            }
            Event::Leave => self.slots.truncate(self.calls.pop().map_or(0, |call| call.base)),
            // SAFETY: the caller's promise.
            Event::Death(cell) => unsafe { self.cells.note_death(&self.subject.infos, cell) },
            Event::Scalar(bits) => self.scalars.push(bits),
            Event::Value(slot) => {
                let call = self.calls.last().expect("a routine reports its start first");
                let (infos, info) = (&self.subject.infos, self.subject.slots[call.routine][slot]);
                // SAFETY: by the caller's promise these are the scalars for the slot, and their references are alive.
                self.slots[call.base + slot] = unsafe { Sample::take(infos, info, &self.scalars, &mut self.cells) };
                self.scalars.clear();
            }
        }
        Ok(None)
    }

    /// The moment at `index`, the point that the program has just reached.
    ///
    /// # Safety
    /// The program is waiting in the probe of that point.
    pub(super) unsafe fn record(&mut self, index: usize) -> Rc<Moment> {
        let (subject, depth) = (self.subject, self.calls.len() - 1);
        let (point, call) = (&subject.points[index], &self.calls[depth]);
        let value = |seen: &Seen| match *seen {
            // SAFETY: the caller's promise.
            Seen::Slot(slot) => unsafe { self.slots[call.base + slot as usize].now(&subject.infos) },
            _ => Sample::NONE,
        };
        let caller = self.calls[..depth].last().and_then(|caller| caller.latest.clone());
        let arrival = call.latest.as_ref().map_or(Arrival::Called, |latest| {
            let (last, last_line) = (subject.point(latest), self.lines[latest.point as usize]);
            let goes_round = last.kind == PointKind::End && point.span.start < last.span.start;
            let is_same_line = (last.span.file, last_line) == (point.span.file, self.lines[index]);
            if is_same_line && !goes_round { Arrival::Along } else { Arrival::AtLine }
        });
        let moment = Rc::new(Moment {
            point: index as u32,
            values: point.stack.iter().chain(point.names.iter().map(|name| &name.1)).map(value).collect(),
            call: call.id,
            depth: depth as u32,
            level: caller.as_ref().map_or(0, |caller| caller.level + 1) + point.nesting.words,
            caller,
            arrival,
        });
        self.calls[depth].latest = Some(moment.clone());
        moment
    }

    /// The latest moment of the innermost call that has one.
    pub(super) fn latest(&self) -> Option<&Rc<Moment>> {
        self.calls.iter().rev().find_map(|call| call.latest.as_ref())
    }
}

impl Moment {
    /// This moment, then those in which its callers wait.
    pub(super) fn chain(&self) -> impl Iterator<Item = &Moment> {
        std::iter::successors(Some(self), |moment| moment.caller.as_deref())
    }
}

/// Drops the callers in a loop, since recursion through a million of them would overflow the stack.
impl Drop for Moment {
    fn drop(&mut self) {
        let mut next = self.caller.take();
        while let Some(mut moment) = next.and_then(Rc::into_inner) {
            next = moment.caller.take();
        }
    }
}
