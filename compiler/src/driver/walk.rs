//! Finds the Stack files in a folder. Hidden files and folders are passed over.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use walkdir::{DirEntry, WalkDir};

use super::failure::Failure;
use super::report::Reporter;

/// The `.stk` files beneath `folder`, sorted, and what could not be listed. Links to folders are not followed.
pub(crate) fn sources_in(folder: &Path) -> (Vec<PathBuf>, Vec<Failure>) {
    let (mut sources, mut failures) = (Vec::new(), Vec::new());
    for entry in WalkDir::new(folder).sort_by_file_name().into_iter().filter_entry(is_visible) {
        match entry {
            Ok(entry) => sources.extend(source_at(entry)),
            Err(error) => {
                let path = error.path().unwrap_or(folder);
                failures.extend(error.io_error().map(|cause| Failure::io("read", path, cause)));
            }
        }
    }
    (sources, failures)
}

/// Does `work` on each of `paths`, where a folder stands for its `.stk` files. A failure is shown, and stops no other.
pub(super) fn for_each_source(
    paths: &[PathBuf],
    reporter: Reporter,
    mut work: impl FnMut(&Path) -> Result<(), Failure>,
) -> ExitCode {
    let mut status = ExitCode::SUCCESS;
    for path in paths {
        let (files, failures) = if path.is_dir() { sources_in(path) } else { (vec![path.clone()], Vec::new()) };
        for failure in files.iter().filter_map(|file| work(file).err()).chain(failures) {
            status = reporter.failure(&failure);
        }
    }
    status
}

/// The `.stk` files that can be reached from `folder`. A folder is entered once, however many links lead to it.
pub(crate) fn sources_through_links(folder: &Path) -> Vec<PathBuf> {
    let mut entered = BTreeSet::new();
    let mut is_new = |entry: &DirEntry| {
        !entry.file_type().is_dir() || entry.path().canonicalize().is_ok_and(|real| entered.insert(real))
    };
    let entries = WalkDir::new(folder).follow_links(true).sort_by_file_name().into_iter();
    entries.filter_entry(|entry| is_visible(entry) && is_new(entry)).flatten().filter_map(source_at).collect()
}

/// The folder that was asked for counts, whatever its name.
fn is_visible(entry: &DirEntry) -> bool {
    entry.depth() == 0 || !entry.file_name().as_encoded_bytes().starts_with(b".")
}

fn source_at(entry: DirEntry) -> Option<PathBuf> {
    Some(entry.into_path())
        .filter(|path| path.extension().is_some_and(|extension| extension == "stk") && path.is_file())
}
