//! Passes that change calls, and so look at the whole program.

mod base_cases;
pub(crate) mod dead_ends;
pub(crate) mod dead_functions;
pub(crate) mod defunctionalise;
pub(crate) mod drop_tail_probes;
pub(crate) mod forward_lengths;
pub(crate) mod inline;
pub(crate) mod inline_queries;
pub(crate) mod inline_recursion;
pub(crate) mod prune_parameters;
pub(crate) mod prune_results;
mod returned;
pub(crate) mod specialise_ascii;
pub(crate) mod specialise_closures;
mod splice;
pub(crate) mod tail_calls;
pub(crate) mod tail_recursion;
