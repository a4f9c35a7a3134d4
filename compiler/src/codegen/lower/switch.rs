//! Lowers a switch to a jump table, or to a binary search among several if its cases are far apart.
//!
//! Cranelift's own `Switch` makes tables only of cases with no gap between them, which those of chars seldom are.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::{Block, InstBuilder, JumpTableData, Value};

use super::emitter::Emitter;
use crate::ir::Type;

/// Fewer cases than this are tested one by one.
const FEWEST_IN_TABLE: usize = 4;
/// A table may have this many entries, which covers ASCII, or else this many for each case.
const MOST_ENTRIES: i128 = 128;
const MOST_ENTRIES_PER_CASE: i128 = 8;

impl Emitter<'_> {
    /// The cases are sorted.
    pub(super) fn switch(&mut self, subject: Value, ty: Type, cases: &[(i128, Block)], default: Block) {
        if cases.len() < FEWEST_IN_TABLE {
            for &(case, target) in cases {
                let (is_equal, next) = (self.compare_with(IntCC::Equal, subject, ty, case), self.new_block(&[]));
                self.branch(is_equal, target, next);
                self.enter(next);
            }
            return self.jump(default, &[]);
        }
        let span = cases[cases.len() - 1].0 - cases[0].0 + 1;
        if span <= MOST_ENTRIES.max(MOST_ENTRIES_PER_CASE * cases.len() as i128) {
            return self.jump_table(subject, ty, cases, default);
        }
        // Splitting at the widest gap near the middle keeps the dense parts whole.
        let middle = cases.len() / 4..cases.len() * 3 / 4;
        let split = middle.max_by_key(|&index| cases[index + 1].0 - cases[index].0).map_or(1, |index| index + 1);
        let less = if ty.is_signed() { IntCC::SignedLessThan } else { IntCC::UnsignedLessThan };
        let is_low = self.compare_with(less, subject, ty, cases[split].0);
        let (low, high) = (self.new_block(&[]), self.new_block(&[]));
        self.branch(is_low, low, high);
        for (block, part) in [(low, &cases[..split]), (high, &cases[split..])] {
            self.enter(block);
            self.switch(subject, ty, part, default);
        }
    }

    fn jump_table(&mut self, subject: Value, ty: Type, cases: &[(i128, Block)], default: Block) {
        // A few more entries cost less than a subtraction.
        let first = if (0..FEWEST_IN_TABLE as i128).contains(&cases[0].0) { 0 } else { cases[0].0 };
        let mut targets = vec![default; (cases[cases.len() - 1].0 - first + 1) as usize];
        cases.iter().for_each(|&(case, target)| targets[(case - first) as usize] = target);
        let wide = if ty.bytes() > 4 { Type::U64 } else { Type::U32 };
        let (subject, first) = (self.convert(subject, ty, wide), self.integer(wide, first as i64));
        let distance = self.ins().isub(subject, first);
        // Cranelift's table takes 32 bits, and tests only those.
        if wide == Type::U64 {
            let is_outside =
                self.compare_with(IntCC::UnsignedGreaterThanOrEqual, distance, wide, targets.len() as i128);
            let inside = self.new_block(&[]);
            self.branch(is_outside, default, inside);
            self.enter(inside);
        }
        let index = self.convert(distance, wide, Type::U32);
        let mut call = |block| self.builder.func.dfg.block_call(block, &[]);
        let table = JumpTableData::new(call(default), &targets.into_iter().map(call).collect::<Vec<_>>());
        let table = self.builder.create_jump_table(table);
        self.ins().br_table(index, table);
    }

    fn compare_with(&mut self, test: IntCC, value: Value, ty: Type, constant: i128) -> Value {
        let constant = self.integer(ty, constant as i64);
        self.ins().icmp(test, value, constant)
    }
}
