//! Computes `x + 1`, `x & 127` and their like once, where Cranelift's optimiser has put a copy in each block that uses one.
//!
//! It does that to save a register. None is saved unless `x` is needed anyway, so the copies are merged wherever they
//! are its only uses: in a whole function, or in a loop.

use cranelift_codegen::cursor::{Cursor, FuncCursor};
use cranelift_codegen::dominator_tree::DominatorTree;
use cranelift_codegen::entity::SecondaryMap;
use cranelift_codegen::ir::{Block, Function, Inst, InstBuilder, InstructionData, Opcode, Value};
use indexmap::IndexMap;
use rustc_hash::FxBuildHasher;
use smallvec::SmallVec;

use super::{Loop, constant};

/// An operation on a value and a constant.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Operation {
    opcode: Opcode,
    value: Value,
    constant: i64,
}

impl Operation {
    fn of(function: &Function, inst: Inst) -> Option<Operation> {
        use Opcode::{Band, Bor, Bxor, Iadd, Isub};
        match function.dfg.insts[inst] {
            InstructionData::Binary { opcode: opcode @ (Iadd | Isub | Band | Bor | Bxor), args: [value, other] } => {
                Some(Operation { opcode, value, constant: constant(function, other)? })
            }
            _ => None,
        }
    }
}

type Copies = IndexMap<Operation, SmallVec<[Inst; 2]>, FxBuildHasher>;

/// The operations in these blocks whose values have no other use there, each with its copies in the order of the blocks.
fn sole_uses(function: &Function, blocks: impl Iterator<Item = Block>, uses: &mut SecondaryMap<Value, u32>) -> Copies {
    let (mut copies, mut counted) = (Copies::default(), Vec::new());
    for inst in blocks.flat_map(|block| function.layout.block_insts(block)) {
        counted.extend(function.dfg.inst_values(inst));
        if let Some(operation) = Operation::of(function, inst) {
            copies.entry(operation).or_default().push(inst);
        }
    }
    counted.iter().for_each(|&value| uses[value] += 1);
    copies.retain(|operation, insts| uses[operation.value] as usize == insts.len());
    counted.iter().for_each(|&value| uses[value] = 0);
    copies
}

pub(super) fn merge(function: &mut Function, dominators: &DominatorTree, loops: &[Loop]) {
    let mut uses = SecondaryMap::new();
    for insts in sole_uses(function, dominators.cfg_rpo().copied(), &mut uses).into_values() {
        let mut kept = insts[0];
        for &inst in &insts[1..] {
            let [earlier, later] = [kept, inst].map(|it| function.layout.inst_block(it).expect("it is laid out"));
            if dominators.block_dominates(earlier, later) {
                replace(function, inst, function.dfg.first_result(kept));
            } else {
                kept = inst;
            }
        }
    }
    function.dfg.resolve_all_aliases();
    for found in loops.iter().filter(|found| found.is_innermost) {
        let usual = found.blocks.iter().copied().filter(|&block| !function.layout.is_cold(block));
        for (operation, insts) in sole_uses(function, usual, &mut uses) {
            let value = function.dfg.resolve_aliases(operation.value);
            if !found.defines(function, value) {
                let ty = function.dfg.value_type(value);
                let mut cursor = FuncCursor::new(function).at_inst(found.entry);
                let constant = cursor.ins().iconst(ty, operation.constant);
                let (hoisted, dfg) = cursor.ins().Binary(operation.opcode, ty, value, constant);
                let hoisted = dfg.first_result(hoisted);
                insts.into_iter().for_each(|inst| replace(function, inst, hoisted));
            }
        }
    }
    function.dfg.resolve_all_aliases();
}

fn replace(function: &mut Function, inst: Inst, value: Value) {
    let result = function.dfg.first_result(inst);
    function.dfg.clear_results(inst);
    function.dfg.change_to_alias(result, value);
    function.layout.remove_inst(inst);
}
