//! Lowers the operations that the library is built on.

use super::loans;
use super::routine::{Application, Lowering, Operand, Operands};
use crate::check::intrinsics::Intrinsic;
use crate::check::types::Head;
use crate::ir::{BinaryOp, Comparison, Constant, Op, Type, UnaryOp};

impl Lowering<'_, '_> {
    pub(super) fn intrinsic(&mut self, intrinsic: Intrinsic, application: &Application) -> Operands {
        let args = &application.args;
        let op = match intrinsic {
            Intrinsic::Add => self.checked(BinaryOp::Add, application),
            Intrinsic::Sub => self.checked(BinaryOp::Sub, application),
            Intrinsic::Mul => self.checked(BinaryOp::Mul, application),
            Intrinsic::Div => self.checked(BinaryOp::Div, application),
            Intrinsic::Rem => self.checked(BinaryOp::Rem, application),
            Intrinsic::WrappingAdd => Op::Binary(BinaryOp::Add),
            Intrinsic::WrappingSub => Op::Binary(BinaryOp::Sub),
            Intrinsic::WrappingMul => Op::Binary(BinaryOp::Mul),
            Intrinsic::MulHigh => Op::Binary(BinaryOp::MulHigh),
            Intrinsic::And => Op::Binary(BinaryOp::And),
            Intrinsic::Or => Op::Binary(BinaryOp::Or),
            Intrinsic::Xor => Op::Binary(BinaryOp::Xor),
            Intrinsic::Shl => Op::Binary(BinaryOp::Shl),
            Intrinsic::Shr => Op::Binary(BinaryOp::Shr),
            Intrinsic::RotateLeft => Op::Binary(BinaryOp::RotateLeft),
            Intrinsic::Neg => Op::Unary(UnaryOp::Neg),
            Intrinsic::Not => Op::Unary(UnaryOp::Not),
            Intrinsic::LeadingZeros => Op::Unary(UnaryOp::LeadingZeros),
            Intrinsic::TrailingZeros => Op::Unary(UnaryOp::TrailingZeros),
            Intrinsic::CountOnes => Op::Unary(UnaryOp::CountOnes),
            Intrinsic::Abs => Op::Unary(UnaryOp::Abs),
            Intrinsic::Sqrt => Op::Unary(UnaryOp::Sqrt),
            Intrinsic::Floor => Op::Unary(UnaryOp::Floor),
            Intrinsic::Ceil => Op::Unary(UnaryOp::Ceil),
            Intrinsic::Trunc => Op::Unary(UnaryOp::Trunc),
            Intrinsic::Eq => Op::Compare(Comparison::Eq),
            Intrinsic::Ne => Op::Compare(Comparison::Ne),
            Intrinsic::Lt => Op::Compare(Comparison::Lt),
            Intrinsic::Le => Op::Compare(Comparison::Le),
            Intrinsic::Gt => Op::Compare(Comparison::Gt),
            Intrinsic::Ge => Op::Compare(Comparison::Ge),
            Intrinsic::Convert | Intrinsic::Bitcast if self.keeps_its_scalars(application) => return args[0].clone(),
            Intrinsic::Convert => Op::Convert,
            Intrinsic::Bitcast => Op::Bitcast,
            Intrinsic::Array => Op::ArrayNew,
            Intrinsic::Length | Intrinsic::ByteCount => Op::ArrayLength,
            Intrinsic::CharCount => Op::CharCount,
            Intrinsic::IsAscii => Op::IsAscii,
            Intrinsic::CharAt => Op::CharAt,
            Intrinsic::Move => Op::ArrayMove,
            Intrinsic::Slice => Op::ArraySlice,
            Intrinsic::Byte => Op::ArrayGet(0),
            Intrinsic::Push => Op::ArrayPush,
            Intrinsic::Reserve => Op::ArrayReserve,
            Intrinsic::Truncate => Op::ArrayTruncate,
            Intrinsic::Extend => Op::ArrayExtend,
            Intrinsic::Runtime(entry) => Op::CallRuntime(entry),
            Intrinsic::Host(word) => return self.call_host(word, application),
            Intrinsic::Alloc => return self.allocate(application),
            Intrinsic::Free => Op::PointerFree(self.specialiser.layouts.pointee(self.pointee(application)).0),
            Intrinsic::Share => Op::SharedNew,
            Intrinsic::Address => Op::SharedAddress,
            Intrinsic::Lend => return self.lend_cell(&args[0][0], 0, application.outputs[0]),
            Intrinsic::Unlock if self.ends_in_cell(application) => loans::END,
            Intrinsic::Unlock => return Operands::new(),
            Intrinsic::Deref if self.ends_in_cell(application) => {
                return self.read_cell(&args[0][0], 0, application.outputs[0]);
            }
            Intrinsic::Store if self.ends_in_cell(application) => {
                self.write_cell(&args[1][0], 0, &args[0]);
                return Operands::new();
            }
            Intrinsic::Deref => return self.load(self.pointee(application), &args[0][0], 0, application.outputs[0]),
            Intrinsic::Store => {
                self.store(self.pointee(application), &args[1][0], 0, &args[0]);
                return Operands::new();
            }
            Intrinsic::CheckIndex => {
                let site = self.site();
                return self.apply(Op::CheckIndex, application, Some(site));
            }
            Intrinsic::Site => return [Operand::Value(self.site())].into(),
            Intrinsic::Width => {
                let bits = self.specialiser.layouts.of(application.inputs[0]).scalars[0].bytes() * 8;
                return [Operand::Constant(Constant::Integer(bits.into()), Type::I64)].into();
            }
            Intrinsic::Select => return self.select(application),
            Intrinsic::Get => return self.read_element(application, None).1,
            Intrinsic::Take | Intrinsic::Vacate => {
                let moving = if intrinsic == Intrinsic::Take { Op::ArrayTake } else { Op::ArrayVacate };
                let (array, mut element) = self.read_element(application, Some(moving));
                element.insert(0, array);
                return element;
            }
            Intrinsic::Set => return self.write_element(application),
        };
        self.apply(op, application, None)
    }

