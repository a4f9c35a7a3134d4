//! Finds how much of an array the code after its loop can see.
//!
//! It supposes that the loop has stopped early, with the array longer than some *bounds*: numbers known before the loop,
//! none of them negative. Whatever the length is compared with becomes a bound, which settles the comparison just as it
//! would be settled for the whole array. Code that is then never reached, such as a failure's message, may use anything.

use super::Analyses;
use crate::ir::analysis::Expression;
use crate::ir::loops::LoopId;
use crate::ir::{BinaryOp, BlockId, Comparison, Edge, Inst, Op, Terminator, Type, UnaryOp, Value};

/// How far conditions and joins are followed.
const DEPTH: u32 = 8;

#[derive(Default)]
pub(super) struct Demand {
    /// The greatest bound that is a constant.
    pub(super) constant: i64,
    /// There may be one other. If it proves negative, the loop must not stop early.
    pub(super) variable: Option<Value>,
    /// Whether the last element is read. Then no other is, and the only bound is 0.
    pub(super) reads_last: bool,
}

struct Search<'a> {
    analyses: &'a Analyses<'a>,
    id: LoopId,
    array: Value,
    demand: Demand,
    reads_first: bool,
}

impl Demand {
    /// `None` if the whole array may be needed.
    pub(super) fn find(analyses: &Analyses, id: LoopId, array: Value) -> Option<Demand> {
        let mut search = Search { analyses, id, array, demand: Demand::default(), reads_first: false };
        search.check_uses(array, Search::check_array_use)?;
        let Search { demand, reads_first, .. } = search;
        let needs_front = reads_first || demand.constant > 0 || demand.variable.is_some();
        (!(demand.reads_last && needs_front)).then_some(demand)
    }
}

