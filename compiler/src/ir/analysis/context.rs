//! What a pass over one function may know about the rest of the program: its types, and what each call may do.

use cranelift_entity::{PrimaryMap, SecondaryMap};
use stackc_runtime::abi::Effect;

use super::fields_read::FieldsRead;
use super::{callees, components, is_recursive};
use crate::ir::{Block, Function, FunctionId, HeapId, HeapType, Inst, Op, Program, Type, Value};

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Purity {
    /// It has no effect and cannot fail, so it may be reordered with anything.
    Total,
    /// It may end the program, as a check does. If it does not, running it again gives the same results and has no
    /// effect.
    Repeatable,
    Impure,
}

pub(crate) struct Context {
    heap_types: PrimaryMap<HeapId, HeapType>,
    /// A function that is added later counts as impure.
    purities: SecondaryMap<FunctionId, Purity>,
    /// The index of a pure function's last parameter, if that can change only what a failure reports. The site that a
    /// library function takes is such a one.
    sites: SecondaryMap<FunctionId, Option<usize>>,
    /// Only of total functions.
    pub(super) fields_read: SecondaryMap<FunctionId, Option<FieldsRead>>,
}

impl Context {
    pub(crate) fn new(program: &Program) -> Context {
        let purities = program.per_function(Purity::Impure);
        let mut context = Context {
            heap_types: program.heap_types.clone(),
            purities,
            sites: program.per_function(None),
            fields_read: SecondaryMap::new(),
        };
        let callees = callees(program);
        for group in components(&callees) {
            // Recursion may overflow the stack.
            let least = if is_recursive(&group, &callees) { Purity::Repeatable } else { Purity::Total };
            group.iter().for_each(|&id| context.purities[id] = least);
            let blocks = group.iter().flat_map(|&id| program.function(id).blocks.values());
            let purity = blocks.map(|block| context.block_purity(block)).fold(least, Purity::max);
            group.iter().for_each(|&id| context.purities[id] = purity);
            if purity != Purity::Impure {
                context.find_sites(program, &group);
            }
            if purity == Purity::Total {
                context.fields_read[group[0]] = FieldsRead::of(program.function(group[0]), &context);
            }
        }
        context
    }

    /// Assumes that all the functions of a group take a site, and takes that back if one does not.
    fn find_sites(&mut self, program: &Program, group: &[FunctionId]) {
        group.iter().for_each(|&id| self.sites[id] = program.function(id).params().len().checked_sub(1));
        if !group.iter().all(|&id| self.takes_site(program.function(id))) {
            group.iter().for_each(|&id| self.sites[id] = None);
        }
    }

    fn takes_site(&self, function: &Function) -> bool {
        function.params().last().is_some_and(|site| {
            function.blocks.values().filter(|block| !block.is_dead_end()).all(|block| {
                block.insts.iter().all(|inst| !self.args_without_site(inst).contains(site))
                    && block.terminator.uses().all(|value| value != *site)
            })
        })
    }

    /// The arguments that decide whether an instruction fails, and what it gives otherwise.
    pub(crate) fn args_without_site<'i>(&self, inst: &'i Inst) -> &'i [Value] {
        let site = match inst.op {
            Op::CheckIndex | Op::CheckDivisor | Op::CheckOverflow(_) => Some(2),
            // The callee may have lost parameters since.
            Op::Call(callee) => self.sites[callee].filter(|site| site + 1 == inst.args.len()),
            _ => None,
        };
        &inst.args[..site.unwrap_or(inst.args.len())]
    }

    pub(crate) fn block_purity(&self, block: &Block) -> Purity {
        // One with nothing in it is never reached, so it is no way to fail.
        if block.is_dead_end() && !block.insts.is_empty() {
            return Purity::Repeatable;
        }
        block.insts.iter().map(|inst| self.purity(&inst.op)).fold(Purity::Total, Purity::max)
    }

    pub(crate) fn purity(&self, op: &Op) -> Purity {
        match *op {
            Op::Call(callee) => self.purities[callee],
            Op::CheckIndex | Op::CheckDivisor | Op::CheckOverflow(_) | Op::Force(_) => Purity::Repeatable,
            Op::CallRuntime(entry) if entry.describe().effect == Effect::NeverReturns => Purity::Repeatable,
            Op::PointerLoad(..) | Op::SharedLoad(_) | Op::SharedAddress => Purity::Impure,
            _ if op.has_effect() => Purity::Impure,
            _ => Purity::Total,
        }
    }

    /// Whether a function is sure not to look at this field of the elements of any array of this type.
    pub(crate) fn ignores_field(&self, function: FunctionId, array: Type, field: u32) -> bool {
        self.fields_read[function].as_ref().is_some_and(|read| read.excludes(array, field))
    }

    /// Whether this is the type of strings.
    pub(crate) fn is_string(&self, ty: Type) -> bool {
        ty.heap().is_some_and(|heap| self.heap_types[heap] == HeapType::String)
    }

    /// The fields of an element, if this is an array other than a string.
    pub(crate) fn element(&self, ty: Type) -> Option<&[Type]> {
        match ty {
            Type::Ref(heap) if let HeapType::Array(element) = &self.heap_types[heap] => Some(element),
            _ => None,
        }
    }
}
