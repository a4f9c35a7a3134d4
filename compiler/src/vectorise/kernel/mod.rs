//! Legality analysis: describes a loop whose iterations can run side by side, and what must hold for that.
//!
//! It runs the body once on symbols. An iteration then reads all its elements, computes, and writes at the end.

mod branches;
mod instructions;
mod streams;
mod totals;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::graph::{Graph, Kind, NodeId};
use crate::ir::analysis::{Context, Expressions};
use crate::ir::loops::{LoopId, LoopNest};
use crate::ir::{BlockId, Edge, Function, Inst, Op, Type, Value};
pub(super) use instructions::may_read;
pub(super) use streams::Stream;
pub(super) use totals::Total;

/// Its values are those of the scalar loop, and stand for what they hold in the first iteration.
pub(super) struct Kernel {
    pub(super) header: BlockId,
    /// The blocks that it stands for, in reverse postorder.
    pub(super) blocks: Vec<BlockId>,
    pub(super) graph: Graph,
    /// The instructions that work out the loop's scalars.
    pub(super) prologue: Vec<Inst>,
    /// For each parameter of the header, what an iteration adds to it. It is 0 for an array or a total.
    pub(super) steps: Vec<i64>,
    pub(super) streams: Vec<Stream>,
    pub(super) totals: Vec<Total>,
    /// There is at least one.
    pub(super) limits: Vec<Limit>,
    pub(super) requirements: Vec<Requirement>,
    /// Whether the iteration leaves the loop for a reason other than a limit.
    pub(super) leaves: Option<NodeId>,
    /// How often the loop repeats at most, if that is a constant.
    pub(super) known_iterations: Option<i128>,
}

/// A test that keeps the loop going for as long as `low` is below `high`.
#[derive(Clone, Copy)]
pub(super) struct Limit {
    pub(super) low: Value,
    pub(super) high: Value,
    /// How much closer each iteration brings them: 1 or 2.
    pub(super) speed: u32,
}

/// What must hold in each iteration that runs in a vector.
pub(super) enum Requirement {
    InRange {
        index: Value,
        step: i64,
        length: Value,
    },
    Unique(Value),
    /// What the first stream writes, the second does not come to soon after. Both move the same way.
    NotSoonAfter(usize, usize),
    /// Two streams that move opposite ways do not meet.
    Apart(usize, usize),
}

/// For each stream, what the iteration has written to it so far.
type Written = SmallVec<[Option<NodeId>; 4]>;

struct Reader<'a> {
    function: &'a Function,
    context: &'a Context,
    nest: &'a LoopNest,
    expressions: &'a Expressions,
    id: LoopId,
    kernel: Kernel,
    nodes: FxHashMap<Value, NodeId>,
    /// The blocks that have been read, in the loop's order.
    finished: Vec<branches::Finished>,
    written: Written,
    /// Whether the block being read runs in every iteration that is followed by another.
    is_certain: bool,
    /// The arrays whose length the loop reads.
    measured: Vec<Value>,
}

impl Kernel {
    /// A block that cannot run in lanes is treated as a way out of the loop, which suits one that is there for a rare
    /// case. A block that pushes may be such a block, unless the other paths push too.
    pub(super) fn read(
        function: &Function,
        context: &Context,
        nest: &LoopNest,
        expressions: &Expressions,
        id: LoopId,
    ) -> Option<Kernel> {
        let read = |blocks| Kernel::read_blocks(function, context, nest, expressions, id, blocks);
        let readable = usual_blocks(function, nest, id, may_read)?;
        read(readable.clone()).or_else(|| {
            let fewer = usual_blocks(function, nest, id, |op| may_read(op) && *op != Op::ArrayPush)?;
            if fewer == readable { None } else { read(fewer) }
        })
    }

