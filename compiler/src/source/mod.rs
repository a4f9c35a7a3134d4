//! Source text and positions in it.

mod map;
mod span;

pub(crate) use map::{FileKind, SourceFile, SourceMap};
pub(crate) use span::{FileId, Span};
