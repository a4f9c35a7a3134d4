//! Places behind pointers. Any two pointers may be equal, so such a place is dead only if every path stores to it
//! through the same value before any load that may be of that field.
//!
//! Emptying it writes to memory that the program manages, so that must also be known not to have been freed.

use rustc_hash::FxHashSet;

use super::{Body, Places};
use crate::ir::analysis::Point;
use crate::ir::{FunctionId, Op, RecordId, Terminator, Value};

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct PointerField {
    pub(crate) record: RecordId,
    pub(crate) field: u32,
}

impl Places<'_> {
    pub(crate) fn is_dead_behind(&mut self, body: &Body, pointer: Value, place: PointerField, point: Point) -> bool {
        self.is_overwritten(body, pointer, place, point) && self.is_allocated(body, pointer, place, point)
    }

    /// Whether every path here has used the pointer since anything that may have freed its memory.
    fn is_allocated(&mut self, body: &Body, pointer: Value, place: PointerField, point: Point) -> bool {
        let (mut pending, mut seen) = (vec![point], FxHashSet::default());
        'paths: while let Some(Point { block, index }) = pending.pop() {
            for inst in body.function.block(block).insts[..index].iter().rev() {
                match inst.op {
                    Op::PointerLoad(..) | Op::PointerStore(..) if inst.args[0] == pointer => continue 'paths,
                    Op::PointerFree(_) | Op::CallClosure | Op::CallExtern(_) => return false,
                    Op::Call(callee) | Op::Force(callee) if self.call_may_read(callee, place) => return false,
                    _ => {}
                }
            }
            if block == body.points.definition(pointer).block {
                return false;
            }
            let predecessors = body.points.cfg.predecessors(block).iter();
            pending.extend(predecessors.filter(|&&from| seen.insert(from)).map(|&from| body.function.end_of(from)));
        }
        true
    }

    fn is_overwritten(&mut self, body: &Body, pointer: Value, place: PointerField, point: Point) -> bool {
        let home = body.points.definition(pointer).block;
        let (mut pending, mut seen) = (vec![point], FxHashSet::default());
        'paths: while let Some(Point { block, index }) = pending.pop() {
            let block = body.function.block(block);
            for inst in &block.insts[index..] {
                let ends_it = [Op::PointerStore(place.record, place.field), Op::PointerFree(place.record)];
                if ends_it.contains(&inst.op) && inst.args[0] == pointer {
                    continue 'paths;
                }
                let may_read = match inst.op {
                    Op::Call(callee) | Op::Force(callee) => self.call_may_read(callee, place),
                    ref op => self.may_read(op, place),
                };
                if may_read {
                    return false;
                }
            }
            let leaves = block.terminator.edges().next().is_none() && !self.ends_program(&block.terminator);
            if leaves || block.terminator.edges().any(|edge| edge.target == home) {
                return false;
            }
            let successors = block.terminator.edges().map(|edge| edge.target);
            pending.extend(successors.filter(|&target| seen.insert(target)).map(Point::start_of));
        }
        true
    }

    fn ends_program(&self, terminator: &Terminator) -> bool {
        matches!(terminator, Terminator::Unreachable) && self.program.is_executable()
    }

    /// Freeing counts as reading.
    fn may_read(&self, op: &Op, place: PointerField) -> bool {
        let type_of = |record, field| self.program.records[record][field as usize];
        match *op {
            Op::PointerLoad(record, field) if record == place.record => field == place.field,
            Op::PointerLoad(record, field) => type_of(record, field) == type_of(place.record, place.field),
            Op::PointerStore(..) | Op::PointerClear(..) | Op::Retain | Op::Release | Op::BoxOpen { .. } => false,
            Op::ArraySetLength | Op::VectorStore(_) => false,
            Op::PointerFree(_) | Op::CallClosure | Op::CallExtern(_) => true,
            // A session such as the REPL outlives a failure, and may then look.
            _ => op.has_effect() && !self.program.is_executable(),
        }
    }

    fn call_may_read(&mut self, callee: FunctionId, place: PointerField) -> bool {
        if !self.program.is_executable() {
            return true;
        }
        let (mut pending, mut seen) = (vec![callee], FxHashSet::default());
        while let Some(id) = pending.pop() {
            let known = self.loaders.get(&(id, place)).copied();
            if known == Some(true) || (known.is_none() && seen.insert(id) && self.reads_itself(id, place, &mut pending))
            {
                self.loaders.insert((callee, place), true);
                return true;
            }
        }
        self.loaders.extend(seen.into_iter().map(|id| ((id, place), false)));
        false
    }

    /// Leaves the function's direct calls aside, and adds them to `callees`.
    fn reads_itself(&self, id: FunctionId, place: PointerField, callees: &mut Vec<FunctionId>) -> bool {
        self.program.function(id).blocks.values().any(|block| {
            if let Terminator::TailCall { callee, .. } = block.terminator {
                callees.push(callee);
            }
            matches!(block.terminator, Terminator::TailCallClosure { .. })
                || block.insts.iter().any(|inst| {
                    if let Op::Call(callee) | Op::Force(callee) = inst.op {
                        callees.push(callee);
                    }
                    self.may_read(&inst.op, place)
                })
        })
    }
}
