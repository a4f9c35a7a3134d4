//! A checker, and the code that has been loaded from it.

use std::cell::{Ref, RefCell, RefMut};
use std::panic::{self, AssertUnwindSafe};

use rustc_hash::FxHashMap;
use stackc_runtime::abi::site;
use stackc_runtime::run::{self, Failure, Stop};

use super::cells::Cells;
use super::hashing::HashVersions;
use super::host::{HostWord, Texts};
use super::sharing;
use crate::check::{CheckedProgram, Checker, InstanceId};
use crate::codegen::{self, Callable, Jit};
use crate::diagnostics::Diagnostic;
use crate::passes::{self, Level};
use crate::source::Span;
use crate::{link, specialise};

#[derive(Clone, Copy, Debug)]
pub(crate) struct Options {
    pub(crate) level: Level,
    pub(crate) overflow_checks: bool,
}

pub(crate) struct JitSession {
    /// It is never borrowed while code runs, since that code may call `eval`.
    checker: RefCell<Checker>,
    options: Options,
    /// Whether later code may meet the `Shared` cells of code that has failed.
    pub(super) outlives_failures: bool,
    jit: Jit,
    /// The instances that later pieces reuse, each with the address of a closure that calls it.
    shared: RefCell<FxHashMap<InstanceId, usize>>,
    cells: RefCell<Cells>,
    hash_versions: RefCell<HashVersions>,
    pub(super) texts: RefCell<Texts>,
    pub(super) words: Vec<HostWord>,
    /// The arguments of the host word that is about to run, or the results of the last one, reversed.
    pub(super) slots: RefCell<Vec<u64>>,
}

/// A function that is ready to run.
#[derive(Clone, Copy)]
pub(crate) struct Code {
    callable: Callable,
    params: usize,
    results: usize,
}

/// Why code that passed the checker could not be loaded.
pub(crate) enum Error {
    /// It calls a C function that this process lacks.
    MissingExtern(Box<Diagnostic>),
    Codegen(codegen::Error),
}

/// What the instances are loaded for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Purpose {
    /// To run a whole program, as fast as it would be if it were built.
    Program,
    /// To run a piece, such as a REPL entry, that shares its larger functions with other pieces.
    Piece,
    /// To hand such a piece to Stack code as a lambda, as `eval` does.
    Closure,
}

impl JitSession {
    /// `checker` has no errors. Its warnings are dropped.
    pub(crate) fn new(mut checker: Checker, options: Options) -> Result<JitSession, codegen::Error> {
        checker.take_diagnostics();
        Ok(JitSession {
            checker: RefCell::new(checker),
            options,
            outlives_failures: false,
            jit: Jit::new(options.level)?,
            shared: RefCell::default(),
            cells: RefCell::default(),
            hash_versions: RefCell::default(),
            texts: RefCell::default(),
            words: Vec::new(),
            slots: RefCell::default(),
        })
    }

    /// `words` are in the order in which the checker was told of them.
    pub(crate) fn with_words(self, words: Vec<HostWord>) -> JitSession {
        JitSession { words, ..self }
    }

