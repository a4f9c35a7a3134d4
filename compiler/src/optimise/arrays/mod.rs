//! Passes that avoid making or copying arrays.

mod element_loop;
pub(super) mod fuse;
pub(super) mod hold_row;
mod lineage;
mod merge_loops;
mod recompute;
pub(super) mod take_early;
