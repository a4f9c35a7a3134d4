//! The client's folders and open documents, and the analyses of those documents.
//!
//! Through symbolic links a file may have many paths. Files are compared by their *identity*, the path with its links
//! resolved, but the client is always told a path as it would write it: to an editor, another path is another buffer.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};
use std::rc::Rc;

use indexmap::IndexSet;
use lsp_types::Position;
use serde::Deserialize;
use serde_json::Value;

use super::capabilities::Capabilities;
use super::overlay::{Drafts, Overlay, Program, identity};
use super::protocol::{About, DidChange, DidChangeFolders, DidOpen, Location};
use super::transport::{Answer, ErrorCode, Refusal};
use super::uri::Uri;
use super::{convert, library};
use crate::driver::walk;
use crate::editor::{Checked, Focus, Memory};
use crate::source::{FileKind, Span};

pub(super) struct Workspace {
    pub(super) client: Capabilities,
    pub(super) folders: Vec<PathBuf>,
    /// By their paths as the client writes them.
    documents: BTreeMap<PathBuf, Document>,
    /// The identity of each folder that the client has named or opened a file beneath, with its path. Deepest first.
    spellings: Vec<(PathBuf, PathBuf)>,
    pub(super) draft: bool,
    /// Whether any analysis has been dropped since the diagnostics were last published.
    pub(super) has_changed: bool,
    /// Whether one was dropped for a change in another file, so that the client does not know to ask again.
    pub(super) has_stale_views: bool,
    /// Freeing an analysis takes time, so that waits until the client has its answer.
    outdated: Vec<Rc<Program>>,
    /// The library, read ahead for the next analysis.
    library: Option<Checked>,
}

pub(super) struct Document {
    pub(super) uri: Uri,
    pub(super) path: PathBuf,
    pub(super) identity: PathBuf,
    pub(super) version: i32,
    /// As the client has it.
    pub(super) text: String,
    /// The same, but with U+FFFD only where it may stand for something else in the client's text.
    repairs: String,
    program: Option<Rc<Program>>,
    memory: Memory,
}

impl Document {
    /// Whether the client's text may hold something that is not Unicode.
    pub(super) fn is_repaired(&self) -> bool {
        self.repairs.contains(char::REPLACEMENT_CHARACTER)
    }
}

/// What `text` from a message adds to [`Document::repairs`]. The columns stay the same.
fn repairs_in(text: &str, is_repaired: bool) -> String {
    if is_repaired { text.to_owned() } else { text.replace(char::REPLACEMENT_CHARACTER, "?") }
}

impl Workspace {
    /// `params` are those of `initialize`.
    pub(super) fn new(params: &Value, draft: bool) -> Workspace {
        let listed = params["workspaceFolders"].as_array().into_iter().flatten().map(|folder| &folder["uri"]);
        let uris = listed.chain([&params["rootUri"]]).filter_map(|uri| Uri::deserialize(uri).ok());
        let mut folders: Vec<PathBuf> = uris.map(|uri| uri.to_path()).collect();
        if folders.is_empty() {
            folders.extend(params["rootPath"].as_str().map(PathBuf::from));
        }
        Workspace {
            client: Capabilities::read(&params["capabilities"]),
            folders,
            documents: BTreeMap::new(),
            spellings: Vec::new(),
            draft,
            has_changed: false,
            has_stale_views: false,
            outdated: Vec::new(),
            library: None,
        }
    }

    pub(super) fn open(&mut self, DidOpen { text_document: opened }: DidOpen, is_repaired: bool) {
        let (path, uri, version, text) = (opened.uri.to_path(), opened.uri, opened.version, opened.text);
        let identity = identity(&path);
        self.forget_readers_of(&identity);
        let repairs = repairs_in(&text, is_repaired);
        let (program, memory) = Default::default();
        self.documents.insert(path.clone(), Document { uri, path, identity, version, text, repairs, program, memory });
        self.resolve_links();
    }

    pub(super) fn change(&mut self, params: DidChange, is_repaired: bool) {
        let Some(document) = self.documents.get_mut(&params.text_document.uri.to_path()) else { return };
        document.version = params.text_document.version.unwrap_or(document.version);
        for change in params.content_changes {
            let repairs = repairs_in(&change.text, is_repaired);
            match change.range {
                Some(range) => {
                    convert::replace(&mut document.text, range, &change.text);
                    convert::replace(&mut document.repairs, range, &repairs);
                }
                None => (document.text, document.repairs) = (change.text, repairs),
            }
        }
        self.outdated.extend(document.program.take());
        let identity = document.identity.clone();
        self.forget_readers_of(&identity);
    }

    pub(super) fn close(&mut self, params: About) {
        if let Some(document) = self.documents.remove(&params.document.uri.to_path()) {
            self.forget_readers_of(&document.identity);
            self.resolve_links();
        }
    }

    pub(super) fn change_folders(&mut self, DidChangeFolders { event }: DidChangeFolders) {
        self.folders.retain(|folder| event.removed.iter().all(|removed| removed.uri.to_path() != *folder));
        self.folders.extend(event.added.iter().map(|added| added.uri.to_path()));
        self.resolve_links();
    }

    /// Any file or link on the disk may have changed.
    pub(super) fn note_disk_change(&mut self) {
        self.resolve_links();
        self.forget(|program| {
            !program.imports().is_empty() || identity(&program.root().path) != program.root().identity
        });
    }

