//! Makes the reads of an old version before the change, if that is the end of it.
//!
//! A read may then run where the program would not have made it, and before the check of its index. So it tests the
//! index itself, and gives a value that nothing uses if that is out of range. A call that only reads may count on
//! tests before it, so it moves only where it would have run anyway.

use std::collections::BTreeMap;
use std::{iter, mem};

use rustc_hash::FxHashMap;

use super::{MOST_DEPTH, changed_operands, is_part};
use crate::ir::analysis::{Context, Expressions, Point, Points, Purity};
use crate::ir::edit::placeholder;
use crate::ir::{BinaryOp, Block, BlockId, Comparison, Edge, Function, Inst, Op, Terminator, Type, Value};

/// How many instructions may be copied for each read.
const MOST_INSTS: usize = 24;

/// How many blocks are visited on the paths that a call moves up.
const MOST_BLOCKS: usize = 64;

/// An instruction, or an edge into a loop, that may change a value.
#[derive(Clone, Copy)]
struct Site {
    /// The last point before it.
    point: Point,
    /// If it changes only a part of the value, the read of that part.
    part: Option<Value>,
}

/// The instructions to copy to one point, each after those that it needs.
type Copies = Vec<Inst>;

pub(super) fn run(function: &mut Function, points: &Points, context: &Context) -> bool {
    let hoister = Hoister { function, points, context, expressions: Expressions::new(function) };
    let mut copies: BTreeMap<Point, Copies> = BTreeMap::new();
    // Where each read that is replaced has its copy.
    let mut reads: BTreeMap<Point, Point> = BTreeMap::new();
    for (value, sites) in hoister.sites() {
        if let Some((target, needed, replaced)) = hoister.plan(value, &sites) {
            copies.entry(target).or_default().extend(needed);
            replaced.into_iter().for_each(|read| _ = reads.entry(read).or_insert(target));
        }
    }
    let expressions = hoister.expressions;
    let mut names: FxHashMap<(Point, Value), Value> = FxHashMap::default();
    for (&target, insts) in &mut copies {
        insts.retain_mut(|inst| {
            inst.args.iter_mut().for_each(|arg| *arg = names.get(&(target, *arg)).copied().unwrap_or(*arg));
            let is_new = !names.contains_key(&(target, inst.results[0]));
            for result in &mut inst.results {
                let ty = function.type_of(*result);
                *result = *names.entry((target, *result)).or_insert_with(|| function.new_value(ty));
            }
            is_new
        });
    }
    for (read, &target) in &reads {
        let inst = &mut function.block_mut(read.block).insts[read.index];
        let copy_of = |value| names[&(target, value)];
        match inst.results[..] {
            [result] => *inst = Inst::assignment(result, copy_of(result)),
            // With the same arguments, `simplify` merges the call with its copy.
            _ => inst.args.iter_mut().for_each(|arg| *arg = names.get(&(target, *arg)).copied().unwrap_or(*arg)),
        }
    }
    for (target, insts) in copies.into_iter().rev() {
        let rest = function.split_block(target.block, target.index);
        let last = insts.into_iter().fold(target.block, |block, inst| speculate(function, &expressions, block, inst));
        function.block_mut(last).terminator = Terminator::Jump(Edge::new(rest, &[]));
    }
    !reads.is_empty()
}

struct Hoister<'a> {
    function: &'a Function,
    points: &'a Points,
    context: &'a Context,
    expressions: Expressions,
}

