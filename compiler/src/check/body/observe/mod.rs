//! Shows a body to people: in diagnostics, in editors and in the debugger. None of it bears on what the code means.

mod pictures;
mod probes;
mod snapshots;

use probes::Marks;
use snapshots::Snapshot;

#[derive(Default)]
pub(crate) struct Recorder {
    snapshots: Vec<Snapshot>,
    marks: Marks,
}
