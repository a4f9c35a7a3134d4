//! Carries out the schedule.
//!
//! Each function goes through a whole row of passes at once, which keeps it in the cache and the cores busy. But
//! observing and verifying need the program as one pass leaves it, so then each pass finishes before the next starts. The
//! code comes out the same.

use std::time::Instant;

use cranelift_entity::SecondaryMap;

use super::schedule::{self, Step};
use super::{Observer, Options};
use crate::ir::analysis::Context;
use crate::ir::{self, Function, FunctionId, Pass, Program, Run, parallel};

pub(crate) fn run(program: &mut Program, options: Options, observer: Observer) {
    let mut manager = Manager { program, options, observer, context: None };
    manager.verify(&Scope::Program, "the specialiser");
    manager.run_steps(&schedule::steps(options), &Scope::Program);
}

/// What a pass runs on, or has changed.
#[derive(Clone)]
enum Scope {
    Program,
    /// Whether each function is included.
    Functions(SecondaryMap<FunctionId, bool>),
}

impl Scope {
    fn includes(&self, id: FunctionId) -> bool {
        match self {
            Scope::Program => true,
            Scope::Functions(is_included) => is_included[id],
        }
    }
}

struct Manager<'a, 'o> {
    program: &'a mut Program,
    options: Options,
    observer: Observer<'o>,
    /// A pass over one function keeps this true, so it lasts until a pass over the program changes something.
    context: Option<Context>,
}

impl Manager<'_, '_> {
    fn run_steps(&mut self, steps: &[Step], scope: &Scope) {
        let goes_by_function = !self.options.verifies && self.observer.is_none();
        for row in steps.chunk_by(|a, b| a.is_local() && b.is_local()) {
            if goes_by_function && row[0].is_local() {
                self.on_functions(scope, row.len(), |function, context| run_locally(row, function, context));
            } else {
                row.iter().for_each(|step| self.run_step(step, scope.clone()));
            }
        }
    }

    fn run_step(&mut self, step: &Step, mut scope: Scope) {
        for _ in 0..step.most_runs {
            let Some(changed) = self.run_pass(step.pass, &scope) else { break };
            self.run_steps(step.then, &changed);
            scope = changed;
        }
    }

    /// Gives what the pass changed, if anything.
    fn run_pass(&mut self, pass: &'static Pass, scope: &Scope) -> Option<Scope> {
        let start = Instant::now();
        let changed = match pass.run {
            Run::OnProgram(run) => run(self.program).then(|| {
                self.context = None;
                self.program.functions.values_mut().for_each(Function::compact_values);
                Scope::Program
            }),
            Run::OnFunction(run) => self.on_functions(scope, 1, |function, context| apply(run, function, context)),
        };
        if let Some(observer) = &mut self.observer {
            observer(pass, self.program, start.elapsed());
        }
        changed.inspect(|changed| self.verify(changed, pass.name))
    }

    /// Gives the functions that `work` says it has changed, if any.
    fn on_functions(
        &mut self,
        scope: &Scope,
        pass_count: usize,
        work: impl Fn(&mut Function, &Context) -> bool + Sync,
    ) -> Option<Scope> {
        let context = self.context.get_or_insert_with(|| Context::new(self.program));
        let mut is_changed = self.program.per_function(false);
        let functions = self.program.functions.iter_mut().zip(is_changed.values_mut());
        let jobs = functions.filter(|&((id, _), _)| scope.includes(id)).map(|((_, function), flag)| (function, flag));
        parallel::for_each(jobs.collect(), pass_count, |function, is_changed| *is_changed = work(function, context));
        is_changed.values().any(|&flag| flag).then_some(Scope::Functions(is_changed))
    }

    fn verify(&self, scope: &Scope, cause: &str) {
        if !self.options.verifies {
            return;
        }
        for id in self.program.function_ids().filter(|&id| scope.includes(id)) {
            if let Err(fault) = ir::verify(self.program, self.program.function(id)) {
                panic!("malformed IR after {cause}: {fault}\n{}", self.program.show_function(id));
            }
        }
    }
}

/// Takes one function through steps that are all local, and gives whether it changed.
fn run_locally(steps: &[Step], function: &mut Function, context: &Context) -> bool {
    let mut changed = false;
    for step in steps {
        let Run::OnFunction(run) = step.pass.run else { unreachable!("`{}` is not local", step.pass.name) };
        for _ in 0..step.most_runs {
            if !apply(run, function, context) {
                break;
            }
            run_locally(step.then, function, context);
            changed = true;
        }
    }
    changed
}

fn apply(run: fn(&mut Function, &Context) -> bool, function: &mut Function, context: &Context) -> bool {
    let changed = run(function, context);
    if changed {
        function.compact_values();
    }
    changed
}
