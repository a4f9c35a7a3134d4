//! Where the elements of an array or a string lie. Its *storage* is its own address plus its skew.
//!
//! Only a slice has a skew, so an array that cannot be one is its own storage. For other arrays
//! and for strings the skew is loaded, before any loop that reads or changes their elements in place.

use cranelift_codegen::ir::{self as clif, InstBuilder};
use cranelift_frontend::Variable;
use rustc_hash::FxHashMap;
use stackc_runtime::abi::layout::StringSize;

use super::emitter::{Emitter, WORD, block_args};
use super::memory::Memory;
use crate::codegen::Unit;
use crate::codegen::layout;
use crate::ir::analysis::merge_agreeing_params;
use crate::ir::edit::Substitution;
use crate::ir::loops::LoopNest;
use crate::ir::{BlockId, Function, FunctionId, HeapId, HeapType, Inst, Op, Value};

/// What is known of the arrays that the current instruction works on.
#[derive(Default)]
pub(super) struct Operands {
    /// The first, and its storage.
    pub(super) storage: Option<(clif::Value, clif::Value)>,
    /// None of them is a slice.
    pub(super) are_whole: bool,
    /// The part of the frame in which the first may lie.
    pub(super) slot: Option<clif::StackSlot>,
    /// What holds the capacity of the first.
    pub(super) capacity: Option<Variable>,
    /// Whether the instruction may be in a loop. Outside one, a long expansion is not worth the time to compile it.
    pub(super) may_repeat: bool,
}

/// Code in this process may be given arrays by any other.
pub(super) fn is_whole(unit: Unit, function: FunctionId, value: Value) -> bool {
    unit.is_linked && !unit.sliced.has_value(function, value)
}

impl Emitter<'_> {
    /// Whether an array of this type that the current instruction works on may have a skew, or be a view.
    pub(super) fn may_be_slice(&self, heap: HeapId) -> bool {
        !self.operands.are_whole && self.unit.may_be_sliced(heap)
    }

    pub(super) fn storage(&mut self, array: clif::Value, heap: HeapId) -> clif::Value {
        let skew = match self.operands.storage {
            Some((known, storage)) if known == array => return storage,
            _ if self.short_literals.contains(&array) => self.word(layout::SHORT_SKEW),
            _ if self.is_string(heap) => self.string_skew(array),
            _ if self.may_be_slice(heap) => self.load(Memory::Block, WORD, array, layout::SKEW),
            _ => return array,
        };
        self.ins().iadd(array, skew)
    }

    /// Cranelift would move a selection down to its use, and keep all its operands in registers until then. It cannot
    /// move a branch.
    fn pinned_storage(&mut self, array: clif::Value, heap: HeapId) -> clif::Value {
        if !self.is_string(heap) || self.short_literals.contains(&array) {
            return self.storage(array, heap);
        }
        let (long, done) = (self.new_block(&[]), self.new_block(&[WORD]));
        let (room, short) =
            (self.size_byte(array, StringSize::ROOM_SHIFT), self.ins().iadd_imm_s(array, layout::SHORT_SKEW));
        self.ins().brif(room, done, &block_args(&[short]), long, &[]);
        self.enter(long);
        let skew = self.load(Memory::Block, WORD, array, layout::STRING_SKEW);
        let storage = self.ins().iadd(array, skew);
        self.jump(done, &[storage]);
        self.enter(done)[0]
    }

    pub(super) fn is_string(&self, heap: HeapId) -> bool {
        *self.unit.program.heap_type(heap) == HeapType::String
    }
}

/// Which storage to find ahead of the loops of a function, and which instructions then use it.
#[derive(Default)]
pub(super) struct Hoisted {
    /// The arrays whose storage is found at the end of each block.
    arrays: FxHashMap<BlockId, Vec<Value>>,
    /// For an array that a block works on: the block that finds its storage, and the version of it that is known there.
    sources: FxHashMap<(BlockId, Value), (BlockId, Value)>,
    found: FxHashMap<(BlockId, Value), clif::Value>,
}

fn uses_storage(op: &Op) -> bool {
    matches!(op, Op::ArrayGet(_) | Op::CharAt | Op::ElementAddress) || op.changes_in_place()
}

impl Hoisted {
    pub(super) fn plan(id: FunctionId, unit: Unit) -> Hoisted {
        let function = unit.program.function(id);
        let is_string = |array| *unit.program.heap_type(layout::heap_of(function.type_of(array))) == HeapType::String;
        let has_skew = |array| is_string(array) || !is_whole(unit, id, array);
        let is_wanted = |inst: &&Inst| uses_storage(&inst.op) && has_skew(inst.args[0]);
        let mut hoisted = Hoisted::default();
        if !function.may_loop() || !function.insts().any(|inst| is_wanted(&inst)) {
            return hoisted;
        }
        // The earliest version of each array that is sure to have the same storage.
        let mut origins = Substitution::new(function);
        let changes = function.insts().filter(|inst| inst.op.changes_in_place());
        changes.for_each(|inst| origins.replace(inst.results[0], inst.args[0]));
        merge_agreeing_params(function, &mut origins);

        let nest = LoopNest::new(function);
        for &block in &nest.cfg.order {
            for inst in function.block(block).insts.iter().filter(is_wanted) {
                let origin = origins.resolve(inst.args[0]);
                let unchanging = nest.loops.around(block).take_while(|&id| nest.is_invariant(id, origin));
                let Some(outermost) = unchanging.last() else { continue };
                let before = nest.dominators.parent(nest.header(outermost));
                hoisted.sources.insert((block, inst.args[0]), (before, origin));
                let arrays = hoisted.arrays.entry(before).or_default();
                if !arrays.contains(&origin) {
                    arrays.push(origin);
                }
            }
        }
        hoisted
    }

    /// Finds the storage that is wanted at the end of a block.
    pub(super) fn leave(
        &mut self,
        emitter: &mut Emitter,
        function: &Function,
        block: BlockId,
        lowered: impl Fn(Value) -> clif::Value,
    ) {
        for array in self.arrays.remove(&block).unwrap_or_default() {
            let storage = emitter.pinned_storage(lowered(array), layout::heap_of(function.type_of(array)));
            self.found.insert((block, array), storage);
        }
    }

    /// The storage of an instruction's first argument, if it has been found already.
    pub(super) fn storage_for(&self, block: BlockId, inst: &Inst) -> Option<clif::Value> {
        let source = self.sources.get(&(block, *inst.args.first()?)).filter(|_| uses_storage(&inst.op))?;
        self.found.get(source).copied()
    }
}
