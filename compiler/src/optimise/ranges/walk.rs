//! Walks a function until its guesses about loops hold, and shows a pass the facts at each instruction.

use std::mem;

use cranelift_entity::SecondaryMap;
use rustc_hash::FxHashMap;

use super::facts::{Facts, Mark};
use super::guesses::Guesses;
use super::interval::Interval;
use super::summary::Summary;
use crate::ir::analysis::{Cfg, Context, Dominators, Expression, Expressions, def_blocks};
use crate::ir::{BinaryOp, BlockId, Constant, Edge, Function, Inst, Op, Terminator, Value};

/// After this many walks, a guess that fails is given up instead of weakened.
const PATIENT_WALKS: usize = 5;
/// After this many, all of them are, which keeps the time linear.
const MOST_WALKS: usize = 9;
/// No processor can address as many bytes of memory as this, so it bounds a length if the elements take any room.
const LONGEST: i128 = 1 << 57;

/// What a pass wants done with the instruction at this index of a block.
pub(super) type Verdicts<T> = Vec<(BlockId, usize, T)>;

/// Asks `judge` about each instruction, with what is known just before it. The verdicts on a block are in order.
pub(super) fn judge_all<T>(
    function: &Function,
    context: &Context,
    judge: impl Fn(&Facts, &Inst) -> Option<T>,
) -> Verdicts<T> {
    let (expressions, cfg) = (Expressions::new(function), Cfg::new(function));
    let shape = Shape { dominators: Dominators::new(function, &cfg), def_blocks: def_blocks(function, &cfg), cfg };
    let order = shape.dominators.preorder(&shape.cfg);
    let is_tracked = tracked_values(function, &expressions);
    let mut walker = Walker {
        guesses: Guesses::new(function, &expressions, &shape, &is_tracked),
        facts: Facts::new(function, &expressions),
        summaries: FxHashMap::default(),
        shape: &shape,
        is_tracked,
        walks: 0,
        is_settled: true,
    };
    walker.define_reads(context);
    loop {
        let verdicts = walker.walk(&order, &judge);
        if mem::replace(&mut walker.is_settled, true) {
            return verdicts;
        }
        walker.walks += 1;
    }
}

pub(super) struct Shape {
    pub(super) cfg: Cfg,
    dominators: Dominators,
    pub(super) def_blocks: SecondaryMap<Value, BlockId>,
}

impl Shape {
    pub(super) fn is_back_edge(&self, from: BlockId, to: BlockId) -> bool {
        self.cfg.rank(to) <= self.cfg.rank(from)
    }

    /// Whether a value is defined on every way to a block.
    pub(super) fn is_visible(&self, value: Value, block: BlockId) -> bool {
        self.def_blocks[value] != block && self.dominators.dominates(self.def_blocks[value], block)
    }
}

struct Walker<'a> {
    shape: &'a Shape,
    is_tracked: SecondaryMap<Value, bool>,
    guesses: Guesses,
    facts: Facts<'a>,
    summaries: FxHashMap<Value, Summary>,
    walks: usize,
    /// Whether every guess has held so far in this walk.
    is_settled: bool,
}

