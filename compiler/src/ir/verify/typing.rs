//! The types that each instruction and terminator takes and gives.

use smallvec::SmallVec;
use stackc_runtime::abi::Kind;

use crate::ir::Type::{Bool, I64, Pointer, U8, U32, U64, Vector};
use crate::ir::{
    BinaryOp, Constant, Function, HeapType, Inst, Lane, Op, Program, RecordId, Signature, Terminator, Type, Value,
};

fn types(function: &Function, values: &[Value]) -> SmallVec<[Type; 8]> {
    values.iter().map(|&value| function.type_of(value)).collect()
}

pub(super) fn terminator_fits(program: &Program, function: &Function, terminator: &Terminator) -> bool {
    let operands = types(function, terminator.operands());
    let mut edges = terminator.edges();
    edges.all(|edge| types(function, &edge.args) == types(function, &function.block(edge.target).params))
        && match terminator {
            Terminator::Jump(_) | Terminator::Unreachable => true,
            Terminator::Branch { .. } => operands[0] == Bool,
            Terminator::Switch { .. } => operands[0].is_integer() || operands[0] == Bool,
            Terminator::Return(_) => *operands == function.results,
            Terminator::TailCall { callee, .. } => program.op_fits(&Op::Call(*callee), &operands, &function.results),
            Terminator::TailCallClosure { .. } => program.op_fits(&Op::CallClosure, &operands, &function.results),
        }
}

pub(super) fn inst_fits(program: &Program, function: &Function, inst: &Inst) -> bool {
    program.op_fits(&inst.op, &types(function, &inst.args), &types(function, &inst.results))
}

