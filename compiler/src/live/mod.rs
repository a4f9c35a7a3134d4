//! Runs checked code in this process: for run-time `eval`, the REPL, `stackc test` and programs that embed Stack.
//!
//! A [`JitSession`] keeps one checker, and loads piece after piece through the same stages as a build. Layouts depend on
//! types alone, so values pass freely between the pieces. The runtime's state is global: sessions may be many, but
//! only one thread at a time may use any of them.

mod cells;
mod entries;
mod hashing;
mod host;
mod repl_state;
mod session;
mod sharing;

pub(crate) use entries::CheckedEntry;
pub(crate) use host::{HostWord, evaluates_text};
pub(crate) use repl_state::{Fault, ReplState, Value};
pub(crate) use session::{Code, Error, JitSession, Options};
