//! What this machine can do for each target, as `stackc targets` tells it.

use std::env;
use std::io::Read;
use std::process::{Child, Command, Stdio};
use std::sync::{LazyLock, OnceLock};

use libtest_mimic::Trial;
use serde::Deserialize;

use crate::support::{Outcome, STACKC, Sandbox, run};

/// What tests call the executable that they build. wine wants the suffix, and no other system minds it.
pub(crate) const EXECUTABLE: &str = "./main.exe";

#[derive(Deserialize)]
pub(crate) struct Machine {
    pub(crate) target: String,
    pub(crate) host: bool,
    pub(crate) ready: bool,
    pub(crate) linker: Option<String>,
    pub(crate) runner: Option<Vec<String>>,
}

pub(crate) static MACHINES: LazyLock<Vec<Machine>> = LazyLock::new(|| {
    let listing = run(Command::new(STACKC).args(["targets", "--json"]), "").succeeds();
    listing.lines().map(|line| serde_json::from_str(line).unwrap()).collect()
});

impl Machine {
    pub(crate) fn host() -> &'static Machine {
        MACHINES.iter().find(|machine| machine.host).unwrap()
    }

    /// A Linux target that is not this machine, and differs from it in byte order too.
    pub(crate) fn foreign() -> &'static Machine {
        let arch = if cfg!(target_endian = "little") { "s390x" } else { "aarch64" };
        MACHINES.iter().find(|machine| machine.target.starts_with(arch)).unwrap()
    }

    pub(crate) fn can_run(&self) -> bool {
        self.ready && self.runner.is_some()
    }

    /// Builds `main.stk` into [`EXECUTABLE`].
    pub(crate) fn build(&self, sandbox: &Sandbox, options: &[&str]) -> Outcome {
        sandbox.stackc(&[&["build", "main.stk", "-o", EXECUTABLE, "--target", &self.target], options].concat())
    }

    /// A command that runs what [`Machine::build`] made.
    pub(crate) fn command(&self, sandbox: &Sandbox) -> Command {
        let runner = self.runner.as_ref().unwrap_or_else(|| panic!("nothing here runs {}", self.target));
        if self.target.contains("windows") {
            keep_wine_running(&runner[0]);
        }
        let mut words = runner.iter().map(String::as_str).chain([EXECUTABLE]);
        let mut command = sandbox.command(words.next().unwrap());
        command.args(words).env("WINEDEBUG", "-all");
        command
    }
}

/// The first program under wine starts its services, which take seconds and write to that program's standard error.
/// So the first is a shell of its own, which keeps them up until this process ends and closes its input.
fn keep_wine_running(wine: &str) {
    static SHELL: OnceLock<Child> = OnceLock::new();
    SHELL.get_or_init(|| {
        let mut command = Command::new(wine);
        command.arg("cmd").stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::null());
        let mut shell = command.spawn().unwrap();
        shell.stdout.as_mut().unwrap().read_exact(&mut [0]).expect("wine's shell shows a prompt");
        shell
    });
}

/// Ignores `trial` unless its tools are there. CI installs them all, so there it runs regardless, and fails.
pub(crate) fn needing(has_tools: bool, trial: Trial) -> Trial {
    trial.with_ignored_flag(!has_tools && env::var_os("CI").is_none())
}

pub(crate) fn is_installed(program: &str) -> bool {
    which::which(program).is_ok()
}
