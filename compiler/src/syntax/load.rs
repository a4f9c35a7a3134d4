//! Loads a program: its root and, once each, every file that it imports.

use std::io;
use std::path::{Component, Path, PathBuf};
use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::ast::{Ident, ImportSource, Module};
use super::errors::files as errors;
use super::items::{Exports, Splitter};
use super::tree::{Group, Word};
use super::{Fault, Name, Parsed, limits, read_trees};
use crate::diagnostics::Diagnostic;
use crate::source::{self, EncodingFault, FileKind, SourceMap, Span};

/// Where source files come from.
pub(crate) trait Files {
    /// May stop reading once it has more than [`FILE_SIZE`](super::FILE_SIZE) bytes.
    fn read(&self, path: &Path) -> io::Result<Vec<u8>>;

    /// The same for every path to one file.
    fn identity(&self, path: &Path) -> PathBuf;

    /// If `path` is a symbolic link, a path to the file at which the links end.
    fn link_target(&self, path: &Path) -> Option<PathBuf>;
}

/// For code that cannot import anything.
pub(crate) struct NoFiles;

impl Files for NoFiles {
    fn read(&self, _: &Path) -> io::Result<Vec<u8>> {
        Err(io::Error::new(io::ErrorKind::Unsupported, "this code cannot import files"))
    }

    fn identity(&self, path: &Path) -> PathBuf {
        path.to_owned()
    }

    fn link_target(&self, _: &Path) -> Option<PathBuf> {
        None
    }
}

/// The standard library: all of its files as one module.
pub(crate) fn load_library(sources: &mut SourceMap, diagnostics: &mut Vec<Diagnostic>) -> Module {
    let read = |&(name, text): &(&str, &str)| {
        let file = sources.add(format!("<std>/{name}"), text, FileKind::Library);
        read_trees(sources, file, diagnostics)
    };
    let files: Vec<_> = stackc_stdlib::FILES.iter().map(read).collect();
    let mut loader = Loader::new(&NoFiles, sources, diagnostics);
    let mut splitter = Splitter::new(&mut loader, Path::new(""), "std".into(), &files[0]);
    files.iter().for_each(|file| splitter.split(file));
    splitter.finish().0
}

/// The modules of the program whose main file is at `path` and holds `bytes`: imports first, and the root last.
pub(crate) fn load_bytes(
    files: &dyn Files,
    path: &Path,
    bytes: &[u8],
    sources: &mut SourceMap,
    diagnostics: &mut Vec<Diagnostic>,
) -> Vec<Module> {
    let mut loader = Loader::new(files, sources, diagnostics);
    loader.load(path, files.identity(path), bytes);
    loader.modules
}

/// Decodes one file and matches its brackets.
fn read_file(name: String, bytes: &[u8], sources: &mut SourceMap, diagnostics: &mut Vec<Diagnostic>) -> Rc<Group> {
    let decoded = (bytes.len() <= limits::FILE_SIZE).then(|| source::decode(bytes));
    let shown = match decoded {
        Some(Ok((text, _))) => {
            let file = sources.add(name, text, FileKind::Program);
            return read_trees(sources, file, diagnostics);
        }
        Some(Err(EncodingFault::NotUtf8 { ref readable, .. })) => format!("{readable}{}", char::REPLACEMENT_CHARACTER),
        _ => String::new(),
    };
    let last = shown.char_indices().next_back().map_or(0, |(at, _)| at)..shown.len();
    let span = Span::new(sources.add(name, shown, FileKind::Program), last);
    diagnostics.push(
        decoded.and_then(Result::err).map_or_else(|| errors::too_large(span), |fault| errors::encoding(span, &fault)),
    );
    Rc::new(Group { trees: Vec::new(), span, is_whole: false })
}

pub(super) struct Loader<'a> {
    files: &'a dyn Files,
    pub(super) sources: &'a mut SourceMap,
    pub(super) diagnostics: &'a mut Vec<Diagnostic>,
    modules: Vec<Module>,
    /// For each module.
    pub(super) exports: Vec<Exports>,
    loaded: FxHashMap<PathBuf, usize>,
    /// The root first.
    loading: Vec<Loading>,
}

/// A file whose imports are being loaded.
struct Loading {
    identity: PathBuf,
    name: String,
    /// The folder of the symbolic link through which it was reached, if it was.
    link_folder: Option<PathBuf>,
}

