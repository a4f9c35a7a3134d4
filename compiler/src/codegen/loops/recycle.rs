//! Finds loops that can build their result on top of an operand.
//!
//! The loop reads the operand from front to back, pushes one element after each read, and is followed by the release
//! of the operand. If that turns out to be its last reference, no write can overtake the reads.

use rustc_hash::FxHashMap;

use super::{SimpleLoop, Survey};
use crate::codegen::layout::{Layout, heap_of};
use crate::ir::{BlockId, Edge, HeapType, Inst, Op, Program, Terminator, Value};

/// How many blocks may lie on the ways from the new array to the release of the operand.
const MOST_BLOCKS: u32 = 12;

/// For the results of some `ArrayNew`s, the arrays whose memory they may take if nothing else refers to it.
pub(in crate::codegen) fn recycled_arrays(program: &Program, survey: &Survey) -> FxHashMap<Value, Vec<Value>> {
    let function = survey.function;
    let loops: FxHashMap<_, _> = survey.loops.iter().map(|&simple| (simple.id, simple)).collect();
    let renamed = renamed_values(survey, &loops);
    let mut recycled = FxHashMap::default();
    for id in function.block_ids() {
        let insts = &function.block(id).insts;
        let Some(at) = insts.iter().rposition(|inst| inst.op == Op::ArrayNew) else { continue };
        let new = insts[at].results[0];
        let Some((simple, param)) = loop_filling(survey, &loops, id, new) else { continue };
        let mut operands = read_before_push(survey, simple, param);
        operands.retain(|&operand| {
            let mut search = Search { survey, simple, param, new, operand, blocks_left: MOST_BLOCKS };
            !renamed[operand] && has_same_shape(program, survey, new, operand) && search.is_released(id, at + 1)
        });
        if !operands.is_empty() {
            recycled.insert(new, operands);
        }
    }
    recycled
}

/// Which values may go on under a second name. That name can be an uncounted loan, which no count would reveal.
fn renamed_values(survey: &Survey, loops: &FxHashMap<BlockId, SimpleLoop>) -> Vec<bool> {
    let function = survey.function;
    let mut renamed = function.per_value(false);
    for id in function.block_ids() {
        let block = function.block(id);
        let selected = block.insts.iter().filter(|inst| inst.op == Op::Select).flat_map(|inst| &inst.args);
        selected.for_each(|&value| renamed[value] = true);
        for edge in block.terminator.edges() {
            // What a loop defines and hands to its next round has lost its first name by then.
            let is_redefined =
                |arg| edge.target == id && loops.contains_key(&id) && block.definitions().any(|it| it == arg);
            edge.args.iter().filter(|&&arg| !is_redefined(arg)).for_each(|&arg| renamed[arg] = true);
        }
    }
    renamed
}

/// The loop that `block` leads to, directly or through one other block, and its parameter that starts as `new`.
fn loop_filling<'a>(
    survey: &Survey,
    loops: &FxHashMap<BlockId, SimpleLoop<'a>>,
    block: BlockId,
    new: Value,
) -> Option<(SimpleLoop<'a>, usize)> {
    let edges = |block| survey.function.block(block).terminator.edges();
    let mut near = edges(block).chain(edges(block).flat_map(|edge| edges(edge.target)));
    near.find_map(|edge| Some((*loops.get(&edge.target)?, edge.args.iter().position(|&arg| arg == new)?)))
}

/// The arrays that the loop uses only to read at a counter, before its one push to the parameter.
fn read_before_push(survey: &Survey, simple: SimpleLoop, param: usize) -> Vec<Value> {
    let (params, insts) = (&simple.block.params, &simple.block.insts);
    let (result, next) = (params[param], simple.back.args[param]);
    let push =
        insts.iter().position(|inst| inst.op == Op::ArrayPush && (inst.args[0], inst.results[0]) == (result, next));
    let Some(push) = push.filter(|_| simple.uses(result) == 1 && simple.uses(next) == 1) else { return Vec::new() };

    let is_counter = |value| (0..params.len()).any(|index| params[index] == value && survey.is_counter(simple, index));
    let reads = insts[..push].iter().filter(|inst| matches!(inst.op, Op::ArrayGet(_)) && is_counter(inst.args[1]));
    let reads: Vec<_> = reads.map(|inst| inst.args[0]).collect();
    let mut operands = reads.clone();
    operands.retain(|&array| simple.uses(array) == reads.iter().filter(|&&read| read == array).count());
    operands.sort_unstable();
    operands.dedup();
    operands
}

fn has_same_shape(program: &Program, survey: &Survey, a: Value, b: Value) -> bool {
    let plain_stride = |array| match program.heap_type(heap_of(survey.function.type_of(array))) {
        HeapType::Array(record) => Some(Layout::record(record)).filter(|it| !it.has_references()).map(|it| it.bytes),
        _ => None,
    };
    plain_stride(a).is_some() && plain_stride(a) == plain_stride(b)
}

/// Follows every way from the new array to the release of the operand. Meanwhile the two are one object with two
/// references, so only the loop may use either.
struct Search<'a> {
    survey: &'a Survey<'a>,
    simple: SimpleLoop<'a>,
    param: usize,
    new: Value,
    operand: Value,
    blocks_left: u32,
}

impl Search<'_> {
    fn is_released(&mut self, id: BlockId, start: usize) -> bool {
        let block = self.survey.function.block(id);
        // The operand must exist before the new array does.
        if self.blocks_left == 0 || (start == 0 && block.params.contains(&self.operand)) {
            return false;
        }
        self.blocks_left -= 1;
        for inst in &block.insts[start..] {
            if inst.op == Op::Release && inst.args[0] == self.operand {
                return true;
            }
            if inst.results.contains(&self.operand) || (id != self.simple.id && !self.is_harmless(inst)) {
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
        if edge.target != self.simple.id {
            return self.is_released(edge.target, 0);
        }
        from == self.simple.id || (edge.args[self.param] == self.new && self.is_released(edge.target, 0))
    }

    fn is_harmless(&self, inst: &Inst) -> bool {
        let function = self.survey.function;
        let may_be_new = |&arg: &Value| function.type_of(arg) == function.type_of(self.new);
        let only_looks = matches!(inst.op, Op::Release | Op::ArrayLength | Op::ArrayGet(_));
        !inst.args.contains(&self.operand) && (only_looks || !inst.args.iter().any(may_be_new))
    }
}
