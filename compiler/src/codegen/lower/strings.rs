//! The usual cases of adding a char to a string, without a call.

use std::mem::offset_of;

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::{InstBuilder, Value, types};
use stackc_runtime::abi::layout::StringHeader;

use super::emitter::{Emitter, WORD};
use super::memory::Memory;
use crate::codegen::layout;

const CURSOR: u32 = offset_of!(StringHeader, cursor) as u32;

/// The size of the block in which a string that is built from nothing starts.
const FIRST_BLOCK_BYTES: u32 = 56;

impl Emitter<'_> {
    pub(super) fn append_char(&mut self, string: Value, code: Value) -> Value {
        let (shared, other) = (self.new_cold_block(), self.new_cold_block());
        let (store, done) = (self.new_block(&[WORD, WORD]), self.new_block(&[WORD]));
        let (length, capacity) = (self.length(string), self.capacity(string));
        let is_wide = self.ins().icmp_imm_u(IntCC::UnsignedGreaterThan, code, 0x7F);
        let is_shared = self.compare_count_with_one(IntCC::NotEqual, string);
        let is_full = self.ins().icmp(IntCC::Equal, length, capacity);
        for (obstacle, way_round) in [(is_wide, other), (is_shared, shared), (is_full, other)] {
            let next = self.new_block(&[]);
            self.branch(obstacle, way_round, next);
            self.enter(next);
        }
        self.jump(store, &[string, length]);

        self.enter(shared);
        let empty = self.new_block(&[]);
        self.branch(length, other, empty);
        self.enter(empty);
        self.add_to_count(string, -1);
        let new = self.new_string();
        self.jump(store, &[new, length]);

        self.enter(other);
        let appended = self.call_runtime_rarely("append_char", &[string, code]);
        self.jump(done, &[appended]);

        let params = self.enter(store);
        let (string, length) = (params[0], params[1]);
        let (end, byte) = (self.ins().iadd(string, length), self.ins().ireduce(types::I8, code));
        self.store(Memory::Block, byte, end, layout::TEXT);
        let length = self.ins().iadd_imm_u(length, 1);
        self.set_length(string, length);
        self.add_to(Memory::Block, string, layout::CHARS, 1);
        self.jump(done, &[string]);
        self.enter(done)[0]
    }

    /// Its length is left for the caller to set.
    fn new_string(&mut self) -> Value {
        let string = self.allocate(FIRST_BLOCK_BYTES);
        // One byte is kept for a terminator.
        for (offset, word) in
            [(layout::CAPACITY, FIRST_BLOCK_BYTES - layout::TEXT - 1), (layout::CHARS, 0), (CURSOR, 0)]
        {
            let word = self.word(word);
            self.store(Memory::Block, word, string, offset);
        }
        string
    }
}