    fn read_blocks(
        function: &Function,
        context: &Context,
        nest: &LoopNest,
        expressions: &Expressions,
        id: LoopId,
        blocks: Vec<BlockId>,
    ) -> Option<Kernel> {
        let kernel = Kernel {
            header: nest.header(id),
            blocks,
            graph: Graph::default(),
            prologue: Vec::new(),
            steps: Vec::new(),
            streams: Vec::new(),
            totals: Vec::new(),
            limits: Vec::new(),
            requirements: Vec::new(),
            leaves: None,
            known_iterations: None,
        };
        let (nodes, finished, written, measured) = Default::default();
        let mut reader = Reader {
            function,
            context,
            nest,
            expressions,
            id,
            kernel,
            nodes,
            finished,
            written,
            is_certain: true,
            measured,
        };
        reader.read_params()?;
        let found = &nest.loops.all[id];
        for block in reader.kernel.blocks.clone() {
            reader.is_certain = found.latches.iter().all(|&latch| nest.dominators.dominates(block, latch));
            if block != found.header {
                let merged = reader.join(block)?;
                reader.nodes.extend(function.block(block).params.iter().copied().zip(merged));
            }
            function.block(block).insts.iter().try_for_each(|inst| reader.read_instruction(inst))?;
            reader.finish_block(block)?;
        }
        let next = reader.join(found.header)?;
        reader.find_early_exits()?;
        reader.finish_streams()?;
        reader.find_totals(&next)?;
        // A loop whose only work is in the blocks that were left out must come to them often.
        let has_work = reader.kernel.outputs().any(|output| Some(output) != reader.kernel.leaves);
        (has_work || reader.kernel.blocks.len() == found.blocks.len()).then_some(reader.kernel)
    }

    /// The nodes whose values the vector loop needs.
    pub(super) fn outputs(&self) -> impl Iterator<Item = NodeId> {
        let stored = self.streams.iter().filter_map(|stream| stream.stored);
        stored.chain(self.totals.iter().map(|total| total.part)).chain(self.leaves)
    }
}

/// The blocks of a loop that can be reached through accepted instructions alone, if an iteration can do without the rest.
fn usual_blocks(function: &Function, nest: &LoopNest, id: LoopId, accepts: fn(&Op) -> bool) -> Option<Vec<BlockId>> {
    let (found, mut usual) = (&nest.loops.all[id], Vec::new());
    for &block in &found.blocks {
        let is_reached = block == found.header || nest.cfg.predecessors(block).iter().any(|from| usual.contains(from));
        if is_reached && function.block(block).insts.iter().all(|inst| accepts(&inst.op)) {
            usual.push(block);
        }
    }
    found.latches.iter().any(|latch| usual.contains(latch)).then_some(usual)
}

impl<'a> Reader<'a> {
    fn params(&self) -> &'a [Value] {
        &self.function.block(self.kernel.header).params
    }

    /// The edges to the header, from inside the loop or from outside.
    fn edges_to_header(&self, from_inside: bool) -> impl Iterator<Item = &'a Edge> + use<'a> {
        let (function, nest, id, header) = (self.function, self.nest, self.id, self.kernel.header);
        let sources = nest.cfg.predecessors(header).iter();
        let sources = sources.filter(move |&&from| nest.loops.contains(id, from) == from_inside);
        sources.flat_map(|&from| function.block(from).terminator.edges()).filter(move |edge| edge.target == header)
    }

    fn read_params(&mut self) -> Option<()> {
        for (index, &param) in self.params().iter().enumerate() {
            let mut nexts = self.edges_to_header(true).map(|edge| self.expressions.split_offset(edge.args[index]));
            let (base, step) = nexts.next()?;
            let is_scalar = base == param && nexts.all(|other| other == (base, step));
            let ty = self.function.type_of(param);
            let kind = match ty {
                _ if is_scalar => Kind::Scalar { value: param, step },
                // A total of floats depends on the order of its parts.
                Type::F32 | Type::F64 | Type::Pointer => return None,
                _ => Kind::Carried(index),
            };
            self.kernel.steps.push(if is_scalar { step } else { 0 });
            self.nodes.insert(param, self.kernel.graph.add(kind, ty));
        }
        Some(())
    }

    fn node(&mut self, value: Value) -> NodeId {
        self.nodes.get(&value).copied().unwrap_or_else(|| {
            let kind = self.expressions.integer(value).map_or(Kind::Scalar { value, step: 0 }, Kind::Integer);
            self.kernel.graph.add(kind, self.function.type_of(value))
        })
    }

    /// A value that stands for this one before the loop, and its step. An array that the loop changes counts too.
    fn scalar(&self, value: Value) -> Option<(Value, i64)> {
        let Some(&id) = self.nodes.get(&value) else { return Some((value, 0)) };
        let node = &self.kernel.graph[id];
        match node.kind {
            Kind::Scalar { value, step } => Some((value, step)),
            Kind::Carried(index) if node.ty.is_counted() => Some((self.params()[index], 0)),
            _ => None,
        }
    }
}
