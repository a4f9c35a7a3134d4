//! Code as a flat row of tokens, each with what can be told of it without checking.

use std::ops::Range;
use std::rc::Rc;

use rustc_hash::FxHashSet;

use super::unit::{Unit, are_on_one_line};
use crate::check::definitions::Meaning;
use crate::check::scope::Namespace;
use crate::check::{CheckedProgram, ModuleId};
use crate::source::Span;
use crate::syntax::Name;
use crate::syntax::tree::{Group, Literal, Tree, TreeKind};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Shape {
    Open,
    Close,
    /// A word of the library.
    Standard,
    /// A name from `let` or a pattern, or one that is not defined.
    Local,
    /// A word, type or constant that the program defines, or a variant.
    Own,
    Identifier,
    Literal,
    Other,
}

/// How the contents of a group are read.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Reading {
    Code,
    /// Those of `let`, even if that word has been forgotten.
    Names,
    Arms,
    Payload,
    Types,
}

pub(super) struct Token {
    pub(super) span: Span,
    pub(super) text: Name,
    pub(super) shape: Shape,
    /// The other bracket of a pair, or else the token itself.
    pub(super) partner: usize,
    /// The bracket that opens the group which it is in.
    pub(super) parent: Option<usize>,
    /// How a token that came directly after it would be read.
    pub(super) reading: Reading,
    pub(super) starts_line: bool,
    /// Its part of [`Tokens::symbols`].
    pub(super) symbols: Range<usize>,
}

pub(super) struct Tokens {
    pub(super) row: Vec<Token>,
    /// The same in the terms of [`usage`](super::usage).
    pub(super) symbols: Vec<Name>,
    /// The names that the code binds, each with its token.
    pub(super) bound: Vec<(Name, usize)>,
}

struct Flattener<'a> {
    program: &'a CheckedProgram,
    module: ModuleId,
    tokens: Tokens,
    locals: FxHashSet<Name>,
}

impl Tokens {
    pub(super) fn of(program: &CheckedProgram, module: ModuleId, trees: &[Tree]) -> Tokens {
        let tokens = Tokens { row: Vec::new(), symbols: vec!["<line>".into(); 2], bound: Vec::new() };
        let mut flattener = Flattener { program, module, tokens, locals: FxHashSet::default() };
        flattener.trees(trees, None, Reading::Code);
        flattener.tokens.symbols.push("<line>".into());
        flattener.tokens
    }

    /// With its braces, if it has any.
    pub(super) fn of_unit(program: &CheckedProgram, unit: &Unit) -> Tokens {
        let block = [Tree { kind: TreeKind::Block(Rc::clone(&unit.code)), span: unit.code.span }];
        Tokens::of(program, unit.module, if unit.is_braced() { &block } else { &unit.code.trees })
    }

    /// The token that `offset` is in, or else the next one, or else the last.
    pub(super) fn at(&self, offset: u32) -> usize {
        self.row.partition_point(|token| token.span.end <= offset).min(self.row.len().saturating_sub(1))
    }

    /// The token at `index`, or the whole group if it is a bracket.
    pub(super) fn tree(&self, index: usize) -> Span {
        let partner = self.row[index].partner;
        self.row[index.min(partner)].span.to(self.row[index.max(partner)].span)
    }

    /// The start of the next tree in the same group.
    pub(super) fn next_tree(&self, index: usize) -> Option<usize> {
        let next = self.row[index].partner.max(index) + 1;
        self.row.get(next).filter(|token| token.shape != Shape::Close).map(|_| next)
    }

    /// Of the group that the token at `index` stands in.
    pub(super) fn reading_at(&self, index: usize) -> Reading {
        self.row[index].parent.map_or(Reading::Code, |parent| self.row[parent].reading)
    }

    pub(super) fn is(&self, index: usize, text: &str) -> bool {
        self.row.get(index).is_some_and(|token| token.text == text)
    }
}