impl Walker<'_> {
    /// Defines the lengths, the chars of strings, and the elements of constant tables. Their ranges are the same in every walk.
    fn define_reads(&mut self, context: &Context) {
        let function = self.facts.function;
        let mut tables = FxHashMap::default();
        for inst in function.insts() {
            match &inst.op {
                Op::ArrayLength | Op::CharCount => {
                    let takes_no_room = context.element(function.type_of(inst.args[0])).is_some_and(<[_]>::is_empty);
                    let longest = if takes_no_room { i64::MAX.into() } else { LONGEST };
                    self.facts.define(inst.results[0], Interval::new(0, longest));
                }
                Op::CharAt => self.facts.define(inst.results[0], Interval::new(0, u32::from(char::MAX))),
                Op::Const(Constant::Array(fields)) => {
                    let integers = fields.iter().filter_map(|field| match *field {
                        Constant::Integer(integer) => Some(Interval::exactly(integer.into())),
                        _ => None,
                    });
                    tables.extend(integers.reduce(Interval::join).map(|range| (inst.results[0], range)));
                }
                Op::ArrayGet(_)
                    if self.is_tracked[inst.results[0]]
                        && let Some(range) = tables.get(&inst.args[0]) =>
                {
                    self.facts.define(inst.results[0], range.wrapped(function.type_of(inst.results[0])));
                }
                _ => {}
            }
        }
    }

    fn walk<T>(&mut self, order: &[BlockId], judge: impl Fn(&Facts, &Inst) -> Option<T>) -> Verdicts<T> {
        let (function, start) = (self.facts.function, self.facts.mark());
        let mut scopes: Vec<(BlockId, Mark)> = Vec::new();
        let mut verdicts = Vec::new();
        for &id in order {
            while let Some((_, mark)) = scopes.pop_if(|&mut (scope, _)| !self.shape.dominators.dominates(scope, id)) {
                self.facts.forget_since(mark);
            }
            scopes.push((id, self.facts.mark()));
            self.enter(id);
            for (index, inst) in function.block(id).insts.iter().enumerate() {
                if self.is_settled {
                    verdicts.extend(judge(&self.facts, inst).map(|verdict| (id, index, verdict)));
                }
                match *inst.results {
                    [] => self.facts.assume_passed(inst),
                    [result] if self.is_tracked[result] => self.facts.learn(result),
                    _ => {}
                }
            }
            self.leave(id);
        }
        self.facts.forget_since(start);
        verdicts
    }

    fn enter(&mut self, id: BlockId) {
        let function = self.facts.function;
        if let &[from] = self.shape.cfg.predecessors(id)
            && let Terminator::Branch { condition, then, .. } = &function.block(from).terminator
        {
            self.facts.assume_condition(*condition, then.target == id);
        }
        let is_header = self.shape.cfg.is_loop_header(id);
        let params = function.block(id).params.iter().copied().filter(|&param| self.is_tracked[param]);
        if is_header && self.walks >= MOST_WALKS {
            self.summaries.extend(params.clone().map(|param| (param, Summary::unknown(&self.facts, param))));
        }
        let known = params.filter_map(|param| Some((param, self.summaries.get(&param)?)));
        known.clone().for_each(|(param, summary)| summary.define(&mut self.facts, param));
        // One parameter of a loop may bound another, so each needs its own interval narrowed first.
        if is_header {
            known.clone().for_each(|(param, summary)| summary.limit(&mut self.facts, param));
        }
        known.for_each(|(param, summary)| summary.assume(&mut self.facts, param));
    }

    fn leave(&mut self, id: BlockId) {
        let terminator = &self.facts.function.block(id).terminator;
        for (index, edge) in terminator.edges().enumerate() {
            if self.facts.function.block(edge.target).params.iter().any(|&param| self.is_tracked[param]) {
                let mark = self.facts.mark();
                if let Terminator::Branch { condition, .. } = *terminator {
                    self.facts.assume_condition(condition, index == 0);
                }
                self.follow(id, edge);
                self.facts.forget_since(mark);
            }
        }
    }

    /// Makes the summaries of the target's parameters hold for this edge.
    fn follow(&mut self, from: BlockId, edge: &Edge) {
        let Walker { shape, facts, .. } = self;
        let params = &facts.function.block(edge.target).params;
        let passed = |base| match shape.def_blocks[base] == edge.target {
            true => params.iter().position(|&param| param == base).map_or(base, |index| edge.args[index]),
            false => base,
        };
        for (&param, &arg) in params.iter().zip(&edge.args).filter(|&(&param, _)| self.is_tracked[param]) {
            if !shape.cfg.is_loop_header(edge.target) {
                let summary = self.summaries.entry(param).or_default();
                summary.include(facts, arg, |base| shape.is_visible(base, edge.target));
                continue;
            }
            let summary = self.summaries.entry(param).or_insert_with(|| self.guesses.summary(facts, shape, param, arg));
            if !shape.is_back_edge(from, edge.target) {
                summary.weaken(facts, arg, passed, 0);
            } else if summary.widen(facts, param, arg, passed) {
                self.is_settled = false;
                if self.walks >= PATIENT_WALKS {
                    *summary = Summary::unknown(facts, param);
                }
            }
        }
    }
}

/// The integers that some check, comparison or division depends on. The rest need no range.
fn tracked_values(function: &Function, expressions: &Expressions) -> SecondaryMap<Value, bool> {
    let mut pending = Vec::new();
    for inst in function.insts() {
        use Op::{Binary, CheckDivisor, CheckIndex, CheckOverflow, Compare};
        if let CheckIndex | CheckDivisor | CheckOverflow(_) | Compare(_) | Binary(BinaryOp::Div | BinaryOp::Rem) =
            inst.op
        {
            pending.extend_from_slice(&inst.args[..2]);
        }
    }
    let mut passed: Vec<(Value, Value)> = Vec::new();
    for edge in function.blocks.values().flat_map(|block| block.terminator.edges()) {
        passed.extend(function.block(edge.target).params.iter().copied().zip(edge.args.iter().copied()));
    }
    passed.sort_unstable();
    let mut is_tracked = function.per_value(false);
    while let Some(value) = pending.pop() {
        match expressions.of(value) {
            _ if !function.type_of(value).is_integer() || mem::replace(&mut is_tracked[value], true) => {}
            Expression::Unary(_, a) | Expression::Convert(a) => pending.push(a),
            Expression::Binary(_, a, b) | Expression::Select(_, a, b) => pending.extend([a, b]),
            _ => {
                let rest = passed[passed.partition_point(|&(param, _)| param < value)..].iter();
                pending.extend(rest.take_while(|&&(param, _)| param == value).map(|&(_, arg)| arg));
            }
        }
    }
    is_tracked
}

/// Replaces each instruction that has a verdict by what `replace` appends to its block.
pub(super) fn rewrite<T>(
    function: &mut Function,
    verdicts: Verdicts<T>,
    mut replace: impl FnMut(&mut Function, BlockId, Inst, T),
) -> bool {
    let changed = !verdicts.is_empty();
    let mut verdicts = verdicts.into_iter().peekable();
    while let Some(&(block, ..)) = verdicts.peek() {
        for (index, inst) in mem::take(&mut function.block_mut(block).insts).into_iter().enumerate() {
            match verdicts.next_if(|&(id, at, _)| (id, at) == (block, index)) {
                Some((.., verdict)) => replace(function, block, inst, verdict),
                None => function.block_mut(block).insts.push(inst),
            }
        }
    }
    changed
}