impl Program {
    fn op_fits(&self, op: &Op, args: &[Type], results: &[Type]) -> bool {
        let field = |record: Option<&[Type]>, index: u32| record?.get(index as usize).copied();
        let is_array = |ty: Type| self.element(ty).is_some();
        match (op, args, results) {
            (Op::Const(constant), [], &[ty]) => self.constant_fits(constant, ty),
            (Op::Copy, [a], [result]) => a == result,

            (Op::Splat, &[scalar], &[Vector(lane)]) => Lane::holding(scalar) == Some(lane),
            (Op::LaneIndices, [], &[Vector(lane)]) => lane.scalar().is_integer(),
            (Op::ExtractLane(index), &[Vector(lane)], &[scalar]) => {
                u32::from(*index) < lane.count() && scalar == lane.scalar()
            }
            (Op::ReverseLanes, [a @ Vector(_)], [result]) => a == result,
            (Op::AnyLane, &[mask @ Vector(_)], [Bool]) => mask == mask_for(mask),
            (Op::Minimum | Op::Maximum, [a, b], [result]) => a == b && a == result && a.scalar().is_integer(),
            (Op::WidenLow | Op::WidenHigh, [Vector(narrow)], [Vector(wide)]) => 2 * narrow.bytes() == wide.bytes(),
            (Op::MultiplyLow | Op::MultiplyHigh, [Vector(a), Vector(b)], [Vector(wide)]) => {
                a == b && 2 * a.bytes() == wide.bytes()
            }
            (Op::Narrow, [Vector(a), Vector(b)], [Vector(narrow)]) => a == b && a.bytes() == 2 * narrow.bytes(),
            (Op::IsUnique, &[array], [Bool]) => is_array(array),
            (Op::ElementAddress, &[array, I64], [Pointer]) => self.element(array).is_some_and(|it| it.len() == 1),
            (Op::VectorLoad(_), [Pointer, I64], [Vector(_)]) | (Op::VectorStore(_), [Pointer, I64, Vector(_)], []) => {
                true
            }
            (Op::ArrayCapacity, &[array], [I64]) | (Op::ArraySetLength, &[array, I64], []) => is_array(array),
            (Op::Binary(BinaryOp::Shl | BinaryOp::Shr), &[a @ Vector(lane), count], &[result]) => {
                a == result && count == lane.scalar()
            }
            (Op::Compare(_), &[a @ Vector(_), b], &[mask]) => a == b && mask == mask_for(a),
            (Op::Select, &[mask @ Vector(_), a, b], &[result]) => a == b && a == result && mask == mask_for(a),

            (Op::Unary(_), [a], [result]) => a == result && !a.is_counted(),
            (Op::Binary(_), [a, b], [result]) => a == b && a == result && !a.is_counted(),
            (Op::Compare(_), [a, b], [Bool]) => a == b && !a.is_counted(),
            (Op::Convert, [a], [result]) => !a.is_counted() && !result.is_counted(),
            (Op::Bitcast, [a], [result]) => a.bytes() == result.bytes() && !a.is_counted() && !result.is_counted(),
            (Op::Select, [Bool, a, b], [result]) => a == b && a == result,
            (Op::CheckIndex, [I64, I64, I64], []) => true,
            (Op::CheckDivisor | Op::CheckOverflow(_), [a, b, I64], []) => a == b && a.is_integer(),

            (Op::Call(callee), ..) => {
                let callee = self.function(*callee);
                *types(callee, callee.params()) == *args && callee.results == results
            }
            (Op::CallClosure, [closure, args @ ..], _) => {
                self.signature(*closure).is_some_and(|code| code.params == args && code.results == results)
            }
            (Op::CallRuntime(entry), ..) => {
                kinds_fit(entry.describe().params, args) && kinds_fit(entry.describe().result.as_slice(), results)
            }
            (Op::CallExtern(id), ..) => {
                let external = &self.externs[*id];
                external.params == args && external.result.as_slice() == results
            }
            (Op::MakeClosure(code), _, &[closure]) => self.signature(closure).is_some_and(|signature| {
                let params = [args, &signature.params].concat();
                self.op_fits(&Op::Call(*code), &params, &signature.results)
            }),
            (Op::Force(code), _, [Pointer]) => self.op_fits(&Op::Call(*code), args, &self.function(*code).results),
            (Op::CellGet(_), [Pointer], [_]) => true,

            (Op::ArrayNew, [I64], &[array]) | (Op::ArrayLength | Op::CharCount, &[array], [I64]) => is_array(array),
            (Op::ArrayGet(index), &[array, I64], &[value]) => field(self.element(array), *index) == Some(value),
            (Op::ArraySet(index) | Op::ArrayRestore(index) | Op::ArrayInit(index), &[array, I64, value], &[result])
            | (Op::ArrayTake(index) | Op::ArrayVacate(index), &[array, I64], &[result, value]) => {
                array == result && field(self.element(array), *index) == Some(value)
            }
            (Op::ArrayClear(index), &[array, I64], &[result]) => {
                array == result && field(self.element(array), *index).is_some_and(Type::is_counted)
            }
            (Op::ArrayRecycle, [I64, operands @ ..], &[array]) => {
                is_array(array) && operands.iter().copied().all(is_array)
            }
            (Op::ArrayPush, [array, fields @ ..], [result]) => array == result && self.element(*array) == Some(fields),
            (Op::ArrayReserve | Op::ArrayTruncate | Op::ArrayGrow, &[array, I64], &[result])
            | (Op::MakeUnique, &[array], &[result]) => array == result && is_array(array),
            (Op::ArraySlice | Op::ArrayMove, &[array, I64, I64], &[result]) => array == result && is_array(array),
            (Op::IsAscii, &[text], [Bool]) | (Op::CharAt, &[text, I64], [U32]) => {
                self.referent(text) == Some(&HeapType::String)
            }
            (Op::AppendChar, &[text, I64, U64, U64, U64], &[result, U64, U64, U64]) => {
                text == result && self.referent(text) == Some(&HeapType::String)
            }
            (Op::ArrayExtend, &[array, source, I64, I64], &[result]) => {
                array == result && array == source && is_array(array)
            }

            (Op::BoxNew(variant), payload, &[boxed]) | (Op::BoxRenew(variant), [Pointer, payload @ ..], &[boxed]) => {
                self.payload(boxed, *variant) == Some(payload)
            }
            (Op::BoxTag, &[boxed], [U32]) => matches!(self.referent(boxed), Some(HeapType::Boxed(_))),
            (Op::BoxGet { variant, field: index }, &[boxed], &[value]) => {
                field(self.payload(boxed, *variant), *index) == Some(value)
            }
            (Op::BoxOpen { variant, .. }, &[boxed], [] | [Pointer]) => self.payload(boxed, *variant).is_some(),

            (Op::PointerNew(record), fields, [Pointer]) => self.pointee(*record) == Some(fields),
            (Op::PointerLoad(record, index), [Pointer], &[value])
            | (Op::PointerStore(record, index), &[Pointer, value], []) => {
                field(self.pointee(*record), *index) == Some(value)
            }
            (Op::PointerClear(record, index), [Pointer], []) => {
                field(self.pointee(*record), *index).is_some_and(Type::is_counted)
            }
            (Op::PointerFree(_), [Pointer], []) => true,

            (Op::SharedNew, fields, &[cell]) => self.contents(cell) == Some(fields),
            (Op::SharedCheck, &[cell, I64], []) | (Op::SharedLock(_), &[cell], []) => self.contents(cell).is_some(),
            (Op::SharedLoad(index) | Op::SharedTake(index), &[cell], &[value])
            | (Op::SharedStore(index), &[cell, value], []) => field(self.contents(cell), *index) == Some(value),
            (Op::SharedClear(index), &[cell], []) => field(self.contents(cell), *index).is_some_and(Type::is_counted),
            (Op::SharedAddress, &[object], [U64]) => {
                matches!(self.referent(object), Some(HeapType::Shared(_) | HeapType::Weak))
            }
            (Op::Hold, references, []) => references.iter().all(|reference| reference.is_counted()),
            (Op::Retain | Op::Release, [reference], []) => reference.is_counted(),
            _ => false,
        }
    }

