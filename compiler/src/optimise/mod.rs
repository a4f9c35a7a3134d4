//! Passes from IR to better IR, one to a file or folder. `passes::schedule` has their order.
//!
//! The IR still has value semantics here, so no pass need think of reference counts. But none may keep an array alive
//! past a change to it, since the ownership stage would then have to copy it.
//!
//! Each pass opens with what it needs, what it proves before it acts, and a sketch: before on the left, after on the
//! right. *Simplified* code is as `simplify` leaves it, with its blocks in reverse postorder, its constants in the
//! entry block, and its arithmetic in canonical form. `tests/ir` has exact examples of every pass.

pub(crate) mod arrays;
mod ascii;
pub(crate) mod branches;
pub(crate) mod calls;
pub(crate) mod constants;
pub(crate) mod large;
pub(crate) mod loops;
pub(crate) mod ranges;
pub(crate) mod simplify;
