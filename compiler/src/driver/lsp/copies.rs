//! Looks for the copies in each sound document. That takes a check of every body and then the optimiser, so it runs on a
//! thread of its own.

use std::cell::OnceCell;
use std::collections::BTreeMap;
use std::io;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::{Path, PathBuf};
use std::rc::{Rc, Weak};
use std::sync::mpsc::Sender;
use std::thread;

use super::overlay::{Program, identity};
use super::transport::Incoming;
use super::workspace::Workspace;
use crate::check;
use crate::copies::{self, Subject};
use crate::diagnostics::Hint;
use crate::driver::disk::Disk;
use crate::driver::{memory, pipeline};
use crate::source::FileId;
use crate::syntax::Files;

pub(super) struct CopyFinder {
    /// The server's own queue of messages.
    inbox: Sender<Incoming>,
    /// Where the result of the search goes. An edit drops it, and so makes the result void.
    searched: Option<Weak<OnceCell<Vec<Hint>>>>,
}

impl CopyFinder {
    pub(super) fn new(inbox: Sender<Incoming>) -> CopyFinder {
        CopyFinder { inbox, searched: None }
    }

    /// Starts on a document that has not been searched since it changed, unless a search is under way.
    pub(super) fn start(&mut self, workspace: &Workspace) {
        let is_due = |program: &&Rc<Program>| program.copies.get().is_none() && !program.checked.has_errors();
        let Some(program) = workspace.analysed().find(is_due).filter(|_| self.searched.is_none()) else { return };
        let (texts, root, draft) = (Texts::of(program), program.root().path.clone(), workspace.draft);
        let inbox = self.inbox.clone();
        let search = move || {
            // A bug in the compiler must not keep later searches from starting.
            let found = catch_unwind(AssertUnwindSafe(|| texts.search(&root, draft)));
            _ = inbox.send(Incoming::Copies(found.unwrap_or_default()));
        };
        match thread::Builder::new().stack_size(memory::stack_bytes()).spawn(search) {
            Ok(_) => self.searched = Some(Rc::downgrade(&program.copies)),
            Err(_) => _ = program.copies.set(Vec::new()),
        }
    }

    pub(super) fn finish(&mut self, workspace: &mut Workspace, found: Vec<Hint>) {
        if let Some(copies) = self.searched.take().and_then(|copies| copies.upgrade()) {
            workspace.has_changed |= !found.is_empty();
            _ = copies.set(found);
        }
    }
}

/// The files of a program as it was analysed, by their paths, each with its id there.
struct Texts(BTreeMap<PathBuf, (FileId, String)>);

impl Texts {
    fn of(program: &Program) -> Texts {
        let files = (0..).map(FileId).zip(program.checked.sources.files());
        Texts(
            files
                .filter_map(|(id, file)| Some((program.origin(id)?.path.clone(), (id, file.text.to_string()))))
                .collect(),
        )
    }

    /// The hints have the spans of the analysis.
    fn search(&self, root: &Path, draft: bool) -> Vec<Hint> {
        let options = check::Options { draft, ..Default::default() };
        let checked = pipeline::check(self, root, &self.read(root).unwrap_or_default(), options);
        let (program, sources) = (checked.program(), &checked.program().sources);
        if program.has_errors() {
            return Vec::new();
        }
        let mut hints = copies::hints(&Subject::new(program, checked.root, checked.main).search(), sources);
        hints.retain_mut(|hint| {
            [&mut hint.span, &mut hint.cause.span].into_iter().all(|span| {
                *span = sources.as_written(*span);
                self.0.get(Path::new(&sources.file(span.file).name)).map(|&(id, _)| span.file = id).is_some()
            })
        });
        hints
    }
}

impl Files for Texts {
    fn read(&self, path: &Path) -> io::Result<Vec<u8>> {
        self.0.get(path).map(|(_, text)| text.clone().into()).ok_or_else(|| io::ErrorKind::NotFound.into())
    }

    fn identity(&self, path: &Path) -> PathBuf {
        identity(path)
    }

    fn link_target(&self, path: &Path) -> Option<PathBuf> {
        Disk::default().link_target(path)
    }
}
