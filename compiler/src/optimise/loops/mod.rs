//! Passes that reshape loops and take work out of them.

pub(super) mod bounds;
pub(super) mod exit_tests;
pub(super) mod guards;
pub(super) mod hoist;
pub(super) mod rotate;
pub(super) mod unroll;
pub(super) mod unswitch;
pub(super) mod version;
