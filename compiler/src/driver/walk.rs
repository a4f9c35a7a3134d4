//! Finds the Stack files in a folder.

use std::fs;
use std::path::{Path, PathBuf};

use super::failure::Failure;

/// The `.stk` files beneath `folder`, sorted, and what could not be listed. Hidden entries and links to folders are
/// passed over.
pub(crate) fn sources_in(folder: &Path) -> (Vec<PathBuf>, Vec<Failure>) {
    let (mut sources, mut failures) = (Vec::new(), Vec::new());
    let mut pending = vec![folder.to_owned()];
    while let Some(folder) = pending.pop() {
        let listed = fs::read_dir(&folder).and_then(Iterator::collect::<Result<Vec<_>, _>>);
        let entries = listed.map_err(|error| failures.push(Failure::io("read", &folder, &error))).unwrap_or_default();
        for entry in entries.iter().filter(|entry| !entry.file_name().as_encoded_bytes().starts_with(b".")) {
            let path = entry.path();
            if entry.file_type().is_ok_and(|kind| kind.is_dir()) {
                pending.push(path);
            } else if path.extension().is_some_and(|extension| extension == "stk") && path.is_file() {
                sources.push(path);
            }
        }
    }
    sources.sort();
    (sources, failures)
}
