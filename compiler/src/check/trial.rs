//! Trials for the `repair` stage: what the checker would say if the program were a little different.
//!
//! One definition at a time can be [supposed](Checker::supposing) to have another effect and body, and then that body and
//! its callers can be [tried](Checker::try_body). Any other edit needs a checker that [starts afresh](Checker::restart).

use std::hash::{BuildHasher, Hash};
use std::mem;
use std::rc::Rc;

use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};

use super::collect::resolve::Resolver;
use super::definitions::{Body, FunctionId, GenericCheck, ParamKind, Role, Scheme};
use super::typed::{self, Op, Var};
use super::{CheckedProgram, Checker, ModuleId, Options};
use crate::diagnostics::Diagnostic;
use crate::source::{FileId, FileKind, Span};
use crate::syntax;
use crate::syntax::tree::{Group, TreeKind};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Manner {
    /// Stop at the first error.
    Halting,
    /// Find every fault.
    Thorough,
    /// The same, and fill [`Tried::tops`].
    Observing,
}

pub(crate) struct Tried {
    /// In the order in which they were found.
    pub(crate) diagnostics: Vec<Diagnostic>,
    /// False also if the body rests on a faulty definition, which has no diagnostic here.
    pub(crate) is_sound: bool,
    /// Only a sound body without variables has one.
    pub(crate) dataflow: Option<Dataflow>,
    /// The top of the stack before and after each tree that ran.
    pub(crate) tops: Vec<(Span, [Option<Top>; 2])>,
}

#[derive(Clone)]
pub(crate) struct Top {
    /// Empty if the stack is, and `_` if the type is not known.
    pub(crate) ty: String,
    pub(crate) depth: usize,
}

#[derive(Clone, Copy)]
pub(crate) struct Dataflow {
    /// The same for bodies that do the same things to the same values, however they shuffle them.
    pub(crate) fingerprint: u64,
    /// How many words work out one value that nothing uses.
    pub(crate) wasted: usize,
}

/// The texts of a supposed definition, as they were read.
pub(crate) struct Supposed {
    pub(crate) code: Rc<Group>,
    pub(crate) effect: Option<FileId>,
    /// The faults in reading them.
    pub(crate) diagnostics: Vec<Diagnostic>,
}

impl Checker {
    /// How many words have been checked so far, trials included.
    pub(crate) fn words(&self) -> u64 {
        self.words
    }

    pub(crate) fn set_diagnostics(&mut self, diagnostics: Vec<Diagnostic>) {
        self.program.diagnostics = diagnostics;
    }

    /// A checker that knows only the library, which it does not parse again.
    pub(crate) fn restart(&self) -> Checker {
        let options = Options { draft: self.program.options.draft, ..Options::default() };
        let mut program = CheckedProgram { options, ..CheckedProgram::default() };
        for file in self.program.sources.files().iter().take_while(|file| file.kind == FileKind::Library) {
            program.sources.add(file.name.clone(), file.text.clone(), file.kind);
        }
        Checker::with_library(program, self.library.clone())
    }

    /// Lets trials see the faults of generic instances, which are otherwise found only for the first call. This is for a
    /// program with errors, since it could no longer be compiled.
    pub(crate) fn reopen_instances(&mut self) {
        let program = &self.program;
        let has_failed = program.instances.values().any(|each| !each.arguments.is_empty() && each.body().is_none());
        let is_own = |id| program.definitions[program.instance(id).function].module != ModuleId::LIBRARY;
        self.queue.forget_generic(|id| has_failed || is_own(id));
    }

    /// Runs `trials` as if `function` had this `code`, and this `effect` if there is one.
    pub(crate) fn supposing<R>(
        &mut self,
        function: FunctionId,
        effect: Option<&str>,
        code: &str,
        trials: impl FnOnce(&mut Checker, Supposed) -> R,
    ) -> R {
        let savepoint = self.save();
        // The texts count as written where the definition is, which decides what is private to them.
        let place = self.program.definitions[function].name.span;
        let mut read = |text: &str| {
            let file = self.program.sources.add_evaluated(text, place);
            syntax::read_trees(&self.program.sources, file, &mut self.program.diagnostics)
        };
        let (effect, code) = (effect.map(&mut read), read(code));
        let scheme = effect.as_ref().and_then(|text| self.scheme_like(function, text));
        let definition = &mut self.program.definitions[function];
        let scheme = scheme.map_or_else(|| definition.scheme.clone(), Rc::new);
        let scheme = mem::replace(&mut definition.scheme, scheme);
        let body = mem::replace(&mut definition.body, Body::Code(code.clone()));
        let check = definition.generic_check.clone();
        let constant = self.replace_constant(function, Some(code.clone()));
        if constant.is_none() {
            self.program.definitions[function].generic_check = GenericCheck::Pending;
        }

        let supposed =
            Supposed { code, effect: effect.map(|text| text.span.file), diagnostics: self.take_diagnostics() };
        let outcome = trials(self, supposed);

        self.replace_constant(function, constant.flatten());
        let definition = &mut self.program.definitions[function];
        (definition.scheme, definition.body, definition.generic_check) = (scheme, body, check);
        self.roll_back(savepoint);
        outcome
    }

