//! `stackc fix`.

use std::cell::RefCell;
use std::io;
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use clap::Args;
use indexmap::IndexMap;

use crate::check::{self, CheckedProgram};
use crate::diagnostics::{Diagnostic, Repair, in_order, tidy};
use crate::driver::disk::{Disk, Root};
use crate::driver::failure::Failure;
use crate::driver::options::CheckOptions;
use crate::driver::output::{self, Mode};
use crate::driver::pipeline::{self, Checked};
use crate::driver::report::Reporter;
use crate::driver::{terminal, walk};
use crate::repair;
use crate::source::FileId;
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

/// The files of a program as they have been mended so far.
#[derive(Default)]
struct Drafts {
    disk: Disk,
    /// Each file as it was first read, and as it is now.
    files: RefCell<IndexMap<PathBuf, [Vec<u8>; 2]>>,
}

impl Fix {
    /// One faulty program does not keep the others from being mended.
    pub(super) fn run(self, reporter: Reporter) -> Result<ExitCode, Failure> {
        let mut status = ExitCode::SUCCESS;
        for path in &self.paths {
            let (files, failures) =
                if path.is_dir() { walk::sources_in(path) } else { (vec![path.clone()], Vec::new()) };
            for failure in files.iter().filter_map(|file| self.fix(file, reporter).err()).chain(failures) {
                status = reporter.failure(&failure);
            }
        }
        Ok(status)
    }

    fn fix(&self, path: &Path, reporter: Reporter) -> Result<(), Failure> {
        let (root, drafts) = (Root::named(path), Drafts::default());
        let (path, contents) = drafts.disk.read_root(&root)?;
        drafts.files.borrow_mut().insert(path.to_owned(), [contents.clone(), contents]);
        let (checked, changes) = self.mend(&drafts, path);

        let files = drafts.files.into_inner();
        let is_piped = matches!(root, Root::StandardInput);
        if !self.dry_run {
            if let Some(changed) = drafts.disk.changed_path().filter(|_| !changes.is_empty()) {
                return Err(Failure::new(format!("`{}` changed while it was being fixed", changed.display())));
            }
            for (path, [_, now]) in files.iter().skip(is_piped.into()).filter(|(_, [was, now])| was != now) {
                output::write(path, now, Mode::Data)?;
            }
        }
        if is_piped && !self.dry_run {
            terminal::eprint(changes);
            terminal::print(&files[0][1])?;
        } else {
            terminal::print(changes)?;
        }
        reporter.judge(checked.program(), self.check)
    }

    /// Gives the program that is left, and an account of the changes.
    fn mend(&self, drafts: &Drafts, path: &Path) -> (Checked, String) {
        let options = check::Options { draft: self.check.draft, ..Default::default() };
        let check = || {
            let contents = drafts.files.borrow()[0][1].clone();
            pipeline::check(drafts, path, &contents, options)
        };
        let (mut checked, mut changes) = (check(), String::new());
        for _ in 0..MOST_ROUNDS {
            let program = checked.program();
            let repairs = certain_repairs(program);
            // Each repair was checked alone. If they do not work together, the first still does.
            let mut batches = vec![&repairs[..], &repairs[..repairs.len().min(1)]];
            batches.dedup_by_key(|batch| batch.len());
            let attempt = |batch: &[&Repair]| {
                let before = drafts.files.borrow().clone();
                let mended = drafts.apply(program, batch).map(|()| check());
                let mended = mended.filter(|mended| faults(mended.program()) < faults(program));
                if mended.is_none() {
                    *drafts.files.borrow_mut() = before;
                }
                Some((mended?, batch.iter().map(|repair| describe(program, repair)).collect::<String>()))
            };
            let Some((mended, account)) = batches.into_iter().filter(|batch| !batch.is_empty()).find_map(attempt)
            else {
                break;
            };
            checked = mended;
            changes += &account;
        }
        (checked, changes)
    }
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

impl Drafts {
    fn apply(&self, program: &CheckedProgram, repairs: &[&Repair]) -> Option<()> {
        let mut by_file: IndexMap<FileId, Vec<_>> = IndexMap::new();
        for edit in repairs.iter().flat_map(|repair| &repair.edits) {
            by_file.entry(edit.span.file).or_default().push(edit.clone());
        }
        let mut files = self.files.borrow_mut();
        for (file, edits) in by_file {
            let name = &program.sources.file(file).name;
            let (_, [_, now]) = files.iter_mut().find(|(path, _)| path.to_string_lossy() == *name)?;
            *now = repair::edit_saved(now, edits)?;
        }
        Some(())
    }
}

impl Files for Drafts {
    fn read(&self, path: &Path) -> io::Result<Vec<u8>> {
        if let Some([_, now]) = self.files.borrow().get(path) {
            return Ok(now.clone());
        }
        let contents = self.disk.read(path)?;
        self.files.borrow_mut().insert(path.to_owned(), [contents.clone(), contents.clone()]);
        Ok(contents)
    }

    fn identity(&self, path: &Path) -> PathBuf {
        self.disk.identity(path)
    }

    fn link_target(&self, path: &Path) -> Option<PathBuf> {
        self.disk.link_target(path)
    }
}
