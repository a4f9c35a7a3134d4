//! Decides where to stop, and remembers the latest steps.
//!
//! The program never runs backwards: going back shows an earlier step from the history, which is then the step *in
//! view*. Going forward replays the history, stopping where a live run would, and resumes the program at its end.

use std::collections::VecDeque;
use std::rc::Rc;

use super::breakpoints::Breakpoint;
use super::commands::{Command, Motion};
use super::recorder::Moment;
use super::subject::Subject;
use super::transcript::Transcript;
use crate::check::probes::PointKind;
use crate::source::FileId;

const MOST_STEPS: usize = 10_000;

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Status {
    Paused,
    Running,
    /// The program is waiting for a line of input.
    Reading,
    Exited(i32),
    /// With the message of the run-time error.
    Failed(String),
}

/// What becomes of the program after a command.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Course {
    Resume,
    Restart,
    Quit,
}

struct Step {
    moment: Rc<Moment>,
    /// The length of the transcript at this step.
    written: usize,
}

struct Goal {
    motion: Motion,
    from: Rc<Moment>,
    times: usize,
}

pub(crate) struct Debugger<'a> {
    pub(super) subject: &'a Subject,
    pub(super) status: Status,
    /// The answer to the last command, or the reason for the last stop.
    pub(super) notice: Option<String>,
    pub(super) breakpoints: Vec<Breakpoint>,
    pub(super) transcript: Transcript,
    /// How many steps the program has taken.
    pub(super) count: u64,
    /// How many steps the user has gone back. At 0, the step in view is the program's latest.
    pub(super) behind: usize,
    /// Which call is in view, 0 being the innermost.
    pub(super) up: usize,
    /// How many lines the cursor is below the word in view.
    scrolled: isize,
    history: VecDeque<Step>,
    goal: Option<Goal>,
}