    /// Emits the checks that integer arithmetic needs, and gives the operation.
    fn checked(&mut self, op: BinaryOp, application: &Application) -> Op {
        let divides = matches!(op, BinaryOp::Div | BinaryOp::Rem).then_some(Op::CheckDivisor);
        let overflows =
            (self.specialiser.options.overflow_checks && op != BinaryOp::Rem).then_some(Op::CheckOverflow(op));
        if self.specialiser.layouts.of(application.inputs[0]).scalars[0].is_integer() {
            for check in divides.into_iter().chain(overflows) {
                let mut args = self.values(application.args.iter().flatten());
                args.push(self.site());
                self.emit(check, &args, &[]);
            }
        }
        Op::Binary(op)
    }

    /// Whether the last argument is a `Shared` cell.
    fn ends_in_cell(&self, application: &Application) -> bool {
        application.inputs.last().and_then(|&ty| self.specialiser.checked.types.head(ty)) == Some(Head::Shared)
    }

    fn keeps_its_scalars(&mut self, application: &Application) -> bool {
        self.specialiser.layouts.flatten(&application.inputs) == self.specialiser.layouts.flatten(&application.outputs)
    }

    fn select(&mut self, application: &Application) -> Operands {
        let condition = self.value(&application.args[0][0]);
        let pairs = self.values(&application.args[1]).into_iter().zip(self.values(&application.args[2]));
        pairs.map(|(a, b)| Operand::Value(self.emit_one(Op::Select, &[condition, a, b], self.type_of(a)))).collect()
    }

    /// Gives the array and the element. `moving` is the operation that moves each counted field out, if any.
    fn read_element(&mut self, application: &Application, moving: Option<fn(u32) -> Op>) -> (Operand, Operands) {
        let (mut array, index) = (self.value(&application.args[0][0]), self.value(&application.args[1][0]));
        let layout = self.specialiser.layouts.of(application.outputs[application.outputs.len() - 1]);
        let mut element = Operands::new();
        for (field, &ty) in (0..).zip(&layout.scalars) {
            element.push(Operand::Value(if let Some(op) = moving.filter(|_| ty.is_counted()) {
                let results = self.emit(op(field), &[array, index], &[self.type_of(array), ty]);
                array = results[0];
                results[1]
            } else {
                self.emit_one(Op::ArrayGet(field), &[array, index], ty)
            }));
        }
        (Operand::Value(array), element)
    }

    fn write_element(&mut self, application: &Application) -> Operands {
        let (mut array, index) = (self.value(&application.args[0][0]), self.value(&application.args[1][0]));
        for (field, value) in (0..).zip(self.values(&application.args[2])) {
            array = self.emit_one(Op::ArraySet(field), &[array, index, value], self.type_of(array));
        }
        [Operand::Value(array)].into()
    }
}
