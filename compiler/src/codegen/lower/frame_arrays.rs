//! Starts a short array in its function's frame, if it never leaves the function or gets a second reference.
//!
//! Such an array has the usual header, so reads and stores need not know where it lies. Only growing and releasing it
//! test that: one that outgrows its room moves to the heap.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::{self as clif, InstBuilder, StackSlot, StackSlotData, StackSlotKind};
use rustc_hash::{FxHashMap, FxHashSet};

use super::emitter::{Emitter, WORD};
use super::memory::Memory;
use crate::codegen::Unit;
use crate::codegen::layout::{self, Layout, heap_of};
use crate::ir::analysis::{Cfg, Expressions};
use crate::ir::edit::Substitution;
use crate::ir::{Function, FunctionId, HeapId, Inst, Op, Value};

/// The least room for elements, which saves an array that is built by pushes its first moves.
const LEAST_BYTES: u32 = 128;
/// For all the arrays of a function. It bounds what deep recursion needs.
const MOST_BYTES: u32 = 512;

/// The part of a frame that holds arrays.
#[derive(Default)]
pub(super) struct FrameArrays {
    slot: Option<StackSlot>,
    /// By the result of its `ArrayNew`, the offset and the capacity of each.
    places: FxHashMap<Value, (u32, u32)>,
    /// The values that may be one of them.
    versions: FxHashSet<Value>,
}

impl FrameArrays {
    pub(super) fn plan(emitter: &mut Emitter, id: FunctionId, cfg: &Cfg) -> FrameArrays {
        let (mut arrays, function) = (FrameArrays::default(), emitter.unit.program.function(id));
        let starts = short_arrays(emitter.unit, id, cfg);
        if starts.is_empty() {
            return arrays;
        }
        let mut webs = Webs::new(function, cfg);
        let (mut bytes, mut chosen) = (0, FxHashSet::default());
        for Start { array, rank, capacity, stride } in starts {
            let end = bytes + (layout::ELEMENTS + capacity * stride).next_multiple_of(16);
            if end <= MOST_BYTES && webs.is_confined(array, rank) {
                arrays.places.insert(array, (bytes, capacity));
                chosen.insert(webs.roots.resolve(array));
                bytes = end;
            }
        }
        if bytes > 0 {
            let values = function.value_types.keys();
            arrays.versions = values.filter(|&value| chosen.contains(&webs.roots.resolve(value))).collect();
            let data = StackSlotData::new(StackSlotKind::ExplicitSlot, bytes, 4);
            arrays.slot = Some(emitter.builder.create_sized_stack_slot(data));
        }
        arrays
    }

    /// The slot in which an instruction's first argument may lie.
    pub(super) fn slot_for(&self, inst: &Inst) -> Option<StackSlot> {
        self.slot.filter(|_| inst.args.first().is_some_and(|array| self.versions.contains(array)))
    }

    /// Lowers an instruction, if it starts one of these arrays.
    pub(super) fn start(&self, emitter: &mut Emitter, inst: &Inst) -> Option<clif::Value> {
        let (slot, &(offset, capacity)) = (self.slot?, self.places.get(inst.results.first()?)?);
        let array = emitter.ins().stack_addr(WORD, slot, offset as i32);
        let header = [(layout::COUNT, 1), (layout::LENGTH, 0), (layout::CAPACITY, capacity), (layout::SKEW, 0)];
        for (offset, word) in header {
            let word = emitter.word(word);
            emitter.store(Memory::Block, word, array, offset);
        }
        Some(array)
    }
}

/// An `ArrayNew`, and the room to give it.
struct Start {
    array: Value,
    /// Of its block.
    rank: u32,
    capacity: u32,
    stride: u32,
}

/// The new arrays of a small, known capacity that hold no references, and that may be made more than once.
fn short_arrays(unit: Unit, id: FunctionId, cfg: &Cfg) -> Vec<Start> {
    let function = unit.program.function(id);
    if !function.insts().any(|inst| inst.op == Op::ArrayNew) {
        return Vec::new();
    }
    let runs_once = function.runs_once || unit.program.entries.contains(&id);
    let expressions = Expressions::new(function);
    let mut starts = Vec::new();
    for ((rank, &block), may_repeat) in (0..).zip(&cfg.order).zip(cfg.may_repeat()) {
        if runs_once && !may_repeat {
            continue;
        }
        for inst in function.block(block).insts.iter().filter(|inst| inst.op == Op::ArrayNew) {
            let (array, asked) = (inst.results[0], expressions.integer(inst.args[0]));
            let element = Layout::element(unit.program, heap_of(function.type_of(array)));
            if let Some(asked) = asked.filter(|asked| (0..=MOST_BYTES.into()).contains(asked))
                && (1..=MOST_BYTES).contains(&element.bytes)
                && !element.has_references()
            {
                let capacity = (asked as u32).max(LEAST_BYTES / element.bytes);
                starts.push(Start { array, rank, capacity, stride: element.bytes });
            }
        }
    }
    starts
}

