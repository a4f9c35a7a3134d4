//! The machines that stackc builds for. The build script includes this file too, so it uses only `std`.

use std::fmt;
use std::str::FromStr;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum System {
    Linux,
    Windows,
    MacOs,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Target {
    /// Rust's name for the target, which is also the one that stackc shows.
    pub(crate) triple: &'static str,
    /// The architecture as gcc, zig and qemu spell it.
    pub(crate) arch: &'static str,
    pub(crate) system: System,
    /// The Debian packages that link for this target, if there are any.
    pub(crate) debian_packages: Option<&'static str>,
}

impl Target {
    pub(crate) const ALL: [Target; 7] = [
        Target::linux("x86_64-unknown-linux-gnu", "x86_64", "gcc-x86-64-linux-gnu libc6-dev-amd64-cross"),
        Target::linux("aarch64-unknown-linux-gnu", "aarch64", "gcc-aarch64-linux-gnu libc6-dev-arm64-cross"),
        Target::linux("riscv64gc-unknown-linux-gnu", "riscv64", "gcc-riscv64-linux-gnu libc6-dev-riscv64-cross"),
        Target::linux("s390x-unknown-linux-gnu", "s390x", "gcc-s390x-linux-gnu libc6-dev-s390x-cross"),
        Target {
            triple: "x86_64-pc-windows-gnu",
            arch: "x86_64",
            system: System::Windows,
            debian_packages: Some("gcc-mingw-w64-x86-64-win32"),
        },
        Target { triple: "aarch64-apple-darwin", arch: "aarch64", system: System::MacOs, debian_packages: None },
        Target { triple: "x86_64-apple-darwin", arch: "x86_64", system: System::MacOs, debian_packages: None },
    ];

    const fn linux(triple: &'static str, arch: &'static str, packages: &'static str) -> Target {
        Target { triple, arch, system: System::Linux, debian_packages: Some(packages) }
    }

    /// The target whose executables run on this machine as they are.
    pub(crate) fn host() -> Option<Target> {
        format!("{}-{}", std::env::consts::ARCH, std::env::consts::OS).parse().ok()
    }

    pub(crate) fn is_host(self) -> bool {
        Target::host() == Some(self)
    }

    /// The name that gcc and clang know, which is also the prefix of a cross gcc.
    pub(crate) fn c_triple(self) -> String {
        match self.system {
            System::Linux => format!("{}-linux-gnu", self.arch),
            System::Windows => format!("{}-w64-mingw32", self.arch),
            System::MacOs => format!("{}-apple-darwin", self.arch),
        }
    }

    /// macOS has its C library only as a shared one.
    pub(crate) fn can_link_statically(self) -> bool {
        self.system != System::MacOs
    }

    pub(crate) fn executable_suffix(self) -> &'static str {
        if self.system == System::Windows { ".exe" } else { "" }
    }
}

impl fmt::Display for Target {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.triple)
    }
}

/// Accepts the spellings of Rust, gcc, clang and zig.
impl FromStr for Target {
    type Err = String;

    fn from_str(spelling: &str) -> Result<Target, String> {
        let spelling = spelling.to_ascii_lowercase().replace("x86-64", "x86_64");
        let mut parts = spelling.split('-');
        let arch = match parts.next().unwrap_or_default() {
            "amd64" | "x64" => "x86_64",
            "arm64" => "aarch64",
            "riscv64gc" => "riscv64",
            arch => arch,
        };
        let is_vendor = |part: &&str| matches!(*part, "unknown" | "pc" | "w64" | "ibm" | "apple");
        let system = match parts.skip_while(is_vendor).collect::<Vec<_>>()[..] {
            ["linux"] | ["linux", "gnu"] => Some(System::Linux),
            ["windows" | "mingw32"] | ["windows", "gnu"] => Some(System::Windows),
            ["darwin" | "macos" | "macosx"] | ["macos", "none"] => Some(System::MacOs),
            _ => None,
        };
        Target::ALL.into_iter().find(|target| target.arch == arch && Some(target.system) == system).ok_or_else(|| {
            let supported = Target::ALL.map(|target| target.triple).join("\n  ");
            format!("unsupported target; the supported ones are:\n  {supported}")
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_target_is_found_by_its_own_names() {
        for target in Target::ALL {
            assert_eq!(target.triple.parse(), Ok(target));
            assert_eq!(target.c_triple().parse(), Ok(target));
        }
    }

    #[test]
    fn common_spellings_are_accepted() {
        for (spelling, triple) in [
            ("arm64-apple-darwin", "aarch64-apple-darwin"),
            ("aarch64-macos", "aarch64-apple-darwin"),
            ("amd64-linux", "x86_64-unknown-linux-gnu"),
            ("x86-64-pc-linux-gnu", "x86_64-unknown-linux-gnu"),
            ("riscv64-unknown-linux-gnu", "riscv64gc-unknown-linux-gnu"),
            ("s390x-ibm-linux-gnu", "s390x-unknown-linux-gnu"),
            ("x86_64-windows-gnu", "x86_64-pc-windows-gnu"),
        ] {
            assert_eq!(spelling.parse::<Target>().unwrap().triple, triple);
        }
    }

    #[test]
    fn a_different_abi_is_never_taken_for_a_supported_one() {
        for spelling in ["", "aarch64", "x86_64-pc-windows-msvc", "x86_64-unknown-linux-musl", "aarch64-apple-ios"] {
            assert!(spelling.parse::<Target>().unwrap_err().contains("s390x-unknown-linux-gnu"));
        }
    }
}
