//! The part of if-conversion's cost model that concerns what a loop does with the selected value.
//!
//! If it decides a later switch, as a jump does in an interpreter, a select spares no guess. The switch is mispredicted
//! in place of the branch, only later, and with less history to go by. So the branch stays.
//!
//! In a *descent*, such as a binary search or the sifting of a heap, one element decides which far one is read next.
//! With a select, each read must wait for the one before. With a branch, the processor guesses and reads ahead, which
//! is faster once the array outgrows the cache even though half of the guesses are wrong. So such a loop gets two
//! versions, and the array's length chooses between them.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::ir::analysis::Context;
use crate::ir::loops::{LoopId, LoopNest};
use crate::ir::{BinaryOp, BlockId, Comparison, Function, Inst, Op, Terminator, Type, Value, Values};
use crate::optimise::loops::guards::{Guards, is_worth_copying};

/// Up to this size, selects were measured to be the faster.
const CACHED_BYTES: u32 = 256 << 10;

/// A branch that could be converted.
pub(super) struct Choice {
    pub(super) branch: BlockId,
    /// The parameters of its join that would get a selected value.
    pub(super) chosen: Values,
}

#[derive(Default)]
pub(super) struct Verdict {
    /// The branches that must stay.
    pub(super) kept: FxHashSet<BlockId>,
    /// Whether a descent was copied, in which case the caller must restore SSA.
    pub(super) has_copied: bool,
}

/// The branches of a descent stay in the original loop, and not in its copy.
pub(super) fn judge(function: &mut Function, context: &Context, nest: &LoopNest, choices: &[Choice]) -> Verdict {
    let mut by_loop = FxHashMap::<LoopId, Vec<_>>::default();
    for choice in choices {
        nest.loops.innermost(choice.branch).into_iter().for_each(|id| by_loop.entry(id).or_default().push(choice));
    }
    let mut verdict = Verdict::default();
    for id in nest.loops.ids() {
        let Some(choices) = by_loop.get(&id) else { continue };
        let flow = Flow::new(function, nest, id);
        let dispatched = flow.dispatched();
        let dispatching = choices.iter().filter(|choice| choice.chosen.iter().any(|value| dispatched.contains(value)));
        let (count, dispatching) = (verdict.kept.len(), dispatching.map(|choice| choice.branch));
        verdict.kept.extend(dispatching);
        if verdict.kept.len() > count || !is_worth_copying(function, nest, id) {
            continue;
        }
        let steering = choices.iter().filter_map(|choice| Some((choice.branch, flow.array_descended(choice)?)));
        let steering: Vec<_> = steering.collect();
        if let Some(&(_, array)) = steering.first() {
            let fields = context.element(function.type_of(array)).unwrap_or_default();
            let element_bytes = fields.iter().map(|field| field.bytes()).sum::<u32>().max(1);
            let longest = function.integer(Type::I64, (CACHED_BYTES / element_bytes).into());
            let mut guards = Guards::before(function, nest, id);
            let length = guards.add(Op::ArrayLength, &[array], Type::I64);
            guards.require(length, Comparison::Le, longest);
            guards.copy_loop(nest, id);
            verdict.kept.extend(steering.iter().map(|&(branch, _)| branch));
            verdict.has_copied = true;
        }
    }
    verdict
}

/// What each value of a loop is computed from, in this iteration or the one before.
struct Flow<'a> {
    function: &'a Function,
    nest: &'a LoopNest,
    id: LoopId,
    sources: FxHashMap<Value, Values>,
}

impl<'a> Flow<'a> {
    fn new(function: &'a Function, nest: &'a LoopNest, id: LoopId) -> Flow<'a> {
        let mut sources = FxHashMap::<Value, Values>::default();
        for block in nest.loops.all[id].blocks.iter().map(|&block| function.block(block)) {
            for inst in &block.insts {
                sources.extend(inst.results.iter().map(|&result| (result, inst.args.clone())));
            }
            for edge in block.terminator.edges() {
                let passed = function.block(edge.target).params.iter().zip(&edge.args);
                passed.for_each(|(&param, &arg)| sources.entry(param).or_default().push(arg));
            }
        }
        Flow { function, nest, id, sources }
    }

    /// These scalars, and all that they depend on.
    fn slice(&self, values: &[Value]) -> FxHashSet<Value> {
        let (mut found, mut pending) = (FxHashSet::default(), values.to_vec());
        while let Some(value) = pending.pop() {
            if !self.function.type_of(value).is_counted() && found.insert(value) {
                pending.extend(self.sources.get(&value).into_iter().flatten());
            }
        }
        found
    }

    /// All that the subjects of the loop's switches depend on.
    fn dispatched(&self) -> FxHashSet<Value> {
        let subject = |&block: &BlockId| match self.function.block(block).terminator {
            Terminator::Switch { subject, .. } => Some(subject),
            _ => None,
        };
        self.slice(&self.nest.loops.all[self.id].blocks.iter().filter_map(subject).collect::<Values>())
    }

    fn defining<'s>(&'s self, values: &'s FxHashSet<Value>) -> impl Iterator<Item = &'a Inst> + 's {
        let insts = self.nest.loops.all[self.id].blocks.iter().flat_map(|&block| &self.function.block(block).insts);
        insts.filter(|inst| inst.results.first().is_some_and(|result| values.contains(result)))
    }

    /// The array, as it is before the loop, whose elements decide a branch that in turn leads to a far index of it.
    fn array_descended(&self, choice: &Choice) -> Option<Value> {
        // An index that only steps, as in a merge, finds its element in the cache.
        let leaps = |inst: &Inst| {
            use BinaryOp::{Div, Mul, Shl, Shr};
            matches!(inst.op, Op::Binary(Mul | Div | Shl | Shr) | Op::ArrayGet(_))
                && self.slice(&inst.args).contains(&inst.results[0])
        };
        let tested = self.slice(self.function.block(choice.branch).terminator.operands());
        self.defining(&tested).filter(|inst| matches!(inst.op, Op::ArrayGet(_))).find_map(|read| {
            let index = self.slice(&read.args[1..]);
            let is_chosen = choice.chosen.iter().any(|param| index.contains(param));
            let array = Some(read.args[0]).filter(|_| is_chosen && self.defining(&index).any(leaps))?;
            let entering = self.nest.passed_to(self.function, self.id, array).map(|(start, _)| start);
            entering.or(self.nest.is_invariant(self.id, array).then_some(array))
        })
    }
}
