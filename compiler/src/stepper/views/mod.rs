//! The debugger as text: a whole [`screen`] for a terminal, or [`lines`] for anything else.

pub(crate) mod lines;
mod panes;
pub(crate) mod screen;
pub(super) mod text;
pub(super) mod values;

pub(crate) use text::{Look, Row};

use super::debugger::{Debugger, Status};

/// Whether the step in view is the one at which the program failed.
fn shows_failure(debugger: &Debugger) -> bool {
    matches!(debugger.status, Status::Failed(..)) && debugger.behind == 0
}

/// How the program has ended, if it has and that step is in view.
fn ending(debugger: &Debugger) -> Option<String> {
    match &debugger.status {
        _ if debugger.behind > 0 => None,
        Status::Exited(0) => Some("the program has ended".into()),
        Status::Exited(status) => Some(format!("the program has ended with status {status}")),
        Status::Failed(message) => Some(format!("error: {message}")),
        Status::Paused | Status::Running | Status::Reading => None,
    }
}

/// Where the step in view is, as in "main.stk:3:5 in square, before `dup`".
fn heading(debugger: &Debugger) -> String {
    let (subject, moment) = (debugger.subject, debugger.focus());
    let span = subject.point(moment).span;
    let is_under_way = debugger.up > 0 || shows_failure(debugger) || debugger.status == Status::Reading;
    let step = if is_under_way && !span.range().is_empty() {
        format!("at `{}`", subject.code(span))
    } else {
        subject.step_of(moment)
    };
    format!("{} in {}, {step}", subject.sources.describe(span), subject.routine(moment).title)
}

/// Gives "step 12", or "step 9 of 12" after going back.
fn progress(debugger: &Debugger) -> String {
    match debugger.behind as u64 {
        0 => format!("step {}", debugger.count),
        behind => format!("step {} of {}", debugger.count - behind, debugger.count),
    }
}
