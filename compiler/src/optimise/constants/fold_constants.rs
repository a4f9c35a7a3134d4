//! Works out the program's constants at compile time, and puts their values in place of their uses.
//!
//! A number can then be folded further, and a text or an array is static data. The rest are left for their first use.
//!
//! Needs: each `CellGet` to be given its `Force`'s own result, as the specialiser leaves it.
//! Proves: the constant's function ends within a limit of steps, with no effect or failure, and gives only numbers,
//! texts and arrays of those.
//!
//! ```text
//! main():     x = CellGet(0) (Force HOUR site)    main(): x = 3600
//! HOUR(site): Return(Mul 60 60)
//! ```

use rustc_hash::{FxHashMap, FxHashSet};

use super::datum::Fuel;
use super::interpreter::{self, Folded};
use crate::ir::analysis::{callees, components};
use crate::ir::{Constant, Function, FunctionId, Inst, Op, Pass, Program, Run};

pub(crate) static PASS: Pass = Pass {
    name: "fold-constants",
    summary: "works out the program's constants at compile time",
    run: Run::OnProgram(run),
};

/// For one constant, beyond what it takes to write it out. It is enough for a table of 256 checksums, and takes a few
/// milliseconds.
const MOST_STEPS: usize = 100_000;

fn run(program: &mut Program) -> bool {
    let constants: FxHashSet<_> = program.functions.values().flat_map(Function::insts).filter_map(forced).collect();
    if constants.is_empty() {
        return false;
    }
    let mut folded = Folded::default();
    for id in components(&callees(program)).into_iter().flatten().filter(|id| constants.contains(id)) {
        let fuel = Fuel(MOST_STEPS + 4 * written_size(program.function(id)));
        folded.extend(interpreter::run(program, id, &folded, fuel).map(|results| (id, results)));
    }
    program.functions.values_mut().for_each(|function| substitute(function, &folded));
    !folded.is_empty()
}

fn forced(inst: &Inst) -> Option<FunctionId> {
    if let Op::Force(id) = inst.op { Some(id) } else { None }
}

fn written_size(function: &Function) -> usize {
    fn size(constant: &Constant) -> usize {
        if let Constant::Array(fields) = constant { fields.iter().map(size).sum::<usize>() + 1 } else { 1 }
    }
    function.insts().map(|inst| if let Op::Const(constant) = &inst.op { size(constant) } else { 1 }).sum()
}

fn substitute(function: &mut Function, folded: &Folded) {
    let cell = |inst: &Inst| folded.get(&forced(inst)?).map(|results| (inst.results[0], results));
    let cells: FxHashMap<_, _> = function.insts().filter_map(cell).collect();
    for block in function.blocks.values_mut().filter(|_| !cells.is_empty()) {
        block.insts.retain(|inst| cell(inst).is_none());
        for inst in &mut block.insts {
            if let Op::CellGet(index) = inst.op
                && let Some(results) = cells.get(&inst.args[0])
            {
                inst.op = Op::Const(results[index as usize].clone());
                inst.args.clear();
            }
        }
    }
}
