//! Random programs, whose behaviour at `-O0`, optimised and on a foreign target must be what a model predicts.
//!
//! `SEEDS=1000..11000 cargo test --test suite -- generated` tries other programs. A failure prints a shrunk one.

mod code;
mod compare;
mod generator;
mod model;
mod program;
mod settings;
mod shrink;
mod source;
mod types;

use std::ops::Range;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::{panic, slice, thread};

use libtest_mimic::{Failed, Trial};

use compare::{Build, Finding, compare};
use program::Program;
use settings::SETTINGS;

/// How many programs share an executable, and so the library's code and a link.
const BATCH: u64 = 25;
/// The generator and the model both recurse deeply.
const STACK_BYTES: usize = 256 << 20;

pub(crate) fn trials() -> Vec<Trial> {
    let trial = |start: u64| {
        let batch = start..SETTINGS.seeds.end.min(start + BATCH);
        let is_left_out = SETTINGS.builds_for(start).is_empty();
        let trial = Trial::test(format!("generated::{batch:?}"), move || {
            let thread = thread::Builder::new().stack_size(STACK_BYTES).spawn(|| check(batch))?;
            thread.join().map_err(|_| "the check panicked")?
        });
        trial.with_ignored_flag(is_left_out)
    };
    SETTINGS.seeds.clone().step_by(BATCH as usize).map(trial).collect()
}

fn check(seeds: Range<u64>) -> Result<(), Failed> {
    let builds = SETTINGS.builds_for(seeds.start);
    let (mut programs, mut reports) = (Vec::new(), Vec::new());
    for seed in seeds {
        match panic::catch_unwind(|| generator::generate(seed, seed / BATCH % 4 == 3)) {
            Ok(program) => programs.push(program),
            Err(_) => reports.push(format!("seeds {seed}..{}: the generator panicked", seed + 1)),
        }
    }
    for same_flags in programs.chunk_by(|a, b| a.checks_overflow == b.checks_overflow) {
        reports.extend(failures(same_flags, &builds));
    }
    if reports.is_empty() { Ok(()) } else { Err(reports.join("\n").into()) }
}

/// A report on each program that fails, found by halving. A fault that needs several programs is reported for them all.
fn failures(programs: &[Program], builds: &[Build]) -> Vec<String> {
    let Err(finding) = compare(programs, builds) else { return Vec::new() };
    if let [program] = programs {
        return vec![shrunk_report(program, finding)];
    }
    let halves = programs.chunks(programs.len().div_ceil(2));
    let reports: Vec<_> = halves.flat_map(|half| failures(half, builds)).collect();
    if reports.is_empty() { vec![report(programs, &finding)] } else { reports }
}

fn shrunk_report(program: &Program, first: Finding) -> String {
    static SHRUNK: AtomicUsize = AtomicUsize::new(0);
    if SHRUNK.fetch_add(1, Ordering::Relaxed) >= SETTINGS.most_shrunk {
        return report(slice::from_ref(program), &first);
    }
    let same_fault = |program: &Program| {
        compare(slice::from_ref(program), &first.builds).err().filter(|finding| finding.symptom == first.symptom)
    };
    let small = shrink::shrink(program.clone(), |candidate| same_fault(candidate).is_some());
    let finding = same_fault(&small).unwrap_or(first);
    let small = [small];
    report(&small, &finding) + &source::source(&small)
}

fn report(programs: &[Program], finding: &Finding) -> String {
    let seeds = programs[0].seed..programs[programs.len() - 1].seed + 1;
    let flag = if programs[0].checks_overflow { " with --overflow-checks" } else { "" };
    format!("seeds {seeds:?}{flag}: {finding}")
}
