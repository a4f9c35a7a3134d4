//! Finds the code that each `const` names.
//!
//! Nothing marks where that code starts: it is the shortest run of words before the name that gives one value. How
//! many values a word takes can depend on their types, so ever longer runs are tried on the checker itself.

use std::collections::VecDeque;
use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::Collector;
use crate::check::body::{self, Yield};
use crate::check::definitions::{ConstId, FunctionId, Role, Scheme, truncate};
use crate::check::errors::comptime;
use crate::check::{Checker, limits};
use crate::source::Span;
use crate::syntax::ast::{ConstValue, Ident};
use crate::syntax::tree::{Group, Tree, TreeKind};

/// The search for the constants of one module.
struct Search<'a> {
    checker: &'a mut Checker,
    /// A stand-in that gives the code its scope.
    function: FunctionId,
    code: &'a [Tree],
    /// Which trees of `code` have been found to belong to a constant.
    is_taken: Vec<bool>,
    /// Where each constant ends that has not been looked for yet.
    ends: FxHashMap<ConstId, usize>,
    /// The constants that end at each index.
    ending_at: FxHashMap<usize, Vec<ConstId>>,
    /// The ends of those that have no value, each with its name.
    failures: FxHashMap<usize, Span>,
    /// How many constants are waiting for another to be found.
    depth: usize,
}

impl Collector<'_> {
    /// Gives what is left of the module's top-level code. The trees at the indices `taken` are no part of it.
    pub(super) fn define_consts(&mut self, code: &[Tree], taken: &[usize]) -> Vec<Tree> {
        let mut is_taken = vec![false; code.len()];
        taken.iter().for_each(|&index| is_taken[index] = true);
        let mut computed = Vec::new();
        for (id, source) in std::mem::take(&mut self.consts) {
            match source.value {
                ConstValue::Tree(ref tree) => {
                    self.checker.program.definitions[id].code = Some(group(vec![tree.clone()]))
                }
                ConstValue::EndsAt(end) if self.checker.program.definitions[id].is_type() => is_taken[end - 1] = true,
                ConstValue::EndsAt(end) => computed.push((id, end.min(code.len()))),
            }
        }
        if computed.is_empty() {
            return code.iter().zip(is_taken).filter(|(_, is_taken)| !is_taken).map(|(tree, _)| tree.clone()).collect();
        }
        self.checker.refuel();
        self.checker.summaries.clear();
        let name = Ident { name: "const".into(), span: Span::default() };
        let function = self.checker.add_code(
            name,
            self.module,
            self.checker.program.code_of(self.module),
            Scheme::default(),
            Role::Const(computed[0].0),
        );
        let mut search = Search {
            checker: self.checker,
            function,
            code,
            is_taken,
            ends: computed.iter().copied().collect(),
            ending_at: FxHashMap::default(),
            failures: FxHashMap::default(),
            depth: 0,
        };
        computed.iter().for_each(|&(id, end)| search.ending_at.entry(end).or_default().push(id));
        computed.iter().for_each(|&(id, _)| _ = search.find(id));
        let rest = search.rest();
        truncate(&mut self.checker.program.definitions.functions, function);
        rest
    }
}

impl Search<'_> {
    /// Gives the constant its code, unless that has been tried. Says whether it was tried now.
    fn find(&mut self, id: ConstId) -> bool {
        if self.depth >= limits::EXPANSION_DEPTH {
            return false;
        }
        let Some(end) = self.ends.remove(&id) else { return false };
        self.depth += 1;
        let run = self.shortest_run(id, end);
        let alias = &mut self.checker.program.definitions[id].alias;
        alias.take_if(|_| run.as_ref().is_ok_and(|run| run.len() > 1));
        match run {
            _ if let Some(alias) = alias => {
                alias.is_certain = true;
                self.is_taken[end - 1] = true;
            }
            Ok(run) => {
                run.iter().for_each(|&index| self.is_taken[index] = true);
                let trees = run.iter().map(|&index| self.code[index].clone()).collect();
                self.checker.program.definitions[id].code = Some(group(trees));
            }
            Err(culprit) => {
                let name = &self.checker.program.definitions[id].name;
                self.failures.insert(end, name.span);
                if self.checker.fuel > 0 {
                    self.checker.program.diagnostics.push(comptime::const_without_value(name, culprit));
                }
            }
        }
        self.depth -= 1;
        true
    }

    /// The indices of the constant's trees, or its last word if that leaves too much.
    fn shortest_run(&mut self, id: ConstId, end: usize) -> Result<Vec<usize>, Option<Span>> {
        let (mut indices, mut trees) = (VecDeque::new(), VecDeque::new());
        let mut best = Err(None);
        for index in (0..end).rev() {
            // A run passes over the code of earlier constants.
            for earlier in self.ending_at.get(&(index + 1)).cloned().into_iter().flatten().filter(|&other| other < id) {
                self.find(earlier);
            }
            if self.is_taken[index] {
                continue;
            }
            indices.push_front(index);
            trees.push_front(self.code[index].clone());
            if self.lacks_its_effect(index) {
                continue;
            }
            match self.measure(trees.make_contiguous()) {
                _ if self.checker.fuel == 0 => return Err(None),
                Yield::TooLittle => {}
                Yield::One => return Ok(indices.into()),
                Yield::PerhapsOne if best.is_err() => best = Ok(indices.clone().into()),
                Yield::PerhapsOne => break,
                Yield::TooMuch => return best.map_err(|_| trees.back().map(|last| last.span)),
            }
        }
        best
    }

    /// Whether a run from `index` would part a lambda from the tuple that declares its effect.
    fn lacks_its_effect(&self, index: usize) -> bool {
        let is_lambda = self.code.get(index + 1).and_then(Tree::plain_word).is_some_and(|word| word == "lambda");
        is_lambda && index > 0 && !self.is_taken[index - 1] && matches!(self.code[index - 1].kind, TreeKind::Tuple(_))
    }

    /// Measures `code`, after finding the constants that it uses.
    fn measure(&mut self, code: &[Tree]) -> Yield {
        loop {
            let (found, unknown) = body::measure(self.checker, self.function, code);
            if unknown.into_iter().filter(|&id| self.find(id)).count() == 0 {
                return found;
            }
        }
    }

    /// The code that belongs to no constant.
    fn rest(&self) -> Vec<Tree> {
        let mut rest = Vec::new();
        for index in 0..=self.code.len() {
            // The code of a constant without a value is still here. An error tree keeps it from causing more faults.
            rest.extend(self.failures.get(&index).map(|&span| Tree { kind: TreeKind::Error, span }));
            rest.extend(self.code.get(index).filter(|_| !self.is_taken[index]).cloned());
        }
        rest
    }
}

fn group(trees: Vec<Tree>) -> Rc<Group> {
    let span = trees[0].span.to(trees[trees.len() - 1].span);
    Rc::new(Group { trees, span, is_whole: true })
}
