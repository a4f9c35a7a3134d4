//! A native compiler for Stack, a statically typed postfix language.
//!
//! As a library it lets a Rust program run Stack: a [`Compiler`] turns source into a [`Program`], whose functions take
//! and give ordinary Rust [`Values`]. Faults in the source and run-time errors come back as an [`Error`].
//!
//! ```
//! let source = "(Array<i64> -- i64) { dup sum swap length / tax + } ::mean_with_tax fn";
//! let program = stackc::Compiler::new().word("tax", |()| 2_i64).compile("prices.stk", source)?;
//!
//! assert_eq!(program.call("mean_with_tax", vec![10_i64, 20]), Ok(17_i64));
//!
//! let error = program.call::<_, i64>("mean_with_tax", Vec::<i64>::new()).unwrap_err();
//! assert_eq!(error.to_string(), "prices.stk:1:43: division by zero: the dividend is 0");
//! # Ok::<(), stackc::Error>(())
//! ```

// Each stage is a module that uses only those before it; `docs/architecture.md` walks through them.

mod diagnostics;
mod source;

mod syntax;

mod check;
mod reference;
mod repair;

mod ir;
mod specialise;

mod optimise;

mod ownership;

mod vectorise;

mod passes;

mod copies;

mod codegen;

mod link;

mod live;

mod stepper;

mod editor;
mod explain;
mod format;
#[cfg(test)]
mod robustness;

mod driver;
mod embed;

#[doc(hidden)]
pub use driver::{Allocator, main};
pub use embed::{Compiler, Diagnostic, Error, Position, Program, Value, Values};
