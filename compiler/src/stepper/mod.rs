//! Follows instrumented code as it runs, for `stackc run --trace` and `stackc debug`.
//!
//! The checker places the [probes](crate::check::probes), and the code runs in this process. The [`recorder`] turns
//! what they report into moments: a point of the source, with the values there and the calls that led to it. The
//! [`Tracer`] writes each as a line. The [`Debugger`] keeps the latest and stops at some, and a [`DebugSession`] joins it to
//! the running program and to a [`User`]. [`views`] draws it all, but only the driver touches the terminal.

mod breakpoints;
mod cells;
mod commands;
mod debugger;
mod recorder;
mod sample;
mod session;
mod subject;
mod tracer;
mod transcript;
mod type_info;
mod values;
pub(crate) mod views;

pub(crate) use commands::{Command, Motion};
pub(crate) use debugger::{Debugger, Status};
pub(crate) use session::{Answer, DebugSession, User};
pub(crate) use subject::Subject;
pub(crate) use tracer::Tracer;
