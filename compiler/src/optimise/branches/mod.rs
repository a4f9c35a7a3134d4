//! Passes that remove branches, or trade them for other forms.

pub(super) mod orient;
pub(super) mod selects;
pub(super) mod split;
pub(super) mod thread;
