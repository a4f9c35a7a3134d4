//! Programs that go past one of the [`limits`].

use super::super::limits;
use super::error;
use crate::diagnostics::Diagnostic;
use crate::source::Span;

pub(crate) fn type_too_large(span: Span) -> Diagnostic {
    error(920, span, "this type is too large").note(format!(
        "a type may have {} names in it, nested {} deep, and so may every type that it holds",
        limits::TYPE_SIZE,
        limits::TYPE_DEPTH
    ))
}

pub(crate) fn struct_too_wide(span: Span, ty: &str) -> Diagnostic {
    error(921, span, format!("the struct {ty} is too large"))
        .note(format!("a struct may hold {} values, counting those of the structs in it", limits::STRUCT_WIDTH))
        .help("keep the parts in an array")
}

pub(crate) fn endless_instantiation(span: Span, name: &str, is_recursive: bool) -> Diagnostic {
    if is_recursive {
        return error(922, span, format!("`{name}` calls itself with ever larger types"))
            .note("a generic function is compiled for each type that it is used with, so this would never end");
    }
    error(922, span, format!("too many instances of generic functions, the last of `{name}`"))
        .note(format!("the limit is {}", limits::INSTANCES))
}

pub(crate) fn too_deep(span: Span) -> Diagnostic {
    error(923, span, "blocks run within each other too deeply")
        .note(format!(
            "the limit is {}: a block given to `call` or `eval` is compiled in place",
            limits::EXPANSION_DEPTH
        ))
        .help("for recursion, define a function")
}

pub(crate) fn too_much_code(span: Span) -> Diagnostic {
    error(924, span, "this program expands to too much code")
        .note(format!(
            "the limit is {} words, and {} more for each byte of source",
            limits::WORDS,
            limits::WORDS_PER_BYTE
        ))
        .help("blocks, constants and evaluated text are compiled anew at each use; a function is compiled once")
}

pub(crate) fn match_too_complex(span: Span) -> Diagnostic {
    error(925, span, "this `match` is too complex to check").help("split it into several matches, one inside another")
}
