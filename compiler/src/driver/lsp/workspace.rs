//! The open documents, laid over the disk, and their analyses.

use std::cell::RefCell;
use std::collections::BTreeMap;
use std::io;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::{Path, PathBuf};
use std::rc::Rc;
use std::sync::LazyLock;

use lsp_server::ErrorCode;
use lsp_types::{
    DidChangeTextDocumentParams, DidCloseTextDocumentParams, DidOpenTextDocumentParams, Location,
    TextDocumentPositionParams, Uri,
};
use serde_json::Value;

use super::{Answer, Refusal, convert, uri};
use crate::driver::disk::Disk;
use crate::driver::output::{self, Mode};
use crate::driver::toolchain::cache;
use crate::editor::Analysis;
use crate::source::{FileKind, SourceFile, Span};
use crate::syntax::Files;

static LIBRARY: LazyLock<cache::Entry> =
    LazyLock::new(|| cache::Entry::new("std", stackc_stdlib::FILES.iter().map(|file| file.1)));

pub(super) struct Workspace {
    /// By the identity of their files.
    documents: BTreeMap<PathBuf, Document>,
    pub(super) folders: Vec<PathBuf>,
    draft: bool,
    /// Whether any analysis has been dropped since the diagnostics were last published.
    pub(super) has_changed: bool,
    /// Freeing an analysis takes time, so that waits until the client has its answer.
    pub(super) outdated: Vec<Rc<Analysis>>,
}

pub(super) struct Document {
    pub(super) uri: Uri,
    pub(super) version: i32,
    /// As the client has it.
    pub(super) text: String,
    /// With the identities of the files that it has asked for.
    analysis: Option<(Rc<Analysis>, Vec<PathBuf>)>,
}

/// Texts that stand in for files, by their identities.
pub(super) type Drafts = BTreeMap<PathBuf, String>;

pub(super) fn identity(path: &Path) -> PathBuf {
    Disk::default().identity(path)
}

impl Workspace {
    /// `client` is the parameters of `initialize`.
    pub(super) fn new(client: &Value, draft: bool) -> Workspace {
        let listed = client["workspaceFolders"].as_array().into_iter().flatten().map(|folder| &folder["uri"]);
        let folders =
            listed.chain([&client["rootUri"]]).filter_map(|uri| Some(uri::to_path(&uri.as_str()?.parse().ok()?)));
        Workspace {
            documents: BTreeMap::new(),
            folders: folders.collect(),
            draft,
            has_changed: false,
            outdated: Vec::new(),
        }
    }

    pub(super) fn open(&mut self, DidOpenTextDocumentParams { text_document: opened }: DidOpenTextDocumentParams) {
        let path = identity(&uri::to_path(&opened.uri));
        self.forget_readers_of(&path);
        self.documents
            .insert(path, Document { uri: opened.uri, version: opened.version, text: opened.text, analysis: None });
    }

    pub(super) fn change(&mut self, params: DidChangeTextDocumentParams) {
        let Some((path, document)) = self.documents.iter_mut().find(|(_, open)| open.uri == params.text_document.uri)
        else {
            return;
        };
        document.version = params.text_document.version;
        for change in params.content_changes {
            let ends =
                change.range.map(|range| [range.start, range.end].map(|end| convert::offset(&document.text, end)));
            let [start, end] = ends.unwrap_or([0, document.text.len()]);
            document.text.replace_range(start.min(end)..end.max(start), &change.text);
        }
        self.outdated.extend(document.analysis.take().map(|(analysis, _)| analysis));
        let path = path.clone();
        self.forget_readers_of(&path);
    }

    pub(super) fn close(&mut self, params: DidCloseTextDocumentParams) {
        self.documents.retain(|_, open| open.uri != params.text_document.uri);
        self.forget_readers_of(&identity(&uri::to_path(&params.text_document.uri)));
    }

    /// Something on the disk has changed.
    pub(super) fn forget_analyses(&mut self) {
        self.documents.values_mut().for_each(|document| document.analysis = None);
        self.has_changed = true;
    }

    fn forget_readers_of(&mut self, path: &Path) {
        for document in self.documents.values_mut() {
            document.analysis.take_if(|(_, read)| read.iter().any(|read| read == path));
        }
        self.has_changed = true;
    }

    pub(super) fn documents(&self) -> impl Iterator<Item = &Document> {
        self.documents.values()
    }

    pub(super) fn document(&self, uri: &Uri) -> Answer<&Document> {
        let unknown = || Refusal(ErrorCode::InvalidParams, format!("{} is not open", uri.as_str()));
        self.documents().find(|open| open.uri == *uri).ok_or_else(unknown)
    }

