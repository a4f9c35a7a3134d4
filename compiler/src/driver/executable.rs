//! Makes machine code of a program in IR, and links it with the runtime.

use std::path::{self, Path, PathBuf};
use std::{env, fs};

use tempfile::TempDir;

use super::failure::Failure;
use super::options::{CodeOptions, Cpu, TargetOptions};
use super::pipeline;
use super::report::Reporter;
use super::toolchain::{linker, runtime};
use crate::check::Checker;
use crate::codegen;
use crate::ir::Program;
use crate::link::{self, Job, Target};

/// An executable in a temporary folder, which goes when this is dropped.
pub(crate) struct Executable {
    pub(crate) path: PathBuf,
    pub(crate) target: Target,
    _folder: TempDir,
}

/// The options of one build, known to suit each other.
pub(crate) struct Builder<'a> {
    pub(crate) target: Target,
    code: CodeOptions,
    options: &'a TargetOptions,
    working_folder: Option<PathBuf>,
}

impl<'a> Builder<'a> {
    pub(crate) fn new(code: CodeOptions, options: &'a TargetOptions) -> Result<Builder<'a>, Failure> {
        let working_folder = options.debug.then(|| env::current_dir().unwrap_or_default());
        Ok(Builder { target: options.target()?, code, options, working_folder })
    }

    pub(crate) fn codegen_options(&self) -> codegen::Options<'_> {
        codegen::Options {
            triple: self.target.triple,
            native_cpu: self.options.cpu == Cpu::Native,
            level: self.code.level,
            debug_folder: self.working_folder.as_deref(),
        }
    }

    pub(crate) fn lower(&self, checked: &pipeline::Checked) -> Program {
        pipeline::lower(&checked.checker, &[checked.main], self.code)
    }

    /// `checker` has the declarations at which missing C functions are reported.
    pub(crate) fn link(&self, program: &Program, checker: &Checker, reporter: Reporter) -> Result<Executable, Failure> {
        let (target, options) = (self.target, self.options);
        let linker = linker::find(target, options.linker.as_deref())?;
        let folder = temporary_folder()?;
        let put = |name: &str, contents: &[u8]| {
            let path = folder.path().join(name);
            fs::write(&path, contents).map_err(|error| Failure::io("write", &path, &error)).map(|()| path)
        };
        let mut objects = vec![put("program.o", &codegen::object(program, &self.codegen_options())?)?];
        objects.push(put("runtime.o", &runtime::object(target)?)?);
        objects.extend(existing(&options.objects)?);
        let path = folder.path().join(format!("program{}", target.executable_suffix()));
        let job = Job {
            target,
            objects: &objects,
            libraries: &options.libraries,
            library_folders: &existing(&options.library_folders)?,
            remember_folders: target.is_host() && !options.is_static,
            is_static: options.is_static,
            keeps_debug_information: options.debug,
            output: &path,
        };
        match linker::run(&linker, &job) {
            Ok(()) => Ok(Executable { path, target, _folder: folder }),
            Err(linker::Error::CannotStart(failure)) => Err(failure),
            Err(linker::Error::Refused(said)) => {
                let missing = link::missing_externs(&said, target, checker.externs());
                if missing.is_empty() {
                    let linker = linker.program.display();
                    return Err(Failure::new(format!("linking with `{linker}` failed:\n{}", said.trim_end())));
                }
                reporter.diagnostics(&checker.sources, &missing);
                Err(Failure::REPORTED)
            }
        }
    }
}

fn temporary_folder() -> Result<TempDir, Failure> {
    let parent = env::temp_dir();
    let folder = path::absolute(&parent).and_then(|parent| TempDir::with_prefix_in("stackc-", parent));
    folder.map_err(|error| {
        Failure::io("make a temporary folder in", &parent, &error.kind().into())
            .help("set TMPDIR to a folder that you can write to")
    })
}

/// `paths` made absolute, if they all exist.
fn existing(paths: &[PathBuf]) -> Result<Vec<PathBuf>, Failure> {
    let find = |path: &Path| fs::metadata(path).and_then(|_| path::absolute(path));
    paths.iter().map(|path| find(path).map_err(|error| Failure::io("read", path, &error))).collect()
}
