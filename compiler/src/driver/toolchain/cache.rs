//! Keeps what is slow to build, named by what it was built from.
//!
//! An entry is a folder that appears by one rename and never changes, so readers need no lock and an interrupted
//! build leaves nothing half made. Builders of the same entry take turns under a lock, so the work is done once.

use std::fs::{self, File, TryLockError};
use std::path::{self, Path, PathBuf};
use std::{env, io};

use sha2::{Digest, Sha256};

use crate::driver::failure::{Failure, reason};
use crate::driver::terminal;

const VARIABLE: &str = "STACKC_CACHE_DIR";

pub(crate) struct Entry {
    name: String,
}

impl Entry {
    /// The entry that is made from `inputs`. `label` is for people who look into the cache.
    pub(crate) fn new<'a>(label: &str, inputs: impl IntoIterator<Item = &'a str>) -> Entry {
        let mut hash = Sha256::new();
        for input in inputs {
            hash.update((input.len() as u64).to_le_bytes());
            hash.update(input);
        }
        let digits: Vec<_> = hash.finalize()[..12].iter().map(|byte| format!("{byte:02x}")).collect();
        Entry { name: format!("{label}-{}", digits.concat()) }
    }

    pub(crate) fn existing(&self) -> Option<PathBuf> {
        Some(root()?.join(&self.name)).filter(|folder| folder.is_dir())
    }

    /// The entry's folder. If there is none yet, `fill` is given an empty one.
    pub(crate) fn get_or_build(&self, fill: impl FnOnce(&Path) -> Result<(), Failure>) -> Result<PathBuf, Failure> {
        if let Some(folder) = self.existing() {
            return Ok(folder);
        }
        let advice = format!("set {VARIABLE} to a folder that you can write to");
        let root = root().ok_or_else(|| Failure::new("there is no home folder to keep a cache in").help(&advice))?;
        let unwritable = |error: io::Error| {
            Failure::new(format!("cannot write to the cache `{}`: {}", root.display(), reason(&error))).help(&advice)
        };
        let _lock = self.lock(&root).map_err(unwritable)?;
        let folder = root.join(&self.name);
        if !folder.is_dir() {
            let partial = self.fresh_partial(&root).map_err(unwritable)?;
            fill(partial.path())?;
            fs::rename(partial.path(), &folder).map_err(unwritable)?;
        }
        Ok(folder)
    }

    fn lock(&self, root: &Path) -> io::Result<File> {
        fs::create_dir_all(root)?;
        let lock = File::create(root.join(format!("{}.lock", self.name)))?;
        match lock.try_lock() {
            Ok(()) => {}
            Err(TryLockError::WouldBlock) => {
                terminal::progress(format_args!("waiting for another stackc to build {}", self.name));
                lock.lock()?;
            }
            Err(TryLockError::Error(error)) => return Err(error),
        }
        Ok(lock)
    }

    /// A folder to build in. It gets a new name each time: if stackc was killed, its rustc may still be writing to the
    /// old one.
    fn fresh_partial(&self, root: &Path) -> io::Result<tempfile::TempDir> {
        let prefix = format!("{}.partial-", self.name);
        for left_over in fs::read_dir(root)?.flatten() {
            if left_over.file_name().to_string_lossy().starts_with(&prefix) {
                // What cannot be removed now only wastes space.
                _ = fs::remove_dir_all(left_over.path());
            }
        }
        tempfile::Builder::new().prefix(&prefix).tempdir_in(root)
    }
}

fn root() -> Option<PathBuf> {
    let variable = |name| env::var_os(name).filter(|value| !value.is_empty()).map(PathBuf::from);
    let in_home = if cfg!(target_os = "macos") { "Library/Caches" } else { ".cache" };
    let root = variable(VARIABLE).or_else(|| {
        let caches = variable(if cfg!(windows) { "LOCALAPPDATA" } else { "XDG_CACHE_HOME" });
        Some(caches.or_else(|| Some(env::home_dir()?.join(in_home)))?.join("stackc"))
    });
    path::absolute(root?).ok()
}
