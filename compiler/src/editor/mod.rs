//! Answers questions about a checked program: for `--show-stack` and the language server.
//!
//! Everything here speaks of byte offsets and spans, and knows no protocol. It answers for faulty programs too.
//!
//! After an edit the program is parsed again, but only some [`bodies`] are checked: not those that are in [`memory`]
//! with the same [`fingerprint`]. Those wait until a question is about them, and so does the [`sketch`] of code that is
//! too unfinished for the checker. Before a question, [`Analysis::attend`] must therefore be told what it is about.

mod bodies;
pub(crate) mod complete;
mod fingerprint;
pub(crate) mod highlight;
mod hover;
mod memory;
pub(crate) mod names;
mod qualifiers;
pub(crate) mod signature;
mod sketch;
mod stacks;
pub(crate) mod symbols;
#[cfg(test)]
mod tests;

use std::ops::Deref;
use std::path::Path;
use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::check::{self, CheckedProgram, Checker, InstanceId, ModuleId};
use crate::diagnostics::Diagnostic;
use crate::source::{FileId, SourceFile, Span};
use crate::syntax::Files;
use crate::syntax::tree::{Group, Tree, TreeKind};
use bodies::Body;
pub(crate) use bodies::Focus;
pub(crate) use hover::Markup;
use memory::Appearance;
pub(crate) use memory::Memory;
use qualifiers::Import;
use symbols::Symbol;

pub(crate) struct Analysis {
    pub(crate) checked: Checked,
    /// The file that the questions are about.
    pub(crate) file: FileId,
    pub(crate) module: ModuleId,
    /// That file's top-level code.
    pub(crate) main: InstanceId,
    /// The errors in the functions that lack only a name. To the program, those are just an effect and a block.
    pub(crate) unfinished_errors: Vec<Diagnostic>,
    /// The token trees of that whole file.
    trees: Rc<Group>,
    /// The definitions of that file and of those that it imports.
    symbols: Vec<Symbol>,
    /// The names in the definitions of all fields.
    fields: FxHashSet<Span>,
    /// Those of all the program's files.
    imports: Vec<Import>,
    /// Those that have not been observed in full.
    pending: Vec<Body>,
    /// From each effect that has no name yet to the end of its body.
    unfinished: Vec<Span>,
    /// How the trees of the skipped bodies looked when they were last checked, by their spans now.
    remembered: FxHashMap<Span, Rc<Appearance>>,
}

/// A program, with the checker that can tell more of it.
pub(crate) struct Checked(Checker);

impl Checked {
    /// One that has the library alone. It can be made before it is needed.
    pub(crate) fn library(draft: bool) -> Checked {
        Checked(Checker::new(check::Options { draft, observe: true, ..Default::default() }))
    }
}

impl Deref for Checked {
    type Target = CheckedProgram;

    fn deref(&self) -> &CheckedProgram {
        self.0.program()
    }
}

impl Analysis {
    /// A check from nothing, ready for any question.
    pub(crate) fn new(files: &dyn Files, path: &Path, contents: &[u8], draft: bool) -> Analysis {
        let mut analysis = Analysis::check(Checked::library(draft), files, path, contents, &mut Memory::default());
        analysis.attend(Focus::Everything);
        analysis
    }

    /// `memory` is that of earlier versions of the same file.
    pub(crate) fn check(
        Checked(mut checker): Checked,
        files: &dyn Files,
        path: &Path,
        contents: &[u8],
        memory: &mut Memory,
    ) -> Analysis {
        let modules = checker.load(files, path, contents);
        let root = &modules[modules.len() - 1];
        let (file, trees) = (root.span.file, root.file.clone());
        let imports = Import::all(&modules, &checker.program().sources);
        let items = modules.iter().flat_map(|module| &module.items);
        let symbols = items.filter_map(|item| Symbol::of(item, &checker.program().sources)).collect();
        let module = checker.add_observed_modules(&modules);
        let fields = checker.program().definitions.data.values().flat_map(|data| data.field_names());
        let fields = fields.map(|name| name.span).collect();

        let fingerprints = fingerprint::of_bodies(checker.program(), &modules, module);
        let skipped = memory.flawless(&fingerprints);
        checker.skip_bodies(&skipped);
        let main = checker.check_program(module);
        let flawless = checker.take_flawless();

        let mut analysis = Analysis {
            checked: Checked(checker),
            file,
            module,
            main,
            unfinished_errors: Vec::new(),
            trees,
            symbols,
            fields,
            imports,
            pending: Vec::new(),
            unfinished: Vec::new(),
            remembered: FxHashMap::default(),
        };
        analysis.list_pending(&skipped, &flawless);
        analysis.add_unfinished(root);
        analysis.recall_and_memorise(memory, &fingerprints, flawless);
        analysis
    }

    pub(crate) fn source(&self) -> &SourceFile {
        self.checked.sources.file(self.file)
    }

    /// The groups whose brackets are around `offset`, outermost first. One without a closer includes its end.
    fn groups_around(&self, offset: u32) -> impl Iterator<Item = &Tree> {
        fn inner(group: &Group, offset: u32) -> Option<&Tree> {
            let tree = group.trees[..group.trees.partition_point(|tree| tree.span.start < offset)].last()?;
            (offset < tree.span.end + u32::from(!contents(tree)?.is_whole)).then_some(tree)
        }
        std::iter::successors(inner(&self.trees, offset), move |tree| inner(contents(tree)?, offset))
    }

    /// The trees of the innermost group around `offset`.
    fn trees_around(&self, offset: u32) -> &[Tree] {
        &self.groups_around(offset).last().and_then(contents).unwrap_or(&self.trees).trees
    }

    /// The tree that `offset` is in, or else the one that ends there.
    fn tree_at(&self, offset: u32) -> Option<&Tree> {
        let trees = self.trees_around(offset);
        trees[..trees.partition_point(|tree| tree.span.start <= offset)].last().filter(|tree| offset <= tree.span.end)
    }

    fn point(&self, offset: u32) -> Span {
        Span { file: self.file, start: offset, end: offset }
    }

    fn are_on_one_line(&self, first: u32, second: u32) -> bool {
        self.source().line_of(first) == self.source().line_of(second)
    }
}

fn contents(tree: &Tree) -> Option<&Group> {
    match &tree.kind {
        TreeKind::Block(group) | TreeKind::Tuple(group) | TreeKind::List(group) => Some(group),
        _ => None,
    }
}

fn is_word(tree: Option<&Tree>, name: &str) -> bool {
    tree.is_some_and(|tree| tree.is_word(name))
}
