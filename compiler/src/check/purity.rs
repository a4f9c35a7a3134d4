//! Finds out whether a constant reads or changes the world, or makes a cell, by following the calls of its typed code.

use std::collections::VecDeque;

use rustc_hash::{FxHashMap, FxHashSet};
use stackc_runtime::abi::Effect;

use super::definitions::{Body, FunctionId, Role};
use super::intrinsics::Intrinsic;
use super::typed::{self, Callee, Op, RoutineId, Step};
use super::types::{Head, Ty};
use super::{Checker, InstanceId, ModuleId, errors};
use crate::diagnostics::Diagnostic;
use crate::source::Span;

type Routine = (InstanceId, RoutineId);

/// The instances that are known to lead to no effect and no lambda, so that later searches can pass over them.
type Harmless = FxHashSet<InstanceId>;

/// How the constant comes to run some code.
#[derive(Clone, Copy)]
struct Route {
    /// The word of the constant that it starts from. `None` in the constant's own code.
    origin: Option<Span>,
    /// Whether each word on the way names the next function, so that a reader can follow it. An effect on such a route
    /// is an error. One behind a lambda, another constant's block, `eval` or a standard operator gets a warning.
    is_plain: bool,
}

/// What is wrong with a constant.
enum Finding {
    Effect(Route),
    /// It makes a `Shared` cell that its value could hold, starting from this word. That is an error by any route.
    Cell(Span),
}

#[derive(Default)]
struct Search {
    waiting: VecDeque<(Routine, Route)>,
    seen: FxHashSet<(Routine, bool)>,
    /// A lambda counts once a lambda of its type is called. These are the ones that do not count yet.
    lambdas: FxHashMap<Ty, Vec<Routine>>,
    called: FxHashMap<Ty, Route>,
}

impl Search {
    fn visit(&mut self, routine: Routine, route: Route) {
        if self.seen.insert((routine, route.is_plain)) {
            self.waiting.push_back((routine, route));
        }
    }

    fn visit_called_lambdas(&mut self, ty: Ty) {
        if let Some(&route) = self.called.get(&ty) {
            self.lambdas.remove(&ty).into_iter().flatten().for_each(|lambda| self.visit(lambda, route));
        }
    }
}

impl Checker {
    /// Judges the constants whose code these functions are. No instance may be waiting.
    pub(super) fn check_purity(&mut self, constants: &[FunctionId]) {
        let mut harmless = Harmless::default();
        constants.iter().for_each(|&function| self.judge(function, &mut harmless));
    }

    fn judge(&mut self, function: FunctionId, harmless: &mut Harmless) {
        let (instances, reported) = (self.program.instances.next_key(), self.program.diagnostics.len());
        let root = self.root_instance(function);
        let effect = self.find_effect(root, harmless);
        // Here its numbers had their default types, but a use may give them others. So a fault proves nothing.
        if self.fuel > 0 {
            if self.program.diagnostics[reported..].iter().any(Diagnostic::is_error) {
                self.queue.roll_back(&mut self.program.instances, instances);
                harmless.retain(|&id| id < instances);
            }
            self.program.diagnostics.truncate(reported);
        }
        let name = &self.program.definitions[function].name;
        let fault = effect.and_then(|finding| match finding {
            Finding::Cell(span) => Some(errors::cells::const_makes_cell(name, span)),
            Finding::Effect(route) if route.is_plain => Some(errors::comptime::const_has_effect(name, route.origin?)),
            Finding::Effect(route) => Some(errors::comptime::const_hides_effect(name, route.origin?)),
        });
        self.program.diagnostics.extend(fault);
    }

