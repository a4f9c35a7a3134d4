//! Passes an element to a loop's next iteration as a parameter, for `carry-reads` and `carry-stores`.

use crate::ir::loops::{LoopId, LoopNest};
use crate::ir::{Block, BlockId, Comparison, Constant, Edge, Function, Inst, Op, Terminator, Type, Value, Values};

/// The search for an element takes time quadratic in the size of a loop.
const LARGEST_LOOP: usize = 120;

pub(super) fn small_loops(function: &Function, nest: &LoopNest) -> impl Iterator<Item = LoopId> {
    nest.loops.ids().filter(|&id| nest.loops.all[id].inner_count == 0 && nest.size(function, id) <= LARGEST_LOOP)
}

/// Where the element at some index is to be had.
pub(super) enum Source {
    Carried,
    Known(Value),
    Select(Value, Box<[Source; 2]>),
    /// The source for each edge that leads to a block, given by the block that it leaves and its place there.
    Join(BlockId, Vec<(BlockId, usize, Source)>),
}

impl Source {
    /// For a parameter of a join within the loop. `before` gives the source for an argument, at the end of its block.
    pub(super) fn at_join(
        function: &Function,
        nest: &LoopNest,
        id: LoopId,
        param: Value,
        before: impl Fn(Value, BlockId) -> Option<Source>,
    ) -> Option<Source> {
        let join =
            Some(nest.def_blocks[param]).filter(|&join| join != nest.header(id) && nest.loops.contains(id, join))?;
        let position = function.block(join).params.iter().position(|&other| other == param)?;
        let mut sources = Vec::new();
        for from in nest.cfg.predecessors(join).chunk_by(|a, b| a == b).map(|same| same[0]) {
            for (place, edge) in function.block(from).terminator.edges().enumerate() {
                if edge.target == join {
                    sources.push((from, place, before(edge.args[position], from)?));
                }
            }
        }
        Some(Source::Join(join, sources))
    }
}

/// Replaces a read by a new parameter of the loop. `first` is the array and the index that it has in the first
/// iteration.
pub(super) fn carry(
    function: &mut Function,
    nest: &LoopNest,
    id: LoopId,
    read: &Inst,
    first: [Value; 2],
    source: &Source,
) {
    let (header, latch) = (nest.header(id), nest.latch(id));
    let carried = function.new_value(function.type_of(read.results[0]));
    function.block_mut(header).params.push(carried);
    read_first(function, nest.preheader(id), read, first);
    let next = fetch(function, source, latch, carried);
    let back_edges = function.block_mut(latch).terminator.edges_mut().filter(|edge| edge.target == header);
    back_edges.for_each(|edge| edge.args.push(next));
    for &block in &nest.loops.all[id].blocks {
        let insts = function.block_mut(block).insts.iter_mut();
        for inst in insts.filter(|inst| inst.op == read.op && inst.args == read.args) {
            *inst = Inst::assignment(inst.results[0], carried);
        }
    }
}

/// Gives the element at the end of a block.
fn fetch(function: &mut Function, source: &Source, block: BlockId, carried: Value) -> Value {
    match source {
        Source::Carried => carried,
        Source::Known(element) => *element,
        Source::Select(condition, sources) => {
            let [a, b] = sources.each_ref().map(|source| fetch(function, source, block, carried));
            function.append(block, Op::Select, &[*condition, a, b], function.type_of(carried))
        }
        Source::Join(join, sources) => {
            for &(from, place, ref source) in sources {
                let element = fetch(function, source, from, carried);
                let edge = function.block_mut(from).terminator.edges_mut().nth(place);
                edge.expect("the search saw this edge").args.push(element);
            }
            let param = function.new_value(function.type_of(carried));
            function.block_mut(*join).params.push(param);
            param
        }
    }
}

/// Passes the loop the element at its first index, or 0 if there is none.
fn read_first(function: &mut Function, preheader: BlockId, read: &Inst, [array, start]: [Value; 2]) {
    let ty = function.type_of(read.results[0]);
    let (first, mut entry) = (function.new_value(ty), function.block(preheader).jump().clone());
    entry.args.push(first);
    let join = function.add_forwarder(Values::from_slice(&[first]), entry);
    let reading = function.add_block(Block::default());
    let element = function.append(reading, read.op.clone(), &[array, start], ty);
    function.block_mut(reading).terminator = Terminator::Jump(Edge::new(join, &[element]));

    let length = function.append(preheader, Op::ArrayLength, &[array], Type::I64);
    let unsigned = [start, length].map(|value| function.append(preheader, Op::Convert, &[value], Type::U64));
    let condition = function.append(preheader, Op::Compare(Comparison::Lt), &unsigned, Type::Bool);
    let zero = function.constant(ty, if ty.is_float() { Constant::Float(0) } else { Constant::Integer(0) });
    let (then, otherwise) = (Edge::new(reading, &[]), Edge::new(join, &[zero]));
    function.block_mut(preheader).terminator = Terminator::Branch { condition, then, otherwise };
}
