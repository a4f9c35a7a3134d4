//! Errors and warnings as data. Each stage builds them; they become text only at the edge.

mod diagnostic;

pub(crate) use diagnostic::{Code, Diagnostic, Fix, Label};