    fn constant_fits(&self, constant: &Constant, ty: Type) -> bool {
        match constant {
            Constant::Integer(integer) => !ty.is_float() && !ty.is_counted() && ty.wrap(*integer) == *integer,
            Constant::Float(_) => ty.is_float(),
            Constant::Text(_) => self.referent(ty) == Some(&HeapType::String),
            Constant::Array(fields) => self.element(ty).is_some_and(|element| {
                fields.len().is_multiple_of(element.len())
                    && fields.iter().zip(element.iter().cycle()).all(|(field, &ty)| self.constant_fits(field, ty))
            }),
            Constant::Empty => ty.is_counted(),
        }
    }

    fn referent(&self, ty: Type) -> Option<&HeapType> {
        ty.heap().map(|heap| self.heap_type(heap))
    }

    fn element(&self, array: Type) -> Option<&[Type]> {
        match self.referent(array)? {
            HeapType::String => Some(&[U8]),
            HeapType::Array(element) => Some(element),
            _ => None,
        }
    }

    fn payload(&self, boxed: Type, variant: u32) -> Option<&[Type]> {
        let HeapType::Boxed(variants) = self.referent(boxed)? else { return None };
        variants.get(variant as usize).map(Vec::as_slice)
    }

    fn contents(&self, cell: Type) -> Option<&[Type]> {
        if let HeapType::Shared(fields) = self.referent(cell)? { Some(fields) } else { None }
    }

    fn signature(&self, closure: Type) -> Option<&Signature> {
        if let HeapType::Closure(signature) = self.referent(closure)? { Some(signature) } else { None }
    }

    fn pointee(&self, record: RecordId) -> Option<&[Type]> {
        self.records.get(record).map(Vec::as_slice)
    }
}

fn mask_for(vector: Type) -> Type {
    Vector(Lane::mask(vector.scalar().bytes()))
}

fn kinds_fit(kinds: &[Kind], types: &[Type]) -> bool {
    kinds.len() == types.len()
        && kinds.iter().zip(types).all(|(kind, &ty)| match kind {
            Kind::Word => matches!(ty, I64 | Type::U64 | Pointer),
            Kind::F32 => ty == Type::F32,
            Kind::F64 => ty == Type::F64,
            Kind::Borrowed | Kind::Owned => ty.is_counted(),
        })
}
