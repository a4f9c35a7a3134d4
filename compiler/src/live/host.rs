//! What a session does for the code that runs in it: it compiles the text of `eval`, and calls words written in Rust.

use std::fmt;
use std::rc::Rc;

use rustc_hash::FxHashMap;
use stackc_runtime::heap::Text;
use stackc_runtime::host::Host;

use super::session::{Code, Error, JitSession, Purpose};
use crate::check::types::Ty;
use crate::check::{EvalRequest, InstanceId, ModuleId};
use crate::diagnostics::{self, Diagnostic, Style};
use crate::ir::{Function, Op, Program};
use crate::source::FileId;
use crate::syntax::{Name, NoFiles};

/// What messages call the text of `eval`.
const EVALUATED: &str = "<eval>";

/// The texts that `eval` has compiled, by scope and effect. Each has the address of its closure, or its diagnostics.
pub(super) type Texts = FxHashMap<(ModuleId, Ty), FxHashMap<Box<str>, Result<usize, String>>>;

/// A word that is written in Rust.
#[derive(Clone)]
pub(crate) struct HostWord {
    pub(crate) name: Name,
    pub(crate) body: Rc<HostBody>,
}

/// Takes the scalars of a word's inputs and gives those of its outputs. The references among them are handed over.
type HostBody = dyn Fn(Vec<u64>) -> Result<Vec<u64>, String>;

/// Whether `program` needs the compiler as it runs.
pub(crate) fn evaluates_text(program: &Program) -> bool {
    let mut insts = program.functions.values().flat_map(Function::insts);
    insts.any(|inst| matches!(inst.op, Op::CallRuntime(entry) if entry.describe().name == "compile_text"))
}

impl JitSession {
    /// Checks `text` in the scope of `module` as a function of the type `effect`. Messages call it `name`.
    pub(crate) fn check_text(
        &self,
        name: &str,
        text: &str,
        module: ModuleId,
        effect: Ty,
    ) -> Result<InstanceId, Vec<Diagnostic>> {
        let checker = &mut *self.checker_mut();
        let text = checker.load(&NoFiles, name.as_ref(), text.as_bytes());
        let instance = checker.check_text(text, module, effect);
        let mut faults = checker.take_diagnostics();
        faults.retain(Diagnostic::is_error);
        instance.ok_or(faults)
    }

    /// Compiles code that shares its larger functions with the other code of this session.
    pub(crate) fn compile_piece(&self, instance: InstanceId) -> Result<Code, Error> {
        Ok(self.load(&[instance], Purpose::Piece)?[0])
    }

    fn compile_text(&self, text: &str, module: ModuleId, effect: Ty) -> Result<usize, String> {
        let render = |faults: &[Diagnostic]| {
            diagnostics::render(faults, &self.checked().sources, Style::default()).trim_end().to_owned()
        };
        let instance = self.check_text(EVALUATED, text, module, effect).map_err(|faults| render(&faults))?;
        self.compile_closure(instance).map_err(|error| match error {
            Error::MissingExtern(fault) => render(&[*fault]),
            Error::Codegen(error) => format!("error: {error}"),
        })
    }
}

impl Host for JitSession {
    fn compile(&self, text: &str, request: usize) -> Result<usize, Text> {
        let EvalRequest { module, effect, .. } = self.checked().eval_requests[request];
        let known = || {
            let texts = self.texts.borrow();
            texts.get(&(module, effect))?.get(text).map(|outcome| outcome.as_ref().copied().map_err(String::clone))
        };
        let outcome = known().unwrap_or_else(|| {
            let compile = || {
                let outcome = self.compile_text(text, module, effect);
                self.texts.borrow_mut().entry((module, effect)).or_default().insert(text.into(), outcome.clone());
                outcome
            };
            JitSession::sheltered(compile).unwrap_or_else(|what| Err(format!("error: the compiler {what}")))
        });
        outcome.map_err(|diagnostics| diagnostics.as_str().into())
    }

    fn put(&self, slot: u64) {
        self.slots.borrow_mut().push(slot);
    }

    fn call(&self, word: usize) -> Result<(), Text> {
        let HostWord { name, body } = &self.words[word];
        let outcome = JitSession::sheltered(|| body(self.slots.take()));
        let results = outcome.unwrap_or_else(|what| Err(format!("the Rust word `{name}` {what}")));
        let mut results = results.map_err(|message| Text::from(message.as_str()))?;
        results.reverse();
        self.slots.replace(results);
        Ok(())
    }

    fn take(&self) -> u64 {
        self.slots.borrow_mut().pop().expect("a word gives the results that its effect declares")
    }

    fn write_file_name(&self, file: u32, out: &mut dyn fmt::Write) -> fmt::Result {
        out.write_str(&self.checked().sources.file(FileId(file)).name)
    }
}
