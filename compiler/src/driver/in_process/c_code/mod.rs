//! Brings the C code that the command line names into this process.
//!
//! The linker makes one shared library of all the objects and libraries, so they mean just what they do in a build.

use std::fs;
use std::path::Path;

use crate::driver::executable::{existing, temporary_folder};
use crate::driver::failure::Failure;
use crate::driver::options::LinkOptions;
use crate::driver::toolchain::linker;
use crate::link::{Job, Product, System, Target};

/// The contents of the shared library, unless `options` name no code.
pub(crate) fn link(options: &LinkOptions) -> Result<Option<Vec<u8>>, Failure> {
    if options.objects.is_empty() && options.libraries.is_empty() {
        return Ok(None);
    }
    let target = Target::host().filter(|host| host.system == System::Linux).ok_or_else(unsupported)?;
    let linker = linker::find(target, options.linker.as_deref())?;
    let folder = temporary_folder()?;
    let path = folder.path().join("code.so");
    let job = Job {
        target,
        objects: &existing(&options.objects)?,
        libraries: &options.libraries,
        library_folders: &existing(&options.library_folders)?,
        remember_folders: true,
        product: Product::SharedLibrary,
        keeps_debug_information: true,
        output: &path,
    };
    linker::run(&linker, &job).map_err(|error| error.into_failure(&linker))?;
    fs::read(&path).map(Some).map_err(|error| Failure::io("read", &path, &error))
}

/// Lets `extern` find the functions of a library from [`link`].
pub(crate) fn load(library: &[u8]) -> Result<(), Failure> {
    let folder = temporary_folder()?;
    let path = folder.path().join("code.so");
    fs::write(&path, library).map_err(|error| Failure::io("write", &path, &error))?;
    open(&path)
}

/// Does both.
pub(crate) fn link_and_load(options: &LinkOptions) -> Result<(), Failure> {
    link(options)?.map_or(Ok(()), |library| load(&library))
}

#[cfg(unix)]
fn open(path: &Path) -> Result<(), Failure> {
    use std::ffi::{CStr, CString};

    // The system made this path, so it has no zero byte.
    let path = CString::new(path.as_os_str().as_encoded_bytes()).unwrap_or_default();
    // SAFETY: the path is a C string, and the user has asked for the library's code to run. After a failure,
    // `dlerror` gives a C string.
    unsafe {
        if libc::dlopen(path.as_ptr(), libc::RTLD_NOW | libc::RTLD_GLOBAL).is_null() {
            let reason = CStr::from_ptr(libc::dlerror()).to_string_lossy();
            return Err(Failure::new(format!("cannot load the C code: {reason}")));
        }
    }
    Ok(())
}

#[cfg(not(unix))]
fn open(_: &Path) -> Result<(), Failure> {
    Err(unsupported())
}

fn unsupported() -> Failure {
    Failure::new("code that runs inside stackc can use `-l` and `--link` only on Linux")
}
