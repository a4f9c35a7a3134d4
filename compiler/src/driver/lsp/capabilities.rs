//! What the client says that it can do, and what the server offers in return.
//!
//! A capability that is not stated is absent, so each answer has a plainer form for a client without it.

use lsp_types::{
    CodeActionKind, CompletionItemKind, DiagnosticTag, SemanticTokenType, SymbolKind, TextDocumentSyncKind,
};
use serde::de::DeserializeOwned;
use serde_json::{Value, json};

use super::fixes::APPLY_FIX;
use super::kinds::TOKEN_TYPES;
use crate::editor::Markup;

pub(super) struct Capabilities {
    pub(super) hover_markup: Markup,
    pub(super) completion_markup: Markup,
    pub(super) signature_markup: Markup,
    /// Those that it knows beyond the kinds of the protocol's first version.
    pub(super) completion_kinds: Vec<CompletionItemKind>,
    pub(super) symbol_kinds: Vec<SymbolKind>,
    pub(super) workspace_symbol_kinds: Vec<SymbolKind>,
    /// Empty if it does not say.
    pub(super) token_types: Vec<SemanticTokenType>,
    pub(super) diagnostic_tags: Vec<DiagnosticTag>,
    pub(super) nests_symbols: bool,
    pub(super) takes_label_offsets: bool,
    pub(super) shows_related_information: bool,
    pub(super) takes_code_actions: bool,
    pub(super) applies_edits: bool,
    pub(super) takes_versioned_edits: bool,
    pub(super) watches_files: bool,
    pub(super) refreshes_hints: bool,
    pub(super) refreshes_tokens: bool,
    prepares_renames: bool,
}

impl Capabilities {
    /// Reads each on its own, so that one that is malformed, or from a later version, costs no other.
    pub(super) fn read(stated: &Value) -> Capabilities {
        fn list<T: DeserializeOwned>(values: &Value) -> Vec<T> {
            values.as_array().into_iter().flatten().filter_map(|value| T::deserialize(value).ok()).collect()
        }
        let (document, workspace) = (&stated["textDocument"], &stated["workspace"]);
        let signature = &document["signatureHelp"]["signatureInformation"];
        Capabilities {
            signature_markup: preferred(list(&signature["documentationFormat"])),
            takes_label_offsets: signature["parameterInformation"]["labelOffsetSupport"] == true,
            workspace_symbol_kinds: list(&workspace["symbol"]["symbolKind"]["valueSet"]),
            hover_markup: preferred(list(&document["hover"]["contentFormat"])),
            completion_markup: preferred(list(&document["completion"]["completionItem"]["documentationFormat"])),
            completion_kinds: list(&document["completion"]["completionItemKind"]["valueSet"]),
            symbol_kinds: list(&document["documentSymbol"]["symbolKind"]["valueSet"]),
            token_types: list(&document["semanticTokens"]["tokenTypes"]),
            diagnostic_tags: list(&document["publishDiagnostics"]["tagSupport"]["valueSet"]),
            nests_symbols: document["documentSymbol"]["hierarchicalDocumentSymbolSupport"] == true,
            shows_related_information: document["publishDiagnostics"]["relatedInformation"] == true,
            takes_code_actions: document["codeAction"]["codeActionLiteralSupport"].is_object(),
            applies_edits: workspace["applyEdit"] == true,
            takes_versioned_edits: workspace["workspaceEdit"]["documentChanges"] == true,
            watches_files: workspace["didChangeWatchedFiles"]["dynamicRegistration"] == true,
            refreshes_hints: workspace["inlayHint"]["refreshSupport"] == true,
            refreshes_tokens: workspace["semanticTokens"]["refreshSupport"] == true,
            prepares_renames: document["rename"]["prepareSupport"] == true,
        }
    }

    /// The server's capabilities.
    pub(super) fn offer(&self) -> Value {
        let mut offer = json!({
            "textDocumentSync": { "openClose": true, "change": TextDocumentSyncKind::INCREMENTAL, "save": true },
            "workspace": { "workspaceFolders": { "supported": true, "changeNotifications": true } },
            "hoverProvider": true,
            "inlayHintProvider": true,
            "definitionProvider": true,
            "referencesProvider": true,
            "documentHighlightProvider": true,
            "renameProvider": if self.prepares_renames { json!({ "prepareProvider": true }) } else { json!(true) },
            "documentSymbolProvider": true,
            "workspaceSymbolProvider": true,
            "completionProvider": { "triggerCharacters": [":", ".", "/"] },
            "signatureHelpProvider": { "triggerCharacters": [" "] },
            "documentFormattingProvider": true,
            "semanticTokensProvider": { "legend": { "tokenTypes": TOKEN_TYPES, "tokenModifiers": [] }, "full": true },
        });
        if self.takes_code_actions {
            offer["codeActionProvider"] = json!({ "codeActionKinds": [CodeActionKind::QUICKFIX] });
        } else if self.applies_edits {
            offer["codeActionProvider"] = true.into();
            offer["executeCommandProvider"] = json!({ "commands": [APPLY_FIX] });
        }
        offer
    }
}

/// The client lists its formats from the one that it likes best.
fn preferred(formats: Vec<lsp_types::MarkupKind>) -> Markup {
    if formats.first() == Some(&lsp_types::MarkupKind::Markdown) { Markup::Markdown } else { Markup::Plain }
}
