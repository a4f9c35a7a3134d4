//! Sums up all that the check of a body can depend on, so that the same *fingerprint* means the same outcome.
//!
//! That is the body's own text, the *interface* of each definition that it mentions, those that these mention in turn,
//! and what is in force without being named: imports, exports, traits and impls. An interface is a definition's text, without
//! its body unless that is generic. A mention is any word of the text, even one in a string, and stands for the
//! definitions of that name in every module. So a fingerprint may change needlessly, but never stays the same wrongly.

use std::hash::{DefaultHasher, Hash, Hasher};
use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::check::definitions::{Body, Role};
use crate::check::{CheckedProgram, ModuleId};
use crate::source::Span;
use crate::syntax::ast::{FunctionBody, Ident, ImportSource, Item, ItemKind, Module};
use crate::syntax::export_lists;
use crate::syntax::tree::{Group, Tree, TreeKind};

pub(super) type Fingerprint = u64;

/// The bodies that have a fingerprint.
pub(super) type Fingerprints = Vec<(Rc<Group>, Fingerprint)>;

/// A field counts as mentioned only after `::` or `.`, since many a `let` has the name of one.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Key<'a> {
    Name(&'a str),
    Field(&'a str),
    /// What every body depends on.
    Everywhere,
}

/// The interfaces that go by one key.
#[derive(Default)]
struct Node {
    hasher: DefaultHasher,
    texts: Vec<Span>,
    /// Whether code that reaches it must always be checked.
    is_volatile: bool,
}

struct Graph<'a> {
    program: &'a CheckedProgram,
    indices: FxHashMap<Key<'a>, usize>,
    nodes: Vec<Node>,
    /// The bodies that are not generic, and so are no part of an interface.
    plain: FxHashSet<Span>,
}

/// `modules` have been added to `program`, and the last of them is `root`.
pub(super) fn of_bodies(program: &CheckedProgram, modules: &[Module], root: ModuleId) -> Fingerprints {
    // The text of a definition that an `eval` makes can come from anywhere.
    let evals = |trees: &[Tree]| trees.iter().filter(|tree| tree.is_word("eval")).count();
    if modules.iter().any(|module| evals(&module.file.trees) != evals(&module.code)) {
        return Vec::new();
    }
    let mut graph = Graph::new(program, modules);
    // Each with the interface of its definition, and what tells it from other bodies that have the same.
    let mut bodies = Vec::new();
    for module in modules {
        for item in &module.items {
            let interface = graph.add_item(item, module);
            for (index, code) in bodies_of(item).into_iter().enumerate() {
                bodies.push((code.clone(), interface.clone(), (module.span.file, index)));
            }
        }
    }
    let file = program.code_of(root).span;
    bodies.push((program.code_of(root), Vec::new(), (file.file, 0)));

    let edges: Vec<Vec<usize>> = graph.nodes.iter().map(|node| graph.mentions(&node.texts)).collect();
    let hashes: Vec<u64> = graph.nodes.iter().map(|node| node.hasher.finish()).collect();
    let mut last_visitor = vec![usize::MAX; edges.len()];
    let fingerprint = |(index, (code, mut texts, identity)): (usize, (Rc<Group>, Vec<Span>, _))| {
        let mut hasher = DefaultHasher::new();
        (identity, code.is_whole).hash(&mut hasher);
        texts.extend(pieces(&code, file));
        texts.iter().for_each(|&span| program.sources.text(span).hash(&mut hasher));
        code.trees.iter().any(|tree| matches!(tree.kind, TreeKind::Error)).hash(&mut hasher);
        let (mut waiting, mut sum) = (graph.mentions(&texts), hasher.finish());
        waiting.push(graph.indices[&Key::Everywhere]);
        while let Some(node) = waiting.pop() {
            if graph.nodes[node].is_volatile {
                return None;
            } else if std::mem::replace(&mut last_visitor[node], index) != index {
                sum = sum.wrapping_add(hashes[node]);
                waiting.extend(&edges[node]);
            }
        }
        Some((code, sum))
    };
    bodies.into_iter().enumerate().filter_map(fingerprint).collect()
}

/// The stretches of text that make up a body. Top-level code, whose span is the `file`, has definitions between them.
pub(super) fn pieces(code: &Group, file: Span) -> Vec<Span> {
    if code.span == file { code.trees.iter().map(|tree| tree.span).collect() } else { vec![code.span] }
}

fn bodies_of(item: &Item) -> Vec<&Rc<Group>> {
    match &item.kind {
        ItemKind::Function(function) if let FunctionBody::Code(code) = &function.body => vec![code],
        ItemKind::Impl(source) => source.methods.iter().map(|method| &method.body).collect(),
        ItemKind::Test(test) => vec![&test.body],
        _ => Vec::new(),
    }
}

