//! Value-range analysis, and the passes that act on it.
//!
//! At each instruction the analysis knows an interval for every integer, and inequalities such as `i <= length - 1`
//! between them. All of these are about true integers: arithmetic yields an inequality only where it cannot wrap.
//!
//! It walks the dominator tree, and keeps in `facts` what `conditions` learns from the branches and checks on the way,
//! and `arithmetic` from the instructions. A block's parameter gets what holds on every edge to it, which is its
//! `summary`. For a loop that starts as a guess, made in `guesses`. A back edge that does not bear a guess out weakens
//! it, and the walk is repeated. Once a walk weakens nothing, the guesses hold by induction.

mod arithmetic;
pub(crate) mod bounds_checks;
mod conditions;
mod facts;
mod guesses;
pub(crate) mod interval;
pub(crate) mod reduce_divisions;
mod summary;
mod walk;
