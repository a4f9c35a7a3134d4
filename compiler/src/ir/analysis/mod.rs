//! What passes need to know about a function or a program. Nothing here changes either. Loops are in `ir::loops`.

mod call_graph;
mod cfg;
mod context;
mod dominators;
mod expressions;
mod fields_read;
mod groups;
mod origins;
mod places;
mod points;
mod uses;

pub(crate) use call_graph::{CallGraph, callees, components, is_recursive};
pub(crate) use cfg::Cfg;
pub(crate) use context::{Context, Purity};
pub(crate) use dominators::Dominators;
pub(crate) use expressions::{Expression, Expressions};
pub(crate) use groups::Groups;
pub(crate) use origins::{length_origins, merge_agreeing_params};
pub(crate) use places::{Body, MutableField, Places};
pub(crate) use points::{Point, Points};
pub(crate) use uses::{Uses, def_blocks, incoming_counts, incoming_edges, use_counts};