    fn resolve_links(&mut self) {
        self.documents.values_mut().for_each(|document| document.identity = identity(&document.path));
        let around_documents =
            self.documents.keys().filter(|path| path.is_absolute()).flat_map(|path| path.ancestors().skip(1));
        let folders: IndexSet<&Path> = self.folders.iter().map(PathBuf::as_path).chain(around_documents).collect();
        self.spellings = folders.into_iter().map(|folder| (identity(folder), folder.to_owned())).collect();
        self.spellings.sort_by_key(|(identity, _)| Reverse(identity.components().count()));
    }

    fn forget_readers_of(&mut self, identity: &Path) {
        self.forget(|program| program.imports().iter().any(|import| import.identity == identity));
    }

    fn forget(&mut self, is_outdated: impl Fn(&Program) -> bool) {
        let before = self.outdated.len();
        let programs = self.documents.values_mut().map(|document| &mut document.program);
        self.outdated.extend(programs.filter_map(|program| program.take_if(|program| is_outdated(program))));
        self.has_stale_views |= self.outdated.len() > before;
        self.has_changed = true;
    }

    pub(super) fn documents(&self) -> impl Iterator<Item = &Document> {
        self.documents.values()
    }

    /// The analyses of open documents that are up to date.
    pub(super) fn analysed(&self) -> impl Iterator<Item = &Rc<Program>> {
        self.documents.values().filter_map(|document| document.program.as_ref())
    }

    pub(super) fn document(&self, uri: &Uri) -> Answer<&Document> {
        self.documents
            .get(&uri.to_path())
            .ok_or_else(|| Refusal(ErrorCode::InvalidParams, format!("{uri} is not open")))
    }

    /// Every open document, and one path to each other file in the client's folders.
    pub(super) fn all_files(&self) -> Vec<PathBuf> {
        let mut seen: BTreeSet<PathBuf> = self.documents().map(|open| open.identity.clone()).collect();
        let saved = self.folders.iter().flat_map(|folder| walk::sources_through_links(folder));
        self.documents.keys().cloned().chain(saved.filter(|path| seen.insert(identity(path)))).collect()
    }

    /// For a moment in which the client is not waiting.
    pub(super) fn prepare(&mut self) {
        self.outdated.clear();
        self.library.get_or_insert_with(|| Checked::library(self.draft));
    }

    /// The analysis of an open document, as far as its diagnostics and its outline need it.
    pub(super) fn program(&mut self, uri: &Uri) -> Answer<Rc<Program>> {
        if let Some(program) = &self.document(uri)?.program {
            return Ok(program.clone());
        }
        // A client that never pauses must not make these pile up.
        self.outdated.truncate(self.documents.len());
        let path = uri.to_path();
        let library = self.library.take().unwrap_or_else(|| Checked::library(self.draft));
        let mut memory = self.documents.get_mut(&path).map(|open| std::mem::take(&mut open.memory)).unwrap_or_default();
        let program = Rc::new(Overlay::new(self, &Drafts::new()).analyse(&path, library, &mut memory)?);
        self.documents.entry(path).and_modify(|open| (open.program, open.memory) = (Some(program.clone()), memory));
        Ok(program)
    }

    /// The same, ready for a question about `focus`. The caller must have let go of the analysis.
    pub(super) fn attend(&mut self, uri: &Uri, focus: Focus) -> Answer<Rc<Program>> {
        self.program(uri)?;
        let program = self.documents.get_mut(&uri.to_path()).and_then(|open| Rc::get_mut(open.program.as_mut()?));
        program.expect("no analysis is held from one question to the next").analysis.attend(focus);
        self.program(uri)
    }

    /// The same for a position in the document, with its offset.
    pub(super) fn at(&mut self, uri: &Uri, position: Position) -> Answer<(Rc<Program>, u32)> {
        let offset = convert::offset(&self.program(uri)?.source().text, position) as u32;
        Ok((self.attend(uri, Focus::Place(offset))?, offset))
    }

    /// A fresh and full analysis of any file, as it would be with `drafts`.
    pub(super) fn analyse(&self, path: &Path, drafts: &Drafts) -> Answer<Program> {
        let mut program =
            Overlay::new(self, drafts).analyse(path, Checked::library(self.draft), &mut Memory::default())?;
        program.analysis.attend(Focus::Everything);
        Ok(program)
    }

    /// The name that the client has for one of [`Workspace::all_files`].
    pub(super) fn uri_of(&self, path: &Path) -> Option<Uri> {
        let open = self.documents.get(path).map(|open| open.uri.clone());
        open.or_else(|| Uri::from_path(&self.spelling_of(&identity(path))))
    }

    /// A span in text that is given to `eval` is placed at that `eval`.
    pub(super) fn location(&self, program: &Program, span: Span) -> Option<Location> {
        let span = program.checked.sources.as_written(span);
        let file = program.checked.sources.file(span.file);
        let uri = if file.kind == FileKind::Library {
            Uri::from_path(&library::copy_of(file)?)?
        } else {
            let origin = program.origin(span.file)?;
            origin.document.clone().or_else(|| Uri::from_path(&self.spelling_of(&origin.identity)))?
        };
        Some(Location { uri, range: program.range(span) })
    }

    /// The path by which the client would reach a file that is not open. It is the same whichever program imports it.
    fn spelling_of(&self, identity: &Path) -> PathBuf {
        let respell =
            |(folder, spelling): &(PathBuf, PathBuf)| Some(spelling.join(identity.strip_prefix(folder).ok()?));
        self.spellings.iter().find_map(respell).unwrap_or_else(|| identity.to_owned())
    }
}
