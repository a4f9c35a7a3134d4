//! Whose code an instruction is, and through which calls it was inlined. A backtrace lists these.

use std::num::NonZeroU32;
use std::sync::Arc;

use super::{Function, Position, Terminator};

/// One of the [`Function::scopes`] of the function that the position is in.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct ScopeId(NonZeroU32);

/// Scopes share their parts, so inlining takes the same time however deeply the callee has inlined others.
#[derive(Debug)]
pub(crate) enum Scope {
    /// A function as the program has it, with the name to show. That is empty for a file's, a test's or a text's code.
    Written(String),
    /// Code of the scope `callee` has replaced the call at `call`, which was in the scope `caller`.
    Inlined { callee: Arc<Scope>, call: Position, caller: Arc<Scope> },
}

impl ScopeId {
    pub(crate) fn index(self) -> usize {
        self.0.get() as usize - 1
    }
}

impl Scope {
    /// The calls that lead to a position in this scope, outermost first and with the position itself last. Each comes
    /// with the name of the function that it is written in.
    pub(crate) fn calls_to(&self, position: Position) -> Vec<(&str, Position)> {
        let (mut calls, mut pending) = (Vec::new(), vec![(self, position)]);
        while let Some((scope, position)) = pending.pop() {
            match scope {
                Scope::Written(name) => calls.push((name.as_str(), position.in_source())),
                Scope::Inlined { callee, call, caller } => pending.extend([(&**callee, position), (&**caller, *call)]),
            }
        }
        calls
    }
}

impl Position {
    /// The same for every inlined copy of a word.
    pub(crate) fn in_source(self) -> Position {
        Position { scope: None, ..self }
    }
}

impl Function {
    pub(crate) fn add_scope(&mut self, scope: Arc<Scope>) -> ScopeId {
        self.scopes.push(scope);
        ScopeId(NonZeroU32::new(self.scopes.len() as u32).expect("there is a scope now"))
    }

    pub(crate) fn scope_at(&self, position: Position) -> Option<&Arc<Scope>> {
        self.scopes.get(position.scope?.index())
    }

    /// Makes all the copies of a word have equal positions.
    pub(crate) fn forget_scopes(&mut self) {
        for block in self.blocks.values_mut() {
            block.insts.iter_mut().for_each(|inst| inst.position.scope = None);
            if let Terminator::TailCall { position, .. } | Terminator::TailCallClosure { position, .. } =
                &mut block.terminator
            {
                position.scope = None;
            }
        }
    }
}