impl Hoister<'_> {
    fn sites(&self) -> BTreeMap<Value, Vec<Site>> {
        let Hoister { function, points, .. } = *self;
        let mut sites: BTreeMap<Value, Vec<Site>> = BTreeMap::new();
        let mut add = |value: Value, point: Point| {
            let outward = |&(value, _): &(Value, _)| {
                points.source(function, value).filter(|read| is_part(read)).map(|read| (read.args[0], Some(value)))
            };
            for (value, part) in iter::successors(Some((value, None)), outward).take(1 + MOST_DEPTH) {
                if !points.source(function, value).is_some_and(Inst::is_immortal) {
                    sites.entry(value).or_default().push(Site { point, part });
                }
            }
        };
        for &block in &points.cfg.order[1..] {
            for (point, inst) in function.insts_in(block) {
                changed_operands(function, inst).for_each(|value| add(value, point));
            }
            let enters_loop = |edge: &&Edge| {
                points.cfg.is_loop_header(edge.target) && points.cfg.rank(edge.target) > points.cfg.rank(block)
            };
            let passed = function.block(block).terminator.edges().filter(enters_loop).flat_map(|edge| &edge.args);
            passed.filter(|&&arg| function.type_of(arg).is_counted()).for_each(|&arg| add(arg, function.end_of(block)));
        }
        sites
    }

    /// Gives where the copies go, the copies, and the reads that they replace.
    fn plan(&self, value: Value, sites: &[Site]) -> Option<(Point, Copies, Vec<Point>)> {
        let Hoister { function, points, .. } = *self;
        let (mut late, mut bounds) = (Vec::new(), Vec::new());
        for site in sites {
            let mut uses = points.uses_after(function, value, site.point.next());
            uses.retain(|&user| self.is_in_the_way(site, user));
            bounds.extend((!uses.is_empty()).then_some(site.point));
            late.append(&mut uses);
        }
        late.sort_unstable();
        late.dedup();
        let target = bounds.iter().chain(&late).copied().reduce(|a, b| points.common_dominator(function, a, b))?;
        let mut copies = Copies::new();
        // A read that is already there comes after the change only by way of a loop.
        let is_earlier = target.block != BlockId::ENTRY && !late.contains(&target);
        if !is_earlier || !late.iter().all(|&read| self.copy_read(read, target, &mut copies)) {
            return None;
        }
        // An element that is read may be the very one that is changed, so the reads of that had better come too.
        let mut next = 0;
        while let Some(&read) = late.get(next).filter(|_| sites.iter().any(|site| site.part.is_some())) {
            let part = function.inst_at(read)?.results[0];
            let users = points.uses(part).filter(|_| function.type_of(part).is_counted());
            late.extend(users.filter(|&user| self.copy_read(user, target, &mut copies)));
            next += 1;
        }
        Some((target, copies, late))
    }

    /// Whether a use of a container after the site would keep the changed value shared. An element's place can be
    /// emptied, so only a read that may be of that place does.
    fn is_in_the_way(&self, site: &Site, user: Point) -> bool {
        let part = site.part.and_then(|part| self.points.source(self.function, part));
        let Some(part) = part.filter(|part| matches!(part.op, Op::ArrayGet(_))) else { return true };
        let user = self.function.inst_at(user);
        user.is_some_and(|user| user.op == part.op && !self.expressions.are_distinct(user.args[1], part.args[1]))
    }

    /// Adds a read to the copies with all that it needs, or else adds nothing.
    fn copy_read(&self, read: Point, target: Point, copies: &mut Copies) -> bool {
        let before = copies.len();
        let is_read = |inst: &&Inst| {
            use Op::*;
            is_part(inst) || matches!(inst.op, ArrayLength | CharCount | IsAscii | CharAt | BoxTag | Call(_))
        };
        let read = self.function.inst_at(read).filter(is_read);
        let is_copied = read.is_some_and(|read| self.copy(read, target, copies, &mut MOST_INSTS.clone()));
        copies.truncate(if is_copied { copies.len() } else { before });
        is_copied
    }

    fn copy(&self, inst: &Inst, target: Point, copies: &mut Copies, budget: &mut usize) -> bool {
        let Hoister { function, points, .. } = *self;
        let can_move = match inst.op {
            Op::ArrayGet(_) | Op::CharAt | Op::IsAscii | Op::Binary(_) => true,
            // An earlier read of the same variant shows that the box is of it.
            Op::BoxGet { variant, .. } => points.uses(inst.args[0]).any(|user| {
                let op = function.inst_at(user).map(|user| &user.op);
                matches!(op, Some(&Op::BoxGet { variant: read, .. }) if read == variant)
                    && points.dominates(user.next(), target)
            }),
            Op::Call(_) => {
                self.context.purity(&inst.op) == Purity::Total
                    && inst.results.iter().all(|&result| !function.type_of(result).is_counted())
                    && inst.results.first().is_some_and(|&result| self.always_leads(target, points.definition(result)))
            }
            _ => self.expressions.is_speculable(function, inst),
        };
        if !can_move || *budget == 0 {
            return false;
        }
        *budget -= 1;
        let has_operands = inst.args.iter().all(|&arg| {
            points.is_available(arg, target)
                || points.source(function, arg).is_some_and(|source| self.copy(source, target, copies, budget))
        });
        copies.push(inst.clone());
        has_operands
    }

    /// Whether every path from one point soon reaches another, past nothing that may fail but a change.
    fn always_leads(&self, from: Point, to: Point) -> bool {
        let Hoister { function, points, context, .. } = *self;
        let is_plain = |inst: &Inst| {
            context.purity(&inst.op) == Purity::Total || changed_operands(function, inst).next().is_some()
        };
        let mut pending = vec![from];
        for _ in 0..MOST_BLOCKS {
            let Some(Point { block, index }) = pending.pop() else { return true };
            let Block { insts, terminator, .. } = function.block(block);
            let end = if block == to.block { to.index } else { insts.len() };
            if !insts.get(index..end).is_some_and(|passed| passed.iter().all(is_plain)) {
                return false;
            }
            if block != to.block {
                let goes_on = |edge: &Edge| points.cfg.rank(edge.target) > points.cfg.rank(block);
                if terminator.edges().next().is_none() || !terminator.edges().all(goes_on) {
                    return false;
                }
                pending.extend(terminator.edges().map(|edge| Point::start_of(edge.target)));
            }
        }
        false
    }
}

/// Adds an instruction to the end of a block, in a form that is safe for any operands. Gives the block to go on in.
fn speculate(function: &mut Function, expressions: &Expressions, block: BlockId, mut inst: Inst) -> BlockId {
    let ty = function.type_of(inst.results[0]);
    let condition = match inst.op {
        Op::ArrayGet(_) | Op::CharAt => {
            let measure = if inst.op == Op::CharAt { Op::CharCount } else { Op::ArrayLength };
            let length = function.append(block, measure, &inst.args[..1], Type::I64);
            let bounds = [inst.args[1], length].map(|value| function.append(block, Op::Convert, &[value], Type::U64));
            function.append(block, Op::Compare(Comparison::Lt), &bounds, Type::Bool)
        }
        Op::Binary(BinaryOp::Div | BinaryOp::Rem) if !expressions.is_speculable(function, &inst) => {
            let zero = function.integer(ty, 0);
            function.append(block, Op::Compare(Comparison::Ne), &[inst.args[1], zero], Type::Bool)
        }
        _ => {
            function.block_mut(block).insts.push(inst);
            return block;
        }
    };
    let (inner, unused) = (function.new_value(ty), function.constant(ty, placeholder(ty)));
    let after = function.new_block();
    function.block_mut(after).params.push(mem::replace(&mut inst.results[0], inner));
    let guarded = function.add_forwarder(Default::default(), Edge::new(after, &[inner]));
    function.block_mut(guarded).insts.push(inst);
    let (then, otherwise) = (Edge::new(guarded, &[]), Edge::new(after, &[unused]));
    function.block_mut(block).terminator = Terminator::Branch { condition, then, otherwise };
    after
}
