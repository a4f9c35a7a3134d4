//! Joins the debugger to the running program and to its user.
//!
//! The program and the debugger share one thread. The program calls in here from a probe or to read input, and it is
//! paused for as long as that call goes on taking commands from the user.

use std::cell::RefCell;
use std::collections::VecDeque;
use std::io::Read;

use stackc_runtime::console::{Channel, Console};
use stackc_runtime::probe::{Event, Observer};
use stackc_runtime::run::Stop;

use super::commands::Command;
use super::debugger::{Course, Debugger, Status};
use super::recorder::Recorder;
use crate::check::probes::PointKind;

pub(crate) trait User {
    /// Shows the debugger, and waits for a command.
    fn command(&mut self, debugger: &Debugger) -> Command;

    /// Waits for a line for the program's standard input.
    fn answer(&mut self, debugger: &Debugger) -> Answer;

    /// Whether the user wants to pause the running program. This is asked at every step.
    fn interrupts(&mut self, debugger: &Debugger) -> bool;

    /// The program has written this. It is in the debugger's transcript too.
    fn hear(&mut self, _channel: Channel, _bytes: &[u8]) {}

    /// What the program's C functions have written since the last call, if their output is being collected.
    fn overheard(&mut self) -> Vec<u8> {
        Vec::new()
    }
}

pub(crate) enum Answer {
    /// With its line end, if it has one.
    Line(Vec<u8>),
    EndOfInput,
    /// The user wants to give commands first.
    NotYet,
}

pub(crate) struct DebugSession<'a>(RefCell<State<'a>>);

struct State<'a> {
    debugger: Debugger<'a>,
    recorder: Recorder<'a>,
    user: &'a mut dyn User,
    /// The program's whole input, if the user is not to be asked for it.
    given_input: Option<&'a [u8]>,
    unread: VecDeque<u8>,
    has_more_input: bool,
    /// Anything but `Resume` ends the run at the next probe.
    course: Course,
}

impl<'a> DebugSession<'a> {
    /// # Safety
    /// It will observe only the code of the debugger's subject.
    pub(crate) unsafe fn new(
        debugger: Debugger<'a>,
        user: &'a mut dyn User,
        input: Option<&'a [u8]>,
    ) -> DebugSession<'a> {
        DebugSession(RefCell::new(State {
            recorder: Recorder::new(debugger.subject),
            debugger,
            user,
            given_input: input,
            unread: VecDeque::new(),
            has_more_input: true,
            course: Course::Resume,
        }))
    }

    /// Calls `run` for each run of the program until the user quits. `run` must install `self` as the observer and the
    /// console. Gives how the last run ended, unless the user quit in the middle of it.
    pub(crate) fn conduct(&self, mut run: impl FnMut() -> Status) -> Option<Status> {
        loop {
            self.0.borrow_mut().start();
            let ending = run();
            let state = &mut *self.0.borrow_mut();
            let has_ended = state.course == Course::Resume;
            if state.debugger.count == 0 {
                return Some(ending);
            }
            if has_ended {
                state.pause(ending.clone());
            }
            if state.course == Course::Quit {
                return has_ended.then_some(ending);
            }
        }
    }
}

impl State<'_> {
    fn start(&mut self) {
        self.debugger.reset();
        self.recorder = Recorder::new(self.debugger.subject);
        self.unread = self.given_input.unwrap_or_default().iter().copied().collect();
        (self.has_more_input, self.course) = (self.given_input.is_none(), Course::Resume);
    }

    /// Takes commands until one resumes, restarts or quits the program.
    fn pause(&mut self, status: Status) {
        self.debugger.settle_at(self.recorder.latest());
        self.debugger.status = status;
        self.course = loop {
            if let Some(course) = self.debugger.obey(self.user.command(&self.debugger)) {
                break course;
            }
        };
        self.debugger.status = Status::Running;
    }

    fn ask_for_input(&mut self) {
        self.debugger.settle_at(self.recorder.latest());
        self.debugger.status = Status::Reading;
        match self.user.answer(&self.debugger) {
            Answer::Line(line) => {
                self.debugger.transcript.push(&line);
                self.unread.extend(line);
            }
            Answer::EndOfInput => self.has_more_input = false,
            Answer::NotYet => self.pause(Status::Paused),
        }
        self.debugger.status = Status::Running;
    }
}

impl Observer for DebugSession<'_> {
    fn observe(&self, event: Event) -> Result<(), Stop> {
        let state = &mut *self.0.borrow_mut();
        // SAFETY: the caller of `new` has promised that the events come from the subject.
        if let Some(point) = unsafe { state.recorder.take(event) }?
            && state.debugger.subject.points[point].kind != PointKind::After
            && state.course == Course::Resume
        {
            state.debugger.transcript.push(&state.user.overheard());
            // SAFETY: the program is waiting in this probe.
            if state.debugger.arrive(unsafe { state.recorder.record(point) }) {
                state.pause(Status::Paused);
            } else if state.user.interrupts(&state.debugger) {
                state.debugger.notice = Some("interrupted".into());
                state.pause(Status::Paused);
            }
        }
        if state.course == Course::Resume { Ok(()) } else { Err(Stop::Exited(0)) }
    }
}

impl Console for DebugSession<'_> {
    fn write(&self, channel: Channel, bytes: &[u8]) {
        let state = &mut *self.0.borrow_mut();
        state.debugger.transcript.push(bytes);
        state.user.hear(channel, bytes);
    }

    fn read(&self, room: &mut [u8]) -> usize {
        let state = &mut *self.0.borrow_mut();
        while state.unread.is_empty() && state.has_more_input && state.course == Course::Resume {
            state.ask_for_input();
        }
        state.unread.read(room).unwrap_or(0)
    }
}
