//! Reads one definition backwards from its keyword.

use std::rc::Rc;

use super::{Keyword, members};
use crate::diagnostics::Diagnostic;
use crate::source::{SourceMap, Span};
use crate::syntax::ast::{
    Const, ConstValue, Enum, Function, FunctionBody, Head, Ident, Impl, Inherit, ItemKind, Struct, Test, Trait, Union,
};
use crate::syntax::errors::items as errors;
use crate::syntax::tree::{Group, Literal, Tree, TreeKind, Word};
use crate::syntax::{Fault, Parsed, types};

/// The trees before a keyword.
pub(super) struct Operands<'a> {
    pub(super) keyword: Keyword,
    pub(super) keyword_tree: &'a Tree,
    /// Those not yet taken.
    pub(super) rest: &'a [Tree],
    /// The name being defined, once it has been read.
    pub(super) name: Option<Ident>,
}

impl<'a> Operands<'a> {
    /// `floor` is the index in the module's code of the first operand.
    pub(super) fn item(
        &mut self,
        floor: usize,
        sources: &SourceMap,
        diagnostics: &mut Vec<Diagnostic>,
    ) -> Parsed<ItemKind> {
        Ok(match self.keyword {
            Keyword::Struct => {
                let (head, block) = (self.head()?, self.block("the field names in `{ }`")?);
                ItemKind::Struct(Struct {
                    head,
                    fields: members::fields(self.tuple("the field types in `( --)`")?, block)?,
                })
            }
            Keyword::Union => {
                let (head, block) = (self.head()?, self.block("the variants in `{ }`")?);
                let listed = members::listed_types(self.tuple("a type tuple such as `(--)`")?)?;
                ItemKind::Union(Union { head, listed, variants: members::union_variants(block)? })
            }
            Keyword::Enum => {
                let (head, block) = (self.head()?, self.block("the variants in `{ }`")?);
                ItemKind::Enum(Enum { head, variants: members::enum_variants(block)? })
            }
            Keyword::Trait => {
                let (head, block) = (self.head()?, self.block("the methods in `{ }`")?);
                ItemKind::Trait(Trait {
                    head,
                    methods: members::declarations(block, &sources.file(block.span.file).text)?,
                })
            }
            Keyword::Inher => {
                let head = self.head()?;
                let list =
                    self.take("the parents in `[ ]`", |tree| matches!(tree.kind, TreeKind::List(_)).then_some(tree))?;
                ItemKind::Inherit(Inherit { head, parents: types::bounds(list)? })
            }
            Keyword::Impl => ItemKind::Impl(self.implementation(diagnostics)?),
            Keyword::Const => ItemKind::Const(self.constant(floor, sources)?),
            Keyword::Test => {
                let name = self.take("a name in double quotes", |tree| match &tree.kind {
                    TreeKind::Literal(Literal::Text(name)) => Some(name.clone()),
                    _ => None,
                })?;
                ItemKind::Test(Test { name, body: self.block("a body in `{ }`")?.clone() })
            }
            _ => ItemKind::Function(self.function()?),
        })
    }

    fn function(&mut self) -> Parsed<Function> {
        let head = self.head()?;
        let body = match self.keyword {
            Keyword::Extern => FunctionBody::Extern,
            Keyword::Intrinsic => FunctionBody::Intrinsic,
            Keyword::Inline => FunctionBody::Inline(self.block("a body in `{ }`")?.clone()),
            _ => FunctionBody::Code(self.block("a body in `{ }`")?.clone()),
        };
        let (rest, bounds) = self
            .rest
            .split_at(self.rest.len() - self.rest.iter().rev().take_while(|tree| members::is_bound(tree)).count());
        self.rest = rest;
        let signature = types::signature(self.tuple("a signature such as `(i64 -- i64)`")?)?;
        Ok(Function { head, signature, bounds: members::all_bounds(bounds)?, body })
    }

    fn implementation(&mut self, diagnostics: &mut Vec<Diagnostic>) -> Parsed<Impl> {
        let target = self.identifier("a type such as `::Point`")?;
        let block = self.block("the methods in `{ }`")?;
        let implemented = types::named(self.identifier("a trait such as `::Addable`")?, None)?;
        let mut bounded = Vec::new();
        let target = types::named(target, Some(&mut bounded))?;
        let (methods, is_whole) = members::methods(block, diagnostics);
        Ok(Impl { implemented, methods, target, bounded, is_whole })
    }

