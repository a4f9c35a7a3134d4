//! Lists the functions that the objects and libraries on the command line define.

use std::fs;
use std::path::{Path, PathBuf};

use object::read::archive::{ArchiveFile, ArchiveMember};
use object::{BinaryFormat, Object, ObjectKind, ObjectSymbol, SymbolKind};

use super::linker;
use crate::driver::options::LinkOptions;
use crate::link::Linker;

/// The functions of one object, member of an archive, or shared library.
pub(crate) struct Definitions {
    pub(crate) functions: Vec<String>,
    pub(crate) kind: Kind,
}

#[derive(Clone, Copy)]
pub(crate) enum Kind {
    Object,
    Member,
    SharedLibrary,
}

/// In the linker's order. The system's libraries count only if `linker` is there to find them. What cannot be read is
/// left for the linker to judge.
pub(crate) fn definitions(options: &LinkOptions, linker: Option<&Linker>) -> Vec<Definitions> {
    let libraries = options.libraries.iter().filter_map(|name| find_library(name, &options.library_folders, linker));
    options.objects.iter().cloned().chain(libraries).flat_map(|path| in_file(&path)).collect()
}

/// The file that `-l name` stands for.
fn find_library(name: &str, folders: &[PathBuf], linker: Option<&Linker>) -> Option<PathBuf> {
    let files = match name.strip_prefix(':') {
        Some(file) => vec![file.to_owned()],
        None => ["so", "dylib", "a"].map(|suffix| format!("lib{name}.{suffix}")).into(),
    };
    let mut paths = folders.iter().flat_map(|folder| files.iter().map(|file| folder.join(file)));
    paths.find(|path| path.is_file()).or_else(|| files.iter().find_map(|file| linker::find_file(linker?, &[], file)))
}

fn in_file(path: &Path) -> Vec<Definitions> {
    let bytes = fs::read(path).unwrap_or_default();
    let Ok(archive) = ArchiveFile::parse(&*bytes) else { return in_object(&bytes).into_iter().collect() };
    let in_member = |member: ArchiveMember| {
        if member.is_thin() {
            return in_object(&fs::read(path.with_file_name(&*String::from_utf8_lossy(member.name()))).ok()?);
        }
        in_object(member.data(&*bytes).ok()?)
    };
    archive
        .members()
        .map_while(Result::ok)
        .filter_map(in_member)
        .map(|it| Definitions { kind: Kind::Member, ..it })
        .collect()
}

fn in_object(bytes: &[u8]) -> Option<Definitions> {
    let file = object::File::parse(bytes).ok()?;
    let prefix = if file.format() == BinaryFormat::MachO { "_" } else { "" };
    let symbols = file.symbols().chain(file.dynamic_symbols());
    // A function that is written in assembly often has no kind.
    let functions = symbols
        .filter(|symbol| symbol.is_global() && !symbol.is_undefined())
        .filter(|symbol| matches!(symbol.kind(), SymbolKind::Text | SymbolKind::Unknown))
        .filter_map(|symbol| Some(symbol.name().ok()?.strip_prefix(prefix)?.to_owned()));
    let kind = if file.kind() == ObjectKind::Relocatable { Kind::Object } else { Kind::SharedLibrary };
    Some(Definitions { functions: functions.collect(), kind })
}
