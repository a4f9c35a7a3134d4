//! The one analysis of loops, which the optimiser, the ownership stage and the vectoriser all use.
//!
//! [`LoopNest`] is the way in. `forest` finds the natural loops, `nest` names their preheaders, latches and exits,
//! `induction` recognises their induction variables, and `single_block` describes the simplest ones further.

mod forest;
mod induction;
mod nest;
mod single_block;

pub(crate) use forest::{LoopId, Loops};
pub(crate) use induction::InductionVariable;
pub(crate) use nest::LoopNest;
pub(crate) use single_block::SingleBlockLoop;
