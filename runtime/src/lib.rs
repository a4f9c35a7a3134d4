//! What every compiled Stack program links against.
//!
//! The crate is built twice. The compiler uses it as a library, for [`abi`] and to run code in its own process.
//! With `--cfg standalone` it becomes the object that is linked into executables. It needs only `core` and libc.
//!
//! Its state is global and unlocked: a host must let in one thread at a time, for running code and for making,
//! cloning or dropping heap values alike.

#![no_std]

#[cfg(test)]
extern crate std;

#[macro_use]
pub mod abi;

pub mod backtrace;
mod global;
pub mod heap;
pub mod host;
mod platform;
pub mod run;

#[cfg(not(standalone))]
pub mod console;
#[cfg(not(standalone))]
pub mod probe;

mod fault;
mod hash;
mod io;
mod math;
mod number;
mod os;
mod random;
pub mod system;
mod text;

pub use text::build::Quoted;
