//! Passes that change calls, and so mostly look at the whole program.

pub(super) mod closures;
pub(super) mod dispatch;
pub(super) mod inline;
pub(super) mod parameters;
pub(super) mod probes;
mod quick_paths;
pub(super) mod recursion;
pub(super) mod self_calls;
mod splice;
pub(super) mod tail_calls;
pub(super) mod unused;
