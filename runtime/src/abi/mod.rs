//! The one description of what compiled code and the runtime agree on.

mod entry;
pub mod site;

pub use entry::{Description, Effect, Entry, Kind};
