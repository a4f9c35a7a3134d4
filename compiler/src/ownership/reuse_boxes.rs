//! Reuse analysis: hands the memory of each opened box to a `BoxNew` of the same variant that follows it.
//!
//! Needs: the `BoxOpen`s of `open-boxes`.
//! Proves: every path from the `BoxOpen` either fails or comes to such a `BoxNew`, before it joins a path that does not
//! have the memory. So the memory is used exactly once.
//!
//! ```text
//! BoxOpen(1, 0b10) list     cell = BoxOpen(1, 0b10) list
//! new = BoxNew(1) x tail    new = BoxRenew(1) cell x tail
//! ```

use rustc_hash::FxHashMap;

use crate::ir::analysis::{Cfg, Context};
use crate::ir::{BlockId, Function, Inst, Op, Pass, Run, Type};

pub(crate) static PASS: Pass = Pass {
    name: "reuse-boxes",
    summary: "builds a box in the memory of one that was just opened",
    run: Run::OnFunction(run),
};

/// How many blocks are searched for a use of a cell, and how many instructions of each.
const MOST_BLOCKS: usize = 64;
const MOST_INSTS: usize = 64;

fn run(function: &mut Function, _: &Context) -> bool {
    if !function.insts().any(|inst| matches!(inst.op, Op::BoxOpen { .. })) {
        return false;
    }
    let mut changed = false;
    let cfg = Cfg::new(function);
    // The last box to be opened is the first to be built again.
    for &block in cfg.order.iter().rev() {
        for index in (0..function.block(block).insts.len()).rev() {
            let inst = &function.block(block).insts[index];
            if let Op::BoxOpen { variant, .. } = inst.op {
                let ty = function.type_of(inst.args[0]);
                let search = Search { function, cfg: &cfg, ty, variant };
                if let Some(uses) = search.uses_on_every_path(block, index) {
                    changed = true;
                    let cell = function.new_value(Type::Pointer);
                    function.block_mut(block).insts[index].results.push(cell);
                    for (block, index) in uses {
                        let inst = &mut function.block_mut(block).insts[index];
                        inst.op = Op::BoxRenew(variant);
                        inst.args.insert(0, cell);
                    }
                }
            }
        }
    }
    changed
}

struct Search<'a> {
    function: &'a Function,
    cfg: &'a Cfg,
    ty: Type,
    variant: u32,
}

impl Search<'_> {
    /// The first `BoxNew` that fits on each path from an instruction, if each has one before it joins a path
    /// that does not carry the cell.
    fn uses_on_every_path(&self, block: BlockId, index: usize) -> Option<Vec<(BlockId, usize)>> {
        let fits =
            |inst: &Inst| inst.op == Op::BoxNew(self.variant) && self.function.type_of(inst.results[0]) == self.ty;
        let (mut pending, mut uses) = (vec![(block, index)], Vec::new());
        // For each join that has been reached, how many of its edges are still to arrive.
        let mut awaited = FxHashMap::default();
        for _ in 0..MOST_BLOCKS {
            let Some((id, start)) = pending.pop() else {
                return (!uses.is_empty() && awaited.values().all(|&edges| edges == 0)).then_some(uses);
            };
            let block = self.function.block(id);
            if let Some(offset) = block.insts[start..].iter().take(MOST_INSTS).position(fits) {
                uses.push((id, start + offset));
            } else if !block.is_dead_end() {
                block.terminator.edges().next()?;
                for edge in block.terminator.edges() {
                    let edges = awaited.entry(edge.target).or_insert(self.cfg.predecessors(edge.target).len());
                    *edges -= 1;
                    if *edges == 0 {
                        pending.push((edge.target, 0));
                    }
                }
            }
        }
        None
    }
}
