//! Builds programs into one executable, runs them, and compares what they do with what the model predicts.

use std::fmt::{self, Display, Formatter};
use std::io;
use std::os::unix::process::CommandExt;
use std::process::Command;

use super::model::{Prediction, predict};
use super::program::Program;
use super::settings::SETTINGS;
use super::source::source;
use crate::machines::{EXECUTABLE, Machine};
use crate::support::{Outcome, Sandbox, run};

/// A program was grown with the first of these. The others take it down paths that nothing chose, often to a failure.
const TWISTS: [i64; 3] = [0, 1, -1];

/// A run takes a small part of a second, unless it was compiled to a loop without end.
const RUN_SECONDS: libc::rlim_t = 5;
/// Likewise for all that it prints.
const OUTPUT_BYTES: libc::rlim_t = 64 << 20;

#[derive(Clone, Copy)]
pub(super) struct Build {
    pub(super) machine: &'static Machine,
    pub(super) level: &'static str,
}

/// A way in which the compiler and the model disagree.
pub(super) struct Finding {
    /// Those that it takes to show it. The last is the one at fault.
    pub(super) builds: Vec<Build>,
    /// What a smaller program must show, to count as having the same fault.
    pub(super) symptom: String,
    details: String,
}

impl Display for Finding {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        let Build { machine, level } = self.builds[self.builds.len() - 1];
        write!(f, "{} {level}: {}\n{}", machine.target, self.symptom, self.details)
    }
}

/// One start of the executable.
struct Launch {
    arguments: Vec<String>,
    expected: Prediction,
}

/// Checks each build against the model. Their error messages, with the positions, must also be the same.
pub(super) fn compare(programs: &[Program], builds: &[Build]) -> Result<(), Finding> {
    let sandbox = Sandbox::with_main(&source(programs));
    let launches = plan(programs);
    let mut messages = vec![None; launches.len()];
    for &build in builds {
        let mut stackc = sandbox.command(&SETTINGS.stackc);
        stackc.args([
            "build",
            "main.stk",
            "-o",
            EXECUTABLE,
            "--target",
            &build.machine.target,
            build.level,
            "--verify-ir",
        ]);
        stackc.arg("--error-format=short").args(programs[0].checks_overflow.then_some("--overflow-checks"));
        check_build(build, run(&mut stackc, ""))?;
        for (launch, message) in launches.iter().zip(&mut messages) {
            let mut command = build.machine.command(&sandbox);
            limit(command.args(&launch.arguments).env("STACK_CHECK_MEMORY", "1"));
            check_run(build, launch, run(&mut command, ""), message)?;
        }
    }
    Ok(())
}

/// Makes the system end a run that goes on for ever, which then shows as a wrong status.
fn limit(command: &mut Command) {
    let set_limits = || {
        for (resource, most) in [(libc::RLIMIT_CPU, RUN_SECONDS), (libc::RLIMIT_FSIZE, OUTPUT_BYTES)] {
            // SAFETY: the pointer is to a whole `rlimit`.
            if unsafe { libc::setrlimit(resource, &libc::rlimit { rlim_cur: most, rlim_max: most }) } != 0 {
                return Err(io::Error::last_os_error());
            }
        }
        Ok(())
    };
    // SAFETY: the closure only makes system calls, so it needs no lock that another thread held at the fork.
    unsafe { command.pre_exec(set_limits) };
}

/// All the runs that succeed share the first launch. Each that fails needs its own.
fn plan(programs: &[Program]) -> Vec<Launch> {
    let mut launches =
        vec![Launch { arguments: Vec::new(), expected: Prediction { output: String::new(), failure: None } }];
    for (index, program) in programs.iter().enumerate() {
        for (twist, expected) in TWISTS.into_iter().filter_map(|twist| Some((twist, predict(program, twist).ok()?))) {
            let argument = format!("{index},{twist}");
            if expected.failure.is_some() {
                launches.push(Launch { arguments: vec![argument], expected });
            } else {
                launches[0].arguments.push(argument);
                launches[0].expected.output += &expected.output;
            }
        }
    }
    launches
}

fn check_build(build: Build, built: Outcome) -> Result<(), Finding> {
    if built.status.success() {
        return Ok(());
    }
    let details: String =
        built.stderr.split_inclusive('\n').filter(|line| !line.contains("warning[")).take(12).collect();
    let cause = details.split_once("error[").or(details.split_once("panicked at ")).map_or("", |(_, rest)| rest);
    let cause = cause.split([']', '\n']).next().unwrap_or_default();
    Err(Finding { builds: vec![build], symptom: format!("the build ended with {} {cause}", built.status), details })
}

/// `message` is that of the first build to fail in this launch.
fn check_run(
    build: Build,
    launch: &Launch,
    outcome: Outcome,
    message: &mut Option<(Build, String)>,
) -> Result<(), Finding> {
    let mut builds = vec![build];
    let Outcome { status, stdout, stderr } = outcome;
    // An optimised build may list callers that tail calls have replaced in another, so the backtrace is left out.
    let is_call = |line: &&str| ["  in ", "  from ", "  ... "].iter().any(|start| line.starts_with(start));
    let stderr: String = stderr.split_inclusive('\n').filter(|line| !is_call(line)).collect();
    let Prediction { output, failure } = &launch.expected;
    let (symptom, details) = match failure {
        _ if status.code() != Some(if failure.is_some() { 70 } else { 0 }) => {
            ("a wrong status", format!("{status}; the predicted failure is {failure:?}"))
        }
        _ if stdout != *output => {
            let differing = output.lines().chain([""]).zip(stdout.lines().chain([""])).find(|(a, b)| a != b);
            let (expected, found) = differing.unwrap_or_default();
            ("wrong output", format!("expected {expected}\nfound    {found}"))
        }
        None if !stderr.contains(" 0 live, ") => ("a leak", String::new()),
        Some(mentions) if !mentions.iter().all(|it| stderr.contains(it)) => {
            ("a wrong failure", format!("expected {mentions:?}"))
        }
        Some(_)
            if let (first, expected) = message.get_or_insert_with(|| (build, stderr.clone()))
                && *expected != stderr =>
        {
            builds.insert(0, *first);
            ("another failure than in the first build", format!("expected {expected}"))
        }
        _ => return Ok(()),
    };
    let details = format!("with the arguments {}\n{details}\n{stderr}", launch.arguments.join(" "));
    Err(Finding { builds, symptom: symptom.to_owned(), details })
}
