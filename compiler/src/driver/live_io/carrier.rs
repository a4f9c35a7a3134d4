//! The executable of a program that uses run-time `eval`.
//!
//! It is a copy of stackc with the program's sources at its end. When it starts, it checks and compiles them in
//! memory, and so has the checker at hand for the text that comes later.

use std::cell::RefCell;
use std::collections::BTreeMap;
use std::ffi::OsString;
use std::fs::{self, File};
use std::io::{self, Read, Seek, SeekFrom};
use std::path::{Path, PathBuf};
use std::process::ExitCode;
use std::{env, ptr};

use serde::{Deserialize, Serialize};

use super::c_code::CCode;
use crate::check::{self, CheckedProgram};
use crate::diagnostics::{Code, Diagnostic};
use crate::driver::disk::Disk;
use crate::driver::failure::{Failure, reason};
use crate::driver::options::CodeOptions;
use crate::driver::pipeline::{self, Checked};
use crate::driver::report::Reporter;
use crate::link::{System, Target};
use crate::passes::Level;
use crate::source::SourceMap;
use crate::syntax::{self, Files};

const TAG_BYTES: usize = 24;

/// A tag that a build searches for in its copy of stackc, and then eight bytes that it overwrites with the offset of
/// the [`Cargo`]. They are 0 in stackc itself. They are not kept at the end of the file, since an executable that
/// `strip` had cut short would then behave as stackc.
static MARK: [u8; TAG_BYTES + 8] = *b"stackc \xf7\x9a\x01 carries from:\0\0\0\0\0\0\0\0";

#[derive(Serialize, Deserialize)]
struct Cargo {
    name: String,
    text: String,
    imports: Imports,
    is_draft: bool,
    is_optimised: bool,
    overflow_checks: bool,
    c_code: Option<CCode>,
}

/// What the file system answered while the program was loaded, so that the executable can load it without files.
#[derive(Default, Serialize, Deserialize)]
struct Imports {
    contents: BTreeMap<String, Vec<u8>>,
    /// For each path, the first that was used for the same file.
    identities: BTreeMap<String, String>,
    link_targets: BTreeMap<String, String>,
}

/// Why a build for `target` cannot have run-time `eval`, if it cannot.
pub(crate) fn refusal(checked: &CheckedProgram, target: Target, is_static: bool) -> Option<Diagnostic> {
    let (message, help) = if !target.is_host() {
        (
            format!("run-time `eval` is not available when building for {target}"),
            "build on that machine, with its own stackc",
        )
    } else if target.system == System::MacOs {
        (format!("run-time `eval` is not available in executables for {target}"), "use `stackc run --jit`")
    } else if is_static {
        ("run-time `eval` is not available in a static executable".to_owned(), "leave out `--static`")
    } else {
        return None;
    };
    let request = checked.eval_requests.iter().find(|request| checked.types.is_concrete(request.effect))?;
    let fault = Diagnostic::new(Code::Error(801), request.span, message).here("this text is known only at run time");
    Some(fault.note("such an executable is a copy of this stackc, which carries the program").help(help))
}

/// The contents of the executable for a sound program.
pub(crate) fn build(checked: &Checked, options: CodeOptions, c_code: Option<CCode>) -> Result<Vec<u8>, Failure> {
    let (root, checked) = (&checked.root, checked.program());
    let root = checked.sources.file(checked.code_of(*root).span.file);
    let recorder = Recorder::default();
    syntax::load_bytes(&recorder, root.name.as_ref(), root.text.as_bytes(), &mut SourceMap::default(), &mut Vec::new());
    let cargo = Cargo {
        name: root.name.clone(),
        text: root.text.to_string(),
        imports: recorder.imports.into_inner(),
        is_draft: checked.options.draft,
        is_optimised: options.level == Level::Speed,
        overflow_checks: options.overflow_checks,
        c_code,
    };
    let cannot = |why: &str| Failure::new(format!("cannot copy stackc into the executable: {why}"));
    let mut executable = own_path().and_then(fs::read).map_err(|error| cannot(&reason(&error)))?;
    let at = memchr::memmem::find(&executable, &mark()).ok_or_else(|| cannot("its file has been compressed"))?;
    let start = executable.len() as u64;
    executable[at + TAG_BYTES..][..8].copy_from_slice(&start.to_le_bytes());
    serde_json::to_writer(&mut executable, &cargo).map_err(|error| cannot(&error.to_string()))?;
    Ok(executable)
}

