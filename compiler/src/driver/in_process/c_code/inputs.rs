//! Lists the functions that objects and archives define, for code that may yet declare any of them.

use std::fs;
use std::path::{Path, PathBuf};

use object::read::archive::ArchiveFile;
use object::{Object, ObjectKind, ObjectSymbol, SymbolKind};

use crate::driver::options::LinkOptions;
use crate::driver::toolchain::linker;
use crate::link::Linker;

/// The names in each object or member, in the linker's order. What cannot be read is left for the linker to judge.
pub(super) fn functions(options: &LinkOptions, linker: &Linker) -> Vec<Vec<String>> {
    let libraries = options.libraries.iter().filter_map(|name| find_library(name, &options.library_folders, linker));
    options.objects.iter().cloned().chain(libraries).flat_map(|path| in_file(&path)).collect()
}

/// The file that `-l name` stands for.
fn find_library(name: &str, folders: &[PathBuf], linker: &Linker) -> Option<PathBuf> {
    let files = match name.strip_prefix(':') {
        Some(file) => vec![file.to_owned()],
        None => vec![format!("lib{name}.so"), format!("lib{name}.a")],
    };
    let mut paths = folders.iter().flat_map(|folder| files.iter().map(|file| folder.join(file)));
    paths.find(|path| path.is_file()).or_else(|| files.iter().find_map(|file| linker::find_file(linker, &[], file)))
}

fn in_file(path: &Path) -> Vec<Vec<String>> {
    let bytes = fs::read(path).unwrap_or_default();
    let Ok(archive) = ArchiveFile::parse(&*bytes) else { return vec![in_object(&bytes)] };
    let in_member = |member: object::read::archive::ArchiveMember| {
        if member.is_thin() {
            let path = path.with_file_name("").join(&*String::from_utf8_lossy(member.name()));
            return in_object(&fs::read(path).unwrap_or_default());
        }
        in_object(member.data(&*bytes).unwrap_or_default())
    };
    archive.members().map_while(Result::ok).map(in_member).collect()
}

/// A shared library gives none, since all of its functions can be found once it is loaded.
fn in_object(bytes: &[u8]) -> Vec<String> {
    let Some(file) = object::File::parse(bytes).ok().filter(|file| file.kind() == ObjectKind::Relocatable) else {
        return Vec::new();
    };
    // A function that is written in assembly often has no kind.
    let is_code = |kind| matches!(kind, SymbolKind::Text | SymbolKind::Unknown);
    let functions =
        file.symbols().filter(|symbol| symbol.is_global() && !symbol.is_undefined() && is_code(symbol.kind()));
    functions.filter_map(|symbol| symbol.name().ok().map(str::to_owned)).collect()
}
