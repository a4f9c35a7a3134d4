//! The JSON form of a diagnostic, which `docs/diagnostics.md` describes.

use serde_json::{Value, json};

use super::{Diagnostic, Hint, Label, Repair};
use crate::source::{SourceMap, Span};

pub(super) fn line(diagnostic: &Diagnostic, sources: &SourceMap, rendered: String) -> String {
    let label = |label: &Label| json!({ "span": span(label.span, sources), "text": label.text });
    let fixes = |repair: &Repair| -> Vec<Value> {
        repair
            .edits
            .iter()
            .map(|fix| json!({ "span": span(fix.span, sources), "replacement": fix.replacement }))
            .collect()
    };
    let rivals = diagnostic.repairs.iter().skip(1).map(|rival| json!({ "title": rival.title, "fixes": fixes(rival) }));
    let object = json!({
        "severity": diagnostic.severity(),
        "code": diagnostic.code.to_string(),
        "message": diagnostic.message,
        "primary": label(&diagnostic.primary),
        "secondary": diagnostic.secondary.iter().map(label).collect::<Value>(),
        "notes": diagnostic.notes,
        "help": diagnostic.help,
        "fixes": diagnostic.repairs.first().map(fixes).unwrap_or_default(),
        "rivals": rivals.collect::<Value>(),
        "certain": diagnostic.is_certain,
        "rendered": rendered,
    });
    format!("{object}\n")
}

pub(super) fn hint_line(hint: &Hint, sources: &SourceMap, rendered: String) -> String {
    let object = json!({
        "severity": "hint", "code": null, "message": hint.message,
        "primary": { "span": span(hint.span, sources), "text": "" },
        "secondary": [{ "span": span(hint.cause.span, sources), "text": hint.cause.text }],
        "notes": [], "help": [], "fixes": [], "rivals": [], "certain": false, "rendered": rendered,
    });
    format!("{object}\n")
}

fn span(span: Span, sources: &SourceMap) -> Value {
    let file = sources.file(span.file);
    let ((line, column), (end_line, end_column)) = (file.position(span.start), file.position(span.end));
    json!({ "file": file.name, "line": line, "column": column, "end_line": end_line, "end_column": end_column })
}
