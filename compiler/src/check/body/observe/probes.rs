//! Instruments the program's own code for the tracer and the debugger.
//!
//! While the code runs on types, each place is only marked. What is on the stack there is looked at once the body is
//! complete, so probes cannot change a type, what a loop carries, or which inputs a lambda takes.

use indexmap::IndexSet;
use rpds::RedBlackTreeMap;
use rustc_hash::{FxBuildHasher, FxHashSet};

use crate::check::body::Machine;
use crate::check::body::names::LocalId;
use crate::check::body::stack::{Slot, SlotKind, Stack};
use crate::check::probes::{Nesting, Point, PointKind, Probe, Routine, Seen};
use crate::check::typed::{Block, BlockId, Exit, Op, RoutineId, Step, Var, Vars};
use crate::source::Span;
use crate::syntax::Name;
use crate::syntax::tree::{Group, Tree, TreeKind};

/// A point shows no more of the top of the stack than this, and no more of the latest names.
const MOST_SEEN: usize = 48;

/// The words that run one of their blocks at most once.
const BRANCHES: [&str; 7] = ["if", "match", "cond", "when", "unless", "and", "or"];

#[derive(Default)]
pub(super) struct Marks {
    /// Until the body is complete, a [`Probe::Point`] is an index into these.
    list: Vec<Mark>,
    nesting: Nesting,
    /// A list of literals is one step, however long.
    is_in_literal: bool,
}

#[derive(Clone)]
struct Mark {
    kind: PointKind,
    span: Span,
    nesting: Nesting,
    stack: Stack,
    locals: RedBlackTreeMap<Name, LocalId>,
}

/// The variables of one routine that some point shows. The index of each is its slot.
type Shown = IndexSet<Var, FxBuildHasher>;

