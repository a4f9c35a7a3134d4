//! Passes that avoid making or copying arrays.

pub(crate) mod constant_lengths;
mod element_loop;
pub(crate) mod forward_slices;
pub(crate) mod fuse;
pub(crate) mod hoist_allocations;
pub(crate) mod hold_rows;
mod live_range;
pub(crate) mod map_in_place;
pub(crate) mod read_first;
pub(crate) mod split_arrays;
pub(crate) mod stop_early;
pub(crate) mod store_changed_fields;
mod version_chain;
