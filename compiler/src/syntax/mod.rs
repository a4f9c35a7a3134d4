//! From text to token trees, and from token trees to definitions.
//!
//! Code is never parsed further than a tree: the word that consumes a token string says how to read it.
//! Every function here returns its best reading of faulty input and adds to `diagnostics`.

pub(crate) mod ast;
mod brackets;
mod errors;
mod items;
pub(crate) mod lexer;
mod limits;
mod load;
mod patterns;
#[cfg(test)]
mod tests;
pub(crate) mod tree;
mod types;

use std::rc::Rc;

use crate::diagnostics::Diagnostic;
use crate::source::{FileId, SourceMap};
use ast::{Arm, Clause, Pattern, Signature, TypeExpr, TypeExprKind};
pub(crate) use errors::files::is_failed_import;
pub(crate) use items::{Keyword, unfinished::Unfinished};
pub(crate) use limits::FILE_SIZE;
pub(crate) use load::{Files, NoFiles, load_bytes, load_library};
use tree::{Group, Tree, TreeKind, Word};

pub(crate) type Name = smol_str::SmolStr;

/// A whole file as one group.
pub(crate) fn read_trees(sources: &SourceMap, file: FileId, diagnostics: &mut Vec<Diagnostic>) -> Rc<Group> {
    Rc::new(brackets::read(&sources.file(file).text, file, diagnostics))
}

/// The contents of a type tuple.
pub(crate) fn parse_signature(tuple: &Group, diagnostics: &mut Vec<Diagnostic>) -> Signature {
    Fault::report(types::signature(tuple), diagnostics).unwrap_or_else(|| {
        let unknown = vec![TypeExpr { kind: TypeExprKind::Error, span: tuple.span }];
        Signature { inputs: unknown.clone(), outputs: unknown, span: tuple.span }
    })
}

/// A word or identifier read as a type: `Array<i64>`.
pub(crate) fn parse_type(word: &Word, diagnostics: &mut Vec<Diagnostic>) -> TypeExpr {
    Fault::report(types::named(word, None), diagnostics)
        .unwrap_or(TypeExpr { kind: TypeExprKind::Error, span: word.name.span })
}

/// A word or a tuple read as a type.
pub(crate) fn parse_type_tree(tree: &Tree, diagnostics: &mut Vec<Diagnostic>) -> TypeExpr {
    Fault::report(types::ty(tree, None), diagnostics).unwrap_or(TypeExpr { kind: TypeExprKind::Error, span: tree.span })
}

/// The token string given to `match`; `None` if it is faulty.
pub(crate) fn parse_arms(arms: &Group, diagnostics: &mut Vec<Diagnostic>) -> Option<Vec<Arm>> {
    Fault::report(patterns::arms(arms), diagnostics)
}

/// The token string given to `cond`; `None` if it is faulty.
pub(crate) fn parse_clauses(clauses: &Group, diagnostics: &mut Vec<Diagnostic>) -> Option<Vec<Clause>> {
    Fault::report(patterns::clauses(clauses), diagnostics)
}

/// The token string given to `let`, bottom of the stack first; `None` if it is faulty.
pub(crate) fn parse_bindings(bindings: &Group, diagnostics: &mut Vec<Diagnostic>) -> Option<Vec<Pattern>> {
    Fault::report(patterns::bindings(bindings), diagnostics)
}

/// Each `[ … ] export` in top-level code, with the index of its list. Only the checker can tell whether the program has
/// given `export` a meaning of its own.
pub(crate) fn export_lists(code: &[Tree]) -> impl Iterator<Item = (usize, &Group)> {
    code.windows(2).enumerate().filter_map(|(index, pair)| match &pair[0].kind {
        TreeKind::List(list) if pair[1].is_word("export") => Some((index, &**list)),
        _ => None,
    })
}

type Parsed<T> = Result<T, Fault>;

/// Why something could not be read.
enum Fault {
    New(Box<Diagnostic>),
    /// It holds a faulty token or bracket.
    Reported,
}

impl From<Diagnostic> for Fault {
    fn from(diagnostic: Diagnostic) -> Fault {
        Fault::New(Box::new(diagnostic))
    }
}

impl Fault {
    /// `diagnostic`, unless the fault of `tree` has been reported.
    fn at(tree: &Tree, diagnostic: Diagnostic) -> Fault {
        if matches!(tree.kind, TreeKind::Error) { Fault::Reported } else { diagnostic.into() }
    }

    fn report<T>(parsed: Parsed<T>, diagnostics: &mut Vec<Diagnostic>) -> Option<T> {
        match parsed {
            Ok(value) => return Some(value),
            Err(Fault::New(diagnostic)) => diagnostics.push(*diagnostic),
            Err(Fault::Reported) => {}
        }
        None
    }
}

/// The trees of a group in which no token or bracket is faulty.
fn contents(group: &Group) -> Parsed<&[Tree]> {
    let is_sound = group.is_whole && !group.trees.iter().any(|tree| matches!(tree.kind, TreeKind::Error));
    if is_sound { Ok(&group.trees) } else { Err(Fault::Reported) }
}