impl<'a> Debugger<'a> {
    pub(crate) fn new(subject: &'a Subject) -> Debugger<'a> {
        Debugger {
            subject,
            status: Status::Running,
            notice: None,
            breakpoints: Vec::new(),
            transcript: Transcript::default(),
            count: 0,
            behind: 0,
            up: 0,
            scrolled: 0,
            history: VecDeque::new(),
            goal: None,
        }
    }

    /// Starts afresh for a new run, and keeps the breakpoints.
    pub(super) fn reset(&mut self) {
        *self = Debugger { breakpoints: std::mem::take(&mut self.breakpoints), ..Debugger::new(self.subject) };
    }

    fn step(&self) -> &Step {
        &self.history[self.history.len() - 1 - self.behind]
    }

    /// The innermost call at the step in view.
    pub(super) fn innermost(&self) -> &Moment {
        &self.step().moment
    }

    /// The call in view.
    pub(super) fn focus(&self) -> &Moment {
        self.innermost().chain().take(self.up + 1).last().expect("a chain starts with its own moment")
    }

    /// How much had been written at the step in view.
    pub(super) fn written(&self) -> usize {
        if self.behind == 0 { self.transcript.len() } else { self.step().written }
    }

    /// The file and line of the cursor.
    pub(super) fn cursor(&self) -> (FileId, usize) {
        let span = self.subject.point(self.focus()).span;
        (span.file, self.subject.line_of(span).saturating_add_signed(self.scrolled))
    }

    /// Records the step that the program has reached, and says whether to stop there.
    pub(super) fn arrive(&mut self, moment: Rc<Moment>) -> bool {
        self.remember(moment);
        let point = self.subject.point(self.innermost());
        // The end of the top-level code is shown as the end of the program.
        let is_last = self.innermost().depth == 0 && point.kind == PointKind::End && point.nesting.words == 0;
        !is_last && self.is_there()
    }

    /// Makes `moment` the latest step. It may not be, if the program has since been in a call that has returned.
    pub(super) fn settle_at(&mut self, moment: Option<&Rc<Moment>>) {
        if let Some(moment) = moment.filter(|&moment| !Rc::ptr_eq(moment, &self.step().moment)) {
            self.remember(moment.clone());
        }
    }

    fn remember(&mut self, moment: Rc<Moment>) {
        if self.history.len() == MOST_STEPS {
            self.history.pop_front();
        }
        self.history.push_back(Step { moment, written: self.transcript.len() });
        self.count += 1;
    }

    /// Whether the current command, such as `over` or `continue`, should stop at the step in view.
    fn is_there(&mut self) -> bool {
        let (subject, moment) = (self.subject, &self.history[self.history.len() - 1 - self.behind].moment);
        let Some(Goal { motion, from, times }) = &mut self.goal else { return true };
        let hit = self.breakpoints.iter().find(|breakpoint| breakpoint.is_hit(subject, moment));
        let (loops, loops_before) = (subject.point(moment).nesting.loops, subject.point(from).nesting.loops);
        let (has_returned, is_same_call) = (moment.depth < from.depth, moment.call == from.call);
        let is_reached = match motion {
            Motion::Step => true,
            // Skip what runs in deeper calls and loops. The next iteration of the same loop is not deeper.
            Motion::Over => has_returned || is_same_call && loops <= loops_before,
            Motion::End => has_returned || is_same_call && loops < loops_before,
            Motion::Out => has_returned,
            Motion::Continue => hit.is_some(),
        };
        if is_reached {
            (*from, *times) = (moment.clone(), *times - 1);
        }
        let stops = *times == 0 || hit.is_some() && *motion != Motion::Continue;
        if stops {
            self.notice = hit.map(|breakpoint| format!("breakpoint at {}", breakpoint.describe(subject)));
        }
        stops
    }

    /// Carries out a command. Gives `None` if the program is to stay paused.
    pub(super) fn obey(&mut self, command: Command) -> Option<Course> {
        self.notice = None;
        let outcome = match command {
            Command::Restart => return Some(Course::Restart),
            Command::Quit => return Some(Course::Quit),
            Command::Go(motion, times) => return self.go(motion, times),
            Command::Back(times) => self.back(times),
            Command::Up if self.up == self.innermost().depth as usize => Err("this is the outermost call".into()),
            Command::Down if self.up == 0 => Err("this is the innermost call".into()),
            Command::Up | Command::Down => {
                (self.up, self.scrolled) = (if command == Command::Up { self.up + 1 } else { self.up - 1 }, 0);
                Ok(())
            }
            Command::Break(place) if place.is_empty() => Err(self.list_breakpoints()),
            Command::Break(place) => self.set_breakpoint(&place),
            Command::Delete(place) => self.delete(&place),
            Command::Toggle => self.toggle(),
            Command::Scroll(lines) => {
                let (file, line) = self.cursor();
                let file = self.subject.sources.file(file);
                let last = file.line_of(file.text.len().saturating_sub(1) as u32);
                self.scrolled += line.saturating_add_signed(lines).min(last) as isize - line as isize;
                Ok(())
            }
        };
        self.notice = outcome.err().or(self.notice.take());
        None
    }

    fn go(&mut self, motion: Motion, times: usize) -> Option<Course> {
        let has_ended = matches!(self.status, Status::Exited(_) | Status::Failed(..));
        // The motion starts from the call in view, which may be a caller of the innermost one.
        let from = std::iter::successors(Some(&self.step().moment), |moment| moment.caller.as_ref()).nth(self.up);
        self.goal = from.cloned().map(|from| Goal { motion, from, times });
        (self.up, self.scrolled) = (0, 0);
        if has_ended && self.behind == 0 {
            self.notice = Some("the program cannot go on; go back, or restart".into());
        }
        while self.behind > 0 {
            self.behind -= 1;
            if self.is_there() {
                return None;
            }
        }
        (!has_ended).then_some(Course::Resume)
    }

    fn back(&mut self, times: usize) -> Result<(), String> {
        let (wanted, most) = (self.behind.saturating_add(times), self.history.len() - 1);
        (self.behind, self.up, self.scrolled) = (wanted.min(most), 0, 0);
        match wanted <= most {
            true => Ok(()),
            false if self.count == self.history.len() as u64 => Err("this is the first step".into()),
            false => Err(format!("only the last {MOST_STEPS} steps are remembered")),
        }
    }

    /// `place` is a line, a file and a line, or a function.
    pub(crate) fn set_breakpoint(&mut self, place: &str) -> Result<(), String> {
        let breakpoint = self.breakpoint_at(place)?;
        self.add(breakpoint);
        Ok(())
    }

    fn breakpoint_at(&self, place: &str) -> Result<Breakpoint, String> {
        Breakpoint::named(
            self.subject,
            place,
            if self.history.is_empty() { self.subject.root } else { self.cursor().0 },
        )
    }

    fn add(&mut self, breakpoint: Breakpoint) {
        self.notice = Some(format!("set a breakpoint at {}", breakpoint.describe(self.subject)));
        if !self.breakpoints.contains(&breakpoint) {
            self.breakpoints.push(breakpoint);
        }
    }

    fn remove(&mut self, breakpoint: &Breakpoint) -> Result<(), String> {
        let place = breakpoint.describe(self.subject);
        let index = self.breakpoints.iter().position(|known| known == breakpoint);
        self.breakpoints.remove(index.ok_or_else(|| format!("there is no breakpoint at {place}"))?);
        self.notice = Some(format!("took away the breakpoint at {place}"));
        Ok(())
    }

    fn delete(&mut self, place: &str) -> Result<(), String> {
        if !place.is_empty() {
            return self.remove(&self.breakpoint_at(place)?);
        }
        self.breakpoints.clear();
        self.notice = Some("took away all breakpoints".into());
        Ok(())
    }

    fn toggle(&mut self) -> Result<(), String> {
        let (file, line) = self.cursor();
        let breakpoint = Breakpoint::at_line(self.subject, file, line)?;
        if self.remove(&breakpoint).is_err() {
            self.add(breakpoint);
        }
        Ok(())
    }

    fn list_breakpoints(&self) -> String {
        let places: Vec<String> = self.breakpoints.iter().map(|breakpoint| breakpoint.describe(self.subject)).collect();
        if places.is_empty() {
            "there are no breakpoints".into()
        } else {
            format!("breakpoints: {}", places.join(", "))
        }
    }
}
