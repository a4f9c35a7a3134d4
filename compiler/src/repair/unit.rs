//! Units: the bodies that can be checked alone, with every other definition as it is.

use std::ops::Range;
use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::text::Passage;
use crate::check::definitions::{Body, FunctionId, Role};
use crate::check::{CheckedProgram, ModuleId};
use crate::source::{FileId, SourceMap, Span};
use crate::syntax::Name;
use crate::syntax::tree::{Group, Tree, TreeKind};

/// How many lines on each side of a fault an excerpt keeps.
const NEARBY_LINES: usize = 10;

/// A function, method, test or constant, or the top-level code of a file or a REPL entry.
pub(super) struct Unit {
    pub(super) function: FunctionId,
    pub(super) name: Name,
    pub(super) module: ModuleId,
    pub(super) role: Role,
    pub(super) code: Rc<Group>,
    /// The text of `code`, without braces or definitions.
    pub(super) passage: Passage,
    /// Where its effect is written.
    pub(super) effect: Option<Span>,
    /// Whether no other body's check depends on this code, as it does on that of a constant or a generic function.
    pub(super) stands_alone: bool,
    /// Whether this is only an [excerpt](Unit::excerpt).
    pub(super) is_excerpt: bool,
}

impl Unit {
    /// Those that are written in the files from `first` on: constants first and the top-level code last, as uses tend
    /// to go.
    pub(super) fn all(program: &CheckedProgram, first: FileId) -> Vec<Rc<Unit>> {
        let sources = &program.sources;
        let mut units = Vec::new();
        for (function, definition) in &program.definitions.functions {
            let Body::Code(code) = &definition.body else { continue };
            if code.span.file < first || !is_written(sources, code.span) || !code.is_whole {
                continue;
            }
            let passage = match definition.role {
                Role::Main | Role::Entry(_) | Role::Const(_) if is_as_written(code) => passage_of(sources, code),
                Role::Word | Role::Method(_) | Role::Test if sources.text(code.span).ends_with('}') => {
                    Passage::of(Span { start: code.span.start + 1, end: code.span.end - 1, ..code.span })
                }
                _ => continue,
            };
            units.push(Rc::new(Unit {
                function,
                name: definition.name.name.clone(),
                module: definition.module,
                role: definition.role.clone(),
                code: code.clone(),
                passage,
                effect: matches!(definition.role, Role::Word | Role::Method(_)).then_some(definition.scheme.span),
                stands_alone: definition.scheme.params.is_empty() && !matches!(definition.role, Role::Const(_)),
                is_excerpt: false,
            }));
        }
        units.sort_by_key(|unit| {
            (matches!(unit.role, Role::Main | Role::Entry(_)), !matches!(unit.role, Role::Const(_)))
        });
        units
    }

    /// Whether a fault at `span` is in this code or its effect.
    pub(super) fn holds(&self, span: Span) -> bool {
        self.passage.contains(span.before()) || self.effect.is_some_and(|effect| effect.contains(span))
    }

    pub(super) fn is_braced(&self) -> bool {
        !matches!(self.role, Role::Main | Role::Entry(_) | Role::Const(_))
    }

    pub(super) fn mentions(&self, sources: &SourceMap, name: &str) -> bool {
        let text = &sources.file(self.passage.file).text;
        let mut parts = self.passage.parts.iter().map(|part| &text[part.start as usize..part.end as usize]);
        parts.any(|part| part.contains(name) && (names_in(part).any(|word| word == name) || names_in(name).ne([name])))
    }

