//! `stackc fix`.

use std::path::{Path, PathBuf};
use std::process::ExitCode;

use clap::Args;

use crate::check::{self, CheckedProgram};
use crate::diagnostics::{Diagnostic, Repair, in_order, tidy};
use crate::driver::disk::Root;
use crate::driver::drafts::Drafts;
use crate::driver::failure::Failure;
use crate::driver::options::CheckOptions;
use crate::driver::pipeline::{self, Checked};
use crate::driver::report::Reporter;
use crate::driver::{terminal, walk};
use crate::repair;
use crate::syntax::Files;

/// Each round mends something, but may uncover more.
const MOST_ROUNDS: usize = 100;

/// Apply the fixes that have no rival, and show what changed
#[derive(Args)]
pub(crate) struct Fix {
    /// Programs, folders to search for `.stk` files, or `-` to go from standard input to standard output
    #[arg(required = true)]
    paths: Vec<PathBuf>,
    /// Show what would change, and write nothing
    #[arg(long)]
    dry_run: bool,
    #[command(flatten)]
    check: CheckOptions,
}

impl Fix {
    pub(super) fn run(self, reporter: Reporter) -> Result<ExitCode, Failure> {
        // In a dry run, the drafts stand for what earlier programs would have written.
        let unwritten = Drafts::default();
        let fix = |file: &Path| match self.dry_run {
            true => self.fix(file, &unwritten, reporter),
            false => self.fix(file, &Drafts::default(), reporter),
        };
        Ok(walk::for_each_source(&self.paths, reporter, fix))
    }

    fn fix(&self, path: &Path, drafts: &Drafts, reporter: Reporter) -> Result<(), Failure> {
        let root = Root::named(path);
        let path = drafts.open(&root)?;
        let text = || drafts.read(path).expect("an open file has a draft");
        let options = check::Options { draft: self.check.draft, ..Default::default() };
        let (checked, changes) = mend(drafts, || pipeline::check(drafts, path, &text(), options));
        if !self.dry_run {
            drafts.save()?;
        }
        if matches!(root, Root::StandardInput) && !self.dry_run {
            terminal::eprint(changes);
            terminal::print(text())?;
        } else {
            terminal::print(changes)?;
        }
        reporter.judge(checked.program(), self.check)
    }
}

/// Gives the program that is left, and an account of the changes.
fn mend(drafts: &Drafts, check: impl Fn() -> Checked) -> (Checked, String) {
    let (mut checked, mut changes) = (check(), String::new());
    for _ in 0..MOST_ROUNDS {
        let program = checked.program();
        let repairs = certain_repairs(program);
        // Each repair was checked alone. If they do not work together, the first still does.
        let mut batches = vec![&repairs[..], &repairs[..repairs.len().min(1)]];
        batches.dedup_by_key(|batch| batch.len());
        let attempt = |batch: &[&Repair]| {
            let edits = batch.iter().flat_map(|repair| &repair.edits);
            let if_better = || Some(check()).filter(|mended| faults(mended.program()) < faults(program));
            let mended = drafts.attempt(&program.sources, edits, if_better)?;
            Some((mended, batch.iter().map(|repair| describe(program, repair)).collect::<String>()))
        };
        let Some((mended, account)) = batches.into_iter().filter(|batch| !batch.is_empty()).find_map(attempt) else {
            break;
        };
        checked = mended;
        changes += &account;
    }
    (checked, changes)
}

/// The numbers of errors and of warnings.
fn faults(program: &CheckedProgram) -> (usize, usize) {
    let all = in_order(&program.diagnostics);
    let errors = all.iter().filter(|diagnostic| diagnostic.is_error()).count();
    (errors, all.len() - errors)
}

/// The repairs that have no rival and touch no earlier one. Warnings wait until there are no errors.
fn certain_repairs(program: &CheckedProgram) -> Vec<&Repair> {
    let has_errors = program.has_errors();
    let is_due = |diagnostic: &&Diagnostic| diagnostic.is_certain && diagnostic.is_error() == has_errors;
    let mut chosen: Vec<&Repair> = Vec::new();
    for repair in in_order(&program.diagnostics).into_iter().filter(is_due).filter_map(|each| each.repairs.first()) {
        if chosen.iter().all(|earlier| repair::are_apart(&earlier.edits, &repair.edits)) {
            chosen.push(repair);
        }
    }
    chosen
}

/// The place and title of a repair, and its lines before and after.
fn describe(program: &CheckedProgram, repair: &Repair) -> String {
    let mut account = format!("{}: {}\n", program.sources.describe(repair.edits[0].span), repair.title);
    for lines in repair::mended_lines(&program.sources, &repair.edits) {
        account.extend(lines.before.lines().map(|line| format!("- {line}\n")));
        account.extend(lines.after.lines().map(|line| format!("+ {line}\n")));
    }
    tidy(&account) + "\n"
}
