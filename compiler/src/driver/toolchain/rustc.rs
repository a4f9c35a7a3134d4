//! Compiles the runtime with rustc alone: no cargo and no network.
//! The build script includes this file too, so it uses only `std`.

use std::collections::HashSet;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::sync::LazyLock;
use std::{env, fs, io};

/// Gives one object file with just the parts of `core` that the runtime uses. The few routines that LLVM calls by
/// itself come from the C compiler's support library.
pub(crate) const RUNTIME_ARGUMENTS: &str = "src/lib.rs --crate-name stackc_runtime --crate-type staticlib \
    --cfg standalone -C lto=fat -C codegen-units=1";

const COMMON_ARGUMENTS: &str = "--edition 2024 --cap-lints allow -C opt-level=3 -C panic=abort";

/// rustc insists on a crate of this name, though none of its code goes into an object file.
const EMPTY_BUILTINS: &str = "#![feature(compiler_builtins)]\n#![compiler_builtins]\n#![no_std]\n";

/// A rustc that can compile the runtime for one target.
pub(crate) struct Rustc {
    program: PathBuf,
    triple: &'static str,
    /// As `rustc --version` prints it.
    pub(crate) version: String,
    /// Where the source of `core` is, if this rustc has no compiled one for the target.
    pub(crate) core_source: Option<PathBuf>,
}

/// A rustc that is new enough.
struct Installation {
    program: PathBuf,
    version: String,
    sysroot: PathBuf,
}

/// `$RUSTC`, and then each rustc on the `PATH`. Asking them is slow enough to do it once.
static INSTALLATIONS: LazyLock<Vec<Installation>> = LazyLock::new(|| {
    let name = format!("rustc{}", env::consts::EXE_SUFFIX);
    let path = env::var_os("PATH").unwrap_or_default();
    let folders = env::split_paths(&path).filter(|folder| folder.is_absolute());
    let mut seen = HashSet::new();
    let on_path =
        folders.map(|folder| folder.join(&name)).filter(|file| file.canonicalize().is_ok_and(|real| seen.insert(real)));
    env::var_os("RUSTC").map(PathBuf::from).into_iter().chain(on_path).filter_map(Installation::examine).collect()
});

impl Installation {
    fn examine(program: PathBuf) -> Option<Installation> {
        let sysroot = PathBuf::from(output_of(Command::new(&program).arg("--print=sysroot")).ok()?);
        // Use the real rustc. rustup's proxy picks a toolchain by the working folder, and we will run it in another.
        let real = sysroot.join("bin/rustc").with_extension(env::consts::EXE_EXTENSION);
        let program = if real.is_file() { real } else { program };
        let version = output_of(Command::new(&program).arg("--version")).ok()?;
        let is_new_enough = minor_version(&version)? >= minor_version(env!("CARGO_PKG_RUST_VERSION"))?;
        is_new_enough.then_some(Installation { program, version, sysroot })
    }

    fn for_target(&self, triple: &'static str) -> Option<Rustc> {
        let mut libraries = fs::read_dir(libraries_in(&self.sysroot, triple)).into_iter().flatten().flatten();
        let has_core = libraries.any(|file| file.file_name().to_string_lossy().starts_with("libcore-"));
        let source = self.sysroot.join("lib/rustlib/src/rust/library/core/src/lib.rs");
        let (program, version) = (self.program.clone(), self.version.clone());
        (has_core || source.is_file()).then(|| Rustc {
            program,
            triple,
            version,
            core_source: (!has_core).then_some(source),
        })
    }
}

impl Rustc {
    /// Prefers one that has `core` compiled.
    pub(crate) fn find(triple: &'static str) -> Option<Rustc> {
        let able = INSTALLATIONS.iter().filter_map(|installation| installation.for_target(triple));
        able.min_by_key(|rustc| rustc.core_source.is_some())
    }

    /// Compiles `core` from `source` into the folder `sysroot`.
    pub(crate) fn compile_core(&self, source: &Path, sysroot: &Path) -> io::Result<()> {
        let libraries = libraries_in(sysroot, self.triple);
        fs::create_dir_all(&libraries)?;
        let builtins = sysroot.join("compiler_builtins.rs");
        fs::write(&builtins, EMPTY_BUILTINS)?;
        for (name, root) in [("core", source), ("compiler_builtins", &builtins)] {
            let mut command = self.command(Some(sysroot));
            command.arg(root).args(["--crate-name", name, "--crate-type", "rlib", "--out-dir"]).arg(&libraries);
            // The second option leaves code generation to the runtime, which needs little of `core`.
            command.args(["-Zforce-unstable-if-unmarked", "-Zhint-mostly-unused"]);
            output_of(command.env("RUSTC_BOOTSTRAP", "1"))?;
        }
        Ok(())
    }

    /// Compiles the runtime's crate in the folder `package`, against the `core` in `sysroot` if one was compiled.
    pub(crate) fn compile_runtime(&self, package: &Path, sysroot: Option<&Path>, object: &Path) -> io::Result<()> {
        let mut command = self.command(sysroot);
        // rustc optimises across crates only when it is asked for the archive too.
        let scratch = object.with_extension("build");
        fs::create_dir_all(&scratch)?;
        command.current_dir(package).args(RUNTIME_ARGUMENTS.split_whitespace());
        output_of(command.args(["--emit", "obj,link", "--out-dir"]).arg(&scratch))?;
        fs::rename(scratch.join("stackc_runtime.o"), object)?;
        fs::remove_dir_all(scratch)
    }

    fn command(&self, sysroot: Option<&Path>) -> Command {
        let mut command = Command::new(&self.program);
        command.args(COMMON_ARGUMENTS.split_whitespace()).args(["--target", self.triple]);
        if let Some(sysroot) = sysroot {
            command.arg("--sysroot").arg(sysroot);
        }
        command
    }
}

fn libraries_in(sysroot: &Path, triple: &str) -> PathBuf {
    sysroot.join("lib/rustlib").join(triple).join("lib")
}

fn minor_version(version: &str) -> Option<u32> {
    version.split('.').nth(1)?.parse().ok()
}

/// What `command` prints; if it fails, what it complained of.
fn output_of(command: &mut Command) -> io::Result<String> {
    let output = command.stdin(Stdio::null()).output()?;
    let text = |bytes: &[u8]| String::from_utf8_lossy(bytes).trim().to_owned();
    if output.status.success() {
        Ok(text(&output.stdout))
    } else {
        Err(io::Error::other(format!("rustc failed ({})\n{}", output.status, text(&output.stderr))))
    }
}