    fn constant(&mut self, floor: usize, sources: &SourceMap) -> Parsed<Const> {
        let Head { name, parameters } = self.head()?;
        let last = self.rest.last().map(|tree| &tree.kind);
        let may_be_type = match last {
            Some(TreeKind::Word(word)) => word.arguments.is_some(),
            other => matches!(other, Some(TreeKind::Tuple(_))),
        };
        if let Some(first) = parameters.first().filter(|_| !may_be_type) {
            return Err(errors::constant_with_parameters(first.name.span).into());
        }
        let stands_alone = match self.rest {
            [.., before, last] => starts_line(sources, before, last),
            _ => true,
        };
        let value = if matches!(last, Some(TreeKind::Word(_) | TreeKind::Field(_))) {
            ConstValue::EndsAt(floor + self.rest.len())
        } else {
            let is_value =
                |tree: &&Tree| !matches!(tree.kind, TreeKind::Error | TreeKind::Label(_) | TreeKind::NumberLabel(_));
            ConstValue::Tree(self.take("a value", |tree| Some(tree).filter(is_value))?.clone())
        };
        Ok(Const { name, parameters, value, stands_alone })
    }

    fn head(&mut self) -> Parsed<Head> {
        let word = self.identifier("a name that starts with `::`")?;
        let name = self.name.insert(word.joined()).clone();
        let is_word = matches!(self.keyword, Keyword::Fn | Keyword::Inline | Keyword::Intrinsic | Keyword::Const);
        if !is_word && (!word.qualifiers.is_empty() || !word.is_name()) {
            return Err(errors::not_a_plain_name(&name).into());
        }
        let is_reserved = matches!(name.name.as_str(), "true" | "false" | "--" | "=>");
        if is_reserved {
            return Err(errors::reserved_name(&name).into());
        }
        Ok(Head { name, parameters: word.arguments.as_deref().map(types::parameters).transpose()?.unwrap_or_default() })
    }

    pub(super) fn identifier(&mut self, wanted: &str) -> Parsed<&'a Word> {
        self.take(wanted, |tree| if let TreeKind::Identifier(word) = &tree.kind { Some(&**word) } else { None })
    }

    fn block(&mut self, wanted: &str) -> Parsed<&'a Rc<Group>> {
        self.take(wanted, |tree| if let TreeKind::Block(block) = &tree.kind { Some(block) } else { None })
    }

    fn tuple(&mut self, wanted: &str) -> Parsed<&'a Group> {
        self.take(wanted, |tree| if let TreeKind::Tuple(tuple) = &tree.kind { Some(&**tuple) } else { None })
    }

    fn take<T>(&mut self, wanted: &str, read: impl FnOnce(&'a Tree) -> Option<T>) -> Parsed<T> {
        let operand = self.rest.last().and_then(read).ok_or_else(|| self.missing(wanted))?;
        self.rest = &self.rest[..self.rest.len() - 1];
        Ok(operand)
    }

    pub(super) fn missing(&self, wanted: &str) -> Fault {
        let name = self.name.as_ref().map(|name| name.name.as_str());
        let fault = errors::missing_operand(self.keyword, self.keyword_tree, name, wanted, self.rest.last());
        match self.rest.last() {
            Some(found) => Fault::at(found, fault),
            None => fault.into(),
        }
    }

    pub(super) fn span(&self, all: &[Tree]) -> Span {
        let keyword = self.keyword_tree.span;
        all.get(self.rest.len())
            .filter(|first| first.span.file == keyword.file)
            .map_or(keyword, |first| first.span.to(keyword))
    }
}

/// Whether `tree` stands on a later line than `before` ends on.
pub(super) fn starts_line(sources: &SourceMap, before: &Tree, tree: &Tree) -> bool {
    let file = sources.file(tree.span.file);
    before.span.file != tree.span.file || file.line_of(before.span.end) < file.line_of(tree.span.start)
}
