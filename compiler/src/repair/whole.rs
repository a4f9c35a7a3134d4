//! Checks all the code under review again, with edits: a program from nothing, or a REPL entry in its session.

use std::io;
use std::path::{Path, PathBuf};
use std::rc::Rc;

use indexmap::IndexMap;
use rustc_hash::{FxHashMap, FxHashSet};

use super::bench::Fault;
use super::text::{Edited, Passage};
use super::unit::is_written;
use crate::check::Checker;
use crate::diagnostics::{Diagnostic, Fix};
use crate::source::{FileId, SourceMap, Span};
use crate::syntax::Files;

/// Checks a text as the next entry of a session, keeps nothing of it, and gives its diagnostics.
pub(crate) type EntryCheck<'a> = &'a dyn Fn(&mut Checker, &dyn Files, &[u8]) -> Vec<Diagnostic>;

pub(super) struct Whole<'a> {
    /// The main file. Those before it are the library's, or belong to earlier entries.
    pub(super) first: FileId,
    path: &'a Path,
    files: &'a dyn Files,
    /// The main file and its imports as the checker read them, by their names.
    texts: IndexMap<String, (FileId, Rc<str>)>,
    entry_check: Option<EntryCheck<'a>>,
}

/// The files of a [`Whole`], with some edited.
struct Overlay<'a> {
    whole: &'a Whole<'a>,
    edited: FxHashMap<FileId, Edited>,
}

impl<'a> Whole<'a> {
    /// The main file, at `path`, is the last that was loaded under that name.
    pub(super) fn new(
        sources: &SourceMap,
        files: &'a dyn Files,
        path: &'a Path,
        entry_check: Option<EntryCheck<'a>>,
    ) -> Whole<'a> {
        let main = sources.files().iter().rposition(|file| file.name == path.to_string_lossy());
        let first = FileId(main.unwrap_or(sources.files().len()) as u32);
        let ids = (first.0..sources.files().len() as u32).map(FileId);
        let written = ids.filter(|&id| is_written(sources, Span::new(id, 0..0)));
        let texts = written.map(|id| (sources.file(id).name.clone(), (id, sources.file(id).text.clone()))).collect();
        Whole { first, path, files, texts, entry_check }
    }

    pub(super) fn is_entry(&self) -> bool {
        self.entry_check.is_some()
    }

    pub(super) fn bytes(&self) -> u64 {
        self.texts.values().map(|(_, text)| text.len() as u64).sum()
    }

    /// The faults with `edits`, in the places of the original. `None` if they cannot be applied.
    pub(super) fn faults_with(&self, checker: &mut Checker, edits: &[Fix]) -> Option<Vec<Fault>> {
        let mut overlay = Overlay { whole: self, edited: FxHashMap::default() };
        for file in edits.iter().map(|edit| edit.span.file).collect::<FxHashSet<_>>() {
            let (_, text) = self.texts.values().find(|(id, _)| *id == file)?;
            let own = edits.iter().filter(|edit| edit.span.file == file);
            let edited = Passage::of(Span::new(file, 0..text.len())).with(&checker.program().sources, own)?;
            overlay.edited.insert(file, edited);
        }
        let text = overlay.read(self.path).ok()?;
        if let Some(check) = self.entry_check {
            let diagnostics = check(checker, &overlay, &text);
            return Some(overlay.faults(&diagnostics, &checker.program().sources));
        }
        let mut checker = checker.restart();
        let modules = checker.load(&overlay, self.path, &text);
        let root = checker.add_modules(modules);
        checker.check_program(root);
        Some(overlay.faults(&checker.program().diagnostics, &checker.program().sources))
    }
}

impl Overlay<'_> {
    /// `sources` are those of the check that read this overlay.
    fn faults(&self, diagnostics: &[Diagnostic], sources: &SourceMap) -> Vec<Fault> {
        let origin = |place: Span| {
            if place.file < self.whole.first {
                return place;
            }
            // A file that only the edited program reads has no faults that are known.
            let file = self.whole.texts.get(&sources.file(place.file).name).map_or_else(FileId::default, |text| text.0);
            self.edited.get(&file).map_or(Span { file, ..place }, |edited| edited.origin(place))
        };
        let faults = diagnostics.iter().map(|diagnostic| Fault::of(diagnostic, sources));
        faults.map(|fault| Fault { place: origin(fault.place), ..fault }).collect()
    }
}

impl Files for Overlay<'_> {
    fn read(&self, path: &Path) -> io::Result<Vec<u8>> {
        let Some((file, text)) = self.whole.texts.get(&*path.to_string_lossy()) else {
            return self.whole.files.read(path);
        };
        Ok(self.edited.get(file).map_or(&**text, |edited| &edited.text).into())
    }

    fn identity(&self, path: &Path) -> PathBuf {
        self.whole.files.identity(path)
    }

    fn link_target(&self, path: &Path) -> Option<PathBuf> {
        self.whole.files.link_target(path)
    }
}
