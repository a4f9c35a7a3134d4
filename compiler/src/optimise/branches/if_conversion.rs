//! If-conversion: replaces a branch between two cheap computations by both and a select, which cannot be mispredicted.
//!
//! If both sides read or change the same array in the same way, as those of a merge do, that is done once, with
//! selected operands.
//!
//! Needs: simplified code, in which each side is at most one block before the join.
//! Proves: each instruction is safe to run on the wrong side, or has its counterpart there. What is selected is no
//! reference, nor a float other than a least or greatest, and the needless work is within a limit.
//! [`steering`] has the rest of the cost model.
//!
//! ```text
//! b1(): Branch c b2 b3(x)        b1(): y = Neg x; Jump b3(Select c y x)
//! b2(): y = Neg x; Jump b3(y)
//! ```

use cranelift_entity::SecondaryMap;

use super::steering::{self, Choice, Verdict};
use crate::ir::analysis::{Context, Expression, Expressions, incoming_counts};
use crate::ir::edit::restore_ssa;
use crate::ir::loops::LoopNest;
use crate::ir::{
    BinaryOp, Block, BlockId, Comparison, Edge, Function, Inst, Op, Pass, Position, Run, Terminator, Value, Values,
};

pub(crate) static PASS: Pass = Pass {
    name: "if-conversion",
    summary: "replaces a branch between cheap computations by a select",
    run: Run::OnFunction(run),
};

/// The most work that may be done needlessly, selects included.
const LARGEST_COST: usize = 7;
/// The same where both sides store, as in a merge. They are then equally likely, so the branch would often be missed.
const LARGEST_MERGE_COST: usize = 12;
const LARGEST_ARM: usize = 10;

fn run(function: &mut Function, context: &Context) -> bool {
    let expressions = Expressions::new(function);
    let Verdict { kept, has_copied } = judge_loops(function, context, &expressions);
    let mut incoming = incoming_counts(function);
    let mut changed = has_copied;
    // Inner branches come later, and once converted may let the outer ones be.
    for id in function.block_ids().rev().filter(|id| !kept.contains(id)) {
        if let Some(Conversion { arms, insts, onward }) = convert(function, &expressions, &incoming, id) {
            arms.into_iter().flatten().for_each(|block| *function.block_mut(block) = Block::default());
            incoming[onward.target] -= 1;
            function.block_mut(id).insts.extend(insts);
            function.block_mut(id).terminator = Terminator::Jump(onward);
            changed = true;
        }
    }
    if has_copied {
        restore_ssa(function);
    }
    changed
}

/// Finds the branches in loops that are faster as they are.
fn judge_loops(function: &mut Function, context: &Context, expressions: &Expressions) -> Verdict {
    let choices = |function: &mut Function| -> Vec<_> {
        let (incoming, ids) = (incoming_counts(function), function.block_ids());
        let choice = |branch| {
            let Conversion { insts, onward, .. } = convert(function, expressions, &incoming, branch)?;
            let is_selected = |arg: &Value| insts.iter().any(|inst| inst.results.contains(arg));
            let passed = function.block(onward.target).params.iter().zip(&onward.args);
            Some(Choice {
                branch,
                chosen: passed.filter(|(_, arg)| is_selected(arg)).map(|(&param, _)| param).collect(),
            })
        };
        ids.filter_map(choice).collect()
    };
    let reads = function.insts().any(|inst| matches!(inst.op, Op::ArrayGet(_) | Op::CharAt));
    if !reads || !function.may_loop() || choices(function).is_empty() {
        return Verdict::default();
    }
    // This may number the blocks anew.
    let Some(nest) = LoopNest::prepare(function) else { return Verdict::default() };
    let choices = choices(function);
    steering::judge(function, context, &nest, &choices)
}

/// What replaces a branch and the blocks of its arms.
struct Conversion {
    arms: [Option<BlockId>; 2],
    insts: Vec<Inst>,
    onward: Edge,
}

fn convert(
    function: &mut Function,
    expressions: &Expressions,
    incoming: &SecondaryMap<BlockId, u32>,
    id: BlockId,
) -> Option<Conversion> {
    let Terminator::Branch { condition, ref then, ref otherwise } = function.block(id).terminator else { return None };
    let [first, second] = [then, otherwise].map(|edge| Arm::ends(function, incoming, edge));
    if first.1.target != second.1.target {
        return None;
    }
    let arms = [first, second].map(|(block, onward)| {
        let insts = block.map_or(Vec::new(), |block| function.block(block).insts.clone());
        Arm { block, insts, onward: onward.clone() }
    });
    let merger = Merger { condition, function, expressions, insts: Vec::new(), same: Vec::new(), cost: 0 };
    let (insts, args) = merger.merge(&arms)?;
    Some(Conversion { onward: Edge { target: arms[0].onward.target, args }, arms: arms.map(|arm| arm.block), insts })
}

