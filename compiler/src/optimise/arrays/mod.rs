//! Passes that avoid making or copying arrays.

mod element_loop;
pub(super) mod fuse;
mod merge_loops;
mod recompute;
pub(super) mod take_early;
