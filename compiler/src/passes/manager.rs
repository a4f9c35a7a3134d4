//! Carries out the schedule, and verifies the IR after each pass.

use std::time::Instant;

use cranelift_entity::SecondaryMap;

use super::schedule::{self, Step};
use super::{Observer, Options, parallel};
use crate::ir::analysis::Context;
use crate::ir::{self, FunctionId, Pass, Program, Run};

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

struct Manager<'a> {
    program: &'a mut Program,
    options: Options,
    observer: Observer<'a>,
    /// A pass over one function keeps this true, so it lasts until a pass over the program changes something.
    context: Option<Context>,
}

impl Manager<'_> {
    fn run_steps(&mut self, steps: &[Step], scope: &Scope) {
        for step in steps {
            let mut scope = scope.clone();
            for _ in 0..step.most_runs {
                let Some(changed) = self.run_pass(step.pass, &scope) else { break };
                self.run_steps(step.then, &changed);
                scope = changed;
            }
        }
    }

    /// Gives what the pass changed, if anything.
    fn run_pass(&mut self, pass: &'static Pass, scope: &Scope) -> Option<Scope> {
        let start = Instant::now();
        let changed = match pass.run {
            Run::OnProgram(run) => run(self.program).then(|| {
                self.context = None;
                Scope::Program
            }),
            Run::OnFunction(run) => {
                let context = self.context.get_or_insert_with(|| Context::new(self.program));
                let mut is_changed = self.program.per_function(false);
                let functions = self.program.functions.iter_mut().zip(is_changed.values_mut());
                let jobs =
                    functions.filter(|&((id, _), _)| scope.includes(id)).map(|((_, function), flag)| (function, flag));
                parallel::for_each(jobs.collect(), |function, is_changed| *is_changed = run(function, context));
                is_changed.values().any(|&flag| flag).then_some(Scope::Functions(is_changed))
            }
        };
        (self.observer)(pass, self.program, start.elapsed());
        changed.inspect(|changed| self.verify(changed, pass.name))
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