    pub(crate) fn checked(&self) -> Ref<'_, CheckedProgram> {
        Ref::map(self.checker.borrow(), Checker::program)
    }

    pub(super) fn checker_mut(&self) -> RefMut<'_, Checker> {
        self.checker.borrow_mut()
    }

    /// Compiles `entries` and all that they reach.
    pub(crate) fn compile(&self, entries: &[InstanceId]) -> Result<Vec<Code>, Error> {
        self.load(entries, Purpose::Program)
    }

    /// The address of an immortal closure that calls `instance`.
    pub(super) fn compile_closure(&self, instance: InstanceId) -> Result<usize, Error> {
        self.load(&[instance], Purpose::Closure)?;
        Ok(self.shared.borrow()[&instance])
    }

    pub(super) fn load(&self, entries: &[InstanceId], purpose: Purpose) -> Result<Vec<Code>, Error> {
        let (checked, mut shared) = (self.checked(), self.shared.borrow_mut());
        let Options { level, overflow_checks } = self.options;
        let (mut program, functions) =
            specialise::specialise_for_process(&checked, entries, specialise::Options { overflow_checks }, &shared);
        if self.outlives_failures {
            specialise::make_loans_recoverable(&mut program);
        }
        self.hash_versions.borrow_mut().fill_in(&checked, &mut program, &functions);
        self.cells.borrow_mut().fill_in(&checked, &mut program, &functions);
        let (mut closures, callables) = match purpose {
            Purpose::Closure => (entries.to_vec(), 0),
            Purpose::Program | Purpose::Piece => (Vec::new(), entries.len()),
        };
        if purpose != Purpose::Program {
            for (instance, function) in sharing::choose(&program, &functions) {
                closures.push(instance);
                program.entries.push(function);
            }
        }
        program.entries[callables..].iter().for_each(|&id| program.functions[id].is_shared = true);
        passes::run(&mut program, passes::Options::new(level, std::env::consts::ARCH), None);
        let loaded = self.jit.load(&program, callables).map_err(|error| {
            let is_missing = |name: &str| matches!(&error, codegen::Error::MissingExtern(symbol) if symbol == name);
            let declaration = checked.externs().filter(|name| is_missing(&name.name)).last();
            declaration.map_or(Error::Codegen(error), |name| Error::MissingExtern(link::missing_extern(name).into()))
        })?;
        shared.extend(closures.into_iter().zip(loaded.closures));
        let functions = program.entries.iter().map(|&id| program.function(id));
        let codes = loaded.callables.into_iter().zip(functions);
        Ok(codes
            .map(|(callable, it)| Code { callable, params: it.params().len(), results: it.results.len() })
            .collect())
    }

    /// Runs a program's top-level code, or a test.
    pub(crate) fn run(&self, code: &Code) -> Result<(), Stop> {
        assert_eq!(code.params, 0, "code with inputs is run by `call`");
        // SAFETY: the code takes nothing.
        unsafe { self.call(code, Vec::new()) }.map(drop)
    }

    /// Gives the scalars of the results, whose references the caller then owns.
    ///
    /// # Safety
    /// `slots` are the scalars of values of the types that `code` takes, and their references are the caller's to give.
    pub(crate) unsafe fn call(&self, code: &Code, mut slots: Vec<u64>) -> Result<Vec<u64>, Stop> {
        // The slots take the results too. A library function also has a hidden call site, which is left as 0: none.
        slots.resize(code.params.max(code.results), 0);
        self.slots.borrow_mut().clear();
        // SAFETY: the caller's promise, and there are slots enough. Compiled code does not unwind, and sessions are
        // used by one thread at a time.
        let outcome = unsafe { stackc_runtime::host::run_for(self, &mut || (code.callable)(slots.as_mut_ptr())) };
        if self.outlives_failures && outcome.is_err() {
            // SAFETY: the REPL runs one piece at a time, and that has ended.
            unsafe { stackc_runtime::heap::close_abandoned_loans() };
        }
        if let Err(Stop::Failed(Failure::Crashed(_))) = outcome {
            codegen::probe_heap();
        }
        outcome?;
        slots.truncate(code.results);
        Ok(slots)
    }

    /// The lines that a program prints when it has just ended in `failure`.
    pub(crate) fn report(&self, failure: &Failure) -> String {
        self.report_within(failure, None)
    }

    /// The same, but a failure that has no position is placed at the start of `code`.
    pub(crate) fn report_within(&self, failure: &Failure, code: Option<Span>) -> String {
        let otherwise = code.map_or(0, |span| {
            let (line, column) = self.checked().sources.file(span.file).position(span.start);
            site::pack(span.file.0, line, column)
        });
        let mut report = String::new();
        // Writing to a `String` cannot fail.
        _ = failure.report(otherwise, Some(self), &mut report);
        report
    }

    /// Calls `work` on a large new stack. The compiler recurses deeply, and the running program may have nearly used up
    /// the current stack. Gives an error if `work` panics, or overflows the new stack too.
    pub(crate) fn sheltered<T>(work: impl FnOnce() -> T) -> Result<T, String> {
        let (mut work, mut outcome) = (Some(work), None);
        let mut attempt = || outcome = work.take().map(|work| panic::catch_unwind(AssertUnwindSafe(work)));
        // SAFETY: panics are caught, any compiled code is called in a run of its own, and sessions are used by one
        // thread at a time.
        let ending = unsafe { run::run(&mut attempt) };
        match (outcome, ending) {
            (Some(Ok(value)), _) => Ok(value),
            (Some(Err(panic)), _) => {
                let text = panic.downcast_ref::<String>().map(String::as_str).or(panic.downcast_ref::<&str>().copied());
                Err(text.map_or_else(|| "panicked".to_owned(), |text| format!("panicked: {text}")))
            }
            (None, Err(Stop::Failed(failure))) => Err(format!("failed: {failure}")),
            (None, _) => Err("was stopped".to_owned()),
        }
    }
}
