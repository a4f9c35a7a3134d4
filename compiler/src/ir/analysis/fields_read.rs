//! Which fields of the elements of arrays a pure function may read, itself or through its callees.
//!
//! A call gives the same result after a store to any other field. So a map's search, which reads only keys, can be shared
//! across the insertion of a value.

use smallvec::SmallVec;

use super::Context;
use crate::ir::{Function, Op, Type};

/// For each type of array whose elements have several fields, a bit for each of the first 64.
#[derive(Clone, Default)]
pub(super) struct FieldsRead(SmallVec<[(Type, u64); 1]>);

const ALL: u64 = u64::MAX;

impl FieldsRead {
    /// `None` if a callee's are not known.
    pub(super) fn of(function: &Function, context: &Context) -> Option<FieldsRead> {
        let mut read = FieldsRead::default();
        let is_wide = |&ty: &Type| context.element(ty).is_some_and(|fields| fields.len() > 1);
        for block in function.blocks.values() {
            for inst in &block.insts {
                let fields = match inst.op {
                    Op::ArrayLength => continue,
                    Op::ArrayGet(field) => 1u64.checked_shl(field).unwrap_or(ALL),
                    Op::Call(callee) => {
                        context.fields_read[callee].as_ref()?.0.iter().for_each(|&(ty, fields)| read.add(ty, fields));
                        continue;
                    }
                    _ => ALL,
                };
                inst.args.iter().map(|&arg| function.type_of(arg)).filter(is_wide).for_each(|ty| read.add(ty, fields));
            }
            let handed_on = block.terminator.operands().iter().map(|&value| function.type_of(value));
            handed_on.filter(is_wide).for_each(|ty| read.add(ty, ALL));
        }
        Some(read)
    }

    fn add(&mut self, ty: Type, fields: u64) {
        match self.0.iter_mut().find(|(other, _)| *other == ty) {
            Some((_, known)) => *known |= fields,
            None => self.0.push((ty, fields)),
        }
    }

    pub(super) fn excludes(&self, array: Type, field: u32) -> bool {
        let bit = 1u64.checked_shl(field);
        self.0.iter().any(|&(ty, fields)| ty == array && bit.is_some_and(|bit| fields & bit == 0))
    }
}