/// One side of a branch: a short block that only it leads to, if there is one, and what follows.
struct Arm {
    block: Option<BlockId>,
    insts: Vec<Inst>,
    onward: Edge,
}

impl Arm {
    /// The block of the arm that starts with this edge, and its way onward.
    fn ends<'f>(
        function: &'f Function,
        incoming: &SecondaryMap<BlockId, u32>,
        edge: &'f Edge,
    ) -> (Option<BlockId>, &'f Edge) {
        match function.block(edge.target) {
            Block { params, insts, terminator: Terminator::Jump(onward), .. }
                if incoming[edge.target] == 1 && params.is_empty() && insts.len() <= LARGEST_ARM =>
            {
                (Some(edge.target), onward)
            }
            _ => (None, edge),
        }
    }
}

struct Merger<'a> {
    function: &'a mut Function,
    expressions: &'a Expressions,
    condition: Value,
    insts: Vec<Inst>,
    /// Results of the second arm, and those of the first that now stand for them.
    same: Vec<(Value, Value)>,
    cost: usize,
}

impl Merger<'_> {
    /// The instructions that do the work of both arms, and the arguments to pass on.
    fn merge(mut self, arms: &[Arm; 2]) -> Option<(Vec<Inst>, Values)> {
        let [mut first, mut second] = [&arms[0], &arms[1]].map(|arm| arm.insts.iter());
        loop {
            match (self.speculate(&mut first), self.speculate(&mut second)) {
                (None, None) => break,
                (Some(a), Some(b)) if a.op == b.op && can_be_shared(&a.op) => {
                    let args = self.select(&a.args, &b.args)?;
                    self.same.extend(b.results.iter().copied().zip(a.results.iter().copied()));
                    self.insts.push(Inst { args, ..a.clone() });
                }
                _ => return None,
            }
        }
        let args = self.select(&arms[0].onward.args, &arms[1].onward.args)?;
        let is_merge = self.insts.iter().any(|inst| inst.op.changes_array());
        (self.cost <= if is_merge { LARGEST_MERGE_COST } else { LARGEST_COST }).then_some((self.insts, args))
    }

    /// Takes instructions for as long as they are safe to run on either side, and gives the first that is not.
    fn speculate<'i>(&mut self, insts: &mut impl Iterator<Item = &'i Inst>) -> Option<&'i Inst> {
        for inst in insts {
            if !self.expressions.is_speculable(self.function, inst) {
                return Some(inst);
            }
            self.cost += self.cost_of(inst);
            self.insts.push(Inst { args: inst.args.iter().map(|&arg| self.renamed(arg)).collect(), ..inst.clone() });
        }
        None
    }

    fn renamed(&self, value: Value) -> Value {
        self.same.iter().find(|&&(old, _)| old == value).map_or(value, |&(_, new)| new)
    }

    fn select(&mut self, first: &[Value], second: &[Value]) -> Option<Values> {
        let choose = |(&a, &b)| {
            let (b, ty) = (self.renamed(b), self.function.type_of(a));
            if a == b {
                return Some(a);
            }
            // x86-64 can select only the lesser or greater float without a branch. A reference would have to be
            // counted.
            let is_extreme = matches!(
                self.expressions.of(self.condition),
                Expression::Compare(Comparison::Lt, x, y) if [(a, b), (b, a)].contains(&(x, y))
            );
            if (ty.is_float() && !is_extreme) || ty.is_counted() {
                return None;
            }
            let result = self.function.new_value(ty);
            self.insts.push(Inst::new(Op::Select, &[self.condition, a, b], &[result], Position::default()));
            self.cost += 1;
            Some(result)
        };
        first.iter().zip(second).map(choose).collect()
    }

    fn cost_of(&self, inst: &Inst) -> usize {
        let is_power_of_two = |value| self.expressions.integer(value).is_some_and(|divisor| divisor.count_ones() == 1);
        match inst.op {
            _ if inst.args.iter().chain(&inst.results).any(|&value| self.function.type_of(value).is_float()) => 3,
            Op::Binary(BinaryOp::Div | BinaryOp::Rem) if is_power_of_two(inst.args[1]) => 2,
            Op::Binary(BinaryOp::Div | BinaryOp::Rem) => LARGEST_COST,
            _ => 1,
        }
    }
}

fn can_be_shared(op: &Op) -> bool {
    matches!(op, Op::CheckIndex | Op::ArrayGet(_) | Op::ArraySet(_) | Op::ArrayPush)
}
