//! From text to token trees, and from token trees to definitions.
//!
//! Code is never parsed further than a tree: the word that consumes a token string says how to read it.
//! Every function here returns its best reading of faulty input and adds to `diagnostics`.

pub(crate) mod ast;
pub(crate) mod tree;

use std::rc::Rc;

use crate::diagnostics::Diagnostic;
use crate::source::{FileId, SourceMap};
use ast::{Arm, Ident, Module, Signature, TypeExpr};
use tree::{Group, Word};

pub(crate) type Name = smol_str::SmolStr;

/// A whole file as one group.
pub(crate) fn read_trees(sources: &SourceMap, file: FileId, diagnostics: &mut Vec<Diagnostic>) -> Rc<Group> {
    todo!()
}

/// The standard library: all of its files as one module.
pub(crate) fn load_library(sources: &mut SourceMap, diagnostics: &mut Vec<Diagnostic>) -> Module {
    todo!()
}

/// The contents of a type tuple.
pub(crate) fn parse_signature(tuple: &Group, diagnostics: &mut Vec<Diagnostic>) -> Signature {
    todo!()
}

/// A word or identifier read as a type: `Array<i64>`.
pub(crate) fn parse_type(word: &Word, diagnostics: &mut Vec<Diagnostic>) -> TypeExpr {
    todo!()
}

/// The token string given to `match`; `None` if it is faulty.
pub(crate) fn parse_arms(arms: &Group, diagnostics: &mut Vec<Diagnostic>) -> Option<Vec<Arm>> {
    todo!()
}

/// The token string given to `let`, bottom of the stack first; `None` if it is faulty.
pub(crate) fn parse_names(names: &Group, diagnostics: &mut Vec<Diagnostic>) -> Option<Vec<Ident>> {
    todo!()
}
