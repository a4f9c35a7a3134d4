//! Sends each instruction of the IR to the code that lowers it.

use cranelift_codegen::ir::{InstBuilder, Value};
use smallvec::smallvec;

use super::emitter::{Emitter, Values};
use super::memory::Memory;
use crate::codegen::layout::heap_of;
use crate::codegen::symbol::{Static, Symbol};
use crate::ir::{BinaryOp, Function, Inst, Lane, Op, Type};

impl Emitter<'_> {
    /// Gives the results of `inst`, an instruction of `function` whose arguments are `args`.
    pub(super) fn instruction(&mut self, function: &Function, inst: &Inst, args: &[Value]) -> Values {
        let operand = || function.type_of(inst.args[0]);
        let result = || function.type_of(inst.results[0]);
        let heap = || heap_of(operand());
        let value = match inst.op {
            Op::Const(ref constant) => self.constant(constant, result()),
            Op::Copy => args[0],
            Op::Unary(op) => self.unary(op, operand().scalar(), args[0]),
            Op::Binary(BinaryOp::Mul) if matches!(operand(), Type::Vector(Lane::I8 | Lane::U8)) => {
                self.multiply_bytes(args[0], args[1])
            }
            Op::Binary(op) => self.binary(op, operand().scalar(), args[0], args[1]),
            Op::Compare(comparison) => self.compare(comparison, operand().scalar(), args[0], args[1]),
            Op::Convert if matches!(operand(), Type::Vector(_)) => self.convert_lanes(result(), args[0]),
            Op::Convert => self.convert(args[0], operand(), result()),
            Op::Bitcast => self.bitcast(args[0], result()),
            Op::Select if operand() != Type::Bool => self.select_lanes(result(), args[0], args[1], args[2]),
            Op::Select => self.ins().select(args[0], args[1], args[2]),

            Op::CheckIndex | Op::CheckDivisor | Op::CheckOverflow(_) => {
                return self.statement(&inst.op, operand(), args);
            }

            Op::Call(id) => return self.call_function(id, args),
            Op::CallClosure => return self.call_closure(operand(), args),
            Op::CallRuntime(entry)
                if entry.describe().name == "append_char" && self.operands.may_repeat && !self.is_cold() =>
            {
                return self.append_char(args[0], args[1], false);
            }
            Op::AppendChar => return self.append_with_cache(args[0], args[1], [args[2], args[3], args[4]]),
            Op::CallRuntime(entry) if entry.is_rare() => self.call_runtime_rarely(entry.describe().name, args),
            Op::CallRuntime(entry) => return self.call(Symbol::Runtime(entry), args),
            Op::CallExtern(id) => return self.call_extern(id, args),
            Op::MakeClosure(id) => self.make_closure(id, args),
            Op::Force(id) => self.force(id, args[0]),
            Op::CellGet(index) => self.read_cell(args[0], index, result()),

            Op::ArrayNew => self.new_array(heap_of(result()), args[0]),
            Op::ArrayLength if self.is_string(heap()) => self.byte_count(args[0]),
            Op::ArrayLength => self.length(args[0]),
            Op::ArrayGet(field) => {
                let (base, field) = self.element_field(args[0], heap(), args[1], field);
                self.load_field(Memory::Block, base, field)
            }
            Op::ArraySet(field) => {
                let (base, field) = self.element_field(args[0], heap(), args[1], field);
                self.replace_field(Memory::Block, base, field, args[2]);
                args[0]
            }
            Op::ArrayTake(field) | Op::ArrayVacate(field) => {
                let (base, field) = self.element_field(args[0], heap(), args[1], field);
                let taken = self.load_field(Memory::Block, base, field);
                let empty = self.address_of(Symbol::Static(Static::Empty));
                self.store(Memory::Block, empty, base, field.offset);
                return smallvec![args[0], taken];
            }
            Op::ArrayClear(field) => self.clear_element(args[0], heap(), args[1], field),
            Op::ArrayPush => self.push(args[0], heap(), &args[1..]),
            Op::ArrayGrow => self.grow_if_full(args[0], heap(), args[1]),
            Op::ArrayReserve => self.reserve(args[0], heap(), args[1]),
            Op::ArrayTruncate => {
                self.truncate(args[0], heap(), args[1]);
                args[0]
            }
            Op::ArrayExtend => self.extend(args[0], heap(), args[1], args[2], args[3]),
            Op::ArraySlice => self.call_with_element_type("slice_array", heap(), args),
            Op::ArrayMove => self.call_with_element_type("move_element", heap(), args),
            Op::CharCount => self.char_count(args[0]),
            Op::IsAscii => self.is_ascii(args[0]),
            Op::CharAt => self.char_at(args[0], heap(), args[1]),

            Op::BoxNew(variant) => self.new_box(heap_of(result()), variant, None, args),
            Op::BoxTag => self.tag(args[0]),
            Op::BoxGet { variant, field } => {
                let field = self.variant_layout(heap(), variant).fields[field as usize];
                self.load_field(Memory::Block, args[0], field)
            }

            Op::PointerNew(record) => self.new_pointer(record, args),
            Op::PointerLoad(record, field) => {
                let field = self.pointee_layout(record).fields[field as usize];
                self.load_field(Memory::Other, args[0], field)
            }
            Op::PointerStore(..) | Op::PointerClear(..) | Op::PointerFree(_) => {
                return self.statement(&inst.op, operand(), args);
            }

            Op::SharedNew => self.new_shared(heap_of(result()), args),
            Op::SharedLoad(field) => self.load_field(Memory::Block, args[0], self.shared_field(heap(), field)),
            Op::SharedTake(field) => self.take_shared(args[0], self.shared_field(heap(), field)),
            Op::SharedAddress => args[0],
            Op::SharedCheck | Op::SharedStore(_) | Op::SharedClear(_) | Op::SharedLock(_) => {
                return self.statement(&inst.op, operand(), args);
            }
            Op::Hold => return Values::new(),

            Op::Retain | Op::Release => return self.statement(&inst.op, operand(), args),
            Op::MakeUnique => self.make_unique(args[0], heap()),
            Op::ArrayRestore(field) | Op::ArrayInit(field) => {
                let (base, field) = self.element_field(args[0], heap(), args[1], field);
                self.store(Memory::Block, args[2], base, field.offset);
                args[0]
            }
            Op::BoxOpen { variant, kept } => {
                let layout = self.variant_layout(heap(), variant);
                return self.open_box(args[0], &layout, kept, !inst.results.is_empty());
            }
            Op::BoxRenew(variant) => self.new_box(heap_of(result()), variant, Some(args[0]), &args[1..]),
            Op::ArrayRecycle => self.recycle_array(heap_of(result()), args[0], &args[1..]),

            Op::Splat => self.splat(result(), args[0]),
            Op::ReverseLanes => self.reverse_lanes(operand(), args[0]),
            Op::AnyLane => self.ins().vany_true(args[0]),
            Op::Minimum | Op::Maximum => self.extreme(inst.op == Op::Minimum, operand(), args[0], args[1]),
            Op::WidenLow | Op::WidenHigh => self.widen_lanes(inst.op == Op::WidenLow, operand(), result(), args[0]),
            Op::MultiplyLow | Op::MultiplyHigh => self.multiply_wide(inst.op == Op::MultiplyLow, operand(), args),
            Op::Narrow => self.narrow_lanes(operand(), result(), [args[0], args[1]]),
            Op::IsUnique => self.is_unique(args[0], heap()),
            Op::LaneIndices => self.lane_indices(result()),
            Op::ExtractLane(lane) => self.ins().extractlane(args[0], lane),
            Op::ElementAddress => self.element_address(args[0], heap(), args[1]),
            Op::VectorLoad(vectors) => self.load_vector(result(), args[0], args[1], vectors),
            Op::ArrayCapacity => self.capacity(args[0]),
            Op::VectorStore(_) | Op::ArraySetLength => return self.statement(&inst.op, operand(), args),
        };
        smallvec![value]
    }

    /// Lowers an operation that has no results. `ty` is the type of its first argument.
    fn statement(&mut self, op: &Op, ty: Type, args: &[Value]) -> Values {
        match *op {
            Op::CheckIndex => self.check_index(args[0], args[1], args[2]),
            Op::CheckDivisor => self.check_divisor(ty, args[0], args[1], args[2]),
            Op::CheckOverflow(op) => self.check_overflow(op, ty, args[0], args[1], args[2]),
            Op::PointerStore(record, field) => {
                let field = self.pointee_layout(record).fields[field as usize];
                self.replace_field(Memory::Other, args[0], field, args[1]);
            }
            Op::PointerClear(record, field) => {
                let field = self.pointee_layout(record).fields[field as usize];
                let empty = self.address_of(Symbol::Static(Static::Empty));
                self.replace_field(Memory::Other, args[0], field, empty);
            }
            Op::VectorStore(vectors) => self.store_vector(args[2], args[0], args[1], vectors),
            Op::ArraySetLength => self.set_length(args[0], args[1]),
            Op::PointerFree(record) => self.free_pointer(record, args[0]),
            Op::SharedCheck => self.check_shared(args[0], args[1]),
            Op::SharedStore(field) => {
                self.replace_field(Memory::Block, args[0], self.shared_field(heap_of(ty), field), args[1]);
            }
            Op::SharedClear(field) => {
                let empty = self.address_of(Symbol::Static(Static::Empty));
                self.replace_field(Memory::Block, args[0], self.shared_field(heap_of(ty), field), empty);
            }
            Op::SharedLock(is_out) => self.lock_shared(args[0], is_out),
            Op::Retain => self.retain(args[0]),
            Op::Release => self.release(args[0], heap_of(ty)),
            _ => unreachable!("{op:?} may have results"),
        }
        Values::new()
    }
}
