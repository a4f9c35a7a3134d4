//! Decides how an object file and the runtime become an executable. The driver carries the decisions out.

mod arguments;
mod linker;
mod target;
mod undefined;

pub(crate) use arguments::{Job, Product};
pub(crate) use linker::{Flavour, Linker};
pub(crate) use target::{System, Target};
pub(crate) use undefined::{missing_extern, missing_externs, undefined_symbols};
