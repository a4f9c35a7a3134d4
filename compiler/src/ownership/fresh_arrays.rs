//! Starts a new array with a little room, where a `MakeUnique` would copy an empty constant that has none.
//!
//! Needs: the `MakeUnique`s of `make-unique` and `hoist-unique`, and the constants in the entry block.
//! Proves: the argument is the empty constant itself.
//!
//! ```text
//! a = MakeUnique empty    a = ArrayNew 4
//! ```

use rustc_hash::FxHashSet;
use stackc_runtime::abi::layout::SMALLEST_CAPACITY;

use crate::ir::analysis::Context;
use crate::ir::{BlockId, Constant, Function, Inst, Op, Pass, Run, Type};

pub(crate) static PASS: Pass = Pass {
    name: "fresh-arrays",
    summary: "starts a new array where an empty constant would be copied",
    run: Run::OnFunction(run),
};

/// Narrow elements get at least this much room.
const FIRST_BYTES: usize = 16;

fn run(function: &mut Function, context: &Context) -> bool {
    let is_empty = |inst: &&Inst| inst.op == Op::Const(Constant::Empty);
    let empty: FxHashSet<_> =
        function.block(BlockId::ENTRY).insts.iter().filter(is_empty).map(|inst| inst.results[0]).collect();
    let copies_empty = |inst: &Inst| inst.op == Op::MakeUnique && empty.contains(&inst.args[0]);
    if !function.insts().any(copies_empty) {
        return false;
    }
    for block in function.block_ids() {
        for index in 0..function.block(block).insts.len() {
            let inst = &function.block(block).insts[index];
            if copies_empty(inst) {
                let fields = context.element(function.type_of(inst.args[0])).unwrap_or_default();
                let bytes: u32 = fields.iter().map(|field| field.bytes()).sum();
                let capacity =
                    function.integer(Type::I64, (FIRST_BYTES / bytes.max(1) as usize).max(SMALLEST_CAPACITY) as i64);
                let inst = &mut function.block_mut(block).insts[index];
                (inst.op, inst.args[0]) = (Op::ArrayNew, capacity);
            }
        }
    }
    true
}
