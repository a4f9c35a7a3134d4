//! How each value was computed, in a form that is easy to match on.

use cranelift_entity::SecondaryMap;

use crate::ir::{BinaryOp, Comparison, Constant, Function, Inst, Op, UnaryOp, Value};

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Expression {
    Unknown,
    Integer(i64),
    Float(f64),
    Unary(UnaryOp, Value),
    Binary(BinaryOp, Value, Value),
    Compare(Comparison, Value, Value),
    Convert(Value),
    Select(Value, Value, Value),
    Length(Value),
    /// An array with no elements, and the room that was asked for.
    EmptyArray(Option<Value>),
    /// An array that is another with one field of one element set to `value`, or taken out.
    Changed {
        array: Value,
        index: Value,
        field: u32,
        value: Option<Value>,
    },
}

pub(crate) struct Expressions(SecondaryMap<Value, Expression>);

impl Expressions {
    pub(crate) fn new(function: &Function) -> Expressions {
        let mut expressions = Expressions::unknown(function);
        function.insts().for_each(|inst| expressions.learn(inst));
        expressions
    }

    pub(crate) fn unknown(function: &Function) -> Expressions {
        Expressions(function.per_value(Expression::Unknown))
    }

    pub(crate) fn learn(&mut self, inst: &Inst) {
        let expression = match (&inst.op, inst.args.as_slice()) {
            (&Op::Const(Constant::Integer(integer)), _) => Expression::Integer(integer),
            (&Op::Const(Constant::Float(bits)), _) => Expression::Float(f64::from_bits(bits)),
            (Op::Const(Constant::Empty), _) => Expression::EmptyArray(None),
            (Op::Const(Constant::Array(fields)), _) if fields.is_empty() => Expression::EmptyArray(None),
            (Op::ArrayNew, &[capacity]) => Expression::EmptyArray(Some(capacity)),
            (&Op::Unary(op), &[a]) => Expression::Unary(op, a),
            (&Op::Binary(op), &[a, b]) => Expression::Binary(op, a, b),
            (&Op::Compare(comparison), &[a, b]) => Expression::Compare(comparison, a, b),
            (Op::Convert, &[a]) => Expression::Convert(a),
            (Op::Select, &[condition, a, b]) => Expression::Select(condition, a, b),
            (Op::ArrayLength | Op::CharCount, &[array]) => Expression::Length(array),
            (&Op::ArraySet(field), &[array, index, new]) => {
                Expression::Changed { array, index, field, value: Some(new) }
            }
            (&Op::ArrayTake(field) | &Op::ArrayVacate(field), &[array, index]) => {
                Expression::Changed { array, index, field, value: None }
            }
            _ => return,
        };
        self.0[inst.results[0]] = expression;
    }

    pub(crate) fn of(&self, value: Value) -> Expression {
        self.0[value]
    }

    pub(crate) fn integer(&self, value: Value) -> Option<i64> {
        if let Expression::Integer(integer) = self.of(value) { Some(integer) } else { None }
    }

    /// An integer as another plus a constant, which may be 0. The sum may have wrapped.
    pub(crate) fn split_offset(&self, value: Value) -> (Value, i64) {
        match self.of(value) {
            Expression::Binary(BinaryOp::Add, base, offset) if let Some(offset) = self.integer(offset) => {
                (base, offset)
            }
            _ => (value, 0),
        }
    }

    /// Whether two integers of one type are sure to be the same.
    pub(crate) fn are_equal(&self, a: Value, b: Value) -> bool {
        a == b || self.integer(a).is_some_and(|a| self.integer(b) == Some(a))
    }

    /// Whether two integers are sure to differ.
    pub(crate) fn are_distinct(&self, a: Value, b: Value) -> bool {
        let ((base_a, offset_a), (base_b, offset_b)) = (self.split_offset(a), self.split_offset(b));
        (base_a == base_b && offset_a != offset_b) || self.integer(a).zip(self.integer(b)).is_some_and(|(a, b)| a != b)
    }

    /// Whether an instruction gives a scalar or a constant, and is safe to run where the program would not have run it.
    pub(crate) fn is_speculable(&self, function: &Function, inst: &Inst) -> bool {
        match inst.op {
            Op::Binary(BinaryOp::Div | BinaryOp::Rem) if !function.type_of(inst.results[0]).is_float() => {
                self.integer(inst.args[1]).is_some_and(|divisor| divisor != 0)
            }
            Op::Unary(_) | Op::Binary(_) | Op::Compare(_) | Op::Convert | Op::Bitcast => true,
            Op::ArrayLength | Op::CharCount | Op::IsAscii | Op::BoxTag | Op::CellGet(_) => true,
            Op::Select => !function.type_of(inst.results[0]).is_counted(),
            _ => false,
        }
    }
}
