//! Jumps to the first pattern of a `match` that can apply.
//!
//! Each [alternative](super::alternatives) of each arm is a *row*. A run of rows that a switch can select shares one switch. A row whose inner
//! patterns fail goes on to the next one of its run for the same value, or else to whatever follows the run.

use rustc_hash::FxHashMap;

use super::patterns::Pattern;
use crate::check::body::Machine;
use crate::check::definitions::DataKind;
use crate::check::errors::Use;
use crate::check::infer::VarKind;
use crate::check::typed::{BlockId, Exit, Op, Var, Vars};
use crate::check::types::{Head, Ty};
use crate::source::Span;
use crate::syntax::tree::Literal;

pub(super) struct Row<'a> {
    pub(super) pattern: &'a Pattern,
    pub(super) span: Span,
    pub(super) entry: BlockId,
    /// Whether only a switch on the pattern's [key](Machine::switch_key) leads to `entry`.
    pub(super) is_selected: bool,
    /// Also where a guard goes if it fails.
    pub(super) on_failure: BlockId,
}

impl Machine<'_> {
    /// Ends the current block with the jump to the first row, and gives the rows of each arm.
    pub(super) fn dispatch<'a>(
        &mut self,
        at: &Use,
        subject: Var,
        patterns: &'a [Vec<(Pattern, Span)>],
    ) -> Vec<Vec<Row<'a>>> {
        let start = self.block.take();
        let mut next = self.new_block();
        let mut run = FxHashMap::default();
        let mut arms = Vec::new();
        for alternatives in patterns.iter().rev() {
            let mut rows = Vec::new();
            for &(ref pattern, span) in alternatives.iter().rev() {
                let (entry, key) = (self.new_block(), self.switch_key(pattern, subject));
                let on_failure = match key {
                    Some(key) => run.insert(key, entry).unwrap_or(next),
                    None => {
                        let after = self.end_run(at, subject, &mut run, next);
                        next = entry;
                        after
                    }
                };
                rows.push(Row { pattern, span, entry, is_selected: key.is_some(), on_failure });
            }
            rows.reverse();
            arms.push(rows);
        }
        self.block = start;
        self.switch(at, subject, run.into_iter().collect(), next);
        arms.reverse();
        arms
    }

    /// Empties `run`, and gives a block that jumps to its rows, or else to `next`.
    fn end_run(&mut self, at: &Use, subject: Var, run: &mut FxHashMap<i128, BlockId>, next: BlockId) -> BlockId {
        if run.is_empty() {
            return next;
        }
        let block = self.new_block();
        self.block = Some(block);
        self.switch(at, subject, run.drain().collect(), next);
        block
    }

    pub(super) fn switch(&mut self, at: &Use, mut subject: Var, mut cases: Vec<(i128, BlockId)>, default: BlockId) {
        if cases.is_empty() {
            return self.leave(Exit::Jump(default, Vars::new()));
        }
        if let Some(Head::Data(id)) = self.infer.head(self.body.type_of(subject))
            && self.checker.program.definitions[id].kind == DataKind::Union
        {
            subject = self.emit(Op::Tag, &[subject], &[Ty::U32], at.span)[0];
        }
        cases.sort_unstable_by_key(|case| case.0);
        self.leave(Exit::Switch { subject, cases: cases.into(), default });
    }

    /// The value by which a switch on `subject` selects `pattern`, if one can.
    pub(super) fn switch_key(&self, pattern: &Pattern, subject: Var) -> Option<i128> {
        let ty = self.body.type_of(subject);
        let is_integer = self.infer.head(ty).is_some_and(Head::is_integer)
            || matches!(self.infer.open(ty), Some((_, VarKind::Integer)));
        match *pattern {
            Pattern::Literal(Literal::Integer { value, .. }, ..) if is_integer => Some(value),
            Pattern::Literal(Literal::Bool(value), ..) => Some(value.into()),
            Pattern::Literal(Literal::Char(value), ..) => Some(u32::from(value).into()),
            Pattern::Variant { data, index, .. } => {
                let data = &self.checker.program.definitions[data];
                (data.kind != DataKind::Struct).then(|| data.variants[index].value.into())
            }
            _ => None,
        }
    }
}