/// A *web* is the versions of an array, joined by changes and edges. Each is known by its root.
struct Webs {
    roots: Substitution,
    escaping: FxHashSet<Value>,
    /// For each web, the ranks from the target to the source of each edge that takes it backwards.
    carried: FxHashMap<Value, Vec<(u32, u32)>>,
}

impl Webs {
    fn new(function: &Function, cfg: &Cfg) -> Webs {
        let mut roots = Substitution::new(function);
        let (mut escaping, mut carried) = (Vec::new(), Vec::new());
        // One constant may start many arrays.
        let constants: FxHashSet<_> =
            function.insts().filter(|inst| inst.is_immortal()).map(|inst| inst.results[0]).collect();
        let mut join = |later: Value, earlier: Value| {
            if function.type_of(later).is_counted() && !constants.contains(&earlier) {
                let (later, earlier) = (roots.resolve(later), roots.resolve(earlier));
                roots.replace(later, earlier);
            }
        };
        for (rank, block) in (0..).zip(cfg.order.iter().map(|&id| function.block(id))) {
            for inst in &block.insts {
                use Op::*;
                let is_change = inst.op.changes_array() || inst.op == MakeUnique;
                if is_change {
                    join(inst.results[0], inst.args[0]);
                }
                match inst.op {
                    ArrayGet(_) | ArrayLength | ArrayCapacity | ArraySetLength | IsUnique | ElementAddress => {}
                    ArrayExtend | Release => {}
                    _ => escaping.extend(&inst.args[is_change.into()..]),
                }
            }
            escaping.extend(block.terminator.operands());
            for edge in block.terminator.edges() {
                for (&param, &arg) in function.block(edge.target).params.iter().zip(&edge.args) {
                    join(param, arg);
                    if cfg.rank(edge.target) <= rank {
                        carried.push((param, (cfg.rank(edge.target), rank)));
                    }
                }
            }
        }
        escaping.retain(|&value| function.type_of(value).is_counted());
        let escaping = escaping.into_iter().map(|value| roots.resolve(value)).collect();
        let mut by_web: FxHashMap<_, Vec<_>> = FxHashMap::default();
        carried.into_iter().for_each(|(param, span)| by_web.entry(roots.resolve(param)).or_default().push(span));
        Webs { roots, escaping, carried: by_web }
    }

    /// Whether an array that is made in a block of this rank stays in the function, and is dead when it is made again.
    /// To be live then, it would have to be taken back to that block or an earlier one.
    fn is_confined(&mut self, array: Value, rank: u32) -> bool {
        let root = self.roots.resolve(array);
        let mut spans = self.carried.get(&root).into_iter().flatten();
        !self.escaping.contains(&root) && !spans.any(|&(target, source)| (target..=source).contains(&rank))
    }
}

impl Emitter<'_> {
    /// Goes to `target` if the current instruction's array lies in this slot.
    pub(super) fn leave_if_in_frame(&mut self, array: clif::Value, slot: StackSlot, target: clif::Block) {
        let (start, bytes) = (self.ins().stack_addr(WORD, slot, 0), self.builder.func.sized_stack_slots[slot].size);
        let distance = self.ins().isub(array, start);
        let is_inside = self.ins().icmp_imm_u(IntCC::UnsignedLessThan, distance, i64::from(bytes));
        self.leave_if(is_inside, target);
    }

    pub(super) fn release_unless_in_frame(&mut self, array: clif::Value, heap: HeapId, slot: StackSlot) {
        let done = self.new_block(&[]);
        self.leave_if_in_frame(array, slot, done);
        let current = self.builder.current_block().expect("a block is open");
        self.builder.set_cold_block(current);
        self.release(array, heap);
        self.jump(done, &[]);
        self.enter(done);
    }
}
