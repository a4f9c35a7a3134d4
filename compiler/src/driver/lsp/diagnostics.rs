//! Publishes diagnostics, and offers their fixes.

use std::collections::BTreeMap;

use lsp_server::Notification;
use lsp_types::notification::{Notification as _, PublishDiagnostics};
use lsp_types::{
    CodeAction, CodeActionKind, CodeActionParams, DiagnosticRelatedInformation, DiagnosticSeverity, NumberOrString,
    PublishDiagnosticsParams, TextEdit,
};

use super::workspace::{Workspace, is_library_copy};
use super::{Answer, convert, navigate, uri};
use crate::diagnostics::{Diagnostic, in_order};
use crate::editor::Analysis;

/// For one document and its imports.
const MOST_PUBLISHED: usize = 200;

/// What the client was last told, by URI.
#[derive(Default)]
pub(super) struct Publisher {
    published: BTreeMap<String, PublishDiagnosticsParams>,
}

impl Publisher {
    /// The notifications that bring the client up to date.
    pub(super) fn changes(&mut self, workspace: &mut Workspace) -> Vec<Notification> {
        if !std::mem::take(&mut workspace.has_changed) {
            return Vec::new();
        }
        let before = std::mem::replace(&mut self.published, gather(workspace));
        let changed =
            self.published.iter().filter(|&(uri, now)| before.get(uri) != Some(now)).map(|(_, now)| now.clone());
        let gone = before.iter().filter(|(uri, _)| !self.published.contains_key(*uri));
        let cleared = gone.map(|(_, old)| PublishDiagnosticsParams::new(old.uri.clone(), Vec::new(), None));
        changed.chain(cleared).map(|params| Notification::new(PublishDiagnostics::METHOD.into(), params)).collect()
    }
}

fn gather(workspace: &mut Workspace) -> BTreeMap<String, PublishDiagnosticsParams> {
    let empty = |uri: &lsp_types::Uri, version| {
        (uri.to_string(), PublishDiagnosticsParams::new(uri.clone(), Vec::new(), version))
    };
    let mut files: BTreeMap<_, _> = workspace.documents().map(|open| empty(&open.uri, Some(open.version))).collect();
    // The library's files are not programs.
    let programs = files.values().map(|file| file.uri.clone()).filter(|uri| !is_library_copy(&uri::to_path(uri)));
    for uri in programs.collect::<Vec<_>>() {
        let Ok(analysis) = workspace.analysis(&uri) else { continue };
        for diagnostic in in_order(&analysis.checker.diagnostics).into_iter().take(MOST_PUBLISHED) {
            let Some(place) = workspace.location(&analysis, diagnostic.primary.span) else { continue };
            let (key, file) = empty(&place.uri, None);
            let (listed, converted) =
                (&mut files.entry(key).or_insert(file).diagnostics, to_protocol(workspace, &analysis, diagnostic));
            if !listed.contains(&converted) {
                listed.push(converted);
            }
        }
    }
    files
}

fn to_protocol(workspace: &Workspace, analysis: &Analysis, diagnostic: &Diagnostic) -> lsp_types::Diagnostic {
    let sources = &analysis.checker.sources;
    let related = diagnostic.secondary.iter().filter_map(|label| {
        Some(DiagnosticRelatedInformation {
            location: workspace.location(analysis, label.span)?,
            message: label.text.clone(),
        })
    });
    let help = diagnostic.help.iter().map(|help| format!("help: {help}"));
    let lines: Vec<String> = [&diagnostic.message].into_iter().chain(&diagnostic.notes).cloned().chain(help).collect();
    lsp_types::Diagnostic {
        range: convert::range(sources, sources.as_written(diagnostic.primary.span)),
        severity: Some(if diagnostic.is_error() { DiagnosticSeverity::ERROR } else { DiagnosticSeverity::WARNING }),
        code: Some(NumberOrString::String(diagnostic.code.to_string())),
        source: Some("stackc".into()),
        message: lines.join("\n"),
        related_information: Some(related.collect()),
        ..Default::default()
    }
}

pub(super) fn quick_fixes(workspace: &mut Workspace, params: CodeActionParams) -> Answer<Vec<CodeAction>> {
    let analysis = workspace.analysis(&params.text_document.uri)?;
    let sources = &analysis.checker.sources;
    let applies = |diagnostic: &&Diagnostic| {
        let range = convert::range(sources, diagnostic.primary.span);
        let mut spans = diagnostic.fixes.iter().map(|fix| fix.span).chain([diagnostic.primary.span]);
        let is_here = range.start <= params.range.end && params.range.start <= range.end;
        is_here && !diagnostic.fixes.is_empty() && spans.all(|span| span.file == analysis.file)
    };
    let action = |diagnostic: &Diagnostic| {
        let edits = diagnostic
            .fixes
            .iter()
            .map(|fix| TextEdit::new(convert::range(sources, fix.span), fix.replacement.clone()));
        CodeAction {
            title: diagnostic.help.first().unwrap_or(&diagnostic.message).clone(),
            kind: Some(CodeActionKind::QUICKFIX),
            diagnostics: Some(vec![to_protocol(workspace, &analysis, diagnostic)]),
            edit: Some(navigate::workspace_edit(edits.map(|edit| (params.text_document.uri.clone(), edit)))),
            ..Default::default()
        }
    };
    Ok(in_order(&analysis.checker.diagnostics).into_iter().filter(applies).map(action).collect())
}
