//! The command line of a link.

use std::ffi::{OsStr, OsString};
use std::path::{Path, PathBuf};

use super::{Linker, System, Target};

/// One link. Every path is absolute, so that none can be read as an option or a response file.
pub(crate) struct Job<'a> {
    pub(crate) target: Target,
    pub(crate) objects: &'a [PathBuf],
    pub(crate) libraries: &'a [String],
    pub(crate) library_folders: &'a [PathBuf],
    /// Whether the executable also looks in `library_folders` for shared libraries when it starts.
    pub(crate) remember_folders: bool,
    pub(crate) product: Product<'a>,
    /// Otherwise debug information is left out: what comes with Rust's `core` is five times a small program.
    pub(crate) keeps_debug_information: bool,
    pub(crate) output: &'a Path,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Product<'a> {
    Executable,
    StaticExecutable,
    /// For stackc to load, on Linux.
    SharedLibrary,
    /// The same, for objects that a shared library cannot hold. It keeps what `roots` need, and what it exports.
    LoadableExecutable {
        roots: &'a [&'a str],
        /// It comes after even the libraries.
        last_object: Option<&'a Path>,
        exports_all: bool,
    },
}

impl Job<'_> {
    pub(crate) fn arguments(&self, linker: &Linker) -> Vec<OsString> {
        let (system, is_static) = (self.target.system, self.product == Product::StaticExecutable);
        let mut arguments: Vec<OsString> =
            linker.target_arguments(self.target, is_static).into_iter().map(Into::into).collect();
        arguments.extend(["-o".into(), self.output.into()]);
        let loading: &[&str] = match self.product {
            Product::Executable | Product::StaticExecutable => &[],
            // `-Bsymbolic` lets in most objects that were compiled for an executable.
            Product::SharedLibrary => &["-shared", "-Wl,--no-as-needed,-Bsymbolic,-z,defs"],
            Product::LoadableExecutable { exports_all: false, .. } => &["-pie", "-Wl,--no-as-needed"],
            Product::LoadableExecutable { exports_all: true, .. } => &["-pie", "-Wl,--no-as-needed", "-rdynamic"],
        };
        arguments.extend(loading.iter().map(Into::into));
        arguments.extend(self.objects.iter().map(Into::into));
        for folder in self.library_folders {
            arguments.push(joined("-L", folder));
            if self.remember_folders && system != System::Windows {
                // `-Wl,` would split the folder's name at commas.
                arguments.extend(["-Xlinker".into(), "-rpath".into(), "-Xlinker".into(), folder.into()]);
            }
        }
        arguments.extend(self.libraries.iter().map(|name| joined("-l", name)));
        if let Product::LoadableExecutable { roots, last_object, .. } = self.product {
            arguments.extend(roots.iter().map(|root| joined("-Wl,-u,", root)));
            arguments.extend(last_object.map(Into::into));
        }
        let fixed: &[&str] = match system {
            _ if !loading.is_empty() => &["-Wl,--gc-sections", "-lm", "-lpthread"],
            System::Linux => &["-Wl,--gc-sections", "-Wl,--as-needed", "-lm", "-lpthread"],
            System::Windows => &["-Wl,--gc-sections"],
            System::MacOs => &["-Wl,-dead_strip"],
        };
        arguments.extend(fixed.iter().map(Into::into));
        if !self.keeps_debug_information {
            arguments.push("-Wl,-S".into());
        }
        if is_static {
            arguments.push("-static".into());
        }
        arguments
    }
}

fn joined(option: &str, value: impl AsRef<OsStr>) -> OsString {
    OsString::from_iter([option.as_ref(), value.as_ref()])
}

#[cfg(test)]
mod tests {
    use super::*;

    fn command_line(linker: &str, target: &str, is_static: bool) -> String {
        let job = Job {
            target: target.parse().unwrap(),
            objects: &["/p.o".into()],
            libraries: &["-evil".into()],
            library_folders: &["/a,b".into()],
            remember_folders: true,
            product: if is_static { Product::StaticExecutable } else { Product::Executable },
            keeps_debug_information: false,
            output: Path::new("/out"),
        };
        job.arguments(&Linker::at(linker.into())).join(" ".as_ref()).into_string().unwrap()
    }

    #[test]
    fn names_from_the_user_never_stand_as_options() {
        let line = command_line("cc", "s390x-linux-gnu", false);
        assert!(line.starts_with("-o /out /p.o -L/a,b -Xlinker -rpath -Xlinker /a,b -l-evil "), "{line}");
    }

    #[test]
    fn each_flavour_is_told_the_target_in_its_own_way() {
        assert!(command_line("/bin/clang-19", "s390x-linux", false).starts_with("--target=s390x-linux-gnu -o"));
        assert!(command_line("zig", "arm64-macos", false).starts_with("cc -target aarch64-macos -o"));
        assert!(command_line("python-zig", "riscv64gc-linux", true).starts_with("cc -target riscv64-linux-musl -o"));
    }
}
