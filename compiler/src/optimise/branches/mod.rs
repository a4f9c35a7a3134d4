//! Passes that remove branches, or trade them for other forms.

pub(crate) mod if_conversion;
pub(crate) mod jump_threading;
pub(crate) mod orient_branches;
pub(crate) mod split_conditions;
