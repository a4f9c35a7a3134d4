//! The options of `stackc build` that show and check the work of each pass.

use std::fmt::Write;
use std::time::Duration;

use clap::Args;
use indexmap::IndexMap;

use super::executable::Builder;
use super::failure::Failure;
use super::pipeline::Checked;
use crate::ir::{Pass, Program};
use crate::passes::{self, Level};

#[derive(Args)]
#[command(next_help_heading = "Working on stackc (the output may change)")]
pub(crate) struct PassTools {
    /// Print the IR after each run of PASS; `help` lists the passes
    #[arg(long, value_name = "PASS")]
    dump_after: Option<String>,
    /// Print how long each pass took, on standard error
    #[arg(long)]
    time_passes: bool,
    /// Verify the IR after each pass, as a debug build of stackc always does
    #[arg(long)]
    verify_ir: bool,
}

/// A program in IR, and the text that was asked for on the way there.
pub(crate) struct Lowered {
    pub(crate) program: Program,
    pub(crate) dumps: String,
    pub(crate) times: String,
}

fn every_pass() -> Vec<&'static Pass> {
    passes::scheduled(passes::Options { level: Level::Speed, has_vectors: true, verifies: false })
}

fn no_such_pass(name: &str) -> Failure {
    let distances = every_pass().into_iter().map(|pass| (strsim::damerau_levenshtein(pass.name, name), pass.name));
    let mut failure = Failure::usage(format!("there is no pass `{name}`"));
    if let Some((_, nearest)) = distances.filter(|&(distance, _)| distance <= name.len() / 3).min() {
        failure = failure.help(format!("did you mean `{nearest}`?"));
    }
    failure.help("`--dump-after help` lists the passes")
}

impl PassTools {
    /// Why a command line has no program, which clap allows only with `--dump-after`.
    pub(crate) fn missing_program(&self) -> Failure {
        match &self.dump_after {
            Some(name) if every_pass().iter().all(|pass| pass.name != name) => {
                Failure::usage(format!("no program is named: `{name}` was taken as the pass for `--dump-after`"))
                    .help("name a pass and then the file, as in `--dump-after inline main.stk`")
            }
            _ => Failure::usage("no program is named").help("add its file, as in `main.stk`"),
        }
    }

    /// The list of passes, if that is all that was asked for.
    pub(crate) fn help(&self) -> Option<String> {
        self.dump_after.as_ref().filter(|name| *name == "help")?;
        let width = every_pass().iter().map(|pass| pass.name.len()).max().unwrap_or(0);
        Some(every_pass().iter().map(|pass| format!("{:width$}  {}\n", pass.name, pass.summary)).collect())
    }

    /// Refuses to dump after a pass that this build does not run.
    pub(crate) fn check(&self, builder: &Builder) -> Result<(), Failure> {
        let Some(name) = &self.dump_after else { return Ok(()) };
        let is_in = |passes: Vec<&Pass>| passes.iter().any(|pass| pass.name == name);
        let options = builder.pass_options();
        if is_in(passes::scheduled(options)) {
            Ok(())
        } else if !is_in(every_pass()) {
            Err(no_such_pass(name))
        } else if options.level == Level::None {
            Err(Failure::usage(format!("the pass `{name}` does not run at `-O0`")).help("leave out `-O0`"))
        } else {
            Err(Failure::usage(format!("the pass `{name}` does not run for {}", builder.target)))
        }
    }

    pub(crate) fn lower(&self, builder: &Builder, checked: &Checked) -> Lowered {
        let mut options = builder.pass_options();
        options.verifies |= self.verify_ir;
        let (mut dumps, mut tallies) = (String::new(), Tallies::default());
        let mut observer = |pass: &'static Pass, program: &Program, time| {
            let (runs, total) = tallies.entry(pass.name).or_default();
            (*runs, *total) = (*runs + 1, *total + time);
            if self.dump_after.as_deref() == Some(pass.name) {
                _ = writeln!(dumps, "// after {}, run {runs}\n{program}", pass.name);
            }
        };
        let is_observed = self.dump_after.is_some() || self.time_passes;
        let program = builder.lower_with(checked, options, is_observed.then_some(&mut observer));
        Lowered { program, dumps, times: if self.time_passes { table(&tallies) } else { String::new() } }
    }
}

/// For each pass, how often it ran and for how long in all.
type Tallies = IndexMap<&'static str, (u32, Duration)>;

fn table(tallies: &Tallies) -> String {
    let total = tallies.values().fold((0, Duration::ZERO), |sum, tally| (sum.0 + tally.0, sum.1 + tally.1));
    let rows = tallies.iter().chain([(&"total", &total)]);
    let row = |(name, (runs, time)): (&&str, &(u32, Duration))| {
        format!("{name:20} {runs:4} {:10.3}\n", time.as_secs_f64() * 1e3)
    };
    format!("{:20} {:>4} {:>10}\n{}", "pass", "runs", "ms", rows.map(row).collect::<String>())
}
