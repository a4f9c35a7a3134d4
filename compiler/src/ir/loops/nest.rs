//! A function's loops, with their preheaders, latches and exits.

use std::mem;

use cranelift_entity::{EntityRef, SecondaryMap};

use super::forest::{LoopId, Loops};
use crate::ir::analysis::{Cfg, Dominators, def_blocks};
use crate::ir::{BlockId, Edge, Function, Terminator, Value, Values};

pub(crate) struct LoopNest {
    pub(crate) cfg: Cfg,
    pub(crate) dominators: Dominators,
    pub(crate) loops: Loops,
    /// The block that defines each value. A pass that moves a definition must update this.
    pub(crate) def_blocks: SecondaryMap<Value, BlockId>,
}

impl LoopNest {
    /// The loops as they stand: one may have several ways in, and several latches.
    pub(crate) fn new(function: &Function) -> LoopNest {
        LoopNest::with_cfg(function, Cfg::new(function))
    }

    fn with_cfg(function: &Function, cfg: Cfg) -> LoopNest {
        let dominators = Dominators::new(function, &cfg);
        LoopNest {
            loops: Loops::new(function, &cfg, &dominators),
            def_blocks: def_blocks(function, &cfg),
            cfg,
            dominators,
        }
    }

    /// Gives each loop a preheader and a single latch, if it lacks them. `None` if there are no loops.
    pub(crate) fn prepare(function: &mut Function) -> Option<LoopNest> {
        if !function.may_loop() {
            return None;
        }
        let mut cfg = Cfg::new(function);
        let block_count = function.blocks.len();
        for &header in cfg.order.iter().filter(|&&block| cfg.is_loop_header(block)) {
            let sources = cfg.predecessors(header);
            let (entries, latches) =
                sources.split_at(sources.partition_point(|&from| cfg.rank(from) < cfg.rank(header)));
            let is_jump =
                |from| from != BlockId::ENTRY && matches!(function.block(from).terminator, Terminator::Jump(_));
            if !matches!(entries, &[only] if is_jump(only)) {
                split_predecessors(function, entries, header);
            }
            if latches.len() > 1 {
                split_predecessors(function, latches, header);
            }
        }
        if function.blocks.len() > block_count {
            function.sort_blocks();
            cfg = Cfg::new(function);
        }
        Some(LoopNest::with_cfg(function, cfg))
    }

    pub(crate) fn header(&self, id: LoopId) -> BlockId {
        self.loops.all[id].header
    }

    /// The block that enters the loop, in a nest that was prepared. It ends in a jump.
    pub(crate) fn preheader(&self, id: LoopId) -> BlockId {
        self.cfg.predecessors(self.header(id))[0]
    }

    pub(crate) fn latch(&self, id: LoopId) -> BlockId {
        self.loops.all[id].latches[0]
    }

    pub(crate) fn back_edge<'f>(&self, function: &'f Function, id: LoopId) -> &'f Edge {
        let mut edges = function.block(self.latch(id)).terminator.edges();
        edges.find(|edge| edge.target == self.header(id)).expect("the latch leads to the header")
    }

    /// What a parameter of the header is given on the way in, and by the latch.
    pub(crate) fn passed_to(&self, function: &Function, id: LoopId, param: Value) -> Option<(Value, Value)> {
        let index = function.block(self.header(id)).params.iter().position(|&other| other == param)?;
        Some((function.block(self.preheader(id)).jump().args[index], self.back_edge(function, id).args[index]))
    }

    /// Whether a value is defined outside the loop. A value that was made after the nest counts as invariant.
    pub(crate) fn is_invariant(&self, id: LoopId, value: Value) -> bool {
        !self.loops.contains(id, self.def_blocks[value])
    }

    /// Whether a block of the loop runs in every iteration that is followed by another.
    pub(crate) fn is_in_every_iteration(&self, id: LoopId, block: BlockId) -> bool {
        self.dominators.dominates(block, self.latch(id))
    }

    /// All the blocks of a loop, those of inner loops too, in reverse postorder.
    pub(crate) fn blocks(&self, id: LoopId) -> Vec<BlockId> {
        let is_inside = |&other: &LoopId| self.loops.contains(id, self.header(other));
        let inner = (0..id.index()).rev().map(LoopId::new).filter(is_inside).take(self.loops.all[id].inner_count);
        let mut blocks: Vec<_> = inner.chain([id]).flat_map(|id| self.loops.all[id].blocks.iter().copied()).collect();
        blocks.sort_unstable_by_key(|&block| self.cfg.rank(block));
        blocks
    }

    /// How many instructions and terminators a loop has outside its inner loops.
    pub(crate) fn size(&self, function: &Function, id: LoopId) -> usize {
        self.loops.all[id].blocks.iter().map(|&block| function.block(block).insts.len() + 1).sum()
    }

    /// Whether control can leave the loop from this block of it, other than to end the program.
    pub(crate) fn is_exit(&self, function: &Function, id: LoopId, block: BlockId) -> bool {
        let mut targets = function.block(block).terminator.edges().map(|edge| edge.target);
        targets.any(|target| !self.loops.contains(id, target) && !function.block(target).is_dead_end())
    }
}

/// Leads the edges from these blocks to `target` through one new block.
fn split_predecessors(function: &mut Function, sources: &[BlockId], target: BlockId) {
    if let &[only] = sources {
        let mut terminator = mem::take(&mut function.block_mut(only).terminator);
        for edge in terminator.edges_mut().filter(|edge| edge.target == target) {
            *edge = Edge::new(function.add_forwarder(Values::new(), edge.clone()), &[]);
        }
        function.block_mut(only).terminator = terminator;
        return;
    }
    let params = function.values_like(&function.block(target).params.clone());
    let forwarder = function.add_forwarder(params.clone(), Edge { target, args: params });
    sources.iter().for_each(|&from| function.redirect(from, target, forwarder));
}

impl Function {
    /// `false` only if there is no loop. If the blocks are sorted, `true` only if there is one.
    pub(crate) fn may_loop(&self) -> bool {
        self.block_ids().any(|id| self.block(id).terminator.edges().any(|edge| edge.target <= id))
    }
}
