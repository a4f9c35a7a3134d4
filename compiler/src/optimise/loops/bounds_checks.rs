//! Range analysis: removes the checks and comparisons of `I64`s whose outcome is known, and makes a division unsigned
//! if neither operand can be negative.
//!
//! Needs: simplified code. It learns the most from rotated loops, whose induction variables it can see.
//! Proves: inequalities between values, from the branches, checks and arithmetic that dominate an instruction.
//! Arithmetic counts only where it cannot wrap.
//!
//! ```text
//! b1():  Branch (Lt 0 n) b2(0) b3          b1():  Branch (Lt 0 n) b2(0) b3
//! b2(i): CheckIndex i n; next = Add i 1    b2(i): next = Add i 1
//!        Branch (Lt next n) b2(next) b3           Branch (Lt next n) b2(next) b3
//! ```

use std::mem;

use super::inequalities::{Inequalities, Term};
use crate::ir::BinaryOp::{Add, And, Div, Mul, Or, Rem, Shr, Sub};
use crate::ir::analysis::{Cfg, Context, Dominators, Expression, Expressions};
use crate::ir::loops::{InductionVariable, LoopNest};
use crate::ir::{BinaryOp, BlockId, Comparison, Constant, Function, Inst, Op, Pass, Run, Terminator, Type, Value};

pub(crate) static PASS: Pass = Pass {
    name: "bounds-checks",
    summary: "removes checks that earlier tests and induction variables settle",
    run: Run::OnFunction(run),
};

const ZERO: Term = Term { base: None, offset: 0 };

fn run(function: &mut Function, _: &Context) -> bool {
    let is_of_interest = |inst: &Inst| match inst.op {
        Op::CheckIndex | Op::CheckOverflow(_) | Op::Binary(Div | Rem | Shr | BinaryOp::Shl) => {
            function.type_of(inst.args[0]).is_integer()
        }
        _ => false,
    };
    if !function.insts().any(is_of_interest) {
        return false;
    }
    let nest = LoopNest::prepare(function);
    let expressions = Expressions::new(function);
    let mut inductions = function.per_block(None);
    let (cfg, dominators) = match nest {
        Some(nest) => {
            nest.loops.ids().for_each(|id| {
                inductions[nest.header(id)] = InductionVariable::find(function, &nest, &expressions, id)
            });
            (nest.cfg, nest.dominators)
        }
        None => {
            let cfg = Cfg::new(function);
            let dominators = Dominators::new(function, &cfg);
            (cfg, dominators)
        }
    };

    let mut prover = Prover { function, expressions, facts: Inequalities::default(), changed: false };
    let mut scopes: Vec<(BlockId, usize)> = Vec::new();
    for &block in &dominators.preorder(&cfg)[1..] {
        while let Some((_, mark)) = scopes.pop_if(|&mut (scope, _)| !dominators.dominates(scope, block)) {
            prover.facts.forget_since(mark);
        }
        scopes.push((block, prover.facts.mark()));
        if let &[from] = cfg.predecessors(block)
            && let Terminator::Branch { condition, then, .. } = &prover.function.block(from).terminator
        {
            prover.assume_condition(*condition, then.target == block, 3);
        }
        inductions[block].inspect(|induction| prover.assume_induction(induction));
        for inst in mem::take(&mut prover.function.block_mut(block).insts) {
            prover.visit(block, inst);
        }
    }
    prover.changed
}

struct Prover<'f> {
    function: &'f mut Function,
    expressions: Expressions,
    facts: Inequalities,
    changed: bool,
}

