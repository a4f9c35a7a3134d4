//! Passes that remove branches, or trade them for other forms.

pub(crate) mod combine_tests;
pub(crate) mod form_switches;
pub(crate) mod if_conversion;
pub(crate) mod jump_threading;
pub(crate) mod literal_searches;
mod membership;
pub(crate) mod orient_branches;
pub(crate) mod split_conditions;
mod steering;
pub(crate) mod switch_tables;
