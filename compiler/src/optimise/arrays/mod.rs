//! Passes that avoid making or copying arrays.

mod element_loop;
pub(crate) mod fuse;
pub(crate) mod hold_rows;
pub(crate) mod map_in_place;
pub(crate) mod sink_changes;
pub(crate) mod take_early;
pub(crate) mod take_from_pointer;
mod version_chain;
