//! Cuts a very large function into parts that it calls in turn. They are also compiled in parallel.
//!
//! Needs: nothing.
//! Proves: each part is entered at one block and left by one, lies in no loop, and does not return. No array has a
//! hole across a cut.
//!
//! ```text
//! main(x): a = …x…; …; b = …a…; …      main(x):       a = Call main.part1 x; b = …a…; …
//!                                      main.part1(x): a = …x…; …; Return(a)
//! ```

use std::mem;

use cranelift_entity::{PrimaryMap, SecondaryMap};
use indexmap::IndexSet;
use rustc_hash::FxHashMap;

use crate::ir::analysis::{Body, Cfg, Dominators, def_blocks};
use crate::ir::{Block, BlockId, Edge, Function, FunctionId, Inst, Op, Pass, Program, Run, Terminator, Value, Values};

pub(crate) static PASS: Pass = Pass {
    name: "outline",
    summary: "cuts a very large function into parts that it calls in turn",
    run: Run::OnProgram(run),
};

/// Sizes count instructions and terminators. No function that a person writes out comes near this one.
const LARGEST_FUNCTION: usize = 6000;
const PART: usize = 1500;
/// Longer blocks are split first, since a cut can only be at the start of one.
const LARGEST_BLOCK: usize = 250;

/// The blocks from one cut up to the next.
struct Region {
    /// The first is the way in.
    blocks: Vec<BlockId>,
    exit: BlockId,
}

fn run(program: &mut Program) -> bool {
    let mut changed = false;
    for id in program.function_ids() {
        if program.function(id).blocks.values().map(size).sum::<usize>() > LARGEST_FUNCTION {
            let mut function = mem::take(&mut program.functions[id]);
            function.runs_once = program.entries.contains(&id);
            outline(&mut function, &mut program.functions);
            program.functions[id] = function;
            changed = true;
        }
    }
    changed
}

fn size(block: &Block) -> usize {
    block.insts.iter().filter(|inst| !matches!(inst.op, Op::Const(_))).count() + 1
}

fn outline(function: &mut Function, functions: &mut PrimaryMap<FunctionId, Function>) {
    // The entry keeps only constants, so the first region can start right after it.
    let entry = &function.block(BlockId::ENTRY).insts;
    function.split_block(BlockId::ENTRY, entry.iter().take_while(|inst| matches!(inst.op, Op::Const(_))).count());
    for id in function.block_ids().skip(1) {
        for index in (LARGEST_BLOCK..function.block(id).insts.len()).step_by(LARGEST_BLOCK).rev() {
            function.split_block(id, index);
        }
    }
    function.sort_blocks();
    let regions = regions(function);

    let mut region_of = function.per_block(None);
    for (index, region) in regions.iter().enumerate() {
        region.blocks.iter().for_each(|&block| region_of[block] = Some(index));
    }
    let def_blocks = def_blocks(function, &Cfg::new(function));
    let constants = function.insts().filter(|inst| matches!(inst.op, Op::Const(_)));
    let constants: FxHashMap<_, _> = constants.map(|inst| (inst.results[0], inst.op.clone())).collect();
    let mut outputs = vec![IndexSet::new(); regions.len()];
    for id in function.block_ids() {
        for value in function.block(id).uses() {
            // The parameters of a region's first block stay where they are.
            let def_block = region_of[def_blocks[value]].filter(|&def_block| Some(def_block) != region_of[id]);
            let def_block =
                def_block.filter(|&def_block| !function.block(regions[def_block].blocks[0]).params.contains(&value));
            def_block.inspect(|&def_block| _ = outputs[def_block].insert(value));
        }
    }
    for (index, (region, outputs)) in regions.iter().zip(outputs).enumerate() {
        let outputs: Values = outputs.into_iter().collect();
        let (mut part, inputs) = region.extract(function, &outputs, &constants);
        part.name = format!("{}.part{}", function.name, index + 1);
        let passed = function.values_like(&function.block(region.exit).params.clone());
        let call = Op::Call(functions.next_key());
        let start = function.block_mut(region.blocks[0]);
        start.insts = vec![Inst::new(call, &inputs, &[&*passed, &*outputs].concat(), part.position)];
        start.terminator = Terminator::Jump(Edge { target: region.exit, args: passed });
        functions.push(part);
    }
    function.sort_blocks();
}

/// The blocks must be sorted.
fn regions(function: &Function) -> Vec<Region> {
    let cfg = Cfg::new(function);
    let dominators = Dominators::new(function, &cfg);
    let cuts = cuts(function, &cfg, &dominators);
    // The blocks that each cut dominates and the next does not.
    let mut stretches = vec![Vec::new(); cuts.len()];
    let mut stretch_of = function.per_block(None);
    cuts.iter().enumerate().for_each(|(index, &cut)| stretch_of[cut] = Some(index));
    for id in function.block_ids() {
        stretch_of[id] = stretch_of[id].or(stretch_of[dominators.parent(id)]);
        stretch_of[id].inspect(|&index| stretches[index].push(id));
    }

    let (mut regions, mut blocks, mut total) = (Vec::new(), Vec::new(), 0);
    for (stretch, &exit) in stretches.into_iter().zip(cuts.iter().skip(1)) {
        let leaves =
            |&id: &BlockId| function.block(id).terminator.edges().next().is_none() && !function.block(id).is_dead_end();
        if stretch.iter().any(leaves) {
            (blocks, total) = (Vec::new(), 0);
            continue;
        }
        total += stretch.iter().map(|&id| size(function.block(id))).sum::<usize>();
        blocks.extend(stretch);
        if total >= PART {
            regions.push(Region { blocks: mem::take(&mut blocks), exit });
            total = 0;
        }
    }
    regions
}

