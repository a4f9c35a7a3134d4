//! Reads programs from the file system, and remembers what it found.

use std::cell::RefCell;
use std::fs::File;
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use indexmap::IndexMap;

use super::failure::{Failure, reason};
use crate::syntax::{FILE_SIZE, Files};

/// More than any system follows, so that only a loop of links is cut short.
const MOST_LINKS: usize = 64;

/// Where a program's main text comes from.
pub(crate) enum Root<'a> {
    File(&'a Path),
    StandardInput,
    Text(&'a str),
}

impl<'a> Root<'a> {
    /// The file at `path`, or standard input if that is `-`.
    pub(crate) fn named(path: &'a Path) -> Root<'a> {
        if path == Path::new("-") { Root::StandardInput } else { Root::File(path) }
    }

    /// Refuses `option` unless the program is in a file.
    pub(crate) fn expect_file(&self, option: &str) -> Result<(), Failure> {
        match self {
            Root::File(_) => Ok(()),
            _ => Err(Failure::usage(format!("`{option}` needs a program in a file"))),
        }
    }
}

#[derive(Default)]
pub(crate) struct Disk {
    /// Each path that was asked for, with its contents if it could be read.
    read: RefCell<IndexMap<PathBuf, Option<Vec<u8>>>>,
}

impl Disk {
    /// The path that names `root` in messages and that its imports are relative to, and its contents.
    pub(crate) fn read_root<'a>(&self, root: &Root<'a>) -> Result<(&'a Path, Vec<u8>), Failure> {
        match *root {
            Root::Text(text) => Ok((Path::new("<code>"), text.into())),
            Root::StandardInput => match read_source(io::stdin()) {
                Ok(bytes) => Ok((Path::new("<stdin>"), bytes)),
                Err(error) => Err(Failure::new(format!("cannot read standard input: {}", reason(&error)))),
            },
            Root::File(path) => self.read(path).map(|bytes| (path, bytes)).map_err(|error| {
                let failure = Failure::io("read", path, &error);
                match [path.with_added_extension("stk"), path.join("main.stk")].iter().find(|near| near.is_file()) {
                    Some(near) => failure.help(format!("did you mean `{}`?", near.display())),
                    None => failure,
                }
            }),
        }
    }

    /// Every path that was asked for, whether or not it could be read.
    pub(crate) fn paths_read(&self) -> Vec<PathBuf> {
        self.read.borrow().keys().cloned().collect()
    }

    /// A path whose contents have changed since it was read, if there is one.
    pub(crate) fn changed_path(&self) -> Option<PathBuf> {
        let read = self.read.borrow();
        read.iter().find(|&(path, then)| read_file(path).ok() != *then).map(|(path, _)| path.clone())
    }
}

impl Files for Disk {
    fn read(&self, path: &Path) -> io::Result<Vec<u8>> {
        let contents = read_file(path);
        self.read.borrow_mut().insert(path.to_owned(), contents.as_ref().ok().cloned());
        contents
    }

    /// A file that is not there yet, such as an editor's new buffer, has the identity that it will have once saved.
    fn identity(&self, path: &Path) -> PathBuf {
        let path = self.link_target(path).unwrap_or_else(|| path.to_owned());
        let resolve = |existing: &Path| {
            let (real, missing) = (existing.canonicalize().ok()?, path.strip_prefix(existing).ok()?);
            Some(real.components().chain(missing.components()).collect())
        };
        path.ancestors().find_map(resolve).unwrap_or_else(|| path.clone())
    }

    /// Follows the links one by one, so that a relative path stays relative and short for messages.
    fn link_target(&self, path: &Path) -> Option<PathBuf> {
        let follow = |link: &Path| Some(link.parent()?.join(link.read_link().ok()?));
        std::iter::successors(follow(path), |link| follow(link)).take(MOST_LINKS).last()
    }
}

fn read_file(path: &Path) -> io::Result<Vec<u8>> {
    read_source(File::open(path)?)
}

/// Reads at most one byte more than a source file may have, since a device such as `/dev/zero` never ends.
fn read_source(source: impl Read) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    source.take(FILE_SIZE as u64 + 1).read_to_end(&mut bytes)?;
    Ok(bytes)
}