    /// A route from `root` to an effect: a plain one, if there is any.
    fn find_effect(&self, root: InstanceId, harmless: &mut Harmless) -> Option<Finding> {
        let mut search = Search::default();
        search.visit((root, RoutineId::OWN), Route { origin: None, is_plain: true });
        let (mut hidden, mut has_cells) = (None, false);
        while let Some(((id, index), outer)) = search.waiting.pop_front() {
            let Some(body) = self.program.instance(id).body().filter(|_| !harmless.contains(&id)) else { continue };
            let definition = &self.program.definitions[self.program.instance(id).function];
            let is_own_word = |span| matches!(&definition.body, Body::Code(code) if code.span.contains(span));
            for step in body.reachable(&body.routines[index]).into_iter().flat_map(|block| &body.block(block).steps) {
                let route = Route {
                    origin: outer.origin.or(Some(step.span)),
                    is_plain: outer.is_plain && is_own_word(step.span),
                };
                let obscure = Route { is_plain: false, ..route };
                match step.op {
                    Op::Call(callee) if let Callee::Instance(callee) = body.callees[callee] => {
                        search
                            .visit((callee, RoutineId::OWN), if self.hides_its_code(callee) { obscure } else { route });
                    }
                    Op::Lambda(lambda) => {
                        let ty = body.type_of(step.results[0]);
                        search.lambdas.entry(ty).or_default().push((id, lambda));
                        search.visit_called_lambdas(ty);
                    }
                    Op::CallLambda => {
                        let ty = body.type_of(step.args[0]);
                        search.called.entry(ty).or_insert(obscure);
                        search.visit_called_lambdas(ty);
                    }
                    _ if self.makes_cell(body, step) => match self.may_give_cell(root) {
                        true => return route.origin.map(Finding::Cell),
                        false => has_cells = true,
                    },
                    _ if !has_effect(&step.op) => {}
                    _ if route.is_plain => return Some(Finding::Effect(route)),
                    _ => hidden = hidden.or(Some(route)),
                }
            }
        }
        if hidden.is_none() && !has_cells && search.lambdas.is_empty() && search.called.is_empty() {
            harmless.extend(search.seen.iter().map(|&((id, _), _)| id));
        }
        hidden.map(Finding::Effect)
    }

    /// Whether the value of the constant with this instance may hold a cell. A lambda may have captured one.
    fn may_give_cell(&self, instance: InstanceId) -> bool {
        let program = &self.program;
        let Role::Const(id) = program.definitions[program.instance(instance).function].role else { return true };
        let is_wanted = |ty| matches!(program.types.head(ty), Some(Head::Shared | Head::Weak | Head::Function(_)));
        self.summaries.get(&id).is_none_or(|summary| program.may_hold(summary.ty, is_wanted))
    }

    /// Whether a step is `share`, or gives the code of evaluated text that leaves a cell.
    fn makes_cell(&self, body: &typed::Body, step: &Step) -> bool {
        match step.op {
            Op::Intrinsic(Intrinsic::Runtime(entry)) if entry.describe().name == "closure_at" => {
                let (_, outputs) = self.program.types.effect(body.type_of(step.results[0])).unwrap_or_default();
                outputs.into_iter().any(|ty| self.program.may_hold_cell(ty))
            }
            _ => matches!(step.op, Op::Intrinsic(Intrinsic::Share)),
        }
    }

    /// Whether the instance is a constant with a block or the program's impl of a standard operator, or compiles text
    /// at run time.
    fn hides_its_code(&self, id: InstanceId) -> bool {
        if let Some(constant) = self.program.constant_of(id) {
            return constant.has_block();
        }
        let function = &self.program.definitions[self.program.instance(id).function];
        if function.module != ModuleId::LIBRARY {
            let owner = function.overload().map(|overload| self.program.definitions[overload.method].owner);
            return owner.is_some_and(|owner| self.program.definitions[owner].module == ModuleId::LIBRARY);
        }
        matches!(function.name.name.as_str(), "_compile" | "_try_compile")
    }
}

fn has_effect(op: &Op) -> bool {
    match op {
        Op::Extern(_) | Op::Intrinsic(Intrinsic::Alloc | Intrinsic::Host(_)) => true,
        Op::Intrinsic(Intrinsic::Runtime(entry)) => entry.describe().effect == Effect::World,
        _ => false,
    }
}
