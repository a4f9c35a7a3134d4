//! Offers the repairs of diagnostics, and writes edits in the form that the client takes.
//!
//! A client that cannot take an edit within a code action gets a command. It sends that back when the user picks it,
//! and the server then asks it to apply the edit.

use std::cell::OnceCell;
use std::collections::BTreeMap;
use std::panic::{AssertUnwindSafe, catch_unwind};

use lsp_types::{CodeActionKind, TextEdit};
use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use super::diagnostics::to_protocol;
use super::overlay::{Drafts, Overlay, Program};
use super::protocol::{About, CodeActions, Versioned};
use super::transport::{Answer, ErrorCode, Refusal};
use super::uri::Uri;
use super::workspace::Workspace;
use crate::check::{CheckedProgram, Options};
use crate::diagnostics::{Diagnostic, Repair, in_order};
use crate::driver::pipeline;
use crate::repair;
use crate::source::Span;
use crate::syntax::Files;

pub(super) const APPLY_FIX: &str = "stackc.applyFix";

/// Diagnostics are published after every keystroke, so they get only a short search, and only in a small program.
const STEPS_WHILE_TYPING: u64 = repair::STEPS / 8;
const BYTES_WHILE_TYPING: usize = 32 << 10;

/// A program's diagnostics with their repairs, once they have been looked for.
#[derive(Default)]
pub(super) struct Reviews {
    short: OnceCell<Option<Vec<Diagnostic>>>,
    full: OnceCell<Option<Vec<Diagnostic>>>,
}

/// The diagnostics to publish.
pub(super) fn published<'a>(workspace: &Workspace, program: &'a Program) -> &'a [Diagnostic] {
    let is_small = program.checked.sources.program_bytes() <= BYTES_WHILE_TYPING;
    let reviewed =
        program.reviews.short.get_or_init(|| is_small.then(|| review(workspace, program, STEPS_WHILE_TYPING))?);
    reviewed.as_ref().unwrap_or(&program.checked.diagnostics)
}

/// The search needs a checker that has skipped no body, so the program is checked again.
fn review(workspace: &Workspace, program: &Program, steps: u64) -> Option<Vec<Diagnostic>> {
    if !repair::is_worth_reviewing(&program.checked.diagnostics) {
        return None;
    }
    let (drafts, path) = (Drafts::new(), &program.root().path);
    let files = Overlay::new(workspace, &drafts);
    let (contents, options) = (files.read(path).ok()?, Options { observe: false, ..program.checked.options });
    let mut again =
        catch_unwind(AssertUnwindSafe(|| pipeline::check_within(&files, path, &contents, options, steps))).ok()?;
    // A file on the disk may have changed meanwhile, and then the spans would not fit the analysis.
    let texts =
        |checked: &CheckedProgram| -> Vec<_> { checked.sources.files().iter().map(|file| file.text.clone()).collect() };
    (texts(again.program()) == texts(&program.checked)).then(|| again.checker.take_diagnostics())
}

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
    let is_here = |span: Span| {
        let range = program.range(span);
        span.file == program.file && range.start <= wanted.end && wanted.start <= range.end
    };
    let shown = published(workspace, &program);
    if !shown.iter().chain(&program.checked.diagnostics).any(|diagnostic| is_here(diagnostic.primary.span)) {
        return Ok(Vec::new());
    }
    let action = |diagnostic: &Diagnostic, Repair { title, edits }: &Repair, is_best: bool| {
        let edits = edits.iter().map(|fix| {
            let owner =
                if fix.span.file == program.file { uri.clone() } else { workspace.location(&program, fix.span)?.uri };
            Some((owner, TextEdit::new(program.range(fix.span), fix.replacement.clone())))
        });
        let edits: Vec<(Uri, TextEdit)> = edits.collect::<Option<_>>()?;
        if client.takes_code_actions {
            return Some(json!({
                "title": title,
                "kind": CodeActionKind::QUICKFIX,
                "diagnostics": [to_protocol(workspace, &program, diagnostic)],
                "isPreferred": is_best && diagnostic.is_certain,
                "edit": workspace_edit(workspace, edits.into_iter()),
            }));
        }
        let edits = edits.into_iter().map(|(owner, edit)| (owner == uri).then_some(edit)).collect::<Option<_>>()?;
        Some(
            json!({ "title": title, "command": APPLY_FIX, "arguments": [document_edit(workspace, uri.clone(), edits)] }),
        )
    };
    let reviewed = program.reviews.full.get_or_init(|| review(workspace, &program, repair::STEPS));
    let mut actions = Vec::new();
    for diagnostic in in_order(reviewed.as_deref().unwrap_or(shown)) {
        // Its primary label may have moved to the repair, from the place that was published.
        if diagnostic.secondary.iter().chain([&diagnostic.primary]).any(|label| is_here(label.span)) {
            let repairs = diagnostic.repairs.iter().enumerate();
            actions.extend(repairs.filter_map(|(rank, repair)| action(diagnostic, repair, rank == 0)));
        }
    }
    Ok(actions)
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
