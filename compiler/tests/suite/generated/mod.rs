//! Random programs, whose behaviour at `-O0`, optimised and on a foreign target must be what a model predicts.
//!
//! `SEEDS=1000..11000 cargo test --test suite -- generated` tries other programs. A failure prints a shrunk one.

mod code;
mod compare;
mod generator;
mod model;
mod program;
mod shrink;
mod types;

use std::ops::Range;
use std::{env, slice, thread};

use libtest_mimic::{Failed, Trial};

use crate::machines::Machine;
use compare::{Build, compare};

const USUAL_SEEDS: Range<u64> = 0..300;
/// How many programs share an executable, and so the library's code and a link.
const BATCH: u64 = 25;
/// The generator and the model both recurse deeply.
const STACK_BYTES: usize = 256 << 20;

pub(crate) fn trials() -> Vec<Trial> {
    let seeds = env::var("SEEDS").map_or(USUAL_SEEDS, |text| {
        let range = text.split_once("..").and_then(|(start, end)| Some(start.parse().ok()?..end.parse().ok()?));
        range.expect("SEEDS is written as `0..200`")
    });
    let trial = |start: u64| {
        let batch = start..seeds.end.min(start + BATCH);
        Trial::test(format!("generated::{batch:?}"), move || {
            let thread = thread::Builder::new().stack_size(STACK_BYTES).spawn(|| check(batch))?;
            thread.join().map_err(|_| "the generator panicked")?
        })
    };
    seeds.clone().step_by(BATCH as usize).map(trial).collect()
}

fn check(seeds: Range<u64>) -> Result<(), Failed> {
    let programs: Vec<_> = seeds.map(|seed| generator::generate(seed, seed / BATCH % 4 == 3)).collect();
    let [plain, optimised] = ["-O0", "-O2"].map(|level| Build { machine: Machine::host(), level });
    let foreign = Some(Build { machine: Machine::foreign(), ..optimised }).filter(|build| build.machine.can_run());
    let builds: Vec<_> = [plain, optimised].into_iter().chain(foreign).collect();

    let same_flags = programs.chunk_by(|a, b| a.checks_overflow == b.checks_overflow);
    let Err((build, finding)) = same_flags.into_iter().try_for_each(|batch| compare(batch, &builds)) else {
        return Ok(());
    };
    let builds = if finding.symptom.contains("-O0") { vec![plain, build] } else { vec![build] };
    let fault_of = |program: &_| compare(slice::from_ref(program), &builds).err().map(|(_, finding)| finding);
    let (programs, finding) = match programs.iter().find_map(|program| Some((program, fault_of(program)?))) {
        Some((program, first)) => {
            eprintln!("shrinking program {}: {first}", program.seed);
            let small =
                shrink::shrink(program.clone(), |it| fault_of(it).is_some_and(|it| it.symptom == first.symptom));
            let finding = fault_of(&small).unwrap_or(first);
            (vec![small], finding)
        }
        None => (programs, finding),
    };
    let flag = if programs[0].checks_overflow { " --overflow-checks" } else { "" };
    Err(format!("{} {}{flag}: {finding}\n{}", build.machine.target, build.level, program::source(&programs)).into())
}
