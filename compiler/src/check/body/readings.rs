//! Checks a body under the best reading that makes it sound.
//!
//! The first reading is the language's rule, and nearly always the only one tried. The others accept bodies that run
//! soundly although that rule finds a fault in them.

use std::rc::Rc;

use super::decisions::{DecisionLog, Decisions, Mode};
use super::flow::Flow;
use super::{Checked, Machine};
use crate::check::definitions::{FunctionId, GenericCheck};

use crate::check::{Checker, InstanceId, errors};
use crate::diagnostics::Diagnostic;
use crate::syntax::tree::Group;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Reading {
    /// Lambdas wait for their inputs, and an instance replays the decisions of its generic check.
    Standard,
    /// Each lambda is checked where it stands, so that its own code decides its inputs.
    EagerLambdas,
    /// And an instance decides everything for itself. It may then mean something else than its generic body does.
    Independent,
}

/// One body to check: an instance of `function`, or without one its code with opaque variables.
struct Task<'a> {
    function: FunctionId,
    code: &'a Rc<Group>,
    instance: Option<InstanceId>,
    /// What the generic check decided, for an instance.
    decisions: Option<Rc<Decisions>>,
}

/// Checks an instance of `function`, or without one its body with opaque variables.
pub(crate) fn check(
    checker: &mut Checker,
    function: FunctionId,
    code: &Rc<Group>,
    instance: Option<InstanceId>,
) -> Checked {
    let decisions = match &checker.program.definitions[function].generic_check {
        _ if instance.is_none() => None,
        GenericCheck::Passed { decisions, .. } => Some(decisions.clone()),
        // The generic check itself has asked for this instance. A second one will not: it finds the instance running.
        GenericCheck::Running => {
            let generic = Task { function, code, instance: None, decisions: None };
            Some(Rc::new(generic.run(checker, Reading::Standard).take_decisions()))
        }
        GenericCheck::Pending | GenericCheck::Failed => None,
    };
    Task { function, code, instance, decisions }.check(checker)
}

impl Task<'_> {
    fn check(&self, checker: &mut Checker) -> Checked {
        let reported = checker.program.diagnostics.len();
        let standard = self.run(checker, Reading::Standard);
        let (has_deferred, has_replayed) = (standard.flow.has_deferred_lambdas(), standard.decisions.has_replayed);
        let is_hopeless = standard.checker.fuel == 0
            || standard.checker.program.diagnostics[reported..].iter().any(Diagnostic::is_error);
        let may_retry = (has_deferred || has_replayed) && !is_hopeless;
        let Some(fault) = standard.faults().next().filter(|_| may_retry).cloned() else { return standard.commit() };
        let fault_count = standard.faults().count();
        if has_replayed && !has_deferred {
            return self.check_independently(checker, &fault);
        }
        let eager = self.run(checker, Reading::EagerLambdas);
        // Faults that rest on an assumed type would only mislead.
        let explains_as_well =
            !has_replayed && !eager.flow.has_assumed_a_type() && eager.faults().count() <= fault_count;
        if eager.is_sound || explains_as_well || eager.checker.fuel == 0 {
            eager.commit()
        } else if has_replayed {
            self.check_independently(checker, &fault)
        } else {
            self.run(checker, Reading::Standard).commit()
        }
    }

    /// For an instance that has `fault` if it means what its generic body does.
    fn check_independently(&self, checker: &mut Checker, fault: &Diagnostic) -> Checked {
        let independent = self.run(checker, Reading::Independent);
        if !independent.is_sound && independent.checker.fuel > 0 {
            return self.run(checker, Reading::Standard).commit();
        }
        Checked { departure: Some(errors::instances::departure(fault)), ..independent.commit() }
    }

    /// The machine at the end of the code, with nothing committed.
    fn run<'c>(&self, checker: &'c mut Checker, reading: Reading) -> Machine<'c> {
        let mut machine = Machine::new(checker, self.function, self.instance);

        machine.flow = Flow::new(matches!(reading, Reading::EagerLambdas | Reading::Independent));
        machine.decisions = DecisionLog::new(match &self.decisions {
            Some(decisions) if reading != Reading::Independent => Mode::Replay(decisions.clone()),
            None if self.instance.is_none() => Mode::Record(Decisions::default()),
            _ => Mode::Off,
        });
        machine.run_definition(self.code);
        machine.settle();
        machine
    }
}
