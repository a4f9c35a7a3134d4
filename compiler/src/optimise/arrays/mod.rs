//! Passes that avoid making or copying arrays.

pub(super) mod change_late;
mod element_loop;
pub(super) mod fuse;
pub(super) mod hold_row;
mod lineage;
pub(super) mod map_in_place;
mod merge_loops;
mod recompute;
pub(super) mod take_early;
pub(super) mod take_from_pointer;
