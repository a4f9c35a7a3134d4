//! Moves the fields out of a box that is matched for the last time, and builds the next box in its memory.

use std::mem;

use rustc_hash::FxHashMap;

use crate::ir::{BlockId, Cfg, Function, Inst, Op, Type, Value};

/// How many blocks are searched for a use of a cell, and how many instructions of each.
const MOST_BLOCKS: usize = 64;
const MOST_INSTS: usize = 64;

/// Makes `BoxOpen` of each release of a box of known variant that comes with retains of its fields.
pub(super) fn open(function: &mut Function) {
    let mut fields: FxHashMap<Value, (Value, u32, u32)> = FxHashMap::default();
    for inst in function.insts() {
        if let Op::BoxGet { variant, field } = inst.op {
            fields.insert(inst.results[0], (inst.args[0], variant, field));
        }
    }
    if fields.is_empty() {
        return;
    }
    for block in &mut function.blocks {
        for mut inst in mem::take(&mut block.insts) {
            if inst.op == Op::Release {
                absorb_retains(&mut inst, &mut block.insts, &fields);
            }
            block.insts.push(inst);
        }
    }
}

fn absorb_retains(release: &mut Inst, earlier: &mut Vec<Inst>, fields: &FxHashMap<Value, (Value, u32, u32)>) {
    // Until the release the box holds each field, so the retains can wait. Another release could not free one.
    let is_count = |inst: &&Inst| matches!(inst.op, Op::Retain | Op::Release | Op::BoxOpen { .. });
    let start = earlier.len() - earlier.iter().rev().take(MOST_INSTS).take_while(is_count).count();
    let mut kept = 0;
    for index in (start..earlier.len()).rev() {
        let value = earlier[index].args[0];
        if let Some(&(boxed, variant, field)) = fields.get(&value)
            && earlier[index].op == Op::Retain
            && boxed == release.args[0]
            && let Some(bit) = 1u64.checked_shl(field).filter(|bit| kept & bit == 0)
            && earlier[index..].iter().all(|later| later.op == Op::Retain || later.args[0] != value)
        {
            kept |= bit;
            release.op = Op::BoxOpen { variant, kept };
            earlier.remove(index);
        }
    }
}

/// Hands the memory of each opened box to a `BoxNew` of the same variant that follows it.
pub(super) fn reuse(function: &mut Function) {
    if !function.insts().any(|inst| matches!(inst.op, Op::BoxOpen { .. })) {
        return;
    }
    let cfg = Cfg::new(function);
    // The last box to be opened is the first to be built again.
    for &block in cfg.order.iter().rev() {
        for index in (0..function.block(block).insts.len()).rev() {
            let inst = &function.block(block).insts[index];
            if let Op::BoxOpen { variant, .. } = inst.op {
                let ty = function.type_of(inst.args[0]);
                let search = Search { function, cfg: &cfg, ty, variant };
                if let Some(uses) = search.uses_on_every_path(block, index) {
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
