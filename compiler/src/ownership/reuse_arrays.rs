//! Lets a loop build its result in the memory of an operand, if that turns out to be unshared when the program runs.
//!
//! Needs: placed counts, and a loop of one block from which `elide-unique` has removed the test of the result.
//! Proves: the loop reads the operand from front to back and pushes one element after each read, so no write can
//! overtake the reads. On every path the operand is then released before anything else uses it. The elements of both
//! arrays have the same layout, and hold no references.
//!
//! ```text
//! b = ArrayNew n                                b = ArrayRecycle n a
//! loop i: b = ArrayPush b (f (ArrayGet a i))    loop i: b = ArrayPush b (f (ArrayGet a i))
//! Release a                                     Release a
//! ```

use cranelift_entity::SecondaryMap;
use rustc_hash::FxHashMap;

use crate::ir::analysis::{Context, Expressions};
use crate::ir::loops::{LoopNest, SingleBlockLoop};
use crate::ir::{BlockId, Edge, Function, Inst, Op, Pass, Run, Terminator, Value};

pub(crate) static PASS: Pass = Pass {
    name: "reuse-arrays",
    summary: "lets a loop build its result over an operand that turns out to be unshared",
    run: Run::OnFunction(run),
};

/// How many blocks may lie on the ways from the new array to the release of the operand.
const MOST_BLOCKS: u32 = 12;

/// The loops of one block, each by that block.
type Loops<'f> = FxHashMap<BlockId, SingleBlockLoop<'f>>;

fn run(function: &mut Function, context: &Context) -> bool {
    if !function.may_loop() || !function.insts().any(|inst| inst.op == Op::ArrayNew) {
        return false;
    }
    let (nest, expressions) = (LoopNest::new(function), Expressions::new(function));
    let loops: Loops = nest.single_block_loops(function).map(|found| (found.header, found)).collect();
    let is_aliased = aliased_values(function, &loops);
    let plan = |id: BlockId| {
        let insts = &function.block(id).insts;
        let at = insts.iter().rposition(|inst| inst.op == Op::ArrayNew)?;
        let new = insts[at].results[0];
        let (simple, param) = loop_filling(function, &loops, id, new)?;
        let counts_up = |value| nest.step(function, &expressions, simple.id, value) == Some(1);
        let mut operands = read_before_push(simple, param, counts_up);
        operands.retain(|&operand| {
            let mut search = Search { function, simple, param, new, operand, blocks_left: MOST_BLOCKS };
            !is_aliased[operand] && has_same_layout(function, context, new, operand) && search.is_released(id, at + 1)
        });
        (!operands.is_empty()).then_some((id, at, operands))
    };
    let plans: Vec<_> = function.block_ids().filter_map(plan).collect();
    for (id, at, operands) in &plans {
        let new = &mut function.block_mut(*id).insts[*at];
        new.op = Op::ArrayRecycle;
        new.args.extend_from_slice(operands);
    }
    !plans.is_empty()
}

/// Which values may have an alias, through a `Select` or a block parameter. An alias may be borrowed, and then the
/// count at run time would not show it.
fn aliased_values(function: &Function, loops: &Loops) -> SecondaryMap<Value, bool> {
    let mut is_aliased = function.per_value(false);
    for id in function.block_ids() {
        let block = function.block(id);
        let selected = block.insts.iter().filter(|inst| inst.op == Op::Select).flat_map(|inst| &inst.args);
        selected.for_each(|&value| is_aliased[value] = true);
        for edge in block.terminator.edges() {
            // A value that a loop defines and passes to its next iteration is no alias, since the next iteration
            // redefines it.
            let is_redefined =
                |arg| edge.target == id && loops.contains_key(&id) && block.definitions().any(|it| it == arg);
            edge.args.iter().filter(|&&arg| !is_redefined(arg)).for_each(|&arg| is_aliased[arg] = true);
        }
    }
    is_aliased
}

