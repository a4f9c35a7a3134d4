//! A native compiler for Stack, a statically typed postfix language.
//!
//! Each stage is a module that uses only those before it; `docs/architecture.md` walks through them.

mod diagnostics;
mod source;

mod syntax;

mod check;
mod reference;

mod ir;
mod specialise;

mod optimise;

mod ownership;

mod codegen;

mod link;

mod driver;

#[doc(hidden)]
pub use driver::main;
