//! The usual cases of adding a char to a string, without a call.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::{Block, InstBuilder, InstructionData, Opcode, Value, types};
use stackc_runtime::abi::layout::{StringHeader, StringSize};

use super::emitter::{Emitter, Values, WORD};
use super::memory::Memory;
use crate::codegen::layout;

/// The capacity with which a string that is built from nothing starts.
const FIRST_ROOM: usize = 7;

impl Emitter<'_> {
    /// Gives the string, and if asked its cache: see [`Op::AppendChar`](crate::ir::Op::AppendChar).
    pub(super) fn append_char(&mut self, string: Value, code: Value, gives_cache: bool) -> Values {
        let (shared, other) = (self.new_cold_block(), self.new_cold_block());
        let (results, store_params) = if gives_cache { (4, 4) } else { (1, 3) };
        let (store, done) = (self.new_block(&[WORD; 4][..store_params]), self.new_block(&[WORD; 4][..results]));
        self.leave_if_wide(code, other);
        let is_shared = self.compare_count_with_one(IntCC::NotEqual, string);
        self.leave_if(is_shared, shared);
        let (size, [length, capacity, skew]) = (self.string_size(string), self.extent(string));
        let is_full = self.ins().icmp(IntCC::SignedGreaterThanOrEqual, length, capacity);
        self.leave_if(is_full, other);
        let args = [string, size, self.ins().iadd(skew, length), self.ins().isub(capacity, length)];
        self.jump(store, &args[..store_params]);

        self.enter(shared);
        let chars = self.char_count(string);
        self.leave_if(chars, other);
        self.add_to_count(string, -1);
        let new = self.allocate((size_of::<StringHeader>() + FIRST_ROOM + 1) as u32);
        let size = self.word(StringSize::short(FIRST_ROOM, 0, 0).0 as i64);
        let args = [new, size, self.word(layout::SHORT_SKEW), self.word(FIRST_ROOM as i64)];
        self.jump(store, &args[..store_params]);

        self.enter(other);
        let (appended, zero) = (self.call_runtime_rarely("append_char", &[string, code]), self.word(0));
        self.jump(done, &[appended, zero, zero, zero][..results]);

        let params = self.enter(store);
        let (string, size, base) = (params[0], params[1], self.ins().iadd(params[0], params[2]));
        let mut args = Values::from_slice(&[string]);
        let new_size = self.store_char(string, size, base, code);
        if let Some(&room) = params.get(3) {
            args.extend([new_size, self.ins().iadd(size, room), self.ins().isub(base, size)]);
        }
        self.jump(done, &args);
        self.enter(done)
    }

    pub(super) fn append_with_cache(&mut self, string: Value, code: Value, [size, limit, bias]: [Value; 3]) -> Values {
        let (miss, done) = (self.new_cold_block(), self.new_block(&[WORD; 4]));
        self.leave_if_wide(code, miss);
        let is_full = self.ins().icmp(IntCC::UnsignedGreaterThanOrEqual, size, limit);
        self.leave_if(is_full, miss);
        let base = self.ins().iadd(bias, size);
        let size = self.store_char(string, size, base, code);
        self.jump(done, &[string, size, limit, bias]);
        self.enter(miss);
        let results = self.append_char(string, code, true);
        self.jump(done, &results);
        self.enter(done)
    }

    fn leave_if_wide(&mut self, code: Value, target: Block) {
        if !self.is_narrow(code) {
            let is_wide = self.ins().icmp_imm_u(IntCC::UnsignedGreaterThan, code, 0x7F);
            self.leave_if(is_wide, target);
        }
    }

    /// Whether a code is plainly ASCII, as a literal or a byte of ASCII text is.
    fn is_narrow(&self, code: Value) -> bool {
        let (dfg, is_small) = (&self.builder.func.dfg, |value| self.known(value).is_some_and(|known| known <= 0x7F));
        match dfg.value_def(code).inst().map(|inst| dfg.insts[inst]) {
            Some(InstructionData::Unary { opcode: Opcode::Uextend | Opcode::Ireduce, arg }) => self.is_narrow(arg),
            Some(InstructionData::Binary { opcode: Opcode::Band, args: [_, mask] }) => is_small(mask),
            _ => is_small(code),
        }
    }

    /// Gives the string's new size.
    fn store_char(&mut self, string: Value, size: Value, base: Value, code: Value) -> Value {
        let (byte, size) = (self.ins().ireduce(types::I8, code), self.ins().iadd_imm_u(size, 1));
        self.store(Memory::Block, byte, base, layout::ELEMENTS);
        self.store(Memory::Block, size, string, layout::STRING_SIZE);
        size
    }

    /// The string's length in bytes, its capacity and its skew.
    fn extent(&mut self, string: Value) -> [Value; 3] {
        let (short, long, done) = (self.new_block(&[]), self.new_block(&[]), self.new_block(&[WORD; 3]));
        let (chars, size) = (self.char_count(string), self.string_size(string));
        let room = self.ins().ushr_imm_u(size, i64::from(StringSize::ROOM_SHIFT));
        self.branch(room, short, long);
        self.enter(short);
        let surplus = self.size_byte(string, StringSize::SURPLUS_SHIFT);
        let args = [self.ins().uextend(WORD, surplus), room, self.word(layout::SHORT_SKEW)];
        self.jump(done, &args);
        self.enter(long);
        let fields = [layout::STRING_SURPLUS, layout::STRING_CAPACITY, layout::STRING_SKEW];
        let args = fields.map(|offset| self.load(Memory::Block, WORD, string, offset));
        self.jump(done, &args);
        let params = self.enter(done);
        [self.ins().iadd(chars, params[0]), params[1], params[2]]
    }
}
