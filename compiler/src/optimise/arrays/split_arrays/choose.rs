//! The cost model of `split-arrays`. It judges a *web* as a whole: the versions of an array, joined by changes and edges.
//!
//! How often a block runs is judged by its depth, the number of loops around it.

use rustc_hash::FxHashMap;

use crate::ir::analysis::{Context, Expressions};
use crate::ir::edit::Substitution;
use crate::ir::loops::LoopNest;
use crate::ir::{BlockId, Function, Inst, Op, Value};
use crate::optimise::arrays::constant_lengths::Lengths;

/// With more, most would be spilled.
const MOST_FIELDS: usize = 16;
/// The longest array in which a chain of selects may stand for an index.
const MOST_SELECTED: usize = 4;

/// The greatest depth at which each thing is done to a web, if it is.
#[derive(Default)]
struct Web {
    allocated: Option<usize>,
    changed: Option<usize>,
    selected: Option<usize>,
    /// The array itself is needed, other than on the way to a failure.
    escapes: Option<usize>,
    is_unfit: bool,
}

impl Web {
    /// Splitting must allocate no more often than before, and select no more often than it saves an allocation.
    fn is_worth_splitting(&self) -> bool {
        !self.is_unfit && self.escapes < self.changed && self.escapes.max(self.selected) <= self.allocated
    }
}

/// Whether an operation on a split array, its first argument, can be done on the fields.
pub(super) fn follows(op: &Op) -> bool {
    is_indexed(op) || matches!(op, Op::ArrayLength | Op::ArrayPush | Op::ArrayReserve | Op::ArrayTruncate)
}

fn is_indexed(op: &Op) -> bool {
    matches!(op, Op::ArrayGet(_) | Op::ArraySet(_) | Op::ArrayTake(_) | Op::ArrayVacate(_))
}

/// The arrays to split, with their lengths.
pub(super) fn arrays(
    function: &Function,
    context: &Context,
    expressions: &Expressions,
    lengths: &Lengths,
) -> FxHashMap<Value, usize> {
    let nest = LoopNest::new(function);
    let mut judge =
        Judge { function, nest: &nest, lengths, roots: Substitution::new(function), webs: FxHashMap::default() };
    for block in function.blocks.values() {
        let changes = block.insts.iter().filter(|inst| inst.op.changes_array());
        changes.for_each(|inst| judge.join(inst.results[0], inst.args[0]));
        for edge in block.terminator.edges() {
            function.block(edge.target).params.iter().zip(&edge.args).for_each(|(&param, &arg)| judge.join(param, arg));
        }
    }
    for (id, block) in &function.blocks {
        block.insts.iter().for_each(|inst| judge.note_inst(context, expressions, id, inst));
        judge.note_terminator(id);
    }
    let mut members: Vec<_> = function.blocks.values().flat_map(|block| block.definitions()).collect();
    members.retain(|&value| judge.is_member(value));
    let length = |array| lengths.constant(array).expect("every member has one");
    for &array in &members {
        let width = context.element(function.type_of(array)).map_or(0, <[_]>::len);
        judge.web(array).is_unfit |= width == 0 || length(array).saturating_mul(width) > MOST_FIELDS;
    }
    members.retain(|&array| judge.web(array).is_worth_splitting());
    members.into_iter().map(|array| (array, length(array))).collect()
}

struct Judge<'a> {
    function: &'a Function,
    nest: &'a LoopNest,
    lengths: &'a Lengths<'a>,
    /// The members of a web resolve to one of them.
    roots: Substitution,
    webs: FxHashMap<Value, Web>,
}

impl Judge<'_> {
    /// A constant is in no web, since many may start from it.
    fn is_member(&self, value: Value) -> bool {
        self.lengths.constant(value).is_some() && self.nest.def_blocks[value] != BlockId::ENTRY
    }

    fn join(&mut self, a: Value, b: Value) {
        if self.is_member(a) && self.is_member(b) {
            let (a, b) = (self.roots.resolve(a), self.roots.resolve(b));
            self.roots.replace(a, b);
        }
    }

    fn web(&mut self, member: Value) -> &mut Web {
        self.webs.entry(self.roots.resolve(member)).or_default()
    }

    fn depth(&self, block: BlockId) -> Option<usize> {
        Some(self.nest.loops.around(block).count())
    }

    fn note_inst(&mut self, context: &Context, expressions: &Expressions, block: BlockId, inst: &Inst) {
        inst.args.iter().skip(follows(&inst.op).into()).for_each(|&arg| self.note_escape(arg, block, block));
        let depth = self.depth(block);
        let made = inst.results.first().copied().filter(|&result| self.is_member(result));
        if let Some(made) = made {
            let is_start = !self.is_member(inst.args[0]);
            let is_from_unknown = inst.op != Op::ArrayNew && self.lengths.constant(inst.args[0]).is_none();
            let web = self.web(made);
            web.is_unfit |= is_from_unknown;
            web.allocated = web.allocated.max(depth.filter(|_| is_start));
            web.changed = web.changed.max(depth.filter(|_| inst.op != Op::ArrayNew));
        }
        let Some(array) = inst.args.first().copied().filter(|&array| self.is_member(array)).or(made) else { return };
        if is_indexed(&inst.op) {
            let length = self.lengths.constant(array).unwrap_or(0);
            let element = context.element(self.function.type_of(array)).unwrap_or_default();
            let is_selected = expressions.integer(inst.args[1]).is_none();
            let web = self.web(array);
            web.selected = web.selected.max(depth.filter(|_| is_selected));
            // A selected reference would have to be counted.
            let can_select = length <= MOST_SELECTED && !element.iter().any(|field| field.is_counted());
            web.is_unfit |= length == 0 || (is_selected && !can_select);
        } else if inst.op == Op::ArrayTruncate {
            // One that lengthens the array follows a check that fails.
            let [before, after] = [inst.args[0], inst.results[0]].map(|array| self.lengths.constant(array));
            self.web(array).is_unfit |= after.is_none() || after > before;
        }
    }

    fn note_terminator(&mut self, block: BlockId) {
        let function = self.function;
        let terminator = &function.block(block).terminator;
        terminator.operands().iter().for_each(|&value| self.note_escape(value, block, block));
        for edge in terminator.edges() {
            for (&param, &arg) in function.block(edge.target).params.iter().zip(&edge.args) {
                if !self.is_member(param) {
                    self.note_escape(arg, block, edge.target);
                } else if !self.is_member(arg) {
                    let depth = self.depth(block);
                    let web = self.web(param);
                    web.allocated = web.allocated.max(depth);
                }
            }
        }
    }

    /// The array is needed on the way from one block to another, which may be the same.
    fn note_escape(&mut self, array: Value, from: BlockId, to: BlockId) {
        if !self.is_member(array) || self.function.block(to).is_dead_end() {
            return;
        }
        let nest = self.nest;
        let around = || nest.loops.around(from).filter(|&id| nest.loops.contains(id, to));
        let web = self.web(array);
        web.escapes = web.escapes.max(Some(around().count()));
        // It would be built again in each iteration of a loop that leaves it alone.
        web.is_unfit |= around().any(|id| nest.is_invariant(id, array));
    }
}
