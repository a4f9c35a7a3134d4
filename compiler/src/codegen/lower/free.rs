//! The routine that frees an object of one type.
//!
//! It never calls itself, so a structure of any depth needs no stack. Instead, each type that can lead back to this one
//! has a worklist of dead objects, linked through their count fields. The routine runs until all of those are empty.

use cranelift_codegen::ir::{InstBuilder, Value};
use cranelift_frontend::{Switch, Variable};
use indexmap::IndexSet;

use super::emitter::{Emitter, WORD};
use super::memory::Memory;
use crate::codegen::layout::{self, Layout, heap_of};
use crate::ir::{HeapId, HeapType, Program, Record};

/// For each type that this routine frees, the head of its worklist.
type Waiting = [(HeapId, Variable)];

impl Emitter<'_> {
    pub(super) fn define_free(&mut self, heap: HeapId, object: Value) {
        let cycle = cycle_through(self.unit.program, heap);
        if cycle.is_empty() {
            self.destroy(heap, object, &[]);
        } else {
            self.free_cycle(&cycle, heap, object);
        }
        self.ins().return_(&[]);
    }

    fn free_cycle(&mut self, cycle: &[HeapId], heap: HeapId, object: Value) {
        let null = self.word(0);
        let waiting: Vec<_> = cycle.iter().map(|&member| (member, self.builder.declare_var(WORD))).collect();
        for &(member, list) in &waiting {
            // The object's count is 0, which as a link is null. So it is already a list of one.
            self.builder.def_var(list, if member == heap { object } else { null });
        }
        let again = self.new_block(&[]);
        self.jump(again, &[]);
        self.enter(again);
        for &(member, list) in &waiting {
            let (found, empty) = (self.new_block(&[]), self.new_block(&[]));
            let first = self.builder.use_var(list);
            self.branch(first, found, empty);
            self.enter(found);
            let rest = self.load(Memory::Block, WORD, first, layout::COUNT);
            self.builder.def_var(list, rest);
            self.destroy(member, first, &waiting);
            self.jump(again, &[]);
            self.enter(empty);
        }
    }

    fn destroy(&mut self, heap: HeapId, object: Value, waiting: &Waiting) {
        match self.unit.program.heap_type(heap) {
            HeapType::Boxed(variants) => self.destroy_box(variants, object, waiting),
            HeapType::Shared(fields) => {
                let layout = Layout::shared(fields);
                self.orphan_weak(object);
                self.release_or_defer(object, &layout, waiting);
                self.deallocate(object, layout.bytes);
            }
            _ if self.unit.may_be_sliced(heap) => {
                let owner = self.call_runtime("dead_owner", &[object])[0];
                self.when(owner, |emitter| emitter.destroy_owner(heap, owner, waiting));
            }
            _ => self.destroy_owner(heap, object, waiting),
        }
    }

    fn destroy_box(&mut self, variants: &[Record], object: Value, waiting: &Waiting) {
        // A variant without a payload is static, and so never dies.
        let mortal = (0..).zip(variants).filter(|(_, payload)| !payload.is_empty());
        let cases: Vec<_> = mortal.map(|(tag, payload)| (tag, Layout::variant(payload), self.new_block(&[]))).collect();
        let Some(((_, _, last), others)) = cases.split_last() else { return };
        let mut switch = Switch::new();
        others.iter().for_each(|&(tag, _, block)| switch.set_entry(tag, block));
        let (tag, done) = (self.tag(object), self.new_block(&[]));
        switch.emit(&mut self.builder, tag, *last);
        for (_, layout, block) in &cases {
            self.enter(*block);
            self.release_or_defer(object, layout, waiting);
            self.deallocate(object, layout.bytes);
            self.jump(done, &[]);
        }
        self.enter(done);
    }

    /// Frees an array that is no view, and so holds the references in its elements.
    fn destroy_owner(&mut self, heap: HeapId, array: Value, waiting: &Waiting) {
        let element = Layout::element(self.unit.program, heap);
        let (storage, start, end) = (self.storage(array, heap), self.word(0), self.length(array));
        self.for_each_element(storage, &element, start, end, |emitter, base| {
            emitter.release_or_defer(base, &element, waiting)
        });
        self.free_array(array, heap);
    }

    fn release_or_defer(&mut self, base: Value, layout: &Layout, waiting: &Waiting) {
        for field in layout.references() {
            let (object, heap) = (self.load_field(Memory::Block, base, field), heap_of(field.ty));
            match waiting.iter().find(|&&(member, _)| member == heap) {
                None => self.release(object, heap),
                Some(&(_, list)) => self.release_with(object, |emitter| {
                    let rest = emitter.builder.use_var(list);
                    emitter.store(Memory::Block, rest, object, layout::COUNT);
                    emitter.builder.def_var(list, object);
                }),
            }
        }
    }
}

/// The types that `heap` can hold and that can hold it, at any depth.
fn cycle_through(program: &Program, heap: HeapId) -> Vec<HeapId> {
    let held = held_by(program, heap);
    if !held.contains(&heap) {
        return Vec::new();
    }
    held.into_iter().filter(|&other| held_by(program, other).contains(&heap)).collect()
}

/// What closures hold does not count, because the runtime keeps a list of its own for them.
fn held_by(program: &Program, heap: HeapId) -> IndexSet<HeapId> {
    let mut held = IndexSet::new();
    let mut pending = vec![heap];
    while let Some(holder) = pending.pop() {
        let records = match program.heap_type(holder) {
            HeapType::Array(record) | HeapType::Shared(record) => std::slice::from_ref(record),
            HeapType::Boxed(variants) => variants,
            HeapType::String | HeapType::Closure(_) | HeapType::Weak => &[],
        };
        let references = records.iter().flatten().filter(|ty| ty.is_counted());
        pending.extend(references.map(|&ty| heap_of(ty)).filter(|&part| held.insert(part)));
    }
    held
}