impl Prover<'_> {
    fn term(&self, value: Value) -> Term {
        self.expressions.integer(value).map_or(Term { base: Some(value), offset: 0 }, Term::constant)
    }

    fn range(&self, value: Value) -> (i128, i128) {
        (self.facts.least(self.term(value)), self.facts.greatest(self.term(value)))
    }

    fn assume_range(&mut self, value: Value, (least, greatest): (i128, i128)) {
        if least > i64::MIN.into() {
            self.facts.assume(Term::constant(least), self.term(value));
        }
        if greatest < i64::MAX.into() {
            self.facts.assume(self.term(value), Term::constant(greatest));
        }
    }

    /// `depth` limits how far into the parts of a condition this goes.
    fn assume_condition(&mut self, condition: Value, holds: bool, depth: u32) {
        match self.expressions.of(condition) {
            Expression::Binary(op, a, b) if depth > 0 && op == if holds { And } else { Or } => {
                self.assume_condition(a, holds, depth - 1);
                self.assume_condition(b, holds, depth - 1);
            }
            Expression::Compare(comparison, a, b) if self.function.type_of(a) == Type::I64 => {
                let (a, b) = (self.term(a), self.term(b));
                match if holds { comparison } else { comparison.negated() } {
                    Comparison::Lt => self.facts.assume(a.plus(1), b),
                    Comparison::Le => self.facts.assume(a, b),
                    Comparison::Gt => self.facts.assume(b.plus(1), a),
                    Comparison::Ge => self.facts.assume(b, a),
                    Comparison::Eq => [(a, b), (b, a)].into_iter().for_each(|(a, b)| self.facts.assume(a, b)),
                    Comparison::Ne if self.facts.proves(b, a) => self.facts.assume(b.plus(1), a),
                    Comparison::Ne if self.facts.proves(a, b) => self.facts.assume(a.plus(1), b),
                    Comparison::Ne => {}
                }
            }
            _ => {}
        }
    }

    fn assume_induction(&mut self, induction: &InductionVariable) {
        let (start, value) = (self.term(induction.start), self.term(induction.value));
        let last = self.term(induction.limit).plus(induction.slack);
        let in_order = |earlier, later| if induction.step > 0 { (earlier, later) } else { (later, earlier) };
        let (low, high) = in_order(start, last);
        if !self.facts.proves(low, high) {
            return;
        }
        let beyond = last.plus(induction.step);
        let wraps =
            induction.may_wrap && !fits((self.facts.least(beyond), self.facts.greatest(beyond)), induction.step);
        for (low, high) in [in_order(value, last)].into_iter().chain((!wraps).then(|| in_order(start, value))) {
            self.facts.assume(low, high);
        }
    }

    fn visit(&mut self, block: BlockId, mut inst: Inst) {
        let is_wide = |&value: &Value| self.function.type_of(value) == Type::I64;
        let (takes_wide, gives_wide) =
            (inst.args.first().is_some_and(is_wide), inst.results.first().is_some_and(is_wide));
        if gives_wide {
            self.learn_result(&inst);
        }
        if takes_wide && self.is_sure_to_pass(&inst) {
            self.changed = true;
            return;
        }
        match (&inst.op, inst.args.as_slice()) {
            (Op::CheckIndex, &[index, length, _]) => {
                self.facts.assume(ZERO, self.term(index));
                self.facts.assume(self.term(index).plus(1), self.term(length));
            }
            (&Op::Compare(comparison), &[a, b]) if takes_wide && let Some(outcome) = self.decide(comparison, a, b) => {
                (inst.op, inst.args) = (Op::Const(Constant::Integer(outcome.into())), Default::default());
                self.changed = true;
            }
            // Without a sign, division needs no correction of its rounding and no test for overflow.
            (&Op::Binary(op @ (Div | Rem)), &[a, b]) if takes_wide && self.range(a).0 >= 0 && self.range(b).0 >= 0 => {
                let args = [a, b].map(|arg| self.function.append(block, Op::Convert, &[arg], Type::U64));
                let unsigned = self.function.append(block, Op::Binary(op), &args, Type::U64);
                inst = Inst::new(Op::Convert, &[unsigned], &inst.results, inst.position);
                self.changed = true;
            }
            _ => {}
        }
        self.function.block_mut(block).insts.push(inst);
    }

    fn is_sure_to_pass(&self, inst: &Inst) -> bool {
        match (&inst.op, inst.args.as_slice()) {
            (Op::CheckIndex, &[index, length, _]) => {
                self.range(index).0 >= 0 && self.facts.proves(self.term(index).plus(1), self.term(length))
            }
            (Op::CheckDivisor, &[_, divisor, _]) => self.range(divisor).0 > 0,
            (&Op::CheckOverflow(op), &[a, b, _]) => self.exact_range(op, a, b).is_some(),
            _ => false,
        }
    }

    fn decide(&self, comparison: Comparison, a: Value, b: Value) -> Option<bool> {
        let (a, b) = (self.term(a), self.term(b));
        let (a, b) = match comparison {
            Comparison::Lt => (a.plus(1), b),
            Comparison::Le => (a, b),
            _ => return None,
        };
        self.facts.proves(a, b).then_some(true).or_else(|| self.facts.proves(b.plus(1), a).then_some(false))
    }

    /// The range of a sum, difference or product, if it cannot wrap.
    fn exact_range(&self, op: BinaryOp, a: Value, b: Value) -> Option<(i128, i128)> {
        let ((least_a, greatest_a), (least_b, greatest_b)) = (self.range(a), self.range(b));
        let range = match op {
            Add => (least_a + least_b, greatest_a + greatest_b),
            Sub => (least_a - greatest_b, greatest_a - least_b),
            Mul if least_a >= 0 && least_b >= 0 => (least_a.checked_mul(least_b)?, greatest_a.checked_mul(greatest_b)?),
            _ => return None,
        };
        (fits(range, -1) && fits(range, 1)).then_some(range)
    }

    fn learn_result(&mut self, inst: &Inst) {
        let result = inst.results[0];
        let term = self.term(result);
        match self.expressions.of(result) {
            Expression::Length(_) => self.facts.assume(ZERO, term),
            Expression::Convert(narrow)
                if self.function.type_of(narrow).bytes() < 8 && !self.function.type_of(narrow).is_float() =>
            {
                self.assume_range(result, self.function.type_of(narrow).range());
            }
            Expression::Convert(unsigned) if let Some(greatest) = self.greatest_unsigned(unsigned) => {
                self.assume_range(result, (0, greatest.into()));
            }
            Expression::Binary(op @ (Add | Sub | Mul), a, b) => {
                let Some(range) = self.exact_range(op, a, b) else { return };
                let (least, greatest) = self.range(b);
                if op != Add || least != greatest {
                    self.assume_range(result, range);
                }
                let (least, greatest) = match op {
                    Add => (least, greatest),
                    Sub => (-greatest, -least),
                    _ => return,
                };
                self.facts.assume(self.term(a).plus(least), term);
                self.facts.assume(term, self.term(a).plus(greatest));
            }
            Expression::Binary(And, a, b) => {
                for mask in [a, b] {
                    self.assume_at_most(mask, term, 0);
                }
            }
            Expression::Binary(Rem, a, b) if self.range(a).0 >= 0 => self.assume_at_most(b, term, -1),
            Expression::Binary(Rem, _, b) if let Some(divisor) = self.expressions.integer(b) => {
                let most = i128::from(divisor).abs() - 1;
                self.assume_range(result, (-most, most));
            }
            Expression::Binary(Div, a, b) if self.range(b).0 >= 0 => self.assume_at_most(a, term, 0),
            Expression::Binary(Shr, a, _) => self.assume_at_most(a, term, 0),
            _ => {}
        }
    }

    /// An upper bound that fits `i64`, for a `U64` that was masked, divided or shifted by a constant, as hashes often
    /// are.
    fn greatest_unsigned(&self, value: Value) -> Option<i64> {
        let Expression::Binary(op, _, constant) = self.expressions.of(value) else { return None };
        let constant = self.expressions.integer(constant).filter(|&constant| constant > 0)?;
        match op {
            _ if self.function.type_of(value) != Type::U64 => None,
            And => Some(constant),
            Rem => Some(constant - 1),
            Div if constant > 1 => Some((u64::MAX / constant as u64) as i64),
            Shr if constant < 64 => Some((u64::MAX >> constant) as i64),
            _ => None,
        }
    }

    /// If `bound` is not negative, records that `0 <= term <= bound + offset`.
    fn assume_at_most(&mut self, bound: Value, term: Term, offset: i64) {
        if self.range(bound).0 >= 0 {
            self.facts.assume(ZERO, term);
            self.facts.assume(term, self.term(bound).plus(offset));
        }
    }
}

/// Whether a range's upper end is within `i64`, or its lower end if `direction` is not positive.
fn fits((least, greatest): (i128, i128), direction: i64) -> bool {
    if direction > 0 { greatest <= i64::MAX.into() } else { least >= i64::MIN.into() }
}
