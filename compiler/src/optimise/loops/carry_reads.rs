//! Carries an element round a loop together with its index, where each iteration would read it again.
//!
//! The search for the place of the least element is the usual case. Once `if-conversion` has made a select of it, each
//! read would otherwise wait for the comparison before it.
//!
//! Needs: an innermost loop that does not change the array.
//! Proves: whichever index goes to the next iteration, its element is the carried one or has been read on the way.
//! The first is read before the loop, if its index is in range. If not, the loop could not have read it either.
//!
//! ```text
//! b1(best): x = ArrayGet a i; y = ArrayGet a best    b1(best, y): x = ArrayGet a i; c = Lt x y
//!           Jump b1(Select (Lt x y) i best)                       Jump b1(Select c i best, Select c x y)
//! ```

use crate::ir::analysis::{Context, Expression, Expressions};
use crate::ir::loops::{LoopId, LoopNest};
use crate::ir::{
    Block, BlockId, Comparison, Constant, Edge, Function, Inst, Op, Pass, Run, Terminator, Type, Value, Values,
};

pub(crate) static PASS: Pass = Pass {
    name: "carry-reads",
    summary: "carries an element round a loop together with its index",
    run: Run::OnFunction(run),
};

/// How many selects and joins may lie between a read and the next iteration.
const MOST_CHOICES: u32 = 3;
/// The search takes time quadratic in the size of a loop.
const LARGEST_LOOP: usize = 120;

fn run(function: &mut Function, _: &Context) -> bool {
    if function.insts().filter(|inst| matches!(inst.op, Op::ArrayGet(_))).nth(1).is_none() {
        return false;
    }
    let Some(nest) = LoopNest::prepare(function) else { return false };
    let expressions = Expressions::new(function);
    let is_small = |&id: &LoopId| nest.loops.all[id].inner_count == 0 && nest.size(function, id) <= LARGEST_LOOP;
    let carriable = |id| {
        let blocks = nest.loops.all[id].blocks.iter();
        let mut insts = blocks.flat_map(|&block| &function.block(block).insts);
        insts.find_map(|read| Some((id, read.clone(), Search::source(function, &nest, &expressions, id, read)?)))
    };
    let found: Vec<_> = nest.loops.ids().filter(is_small).filter_map(carriable).collect();
    found.iter().for_each(|(id, read, source)| carry(function, &nest, *id, read, source));
    !found.is_empty()
}

/// Where the element at some index is to be had.
enum Source {
    Carried,
    Read(Value),
    Select(Value, Box<[Source; 2]>),
    /// The source for each edge that leads to a block, given by the block that it leaves and its place there.
    Join(BlockId, Vec<(BlockId, usize, Source)>),
}

struct Search<'a> {
    function: &'a Function,
    nest: &'a LoopNest,
    expressions: &'a Expressions,
    id: LoopId,
    read: &'a Inst,
}

impl Search<'_> {
    /// For a read at a parameter of the loop, where the next iteration's element is to be had.
    fn source(
        function: &Function,
        nest: &LoopNest,
        expressions: &Expressions,
        id: LoopId,
        read: &Inst,
    ) -> Option<Source> {
        let (Op::ArrayGet(_), &[array, index]) = (&read.op, read.args.as_slice()) else { return None };
        if !nest.is_invariant(id, array) || function.type_of(read.results[0]).is_counted() {
            return None;
        }
        let (_, next) = nest.passed_to(function, id, index)?;
        Search { function, nest, expressions, id, read }.at(next, nest.latch(id), MOST_CHOICES)
    }

    /// The source at the end of a block.
    fn at(&self, index: Value, block: BlockId, choices: u32) -> Option<Source> {
        let Search { function, nest, id, read, .. } = *self;
        if index == read.args[1] {
            return Some(Source::Carried);
        }
        let before = nest.loops.all[id].blocks.iter().filter(|&&other| nest.dominators.dominates(other, block));
        let mut insts = before.flat_map(|&other| &function.block(other).insts);
        if let Some(other) = insts.find(|other| other.op == read.op && *other.args == [read.args[0], index]) {
            return Some(Source::Read(other.results[0]));
        }
        let choices = choices.checked_sub(1)?;
        if let Expression::Select(condition, a, b) = self.expressions.of(index) {
            return Some(Source::Select(
                condition,
                Box::new([self.at(a, block, choices)?, self.at(b, block, choices)?]),
            ));
        }
        let join =
            Some(nest.def_blocks[index]).filter(|&join| join != nest.header(id) && nest.loops.contains(id, join))?;
        let position = function.block(join).params.iter().position(|&param| param == index)?;
        let mut sources = Vec::new();
        for from in nest.cfg.predecessors(join).chunk_by(|a, b| a == b).map(|same| same[0]) {
            for (place, edge) in function.block(from).terminator.edges().enumerate() {
                if edge.target == join {
                    sources.push((from, place, self.at(edge.args[position], from, choices)?));
                }
            }
        }
        Some(Source::Join(join, sources))
    }
}

fn carry(function: &mut Function, nest: &LoopNest, id: LoopId, read: &Inst, source: &Source) {
    let (header, latch) = (nest.header(id), nest.latch(id));
    let (start, _) = nest.passed_to(function, id, read.args[1]).expect("the index is a parameter");
    let carried = function.new_value(function.type_of(read.results[0]));
    function.block_mut(header).params.push(carried);
    read_first(function, nest.preheader(id), read, start);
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
        Source::Read(element) => *element,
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
fn read_first(function: &mut Function, preheader: BlockId, read: &Inst, start: Value) {
    let ty = function.type_of(read.results[0]);
    let (first, mut entry) = (function.new_value(ty), function.block(preheader).jump().clone());
    entry.args.push(first);
    let join = function.add_forwarder(Values::from_slice(&[first]), entry);
    let reading = function.add_block(Block::default());
    let element = function.append(reading, read.op.clone(), &[read.args[0], start], ty);
    function.block_mut(reading).terminator = Terminator::Jump(Edge::new(join, &[element]));

    let length = function.append(preheader, Op::ArrayLength, &[read.args[0]], Type::I64);
    let unsigned = [start, length].map(|value| function.append(preheader, Op::Convert, &[value], Type::U64));
    let condition = function.append(preheader, Op::Compare(Comparison::Lt), &unsigned, Type::Bool);
    let zero = function.constant(ty, if ty.is_float() { Constant::Float(0) } else { Constant::Integer(0) });
    let (then, otherwise) = (Edge::new(reading, &[]), Edge::new(join, &[zero]));
    function.block_mut(preheader).terminator = Terminator::Branch { condition, then, otherwise };
}
