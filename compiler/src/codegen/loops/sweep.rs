//! Recognises loops whose rounds can run side by side, in the lanes of vectors.
//!
//! Each lane does just what one round would have done, and only integers are totalled out of order, so the results
//! do not depend on the width of a vector.

use rustc_hash::FxHashMap;

use super::{SimpleLoop, Survey};
use crate::codegen::layout::heap_of;
use crate::ir::{BinaryOp, Comparison, Function, HeapType, Inst, Op, Program, Type, UnaryOp, Value};

/// How a value varies from round to round.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::codegen) enum Role {
    /// It does not.
    Uniform,
    /// It grows by one.
    Counting,
    /// It is a number that depends on no earlier round.
    Lanes,
    /// It is a comparison of such numbers.
    Mask,
    /// It is the array in this parameter, which the loop changes.
    Array(usize),
    /// It is the running total in this parameter.
    Total(usize),
    /// It says whether to go round again.
    Exit,
}

pub(in crate::codegen) struct Sweep<'a> {
    pub(in crate::codegen) simple: SimpleLoop<'a>,
    /// Of what the loop defines. Anything else is uniform.
    roles: FxHashMap<Value, Role>,
    /// The loop is sure to go round again while the first, which counts, is less than the second.
    pub(in crate::codegen) limit: (Value, Value),
    /// The size of every number that is held in lanes.
    pub(in crate::codegen) lane_bytes: u32,
    /// For each parameter that is a total, the operation that joins two parts of it.
    pub(in crate::codegen) totals: FxHashMap<usize, BinaryOp>,
    /// Whether something that counts is needed in lanes.
    pub(in crate::codegen) counts_in_lanes: bool,
}

/// The one way in which a loop touches an array that it changes. No round can then see what another did.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Access {
    At(Value),
    Push,
}

struct Analysis<'a> {
    program: &'a Program,
    function: &'a Function,
    sweep: Sweep<'a>,
    accesses: FxHashMap<usize, Access>,
    touches_array: bool,
}

impl<'a> Sweep<'a> {
    pub(in crate::codegen) fn of(
        program: &'a Program,
        survey: &Survey<'a>,
        simple: SimpleLoop<'a>,
    ) -> Option<Sweep<'a>> {
        let function = survey.function;
        let role_of_param = |(index, &param): (usize, &Value)| match function.type_of(param) {
            _ if simple.back.args[index] == param => Some((param, Role::Uniform)),
            _ if survey.is_counter(simple, index) => Some((param, Role::Counting)),
            ty if ty.is_counted() => Some((param, Role::Array(index))),
            ty if ty.is_integer() => Some((param, Role::Total(index))),
            _ => None,
        };
        let roles = simple.block.params.iter().enumerate().map(role_of_param).collect::<Option<_>>()?;
        let (limit, totals) = ((simple.condition, simple.condition), FxHashMap::default());
        let sweep = Sweep { simple, roles, limit, lane_bytes: 0, totals, counts_in_lanes: false };
        let mut analysis = Analysis { program, function, sweep, accesses: FxHashMap::default(), touches_array: false };
        for inst in &simple.block.insts {
            let role = analysis.classify(inst)?;
            analysis.sweep.roles.extend(inst.results.iter().map(|&result| (result, role)));
        }

        let Analysis { sweep, touches_array, .. } = analysis;
        let mut carried = simple.block.params.iter().zip(&simple.back.args);
        let is_closed = carried.all(|(&param, &next)| sweep.role(param) == sweep.role(next));
        let mut totals = sweep.roles.iter().filter(|(_, role)| matches!(role, Role::Total(_)));
        let totals_are_unseen = totals.all(|(&total, _)| simple.uses(total) == 1);
        (touches_array && is_closed && totals_are_unseen && sweep.role(simple.condition) == Role::Exit).then_some(sweep)
    }

    pub(in crate::codegen) fn role(&self, value: Value) -> Role {
        self.roles.get(&value).copied().unwrap_or(Role::Uniform)
    }

    pub(in crate::codegen) fn is_defined_inside(&self, value: Value) -> bool {
        self.roles.contains_key(&value)
    }
}

