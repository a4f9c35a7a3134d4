//! Legality analysis: recognises loops whose iterations can run side by side, in the lanes of vectors.
//!
//! Each lane does just what one iteration would have done, and only integers are totalled out of order, so the results
//! do not depend on the width of a vector.

use rustc_hash::FxHashMap;

use crate::ir::analysis::{Context, Expressions};
use crate::ir::loops::{LoopNest, SingleBlockLoop};
use crate::ir::{BinaryOp, Block, BlockId, Comparison, Function, Inst, Op, Type, UnaryOp, Value, Values};

/// How a value varies from one iteration to the next.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Role {
    /// It does not.
    Uniform,
    /// It grows by one.
    Induction,
    /// It is a number that depends on no earlier iteration.
    Lanes,
    /// It is a comparison of such numbers.
    Mask,
    /// It is the array in this parameter, which the loop changes.
    Array(usize),
    /// It is the running total in this parameter.
    Reduction(usize),
    /// It says whether to repeat.
    Exit,
}

pub(super) struct Plan {
    pub(super) header: BlockId,
    /// The scalar loop, and what it passes to its next iteration.
    pub(super) body: Block,
    pub(super) next: Values,
    /// The role of each value that the loop defines. Any other value is uniform.
    roles: FxHashMap<Value, Role>,
    /// The loop is sure to repeat while the first, an induction variable, is less than the second.
    pub(super) limit: (Value, Value),
    /// The size of every number that is held in lanes.
    pub(super) lane_bytes: u32,
    /// For each parameter that is a total, the operation that joins two parts of it.
    pub(super) reductions: FxHashMap<usize, BinaryOp>,
    /// Whether an induction variable is needed in lanes.
    pub(super) has_induction_in_lanes: bool,
}

/// How a loop touches an array that it changes. It must keep to one index, or one push, so that no iteration sees
/// another's work.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Access {
    At(Value),
    Push,
}

struct Analysis<'a> {
    context: &'a Context,
    function: &'a Function,
    found: SingleBlockLoop<'a>,
    plan: Plan,
    accesses: FxHashMap<usize, Access>,
    touches_array: bool,
}

impl Plan {
    pub(super) fn new(
        function: &Function,
        context: &Context,
        nest: &LoopNest,
        expressions: &Expressions,
        found: SingleBlockLoop,
    ) -> Option<Plan> {
        let role_of_param = |(index, &param): (usize, &Value)| match function.type_of(param) {
            _ if found.back.args[index] == param => Some((param, Role::Uniform)),
            _ if nest.step(function, expressions, found.id, param) == Some(1) => Some((param, Role::Induction)),
            ty if ty.is_counted() => Some((param, Role::Array(index))),
            ty if ty.is_integer() => Some((param, Role::Reduction(index))),
            _ => None,
        };
        let plan = Plan {
            roles: found.block.params.iter().enumerate().map(role_of_param).collect::<Option<_>>()?,
            header: found.header,
            body: found.block.clone(),
            next: found.back.args.clone(),
            limit: (found.condition, found.condition),
            lane_bytes: 0,
            reductions: FxHashMap::default(),
            has_induction_in_lanes: false,
        };
        let mut analysis =
            Analysis { context, function, found, plan, accesses: FxHashMap::default(), touches_array: false };
        for inst in &found.block.insts {
            let role = analysis.classify(inst)?;
            analysis.plan.roles.extend(inst.results.iter().map(|&result| (result, role)));
        }

        let Analysis { plan, touches_array, .. } = analysis;
        let mut carried = found.block.params.iter().zip(&found.back.args);
        let is_closed = carried.all(|(&param, &next)| plan.role(param) == plan.role(next));
        let mut partial_totals = plan.roles.iter().filter(|(_, role)| matches!(role, Role::Reduction(_)));
        let totals_are_unseen = partial_totals.all(|(&total, _)| found.uses(total) == 1);
        (touches_array && is_closed && totals_are_unseen && plan.role(found.condition) == Role::Exit).then_some(plan)
    }

    pub(super) fn role(&self, value: Value) -> Role {
        self.roles.get(&value).copied().unwrap_or(Role::Uniform)
    }
}

