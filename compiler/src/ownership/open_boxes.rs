//! Moves the fields out of a box at its last use: its release and the retains of its fields become one `BoxOpen`.
//!
//! If the box was not shared, no count of those fields then has to change.
//!
//! Needs: placed counts.
//! Proves: only other retains and releases lie between the retain of a field and the release of its box, and none gives
//! up that field. Until its release the box keeps the field alive, so the retain can wait.
//!
//! ```text
//! tail = BoxGet(1, 1) list     tail = BoxGet(1, 1) list
//! Retain tail; Release list    BoxOpen(1, 0b10) list
//! ```

use std::mem;

use rustc_hash::FxHashMap;

use crate::ir::analysis::Context;
use crate::ir::{Function, Inst, Op, Pass, Run, Value};

pub(crate) static PASS: Pass =
    Pass { name: "open-boxes", summary: "moves the fields out of a box at its last use", run: Run::OnFunction(run) };

/// How far back from a release the retains are looked for.
const MOST_INSTS: usize = 64;

fn run(function: &mut Function, _: &Context) -> bool {
    let mut fields: FxHashMap<Value, (Value, u32, u32)> = FxHashMap::default();
    for inst in function.insts() {
        if let Op::BoxGet { variant, field } = inst.op {
            fields.insert(inst.results[0], (inst.args[0], variant, field));
        }
    }
    if fields.is_empty() {
        return false;
    }
    for block in function.blocks.values_mut() {
        for mut inst in mem::take(&mut block.insts) {
            if inst.op == Op::Release {
                absorb_retains(&mut inst, &mut block.insts, &fields);
            }
            block.insts.push(inst);
        }
    }
    function.insts().any(|inst| matches!(inst.op, Op::BoxOpen { .. }))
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
