//! Publishes diagnostics.

use std::collections::BTreeMap;

use lsp_types::{DiagnosticSeverity, DiagnosticTag};
use serde::Serialize;
use serde_json::{Value, json};

use super::library;
use super::overlay::Program;
use super::uri::Uri;
use super::workspace::Workspace;
use crate::diagnostics::{Diagnostic, Hint, in_order};

/// For one document and its imports.
const MOST_PUBLISHED: usize = 200;

/// The warnings about code that is never used or never reached, which an editor may fade out.
const ABOUT_DEAD_CODE: [&str; 4] = ["W0001", "W0002", "W0003", "W0004"];

/// Remembers what the client was last told.
#[derive(Default)]
pub(super) struct Publisher {
    published: BTreeMap<Uri, Publication>,
}

/// The parameters of `textDocument/publishDiagnostics`.
#[derive(Clone, PartialEq, Serialize)]
pub(super) struct Publication {
    uri: Uri,
    #[serde(skip_serializing_if = "Option::is_none")]
    version: Option<i32>,
    diagnostics: Vec<Value>,
}

impl Publication {
    fn empty(uri: &Uri, version: Option<i32>) -> Publication {
        Publication { uri: uri.clone(), version, diagnostics: Vec::new() }
    }
}

impl Publisher {
    /// What brings the client up to date.
    pub(super) fn changes(&mut self, workspace: &mut Workspace) -> Vec<Publication> {
        if !std::mem::take(&mut workspace.has_changed) {
            return Vec::new();
        }
        let before = std::mem::replace(&mut self.published, gather(workspace));
        let cleared =
            before.keys().filter(|uri| !self.published.contains_key(uri)).map(|uri| Publication::empty(uri, None));
        let changed = self.published.values().filter(|&now| before.get(&now.uri) != Some(now)).cloned();
        // Two URIs may be one file to the client, so the old is cleared before the new is filled.
        cleared.chain(changed).collect()
    }
}

fn gather(workspace: &mut Workspace) -> BTreeMap<Uri, Publication> {
    let open = workspace.documents().map(|open| (open.uri.clone(), Publication::empty(&open.uri, Some(open.version))));
    let mut files: BTreeMap<Uri, Publication> = open.collect();
    // The library's files are not programs.
    let roots = workspace.documents().filter(|open| !library::is_copy(&open.path)).map(|open| open.uri.clone());
    for uri in roots.collect::<Vec<_>>() {
        let Ok(program) = workspace.program(&uri) else { continue };
        let diagnostics = in_order(super::fixes::published(workspace, &program)).into_iter();
        let diagnostics = program.unfinished_errors.iter().chain(diagnostics);
        let diagnostics = diagnostics.map(|each| (each.primary.span, to_protocol(workspace, &program, each)));
        let hints = program.copies.get().into_iter().flatten();
        let hints = hints.map(|hint| (hint.span, hint_to_protocol(workspace, &program, hint)));
        for (span, converted) in diagnostics.chain(hints).take(MOST_PUBLISHED) {
            let Some(place) = workspace.location(&program, span) else { continue };
            let listed =
                &mut files.entry(place.uri).or_insert_with_key(|uri| Publication::empty(uri, None)).diagnostics;
            if !listed.contains(&converted) {
                listed.push(converted);
            }
        }
    }
    files
}

fn hint_to_protocol(workspace: &Workspace, program: &Program, Hint { span, message, cause }: &Hint) -> Value {
    let sources = &program.checked.sources;
    let mut converted = json!({
        "range": program.range(sources.as_written(*span)),
        "severity": DiagnosticSeverity::HINT,
        "source": "stackc",
        "message": format!("{message}, at {}", sources.describe(cause.span)),
    });
    if let Some(place) = workspace.location(program, cause.span).filter(|_| workspace.client.shows_related_information)
    {
        converted["message"] = message.as_str().into();
        converted["relatedInformation"] = json!([{ "location": place, "message": cause.text }]);
    }
    converted
}

pub(super) fn to_protocol(workspace: &Workspace, program: &Program, diagnostic: &Diagnostic) -> Value {
    let (sources, client, code) = (&program.checked.sources, &workspace.client, diagnostic.code.to_string());
    let mut converted = json!({
        "range": program.range(sources.as_written(diagnostic.primary.span)),
        "severity": if diagnostic.is_error() { DiagnosticSeverity::ERROR } else { DiagnosticSeverity::WARNING },
        "code": code,
        "source": "stackc",
    });
    let mut lines = vec![diagnostic.message.clone()];
    let labels = diagnostic.secondary.iter();
    if client.shows_related_information {
        let related = labels.filter_map(|label| {
            Some(json!({ "location": workspace.location(program, label.span)?, "message": label.text }))
        });
        converted["relatedInformation"] = related.collect();
    } else {
        lines.extend(labels.map(|label| format!("{}: {}", sources.describe(label.span), label.text)));
    }
    lines.extend(diagnostic.notes.iter().cloned().chain(diagnostic.help.iter().map(|help| format!("help: {help}"))));
    converted["message"] = lines.join("\n").into();
    if ABOUT_DEAD_CODE.contains(&code.as_str()) && client.diagnostic_tags.contains(&DiagnosticTag::UNNECESSARY) {
        converted["tags"] = json!([DiagnosticTag::UNNECESSARY]);
    }
    converted
}