impl Analysis<'_> {
    /// The role of the instruction's result, if it can run in lanes.
    fn classify(&mut self, inst: &Inst) -> Option<Role> {
        use Role::{Array, Induction, Lanes, Mask, Reduction, Uniform};
        let roles: Vec<_> = inst.args.iter().map(|&arg| self.plan.role(arg)).collect();
        let ty = inst.results.first().map(|&result| self.function.type_of(result));
        let operand = inst.args.first().map(|&arg| self.function.type_of(arg));
        let is_uniform = roles.iter().all(|&role| role == Uniform);
        match (&inst.op, &roles[..]) {
            (Op::Binary(BinaryOp::Div | BinaryOp::Rem), _) if !ty?.is_float() => None,
            (Op::Const(_) | Op::Unary(_) | Op::Binary(_) | Op::Convert | Op::ArrayLength, _) if is_uniform => {
                Some(Uniform)
            }
            (Op::Binary(BinaryOp::Add), [Induction, Uniform] | [Uniform, Induction])
            | (Op::Binary(BinaryOp::Sub), [Induction, Uniform]) => Some(Induction),
            (Op::Convert, [Induction]) if ty?.is_integer() && ty?.bytes() <= operand?.bytes() => Some(Induction),
            (Op::Compare(comparison), _) if inst.results[0] == self.found.condition => {
                self.exit(*comparison, inst.args[0], inst.args[1])
            }
            (Op::CheckIndex, [Induction, Uniform, Uniform]) => Some(Uniform),

            (Op::ArrayGet(_), [Uniform, Induction]) => self.element(inst.args[0]).map(|()| Lanes),
            (Op::ArrayGet(_), &[Array(param), Induction]) => {
                self.access(inst, param, Access::At(inst.args[1])).and(Some(Lanes))
            }
            (Op::ArraySet(_), &[Array(param), Induction, _]) => {
                self.in_lanes(&inst.args[2..])?;
                self.access(inst, param, Access::At(inst.args[1]))
            }
            (Op::ArrayPush, &[Array(param), _]) if !self.accesses.contains_key(&param) => {
                self.in_lanes(&inst.args[1..])?;
                self.access(inst, param, Access::Push)
            }

            (&Op::Binary(op), &[Reduction(param), _]) => self.reduction(param, op, inst.args[1]),
            (&Op::Binary(op), &[_, Reduction(param)]) if op != BinaryOp::Sub => self.reduction(param, op, inst.args[0]),
            (Op::Binary(BinaryOp::Shl | BinaryOp::Shr), [_, Uniform]) => self.in_lanes(&inst.args[..1]),
            (Op::Compare(_), _) => self.in_lanes(&inst.args).and(Some(Mask)),
            (Op::Select, [Mask, ..]) => self.in_lanes(&inst.args[1..]),
            (op, _) if has_vector_form(op, operand?, ty?) => self.in_lanes(&inst.args),
            _ => None,
        }
    }

    fn exit(&mut self, comparison: Comparison, a: Value, b: Value) -> Option<Role> {
        use Comparison::{Eq, Ge, Gt, Le, Lt, Ne};
        let counts_first = self.plan.role(a) == Role::Induction;
        let (counter, bound) = if counts_first { (a, b) } else { (b, a) };
        let holds_below_bound = match comparison {
            Eq | Ne => comparison == Ne,
            Lt | Le => counts_first,
            Gt | Ge => !counts_first,
        };
        self.plan.limit = (counter, bound);
        let is_limit = (self.plan.role(counter), self.plan.role(bound)) == (Role::Induction, Role::Uniform);
        let is_signed_word = self.function.type_of(counter) == Type::I64;
        (is_limit && is_signed_word && holds_below_bound == self.found.repeats_if).then_some(Role::Exit)
    }

    fn reduction(&mut self, param: usize, op: BinaryOp, part: Value) -> Option<Role> {
        let join = match op {
            BinaryOp::Add | BinaryOp::Sub => BinaryOp::Add,
            BinaryOp::Or | BinaryOp::Xor => op,
            _ => return None,
        };
        self.in_lanes(&[part])?;
        (*self.plan.reductions.entry(param).or_insert(join) == join).then_some(Role::Reduction(param))
    }

    fn access(&mut self, inst: &Inst, param: usize, access: Access) -> Option<Role> {
        self.element(inst.args[0])?;
        (*self.accesses.entry(param).or_insert(access) == access).then_some(Role::Array(param))
    }

    fn element(&mut self, array: Value) -> Option<()> {
        self.touches_array = true;
        match self.function.type_of(array) {
            ty if let Some(&[field]) = self.context.element(ty) => self.fits_lane(field),
            ty if self.context.is_string(ty) => self.fits_lane(Type::U8),
            _ => None,
        }
    }

    fn in_lanes(&mut self, values: &[Value]) -> Option<Role> {
        for &value in values {
            match self.plan.role(value) {
                Role::Induction => self.plan.has_induction_in_lanes = true,
                Role::Uniform | Role::Lanes => {}
                _ => return None,
            }
            self.fits_lane(self.function.type_of(value))?;
        }
        Some(Role::Lanes)
    }

    fn fits_lane(&mut self, ty: Type) -> Option<()> {
        if self.plan.lane_bytes == 0 {
            self.plan.lane_bytes = ty.bytes();
        }
        (!ty.is_counted() && ty.bytes() == self.plan.lane_bytes).then_some(())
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
