//! The public interface for Rust programs. The crate's own documentation introduces it.

mod error;
mod lock;
mod values;

use std::any::TypeId;
use std::cell::RefCell;
use std::fmt;
use std::path::Path;
use std::rc::Rc;

use indexmap::IndexMap;
use rustc_hash::FxHashMap;
use stackc_runtime::backtrace;
use stackc_runtime::run::Stop;

pub use error::{Diagnostic, Error, Position};
use values::Shape;
pub use values::{Value, Values};

use crate::check::types::Ty;
use crate::check::{self, CheckedProgram, Checker, ModuleId};
use crate::live::{self, Code, HostWord, JitSession};
use crate::passes::Level;
use crate::source::FileId;
use crate::syntax::NoFiles;
use crate::syntax::lexer::{Lexer, Token};

/// What messages call the text that [`Program::call`] makes of a name.
const CALL: &str = "<call>";

/// Compiles Stack source, which may use Rust functions as words.
#[derive(Clone, Default)]
pub struct Compiler {
    words: IndexMap<String, Word>,
}

#[derive(Clone)]
struct Word {
    code: HostWord,
    effect: Effect,
}

#[derive(Clone)]
struct Effect {
    inputs: Vec<Shape>,
    outputs: Vec<Shape>,
}

/// Compiled Stack source, whose functions are ready to be called.
///
/// A program stays on the thread that compiled it. Other threads may have their own, but they take turns to run.
/// Machine code is never freed, so compile once and call often.
pub struct Program {
    session: JitSession,
    root: ModuleId,
    main: Code,
    warnings: Vec<Diagnostic>,
    /// For each name, its code for each pair of argument and result types.
    functions: RefCell<FxHashMap<TypeId, FxHashMap<String, Code>>>,
    backtrace: RefCell<String>,
}

impl Compiler {
    /// A compiler that knows the standard library.
    pub fn new() -> Compiler {
        Compiler::default()
    }

    /// Makes `function` the word `name`. Its parameter is the word's inputs, and its result the outputs.
    ///
    /// The word shadows one of the library or an earlier one of the same name, and a program may shadow it in turn.
    /// If it panics, the call that led to it ends with [`Error::Run`].
    ///
    /// ```
    /// let program = stackc::Compiler::new()
    ///     .word("repeat", |(text, count): (String, u32)| text.repeat(count as usize))
    ///     .compile("echo.stk", "(String -- String) { 3 repeat } ::echo fn")?;
    /// assert_eq!(program.call::<_, String>("echo", "ho".to_owned())?, "hohoho");
    /// # Ok::<(), stackc::Error>(())
    /// ```
    #[must_use]
    pub fn word<I: Values, O: Values>(self, name: &str, function: impl Fn(I) -> O + 'static) -> Compiler {
        self.fallible_word(name, move |inputs| Ok::<O, std::convert::Infallible>(function(inputs)))
    }

    /// As [`word`](Compiler::word), for a function whose `Err` becomes a run-time error at the word's use.
    ///
    /// ```
    /// let program = stackc::Compiler::new()
    ///     .fallible_word("from_hex", |text: String| i64::from_str_radix(&text, 16))
    ///     .compile("hex.stk", r#""xyz" from_hex print"#)?;
    /// let error = program.run().unwrap_err();
    /// assert_eq!(error.to_string(), "hex.stk:1:7: invalid digit found in string");
    /// # Ok::<(), stackc::Error>(())
    /// ```
    #[must_use]
    pub fn fallible_word<I: Values, O: Values, E: fmt::Display>(
        mut self,
        name: &str,
        function: impl Fn(I) -> Result<O, E> + 'static,
    ) -> Compiler {
        let body = move |slots: Vec<u64>| {
            // SAFETY: the checker holds each use of the word to the effect below.
            let inputs = unsafe { I::from_slots(&slots) };
            function(inputs).map(O::into_slots).map_err(|error| error.to_string())
        };
        let code = HostWord { name: name.into(), body: Rc::new(body) };
        self.words.insert(name.to_owned(), Word { code, effect: Effect::of::<I, O>() });
        self
    }

    /// Checks and compiles `source`, which messages call `name`. Nothing runs yet, and `import` finds no files.
    ///
    /// ```
    /// let Err(stackc::Error::Compile(faults)) = stackc::Compiler::new().compile("typo.stk", "2 pritn") else { panic!() };
    /// assert_eq!(faults[0].position.to_string(), "typo.stk:1:3");
    /// assert!(faults[0].rendered.contains("`print`"));
    /// ```
    pub fn compile(&self, name: &str, source: &str) -> Result<Program, Error> {
        let _turn = lock::Turn::take();
        sheltered(|| {
            let mut checker = Checker::new(check::Options::default());
            if let Some(name) =
                self.words.keys().find(|name| !is_word(name) || !checker.program().can_name_function(name))
            {
                return Err(Error::Name(name.clone()));
            }
            let words =
                self.words.values().map(|word| (word.code.name.clone(), word.effect.as_type(checker.program())));
            let host = checker.add_host_words(words.collect());
            let modules = checker.load(&NoFiles, Path::new(name), source.as_bytes());
            let root = checker.add_modules_over(modules, host);
            let main = checker.check_main(root);
            let diagnostics = Diagnostic::all(&checker.program().diagnostics, &checker.program().sources);
            if checker.program().has_errors() {
                return Err(Error::Compile(diagnostics));
            }
            let session = JitSession::new(checker, live::Options { level: Level::Speed, overflow_checks: false })
                .map_err(|error| Error::Internal(error.to_string()))?
                .with_words(self.words.values().map(|word| word.code.clone()).collect());
            let main = session.compile(&[main]).map_err(|error| Error::not_loaded(error, &session))?[0];
            let (functions, backtrace) = Default::default();
            Ok(Program { session, root, main, warnings: diagnostics, functions, backtrace })
        })
    }
}

