//! Files as `stackc fix` has mended them so far, before any is written.

use std::cell::RefCell;
use std::io;
use std::path::{Path, PathBuf};

use indexmap::IndexMap;
use rustc_hash::FxHashMap;

use super::disk::{Disk, Root};
use super::failure::Failure;
use super::output::{self, Mode};
use crate::diagnostics::Fix;
use crate::repair;
use crate::source::{FileId, SourceMap};
use crate::syntax::Files;

#[derive(Default)]
pub(super) struct Drafts {
    disk: Disk,
    /// By their identities, so that a file has one draft however it is reached.
    files: RefCell<IndexMap<PathBuf, Draft>>,
    /// The identity behind each name that a [`SourceMap`] may have for a file.
    identities: RefCell<FxHashMap<String, PathBuf>>,
}

#[derive(Clone)]
struct Draft {
    /// By which it was first reached. Standard input has none.
    path: Option<PathBuf>,
    saved: Vec<u8>,
    now: Vec<u8>,
}

impl Drafts {
    /// Reads a main file, and gives the path at which [`Files::read`] has its draft.
    pub(super) fn open<'a>(&self, root: &Root<'a>) -> Result<&'a Path, Failure> {
        let (path, saved) = self.disk.read_root(root)?;
        let draft = Draft { path: matches!(root, Root::File(_)).then(|| path.to_owned()), now: saved.clone(), saved };
        self.files.borrow_mut().entry(self.identity(path)).or_insert(draft);
        Ok(path)
    }

    /// Makes `edits` to the files of `sources`, and takes them back unless `judge` then gives something.
    pub(super) fn attempt<'a, T>(
        &self,
        sources: &SourceMap,
        edits: impl Iterator<Item = &'a Fix>,
        judge: impl FnOnce() -> Option<T>,
    ) -> Option<T> {
        let mut by_file: IndexMap<FileId, Vec<Fix>> = IndexMap::new();
        edits.for_each(|edit| by_file.entry(edit.span.file).or_default().push(edit.clone()));
        let before = self.files.borrow().clone();
        let verdict = by_file.into_iter().try_for_each(|(file, edits)| self.edit(&sources.file(file).name, edits));
        let verdict = verdict.and_then(|()| judge());
        if verdict.is_none() {
            self.files.replace(before);
        }
        verdict
    }

    fn edit(&self, name: &str, edits: Vec<Fix>) -> Option<()> {
        let mut files = self.files.borrow_mut();
        let draft = files.get_mut(self.identities.borrow().get(name)?)?;
        draft.now = repair::edit_saved(&draft.now, edits)?;
        Some(())
    }

    /// Writes all the files that have been edited, or none.
    pub(super) fn save(&self) -> Result<(), Failure> {
        let files = self.files.borrow();
        let edited = files.values().filter(|draft| draft.now != draft.saved);
        let edited: Vec<_> = edited.filter_map(|draft| Some((draft.path.as_deref()?, &draft.now[..]))).collect();
        if !edited.is_empty()
            && let Some(changed) = self.disk.changed_path()
        {
            return Err(Failure::new(format!("`{}` changed while it was being fixed", changed.display())));
        }
        output::write_all(&edited, Mode::Data)
    }
}

impl Files for Drafts {
    fn read(&self, path: &Path) -> io::Result<Vec<u8>> {
        let identity = self.identity(path);
        self.identities.borrow_mut().insert(path.to_string_lossy().into(), identity.clone());
        if let Some(draft) = self.files.borrow().get(&identity) {
            return Ok(draft.now.clone());
        }
        let saved = self.disk.read(path)?;
        let draft = Draft { path: Some(path.to_owned()), saved: saved.clone(), now: saved.clone() };
        self.files.borrow_mut().insert(identity, draft);
        Ok(saved)
    }

    fn identity(&self, path: &Path) -> PathBuf {
        self.disk.identity(path)
    }

    fn link_target(&self, path: &Path) -> Option<PathBuf> {
        self.disk.link_target(path)
    }
}
