//! Writes files so that a failure or an interruption leaves the earlier contents alone.

use std::fs::{self, Permissions};
use std::io::{self, Write};
use std::path::Path;

use tempfile::TempPath;

use super::failure::Failure;

/// The permissions that a written file gets.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Mode {
    /// An existing file keeps its permissions.
    Data,
    Executable,
}

/// Refuses an `output` that cannot be written, or that would replace one of `inputs` or some other Stack program.
pub(crate) fn check<'a>(output: &Path, inputs: impl IntoIterator<Item = &'a Path>) -> Result<(), Failure> {
    let refuse = |why: &str| Failure::new(format!("cannot write `{}`: {why}", output.display()));
    let advice = "name another output with `-o`";
    let Ok(existing) = output.canonicalize() else {
        let folder = folder_of(output);
        return if folder.is_dir() {
            Ok(())
        } else {
            Err(refuse(&format!("there is no folder `{}`", folder.display())))
        };
    };
    if existing.is_dir() {
        Err(refuse("it is a folder").help(advice))
    } else if inputs.into_iter().any(|input| input.canonicalize().is_ok_and(|input| input == existing)) {
        Err(refuse("that would overwrite a source file of this build").help(advice))
    } else if existing.extension().is_some_and(|extension| extension == "stk") {
        Err(refuse("that would overwrite a Stack source file").help(advice))
    } else {
        Ok(())
    }
}

/// Replaces the file at `path`, or the one that it links to, in one step.
pub(crate) fn write(path: &Path, contents: &[u8], mode: Mode) -> Result<(), Failure> {
    write_all(&[(path, contents)], mode)
}

/// The same for several. None is replaced until the new contents of all lie beside them.
pub(crate) fn write_all(files: &[(&Path, &[u8])], mode: Mode) -> Result<(), Failure> {
    let mut staged = Vec::new();
    for &(path, contents) in files {
        let real = path.canonicalize().unwrap_or_else(|_| path.to_owned());
        let temporary = match fs::metadata(&real) {
            // A device or a pipe is written to, not replaced.
            Ok(existing) if !existing.is_file() => Ok(None),
            Ok(existing) if existing.permissions().readonly() => Err(io::Error::other("it is read-only")),
            Ok(existing) if mode == Mode::Data => stage(&real, contents, mode, Some(existing.permissions())).map(Some),
            _ => stage(&real, contents, mode, None).map(Some),
        };
        staged.push((temporary.map_err(|error| Failure::io("write", path, &error))?, real));
    }
    for ((temporary, real), &(path, contents)) in staged.into_iter().zip(files) {
        let written = match temporary {
            Some(temporary) => temporary.persist(real).map_err(io::Error::from),
            None => fs::write(real, contents),
        };
        written.map_err(|error| Failure::io("write", path, &error))?;
    }
    Ok(())
}

/// A temporary file with `contents`, in the folder of `path`.
fn stage(path: &Path, contents: &[u8], mode: Mode, kept: Option<Permissions>) -> io::Result<TempPath> {
    let create = |temporary: &Path| {
        let mut options = fs::File::options();
        #[cfg(unix)]
        std::os::unix::fs::OpenOptionsExt::mode(&mut options, if mode == Mode::Executable { 0o777 } else { 0o666 });
        #[cfg(not(unix))]
        let _ = mode;
        options.write(true).create_new(true).open(temporary)
    };
    let mut temporary = tempfile::Builder::new().prefix(".stackc-").make_in(folder_of(path), create)?;
    temporary.as_file_mut().write_all(contents)?;
    if let Some(permissions) = kept {
        temporary.as_file().set_permissions(permissions)?;
    }
    Ok(temporary.into_temp_path())
}

pub(super) fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}