impl Flattener<'_> {
    fn trees(&mut self, trees: &[Tree], parent: Option<usize>, reading: Reading) {
        for (index, tree) in trees.iter().enumerate() {
            let (TreeKind::Block(group) | TreeKind::Tuple(group) | TreeKind::List(group)) = &tree.kind else {
                self.leaf(tree, parent, reading);
                continue;
            };
            let follows_word = index > 0 && trees[index - 1].span.end == tree.span.start;
            let inner = match (&tree.kind, reading) {
                (_, Reading::Names | Reading::Payload | Reading::Types) => reading,
                (TreeKind::Tuple(_) | TreeKind::List(_), Reading::Arms) => Reading::Payload,
                (TreeKind::Tuple(_), _) if !follows_word || parent.is_some() || has(group, "--") => Reading::Types,
                (TreeKind::Block(_), _) if has(group, "=>") => Reading::Arms,
                (TreeKind::Block(_), Reading::Code) if self.are_names(group, &trees[index + 1..]) => Reading::Names,
                _ => Reading::Code,
            };
            let is_silent = |reading| matches!(reading, Reading::Names | Reading::Payload | Reading::Types);
            let [opener, closer] =
                [tree.span.start, tree.span.end - 1].map(|start| Span { start, end: start + 1, ..tree.span });
            let bracket = |span| if is_silent(inner) { "" } else { self.program.sources.text(span) };
            let (first, last) = (bracket(opener), if inner == Reading::Names { "<names>" } else { bracket(closer) });
            let open = self.push(opener, Shape::Open, parent, inner, &[first]);
            self.trees(&group.trees, Some(open), inner);
            let close = self.push(closer, Shape::Close, parent, reading, &[if is_silent(reading) { "" } else { last }]);
            (self.tokens.row[open].partner, self.tokens.row[close].partner) = (close, open);
        }
    }

    fn are_names(&self, block: &Group, following: &[Tree]) -> bool {
        let is_let = |index: usize| following.get(index).and_then(Tree::plain_word).is_some_and(|word| word == "let");
        let names = || block.trees.iter().map(Tree::plain_name);
        let is_new = |name: &Name| !self.locals.contains(name) && self.meaning(name).is_none();
        let is_displaced = is_let(1) && following[0].plain_word().is_some();
        is_let(0)
            || names().all(|name| name.is_some()) && (is_displaced || names().flatten().any(|name| is_new(&name.name)))
    }

    /// What `name` means, and whether that is the library's meaning.
    fn meaning(&self, name: &Name) -> Option<(&Meaning, bool)> {
        let binding = self.program.scopes.find(self.module, &Namespace::ALL, name)?;
        Some((&binding.meaning, binding.span.is_none_or(|span| self.program.sources.is_library(span))))
    }

    fn leaf(&mut self, tree: &Tree, parent: Option<usize>, reading: Reading) {
        let text = self.program.sources.text(tree.span);
        let (shape, symbol) = match &tree.kind {
            TreeKind::Field(_) => {
                self.push(tree.span, Shape::Other, parent, reading, &["<id>", "get"]);
                return;
            }
            TreeKind::Word(word) => self.word(&word.joined().name, text, reading),
            TreeKind::Identifier(_) => (Shape::Identifier, "<id>"),
            TreeKind::Literal(Literal::Text(text)) if text.contains('{') => (Shape::Literal, "<template>"),
            TreeKind::Literal(Literal::Text(_)) => (Shape::Literal, "<text>"),
            TreeKind::Literal(Literal::Char(_)) => (Shape::Literal, "<char>"),
            TreeKind::Literal(Literal::Bool(_)) => (Shape::Literal, "<bool>"),
            TreeKind::Literal(_) if matches!(text, "0" | "1") => (Shape::Literal, text),
            TreeKind::Literal(_) => (Shape::Literal, "<number>"),
            _ => (Shape::Other, "<other>"),
        };
        let is_heard = reading == Reading::Code || text == "=>";
        self.push(tree.span, shape, parent, reading, &[if is_heard { symbol } else { "" }]);
    }

    fn word<'t>(&mut self, name: &Name, text: &'t str, reading: Reading) -> (Shape, &'t str) {
        let is_small = name.starts_with(|first: char| first.is_ascii_lowercase());
        if is_small && matches!(reading, Reading::Names | Reading::Payload | Reading::Arms) {
            self.locals.insert(name.clone());
            self.tokens.bound.push((name.clone(), self.tokens.row.len()));
        }
        match self.meaning(name) {
            _ if self.locals.contains(name) => (Shape::Local, "<name>"),
            _ if text == "=>" => (Shape::Other, text),
            Some((Meaning::Const(_), false)) => (Shape::Own, "<number>"),
            Some((Meaning::Type(_), false)) => (Shape::Own, "<make>"),
            Some((_, false)) => (Shape::Own, "<word>"),
            _ if matches!(text, "Some" | "Ok" | "Err" | "None") => (Shape::Own, "<make>"),
            Some((_, true)) => (Shape::Standard, text),
            None if is_small => (Shape::Local, "<name>"),
            None => (Shape::Own, "<make>"),
        }
    }

    /// An empty symbol is left out.
    fn push(&mut self, span: Span, shape: Shape, parent: Option<usize>, reading: Reading, heard: &[&str]) -> usize {
        let (sources, Tokens { row, symbols, .. }) = (&self.program.sources, &mut self.tokens);
        let starts_line = row.last().is_none_or(|last| !are_on_one_line(sources, last.span, span));
        if starts_line && !row.is_empty() {
            symbols.push("<line>".into());
        }
        let first = symbols.len();
        symbols.extend(heard.iter().filter(|symbol| !symbol.is_empty()).map(Name::new));
        let (text, partner) = (sources.text(span).into(), row.len());
        row.push(Token { span, text, shape, partner, parent, reading, starts_line, symbols: first..symbols.len() });
        partner
    }
}

fn has(group: &Group, word: &str) -> bool {
    group.trees.iter().filter_map(Tree::plain_word).any(|found| found == word)
}
