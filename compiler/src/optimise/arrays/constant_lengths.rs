//! Constant propagation for the lengths of arrays, so that checks fold and the loops over short arrays can be unrolled.
//!
//! Needs: simplified code. It sees through the loop of a `map` only before that is rotated.
//! Proves: an array has the same length on every path. It is optimistic, so a length that a loop only hands round, as
//! in `position velocity +.`, stays constant.
//!
//! ```text
//! a = ArrayPush (ArrayPush (ArrayNew 2) x) y    a = ArrayPush (ArrayPush (ArrayNew 2) x) y
//! Return(a, ArrayLength a)                      Return(a, 2)
//! ```

use cranelift_entity::SecondaryMap;
use rustc_hash::FxHashMap;

use super::element_loop::Analyses;
use crate::ir::analysis::{Context, Expression, Expressions};
use crate::ir::edit::Substitution;
use crate::ir::{BlockId, Constant, Function, Inst, Op, Pass, Run, Type, Value};

pub(crate) static PASS: Pass = Pass {
    name: "constant-lengths",
    summary: "finds the arrays whose lengths are constants",
    run: Run::OnFunction(run),
};

#[derive(Clone, Copy, PartialEq)]
enum Length {
    /// No path to it has been followed yet.
    Unseen,
    Exactly(i64),
    Varies,
}

pub(super) struct Lengths<'a> {
    of: SecondaryMap<Value, Length>,
    expressions: &'a Expressions,
    /// If an array is used in a block after the loop that filled it, the count of that loop.
    count_filled: &'a dyn Fn(Value, BlockId) -> Option<Value>,
}

fn run(function: &mut Function, context: &Context) -> bool {
    if !has_literal(function, context) || !function.insts().any(|inst| inst.op == Op::ArrayLength) {
        return false;
    }
    let known = match Analyses::new(function, context) {
        Some(analyses) => {
            let filling = analyses.nest.loops.ids().filter_map(|id| analyses.filling_loop(id));
            let filled: FxHashMap<_, _> = filling.map(|filling| (filling.array, filling.elements)).collect();
            let count_filled =
                |array, block| filled.get(&array).filter(|it| analyses.is_after(&it.exit, block)).map(|it| it.count);
            Lengths::new(analyses.function, context, &analyses.expressions, &count_filled).asked(analyses.function)
        }
        None => Lengths::new(function, context, &Expressions::new(function), &|_, _| None).asked(function),
    };
    let mut substitution = Substitution::new(function);
    known.iter().for_each(|&(value, length)| substitution.replace(value, function.integer(Type::I64, length)));
    substitution.apply(function);
    !known.is_empty()
}

/// Whether there is a constant array with elements, or a push that may be one of a fixed number onto a new array.
pub(super) fn has_literal(function: &Function, context: &Context) -> bool {
    let mut is_empty = function.per_value(false);
    function.insts().any(|inst| match &inst.op {
        Op::Const(Constant::Array(fields)) if !fields.is_empty() => true,
        Op::Const(Constant::Array(_) | Constant::Empty) | Op::ArrayNew => {
            is_empty[inst.results[0]] = context.element(function.type_of(inst.results[0])).is_some();
            false
        }
        Op::ArrayPush => is_empty[inst.args[0]],
        _ => false,
    })
}

impl<'a> Lengths<'a> {
    pub(super) fn new(
        function: &Function,
        context: &Context,
        expressions: &'a Expressions,
        count_filled: &'a dyn Fn(Value, BlockId) -> Option<Value>,
    ) -> Lengths<'a> {
        let mut lengths = Lengths { of: function.per_value(Length::Varies), expressions, count_filled };
        let is_array = |value: Value| context.element(function.type_of(value)).is_some();
        let defined = function.blocks.values().flat_map(|block| block.definitions()).skip(function.params().len());
        defined.filter(|&value| is_array(value)).for_each(|array| lengths.of[array] = Length::Unseen);
        let mut changed = true;
        while changed {
            changed = false;
            for (id, block) in &function.blocks {
                for inst in &block.insts {
                    for (index, &result) in inst.results.iter().enumerate().filter(|&(_, &result)| is_array(result)) {
                        let length =
                            if index == 0 { lengths.after(function, context, id, inst) } else { Length::Varies };
                        changed |= lengths.meet(result, length);
                    }
                }
                for edge in block.terminator.edges() {
                    let pairs = function.block(edge.target).params.iter().zip(&edge.args);
                    for (&param, &arg) in pairs.filter(|&(&param, _)| is_array(param)) {
                        let place = if count_filled(arg, id).is_some() { id } else { edge.target };
                        changed |= lengths.meet(param, lengths.in_block(arg, place));
                    }
                }
            }
        }
        lengths
    }

    pub(super) fn constant(&self, array: Value) -> Option<usize> {
        if let Length::Exactly(length) = self.of[array] { usize::try_from(length).ok() } else { None }
    }

    /// The result of each `ArrayLength` that is a constant, with that constant.
    fn asked(&self, function: &Function) -> Vec<(Value, i64)> {
        let insts = function.blocks.iter().flat_map(|(id, block)| block.insts.iter().map(move |inst| (id, inst)));
        let known = |(id, inst): (BlockId, &Inst)| match self.in_block(inst.args[0], id) {
            Length::Exactly(length) => Some((inst.results[0], length)),
            _ => None,
        };
        insts.filter(|(_, inst)| inst.op == Op::ArrayLength).filter_map(known).collect()
    }

    /// Gives whether this is news.
    fn meet(&mut self, array: Value, length: Length) -> bool {
        let old = self.of[array];
        self.of[array] = match (old, length) {
            (Length::Unseen, only) | (only, Length::Unseen) => only,
            _ if old == length => old,
            _ => Length::Varies,
        };
        self.of[array] != old
    }

    fn in_block(&self, array: Value, block: BlockId) -> Length {
        (self.count_filled)(array, block).map_or(self.of[array], |count| self.evaluate(count))
    }

    /// An integer that is a constant, or a length plus a constant.
    fn evaluate(&self, integer: Value) -> Length {
        let (base, offset) = self.expressions.split_offset(integer);
        match self.expressions.of(base) {
            Expression::Integer(constant) => Length::Exactly(constant).plus(offset),
            Expression::Length(array) => self.of[array].plus(offset),
            _ => Length::Varies,
        }
    }

    /// The length of an instruction's first result.
    fn after(&self, function: &Function, context: &Context, block: BlockId, inst: &Inst) -> Length {
        match &inst.op {
            Op::ArrayNew | Op::Const(Constant::Empty) => Length::Exactly(0),
            Op::Const(Constant::Array(fields)) => {
                let element = context.element(function.type_of(inst.results[0])).expect("it is an array");
                fields.len().checked_div(element.len()).map_or(Length::Varies, |length| Length::Exactly(length as i64))
            }
            Op::ArraySet(_) | Op::ArrayTake(_) | Op::ArrayVacate(_) | Op::ArrayReserve => {
                self.in_block(inst.args[0], block)
            }
            Op::ArrayPush => self.in_block(inst.args[0], block).plus(1),
            Op::ArrayTruncate => self.evaluate(inst.args[1]),
            _ => Length::Varies,
        }
    }
}

impl Length {
    fn plus(self, extra: i64) -> Length {
        if let Length::Exactly(length) = self { Length::Exactly(length.wrapping_add(extra)) } else { self }
    }
}