impl<'a> Loader<'a> {
    fn new(files: &'a dyn Files, sources: &'a mut SourceMap, diagnostics: &'a mut Vec<Diagnostic>) -> Loader<'a> {
        let (modules, exports, loaded, loading) = Default::default();
        Loader { files, sources, diagnostics, modules, exports, loaded, loading }
    }

    fn load(&mut self, path: &Path, identity: PathBuf, bytes: &[u8]) -> usize {
        let name = path.display().to_string();
        let code = read_file(name.clone(), bytes, self.sources, self.diagnostics);
        // A file may have several names, so its imports start from where it really is.
        let target = self.files.link_target(path);
        let link_folder = target.as_ref().map(|_| folder_of(path).to_owned());
        self.loading.push(Loading { identity: identity.clone(), name, link_folder });
        let mut splitter = Splitter::new(self, folder_of(target.as_deref().unwrap_or(path)), module_name(path), &code);
        splitter.split(&code);
        let (module, exports) = splitter.finish();
        self.loading.pop();
        self.loaded.insert(identity, self.modules.len());
        self.modules.push(module);
        self.exports.push(exports);
        self.modules.len() - 1
    }

    /// `"geo/shapes.stk" import`
    pub(super) fn import(&mut self, folder: &Path, written: &str, span: Span) -> Parsed<ImportSource> {
        let path = join(folder, Path::new(written));
        self.find(&path, span).unwrap_or_else(|error| {
            if let Some(found) = is_absent(&error).then(|| self.find_beside_link(written, span)).flatten() {
                return found;
            }
            let completed = format!("{written}.stk");
            let meant = self.files.read(&folder.join(&completed)).is_ok().then_some(completed);
            Err(errors::unreadable(span, &path, &error, meant).into())
        })
    }

    /// `::geo::shapes use` or `::geo::shapes::area use`, with the one name that it takes, if not all.
    pub(super) fn use_path(&mut self, folder: &Path, word: &Word, span: Span) -> Parsed<(ImportSource, Option<Ident>)> {
        let parts: Vec<&str> = word.qualifiers.iter().chain([&word.name]).map(|part| part.name.as_str()).collect();
        if parts[0] == "std" {
            let is_file = |name| stackc_stdlib::FILES.iter().any(|(file, _)| file.strip_suffix(".stk") == Some(name));
            let takes_all = parts.len() == 1 || (parts.len() == 2 && is_file(parts[1]));
            return Ok((ImportSource::Library, (!takes_all).then(|| word.name.clone())));
        }
        // The last part is a file, or else a name within one.
        let mut readings = vec![(parts.as_slice(), None)];
        readings.extend((parts.len() > 1).then(|| (&parts[..parts.len() - 1], Some(word.name.clone()))));
        let file = |parts: &[&str]| format!("{}.stk", parts.join("/"));
        let mut tried = Vec::new();
        for (parts, name) in &readings {
            let path = join(folder, Path::new(&file(parts)));
            match self.find(&path, span) {
                Ok(found) => return Ok((found?, name.clone())),
                Err(error) if is_absent(&error) => tried.push(path),
                Err(error) => return Err(errors::unreadable(span, &path, &error, None).into()),
            }
        }
        for (parts, name) in readings {
            if let Some(found) = self.find_beside_link(&file(parts), span) {
                return Ok((found?, name));
            }
        }
        Err(errors::no_such_module(span, &word.joined().name, &tried).into())
    }

    /// Looks for an import beside the link through which the importing file was reached. This gets a warning, since it
    /// would not be found if the file were reached by another name.
    fn find_beside_link(&mut self, written: &str, span: Span) -> Option<Parsed<ImportSource>> {
        let path = join(self.loading.last()?.link_folder.as_ref()?, Path::new(written));
        let found = self.find(&path, span).ok()?;
        self.diagnostics.push(errors::beside_link(span, &path));
        Some(found)
    }

    fn find(&mut self, path: &Path, span: Span) -> io::Result<Parsed<ImportSource>> {
        let identity = self.files.identity(path);
        if let Some(&index) = self.loaded.get(&identity) {
            return Ok(Ok(ImportSource::Module(index)));
        }
        if let Some(start) = self.loading.iter().position(|open| open.identity == identity) {
            let names: Vec<&str> = self.loading[start..].iter().map(|open| open.name.as_str()).collect();
            return Ok(Err(Fault::from(errors::cycle(span, &names))));
        }
        let bytes = self.files.read(path)?;
        Ok(Ok(ImportSource::Module(self.load(path, identity, &bytes))))
    }
}

/// The name of the file at `path`, without its ending, and made a valid name with `_`.
pub(super) fn module_name(path: &Path) -> Name {
    let stem = path.file_stem().unwrap_or_default().to_string_lossy();
    let start = stem.starts_with(|first: char| first.is_ascii_digit()).then_some('_');
    start
        .into_iter()
        .chain(stem.chars().map(|letter| if letter.is_ascii_alphanumeric() { letter } else { '_' }))
        .collect()
}

fn is_absent(error: &io::Error) -> bool {
    matches!(error.kind(), io::ErrorKind::NotFound | io::ErrorKind::NotADirectory)
}

fn folder_of(path: &Path) -> &Path {
    path.parent().unwrap_or(Path::new(""))
}

/// Keeps `..`, whose meaning depends on symbolic links.
fn join(folder: &Path, relative: &Path) -> PathBuf {
    folder.join(relative).components().filter(|part| *part != Component::CurDir).collect()
}