/// The loop that `block` leads to, directly or through one other block, and its parameter that starts as `new`.
fn loop_filling<'a>(
    function: &Function,
    loops: &Loops<'a>,
    block: BlockId,
    new: Value,
) -> Option<(SingleBlockLoop<'a>, usize)> {
    let edges = |block| function.block(block).terminator.edges();
    let mut near = edges(block).chain(edges(block).flat_map(|edge| edges(edge.target)));
    near.find_map(|edge| Some((*loops.get(&edge.target)?, edge.args.iter().position(|&arg| arg == new)?)))
}

/// The arrays that the loop only reads, at an induction variable that counts up, before its one push to the parameter.
fn read_before_push(simple: SingleBlockLoop, param: usize, counts_up: impl Fn(Value) -> bool) -> Vec<Value> {
    let (params, insts) = (&simple.block.params, &simple.block.insts);
    let (result, next) = (params[param], simple.back.args[param]);
    let push =
        insts.iter().position(|inst| inst.op == Op::ArrayPush && (inst.args[0], inst.results[0]) == (result, next));
    let Some(push) = push.filter(|_| simple.uses(result) == 1 && simple.uses(next) == 1) else { return Vec::new() };

    let reads = insts[..push].iter().filter(|inst| matches!(inst.op, Op::ArrayGet(_)) && counts_up(inst.args[1]));
    let reads: Vec<_> = reads.map(|inst| inst.args[0]).collect();
    let mut operands = reads.clone();
    operands.retain(|&array| simple.uses(array) == reads.iter().filter(|&&read| read == array).count());
    operands.sort_unstable();
    operands.dedup();
    operands
}

/// Whether two arrays hold no references, and have fields of the same sizes.
fn has_same_layout(function: &Function, context: &Context, a: Value, b: Value) -> bool {
    let [Some(a), Some(b)] = [a, b].map(|array| context.element(function.type_of(array))) else { return false };
    a.len() == b.len() && a.iter().zip(b).all(|(a, b)| a.bytes() == b.bytes() && !a.is_counted() && !b.is_counted())
}

/// Follows every way from the new array to the release of the operand. Meanwhile the two are one object with two
/// references, so only the loop may use either.
struct Search<'a> {
    function: &'a Function,
    simple: SingleBlockLoop<'a>,
    param: usize,
    new: Value,
    operand: Value,
    blocks_left: u32,
}

impl Search<'_> {
    fn is_released(&mut self, id: BlockId, start: usize) -> bool {
        let block = self.function.block(id);
        // The operand must exist before the new array does.
        if self.blocks_left == 0 || (start == 0 && block.params.contains(&self.operand)) {
            return false;
        }
        self.blocks_left -= 1;
        for inst in &block.insts[start..] {
            if inst.op == Op::Release && inst.args[0] == self.operand {
                return true;
            }
            if inst.results.contains(&self.operand) || (id != self.simple.header && !self.is_harmless(inst)) {
                return false;
            }
        }
        let goes_on = matches!(block.terminator, Terminator::Jump(_) | Terminator::Branch { .. });
        goes_on && block.terminator.edges().all(|edge| self.is_released_along(id, edge))
    }

    fn is_released_along(&mut self, from: BlockId, edge: &Edge) -> bool {
        if edge.args.contains(&self.operand) {
            return false;
        }
        if edge.target != self.simple.header {
            return self.is_released(edge.target, 0);
        }
        from == self.simple.header || (edge.args[self.param] == self.new && self.is_released(edge.target, 0))
    }

    fn is_harmless(&self, inst: &Inst) -> bool {
        let function = self.function;
        let may_be_new = |&arg: &Value| function.type_of(arg) == function.type_of(self.new);
        let only_looks = matches!(inst.op, Op::Release | Op::ArrayLength | Op::ArrayGet(_));
        !inst.args.contains(&self.operand) && (only_looks || !inst.args.iter().any(may_be_new))
    }
}
