//! Offers the fixes of diagnostics, and writes edits in the form that the client takes.
//!
//! A client that cannot take an edit within a code action gets a command. It sends that back when the user picks it,
//! and the server then asks it to apply the edit.

use std::collections::BTreeMap;

use lsp_types::{CodeActionKind, TextEdit};
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use super::diagnostics::to_protocol;
use super::protocol::{About, CodeActions, Versioned};
use super::transport::{Answer, ErrorCode, Refusal};
use super::uri::Uri;
use super::workspace::Workspace;
use crate::diagnostics::{Diagnostic, in_order};

pub(super) const APPLY_FIX: &str = "stackc.applyFix";

/// The protocol's `TextDocumentEdit`.
#[derive(Serialize, Deserialize)]
#[serde(rename_all = "camelCase")]
struct DocumentEdit {
    text_document: Versioned,
    edits: Vec<TextEdit>,
}

/// The parameters of `workspace/executeCommand`.
#[derive(Deserialize)]
pub(super) struct Command {
    command: String,
    arguments: [DocumentEdit; 1],
}

pub(super) fn quick_fixes(workspace: &mut Workspace, params: About<CodeActions>) -> Answer<Vec<Value>> {
    let (uri, CodeActions { range: wanted, context }) = (params.document.uri, params.rest);
    let program = workspace.program(&uri)?;
    let client = &workspace.client;
    // The empty kind includes all others.
    let is_quick_fix = |kind: &String| kind.is_empty() || kind == CodeActionKind::QUICKFIX.as_str();
    if !(client.takes_code_actions || client.applies_edits)
        || context.only.is_some_and(|only| !only.iter().any(is_quick_fix))
    {
        return Ok(Vec::new());
    }
    let applies = |diagnostic: &&Diagnostic| {
        let range = program.range(diagnostic.primary.span);
        let mut spans = diagnostic.fixes.iter().map(|fix| fix.span).chain([diagnostic.primary.span]);
        let is_here = range.start <= wanted.end && wanted.start <= range.end;
        is_here && !diagnostic.fixes.is_empty() && spans.all(|span| span.file == program.file)
    };
    let action = |diagnostic: &Diagnostic| {
        let title = diagnostic.help.first().unwrap_or(&diagnostic.message);
        let edits = diagnostic.fixes.iter().map(|fix| TextEdit::new(program.range(fix.span), fix.replacement.clone()));
        if client.takes_code_actions {
            json!({
                "title": title,
                "kind": CodeActionKind::QUICKFIX,
                "diagnostics": [to_protocol(workspace, &program, diagnostic)],
                "edit": workspace_edit(workspace, edits.map(|edit| (uri.clone(), edit))),
            })
        } else {
            let edit = document_edit(workspace, uri.clone(), edits.collect());
            json!({ "title": title, "command": APPLY_FIX, "arguments": [edit] })
        }
    };
    Ok(in_order(&program.checked.diagnostics).into_iter().filter(applies).map(action).collect())
}

/// The edit that carries out a command of [`quick_fixes`].
pub(super) fn edit_for(workspace: &Workspace, Command { command, arguments: [fix] }: Command) -> Answer<Value> {
    let Versioned { uri, version } = fix.text_document;
    if command != APPLY_FIX {
        return Err(Refusal(ErrorCode::InvalidParams, format!("there is no command `{command}`")));
    }
    if version != Some(workspace.document(&uri)?.version) {
        return Err(Refusal::new("the document has changed since this fix was offered"));
    }
    Ok(workspace_edit(workspace, fix.edits.into_iter().map(|edit| (uri.clone(), edit))))
}

/// With versions if the client takes them, so that it refuses the edits if the user has typed on meanwhile.
pub(super) fn workspace_edit(workspace: &Workspace, edits: impl Iterator<Item = (Uri, TextEdit)>) -> Value {
    let mut changes: BTreeMap<Uri, Vec<TextEdit>> = BTreeMap::new();
    edits.for_each(|(uri, edit)| changes.entry(uri).or_default().push(edit));
    if !workspace.client.takes_versioned_edits {
        return json!({ "changes": changes });
    }
    let versioned = changes.into_iter().map(|(uri, edits)| document_edit(workspace, uri, edits));
    json!({ "documentChanges": versioned.collect::<Vec<_>>() })
}

fn document_edit(workspace: &Workspace, uri: Uri, edits: Vec<TextEdit>) -> DocumentEdit {
    let version = workspace.document(&uri).ok().map(|open| open.version);
    DocumentEdit { text_document: Versioned { uri, version }, edits }
}
