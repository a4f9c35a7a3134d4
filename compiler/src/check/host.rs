//! The words and types of a Rust program that embeds Stack.

use std::rc::Rc;

use super::builtins::Builtin;
use super::definitions::{Body, Function, GenericCheck, Meaning, Role, Scheme};
use super::intrinsics::Intrinsic;
use super::scope::{Binding, Module, Namespace};
use super::types::{BUILT_IN, Head, Ty};
use super::{CheckedProgram, Checker, ModuleId};
use crate::source::Span;
use crate::syntax::Name;
use crate::syntax::ast::Ident;

impl CheckedProgram {
    /// The built-in type `name`, within `depth` arrays.
    pub(crate) fn built_in_type(&self, name: &str, depth: usize) -> Ty {
        let &(head, ..) = BUILT_IN.iter().find(|entry| entry.1 == name).expect("the type is built in");
        (0..depth).fold(self.types.known(head, &[]), |element, _| self.types.known(Head::Array, &[element]))
    }

    /// Whether a function may shadow `name`: it is no operator, and no word that the checker carries out itself.
    pub(crate) fn can_name_function(&self, name: &str) -> bool {
        Builtin::named(name).is_none() && self.standard_operator_owner(name).is_none()
    }
}

impl Checker {
    /// A module over the library that has these words, each with its function type. They are numbered in order.
    pub(crate) fn add_host_words(&mut self, words: Vec<(Name, Ty)>) -> ModuleId {
        let module =
            self.program.scopes.add(Module { outer: Some(ModuleId::LIBRARY), is_whole: true, ..Module::default() });
        for (number, (name, effect)) in (0..).zip(words) {
            let (inputs, outputs) = self.program.types.effect(effect).unwrap_or_default();
            let function = Function {
                name: Ident { name: name.clone(), span: Span::default() },
                module,
                scheme: Rc::new(Scheme { inputs, outputs, ..Scheme::default() }),
                body: Body::Intrinsic(Intrinsic::Host(number)),
                role: Role::Word,
                is_inline: false,
                generic_check: GenericCheck::trivial(0),
            };
            let meaning = Meaning::Function(self.program.definitions.functions.push(function));
            let binding = Binding { meaning, span: None, effect: None, doc: None };
            self.program.scopes.module_mut(module).names.insert((Namespace::Word, name), binding);
        }
        module
    }
}
