//! Passes that turn value semantics into counted references and changes in place. `passes::schedule` has their order.
//!
//! Counts come from liveness: a read borrows, a last use moves, and an array is copied only if it is changed while
//! something else refers to it. What each instruction does with its operands is set out in `ir::op`.

pub(crate) mod cache_appends;
pub(crate) mod clear_places;
pub(crate) mod elide_unique;
mod flow;
pub(crate) mod fresh_arrays;
pub(crate) mod hoist_unique;
pub(crate) mod hold_cells;
pub(crate) mod infer_borrows;
pub(crate) mod make_unique;
pub(crate) mod open_boxes;
pub(crate) mod pair_takes;
pub(crate) mod place_counts;
pub(crate) mod reuse_arrays;
pub(crate) mod reuse_boxes;
pub(crate) mod slices;
pub(crate) mod track_lengths;
