//! Starts a new array with a little room, where a `MakeUnique` would copy an empty constant that has none.
//!
//! Needs: the `MakeUnique`s of `make-unique` and `hoist-unique`, and the constants in the entry block.
//! Proves: the argument is the empty constant itself.
//!
//! ```text
//! a = MakeUnique empty    a = ArrayNew 4
//! ```

use rustc_hash::FxHashSet;

use crate::ir::analysis::Context;
use crate::ir::{BlockId, Constant, Function, Inst, Op, Pass, Run, Type};

pub(crate) static PASS: Pass = Pass {
    name: "fresh-arrays",
    summary: "starts a new array where an empty constant would be copied",
    run: Run::OnFunction(run),
};

const FIRST_CAPACITY: i64 = 4;

fn run(function: &mut Function, _: &Context) -> bool {
    let is_empty = |inst: &&Inst| inst.op == Op::Const(Constant::Empty);
    let empty: FxHashSet<_> =
        function.block(BlockId::ENTRY).insts.iter().filter(is_empty).map(|inst| inst.results[0]).collect();
    let copies_empty = |inst: &Inst| inst.op == Op::MakeUnique && empty.contains(&inst.args[0]);
    if !function.insts().any(copies_empty) {
        return false;
    }
    let capacity = function.integer(Type::I64, FIRST_CAPACITY);
    for inst in function.blocks.values_mut().flat_map(|block| &mut block.insts).filter(|inst| copies_empty(inst)) {
        (inst.op, inst.args[0]) = (Op::ArrayNew, capacity);
    }
    true
}
