//! Closes the gaps that removed values leave in the numbering, since every analysis has tables by value.

use std::mem;

use cranelift_entity::packed_option::PackedOption;

use crate::ir::{Function, Value};

impl Function {
    /// Does nothing until about half of the numbers are unused. The values keep their order, which decides the canonical
    /// form of `a + b`.
    pub(crate) fn compact_values(&mut self) {
        let in_use: usize = self.blocks.values().map(|block| block.params.len() + block.insts.len()).sum();
        if self.value_types.len() <= 2 * in_use {
            return;
        }
        let mut numbers = self.per_value(PackedOption::default());
        self.replace_values(|value| {
            numbers[value] = value.into();
            value
        });
        for (old, ty) in mem::take(&mut self.value_types) {
            numbers[old] = numbers[old].map(|_| self.value_types.push(ty)).into();
        }
        self.replace_values(|value| numbers[value].expect("every value that is mentioned has a number"));
        self.borrowed = self.borrowed.iter().filter_map(|&value| numbers[value].expand()).collect();
    }

    /// Where they are defined as well as where they are used.
    fn replace_values(&mut self, mut replace: impl FnMut(Value) -> Value) {
        for block in self.blocks.values_mut() {
            block.replace_uses(&mut replace);
            block.params.iter_mut().for_each(|param| *param = replace(*param));
            for inst in &mut block.insts {
                inst.results.iter_mut().for_each(|result| *result = replace(*result));
            }
        }
    }
}
