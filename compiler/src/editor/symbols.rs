//! The outline of a file: its definitions and their members.

use std::path::Path;

use super::Analysis;
use crate::source::{SourceMap, Span};
use crate::syntax::ast::{Ident, Item, ItemKind, Module};
use crate::syntax::{self, NoFiles};

/// What a name or token is, for outlines, completion and colours.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Kind {
    Keyword,
    Function,
    Method,
    Constant,
    Local,
    Type,
    Enum,
    Trait,
    Module,
    Field,
    Variant,
    Number,
    Text,
    Comment,
    Impl,
    File,
    Folder,
}

pub(crate) struct Symbol {
    pub(crate) name: Ident,
    pub(crate) kind: Kind,
    /// The signature or type, as written.
    pub(crate) detail: Option<Span>,
    /// The whole definition.
    pub(crate) span: Span,
    pub(crate) members: Vec<Symbol>,
}

impl Symbol {
    pub(super) fn of(item: &Item, sources: &SourceMap) -> Option<Symbol> {
        let (name, kind, detail) = match &item.kind {
            ItemKind::Function(function) => (function.head.name.clone(), Kind::Function, Some(function.signature.span)),
            ItemKind::Struct(data) => (data.head.name.clone(), Kind::Type, None),
            ItemKind::Union(data) => (data.head.name.clone(), Kind::Enum, None),
            ItemKind::Enum(data) => (data.head.name.clone(), Kind::Enum, None),
            ItemKind::Trait(source) => (source.head.name.clone(), Kind::Trait, None),
            ItemKind::Const(source) => (source.name.clone(), Kind::Constant, None),
            ItemKind::Impl(source) => {
                let name =
                    format!("{} for {}", sources.text(source.implemented.span), sources.text(source.target.span));
                (Ident { name: name.into(), span: source.target.span }, Kind::Impl, None)
            }
            ItemKind::Test(test) => {
                let span = Span { start: test.body.span.end, ..item.span };
                (Ident { name: format!("test {:?}", test.name).into(), span }, Kind::Function, None)
            }
            ItemKind::Inherit(_) => return None,
        };
        Some(Symbol { name, kind, detail, span: item.span, members: members(&item.kind) })
    }
}

/// The definitions of a file on its own, which is only parsed.
pub(crate) fn outline_of(path: &Path, contents: &[u8]) -> (SourceMap, Vec<Symbol>) {
    let (sources, module) = parse(path, contents);
    let symbols = module.items.iter().filter_map(|item| Symbol::of(item, &sources)).collect();
    (sources, symbols)
}

/// Those of them that it shows to other files.
pub(super) fn exports_of(path: &Path, contents: &[u8]) -> Vec<Symbol> {
    let (sources, module) = parse(path, contents);
    let lists: Vec<_> = syntax::export_lists(&module.code).map(|(_, list)| &list.trees).collect();
    let is_listed = |name: &str| {
        lists.iter().copied().flatten().any(|tree| sources.text(tree.span).strip_prefix("::") == Some(name))
    };
    let symbols = module.items.iter().filter_map(|item| Symbol::of(item, &sources));
    symbols.filter(|symbol| lists.is_empty() || is_listed(&symbol.name.name)).collect()
}

fn parse(path: &Path, contents: &[u8]) -> (SourceMap, Module) {
    let mut sources = SourceMap::default();
    let module = syntax::load_bytes(&NoFiles, path, contents, &mut sources, &mut Vec::new()).pop();
    (sources, module.expect("a file is a module, however faulty"))
}

fn members(item: &ItemKind) -> Vec<Symbol> {
    let member = |name: &Ident, kind, detail: Option<Span>| {
        let span = detail.filter(|_| kind == Kind::Method).map_or(name.span, |signature| signature.to(name.span));
        Symbol { name: name.clone(), kind, detail, span, members: Vec::new() }
    };
    let method = |name, signature| member(name, Kind::Method, Some(signature));
    match item {
        ItemKind::Struct(data) => {
            data.fields.iter().map(|(name, ty)| member(name, Kind::Field, Some(ty.span))).collect()
        }
        ItemKind::Union(data) => data.variants.iter().map(|(name, _)| member(name, Kind::Variant, None)).collect(),
        ItemKind::Enum(data) => data.variants.iter().map(|(name, _)| member(name, Kind::Variant, None)).collect(),
        ItemKind::Trait(source) => source.methods.iter().map(|each| method(&each.name, each.signature.span)).collect(),
        ItemKind::Impl(source) => source.methods.iter().map(|each| method(&each.name, each.signature.span)).collect(),
        _ => Vec::new(),
    }
}

impl Analysis {
    pub(crate) fn outline(&self) -> impl Iterator<Item = &Symbol> {
        self.symbols.iter().filter(|symbol| symbol.span.file == self.file)
    }

    /// The fields and variants of the program's types.
    pub(super) fn data_members(&self) -> impl Iterator<Item = &Symbol> {
        self.symbols.iter().flat_map(|symbol| &symbol.members).filter(|member| member.kind != Kind::Method)
    }
}
