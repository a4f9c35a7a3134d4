//! A copy of the standard library in the cache, since an editor can only show files.

use std::path::{Path, PathBuf};
use std::sync::LazyLock;

use super::overlay::identity;
use crate::driver::output::{self, Mode};
use crate::driver::toolchain::cache;
use crate::source::SourceFile;

static LIBRARY: LazyLock<cache::Entry> =
    LazyLock::new(|| cache::Entry::new("std", stackc_stdlib::FILES.iter().map(|file| file.1)));

/// Writes the copy if it is not there yet.
pub(super) fn copy_of(file: &SourceFile) -> Option<PathBuf> {
    let write = |folder: &Path| {
        stackc_stdlib::FILES
            .iter()
            .try_for_each(|(name, text)| output::write(&folder.join(name), text.as_bytes(), Mode::Data))
    };
    Some(LIBRARY.get_or_build(write).ok()?.join(Path::new(&file.name).file_name()?))
}

pub(super) fn is_copy(path: &Path) -> bool {
    LIBRARY.existing().is_some_and(|folder| path.parent().is_some_and(|parent| identity(parent) == identity(&folder)))
}
