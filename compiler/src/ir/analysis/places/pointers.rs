//! Places behind pointers and in `Shared` cells. Any two of these may be equal, so such a place is dead only if every
//! path stores to it through the same value before any load that may be of that field.
//!
//! Emptying one behind a pointer writes to memory that the program manages, so that must also be known not to have
//! been freed.

use rustc_hash::FxHashSet;

use super::{Body, Places};
use crate::ir::analysis::Point;
use crate::ir::{Function, FunctionId, Inst, Op, RecordId, Terminator, Type, Value};

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum MutableField {
    Pointee(RecordId, u32),
    /// With the type of the cell.
    Shared(Type, u32),
}

impl MutableField {
    /// The field that an instruction loads, stores or clears through its first argument.
    pub(crate) fn of(function: &Function, inst: &Inst) -> Option<MutableField> {
        match inst.op {
            Op::PointerLoad(record, field) | Op::PointerStore(record, field) | Op::PointerClear(record, field) => {
                Some(MutableField::Pointee(record, field))
            }
            Op::SharedLoad(field) | Op::SharedTake(field) | Op::SharedStore(field) | Op::SharedClear(field) => {
                Some(MutableField::Shared(function.type_of(inst.args[0]), field))
            }
            _ => None,
        }
    }

    pub(crate) fn store(self) -> Op {
        match self {
            MutableField::Pointee(record, field) => Op::PointerStore(record, field),
            MutableField::Shared(_, field) => Op::SharedStore(field),
        }
    }

    pub(crate) fn clear(self) -> Op {
        match self {
            MutableField::Pointee(record, field) => Op::PointerClear(record, field),
            MutableField::Shared(_, field) => Op::SharedClear(field),
        }
    }
}

impl Places<'_> {
    pub(crate) fn is_dead_behind(&mut self, body: &Body, pointer: Value, place: MutableField, point: Point) -> bool {
        self.is_overwritten(body, pointer, place, point)
            && (matches!(place, MutableField::Shared(..)) || self.is_allocated(body, pointer, place, point))
    }

    /// Whether every path here has used the pointer since anything that may have freed its memory.
    fn is_allocated(&mut self, body: &Body, pointer: Value, place: MutableField, point: Point) -> bool {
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

    fn is_overwritten(&mut self, body: &Body, pointer: Value, place: MutableField, point: Point) -> bool {
        let home = body.points.definition(pointer).block;
        let (mut pending, mut seen) = (vec![point], FxHashSet::default());
        'paths: while let Some(Point { block, index }) = pending.pop() {
            let block = body.function.block(block);
            for inst in &block.insts[index..] {
                let frees = matches!(place, MutableField::Pointee(record, _) if inst.op == Op::PointerFree(record));
                if (frees || inst.op == place.store()) && inst.args[0] == pointer {
                    continue 'paths;
                }
                let may_read = match inst.op {
                    Op::Call(callee) | Op::Force(callee) => self.call_may_read(callee, place),
                    // It fails only if the cell is locked, and then nothing can look inside it again.
                    Op::SharedCheck if inst.args[0] == pointer => false,
                    _ => self.may_read(body.function, inst, place),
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
    fn may_read(&self, function: &Function, inst: &Inst, place: MutableField) -> bool {
        let type_of = |record, field| self.program.records[record][field as usize];
        match inst.op {
            Op::PointerLoad(record, field) => match place {
                MutableField::Pointee(own, index) if own == record => field == index,
                MutableField::Pointee(own, index) => type_of(record, field) == type_of(own, index),
                MutableField::Shared(..) => false,
            },
            Op::SharedLoad(_) | Op::SharedTake(_) => MutableField::of(function, inst) == Some(place),
            Op::SharedStore(_) | Op::SharedClear(_) | Op::SharedLock(_) => false,
            Op::PointerStore(..) | Op::PointerClear(..) | Op::Retain | Op::Release | Op::BoxOpen { .. } => false,
            Op::ArraySetLength | Op::VectorStore(_) => false,
            Op::PointerFree(_) | Op::CallClosure | Op::CallExtern(_) => true,
            Op::Hold => self.holds_read,
            // A session such as the REPL outlives a failure, and may then look.
            ref op => op.has_effect() && !self.program.is_executable(),
        }
    }

    fn call_may_read(&mut self, callee: FunctionId, place: MutableField) -> bool {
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
    fn reads_itself(&self, id: FunctionId, place: MutableField, callees: &mut Vec<FunctionId>) -> bool {
        let function = self.program.function(id);
        function.blocks.values().any(|block| {
            if let Terminator::TailCall { callee, .. } = block.terminator {
                callees.push(callee);
            }
            matches!(block.terminator, Terminator::TailCallClosure { .. })
                || block.insts.iter().any(|inst| {
                    if let Op::Call(callee) | Op::Force(callee) = inst.op {
                        callees.push(callee);
                    }
                    self.may_read(function, inst, place)
                })
        })
    }
}
