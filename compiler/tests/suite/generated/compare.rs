//! Builds programs into one executable, runs them, and compares what they do with what the model predicts.

use std::fmt::{self, Display, Formatter};

use super::model::{Prediction, predict};
use super::program::{Program, source};
use crate::machines::Machine;
use crate::support::{Outcome, Sandbox, run};

/// A program was grown with the first of these. The others take it down paths that nothing chose, often to a failure.
const TWISTS: [i64; 3] = [0, 1, -1];

#[derive(Clone, Copy)]
pub(super) struct Build {
    pub(super) machine: &'static Machine,
    pub(super) level: &'static str,
}

/// A way in which the compiler and the model disagree.
pub(super) struct Finding {
    /// What a smaller program must show, to count as having the same fault.
    pub(super) symptom: String,
    details: String,
}

impl Display for Finding {
    fn fmt(&self, f: &mut Formatter) -> fmt::Result {
        write!(f, "{}\n{}", self.symptom, self.details)
    }
}

/// One start of the executable.
struct Launch {
    arguments: Vec<String>,
    expected: Prediction,
}

/// Checks each build against the model. Their error messages, with the positions, must also be the same.
pub(super) fn compare(programs: &[Program], builds: &[Build]) -> Result<(), (Build, Finding)> {
    let sandbox = Sandbox::with_main(&source(programs));
    let launches = plan(programs);
    let mut messages = vec![None; launches.len()];
    for &build in builds {
        let flags = [build.level, "--error-format=short", "--overflow-checks"];
        let built = build.machine.build(&sandbox, &flags[..2 + usize::from(programs[0].checks_overflow)]);
        check_build(built).map_err(|finding| (build, finding))?;
        for (launch, message) in launches.iter().zip(&mut messages) {
            let outcome =
                run(build.machine.command(&sandbox).args(&launch.arguments).env("STACK_CHECK_MEMORY", "1"), "");
            check_run(launch, outcome, message).map_err(|finding| (build, finding))?;
        }
    }
    Ok(())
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

fn check_build(built: Outcome) -> Result<(), Finding> {
    if built.status.success() {
        return Ok(());
    }
    let details: String =
        built.stderr.split_inclusive('\n').filter(|line| !line.contains("warning[")).take(12).collect();
    let cause = details.split_once("error[").or(details.split_once("panicked at ")).map_or("", |(_, rest)| rest);
    let cause = cause.split([']', '\n']).next().unwrap_or_default();
    Err(Finding { symptom: format!("the build ended with {} {cause}", built.status), details })
}

fn check_run(launch: &Launch, outcome: Outcome, message: &mut Option<String>) -> Result<(), Finding> {
    let Outcome { status, stdout, stderr } = outcome;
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
        None if !stderr.ends_with(" 0 live\n") => ("a leak", String::new()),
        Some(mentions) if !mentions.iter().all(|it| stderr.contains(it)) => {
            ("a wrong failure", format!("expected {mentions:?}"))
        }
        Some(_) if *message.get_or_insert_with(|| stderr.clone()) != stderr => {
            ("another failure than at -O0", format!("expected {message:?}"))
        }
        _ => return Ok(()),
    };
    let details = format!("with the arguments {}\n{details}\n{stderr}", launch.arguments.join(" "));
    Err(Finding { symptom: symptom.to_owned(), details })
}
