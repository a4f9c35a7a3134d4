//! Compiles, links and runs each program in `tests/programs` and `examples`, and compares what it does with what
//! its comments say. `tests/README.md` describes those comments.

mod comments;

use std::fs;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use libtest_mimic::{Failed, Trial};

use crate::machines::{EXECUTABLE, Machine};
use crate::support::{self, Outcome, STACKC, Sandbox, entries_of, is_blessing, repository};
use comments::{Behaviour, Comments};

const SHORT: &str = "--error-format=short";

/// A way to get from a program's source to its behaviour.
#[derive(Clone, Copy)]
pub(crate) enum Mode {
    Unoptimised,
    Optimised,
    /// Optimised, and run inside stackc.
    Jit,
    /// Optimised, for another target.
    Foreign(&'static Machine),
}

pub(crate) struct Program {
    /// Such as `programs::arrays::sort`.
    pub(crate) name: String,
    /// A file, or a folder with a `main.stk`.
    path: PathBuf,
    main: PathBuf,
    comments: Result<Comments, String>,
}

pub(crate) fn trials() -> Vec<Trial> {
    let modes = [("O0", Mode::Unoptimised), ("O2", Mode::Optimised), ("jit", Mode::Jit)];
    let mut trials = Vec::new();
    for program in all() {
        if is_blessing() {
            trials.push(Trial::test(program.name.clone(), move || program.bless()));
        } else {
            trials.extend(modes.map(|(label, mode)| program.trial(format!("{}::{label}", program.name), mode)));
        }
    }
    trials.extend(comments::trials());
    trials
}

pub(crate) fn all() -> Vec<Arc<Program>> {
    let mut programs = Vec::new();
    collect(&repository().join("tests/programs"), "programs", &mut programs);
    collect(&repository().join("examples"), "examples", &mut programs);
    programs
}

fn collect(folder: &Path, prefix: &str, programs: &mut Vec<Arc<Program>>) {
    for path in entries_of(folder) {
        let name = format!("{prefix}::{}", path.file_stem().unwrap().display());
        let main = main_file(&path);
        if main.is_file() && main.extension().is_some_and(|extension| extension == "stk") {
            programs.push(Arc::new(Program::new(name, path)));
        } else {
            collect(&path, &name, programs);
        }
    }
}

fn main_file(path: &Path) -> PathBuf {
    if path.is_dir() { path.join("main.stk") } else { path.to_owned() }
}

impl Program {
    pub(crate) fn new(name: String, path: PathBuf) -> Program {
        let main = main_file(&path);
        let text = fs::read_to_string(&main).map_err(|error| error.to_string());
        Program { name, path, main, comments: text.and_then(|text| Comments::read(&text)) }
    }

    pub(crate) fn trial(self: &Arc<Program>, name: String, mode: Mode) -> Trial {
        let program = Arc::clone(self);
        Trial::test(name, move || program.check(mode))
    }

    pub(crate) fn check(&self, mode: Mode) -> Result<(), Failed> {
        let comments = self.comments.as_ref()?;
        Ok(comments.expected.compare(&self.observe(comments, mode)?)?)
    }

    pub(crate) fn is_portable(&self) -> bool {
        self.comments.as_ref().is_ok_and(|comments| !comments.host_only)
    }

    fn bless(&self) -> Result<(), Failed> {
        let actual = self.observe(self.comments.as_ref()?, Mode::Optimised)?;
        Ok(fs::write(&self.main, comments::rewrite(&fs::read_to_string(&self.main)?, &actual))?)
    }

    fn observe(&self, comments: &Comments, mode: Mode) -> Result<Behaviour, String> {
        let sandbox = Sandbox::new();
        let file = Path::new(self.main.file_name().unwrap());
        sandbox.copy(&self.path, if self.path.is_dir() { Path::new("") } else { file });

        let build = |machine: &Machine, level: &str| {
            let mut build = sandbox.command(STACKC);
            build.arg("build").arg(file).args(["-o", EXECUTABLE, level, "--target", &machine.target, SHORT]);
            check_build(&support::run(build.args(&comments.flags), ""), &comments.warnings)?;
            Ok::<_, String>(machine.command(&sandbox))
        };
        let mut command = match mode {
            Mode::Unoptimised => build(Machine::host(), "-O0")?,
            Mode::Optimised => build(Machine::host(), "-O2")?,
            Mode::Foreign(machine) => build(machine, "-O2")?,
            Mode::Jit => {
                let mut command = sandbox.command(STACKC);
                command.args(["run", "--jit", SHORT]).args(&comments.flags).arg("--").arg(file);
                command
            }
        };
        command.args(&comments.arguments).envs(comments.environment.iter().cloned());
        let Outcome { status, stdout, mut stderr } =
            support::run(command.env("STACK_CHECK_MEMORY", "1"), &comments.stdin);
        let status = status.code().ok_or_else(|| format!("the program crashed: {status}\n{stdout}{stderr}"))?;
        if matches!(mode, Mode::Jit) {
            let is_warning = |line: &&str| comments.warnings.iter().any(|code| line.contains(code));
            stderr = stderr.split_inclusive('\n').skip_while(is_warning).collect();
        }
        check_memory(take_memory_report(&mut stderr), status, comments, mode)?;
        Ok(Behaviour { status, stdout, stderr })
    }
}

/// The build must succeed with just the expected warnings. The linker, too, must have nothing to say.
fn check_build(build: &Outcome, warnings: &[String]) -> Result<(), String> {
    let said = build.complaints();
    let is_expected = |line: &str| warnings.iter().any(|code| line.contains(code));
    if !build.status.success() || !said.lines().all(is_expected) {
        return Err(format!("the build ended with {}:\n{said}", build.status));
    }
    warnings
        .iter()
        .find(|&code| !said.contains(code))
        .map_or(Ok(()), |code| Err(format!("there was no warning {code}")))
}

struct MemoryReport {
    allocations: u64,
    live: u64,
    copied_bytes: u64,
}

/// Cuts off the runtime's last words.
fn take_memory_report(stderr: &mut String) -> Option<MemoryReport> {
    let (before, report) = stderr
        .strip_suffix(
            " bytes copied
",
        )?
        .rsplit_once("memory: ")?;
    let (allocations, rest) = report.split_once(" allocations, ")?;
    let (live, copied_bytes) = rest.split_once(" live, ")?;
    let [allocations, live, copied_bytes] = [allocations, live, copied_bytes].map(|number| number.parse().ok());
    let report = MemoryReport { allocations: allocations?, live: live?, copied_bytes: copied_bytes? };
    stderr.truncate(before.len());
    Some(report)
}

fn check_memory(report: Option<MemoryReport>, status: i32, comments: &Comments, mode: Mode) -> Result<(), String> {
    let limits = [comments.allocations, comments.copied_bytes];
    let limits = limits.map(|limit| limit.filter(|_| !matches!(mode, Mode::Unoptimised)));
    let report = match report {
        Some(report) => report,
        // Only a program that runs to its end reports.
        None if limits == [None; 2] && (status != 0 || comments.may_exit) => return Ok(()),
        None => return Err("the program did not report its use of memory".to_owned()),
    };
    if report.live > 0 && !comments.leaks {
        return Err(format!("{} allocations were never freed", report.live));
    }
    let counts = [(report.allocations, "allocations"), (report.copied_bytes, "bytes copied")];
    counts.into_iter().zip(limits).try_for_each(|((count, what), limit)| match limit {
        Some(limit) if count > limit => Err(format!("{count} {what}; the limit is {limit}")),
        _ => Ok(()),
    })
}
