//! Loop-invariant code motion: moves work that is the same in every iteration to the loop's preheader.
//!
//! Needs: nothing, but moves more out of a rotated loop, whose header is the start of its body.
//! Proves: the arguments are defined outside the loop, and the instruction is safe to run needlessly. A read, a check
//! or a call without effects is not, so it must stand in the header, after nothing that has an effect or may fail.
//!
//! ```text
//! b1():  Jump b2(0)                       b1():  k = Mul x y; Jump b2(0)
//! b2(i): k = Mul x y; Jump b2(Add i k)    b2(i): Jump b2(Add i k)
//! ```

use crate::ir::analysis::{Context, Expressions, Purity, length_origins};
use crate::ir::edit::Substitution;
use crate::ir::loops::{LoopId, LoopNest};
use crate::ir::{Function, Inst, Op, Pass, Run};

pub(crate) static PASS: Pass =
    Pass { name: "licm", summary: "moves loop-invariant code to before its loop", run: Run::OnFunction(run) };

fn run(function: &mut Function, context: &Context) -> bool {
    let Some(mut nest) = LoopNest::prepare(function) else { return false };
    let expressions = Expressions::new(function);
    let mut origins = length_origins(function);
    let (mut changed, mut unvisited) = (false, Vec::new());
    // An inner loop's preheader is part of the outer loop, so work can go on moving out.
    for id in nest.loops.ids() {
        let preheader = nest.preheader(id);
        for block in nest.loops.all[id].blocks.clone() {
            // Whether the first iteration is sure to get this far, with no effect or failure on the way.
            let mut is_certain = block == nest.header(id);
            unvisited.append(&mut function.block_mut(block).insts);
            for mut inst in unvisited.drain(..) {
                use_length_on_entry(function, &nest, id, &mut origins, &mut inst);
                let moves = inst.args.iter().all(|&arg| nest.is_invariant(id, arg))
                    && (expressions.is_speculable(function, &inst)
                        || is_certain && is_repeatable(function, context, &inst));
                if moves {
                    inst.results.iter().for_each(|&result| nest.def_blocks[result] = preheader);
                } else {
                    is_certain &= context.purity(&inst.op) == Purity::Total;
                }
                function.block_mut(if moves { preheader } else { block }).insts.push(inst);
                changed |= moves;
            }
        }
    }
    changed
}

/// Whether one run of an instruction can serve every iteration. One that makes an object cannot: the iterations would
/// share it, and so copy it to change it.
fn is_repeatable(function: &Function, context: &Context, inst: &Inst) -> bool {
    matches!(inst.op, Op::ArrayGet(_) | Op::BoxGet { .. })
        || (context.purity(&inst.op) != Purity::Impure
            && inst.results.iter().all(|&result| !function.type_of(result).is_counted()))
}

/// If the loop changes only the elements of an array, makes `ArrayLength` ask the version that entered it, which is
/// invariant.
fn use_length_on_entry(function: &Function, nest: &LoopNest, id: LoopId, origins: &mut Substitution, inst: &mut Inst) {
    if inst.op == Op::ArrayLength && !nest.is_invariant(id, inst.args[0]) {
        let origin = origins.resolve(inst.args[0]);
        let mut entering = function.block(nest.preheader(id)).jump().args.iter();
        if let Some(&array) = entering.find(|&&array| origins.resolve(array) == origin) {
            inst.args[0] = array;
        }
    }
}
