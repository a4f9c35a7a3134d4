//! Places a fault in a generic body at the call that gave it its types.

use super::warning;
use crate::diagnostics::{Diagnostic, Label};
use crate::source::{SourceMap, Span};

/// A longer chain is shown by its ends.
const MOST_CALLS: usize = 6;

pub(crate) struct Call {
    pub(crate) callee: String,
    pub(crate) span: Span,
}

/// For an instance that is sound only because it reads its code anew. As the generic body is read, it has `fault`.
pub(crate) fn departure(fault: &Diagnostic) -> Diagnostic {
    warning(11, fault.primary.span, "these types give the generic body another meaning")
        .note(format!("as the body is written, {}", fault.message))
        .help("write a function for these types, or say in the signature what form they have, such as `Array<T>`")
}

/// `calls` are innermost first.
pub(crate) fn through_calls(mut fault: Diagnostic, calls: &[Call], sources: &SourceMap) -> Diagnostic {
    let in_program = |span: Span| !sources.is_library(span);
    let calls: Vec<&Call> = calls.iter().filter(|call| in_program(call.span)).collect();
    let Some(root) = calls.last() else { return fault };
    let place = std::mem::replace(
        &mut fault.primary,
        Label { span: root.span, text: format!("in this use of `{}`", root.callee) },
    );
    fault.secondary.retain(|label| in_program(label.span) && label.span != root.span);
    fault.fixes.clear();
    let mut lines = Vec::new();
    if in_program(place.span) {
        lines.push(format!("the fault is at {}", sources.describe(place.span)));
        if place.span != root.span {
            fault.secondary.push(Label {
                text: if place.text.is_empty() { "the fault is here".into() } else { place.text },
                ..place
            });
        }
    } else {
        fault.message = rename(&fault.message, sources.text(calls[0].span));
        fault.help.retain(|help| help.starts_with("an impl"));
        fault.notes.retain(|note| !note.contains('\n'));
        lines.push("the fault is in the library".into());
    }
    for (index, call) in calls.iter().enumerate() {
        if index < MOST_CALLS / 2 || index + MOST_CALLS / 2 >= calls.len() {
            lines.push(format!("in `{}`, used at {}", shorten(&call.callee), sources.describe(call.span)));
        } else if index == MOST_CALLS / 2 {
            lines.push(format!("… {} more", calls.len() - MOST_CALLS));
        }
    }
    fault.note(lines.join("\n"))
}

/// Puts `word` in place of a private word of the library that `message` starts with.
fn rename(message: &str, word: &str) -> String {
    match message.strip_prefix("`_").and_then(|rest| rest.split_once('`')) {
        Some((_, rest)) => format!("`{word}`{rest}"),
        None => message.into(),
    }
}

fn shorten(name: &str) -> String {
    name.char_indices().nth(60).map_or(name.into(), |(end, _)| format!("{}…", &name[..end]))
}
