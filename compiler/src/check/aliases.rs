//! Aliases: constants that are types, as in `Result<Value Fault> ::Outcome const`.

use std::rc::Rc;

use super::collect::resolve::Resolver;
use super::definitions::{ConstId, Meaning, Param};
use super::errors;
use super::scope::{Binding, ModuleId, Namespace};
use super::types::Ty;
use super::{CheckedProgram, Checker};
use crate::source::Span;
use crate::syntax::ast::TypeParameter;
use crate::syntax::tree::{Tree, TreeKind};
use crate::syntax::{self, Name};

pub(crate) struct Alias {
    /// A word that names a type, or a tuple.
    pub(super) tree: Tree,
    parameters: Vec<TypeParameter>,
    /// False while the word may yet turn out to build a struct from the code before it.
    pub(super) is_certain: bool,
    state: State,
}

enum State {
    Written,
    Expanding,
    Expanded(Rc<Expansion>),
}

/// A type, over the variables that it mentions.
pub(super) struct Expansion {
    pub(super) params: Vec<Param>,
    pub(super) ty: Ty,
}

impl Alias {
    pub(super) fn new(tree: Tree, parameters: Vec<TypeParameter>) -> Alias {
        Alias { tree, is_certain: !parameters.is_empty(), parameters, state: State::Written }
    }

    pub(super) fn expansion(&self) -> Option<&Rc<Expansion>> {
        if let State::Expanded(expansion) = &self.state { Some(expansion) } else { None }
    }

    /// Whether it is used in code as the name of a type is. A tuple is a value there.
    pub(super) fn acts_as_type(&self) -> bool {
        self.is_certain && matches!(self.tree.kind, TreeKind::Word(_))
    }
}

impl CheckedProgram {
    /// The alias that `name` stands for in `from`, with its binding.
    pub(super) fn alias_named(&self, from: ModuleId, name: &Name) -> Option<(ConstId, Binding)> {
        // Every type in every effect is looked up here, and the library has no aliases.
        if from == ModuleId::LIBRARY {
            return None;
        }
        let binding = self.scopes.find(from, &Namespace::ALL, name)?;
        let Meaning::Const(id) = binding.meaning else { return None };
        self.definitions[id].alias.is_some().then(|| (id, binding.clone()))
    }
}

impl Checker {
    /// What the alias `id` stands for. `None` if it contains itself, which is reported at `used`.
    pub(super) fn expand_alias(&mut self, id: ConstId, used: Span) -> Option<Rc<Expansion>> {
        let constant = &mut self.program.definitions[id];
        let alias = constant.alias.as_mut()?;
        match &alias.state {
            State::Expanded(expansion) => return Some(expansion.clone()),
            State::Written if self.nesting < super::limits::EXPANSION_DEPTH => alias.state = State::Expanding,
            State::Written => {
                self.program.diagnostics.push(errors::limits::too_deep(used));
                return None;
            }
            State::Expanding => {
                self.program.diagnostics.push(errors::aliases::cycle(&constant.name, used));
                return None;
            }
        }
        let (module, tree, parameters) = (constant.module, alias.tree.clone(), alias.parameters.clone());
        let written = syntax::parse_type_tree(&tree, &mut self.program.diagnostics);
        self.nesting += 1;
        let mut resolver = Resolver::new(self, module);
        resolver.expanding = Some(id);
        resolver.declare(&parameters);
        let ty = resolver.ty(&written);
        let expansion = Rc::new(Expansion { params: resolver.params, ty });
        self.nesting -= 1;
        self.program.definitions[id].alias.as_mut()?.state = State::Expanded(expansion.clone());
        Some(expansion)
    }
}
