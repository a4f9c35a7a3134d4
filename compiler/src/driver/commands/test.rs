//! `stackc test`.

use std::path::{Path, PathBuf};
use std::process::{Command, ExitCode};
use std::{env, io};

use clap::{Args, ValueHint};
use rustc_hash::FxHashSet;
use stackc_runtime::run::{self, Stop};

use crate::codegen;
use crate::driver::disk::{Disk, Root};
use crate::driver::failure::Failure;
use crate::driver::live_io::{self, c_code};
use crate::driver::options::{CheckOptions, CodeOptions, LinkOptions};
use crate::driver::report::Reporter;
use crate::driver::watch::{self, Running};
use crate::driver::{launch, terminal, walk};
use crate::live::JitSession;
use crate::source::{SourceMap, Span};
use crate::syntax::ast::Ident;
use crate::syntax::lexer::{Lexer, Token};
use crate::syntax::{self, Files};

/// Run the `test` blocks of programs and of their imports
#[derive(Args)]
pub(crate) struct Test {
    /// Files, or folders in which to look for files with tests [default: this folder]
    #[arg(value_name = "PATH", value_hint = ValueHint::AnyPath)]
    paths: Vec<PathBuf>,
    /// Run only the tests whose names contain TEXT
    #[arg(long, value_name = "TEXT", default_value = "", hide_default_value = true, allow_hyphen_values = true)]
    filter: String,
    /// Test again whenever one of the files or their imports changes
    #[arg(long)]
    watch: bool,
    #[command(flatten)]
    check: CheckOptions,
    #[command(flatten)]
    code: CodeOptions,
    #[command(flatten, next_help_heading = "Linking")]
    link: LinkOptions,
}

#[derive(Default)]
struct Tally {
    passed: usize,
    failed: usize,
    filtered_out: usize,
    /// The file and offset of each test that has been met, since several programs may import it.
    seen: FxHashSet<(PathBuf, u32)>,
}

impl Tally {
    fn summary(&self, also_failed: usize) -> String {
        let (passed, failed, filtered_out) = (self.passed, self.failed + also_failed, self.filtered_out);
        let gap = if passed + failed > 0 { "\n" } else { "" };
        let filtered =
            if filtered_out > 0 { format!("{filtered_out} left out by the filter\n") } else { String::new() };
        format!("{gap}{filtered}{passed} passed, {failed} failed\n")
    }

    /// Makes `subject` the last failure, should C code end the process from now on.
    fn blame_an_ending_on(&self, subject: &str, reporter: Reporter) {
        let text = format!("{subject}\n        error: C code ended the process, so no more tests can run");
        codegen::set_last_report(Some(format!("\n{}{}", result_line(false, &text, reporter), self.summary(1))));
    }
}

/// However the tests end, even by a panic, stackc's own exit is not to be blamed on C.
impl Drop for Tally {
    fn drop(&mut self) {
        codegen::set_last_report(None);
        codegen::limit_time_to_exit();
    }
}

impl Test {
    pub(super) fn run(self, reporter: Reporter) -> Result<ExitCode, Failure> {
        if self.watch {
            self.paths.iter().try_for_each(|path| Root::named(path).expect_file("--watch"))?;
            return watch::repeat(reporter, |disk| self.start_round(disk).map(Some));
        }
        let disk = Disk::default();
        let files = self.files(&disk)?;
        let mut tally = Tally::default();
        run::survive_crashes();
        for file in files {
            // Constructors run when C code is loaded, and its threads outlast the test that started them.
            tally.blame_an_ending_on(&file.display().to_string(), reporter);
            if let Err(failure) = self.test_file(&disk, &file, &mut tally, reporter) {
                reporter.failure(&failure);
                tally.failed += 1;
                show(false, &format!("{}: its tests could not be run", file.display()), reporter)?;
            }
        }
        terminal::print(tally.summary(0))?;
        Ok(if tally.failed == 0 { ExitCode::SUCCESS } else { ExitCode::FAILURE })
    }

    /// The tests run in another process, so that a change to a file can stop a test that is stuck in a loop.
    fn start_round(&self, disk: &Disk) -> Result<Running, Failure> {
        for file in self.files(disk)? {
            // This is only to learn what to watch. The other process reports any fault.
            if let Ok(bytes) = disk.read(&file) {
                syntax::load_bytes(disk, &file, &bytes, &mut SourceMap::default(), &mut Vec::new());
            }
        }
        let mut arguments: Vec<_> = env::args_os().skip(1).collect();
        let is_flag = |&index: &usize| arguments[index] == "--watch" && arguments[index - 1] != "--filter";
        if let Some(index) = (1..arguments.len()).find(is_flag) {
            arguments.remove(index);
        }
        let mut command = Command::new(env::current_exe().map_err(launch::cannot_start)?);
        command.args(arguments);
        Running::start(command, None)
    }