impl Analysis<'_> {
    /// The role of the instruction's result, if it can run in lanes.
    fn classify(&mut self, inst: &Inst) -> Option<Role> {
        use Role::{Array, Counting, Lanes, Mask, Total, Uniform};
        let roles: Vec<_> = inst.args.iter().map(|&arg| self.sweep.role(arg)).collect();
        let ty = inst.results.first().map(|&result| self.function.type_of(result));
        let operand = inst.args.first().map(|&arg| self.function.type_of(arg));
        let is_uniform = roles.iter().all(|&role| role == Uniform);
        match (&inst.op, &roles[..]) {
            (Op::Binary(BinaryOp::Div | BinaryOp::Rem), _) if !ty?.is_float() => None,
            (Op::Const(_) | Op::Unary(_) | Op::Binary(_) | Op::Convert | Op::ArrayLength, _) if is_uniform => {
                Some(Uniform)
            }
            (Op::Binary(BinaryOp::Add), [Counting, Uniform] | [Uniform, Counting])
            | (Op::Binary(BinaryOp::Sub), [Counting, Uniform]) => Some(Counting),
            (Op::Convert, [Counting]) if ty?.is_integer() && ty?.bytes() <= operand?.bytes() => Some(Counting),
            (Op::Compare(comparison), _) if inst.results[0] == self.sweep.simple.condition => {
                self.exit(*comparison, inst.args[0], inst.args[1])
            }
            (Op::CheckIndex, [Counting, Uniform, Uniform]) => Some(Uniform),

            (Op::ArrayGet(_), [Uniform, Counting]) => self.element(inst.args[0]).map(|()| Lanes),
            (Op::ArrayGet(_), &[Array(param), Counting]) => {
                self.access(inst, param, Access::At(inst.args[1])).and(Some(Lanes))
            }
            (Op::ArraySet(_), &[Array(param), Counting, _]) => {
                self.in_lanes(&inst.args[2..])?;
                self.access(inst, param, Access::At(inst.args[1]))
            }
            (Op::ArrayPush, &[Array(param), _]) if !self.accesses.contains_key(&param) => {
                self.in_lanes(&inst.args[1..])?;
                self.access(inst, param, Access::Push)
            }

            (&Op::Binary(op), &[Total(param), _]) => self.total(param, op, inst.args[1]),
            (&Op::Binary(op), &[_, Total(param)]) if op != BinaryOp::Sub => self.total(param, op, inst.args[0]),
            (Op::Binary(BinaryOp::Shl | BinaryOp::Shr), [_, Uniform]) => self.in_lanes(&inst.args[..1]),
            (Op::Compare(_), _) => self.in_lanes(&inst.args).and(Some(Mask)),
            (Op::Select, [Mask, ..]) => self.in_lanes(&inst.args[1..]),
            (op, _) if has_vector_form(op, operand?, ty?) => self.in_lanes(&inst.args),
            _ => None,
        }
    }

    fn exit(&mut self, comparison: Comparison, a: Value, b: Value) -> Option<Role> {
        use Comparison::{Eq, Ge, Gt, Le, Lt, Ne};
        let counts_first = self.sweep.role(a) == Role::Counting;
        let (counter, bound) = if counts_first { (a, b) } else { (b, a) };
        let holds_below_bound = match comparison {
            Eq | Ne => comparison == Ne,
            Lt | Le => counts_first,
            Gt | Ge => !counts_first,
        };
        self.sweep.limit = (counter, bound);
        let is_limit = (self.sweep.role(counter), self.sweep.role(bound)) == (Role::Counting, Role::Uniform);
        let is_signed_word = self.function.type_of(counter) == Type::I64;
        (is_limit && is_signed_word && holds_below_bound == self.sweep.simple.repeats_if).then_some(Role::Exit)
    }

    fn total(&mut self, param: usize, op: BinaryOp, part: Value) -> Option<Role> {
        let join = match op {
            BinaryOp::Add | BinaryOp::Sub => BinaryOp::Add,
            BinaryOp::Or | BinaryOp::Xor => op,
            _ => return None,
        };
        self.in_lanes(&[part])?;
        (*self.sweep.totals.entry(param).or_insert(join) == join).then_some(Role::Total(param))
    }

    fn access(&mut self, inst: &Inst, param: usize, access: Access) -> Option<Role> {
        self.element(inst.args[0])?;
        (*self.accesses.entry(param).or_insert(access) == access).then_some(Role::Array(param))
    }

    fn element(&mut self, array: Value) -> Option<()> {
        self.touches_array = true;
        match self.program.heap_type(heap_of(self.function.type_of(array))) {
            HeapType::Array(record) if record.len() == 1 => self.fits_lane(record[0]),
            HeapType::String => self.fits_lane(Type::U8),
            _ => None,
        }
    }

    fn in_lanes(&mut self, values: &[Value]) -> Option<Role> {
        for &value in values {
            match self.sweep.role(value) {
                Role::Counting => self.sweep.counts_in_lanes = true,
                Role::Uniform | Role::Lanes => {}
                _ => return None,
            }
            self.fits_lane(self.function.type_of(value))?;
        }
        Some(Role::Lanes)
    }

    fn fits_lane(&mut self, ty: Type) -> Option<()> {
        if self.sweep.lane_bytes == 0 {
            self.sweep.lane_bytes = ty.bytes();
        }
        (!ty.is_counted() && ty.bytes() == self.sweep.lane_bytes).then_some(())
    }
}

fn has_vector_form(op: &Op, operand: Type, result: Type) -> bool {
    use BinaryOp::{Add, And, Div, Mul, Or, Sub, Xor};
    match op {
        Op::Unary(UnaryOp::Neg | UnaryOp::Abs | UnaryOp::Sqrt) => true,
        Op::Unary(UnaryOp::Not) => operand != Type::Bool,
        Op::Binary(Add | Sub | Mul | Div | And | Or | Xor) => true,
        Op::Convert => operand.is_integer() && result.is_integer() && operand.bytes() == result.bytes(),
        _ => false,
    }
}
