//! Checks a program with the open documents laid over the disk, and keeps track of where each text came from.

use std::cell::{OnceCell, RefCell};
use std::collections::BTreeMap;
use std::io;
use std::ops::Deref;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::{Path, PathBuf};
use std::rc::Rc;

use lsp_types::Range;

use super::convert;
use super::transport::{Answer, ErrorCode, Refusal};
use super::uri::Uri;
use super::workspace::Workspace;
use crate::diagnostics::Hint;
use crate::driver::disk::Disk;
use crate::editor::complete::Folders;
use crate::editor::{Analysis, Checked, Memory};
use crate::source::{FileId, Span};
use crate::syntax::Files;

/// Texts that stand in for files, by their identities.
pub(super) type Drafts = BTreeMap<PathBuf, String>;

/// The same for every path to one file.
pub(super) fn identity(path: &Path) -> PathBuf {
    Disk::default().identity(path)
}

/// The analysis of one file with its imports.
pub(super) struct Program {
    pub(super) analysis: Analysis,
    /// Every file that was asked for, whether or not it was there. The root is first.
    origins: Vec<Origin>,
    /// The changes that copy, once they have been looked for.
    pub(super) copies: Rc<OnceCell<Vec<Hint>>>,
    pub(super) reviews: super::fixes::Reviews,
}

pub(super) struct Origin {
    /// As it was asked for.
    pub(super) path: PathBuf,
    pub(super) identity: PathBuf,
    /// The open document that gave the text, if the disk did not.
    pub(super) document: Option<Uri>,
}

impl Program {
    pub(super) fn root(&self) -> &Origin {
        &self.origins[0]
    }

    pub(super) fn imports(&self) -> &[Origin] {
        &self.origins[1..]
    }

    /// `None` for the library's files, and for text that is given to `eval`.
    pub(super) fn origin(&self, file: FileId) -> Option<&Origin> {
        let name = &self.checked.sources.file(file).name;
        self.origins.iter().find(|origin| origin.path.to_string_lossy() == *name)
    }

    pub(super) fn range(&self, span: Span) -> Range {
        convert::range(&self.checked.sources, span)
    }
}

impl Deref for Program {
    type Target = Analysis;

    fn deref(&self) -> &Analysis {
        &self.analysis
    }
}

pub(super) struct Overlay<'a> {
    workspace: &'a Workspace,
    drafts: &'a Drafts,
    origins: RefCell<Vec<Origin>>,
}

impl<'a> Overlay<'a> {
    pub(super) fn new(workspace: &'a Workspace, drafts: &'a Drafts) -> Overlay<'a> {
        Overlay { workspace, drafts, origins: RefCell::default() }
    }

    pub(super) fn analyse(self, path: &Path, library: Checked, memory: &mut Memory) -> Answer<Program> {
        let contents = self.read(path).map_err(|error| Refusal::new(error.to_string()))?;
        // A bug in the checker must not take the server down with it.
        let analysis = catch_unwind(AssertUnwindSafe(|| Analysis::check(library, &self, path, &contents, memory)))
            .map_err(|_| Refusal(ErrorCode::InternalError, "the checker failed; this is a bug in stackc".into()))?;
        Ok(Program { analysis, origins: self.origins.into_inner(), copies: Rc::default(), reviews: Default::default() })
    }
}

impl Folders for Overlay<'_> {
    fn list(&self, folder: &Path) -> Vec<(String, bool)> {
        let saved = folder.read_dir().into_iter().flatten().flatten().map(|entry| entry.path());
        let folder = identity(folder);
        let open = self.workspace.documents().map(|open| open.identity.clone());
        let unsaved = open.filter(|path| path.parent() == Some(&folder) && !path.exists());
        saved.chain(unsaved).filter_map(|path| Some((path.file_name()?.to_str()?.to_owned(), path.is_dir()))).collect()
    }
}

impl Files for Overlay<'_> {
    fn read(&self, path: &Path) -> io::Result<Vec<u8>> {
        let identity = identity(path);
        // One file may be open under several names, each with its own text. The name that is asked for comes first.
        let by_name = self.workspace.documents().find(|open| open.path == path);
        let document = by_name.or_else(|| self.workspace.documents().find(|open| open.identity == identity));
        let text = self.drafts.get(&identity).or(document.map(|open| &open.text));
        let origin = Origin { path: path.to_owned(), identity, document: document.map(|open| open.uri.clone()) };
        self.origins.borrow_mut().push(origin);
        text.map_or_else(|| Disk::default().read(path), |text| Ok(without_mark(text).into()))
    }

    fn identity(&self, path: &Path) -> PathBuf {
        identity(path)
    }

    fn link_target(&self, path: &Path) -> Option<PathBuf> {
        Disk::default().link_target(path)
    }
}

/// A client that sends a byte order mark counts it as a column, so a space is put in to keep the columns. It goes after
/// any `#!`, which is a comment only at the very start.
fn without_mark(text: &str) -> String {
    match text.strip_prefix('\u{FEFF}') {
        Some(rest) => rest.strip_prefix("#!").map_or_else(|| format!(" {rest}"), |comment| format!("#! {comment}")),
        None => text.into(),
    }
}