/// The blocks at whose start the function may be cut. Each dominates the next, and control never leaves the blocks that
/// it dominates.
fn cuts(function: &Function, cfg: &Cfg, dominators: &Dominators) -> Vec<BlockId> {
    // For each subtree of the dominator tree: its size, and the earliest immediate dominator of a block that it jumps
    // to. If that is its own root, no edge leaves the subtree.
    let mut weights: PrimaryMap<BlockId, _> = function.blocks.values().map(size).collect();
    let mut reach: PrimaryMap<BlockId, _> = function.block_ids().collect();
    let mut heaviest_child = function.per_block(None);
    for id in function.block_ids().rev().filter(|&id| id != BlockId::ENTRY) {
        let targets = function.block(id).terminator.edges().map(|edge| dominators.parent(edge.target));
        reach[id] = targets.fold(reach[id], BlockId::min);
        let parent = dominators.parent(id);
        reach[parent] = reach[parent].min(reach[id]);
        weights[parent] += weights[id];
        if heaviest_child[parent].is_none_or(|other: BlockId| weights[other] < weights[id]) {
            heaviest_child[parent] = Some(id);
        }
    }
    let has_hole_open = open_holes(function, cfg, dominators);
    let spine = std::iter::successors(heaviest_child[BlockId::ENTRY], |&id| heaviest_child[id]);
    spine.filter(|&id| reach[id] == id && !has_hole_open[id]).collect()
}

/// For each block, whether an array with a hole may be live at its start.
fn open_holes(function: &Function, cfg: &Cfg, dominators: &Dominators) -> SecondaryMap<BlockId, bool> {
    let (holes, def_blocks) = (Body::new(function).arrays_with_holes(), def_blocks(function, cfg));
    let mut is_open = function.per_block(false);
    for id in function.block_ids() {
        is_open[id] |= function.block(id).params.iter().any(|param| holes.contains(param));
        for array in function.block(id).uses().filter(|value| holes.contains(value)) {
            let mut block = id;
            while block != def_blocks[array] {
                is_open[block] = true;
                block = dominators.parent(block);
            }
        }
    }
    is_open
}

impl Region {
    /// Moves the blocks to a function that returns the arguments for the exit, and then `outputs`. Gives that, and the
    /// values to call it with.
    fn extract(
        &self,
        function: &mut Function,
        outputs: &[Value],
        constants: &FxHashMap<Value, Op>,
    ) -> (Function, Values) {
        let mut part = Function { position: function.position, runs_once: function.runs_once, ..Function::default() };
        part.scopes.clone_from(&function.scopes);
        let entry = part.new_block();
        let copies: FxHashMap<_, _> =
            self.blocks.iter().chain([&self.exit]).map(|&id| (id, part.new_block())).collect();
        part.block_mut(entry).terminator = Terminator::Jump(Edge::new(copies[&self.blocks[0]], &[]));

        let mut blocks: Vec<_> = self.blocks.iter().map(|&id| mem::take(function.block_mut(id))).collect();
        function.block_mut(self.blocks[0]).params = mem::take(&mut blocks[0].params);
        let passed = function.block(self.exit).params.clone();
        let terminator = Terminator::Return(passed.iter().chain(outputs).copied().collect());
        part.results = terminator.operands().iter().map(|&value| function.type_of(value)).collect();
        blocks.push(Block { params: passed, terminator, ..Block::default() });

        let defined = blocks.iter().flat_map(Block::definitions);
        let mut renamed: FxHashMap<_, _> =
            defined.map(|value| (value, part.new_value(function.type_of(value)))).collect();
        let mut inputs = Values::new();
        for (mut block, id) in blocks.into_iter().zip(self.blocks.iter().chain([&self.exit])) {
            block.params.iter_mut().for_each(|param| *param = renamed[param]);
            block.insts.iter_mut().flat_map(|inst| &mut inst.results).for_each(|result| *result = renamed[result]);
            block.terminator.edges_mut().for_each(|edge| edge.target = copies[&edge.target]);
            block.replace_uses(|value| {
                *renamed.entry(value).or_insert_with(|| match constants.get(&value) {
                    Some(constant) => part.append(entry, constant.clone(), &[], function.type_of(value)),
                    None => {
                        let param = part.new_value(function.type_of(value));
                        part.block_mut(entry).params.push(param);
                        inputs.push(value);
                        param
                    }
                })
            });
            *part.block_mut(copies[id]) = block;
        }
        (part, inputs)
    }
}
