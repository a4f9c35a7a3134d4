//! Finds the emulator that runs a foreign target's executables on this machine.

use std::ffi::OsString;
use std::path::Path;

use crate::driver::failure::Failure;
use crate::link::{System, Target};

/// The words to put before an executable's path to run it; none for the host.
pub(crate) fn find(target: Target) -> Result<Vec<OsString>, Failure> {
    let installed = |program: &str, package: &str| {
        which::which(program).map(OsString::from).map_err(|_| {
            Failure::new(format!("running a program for {target} needs `{program}`"))
                .help(format!("run `sudo apt-get install {package}` (Debian, Ubuntu)"))
        })
    };
    match target.system {
        _ if target.is_host() => Ok(Vec::new()),
        System::Linux if cfg!(target_os = "linux") => {
            let mut words = vec![installed(&format!("qemu-{}", target.arch), "qemu-user")?];
            let libraries = Path::new("/usr").join(target.c_triple());
            if libraries.is_dir() {
                words.extend(["-L".into(), libraries.into()]);
            }
            Ok(words)
        }
        System::Windows => Ok(vec![installed("wine", "wine wine64")?]),
        // macOS runs x86-64 code through Rosetta without being asked.
        System::MacOs if cfg!(target_os = "macos") && target.arch == "x86_64" => Ok(Vec::new()),
        System::Linux | System::MacOs => Err(Failure::new(format!("this machine cannot run programs for {target}"))),
    }
}
