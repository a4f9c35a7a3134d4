//! The C compilers that stackc links with, and which of them suit a target.

use std::path::PathBuf;

use super::{System, Target};

/// How a C compiler is told its target.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Flavour {
    /// Made for one target.
    Gcc,
    Clang,
    /// Carries the C library of every target.
    Zig,
}

#[derive(Clone, Debug)]
pub(crate) struct Linker {
    pub(crate) program: PathBuf,
    pub(crate) flavour: Flavour,
}

impl Linker {
    pub(crate) fn at(program: PathBuf) -> Linker {
        let name = program.file_stem().unwrap_or_default().to_string_lossy();
        let flavour = match &*name {
            "zig" | "python-zig" => Flavour::Zig,
            _ if name.contains("clang") => Flavour::Clang,
            _ => Flavour::Gcc,
        };
        Linker { program, flavour }
    }

    /// The programs to look for, best first. PyPI's `ziglang` installs zig as `python-zig`.
    pub(crate) fn candidates(target: Target) -> Vec<String> {
        let cross_gcc = format!("{}-gcc", target.c_triple());
        let names: &[&str] = match target.system {
            _ if target.is_host() => &["cc", "gcc", &cross_gcc, "clang", "zig", "python-zig"],
            System::MacOs if cfg!(target_os = "macos") => &["clang", "zig", "python-zig"],
            System::MacOs => &["zig", "python-zig"],
            System::Linux | System::Windows => &[&cross_gcc, "zig", "python-zig", "clang"],
        };
        names.iter().map(|&name| name.to_owned()).collect()
    }

    /// The arguments that come first in every call, and select the target.
    pub(crate) fn target_arguments(&self, target: Target, is_static: bool) -> Vec<String> {
        match self.flavour {
            Flavour::Gcc => Vec::new(),
            Flavour::Clang if target.is_host() && target.system != System::Windows => Vec::new(),
            Flavour::Clang => vec![format!("--target={}", target.c_triple())],
            Flavour::Zig => {
                let system = match target.system {
                    // zig has glibc only as a shared library.
                    System::Linux if is_static => "linux-musl",
                    System::Linux => "linux-gnu",
                    System::Windows => "windows-gnu",
                    System::MacOs => "macos",
                };
                vec!["cc".into(), "-target".into(), format!("{}-{system}", target.arch)]
            }
        }
    }

    /// Commands that install a linker for `target`, each with where it applies.
    pub(crate) fn install_commands(target: Target) -> Vec<String> {
        let native = match target.system {
            System::MacOs if cfg!(target_os = "macos") => Some("`xcode-select --install`".to_owned()),
            _ if !cfg!(target_os = "linux") => None,
            _ => {
                let packages = if target.is_host() { Some("gcc libc6-dev") } else { target.debian_packages };
                packages.map(|packages| format!("`sudo apt-get install {packages}` (Debian, Ubuntu)"))
            }
        };
        native.into_iter().chain(["`pipx install ziglang` (any system)".to_owned()]).collect()
    }
}
