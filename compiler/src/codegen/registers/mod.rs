//! Last changes to Cranelift's IR, after its own optimiser, that lead its register allocator to better loops.
//!
//! That optimiser would undo them, and the IR before it cannot express them.

mod compare_loads;
mod edges;
mod exit_test;
mod isolate;
mod late_step;
mod multiply;
mod operand_order;
mod recomputed;

use cranelift_codegen::Context;
use cranelift_codegen::dominator_tree::DominatorTree;
use cranelift_codegen::entity::SecondaryMap;
use cranelift_codegen::flowgraph::ControlFlowGraph;
use cranelift_codegen::ir::{Block, BlockCall, Function, Inst, InstructionData, Opcode, Value, ValueDef};
use cranelift_codegen::loop_analysis::{self, LoopAnalysis};

pub(super) use compare_loads::separate_compared_loads;

/// A loop with one way in.
struct Loop<'a> {
    id: loop_analysis::Loop,
    analysis: &'a LoopAnalysis,
    header: Block,
    /// Those that are in no inner loop.
    blocks: Vec<Block>,
    is_innermost: bool,
    /// The branch that leads to the header from outside.
    entry: Inst,
}

/// `is_short_of_registers` is for a processor with few, most of which a call overwrites.
pub(super) fn improve_loops(context: &mut Context, is_short_of_registers: bool) {
    context.compute_loop_analysis();
    if edges::split_branches(context) {
        context.flowgraph();
        context.compute_loop_analysis();
    }
    let Context { func, cfg, domtree, loop_analysis, .. } = context;
    let mut loops = find_loops(func, cfg, domtree, loop_analysis);
    recomputed::merge(func, domtree, &loops);
    for found in &loops {
        if let Some(latch) = found.latch(func) {
            exit_test::move_after_step(func, found, latch);
            late_step::run(func, found, latch);
            operand_order::run(func, found, latch);
        }
    }
    loops.retain(|found| found.is_innermost);
    if is_short_of_registers && !loops.is_empty() {
        loops.iter().for_each(|found| multiply::run(func, found));
        isolate::run(func, cfg, domtree, &loops);
        isolate::copy_rare_arguments(func);
        context.flowgraph();
    }
}

fn find_loops<'a>(
    function: &Function,
    cfg: &ControlFlowGraph,
    dominators: &DominatorTree,
    analysis: &'a LoopAnalysis,
) -> Vec<Loop<'a>> {
    let mut blocks = SecondaryMap::<_, Vec<Block>>::new();
    for &block in dominators.cfg_rpo() {
        analysis.innermost_loop(block).into_iter().for_each(|id| blocks[id].push(block));
    }
    let mut is_outer = SecondaryMap::<_, bool>::new();
    analysis.loops().filter_map(|id| analysis.loop_parent(id)).for_each(|outer| is_outer[outer] = true);
    let describe = |id| {
        let (header, blocks) = (analysis.loop_header(id), std::mem::take(&mut blocks[id]));
        let mut entries = cfg.pred_iter(header).filter(|from| !analysis.is_in_loop(from.block, id));
        let entry = entries.next().filter(|_| entries.next().is_none())?.inst;
        let is_usual = !function.layout.is_cold(header) && function.dfg.insts[entry].opcode() == Opcode::Jump;
        is_usual.then_some(Loop { id, analysis, header, blocks, is_innermost: !is_outer[id], entry })
    };
    analysis.loops().filter_map(describe).collect()
}

/// A conditional branch, and its edge back to the header.
#[derive(Clone, Copy)]
struct Latch {
    branch: Inst,
    back: BlockCall,
}

impl Loop<'_> {
    fn latch(&self, function: &Function) -> Option<Latch> {
        let branches = self.blocks.iter().filter_map(|&block| function.layout.last_inst(block));
        branches.filter(|&branch| function.dfg.insts[branch].opcode() == Opcode::Brif).find_map(|branch| {
            let mut edges = destinations(function, branch).iter();
            Some(Latch { branch, back: *edges.find(|call| call.block(&function.dfg.value_lists) == self.header)? })
        })
    }

    fn contains(&self, block: Block) -> bool {
        self.analysis.is_in_loop(block, self.id)
    }

    fn defines(&self, function: &Function, value: Value) -> bool {
        def_block(function, value).is_some_and(|def_block| self.contains(def_block))
    }
}

/// The block that defines a value.
fn def_block(function: &Function, value: Value) -> Option<Block> {
    match function.dfg.value_def(value) {
        ValueDef::Param(block, _) => Some(block),
        definition => definition.inst().and_then(|inst| function.layout.inst_block(inst)),
    }
}

fn destinations(function: &Function, branch: Inst) -> &[BlockCall] {
    function.dfg.insts[branch].branch_destination(&function.dfg.jump_tables, &function.dfg.exception_tables)
}

/// The bits of a value, if it is an integer constant.
fn constant(function: &Function, value: Value) -> Option<i64> {
    match function.dfg.insts[function.dfg.value_def(value).inst()?] {
        InstructionData::UnaryImm { opcode: Opcode::Iconst, imm } => Some(imm.bits()),
        _ => None,
    }
}
