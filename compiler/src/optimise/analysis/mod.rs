//! What passes need to know about a function or a program. Nothing here changes what either does.

mod calls;
mod components;
mod counter;
mod inequalities;
mod nest;
mod origins;
mod shapes;
mod uses;

pub(crate) use calls::{Context, Purity, callees, is_recursive};
pub(crate) use components::components;
pub(crate) use counter::Counter;
pub(crate) use inequalities::{Inequalities, Term};
pub(crate) use nest::Nest;
pub(crate) use origins::{length_origins, merge_agreeing_params};
pub(crate) use shapes::{Shape, Shapes};
pub(crate) use uses::{Uses, incoming_counts, use_counts};