impl<'a> Graph<'a> {
    /// Has all but the items of `modules`.
    fn new(program: &'a CheckedProgram, modules: &'a [Module]) -> Graph<'a> {
        let functions = program.definitions.functions.values().filter(|function| function.module != ModuleId::LIBRARY);
        let plain = functions.filter_map(|function| match &function.body {
            Body::Code(code) if function.scheme.params.is_empty() && !matches!(function.role, Role::Const(_)) => {
                Some(code.span)
            }
            _ => None,
        });
        let mut graph = Graph { program, indices: FxHashMap::default(), nodes: Vec::new(), plain: plain.collect() };
        // The text that is evaluated may name anything.
        for word in ["eval", "try_eval"] {
            graph.node(Key::Name(word)).is_volatile = true;
        }
        for module in modules {
            graph.add(Key::Everywhere, module.span, &[]);
            for import in &module.imports {
                let source = if let ImportSource::Module(index) = import.source { Some(index) } else { None };
                (source, program.sources.text(import.span)).hash(&mut graph.node(Key::Everywhere).hasher);
            }
            module.faulty_names.iter().for_each(|name| graph.add(key_of(name), name.span, &[]));
        }
        // What the root exports is nothing to its own code.
        for module in &modules[..modules.len() - 1] {
            let lists: Vec<Span> = export_lists(&module.code).map(|(_, list)| list.span).collect();
            graph.add(Key::Everywhere, module.span, &[]);
            lists.iter().for_each(|&list| program.sources.text(list).hash(&mut graph.node(Key::Everywhere).hasher));
        }
        // A type is shown with a qualifier once another has its name.
        for data in program.definitions.data.values().filter(|data| data.qualifier.is_some()) {
            data.shown_name().hash(&mut graph.node(Key::Everywhere).hasher);
        }
        for (id, constant) in program.definitions.consts.iter().filter(|(_, each)| each.module != ModuleId::LIBRARY) {
            let trees = constant.code.as_ref().map_or(&[][..], |code| &code.trees);
            let texts: Vec<Span> = trees.iter().map(|tree| tree.span).chain(program.aliased_at(id)).collect();
            graph.add(key_of(&constant.name), constant.name.span, &texts);
            constant.is_type().hash(&mut graph.node(key_of(&constant.name)).hasher);
            // A block that a constant stands for is observed where it first runs.
            graph.node(key_of(&constant.name)).is_volatile |=
                matches!(trees.last(), Some(Tree { kind: TreeKind::Block(_), .. }));
        }
        graph
    }

    /// Gives the item's interface.
    fn add_item(&mut self, item: &'a Item, module: &Module) -> Vec<Span> {
        let around = |whole: Span, body: &Group| match self.plain.contains(&body.span) {
            true => vec![Span { end: body.span.start, ..whole }, Span { start: body.span.end, ..whole }],
            false => vec![whole],
        };
        let mut texts = bodies_of(item).first().map_or_else(|| vec![item.span], |body| around(item.span, body));
        let with_variants = |name, variants: Vec<&'a Ident>| variants.into_iter().chain([name]).map(key_of).collect();
        let keys: Vec<Key> = match &item.kind {
            ItemKind::Function(function) => vec![key_of(&function.head.name)],
            ItemKind::Const(constant) => vec![key_of(&constant.name)],
            ItemKind::Struct(data) => {
                data.fields.iter().map(|(name, _)| Key::Field(&name.name)).chain([key_of(&data.head.name)]).collect()
            }
            ItemKind::Union(data) => with_variants(&data.head.name, data.variants.iter().map(|each| &each.0).collect()),
            ItemKind::Enum(data) => with_variants(&data.head.name, data.variants.iter().map(|each| &each.0).collect()),
            ItemKind::Test(_) => Vec::new(),
            ItemKind::Impl(source) => {
                // Whatever stands between the methods is not yet one.
                let methods =
                    source.methods.iter().map(|each| around(each.signature.span.to(each.name.span), &each.body));
                texts = [source.implemented.span, source.target.span].into_iter().chain(methods.flatten()).collect();
                vec![Key::Everywhere]
            }
            ItemKind::Trait(_) | ItemKind::Inherit(_) => vec![Key::Everywhere],
        };
        keys.into_iter().for_each(|key| self.add(key, module.span, &texts));
        texts
    }

    /// Adds an interface that is in the same file as `place`.
    fn add(&mut self, key: Key<'a>, place: Span, texts: &[Span]) {
        let (sources, node) = (&self.program.sources, self.node(key));
        (key, &sources.file(place.file).name, texts.len()).hash(&mut node.hasher);
        texts.iter().for_each(|&span| sources.text(span).hash(&mut node.hasher));
        node.texts.extend(texts);
    }

    fn node(&mut self, key: Key<'a>) -> &mut Node {
        let index = *self.indices.entry(key).or_insert(self.nodes.len());
        self.nodes.resize_with(self.nodes.len().max(index + 1), Node::default);
        &mut self.nodes[index]
    }

    fn mentions(&self, texts: &[Span]) -> Vec<usize> {
        let mut found = Vec::new();
        for text in texts.iter().map(|&span| self.program.sources.text(span)) {
            let mut end = 0;
            for run in text.as_bytes().chunk_by(|&a, &b| is_in_name(a) == is_in_name(b)) {
                let start = end;
                end += run.len();
                if is_in_name(run[0]) {
                    found.extend(self.indices.get(&Key::Name(&text[start..end])));
                    if text[..start].ends_with([':', '.']) {
                        found.extend(self.indices.get(&Key::Field(&text[start..end])));
                    }
                }
            }
        }
        found
    }
}

/// `new` for `Point::new`. The mentions of an operator are not looked for.
fn key_of(name: &Ident) -> Key<'_> {
    name.name.rsplit("::").next().filter(|last| last.bytes().all(is_in_name)).map_or(Key::Everywhere, Key::Name)
}

fn is_in_name(byte: u8) -> bool {
    byte.is_ascii_alphanumeric() || byte == b'_'
}
