//! Carries an element round a loop together with its index, where each iteration would read it again.
//!
//! The search for the place of the least element is the usual case. Once `if-conversion` has made a select of it, each
//! read would otherwise wait for the comparison before it.
//!
//! Needs: an innermost loop that does not change the array.
//! Proves: whichever index goes to the next iteration, its element is the carried one or has been read on the way.
//! The first is read before the loop, if its index is in range. If not, the loop could not have read it either.
//!
//! ```text
//! b1(best): x = ArrayGet a i; y = ArrayGet a best    b1(best, y): x = ArrayGet a i; c = Lt x y
//!           Jump b1(Select (Lt x y) i best)                       Jump b1(Select c i best, Select c x y)
//! ```

use super::carrying::{Source, carry, small_loops};
use crate::ir::analysis::{Context, Expression, Expressions};
use crate::ir::loops::{LoopId, LoopNest};
use crate::ir::{BlockId, Function, Inst, Op, Pass, Run, Value};

pub(crate) static PASS: Pass = Pass {
    name: "carry-reads",
    summary: "carries an element round a loop together with its index",
    run: Run::OnFunction(run),
};

/// How many selects and joins may lie between a read and the next iteration.
const MOST_CHOICES: u32 = 3;

fn run(function: &mut Function, _: &Context) -> bool {
    if function.insts().filter(|inst| matches!(inst.op, Op::ArrayGet(_))).nth(1).is_none() {
        return false;
    }
    let Some(nest) = LoopNest::prepare(function) else { return false };
    let expressions = Expressions::new(function);
    let carriable = |id| {
        let blocks = nest.loops.all[id].blocks.iter();
        let mut insts = blocks.flat_map(|&block| &function.block(block).insts);
        insts.find_map(|read| Some((id, read.clone(), Search::source(function, &nest, &expressions, id, read)?)))
    };
    let found: Vec<_> = small_loops(function, &nest).filter_map(carriable).collect();
    for (id, read, source) in &found {
        let (start, _) = nest.passed_to(function, *id, read.args[1]).expect("the index is a parameter");
        carry(function, &nest, *id, read, [read.args[0], start], source);
    }
    !found.is_empty()
}

struct Search<'a> {
    function: &'a Function,
    nest: &'a LoopNest,
    expressions: &'a Expressions,
    id: LoopId,
    read: &'a Inst,
}

impl Search<'_> {
    /// For a read at a parameter of the loop, where the next iteration's element is to be had.
    fn source(
        function: &Function,
        nest: &LoopNest,
        expressions: &Expressions,
        id: LoopId,
        read: &Inst,
    ) -> Option<Source> {
        let (Op::ArrayGet(_), &[array, index]) = (&read.op, read.args.as_slice()) else { return None };
        if !nest.is_invariant(id, array) || function.type_of(read.results[0]).is_counted() {
            return None;
        }
        let (_, next) = nest.passed_to(function, id, index)?;
        Search { function, nest, expressions, id, read }.at(next, nest.latch(id), MOST_CHOICES)
    }

    /// The source at the end of a block.
    fn at(&self, index: Value, block: BlockId, choices: u32) -> Option<Source> {
        let Search { function, nest, id, read, .. } = *self;
        if index == read.args[1] {
            return Some(Source::Carried);
        }
        let before = nest.loops.all[id].blocks.iter().filter(|&&other| nest.dominators.dominates(other, block));
        let mut insts = before.flat_map(|&other| &function.block(other).insts);
        if let Some(other) = insts.find(|other| other.op == read.op && *other.args == [read.args[0], index]) {
            return Some(Source::Known(other.results[0]));
        }
        let choices = choices.checked_sub(1)?;
        if let Expression::Select(condition, a, b) = self.expressions.of(index) {
            return Some(Source::Select(
                condition,
                Box::new([self.at(a, block, choices)?, self.at(b, block, choices)?]),
            ));
        }
        Source::at_join(function, nest, id, index, |index, from| self.at(index, from, choices))
    }
}
