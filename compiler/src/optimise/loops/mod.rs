//! Passes that reshape loops and take work out of them.

pub(crate) mod carry_reads;
pub(crate) mod carry_stores;
mod carrying;
mod counters;
pub(crate) mod dead_loops;
pub(crate) mod fold_latches;
pub(super) mod guards;
pub(crate) mod licm;
pub(crate) mod peel_edges;
pub(crate) mod rotate_loops;
pub(crate) mod unroll;
pub(crate) mod unswitch;
pub(crate) mod version_loops;
mod version_plan;
