//! Reading a string's size and chars.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::{Endianness, InstBuilder, Value, types};
use stackc_runtime::abi::layout::StringSize;

use super::emitter::{Emitter, WORD};
use super::memory::Memory;
use crate::codegen::layout;
use crate::ir::HeapId;

impl Emitter<'_> {
    pub(super) fn string_size(&mut self, string: Value) -> Value {
        self.load(Memory::Block, WORD, string, layout::STRING_SIZE)
    }

    /// One byte of the string's size, which is cheaper to load than to shift out.
    pub(super) fn size_byte(&mut self, string: Value, shift: u32) -> Value {
        let byte = if self.unit.isa.endianness() == Endianness::Little { shift / 8 } else { 7 - shift / 8 };
        self.load(Memory::Block, types::I8, string, layout::STRING_SIZE + byte)
    }

    pub(super) fn char_count(&mut self, string: Value) -> Value {
        let size = self.string_size(string);
        self.ins().band_imm_u(size, StringSize::CHARS_MASK as i64)
    }

    pub(super) fn is_ascii(&mut self, string: Value) -> Value {
        let surplus = self.size_byte(string, StringSize::SURPLUS_SHIFT);
        self.ins().icmp_imm_u(IntCC::Equal, surplus, 0)
    }

    pub(super) fn byte_count(&mut self, string: Value) -> Value {
        let (chars, surplus) = (self.char_count(string), self.size_byte(string, StringSize::SURPLUS_SHIFT));
        let surplus = self.ins().uextend(WORD, surplus);
        let is_long = self.ins().icmp_imm_u(IntCC::Equal, surplus, StringSize::LONG_SURPLUS as i64);
        let surplus = self.unless_rarely(surplus, is_long, |emitter| {
            emitter.load(Memory::Block, WORD, string, layout::STRING_SURPLUS)
        });
        self.ins().iadd(chars, surplus)
    }

    /// Even the shortest string has a word where a long one has its skew, so this needs no branch.
    pub(super) fn string_skew(&mut self, string: Value) -> Value {
        let room = self.size_byte(string, StringSize::ROOM_SHIFT);
        let (short, long) =
            (self.word(layout::SHORT_SKEW), self.load(Memory::Block, WORD, string, layout::STRING_SKEW));
        self.ins().select(room, short, long)
    }

    pub(super) fn char_at(&mut self, string: Value, heap: HeapId, index: Value) -> Value {
        let (base, field) = self.element_field(string, heap, index, 0);
        // A string has at least as many bytes as chars, so this one is there to be read.
        let byte = self.load_field(Memory::Block, base, field);
        let (code, surplus) = (self.ins().uextend(types::I32, byte), self.size_byte(string, StringSize::SURPLUS_SHIFT));
        self.unless_rarely(code, surplus, |emitter| {
            let code = emitter.call_runtime_rarely("char_at", &[string, index]);
            emitter.ins().ireduce(types::I32, code)
        })
    }
}