impl Machine<'_> {
    /// Calls `run`, which runs `tree`, between two marks.
    pub(crate) fn probed(&mut self, tree: &Tree, run: impl FnOnce(&mut Self)) {
        if !self.is_probing() || matches!(tree.kind, TreeKind::Block(_) | TreeKind::Tuple(_)) {
            return run(self);
        }
        self.mark(PointKind::Before, tree.span);
        let outer = self.recorder.marks.nesting;
        let is_branch = tree.plain_word().is_some_and(|word| BRANCHES.contains(&word.as_str()));
        self.recorder.marks.nesting = Nesting { words: outer.words + 1, loops: outer.loops + u32::from(!is_branch) };
        self.recorder.marks.is_in_literal = tree.is_literal();
        run(self);
        (self.recorder.marks.nesting, self.recorder.marks.is_in_literal) = (outer, false);
        self.mark(PointKind::After, tree.span);
    }

    pub(crate) fn probe_end(&mut self, code: &Group) {
        if !self.is_probing() {
            return;
        }
        let Span { file, start, end } = code.span;
        let last = code.trees.last().map_or(start, |tree| tree.span.end);
        match self.checker.program.sources.text(code.span).chars().next_back().filter(|_| last < end) {
            Some(']') => {}
            Some('}') => self.mark(PointKind::End, Span { file, start: end - 1, end }),
            _ => self.mark(PointKind::End, Span { file, start: last, end: last }),
        }
    }

    fn is_probing(&self) -> bool {
        let Some(instance) = self.instance.filter(|_| self.checker.program.options.probe) else { return false };
        // A constant without a block is one step. An instance that is not for a use only has its purity judged.
        let constant = self.checker.program.constant_of(instance);
        let is_stepped = constant.is_none_or(|constant| constant.has_block() && self.type_at_use().is_some());
        is_stepped && self.in_program() && self.scope.site.is_none() && !self.recorder.marks.is_in_literal
    }

    fn mark(&mut self, kind: PointKind, span: Span) {
        self.emit(Op::Probe(Probe::Point(self.recorder.marks.list.len() as u32)), &[], &[], span);
        let (nesting, stack, locals) = (self.recorder.marks.nesting, self.stack, self.scope.locals.clone());
        self.recorder.marks.list.push(Mark { kind, span, nesting, stack, locals });
    }

    /// Turns the marks of a complete body into points, and adds the probes that those rely on.
    pub(crate) fn place_probes(&mut self) {
        let Some(instance) = self.instance.filter(|_| !self.recorder.marks.list.is_empty()) else { return };
        let name = self.checker.program.definitions[self.function].name.name.clone();
        let title = self.checker.program.instance_name(instance);
        for index in self.body.routines.keys() {
            let blocks = self.body.reachable(&self.body.routines[index]);
            let shown = self.describe_points(&blocks);
            self.report_values(&blocks, &shown, self.body.routines[index].span);
            self.checker.probes.routines.push(Routine {
                name: (index == RoutineId::OWN).then(|| name.clone()),
                title: if index == RoutineId::OWN { title.clone() } else { format!("lambda in {title}") },
                slots: shown.iter().map(|&var| self.body.type_of(var)).collect(),
            });
        }
    }

    fn describe_points(&mut self, blocks: &[BlockId]) -> Shown {
        let mut marks = Vec::new();
        // A lambda can see more names than it captures. Showing the others would make it capture them, so it does not.
        let mut at_hand = FxHashSet::<Var>::default();
        for id in blocks {
            let block = &mut self.body.blocks[*id];
            at_hand.extend(block.params.iter().chain(block.exit.vars()));
            for step in &mut block.steps {
                at_hand.extend(step.args.iter().chain(&step.results));
                if let Op::Probe(Probe::Point(index)) = &mut step.op {
                    let mark = self.recorder.marks.list[*index as usize].clone();
                    *index = (self.checker.probes.points.len() + marks.len()) as u32;
                    marks.push(mark);
                }
            }
        }
        let outermost = marks.first().map_or(Nesting::default(), |mark| mark.nesting);
        let mut shown = Shown::default();
        for Mark { kind, span, nesting, stack, locals } in marks {
            let mut slots: Vec<&Slot> = self.stacks.peek(stack).take(MOST_SEEN).collect();
            slots.reverse();
            let mut locals: Vec<LocalId> = locals.values().copied().collect();
            locals.retain(|&local| {
                self.names.local(local).slot.var().is_none_or(|var| at_hand.contains(&self.flow.original(var)))
            });
            locals.sort_unstable();
            let locals = locals[locals.len().saturating_sub(MOST_SEEN)..].iter().map(|&local| self.names.local(local));
            let point = Point {
                kind,
                span,
                routine: self.checker.probes.routines.len() as u32,
                nesting: Nesting { words: nesting.words - outermost.words, loops: nesting.loops - outermost.loops },
                hidden: usize::try_from(self.stacks.depth(stack)).unwrap_or(0).saturating_sub(slots.len()),
                stack: slots.iter().map(|slot| self.see(slot, &mut shown)).collect(),
                names: locals.map(|local| (local.name.name.clone(), self.see(&local.slot, &mut shown))).collect(),
            };
            self.checker.probes.points.push(point);
        }
        shown
    }

    fn see(&self, slot: &Slot, shown: &mut Shown) -> Seen {
        match &slot.kind {
            &SlotKind::Value(var, _) => Seen::Slot(shown.insert_full(self.flow.original(var)).0 as u32),
            SlotKind::Block(block) => Seen::Block(block.code.span),
            SlotKind::Tuple(tuple) => Seen::Tuple(tuple.code.span),
            &SlotKind::Type(ty) => Seen::Type(self.infer.resolve_finally(ty)),
        }
    }

    /// Reports each of `shown` where it is made, or on entry if it is captured, and where the routine starts and ends.
    fn report_values(&mut self, blocks: &[BlockId], shown: &Shown, span: Span) {
        let step = |probe, args: &[Var]| Step {
            op: Op::Probe(probe),
            args: args.into(),
            results: Vars::new(),
            taken: Vars::new(),
            span,
        };
        let report = |&var: &Var| shown.get_index_of(&var).map(|slot| step(Probe::Value(slot as u32), &[var]));
        let mut made = FxHashSet::<Var>::default();
        for id in blocks {
            let Block { params, steps, exit, .. } = &mut self.body.blocks[*id];
            made.extend(params.iter());
            for old in std::mem::replace(steps, params.iter().filter_map(report).collect()) {
                let results = old.results.clone();
                steps.push(old);
                steps.extend(results.iter().filter_map(report));
                made.extend(results);
            }
            steps.extend(matches!(exit, Exit::Return(_)).then(|| step(Probe::Leave, &[])));
        }
        let enter = step(Probe::Enter(self.checker.probes.routines.len() as u32), &[]);
        let captured = shown.iter().filter(|var| !made.contains(var)).filter_map(report);
        self.body.blocks[blocks[0]].steps.splice(..0, std::iter::once(enter).chain(captured));
    }
}
