//! Turns the library's definitions into entries.

use indexmap::IndexMap;

use super::{Entry, Kind, Topic};
use crate::source::{FileId, SourceMap};
use crate::syntax::Name;
use crate::syntax::ast::{Function, Item, ItemKind, MethodDeclaration, Module, Trait, TypeExpr, TypeExprKind};

pub(super) fn topics(sources: &SourceMap, library: &Module) -> Vec<Topic> {
    let reader = Reader { sources, items: &library.items };
    let mut files: IndexMap<FileId, Vec<Entry>> = IndexMap::new();
    for item in &library.items {
        for entry in reader.entries(item).into_iter().filter(|entry| is_public(&entry.name)) {
            let entries = files.entry(item.span.file).or_default();
            match entries.iter_mut().find(|earlier| earlier.name == entry.name) {
                Some(overloaded) => overloaded.forms.extend(entry.forms),
                None => entries.push(entry),
            }
        }
    }
    let topic = |(file, entries)| Topic { title: title(&sources.file(file).text), entries };
    files.into_iter().map(topic).collect()
}

fn is_public(name: &str) -> bool {
    !name.starts_with('_')
}

/// The first sentence of the comment that opens a file.
fn title(text: &str) -> String {
    text.trim_start_matches("// ").split(['.', '\n']).next().unwrap_or_default().to_owned()
}

fn entry(name: &Name, kind: Kind, forms: Vec<String>, doc: Option<&str>) -> Entry {
    let mut lines: Vec<&str> = doc.unwrap_or_default().lines().map(str::trim).collect();
    let example = lines.pop_if(|line| line.contains("` prints `") || line.contains("` fails with `"));
    Entry { name: name.clone(), kind, forms, meaning: lines.join(" "), example: example.map(str::to_owned) }
}

struct Reader<'a> {
    sources: &'a SourceMap,
    items: &'a [Item],
}

impl Reader<'_> {
    fn entries(&self, item: &Item) -> Vec<Entry> {
        let one = |name, kind, forms| vec![entry(name, kind, forms, item.doc.as_deref())];
        let definition = || vec![self.sources.text(item.span).to_owned()];
        match &item.kind {
            ItemKind::Function(function) => one(&function.head.name.name, Kind::Word, vec![self.effect(function)]),
            ItemKind::Const(constant) => one(&constant.name.name, Kind::Constant, definition()),
            ItemKind::Union(union) => one(&union.head.name.name, Kind::Type, definition()),
            ItemKind::Struct(record) => {
                let is_open = record.fields.iter().all(|(field, _)| is_public(&field.name));
                one(&record.head.name.name, Kind::Type, if is_open { definition() } else { Vec::new() })
            }
            ItemKind::Trait(owner) => {
                let mut entries = one(&owner.head.name.name, Kind::Trait, self.trait_in_full(owner));
                entries.extend(owner.methods.iter().map(|method| self.method(&owner.head.name.name, method)));
                entries
            }
            ItemKind::Enum(_) | ItemKind::Inherit(_) | ItemKind::Impl(_) | ItemKind::Test(_) => Vec::new(),
        }
    }

    fn list(&self, types: &[TypeExpr], separator: &str) -> String {
        let names: Vec<_> = types.iter().map(|ty| self.sources.text(ty.span).trim_start_matches("::")).collect();
        names.join(separator)
    }

    fn effect(&self, function: &Function) -> String {
        let mut effect = self.sources.text(function.signature.span).to_owned();
        if !function.bounds.is_empty() {
            effect += &format!(" where T is {}", self.list(&function.bounds, " and "));
        }
        for parameter in function.head.parameters.iter().filter(|parameter| !parameter.bounds.is_empty()) {
            effect += &format!(" where {} is {}", parameter.name.name, self.list(&parameter.bounds, " and "));
        }
        effect
    }

    fn trait_in_full(&self, owner: &Trait) -> Vec<String> {
        let name = &owner.head.name.name;
        let parents = self.items.iter().filter_map(|item| match &item.kind {
            ItemKind::Inherit(inherit) if inherit.head.name.name == *name => {
                Some(self.sources.text(item.span).to_owned())
            }
            _ => None,
        });
        let mut lines: Vec<String> = parents.collect();
        if owner.methods.is_empty() {
            lines.push(format!("{{ }} ::{name} trait"));
        } else {
            let line = |method: &MethodDeclaration| {
                format!("  {} {}:", self.sources.text(method.signature.span), method.name.name)
            };
            lines.push("{".to_owned());
            lines.extend(owner.methods.iter().map(line));
            lines.push(format!("}} ::{name} trait"));
        }
        lines
    }

    /// The method of a private trait is just a word to programs, so it shows the effect for each type that has it.
    fn method(&self, owner: &Name, method: &MethodDeclaration) -> Entry {
        let name = &method.name.name;
        let (kind, forms) = if is_public(owner) {
            (Kind::Operator(owner.clone()), vec![self.sources.text(method.signature.span).to_owned()])
        } else {
            (Kind::Word, self.items.iter().flat_map(|item| self.effects_in_impl(item, name)).collect())
        };
        entry(name, kind, forms, method.doc.as_deref())
    }

    fn effects_in_impl(&self, item: &Item, name: &Name) -> Vec<String> {
        let ItemKind::Impl(block) = &item.kind else { return Vec::new() };
        let TypeExprKind::Named(target, _) = &block.target.kind else { return Vec::new() };
        let methods = block.methods.iter().filter(|method| method.name.name == *name && is_public(&target.name));
        methods.map(|method| self.sources.text(method.signature.span).replace("Self", &target.name)).collect()
    }
}
