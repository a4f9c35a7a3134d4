//! Passes from IR to better IR, one to a file or folder. `passes::schedule` has their order.
//!
//! The IR still has value semantics here, so no pass need think of reference counts. But none may keep an array alive
//! past a change to it, since the ownership stage would then have to copy it.

pub(crate) mod arrays;
pub(crate) mod branches;
pub(crate) mod calls;
pub(crate) mod large;
pub(crate) mod loops;
pub(crate) mod simplify;
