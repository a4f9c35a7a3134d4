//! Source text and positions in it.

mod encoding;
mod map;
mod span;

pub(crate) use encoding::{EncodingFault, decode};
pub(crate) use map::{FileKind, SourceFile, SourceMap};
pub(crate) use span::{FileId, Span};
