//! Answers questions about a checked program: for `--show-stack` and the language server.
//!
//! Everything here speaks of byte offsets and spans, and knows no protocol. It answers for faulty programs too.

pub(crate) mod complete;
pub(crate) mod highlight;
mod hover;
pub(crate) mod names;
mod stacks;
pub(crate) mod symbols;

use std::cell::OnceCell;
use std::path::Path;
use std::rc::Rc;

use crate::check::{self, CheckedProgram, Checker, InstanceId, ModuleId};
use crate::source::{FileId, SourceFile, Span};
use crate::syntax::ast::ImportSource;
use crate::syntax::tree::{Group, Tree, TreeKind};
use crate::syntax::{self, Files};
pub(crate) use hover::Markup;
use symbols::Symbol;

pub(crate) struct Analysis {
    pub(crate) checked: CheckedProgram,
    /// The file that the questions are about.
    pub(crate) file: FileId,
    pub(crate) module: ModuleId,
    /// That file's top-level code.
    pub(crate) main: InstanceId,
    /// The token trees of that whole file. Diagnostics do not need them, so they are read when first asked for.
    trees: OnceCell<Rc<Group>>,
    /// The definitions of that file and of those that it imports.
    symbols: Vec<Symbol>,
    /// Each of its imports, with the file that it names.
    imports: Vec<(Span, FileId)>,
}

impl Analysis {
    pub(crate) fn new(files: &dyn Files, path: &Path, contents: &[u8], draft: bool) -> Analysis {
        let mut checker = Checker::new(check::Options { draft, observe: true, ..Default::default() });
        let modules = checker.load(files, path, contents);
        let root = &modules[modules.len() - 1];
        let file = root.span.file;
        let imports = root.imports.iter().filter_map(|import| match import.source {
            ImportSource::Module(index) => Some((import.span, modules[index].span.file)),
            ImportSource::Library => None,
        });
        let imports = imports.collect();
        let items = modules.iter().flat_map(|module| &module.items);
        let symbols = items.filter_map(|item| Symbol::of(item, &checker.program().sources)).collect();
        let module = checker.add_modules(modules);
        let main = checker.check_program(module);
        Analysis { checked: checker.finish(), file, module, main, trees: OnceCell::new(), symbols, imports }
    }

    pub(crate) fn source(&self) -> &SourceFile {
        self.checked.sources.file(self.file)
    }

    fn trees(&self) -> &Group {
        self.trees.get_or_init(|| syntax::read_trees(&self.checked.sources, self.file, &mut Vec::new()))
    }

    /// The groups whose brackets are around `offset`, outermost first.
    fn groups_around(&self, offset: u32) -> impl Iterator<Item = &Tree> {
        fn inner(group: &Group, offset: u32) -> Option<&Tree> {
            let tree = group.trees.get(group.trees.partition_point(|tree| tree.span.end <= offset))?;
            (tree.span.start < offset && contents(tree).is_some()).then_some(tree)
        }
        std::iter::successors(inner(self.trees(), offset), move |tree| inner(contents(tree)?, offset))
    }

    /// The trees of the innermost group around `offset`.
    fn trees_around(&self, offset: u32) -> &[Tree] {
        &self.groups_around(offset).last().and_then(contents).unwrap_or(self.trees()).trees
    }

    /// The tree that `offset` is in, or else the one that ends there.
    fn tree_at(&self, offset: u32) -> Option<&Tree> {
        let trees = self.trees_around(offset);
        trees[..trees.partition_point(|tree| tree.span.start <= offset)].last().filter(|tree| offset <= tree.span.end)
    }
}

fn contents(tree: &Tree) -> Option<&Group> {
    match &tree.kind {
        TreeKind::Block(group) | TreeKind::Tuple(group) | TreeKind::List(group) => Some(group),
        _ => None,
    }
}
