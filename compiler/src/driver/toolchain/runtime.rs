//! Gets the compiled runtime for a target: from inside stackc, from the cache, or by building it.

use std::borrow::Cow;
use std::path::Path;
use std::{fs, io};

use super::cache::Entry;
use super::rustc::{RUNTIME_ARGUMENTS, Rustc};
use crate::driver::failure::Failure;
use crate::driver::terminal;
use crate::link::Target;

/// Each triple with its object file.
static EMBEDDED: &[(&str, &[u8])] = include!(concat!(env!("OUT_DIR"), "/runtime_objects.rs"));

/// Each file under the runtime's `src` with its text.
static SOURCE: &[(&str, &str)] = include!(concat!(env!("OUT_DIR"), "/runtime_source.rs"));

const OBJECT: &str = "runtime.o";

/// The runtime as an object file.
pub(crate) fn object(target: Target) -> Result<Cow<'static, [u8]>, Failure> {
    if let Some(object) = embedded(target) {
        return Ok(object.into());
    }
    let path = entry(target).get_or_build(|folder| build(target, folder))?.join(OBJECT);
    fs::read(&path).map(Cow::Owned).map_err(|error| Failure::io("read", &path, &error))
}

/// Where [`object`] would get the runtime from, in words.
pub(crate) fn origin(target: Target) -> Result<&'static str, Failure> {
    if embedded(target).is_some() {
        Ok("built in")
    } else if entry(target).existing().is_some() {
        Ok("cached")
    } else {
        find_rustc(target).map(|_| "built on first use")
    }
}

fn embedded(target: Target) -> Option<&'static [u8]> {
    EMBEDDED.iter().find(|&&(triple, _)| triple == target.triple).map(|&(_, object)| object)
}

/// The cache entry for a target. Its key leaves out rustc's version, so the object is still found if Rust is removed.
fn entry(target: Target) -> Entry {
    let source = SOURCE.iter().flat_map(|&(name, text)| [name, text]);
    Entry::new(&format!("runtime-{target}"), source.chain([RUNTIME_ARGUMENTS]))
}

fn find_rustc(target: Target) -> Result<Rustc, Failure> {
    Rustc::find(target.triple).ok_or_else(|| {
        let version = env!("CARGO_PKG_RUST_VERSION");
        Failure::new(format!("the runtime for {target} needs Rust {version} or later, with that target or its source"))
            .help(format!("run `rustup target add {target}`"))
            .help("or `sudo apt-get install rustc-web rust-web-src` (Debian)")
    })
}

fn build(target: Target, folder: &Path) -> Result<(), Failure> {
    let rustc = find_rustc(target)?;
    let failed = |error: io::Error| Failure::new(format!("cannot build the runtime for {target}: {error}"));
    let sysroot = rustc.core_source.as_ref().map(|source| {
        Entry::new(&format!("core-{target}"), [&*rustc.version]).get_or_build(|sysroot| {
            terminal::progress(format_args!("building Rust's core library for {target} (once; about half a minute)"));
            rustc.compile_core(source, sysroot).map_err(failed)
        })
    });
    let sysroot = sysroot.transpose()?;
    terminal::progress(format_args!("building the runtime for {target} (once)"));
    unpack_source(&folder.join("src")).map_err(failed)?;
    rustc.compile_runtime(folder, sysroot.as_deref(), &folder.join(OBJECT)).map_err(failed)?;
    fs::remove_dir_all(folder.join("src")).map_err(failed)
}

fn unpack_source(folder: &Path) -> io::Result<()> {
    SOURCE.iter().try_for_each(|(name, text)| {
        let path = folder.join(name);
        fs::create_dir_all(path.parent().unwrap_or(folder))?;
        fs::write(path, text)
    })
}
