//! Recognises the loops that `each`, `map` and their kind turn into, before they are rotated.

use crate::ir::analysis::{Context, Expression, Expressions, Purity, Uses};
use crate::ir::loops::{LoopId, LoopNest};
use crate::ir::{BlockId, Comparison, Edge, Function, Inst, Op, Terminator, Value};

/// A function, with the analyses that the passes over these loops share.
pub(super) struct Analyses<'a> {
    pub(super) function: &'a Function,
    pub(super) context: &'a Context,
    pub(super) nest: LoopNest,
    pub(super) expressions: Expressions,
    pub(super) uses: Uses,
}

/// A loop whose header does nothing but test an index that runs from 0 up to `count`.
#[derive(Clone)]
pub(super) struct ElementLoop {
    pub(super) id: LoopId,
    pub(super) index: Value,
    pub(super) count: Value,
    pub(super) body: Edge,
    pub(super) exit: Edge,
}

/// An [`ElementLoop`] that starts a new array and pushes one element in each iteration.
pub(super) struct FillingLoop<'a> {
    pub(super) elements: ElementLoop,
    /// The header's parameter, which after the loop is the finished array.
    pub(super) array: Value,
    pub(super) push: &'a Inst,
}

impl<'a> Analyses<'a> {
    /// `None` if the function has no loops.
    pub(super) fn new(function: &'a mut Function, context: &'a Context) -> Option<Analyses<'a>> {
        let nest = LoopNest::prepare(function)?;
        Some(Analyses { expressions: Expressions::new(function), uses: Uses::new(function), function, context, nest })
    }

    pub(super) fn element_loop(&self, id: LoopId) -> Option<ElementLoop> {
        let header = self.function.block(self.nest.header(id));
        let Terminator::Branch { condition, then, otherwise } = &header.terminator else { return None };
        let Expression::Compare(Comparison::Lt, index, count) = self.expressions.of(*condition) else { return None };
        let (start, _) = self.nest.passed_to(self.function, id, index)?;
        let fits = header.insts.len() == 1
            && self.uses.of(self.function, *condition).count() == 1
            && self.expressions.integer(start) == Some(0)
            && self.nest.step(self.function, &self.expressions, id, index) == Some(1)
            && self.nest.is_invariant(id, count)
            && !self.nest.loops.contains(id, otherwise.target);
        fits.then(|| ElementLoop { id, index, count, body: then.clone(), exit: otherwise.clone() })
    }

    pub(super) fn filling_loop(&self, id: LoopId) -> Option<FillingLoop<'a>> {
        let elements = self.element_loop(id)?;
        let (array, push) = self.function.block(self.nest.header(id)).params.iter().find_map(|&array| {
            let (start, next) = self.nest.passed_to(self.function, id, array)?;
            // The count is also the array's capacity, so it is not negative, and equals the final length.
            (self.expressions.of(start) == Expression::EmptyArray(Some(elements.count))).then_some(())?;
            let mut users = self.uses.of(self.function, array).filter_map(|(_, inst)| inst);
            Some((
                array,
                users.find(|inst| inst.op == Op::ArrayPush && inst.args[0] == array && inst.results[0] == next)?,
            ))
        })?;
        Some(FillingLoop { elements, array, push })
    }

    /// Whether a block is reached only by way of this exit.
    pub(super) fn is_after(&self, exit: &Edge, block: BlockId) -> bool {
        self.nest.cfg.predecessors(exit.target).len() == 1 && self.nest.dominators.dominates(exit.target, block)
    }

    /// Whether a loop has no effect, cannot fail, and is left only by this exit of its header.
    pub(super) fn is_total(&self, id: LoopId, exit: &Edge) -> bool {
        self.nest.blocks(id).into_iter().all(|block| {
            let is_regular = |edge: &Edge| {
                self.nest.loops.contains(id, edge.target) || (block == self.nest.header(id) && edge == exit)
            };
            let block = self.function.block(block);
            self.context.block_purity(block) == Purity::Total && block.terminator.edges().all(is_regular)
        })
    }
}