    /// Checks `code` as the body of `function`, with the generic instances that it needs, in at most so many `words`.
    pub(crate) fn try_body(&mut self, function: FunctionId, code: &Rc<Group>, manner: Manner, words: u64) -> Tried {
        let savepoint = self.save();
        let observations = mem::take(&mut self.program.observations);
        self.program.options = Options { observe: manner == Manner::Observing, probe: false, ..self.program.options };
        (self.fuel, self.halts) = (words, manner == Manner::Halting);
        let checked = self.check_again(function, code);
        if checked.is_sound {
            self.check_waiting();
        }
        let mut diagnostics = [checked.diagnostics, self.take_diagnostics()].concat();
        diagnostics.iter_mut().for_each(|diagnostic| self.leave_files(savepoint.next_file, diagnostic, code.span));
        let is_sound = checked.is_sound && self.fuel > 0;
        let dataflow = checked.body.map(|body| self.dataflow(&body));
        let tops = self.tops(code.span.file);
        (self.program.observations, self.halts) = (observations, false);
        self.roll_back(savepoint);
        Tried { diagnostics, is_sound, dataflow, tops }
    }

    /// Resolves the effect in `text`, with the variables and bounds that `function` has now.
    fn scheme_like(&mut self, function: FunctionId, text: &Group) -> Option<Scheme> {
        let TreeKind::Tuple(tuple) = &text.trees.first()?.kind else { return None };
        let signature = syntax::parse_signature(tuple, &mut self.program.diagnostics);
        let definition = &self.program.definitions[function];
        let (module, scheme) = (definition.module, definition.scheme.clone());
        let mut resolver = Resolver::new(self, module);
        resolver.params = scheme.params.iter().take_while(|param| param.kind == ParamKind::Named).cloned().collect();
        Some(resolver.scheme(&signature, &[], 0))
    }

    /// If `function` is the code of a constant, gives that constant other code, and returns what it had.
    fn replace_constant(&mut self, function: FunctionId, code: Option<Rc<Group>>) -> Option<Option<Rc<Group>>> {
        let Role::Const(id) = self.program.definitions[function].role else { return None };
        self.summaries.clear();
        Some(mem::replace(&mut self.program.definitions[id].code, code))
    }

    fn tops(&self, file: FileId) -> Vec<(Span, [Option<Top>; 2])> {
        let stacks =
            self.program.observations.stacks.iter().filter(|(span, _)| span.file == file && span.start < span.end);
        let tops = stacks.map(|(&span, change)| {
            let tops = [&change.before, &change.after].map(|stack| {
                let types = &stack.as_ref()?.types;
                let ty = types.last().map(|&ty| self.program.show_type(ty, &[])).unwrap_or_default();
                Some(Top { ty, depth: types.len() })
            });
            (span, tops)
        });
        tops.collect()
    }

    /// Numbers each value by how it is made. A literal has no place in the order, since it may be pushed at any time.
    fn dataflow(&self, body: &typed::Body) -> Dataflow {
        fn hash(value: impl Hash) -> u64 {
            FxBuildHasher.hash_one(value)
        }
        let (mut numbers, mut used) = (FxHashMap::<Var, u64>::default(), FxHashSet::default());
        let mut fingerprint = 0;
        for block in body.blocks.values() {
            numbers.extend(block.params.iter().zip(0..).map(|(&var, place)| (var, hash((fingerprint, place)))));
            for step in &block.steps {
                let number = match &step.op {
                    Op::Literal(literal) => hash(format!("{literal:?}")),
                    op => {
                        let field = if let Op::GetField(name) | Op::SetField(name) = op { name.as_str() } else { "" };
                        let word = self.program.sources.text(step.span).split_whitespace().next();
                        let operands: Vec<_> = step.args.iter().map(|var| numbers.get(var)).collect();
                        fingerprint = hash((fingerprint, mem::discriminant(op), word, field, operands));
                        fingerprint
                    }
                };
                numbers.extend(step.results.iter().zip(0..).map(|(&var, place)| (var, hash((number, place)))));
                used.extend(step.args.iter().copied());
            }
            let passed: Vec<_> = block.exit.vars().iter().map(|var| numbers.get(var)).collect();
            fingerprint = hash((fingerprint, mem::discriminant(&block.exit), passed));
            used.extend(block.exit.vars().iter().copied());
        }
        let is_wasted = |step: &&typed::Step| match (&step.op, step.results.as_slice()) {
            (Op::Call(_) | Op::GetField(_) | Op::SetField(_) | Op::Construct(_) | Op::Array, [only]) => {
                !used.contains(only)
            }
            _ => false,
        };
        // An inline word has many steps in one place, and what it does with their results is its own affair.
        let steps = || body.blocks.values().flat_map(|block| &block.steps);
        let mut counts = FxHashMap::<Span, usize>::default();
        steps().for_each(|step| *counts.entry(step.span).or_default() += 1);
        Dataflow { fingerprint, wasted: steps().filter(is_wasted).filter(|step| counts[&step.span] == 1).count() }
    }
}
