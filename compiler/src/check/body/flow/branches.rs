//! `if`, and joining the paths after any branch.

use crate::check::body::stack::{Known, Slot, Stack, is_block};
use crate::check::body::{Machine, Outcome};
use crate::check::definitions::{Body, Meaning};
use crate::check::errors::comptime::Wanted;
use crate::check::errors::{self, Use};
use crate::check::scope::Namespace;
use crate::check::typed::{BlockId, Exit, Var, Vars};
use crate::check::types::Ty;
use crate::source::Span;
use crate::syntax::Name;

/// A path that has been followed to where it meets others.
#[derive(Clone, Copy)]
pub(crate) struct Path {
    pub(super) block: BlockId,
    pub(super) stack: Stack,
    /// The code that it ran.
    pub(super) span: Span,
}

impl Machine<'_> {
    pub(crate) fn if_word(&mut self, at: &Use) -> Outcome {
        if self.stacks.peek(self.stack).nth(1).is_some_and(|slot| !self.is_code(slot))
            && self.peek(0).is_some_and(is_block)
        {
            return Err(self.report(at, errors::flow::one_branch(at, &self.picture(self.stack))));
        }
        let [condition, then, otherwise] = self.take_exactly(at)?;
        self.choose(at, &condition, [then, otherwise])
    }

    /// Checks only the branch that a known condition selects.
    pub(crate) fn static_if(&mut self, at: &Use) -> Outcome {
        let [condition, then, otherwise] = self.take_exactly(at)?;
        match *condition.known() {
            Known::Bool(holds) => self.run_code(at, if holds { &then } else { &otherwise }),
            _ if self.is_error(&condition) => Err(self.give_up()),
            _ => self.choose(at, &condition, [then, otherwise]),
        }
    }

    fn choose(&mut self, at: &Use, condition: &Slot, branches: [Slot; 2]) -> Outcome {
        branches.iter().rev().try_for_each(|branch| self.require_code(at, branch))?;
        let condition = self.condition(at, condition)?;
        let before = self.stack;
        let mut paths = Vec::new();
        for (block, branch) in self.branch(condition).into_iter().zip(&branches) {
            (self.block, self.stack) = (Some(block), before);
            self.run_branch(at, branch);
            paths.extend(self.pause(branch.origin));
        }
        self.join(at, &paths)
    }

    /// Whether `slot` is truthy, as a `bool`.
    pub(crate) fn condition(&mut self, at: &Use, slot: &Slot) -> Outcome<Var> {
        match slot.var() {
            None => Err(self.not_known(at, Wanted::Condition, slot)),
            Some(var) if self.infer.shallow(self.type_of(slot)) == Ty::BOOL => Ok(var),
            Some(_) => Ok(self.test_truth(at, slot)),
        }
    }

    /// Sets the current path aside, if it goes on.
    pub(crate) fn pause(&mut self, span: Span) -> Option<Path> {
        self.block.take().map(|block| Path { block, stack: self.stack, span })
    }

    /// Goes on from where `paths` meet.
    pub(crate) fn join(&mut self, at: &Use, paths: &[Path]) -> Outcome {
        let Some(&first) = paths.first() else { return Ok(()) };
        self.block = Some(first.block);
        if paths.iter().any(|path| self.stacks.is_unknown(path.stack)) {
            return Err(self.give_up());
        }
        let mut odd = paths.iter().position(|path| self.stacks.depth(path.stack) != self.stacks.depth(first.stack));
        let mut stacks: Vec<Stack> = paths.iter().map(|path| path.stack).collect();
        let mut rows = Vec::new();
        while odd.is_none() && stacks.iter().any(|&stack| stack != stacks[0]) {
            let mut row = Vec::new();
            for stack in &mut stacks {
                let (slot, below) = self.split(*stack).ok_or_else(|| self.give_up())?;
                row.push(slot);
                *stack = below;
            }
            odd = self.reconcile(paths, &mut row);
            rows.push(row);
        }
        if let Some(odd) = odd {
            let [first, other] = [first, paths[odd]].map(|path| (path.span, self.picture(path.stack)));
            self.block = Some(paths[0].block);
            let ender = [first.0, other.0].into_iter().find_map(|span| self.endless_last_call(span));
            let fault = errors::flow::branches_differ(at, first, other);
            return Err(self.report(
                at,
                ender.into_iter().fold(fault, |fault, name| errors::flow::with_endless_call(fault, &name)),
            ));
        }
        rows.reverse();
        let slots = self.merge(&paths.iter().map(|path| path.block).collect::<Vec<_>>(), rows);
        self.stack = stacks[0];
        self.push_all(slots);
        Ok(())
    }

    /// For a hint: the function that the block at `span` ends with, if that function ends in `panic` or `exit`.
    fn endless_last_call(&self, span: Span) -> Option<Name> {
        let name =
            Name::new(self.checker.program.sources.text(span).trim_end_matches('}').split_whitespace().next_back()?);
        let Meaning::Function(id) =
            self.checker.program.scopes.find(self.scope.module, &[Namespace::Word], &name)?.meaning
        else {
            return None;
        };
        let Body::Code(code) = &self.checker.program.definitions[id].body else { return None };
        matches!(code.trees.last()?.plain_word()?.as_str(), "panic" | "exit").then_some(name)
    }

    /// `row` has the slot that each path leaves at one height. Unifies their types, or gives the path that differs.
    fn reconcile(&mut self, paths: &[Path], row: &mut [Slot]) -> Option<usize> {
        if row.iter().all(|slot| slot.is_same(&row[0])) {
            return None;
        }
        let mut ty = row.iter().find_map(Slot::var).map(|var| self.body.type_of(var));
        for (index, path) in paths.iter().enumerate() {
            self.block = Some(path.block);
            row[index] = self.materialise(&row[index], ty);
            let found = self.type_of(&row[index]);
            if !self.infer.unify(*ty.get_or_insert(found), found) {
                return Some(index.max(1));
            }
        }
        None
    }

    /// Makes `blocks` jump to a new block. A row has one slot from each of them, and becomes one slot: a parameter of
    /// the new block, unless all are the same value.
    pub(crate) fn merge(&mut self, blocks: &[BlockId], rows: Vec<Vec<Slot>>) -> Vec<Slot> {
        if blocks.len() <= 1 {
            self.block = blocks.first().copied();
            return rows.into_iter().flatten().collect();
        }
        let target = self.new_block();
        let mut args = vec![Vars::new(); blocks.len()];
        let mut slots = Vec::new();
        for row in rows {
            if row.iter().all(|slot| slot.is_same(&row[0])) {
                slots.push(row[0].clone());
                continue;
            }
            for (args, slot) in args.iter_mut().zip(&row) {
                args.push(slot.var().unwrap_or(Var::ERROR));
            }
            let ty = if row.iter().any(|slot| self.is_error(slot)) { Ty::ERROR } else { self.type_of(&row[0]) };
            slots.push(Slot::value(self.add_param(target, ty), row[0].origin));
        }
        for (&block, args) in blocks.iter().zip(args) {
            self.block = Some(block);
            self.leave(Exit::Jump(target, args));
        }
        self.block = Some(target);
        slots
    }
}