/// Where the cargo starts, if this process is a program's executable and not stackc.
pub(crate) fn cargo_start() -> Option<u64> {
    mark().last_chunk().map(|&start| u64::from_le_bytes(start)).filter(|&start| start != 0)
}

/// Runs the program that this executable carries.
pub(crate) fn run(cargo_start: u64, arguments: &[OsString], reporter: Reporter) -> Result<ExitCode, Failure> {
    let mut bytes = Vec::new();
    let read = |mut file: File| file.seek(SeekFrom::Start(cargo_start)).and_then(|_| file.read_to_end(&mut bytes));
    let read = own_path().and_then(File::open).and_then(read);
    read.map_err(|error| Failure::new(format!("this executable cannot read its own file: {}", reason(&error))))?;
    let cargo: Cargo = serde_json::from_slice(&bytes).map_err(|_| {
        Failure::new("this executable has lost the program at its end").help("build it again, and do not strip it")
    })?;
    cargo.c_code.map_or(Ok(()), CCode::load)?;
    let options = check::Options { draft: cargo.is_draft, ..check::Options::default() };
    let checked = pipeline::check(&cargo.imports, cargo.name.as_ref(), cargo.text.as_bytes(), options);
    // Only an import that changed during the build can bring an error.
    if checked.program().has_errors() {
        reporter.diagnostics(&checked.program().sources, &checked.program().diagnostics);
        return Err(Failure::REPORTED);
    }
    let level = if cargo.is_optimised { Level::Speed } else { Level::None };
    super::run(checked, CodeOptions { level, overflow_checks: cargo.overflow_checks }, arguments, reporter)
}

fn mark() -> [u8; TAG_BYTES + 8] {
    // SAFETY: a static can be read. Unless the read is volatile, Rust assumes the bytes that it compiled.
    unsafe { ptr::read_volatile(&MARK) }
}

/// On Linux this opens even an executable that has been removed, as `stackc run` removes it.
fn own_path() -> io::Result<PathBuf> {
    let link = Path::new("/proc/self/exe");
    if link.exists() { Ok(link.to_owned()) } else { env::current_exe() }
}

fn key(path: &Path) -> String {
    path.display().to_string()
}

impl Files for Imports {
    fn read(&self, path: &Path) -> io::Result<Vec<u8>> {
        self.contents.get(&key(path)).cloned().ok_or_else(|| io::ErrorKind::NotFound.into())
    }

    fn identity(&self, path: &Path) -> PathBuf {
        self.identities.get(&key(path)).map_or(path, Path::new).to_owned()
    }

    fn link_target(&self, path: &Path) -> Option<PathBuf> {
        self.link_targets.get(&key(path)).map(PathBuf::from)
    }
}

#[derive(Default)]
struct Recorder {
    disk: Disk,
    imports: RefCell<Imports>,
    /// The first path used for each file. It stands in for the file's real path, which would reveal the build's folder.
    first_paths: RefCell<BTreeMap<PathBuf, String>>,
}

impl Files for Recorder {
    fn read(&self, path: &Path) -> io::Result<Vec<u8>> {
        self.disk.read(path).inspect(|bytes| _ = self.imports.borrow_mut().contents.insert(key(path), bytes.clone()))
    }

    fn identity(&self, path: &Path) -> PathBuf {
        let first = self.first_paths.borrow_mut().entry(self.disk.identity(path)).or_insert_with(|| key(path)).clone();
        self.imports.borrow_mut().identities.insert(key(path), first.clone());
        first.into()
    }

    fn link_target(&self, path: &Path) -> Option<PathBuf> {
        let target = self.disk.link_target(path)?;
        self.imports.borrow_mut().link_targets.insert(key(path), key(&target));
        Some(target)
    }
}
