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
    /// `.x`. The word is the name after the dot.
    Field(Rc<Word>),
    /// `..others` in an array pattern.
    Rest(Ident),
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
    Integer {
        value: i128,
        suffix: Option<Name>,
    },
    /// Read at both widths, because rounding twice can give another number.
    Float {
        wide: f64,
        narrow: f32,
        suffix: Option<Name>,
    },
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
    /// Whether it is a literal, or a list of nothing else at any depth.
    pub(crate) fn is_literal(&self) -> bool {
        match &self.kind {
            TreeKind::List(code) => code.trees.iter().all(Tree::is_literal),
            kind => matches!(kind, TreeKind::Literal(_)),
        }
    }

    /// Whether it is the plain word `name`.
    pub(crate) fn is_word(&self, name: &str) -> bool {
        self.plain_word().is_some_and(|word| word == name)
    }

    /// The name of a word that has neither qualifiers nor type arguments.
    pub(crate) fn plain_word(&self) -> Option<&Name> {
        match &self.kind {
            TreeKind::Word(word) if word.qualifiers.is_empty() && word.arguments.is_none() => Some(&word.name.name),
            _ => None,
        }
    }

    /// A plain word that is not made of symbols.
    pub(crate) fn plain_name(&self) -> Option<&Ident> {
        match &self.kind {
            TreeKind::Word(word) if word.is_name() && self.plain_word().is_some() => Some(&word.name),
            _ => None,
        }
    }

    /// The name of a label, without its colon.
    pub(crate) fn label(&self) -> Option<Ident> {
        let TreeKind::Label(name) = &self.kind else { return None };
        Some(Ident { name: name.clone(), span: Span { end: self.span.end - 1, ..self.span } })
    }
}

impl Word {
    pub(crate) fn plain(name: Ident) -> Word {
        Word { qualifiers: Vec::new(), name, arguments: None }
    }

    /// False for an operator made of symbols.
    pub(crate) fn is_name(&self) -> bool {
        self.name.name.starts_with(|first: char| first.is_ascii_alphabetic() || first == '_')
    }

    /// The qualifiers and the name as one name: `Map::new`.
    pub(crate) fn joined(&self) -> Ident {
        match self.owner() {
            Some(owner) => owner.joined_with(&self.name),
            None => self.name.clone(),
        }
    }

    /// The qualifiers as one name: `shapes::Shape` of `shapes::Shape::Circle`.
    pub(crate) fn owner(&self) -> Option<Ident> {
        self.qualifiers.iter().cloned().reduce(|path, part| path.joined_with(&part))
    }
}
