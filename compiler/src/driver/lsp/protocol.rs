//! The protocol's structures that hold a URI. Those of `lsp_types` refuse many that editors send, so these take their
//! place, with only the fields that the server uses.

use lsp_types::{Position, Range, ReferenceContext, TextDocumentContentChangeEvent};
use serde::{Deserialize, Serialize};

use super::uri::Uri;

/// A document or a folder.
#[derive(Deserialize)]
pub(super) struct Named {
    pub(super) uri: Uri,
}

/// The parameters of a message about one document: which it is, and what else the message says.
#[derive(Deserialize)]
pub(super) struct About<T = Nothing> {
    #[serde(rename = "textDocument")]
    pub(super) document: Named,
    #[serde(flatten)]
    pub(super) rest: T,
}

#[derive(Deserialize)]
pub(super) struct Nothing {}

#[derive(Deserialize)]
pub(super) struct At {
    pub(super) position: Position,
}

#[derive(Deserialize)]
pub(super) struct Within {
    pub(super) range: Range,
}

#[derive(Deserialize)]
pub(super) struct References {
    pub(super) position: Position,
    pub(super) context: ReferenceContext,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub(super) struct Rename {
    pub(super) position: Position,
    pub(super) new_name: String,
}

#[derive(Deserialize)]
pub(super) struct Query {
    pub(super) query: String,
}

#[derive(Deserialize)]
pub(super) struct CodeActions {
    pub(super) range: Range,
    #[serde(default)]
    pub(super) context: CodeActionContext,
}

#[derive(Default, Deserialize)]
pub(super) struct CodeActionContext {
    /// The kinds that are wanted, if not all.
    pub(super) only: Option<Vec<String>>,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub(super) struct DidOpen {
    pub(super) text_document: Opened,
}

#[derive(Deserialize)]
pub(super) struct Opened {
    pub(super) uri: Uri,
    pub(super) version: i32,
    pub(super) text: String,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
pub(super) struct DidChange {
    pub(super) text_document: Versioned,
    pub(super) content_changes: Vec<TextDocumentContentChangeEvent>,
}

#[derive(Serialize, Deserialize)]
pub(super) struct Versioned {
    pub(super) uri: Uri,
    /// `None` for a file as it is on the disk.
    pub(super) version: Option<i32>,
}

#[derive(Deserialize)]
pub(super) struct DidChangeFolders {
    pub(super) event: FolderChanges,
}

#[derive(Deserialize)]
pub(super) struct FolderChanges {
    pub(super) added: Vec<Named>,
    pub(super) removed: Vec<Named>,
}

#[derive(Serialize)]
pub(super) struct Location {
    pub(super) uri: Uri,
    pub(super) range: Range,
}