    pub(super) fn analysis(&mut self, uri: &Uri) -> Answer<Rc<Analysis>> {
        if let Some((analysis, _)) = &self.document(uri)?.analysis {
            return Ok(analysis.clone());
        }
        let drafts = Drafts::new();
        let overlay = Overlay::new(self, &drafts);
        let analysis = Rc::new(overlay.analyse(&uri::to_path(uri), &as_analysed(&self.document(uri)?.text))?);
        let read = overlay.read.into_inner();
        if let Some(document) = self.documents.values_mut().find(|open| open.uri == *uri) {
            document.analysis = Some((analysis.clone(), read));
        }
        Ok(analysis)
    }

    /// The analysis of a document, and the offset of a position in it.
    pub(super) fn at(&mut self, place: &TextDocumentPositionParams) -> Answer<(Rc<Analysis>, u32)> {
        let analysis = self.analysis(&place.text_document.uri)?;
        let offset = convert::offset(&analysis.source().text, place.position) as u32;
        Ok((analysis, offset))
    }

    /// A fresh analysis of any file, as it would be with `drafts`.
    pub(super) fn analyse(&self, path: &Path, drafts: &Drafts) -> Answer<Analysis> {
        let overlay = Overlay::new(self, drafts);
        overlay.analyse(path, &overlay.read(path).map_err(|error| Refusal::new(error.to_string()))?)
    }

    pub(super) fn contents(&self, path: &Path) -> io::Result<Vec<u8>> {
        Overlay::new(self, &Drafts::new()).read(path)
    }

    /// What is in evaluated text is placed at its `eval`.
    pub(super) fn location(&self, analysis: &Analysis, span: Span) -> Option<Location> {
        let sources = &analysis.checker.sources;
        let span = sources.as_written(span);
        let file = sources.file(span.file);
        let path =
            identity(&if file.kind == FileKind::Library { library_copy(file)? } else { PathBuf::from(&file.name) });
        let uri = self.documents.get(&path).map(|open| open.uri.clone()).or_else(|| uri::from_path(&path))?;
        Some(Location::new(uri, convert::range(sources, span)))
    }
}

/// Editors can only show files, so the library is written to the cache.
fn library_copy(file: &SourceFile) -> Option<PathBuf> {
    let write = |folder: &Path| {
        stackc_stdlib::FILES
            .iter()
            .try_for_each(|(name, text)| output::write(&folder.join(name), text.as_bytes(), Mode::Data))
    };
    Some(LIBRARY.get_or_build(write).ok()?.join(Path::new(&file.name).file_name()?))
}

pub(super) fn is_library_copy(path: &Path) -> bool {
    LIBRARY.existing().is_some_and(|folder| path.parent().is_some_and(|parent| identity(parent) == identity(&folder)))
}

/// The client counts a byte order mark as a column, so a space must take its place.
fn as_analysed(text: &str) -> Vec<u8> {
    text.strip_prefix('\u{FEFF}').map_or_else(|| text.into(), |rest| format!(" {rest}").into())
}

struct Overlay<'a> {
    workspace: &'a Workspace,
    drafts: &'a Drafts,
    read: RefCell<Vec<PathBuf>>,
}

impl<'a> Overlay<'a> {
    fn new(workspace: &'a Workspace, drafts: &'a Drafts) -> Overlay<'a> {
        Overlay { workspace, drafts, read: RefCell::default() }
    }

    /// A bug in the checker must not take the server down with it.
    fn analyse(&self, path: &Path, contents: &[u8]) -> Answer<Analysis> {
        catch_unwind(AssertUnwindSafe(|| Analysis::new(self, path, contents, self.workspace.draft)))
            .map_err(|_| Refusal(ErrorCode::InternalError, "the checker failed; this is a bug in stackc".into()))
    }
}

impl Files for Overlay<'_> {
    fn read(&self, path: &Path) -> io::Result<Vec<u8>> {
        let identity = identity(path);
        let text = self.drafts.get(&identity).or_else(|| Some(&self.workspace.documents.get(&identity)?.text));
        self.read.borrow_mut().push(identity);
        text.map_or_else(|| Disk::default().read(path), |text| Ok(as_analysed(text)))
    }

    fn identity(&self, path: &Path) -> PathBuf {
        identity(path)
    }

    fn link_target(&self, path: &Path) -> Option<PathBuf> {
        Disk::default().link_target(path)
    }
}