impl Search<'_> {
    /// Whether each use of a value after the loop is never reached, or is an instruction that `check` accepts.
    fn check_uses(&mut self, value: Value, check: fn(&mut Self, &Inst) -> Option<()>) -> Option<()> {
        let Analyses { function, nest, uses, .. } = self.analyses;
        for (block, inst) in uses.of(function, value) {
            let is_harmless = match inst {
                _ if nest.loops.contains(self.id, block) => true,
                Some(inst) => check(self, inst).is_some() || self.is_unreached(block, DEPTH),
                None => {
                    let terminator = &function.block(block).terminator;
                    let mut passing = terminator.edges().filter(|edge| edge.args.contains(&value));
                    (!terminator.operands().contains(&value) && passing.all(|edge| self.is_untaken(block, edge, DEPTH)))
                        || self.is_unreached(block, DEPTH)
                }
            };
            is_harmless.then_some(())?;
        }
        Some(())
    }

    fn check_array_use(&mut self, inst: &Inst) -> Option<()> {
        match (&inst.op, inst.args.as_slice()) {
            (Op::ArrayLength, _) => self.check_uses(inst.results[0], Search::check_length_use),
            (Op::ArrayGet(_), &[_, index]) if self.is_last_index(index) => {
                self.demand.reads_last = true;
                Some(())
            }
            (Op::ArrayGet(_), &[_, index]) => self.read_up_to(self.count_for(index).unwrap_or(index)),
            (Op::ArrayExtend, &[target, _, start, count]) if target != self.array && self.is_zero(start) => {
                self.read_up_to(count)
            }
            (Op::ArraySlice, &[_, start, count]) if self.is_zero(start) => self.read_up_to(count),
            _ => None,
        }
    }

    fn check_length_use(&mut self, inst: &Inst) -> Option<()> {
        match (&inst.op, inst.args.as_slice()) {
            (Op::Compare(_), _) => self.outcome(inst.results[0], DEPTH).map(drop),
            (Op::Select, _) => self.bound(inst.results[0], DEPTH),
            (Op::CheckIndex, &[index, _, _]) if self.is_last_index(index) => self.check_last_index_use(inst),
            (Op::CheckIndex, &[index, _, _]) => self.bound(index, DEPTH),
            (_, _) if inst.results.first().is_some_and(|&result| self.is_last_index(result)) => {
                self.check_uses(inst.results[0], Search::check_last_index_use)
            }
            _ => None,
        }
    }

    fn check_last_index_use(&mut self, inst: &Inst) -> Option<()> {
        let fits = match (&inst.op, inst.args.as_slice()) {
            (Op::ArrayGet(_), &[array, _]) => array == self.array,
            (Op::CheckIndex, &[index, length, _]) => self.is_last_index(index) && self.is_length(length),
            _ => false,
        };
        fits.then_some(())
    }

    /// The count of the element loop that has this index.
    fn count_for(&self, index: Value) -> Option<Value> {
        let nest = &self.analyses.nest;
        let elements = self.analyses.element_loop(nest.loops.innermost(nest.def_blocks[index])?)?;
        (elements.index == index).then_some(elements.count)
    }

    fn read_up_to(&mut self, end: Value) -> Option<()> {
        self.reads_first = true;
        self.bound(end, DEPTH)
    }

    /// Makes a bound of a value, if it equals one that is known before the loop.
    fn bound(&mut self, value: Value, depth: u32) -> Option<()> {
        let Analyses { function, nest, expressions, .. } = self.analyses;
        let (block, depth) = (nest.def_blocks[value], depth.checked_sub(1)?);
        if nest.dominators.dominates(block, nest.preheader(self.id)) {
            return self.add_bound(value);
        }
        if let Expression::Select(condition, a, b) = expressions.of(value) {
            let chosen = if self.outcome(condition, depth)? { a } else { b };
            return self.bound(chosen, depth);
        }
        let index = function.block(block).params.iter().position(|&param| param == value)?;
        let from @ (&[_] | &[_, _]) = nest.cfg.predecessors(block) else { return None };
        for &from in from {
            for edge in function.block(from).terminator.edges().filter(|edge| edge.target == block) {
                if !self.is_untaken(from, edge, depth) {
                    self.bound(edge.args[index], depth)?;
                }
            }
        }
        Some(())
    }

    fn add_bound(&mut self, value: Value) -> Option<()> {
        let Analyses { function, expressions, .. } = self.analyses;
        match expressions.integer(value) {
            _ if function.type_of(value) != Type::I64 => return None,
            Some(..0) => return None,
            Some(constant) => self.demand.constant = self.demand.constant.max(constant),
            None if *self.demand.variable.get_or_insert(value) != value => return None,
            None => {}
        }
        Some(())
    }

    /// What a condition must be.
    fn outcome(&mut self, condition: Value, depth: u32) -> Option<bool> {
        use Comparison::{Ge, Gt, Lt, Ne};
        let depth = depth.checked_sub(1)?;
        match self.analyses.expressions.of(condition) {
            Expression::Compare(comparison, a, b) => {
                let (comparison, a, b) =
                    if self.is_length(b) { (comparison.swapped(), b, a) } else { (comparison, a, b) };
                if self.is_length(a) {
                    self.bound(b, depth).map(|()| matches!(comparison, Gt | Ge | Ne))
                } else if comparison == Lt && self.is_zero(b) {
                    self.bound(a, depth).map(|()| false)
                } else {
                    None
                }
            }
            Expression::Unary(UnaryOp::Not, opposite) => self.outcome(opposite, depth).map(|holds| !holds),
            Expression::Binary(BinaryOp::Or, a, b) => Some(self.outcome(a, depth)? | self.outcome(b, depth)?),
            Expression::Binary(BinaryOp::And, a, b) => Some(self.outcome(a, depth)? & self.outcome(b, depth)?),
            _ => None,
        }
    }

    fn is_untaken(&mut self, from: BlockId, edge: &Edge, depth: u32) -> bool {
        let Analyses { function, nest, .. } = self.analyses;
        // Only the code after the loop may suppose that it has stopped.
        let header = nest.header(self.id);
        if depth == 0 || from == header || !nest.dominators.dominates(header, from) {
            return false;
        }
        if let Terminator::Branch { condition, then, otherwise } = &function.block(from).terminator
            && let Some(holds) = self.outcome(*condition, depth - 1)
        {
            return edge != if holds { then } else { otherwise };
        }
        self.is_unreached(from, depth - 1)
    }

    fn is_unreached(&mut self, block: BlockId, depth: u32) -> bool {
        let Analyses { function, nest, .. } = self.analyses;
        let &[from] = nest.cfg.predecessors(block) else { return false };
        let mut edges = function.block(from).terminator.edges().filter(|edge| edge.target == block);
        edges.all(|edge| self.is_untaken(from, edge, depth))
    }

    fn is_length(&self, value: Value) -> bool {
        self.analyses.expressions.of(value) == Expression::Length(self.array)
    }

    fn is_last_index(&self, value: Value) -> bool {
        matches!(self.analyses.expressions.split_offset(value), (length, -1) if self.is_length(length))
    }

    fn is_zero(&self, value: Value) -> bool {
        self.analyses.expressions.integer(value) == Some(0)
    }
}
