//! Runs each pass alone on the files in `tests/ir/PASS`. `tests/README.md` says how one is written.

use std::path::{Path, PathBuf};
use std::{env, fs};

use super::{Level, Options, scheduled};
use crate::ir::analysis::Context;
use crate::ir::text::{Names, parse};
use crate::ir::{self, Pass, Program, Run};

const DIVIDER: &str = "\n=== expected\n";
const UNCHANGED: &str = "unchanged";
/// For a pass that only knows that it may have changed something.
const UNCHANGED_BUT_REPORTED: &str = "unchanged, though the pass reports a change";

#[test]
fn each_pass_does_what_its_snapshots_expect() {
    let is_blessing = env::var_os("BLESS").is_some_and(|value| value == "1");
    let mut failures = Vec::new();
    for pass in all_passes() {
        for path in entries_of(&folder().join(pass.name)) {
            let outcome = Snapshot::read(&path).and_then(|snapshot| snapshot.check(pass, is_blessing));
            failures.extend(outcome.err().map(|fault| format!("{}: {fault}", path.display())));
        }
    }
    assert!(failures.is_empty(), "{}", failures.join("\n\n"));
}

#[test]
fn each_pass_has_a_snapshot_where_it_fires_and_one_where_it_must_not() {
    for Pass { name, .. } in all_passes() {
        let paths = entries_of(&folder().join(name));
        let fires: Vec<_> = paths.iter().flat_map(|path| Snapshot::read(path)).map(|it| it.fires()).collect();
        assert!(fires.contains(&true), "tests/ir/{name} needs a snapshot in which the pass fires");
        assert!(fires.contains(&false), "tests/ir/{name} needs a snapshot that the pass leaves unchanged");
    }
}

#[test]
fn each_folder_is_named_after_a_pass() {
    for path in entries_of(&folder()) {
        assert!(all_passes().iter().any(|pass| path.ends_with(pass.name)), "{} names no pass", path.display());
    }
}

fn all_passes() -> Vec<&'static Pass> {
    scheduled(Options { level: Level::Speed, has_vectors: true, verifies: true })
}

fn folder() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../tests/ir")
}

/// A folder that is missing has none.
fn entries_of(folder: &Path) -> Vec<PathBuf> {
    let mut paths: Vec<_> = fs::read_dir(folder).into_iter().flatten().map(|entry| entry.unwrap().path()).collect();
    paths.sort();
    paths
}

struct Snapshot {
    path: PathBuf,
    input: String,
    expected: String,
}

impl Snapshot {
    fn read(path: &Path) -> Result<Snapshot, String> {
        let text = fs::read_to_string(path).map_err(|error| error.to_string())?.replace("\r\n", "\n");
        let (input, expected) = text.split_once(DIVIDER).ok_or_else(|| format!("it has no `{}`", DIVIDER.trim()))?;
        if !input.starts_with("// ") {
            return Err("it must open with a comment that says what it shows".into());
        }
        Ok(Snapshot { path: path.into(), input: input.into(), expected: expected.trim().into() })
    }

    fn fires(&self) -> bool {
        !self.expected.starts_with(UNCHANGED)
    }

    fn check(&self, pass: &Pass, is_blessing: bool) -> Result<(), String> {
        let (fired, actual) = outcome(pass, &self.input)?;
        if actual == self.expected {
            return Ok(());
        }
        // Whether the pass fires is the point of a snapshot, so only its author may change that.
        if is_blessing && fired == self.fires() {
            let text = format!("{}{DIVIDER}\n{actual}\n", self.input);
            return fs::write(&self.path, text).map_err(|error| error.to_string());
        }
        Err(match (self.fires(), fired) {
            (true, false) => "the pass does not fire".into(),
            (false, true) => format!("the pass must not fire, but gives\n{actual}"),
            _ => format!("expected\n{}\nbut the pass gives this, which `BLESS=1` accepts\n{actual}", self.expected),
        })
    }
}

/// Whether the pass changes the input, and the text that a snapshot should then expect.
fn outcome(pass: &Pass, input: &str) -> Result<(bool, String), String> {
    let (mut program, names) = parse(&expand_repeats(input))?;
    verify_and_sort(&mut program, &names).map_err(|fault| format!("the input is malformed: {fault}"))?;
    // Without their names, values that a pass only renumbers come out the same.
    let before = Names::default().show(&program);
    let reports_change = run_alone(pass, &mut program);
    verify_and_sort(&mut program, &names).map_err(|fault| format!("the output is malformed: {fault}"))?;

    let output = collapse_repeats(names.show(&program).trim());
    match (Names::default().show(&program) != before, reports_change) {
        (true, true) => Ok((true, output)),
        (true, false) => Err(format!("the pass reports no change, but gives\n{output}")),
        (false, true) => Ok((false, UNCHANGED_BUT_REPORTED.into())),
        (false, false) => Ok((false, UNCHANGED.into())),
    }
}

fn run_alone(pass: &Pass, program: &mut Program) -> bool {
    match pass.run {
        Run::OnProgram(run) => run(program),
        Run::OnFunction(run) => {
            let context = Context::new(program);
            program.function_ids().filter(|&id| run(&mut program.functions[id], &context)).count() > 0
        }
    }
}

/// Sorting drops the blocks that a pass has cut off, and lists the others in the order in which they run.
fn verify_and_sort(program: &mut Program, names: &Names) -> Result<(), String> {
    for id in program.function_ids() {
        let function = program.function(id);
        ir::verify(program, function)
            .map_err(|fault| names.apply(function, &format!("{fault}\n{}", program.show_function(id))))?;
        program.functions[id].sort_blocks();
    }
    Ok(())
}

/// A line that ends in `// 300 times` stands for that many, so that a very large function fits on a page.
fn expand_repeats(text: &str) -> String {
    let split = |line| {
        let (code, count) = str::strip_suffix(line, " times")?.rsplit_once(" // ")?;
        Some((code, count.parse().ok()?))
    };
    let repeats = text.lines().map(|line| split(line).unwrap_or((line, 1)));
    repeats.map(|(line, count)| format!("{line}\n").repeat(count)).collect()
}

fn collapse_repeats(text: &str) -> String {
    let lines: Vec<_> = text.lines().collect();
    let collapse = |run: &[&str]| match run.len() {
        1 => run[0].to_owned(),
        count => format!("{} // {count} times", run[0]),
    };
    lines.chunk_by(|a, b| a == b).map(collapse).collect::<Vec<_>>().join("\n")
}
