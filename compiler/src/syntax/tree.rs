//! Token trees: tokens with their brackets matched.

use std::rc::Rc;

use super::Name;
use super::ast::Ident;
use crate::source::Span;

#[derive(Clone, Debug)]
pub(crate) struct Tree {
    pub(crate) kind: TreeKind,
    pub(crate) span: Span,
}

#[derive(Clone, Debug)]
pub(crate) enum TreeKind {
    Literal(Literal),
    /// `dup`, `+.`, `--`, `=>`, `Option::Some`, `Array<i64>`
    Word(Rc<Word>),
    /// `::name`, `::geo::shapes`, `::square<T:Multiplyable>`
    Identifier(Rc<Word>),
    /// `x:`, `+:`
    Label(Name),
    /// `1:` in an enum.
    NumberLabel(i128),
    /// `{ … }`
    Block(Rc<Group>),
    /// `( … )`
    Tuple(Rc<Group>),
    /// `[ … ]`
    List(Rc<Group>),
    /// Text whose fault has been reported.
    Error,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Literal {
    /// The checker judges the suffix, and whether the value fits its type.
    Integer { value: i128, suffix: Option<Name> },
    /// Read at both widths, because rounding twice can give another number.
    Float { wide: f64, narrow: f32, suffix: Option<Name> },
    Bool(bool),
    Char(char),
    Text(Rc<str>),
}

#[derive(Debug)]
pub(crate) struct Word {
    /// The parts before the last `::`.
    pub(crate) qualifiers: Vec<Ident>,
    pub(crate) name: Ident,
    /// What stands in `<…>`.
    pub(crate) arguments: Option<Rc<Group>>,
}

#[derive(Debug)]
pub(crate) struct Group {
    pub(crate) trees: Vec<Tree>,
    /// Includes the brackets.
    pub(crate) span: Span,
    /// False if the brackets did not match, so that what the group holds is a guess. Its code is not checked.
    pub(crate) is_whole: bool,
}

impl Tree {
    /// The name of a word that has neither qualifiers nor type arguments.
    pub(crate) fn plain_word(&self) -> Option<&Name> {
        match &self.kind {
            TreeKind::Word(word) if word.qualifiers.is_empty() && word.arguments.is_none() => Some(&word.name.name),
            _ => None,
        }
    }
}