    fn files(&self, disk: &Disk) -> Result<Vec<PathBuf>, Failure> {
        let mut files = Vec::new();
        if self.paths.is_empty() {
            files = search(disk, None)?;
        }
        for path in &self.paths {
            if path.is_dir() {
                files.extend(search(disk, Some(path))?);
            } else {
                files.push(path.clone());
            }
        }
        Ok(files)
    }

    fn test_file(&self, disk: &Disk, file: &Path, tally: &mut Tally, reporter: Reporter) -> Result<(), Failure> {
        let mut checker = reporter.checked(disk, &Root::named(file), self.check)?.checker;
        let mut tests = checker.tests();
        let place = |span: Span| (disk.identity(checker.program().sources.file(span.file).name.as_ref()), span.start);
        tests.retain(|(name, _)| tally.seen.insert(place(name.span)));
        tally.filtered_out += tests.extract_if(.., |(name, _)| !name.name.contains(&self.filter)).count();
        let (names, instances): (Vec<_>, Vec<_>) = tests.into_iter().unzip();
        c_code::link_and_load(&self.link, Some(checker.program()))?;
        let session = live_io::start(checker, self.code)?;
        let codes = session.compile(&instances).map_err(|error| live_io::not_loaded(error, &session, reporter))?;
        for (name, code) in names.iter().zip(&codes) {
            let file = session.checked().sources.file(name.span.file).name.clone();
            let subject = format!("{file}: {}", name.name);
            tally.blame_an_ending_on(&subject, reporter);
            let outcome = session.run(code);
            terminal::print(stackc_runtime::host::take_line_end())?;
            *if outcome.is_ok() { &mut tally.passed } else { &mut tally.failed } += 1;
            let reason = outcome.as_ref().err().map(|stop| explain(stop, name, &session)).unwrap_or_default();
            show(outcome.is_ok(), &format!("{subject}{reason}"), reporter)?;
        }
        Ok(())
    }
}

/// The Stack files beneath `folder`, or the working folder, that have the word `test`, in order.
fn search(disk: &Disk, folder: Option<&Path>) -> Result<Vec<PathBuf>, Failure> {
    let (mut files, failures) = walk::sources_in(folder.unwrap_or(Path::new(".")));
    if folder.is_none() {
        files = files.iter().map(|file| file.strip_prefix(".").unwrap_or(file).to_owned()).collect();
    }
    files.retain(|file| may_have_tests(disk, file));
    failures.into_iter().next().map_or(Ok(files), Err)
}

/// A file that cannot be read counts as having tests, so that the error is reported.
fn may_have_tests(disk: &Disk, path: &Path) -> bool {
    let Some((text, _)) = disk.read(path).ok().and_then(|bytes| crate::source::decode(&bytes).ok()) else {
        return true;
    };
    let mut tokens = Lexer::new(&text, Default::default());
    // After an unclosed quote, `test` would be read as part of a string.
    tokens.any(|(token, _)| matches!(token, Token::Path(word) if !word.is_identifier && word.name.name == "test"))
        || text.contains("\" test")
}

/// Why a test failed, on lines of its own.
fn explain(stop: &Stop, name: &Ident, session: &JitSession) -> String {
    let start = || format!("  at {}", session.checked().sources.describe(name.span));
    let report = match stop {
        Stop::Failed(failure) => session.report_within(failure, Some(name.span)),
        Stop::Exited(status) => format!("error: the test exited with status {status}\n{}", start()),
    };
    report.lines().map(|line| format!("\n        {line}")).collect()
}

fn show(has_passed: bool, text: &str, reporter: Reporter) -> Result<(), Failure> {
    terminal::print(result_line(has_passed, text, reporter))
}

fn result_line(has_passed: bool, text: &str, reporter: Reporter) -> String {
    match (has_passed, reporter.colours(&io::stdout())) {
        (true, false) => format!("ok      {text}\n"),
        (true, true) => format!("\x1b[32mok\x1b[0m      {text}\n"),
        (false, false) => format!("FAILED  {text}\n"),
        (false, true) => format!("\x1b[1;91mFAILED\x1b[0m  {text}\n"),
    }
}