    /// The lines near `fault`, the first line, and those that bind the names which these use. Each comes with the
    /// `context` lines before it. `None` if that is not much shorter than the whole.
    ///
    /// This keeps the trials in a long script short. Nothing says that the excerpt has the same fault: that must be
    /// tried.
    pub(super) fn excerpt(&self, sources: &SourceMap, fault: Span, context: usize) -> Option<Unit> {
        if !matches!(self.role, Role::Main | Role::Test) {
            return None;
        }
        let lines = lines_of(sources, &self.code.trees);
        let mut binders: FxHashMap<&str, Vec<usize>> = FxHashMap::default();
        for (index, line) in lines.iter().enumerate() {
            for pair in line.windows(2).filter(|pair| pair[1].plain_word().is_some_and(|word| word == "let")) {
                names_in(sources.text(pair[0].span)).for_each(|name| binders.entry(name).or_default().push(index));
            }
        }
        let faulty = lines.partition_point(|line| extent(line).end < fault.start);
        let nearby = faulty.saturating_sub(NEARBY_LINES)..lines.len().min(faulty + NEARBY_LINES);
        let mut waiting: Vec<Range<usize>> =
            vec![nearby.start.saturating_sub(context)..nearby.end, 0..context.min(faulty)];
        let mut kept = FxHashSet::default();
        while let Some(range) = waiting.pop() {
            for index in range.filter(|&index| kept.insert(index)) {
                for places in names_in(sources.text(extent(lines[index]))).filter_map(|name| binders.get(name)) {
                    let binder = places[..places.partition_point(|&place| place < index)].last();
                    waiting.extend(binder.map(|&binder| binder.saturating_sub(context)..binder + 1));
                }
            }
        }
        if kept.len() * 2 > lines.len() {
            return None;
        }
        let trees =
            (0..lines.len()).filter(|index| kept.contains(index)).flat_map(|index| lines[index]).cloned().collect();
        let code = Rc::new(Group { trees, ..*self.code });
        let (passage, name) = (passage_of(sources, &code), self.name.clone());
        Some(Unit { code, passage, name, role: Role::Main, is_excerpt: true, ..*self })
    }
}

/// Whether `span` is in a file of the program, and not in the library or in evaluated text.
pub(super) fn is_written(sources: &SourceMap, span: Span) -> bool {
    !sources.is_library(span) && sources.as_written(span) == span
}

/// Splits `trees` wherever anything but spaces stands between two. A block of many lines stays on the line that it
/// opens.
pub(super) fn lines_of<'a>(sources: &SourceMap, trees: &'a [Tree]) -> Vec<&'a [Tree]> {
    trees.chunk_by(|a, b| are_on_one_line(sources, a.span, b.span)).collect()
}

pub(super) fn are_on_one_line(sources: &SourceMap, first: Span, second: Span) -> bool {
    let gap = sources.file(first.file).text.get(first.end as usize..second.start as usize);
    gap.is_none_or(|gap| gap.chars().all(|space| space != '\n' && space.is_whitespace()))
}

pub(super) fn extent(trees: &[Tree]) -> Span {
    trees[0].span.to(trees[trees.len() - 1].span)
}

/// Everything in `text` that could be a name, even in a string.
pub(super) fn names_in(text: &str) -> impl Iterator<Item = &str> {
    text.split(|next: char| !next.is_ascii_alphanumeric() && next != '_').filter(|name| !name.is_empty())
}

/// Whether reading the text of `code` again gives the same code. It does not if part of it was faulty, or evaluated.
fn is_as_written(code: &Group) -> bool {
    let is_sound = |tree: &Tree| match &tree.kind {
        TreeKind::Block(inner) | TreeKind::Tuple(inner) | TreeKind::List(inner) => inner.is_whole,
        kind => !matches!(kind, TreeKind::Error),
    };
    code.trees.iter().all(|tree| code.span.contains(tree.span) && is_sound(tree))
        && code.trees.is_sorted_by_key(|tree| tree.span)
}

fn passage_of(sources: &SourceMap, code: &Group) -> Passage {
    let parts = lines_of(sources, &code.trees).into_iter().map(extent).map(|line| line.start..line.end);
    Passage { file: code.span.file, parts: parts.collect() }
}
