//! Makes machine code of a program in IR, and links it with the runtime.

use std::path::{self, Path, PathBuf};
use std::{env, fs};

use tempfile::TempDir;

use super::failure::Failure;
use super::live_io::{c_code, carrier};
use super::options::{CodeOptions, Cpu, TargetOptions};
use super::output::{self, Mode};
use super::pipeline::{self, Checked};
use super::report::Reporter;
use super::toolchain::{inputs, linker, runtime};
use crate::check::CheckedProgram;
use crate::ir::Program;
use crate::link::{self, Job, Product, System, Target};
use crate::{codegen, live, passes};

const PROGRAM_OBJECT: &str = "program.o";
const RUNTIME_OBJECT: &str = "runtime.o";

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

    pub(crate) fn pass_options(&self) -> passes::Options {
        passes::Options::new(self.code.level, self.target.arch)
    }

    pub(crate) fn lower(&self, checked: &Checked) -> Program {
        self.lower_with(checked, self.pass_options(), None)
    }

    pub(crate) fn lower_with(
        &self,
        checked: &Checked,
        options: passes::Options,
        observer: passes::Observer,
    ) -> Program {
        let mut program =
            pipeline::lower(checked.program(), &[checked.main], self.code.overflow_checks, options, observer);
        if program.externs.values().any(|function| function.is_silent) {
            // The user's function may do anything, though it has the name of one in the C library.
            let inputs = inputs::definitions(&self.options.link, None);
            for function in program.externs.values_mut() {
                function.is_silent &= !inputs.iter().any(|input| input.functions.contains(&function.symbol));
            }
        }
        program
    }

    /// `program` has been lowered from `checked`.
    pub(crate) fn link(&self, program: &Program, checked: &Checked, reporter: Reporter) -> Result<Executable, Failure> {
        if !live::evaluates_text(program) {
            return self.link_with_runtime(program, checked.program(), reporter, None);
        }
        if let Some(fault) = carrier::refusal(checked.program(), self.target, self.options.is_static) {
            reporter.diagnostics(&checked.program().sources, &[fault]);
            return Err(Failure::REPORTED);
        }
        if !program.externs.is_empty() {
            // This is only to find a missing C function now, and not when the program starts.
            self.link_with_runtime(program, checked.program(), reporter, None)?;
        }
        let contents = carrier::build(checked, self.code, c_code::link(&self.options.link, Some(checked.program()))?)?;
        let folder = temporary_folder()?;
        let path = self.path_in(&folder);
        output::write(&path, &contents, Mode::Executable)?;
        Ok(Executable { path, target: self.target, _folder: folder })
    }

    /// As [`link`](Self::link), for an executable that will be kept at `destination`.
    ///
    /// On macOS debug information stays in the object files, and the executable only names them. So they are kept
    /// beside it, once a first link has shown that the build will not fail and leave the earlier one without its own.
    pub(crate) fn link_to_keep(
        &self,
        destination: &Path,
        program: &Program,
        checked: &Checked,
        reporter: Reporter,
    ) -> Result<Executable, Failure> {
        let executable = self.link(program, checked, reporter)?;
        let is_device = fs::metadata(destination).is_ok_and(|existing| !existing.is_file());
        if !self.options.debug || self.target.system != System::MacOs || is_device {
            return Ok(executable);
        }
        let folder = claim_object_folder(&destination.with_added_extension("objects"))?;
        self.link_with_runtime(program, checked.program(), reporter, Some(&folder))
    }

    fn path_in(&self, folder: &TempDir) -> PathBuf {
        folder.path().join(format!("program{}", self.target.executable_suffix()))
    }

    /// `checker` has the declarations at which missing C functions are reported. Without an `object_folder`, the
    /// objects are temporary.
    fn link_with_runtime(
        &self,
        program: &Program,
        checked: &CheckedProgram,
        reporter: Reporter,
        object_folder: Option<&Path>,
    ) -> Result<Executable, Failure> {
        let (target, options) = (self.target, self.options);
        let linker = linker::find(target, options.link.linker.as_deref())?;
        let folder = temporary_folder()?;
        let put = |name: &str, contents: &[u8]| {
            let path = object_folder.unwrap_or(folder.path()).join(name);
            fs::write(&path, contents).map_err(|error| Failure::io("write", &path, &error)).map(|()| path)
        };
        let mut objects = vec![put(PROGRAM_OBJECT, &codegen::object(program, &self.codegen_options())?)?];
        objects.push(put(RUNTIME_OBJECT, &runtime::object(target)?)?);
        objects.extend(existing(&options.link.objects)?);
        let path = self.path_in(&folder);
        let job = Job {
            target,
            objects: &objects,
            libraries: &options.link.libraries,
            library_folders: &existing(&options.link.library_folders)?,
            remember_folders: target.is_host() && !options.is_static,
            product: if options.is_static { Product::StaticExecutable } else { Product::Executable },
            keeps_debug_information: options.debug,
            output: &path,
        };
        match linker::run(&linker, &job) {
            Ok(()) => Ok(Executable { path, target, _folder: folder }),
            Err(error) => {
                let said = if let linker::Error::Refused(said) = &error { said } else { "" };
                let missing = link::missing_externs(said, target, checked.externs());
                if missing.is_empty() {
                    return Err(error.into_failure(&linker));
                }
                reporter.diagnostics(&checked.sources, &missing);
                Err(Failure::REPORTED)
            }
        }
    }
}

/// Makes `folder` and gives its absolute path. An empty file in it marks its objects as ones that may be replaced.
fn claim_object_folder(folder: &Path) -> Result<PathBuf, Failure> {
    let (mark, is_there) = (folder.join(".made-by-stackc"), |path: &PathBuf| path.symlink_metadata().is_ok());
    if !is_there(&mark) {
        if let Some(other) = [PROGRAM_OBJECT, RUNTIME_OBJECT].map(|name| folder.join(name)).into_iter().find(is_there) {
            return Err(Failure::new(format!("`-g` would overwrite `{}`, which stackc did not make", other.display()))
                .help("move it away, or give the executable another name with `-o`"));
        }
        let made = fs::create_dir_all(folder).and_then(|()| fs::write(mark, ""));
        made.map_err(|error| Failure::io("make the folder", folder, &error))?;
    }
    path::absolute(folder).map_err(|error| Failure::io("find", folder, &error))
}

pub(super) fn temporary_folder() -> Result<TempDir, Failure> {
    let parent = env::temp_dir();
    let folder = path::absolute(&parent).and_then(|parent| TempDir::with_prefix_in("stackc-", parent));
    folder.map_err(|error| {
        Failure::io("make a temporary folder in", &parent, &error.kind().into())
            .help("set TMPDIR to a folder that you can write to")
    })
}

/// `paths` made absolute, if they all exist.
pub(super) fn existing(paths: &[PathBuf]) -> Result<Vec<PathBuf>, Failure> {
    let find = |path: &Path| fs::metadata(path).and_then(|_| path::absolute(path));
    paths.iter().map(|path| find(path).map_err(|error| Failure::io("read", path, &error))).collect()
}
