//! A temporary folder to run `stackc` in, and what came of running something.

use std::ffi::OsStr;
use std::fs::{self, File};
use std::io::{Read, Seek, Write};
use std::path::{Path, PathBuf};
use std::process::{Child, Command, ExitStatus};
use std::thread;
use std::time::{Duration, Instant};

use libtest_mimic::Trial;
use tempfile::TempDir;

pub(crate) const STACKC: &str = env!("CARGO_BIN_EXE_stackc");

/// Only a hang takes this long. The first build for a foreign target compiles its runtime.
pub(crate) const PATIENCE: Duration = Duration::from_secs(300);

/// A trial for each of the named functions, which fail by panicking.
macro_rules! trials {
    ($($test:ident),* $(,)?) => {
        vec![$($crate::support::trial(concat!(module_path!(), "::", stringify!($test)), $test)),*]
    };
}

pub(crate) fn trial(name: &str, test: impl FnOnce() + Send + 'static) -> Trial {
    Trial::test(name.trim_start_matches("suite::"), || {
        test();
        Ok(())
    })
}

/// The top of the repository.
pub(crate) fn repository() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR")).parent().unwrap()
}

/// Whether the user has asked, with `BLESS=1`, for expected results to be rewritten from the actual ones.
pub(crate) fn is_blessing() -> bool {
    std::env::var_os("BLESS").is_some_and(|value| value == "1")
}

/// What is in `folder`, sorted; nothing if there is no such folder.
pub(crate) fn entries_of(folder: &Path) -> Vec<PathBuf> {
    let mut paths: Vec<_> = fs::read_dir(folder).into_iter().flatten().map(|entry| entry.unwrap().path()).collect();
    paths.sort();
    paths
}

/// An empty folder that is removed afterwards.
pub(crate) struct Sandbox(TempDir);

impl Sandbox {
    pub(crate) fn new() -> Sandbox {
        Sandbox(TempDir::with_prefix("stackc-test-").unwrap())
    }

    /// A sandbox whose `main.stk` is `program`.
    pub(crate) fn with_main(program: &str) -> Sandbox {
        let sandbox = Sandbox::new();
        sandbox.write("main.stk", program);
        sandbox
    }

    pub(crate) fn path(&self, name: impl AsRef<Path>) -> PathBuf {
        self.0.path().join(name)
    }

    pub(crate) fn write(&self, name: impl AsRef<Path>, contents: impl AsRef<[u8]>) {
        let path = self.path(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, contents).unwrap();
    }

    pub(crate) fn read(&self, name: impl AsRef<Path>) -> Vec<u8> {
        fs::read(self.path(name)).unwrap()
    }

    /// A child writes it: a file that this process had open while it forked could not be run ("text file busy").
    pub(crate) fn write_script(&self, name: &str, text: &str) {
        run(self.command("sh").args(["-c", "cat > \"$0\" && chmod +x \"$0\"", name]), text).succeeds();
    }

    /// The names of what is in this folder, sorted.
    pub(crate) fn names(&self) -> Vec<String> {
        entries_of(self.0.path()).iter().map(|path| path.file_name().unwrap().display().to_string()).collect()
    }

    /// A value for `PATH` on which there are just these programs.
    pub(crate) fn path_with_only(&self, programs: &[&str]) -> PathBuf {
        let folder = self.path("bin");
        fs::create_dir(&folder).unwrap();
        for program in programs {
            std::os::unix::fs::symlink(which::which(program).unwrap(), folder.join(program)).unwrap();
        }
        folder
    }

    /// Copies the file or folder `from` to `name`.
    pub(crate) fn copy(&self, from: &Path, name: &Path) {
        if from.is_dir() {
            entries_of(from).iter().for_each(|entry| self.copy(entry, &name.join(entry.file_name().unwrap())));
        } else {
            self.write(name, fs::read(from).unwrap());
        }
    }

    /// A command that will run in this folder.
    pub(crate) fn command(&self, program: impl AsRef<OsStr>) -> Command {
        let mut command = Command::new(program);
        command.current_dir(self.0.path());
        command
    }

    pub(crate) fn stackc(&self, arguments: &[&str]) -> Outcome {
        run(self.command(STACKC).args(arguments), "")
    }

    /// Runs an executable that lies in this folder.
    pub(crate) fn execute(&self, name: &str) -> Outcome {
        run(&mut self.command(self.path(name)), "")
    }
}

#[derive(Debug)]
pub(crate) struct Outcome {
    pub(crate) status: ExitStatus,
    pub(crate) stdout: String,
    pub(crate) stderr: String,
}

impl Outcome {
    /// Standard error without the lines that say why a first build takes long.
    pub(crate) fn complaints(&self) -> String {
        self.stderr.split_inclusive('\n').filter(|line| !line.starts_with("stackc: ")).collect()
    }

    /// Asserts success without complaints, and gives standard output.
    #[track_caller]
    pub(crate) fn succeeds(self) -> String {
        assert!(self.status.success() && self.complaints().is_empty(), "{}\n{}", self.status, self.stderr);
        self.stdout
    }

    /// Asserts the exit status, and that standard error has each of `phrases`.
    #[track_caller]
    pub(crate) fn ends_with(&self, status: i32, phrases: &[&str]) {
        assert_eq!(self.status.code(), Some(status), "{}", self.stderr);
        for phrase in phrases {
            assert!(self.stderr.contains(phrase), "no `{phrase}` in:\n{}", self.stderr);
        }
    }
}

/// Runs `command` to its end. Its streams are files, so that neither side can block the other.
pub(crate) fn run(command: &mut Command, stdin: impl AsRef<[u8]>) -> Outcome {
    let [mut input, stdout, stderr] = [(); 3].map(|()| tempfile::tempfile().unwrap());
    input.write_all(stdin.as_ref()).unwrap();
    input.rewind().unwrap();
    command.stdin(input).stdout(stdout.try_clone().unwrap()).stderr(stderr.try_clone().unwrap());
    let mut process = Process(command.spawn().unwrap_or_else(|error| panic!("cannot start {command:?}: {error}")));
    let status = wait_for("the process to end", || process.0.try_wait().unwrap());
    Outcome { status, stdout: text_of(stdout), stderr: text_of(stderr) }
}

/// A child process that does not outlive a failed test.
pub(crate) struct Process(pub(crate) Child);

impl Drop for Process {
    fn drop(&mut self) {
        _ = self.0.kill();
        _ = self.0.wait();
    }
}

/// Asks `poll` until it has an answer.
#[track_caller]
pub(crate) fn wait_for<T>(what: &str, mut poll: impl FnMut() -> Option<T>) -> T {
    let start = Instant::now();
    loop {
        if let Some(answer) = poll() {
            return answer;
        }
        assert!(start.elapsed() < PATIENCE, "gave up waiting for {what}");
        thread::sleep(Duration::from_millis(1) + start.elapsed() / 32);
    }
}

fn text_of(mut file: File) -> String {
    let mut bytes = Vec::new();
    file.rewind().unwrap();
    file.read_to_end(&mut bytes).unwrap();
    String::from_utf8_lossy(&bytes).into_owned()
}