impl Program {
    /// The warnings about the source.
    pub fn warnings(&self) -> &[Diagnostic] {
        &self.warnings
    }

    /// Runs the top-level code.
    ///
    /// ```
    /// let program = stackc::Compiler::new().compile("leave.stk", "3 exit")?;
    /// assert_eq!(program.run(), Err(stackc::Error::Exit(3)));
    /// # Ok::<(), stackc::Error>(())
    /// ```
    pub fn run(&self) -> Result<(), Error> {
        let _turn = lock::Turn::take();
        self.session.run(&self.main).map_err(|stop| self.stopped(stop))
    }

    /// Calls the word `name`, which may be generic, an operator, or the library's.
    ///
    /// The first call with each choice of types checks the word against them, and compiles it.
    ///
    /// ```
    /// let program = stackc::Compiler::new().compile("square.stk", "(T -- T) ::Multiplyable { dup * } ::square fn")?;
    /// assert_eq!(program.call("square", 12), Ok(144));
    /// assert_eq!(program.call("square", 1.5), Ok(2.25));
    /// assert!(matches!(program.call::<_, bool>("square", true), Err(stackc::Error::Compile(_))));
    /// # Ok::<(), stackc::Error>(())
    /// ```
    pub fn call<I: Values, O: Values>(&self, name: &str, inputs: I) -> Result<O, Error> {
        let _turn = lock::Turn::take();
        let types = TypeId::of::<(I, O)>();
        let known = self.functions.borrow().get(&types).and_then(|functions| functions.get(name).copied());
        let code = match known {
            Some(code) => code,
            None => {
                let code = sheltered(|| self.compile_call(name, &Effect::of::<I, O>()))?;
                self.functions.borrow_mut().entry(types).or_default().insert(name.to_owned(), code);
                code
            }
        };
        // SAFETY: the code has been checked to take `I` and to leave `O`.
        let results = unsafe { self.session.call(&code, inputs.into_slots()).map(|slots| O::from_slots(&slots)) };
        results.map_err(|stop| self.stopped(stop))
    }

    /// The calls that led to this program's latest [`Error::Run`]: a line for each, innermost first.
    ///
    /// ```
    /// let source = "(i64 -- i64) { 1 swap / } ::invert fn\n(i64 -- i64) { invert 2 * } ::twice fn";
    /// let program = stackc::Compiler::new().compile("sums.stk", source)?;
    /// assert!(program.call::<_, i64>("twice", 0_i64).is_err());
    /// assert_eq!(program.backtrace(), "in invert at sums.stk:1:23\nin twice at sums.stk:2:16\n");
    /// # Ok::<(), stackc::Error>(())
    /// ```
    pub fn backtrace(&self) -> String {
        self.backtrace.borrow().clone()
    }

    fn stopped(&self, stop: Stop) -> Error {
        if matches!(stop, Stop::Failed(_)) {
            let mut text = String::new();
            // Writing to a `String` cannot fail.
            _ = backtrace::with_latest(|calls| calls.write(0, Some(&self.session), &mut text));
            let from_rust = format!("from {CALL}:1:1\n");
            self.backtrace
                .replace(text.split_inclusive('\n').map(str::trim_start).filter(|&it| it != from_rust).collect());
        }
        Error::stopped(stop, &self.session)
    }

    fn compile_call(&self, name: &str, effect: &Effect) -> Result<Code, Error> {
        if !is_word(name) {
            return Err(Error::Name(name.to_owned()));
        }
        let effect = effect.as_type(&self.session.checked());
        let instance = self
            .session
            .check_text(CALL, name, self.root, effect)
            .map_err(|faults| Error::Compile(Diagnostic::all(&faults, &self.session.checked().sources)))?;
        Ok(self.session.compile(&[instance]).map_err(|error| Error::not_loaded(error, &self.session))?[0])
    }
}

impl Effect {
    fn of<I: Values, O: Values>() -> Effect {
        Effect { inputs: I::shapes(), outputs: O::shapes() }
    }

    fn as_type(&self, checked: &CheckedProgram) -> Ty {
        let types = |shapes: &[Shape]| -> Vec<Ty> {
            shapes.iter().map(|shape| checked.built_in_type(shape.name, shape.depth)).collect()
        };
        checked.types.function(&types(&self.inputs), &types(&self.outputs))
    }
}

impl fmt::Debug for Compiler {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Compiler").field("words", &self.words.keys()).finish()
    }
}

impl fmt::Debug for Program {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Program").finish_non_exhaustive()
    }
}

/// The host's own stack may be too small for the compiler, and the host should outlive a bug in it.
fn sheltered<T>(work: impl FnOnce() -> Result<T, Error>) -> Result<T, Error> {
    JitSession::sheltered(work).unwrap_or_else(|what| Err(Error::Internal(format!("the compiler {what}"))))
}

/// Whether `name` is one plain word, and so can never be taken for other code.
fn is_word(name: &str) -> bool {
    let first = Lexer::new(name, FileId::default()).next();
    matches!(first, Some((Token::Path(path), _)) if path.name.name == name)
}

/// Has the example of the manual tested.
#[cfg(doctest)]
#[doc = include_str!("../../../docs/embedding.md")]
struct Manual;
