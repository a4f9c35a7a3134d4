//! Runs an executable that was just built.

use std::ffi::OsString;
use std::process::{Child, Command, ExitCode, ExitStatus};

use super::executable::Executable;
use super::failure::{Failure, reason};
use super::toolchain::runner;
use crate::link::System;

/// The command that runs `executable`, in an emulator if it is for another machine.
pub(crate) fn command(executable: &Executable, arguments: &[OsString]) -> Result<Command, Failure> {
    let mut words = runner::find(executable.target)?;
    words.push(executable.path.clone().into());
    let mut command = Command::new(&words[0]);
    command.args(&words[1..]).args(arguments);
    // Otherwise wine mixes its own remarks into the program's standard error.
    if words.len() > 1 && executable.target.system == System::Windows && std::env::var_os("WINEDEBUG").is_none() {
        command.env("WINEDEBUG", "-all");
    }
    Ok(command)
}

/// Hands the terminal over to the program, and gives its exit status.
pub(crate) fn run(executable: Executable, arguments: &[OsString]) -> Result<ExitCode, Failure> {
    #[cfg(target_os = "linux")]
    if executable.target.is_host() && std::path::Path::new("/proc/self/fd").is_dir() {
        return Err(cannot_start(become_program(executable, arguments)));
    }
    // Ctrl-C should end only the program, so that stackc can remove its temporary folder afterwards.
    _ = ctrlc::set_handler(|| {});
    let status = spawn(command(&executable, arguments)?)?.wait().map_err(cannot_start)?;
    match status_number(status) {
        number @ 0..=255 => Ok(ExitCode::from(number as u8)),
        // Windows has 32 bits of status, and `ExitCode` only 8.
        number => {
            drop(executable);
            std::process::exit(number)
        }
    }
}

/// Starts `command`. On Linux it is ended if stackc is killed, so that no endless program is left behind.
pub(crate) fn spawn(mut command: Command) -> Result<Child, Failure> {
    #[cfg(target_os = "linux")]
    // SAFETY: the closure makes one system call, which is allowed between `fork` and `exec`.
    unsafe {
        std::os::unix::process::CommandExt::pre_exec(&mut command, || {
            libc::prctl(libc::PR_SET_PDEATHSIG, libc::SIGKILL as libc::c_ulong);
            Ok(())
        });
    }
    command.spawn().map_err(cannot_start)
}

/// Replaces this process, so that signals reach the program and nothing is left on disk however it ends.
#[cfg(target_os = "linux")]
fn become_program(executable: Executable, arguments: &[OsString]) -> std::io::Error {
    use std::os::fd::AsRawFd;
    use std::os::unix::process::CommandExt;

    let file = match std::fs::File::open(&executable.path) {
        Ok(file) => file,
        Err(error) => return error,
    };
    let mut command = Command::new(format!("/proc/self/fd/{}", file.as_raw_fd()));
    command.arg0(&executable.path).args(arguments);
    drop(executable);
    command.exec()
}

/// The status as a shell would give it.
pub(crate) fn status_number(status: ExitStatus) -> i32 {
    #[cfg(unix)]
    if let Some(signal) = std::os::unix::process::ExitStatusExt::signal(&status) {
        return 128 + signal;
    }
    status.code().unwrap_or(1)
}

pub(crate) fn cannot_start(error: std::io::Error) -> Failure {
    let failure = Failure::new(format!("cannot start the program: {}", reason(&error)));
    match error.kind() {
        std::io::ErrorKind::PermissionDenied => failure.help("set TMPDIR to a folder where programs may be run"),
        _ => failure,
    }
}
