//! Adds blocks and steps to the typed body.

use super::Machine;
use super::stack::Slot;
use crate::check::intrinsics::Intrinsic;
use crate::check::typed::{Block, BlockId, Callee, CalleeId, Exit, Op, Step, Var, Vars};
use crate::check::types::Ty;
use crate::source::Span;
use crate::syntax::tree::Literal;

impl Machine<'_> {
    pub(super) fn new_block(&mut self) -> BlockId {
        self.body.blocks.push(Block::default())
    }

    pub(super) fn new_var(&mut self, ty: Ty) -> Var {
        self.body.var_types.push(ty)
    }

    pub(super) fn add_param(&mut self, block: BlockId, ty: Ty) -> Var {
        let var = self.new_var(ty);
        self.body.blocks[block].params.push(var);
        var
    }

    /// A place in the list of callees, to be filled once the types are known.
    pub(super) fn new_callee(&mut self) -> CalleeId {
        self.body.callees.push(Callee::Unknown)
    }

    pub(super) fn emit(&mut self, op: Op, args: &[Var], results: &[Ty], span: Span) -> Vars {
        let results: Vars = results.iter().map(|&ty| self.new_var(ty)).collect();
        if let Some(block) = self.block {
            self.body.blocks[block].steps.push(Step {
                op,
                args: args.into(),
                results: results.clone(),
                taken: Vars::new(),
                span,
            });
        }
        results
    }

    /// Emits a step and pushes its results.
    pub(super) fn perform(&mut self, op: Op, args: &[Var], results: &[Ty], span: Span) {
        let results = self.emit(op, args, results, span);
        self.push_all(results.into_iter().map(|var| Slot::value(var, span)));
    }

    pub(super) fn emit_intrinsic(&mut self, intrinsic: Intrinsic, args: &[Var], result: Ty, span: Span) -> Var {
        self.emit(Op::Intrinsic(intrinsic), args, &[result], span)[0]
    }

    pub(super) fn emit_integer(&mut self, value: i128, ty: Ty, span: Span) -> Var {
        self.emit(Op::Literal(Literal::Integer { value, suffix: None }), &[], &[ty], span)[0]
    }

    /// Ends the current block.
    pub(super) fn leave(&mut self, exit: Exit) {
        if let Some(block) = self.block.take() {
            self.body.blocks[block].exit = exit;
        }
    }

    /// Ends the current block, and gives those for a true and a false condition.
    pub(super) fn branch(&mut self, condition: Var) -> [BlockId; 2] {
        let (then, otherwise) = (self.new_block(), self.new_block());
        self.leave(Exit::Branch { condition, then, otherwise });
        [then, otherwise]
    }
}
