//! What to say about the word under the cursor.

use std::sync::LazyLock;

use super::Analysis;
use super::symbols::Kind;
use crate::check::definitions::{DataKind, Meaning};
use crate::check::observe::{Referent, SeenStack};
use crate::check::scope::Binding;
use crate::check::show_stack;
use crate::check::types::Head;
use crate::reference::Reference;
use crate::source::Span;

/// A longer definition is not quoted.
const LONGEST_QUOTED: usize = 600;

static REFERENCE: LazyLock<Reference> = LazyLock::new(Reference::load);

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Markup {
    Plain,
    Markdown,
}

impl Markup {
    fn code(self, language: &str, code: &str) -> String {
        if self == Markup::Plain {
            return code.into();
        }
        // The fence must be longer than any run of backticks in the code.
        let longest_run = code.split(|next| next != '`').map(str::len).max().unwrap_or(0);
        let fence = "`".repeat(longest_run.max(2) + 1);
        format!("{fence}{language}\n{code}\n{fence}")
    }
}

impl Analysis {
    /// The span of the word at `offset`, and a description of it.
    pub(crate) fn hover(&self, offset: u32, markup: Markup) -> Option<(Span, String)> {
        if let Some((span, import)) = self.module_at(offset) {
            return Some((span, markup.code("stack", self.checked.sources.text(import.span))));
        }
        let (name, tree) = (self.referent_at(offset), self.tree_at(offset));
        let mut paragraphs = name.map(|(span, referent)| self.describe(span, referent, markup)).unwrap_or_default();
        if let Some(change) = tree.and_then(|tree| self.checked.observations.stacks.get(&tree.span)) {
            let row = |heading, stack: Option<&SeenStack>| {
                stack.map(|stack| format!("{heading} {}\n", show_stack(&stack.shown)))
            };
            let rows: String = [row("before", change.before.as_deref()), row("after ", change.after.as_deref())]
                .into_iter()
                .flatten()
                .collect();
            paragraphs.extend((!rows.is_empty()).then(|| markup.code("text", rows.trim_end())));
        }
        let span = name.map(|(span, _)| span).or(tree.map(|tree| tree.span))?;
        (!paragraphs.is_empty()).then(|| (span, paragraphs.join("\n\n")))
    }

    /// Paragraphs about the name at `span`.
    fn describe(&self, span: Span, referent: &Referent, markup: Markup) -> Vec<String> {
        let sources = &self.checked.sources;
        let name = sources.text(referent.definition().unwrap_or(span));
        let is_standard = referent.definition().is_none_or(|definition| sources.is_library(definition));
        let (summary, doc) = match referent {
            Referent::Global(binding) => match is_standard.then(|| REFERENCE.lookup(name)).flatten() {
                Some(entry) if markup == Markup::Plain => return vec![entry.to_string().trim_end().into()],
                Some(entry) => (name.to_owned(), Some(entry.markdown())),
                None => (self.summary(name, binding), binding.doc.as_deref().map(str::to_owned)),
            },
            Referent::Local { shown_type, .. } | Referent::Member { shown_type, .. } => {
                (format!("{name}: {shown_type}"), None)
            }
        };
        [markup.code("stack", &summary)].into_iter().chain(doc).collect()
    }

    /// A word with its effects, or else the definition itself.
    fn summary(&self, name: &str, binding: &Binding) -> String {
        let effects = self.effects(binding);
        if !effects.is_empty() {
            return effects.iter().map(|effect| format!("{name} {effect}")).collect::<Vec<_>>().join("\n");
        }
        let symbol = self.symbols.iter().find(|symbol| Some(symbol.name.span) == binding.span);
        let Some(symbol) = symbol.filter(|symbol| symbol.span.range().len() <= LONGEST_QUOTED) else {
            return name.into();
        };
        let code = match binding.meaning {
            Meaning::Const(id) => {
                self.checked.definitions[id].code.as_ref().map(|code| code.span).or(self.checked.aliased_at(id))
            }
            _ => None,
        };
        self.checked.sources.text(code.map_or(symbol.span, |code| code.to(symbol.span))).into()
    }

    pub(super) fn effects(&self, binding: &Binding) -> Vec<&str> {
        let spans = match &binding.meaning {
            Meaning::Inline(ids) => ids.iter().map(|&id| self.checked.definitions[id].scheme.span).collect(),
            _ => Vec::from_iter(binding.effect),
        };
        spans.into_iter().map(|span| self.checked.sources.text(span)).collect()
    }

    pub(super) fn kind_of(&self, meaning: &Meaning) -> Kind {
        match *meaning {
            Meaning::Builtin(builtin) if builtin.is_reserved() => Kind::Keyword,
            Meaning::Function(_)
            | Meaning::Inline(_)
            | Meaning::Builtin(_)
            | Meaning::Ambiguous(_)
            | Meaning::Faulty => Kind::Function,
            Meaning::Method(_) => Kind::Method,
            Meaning::Const(id) if self.checked.definitions[id].is_type() => Kind::Type,
            Meaning::Const(_) => Kind::Constant,
            Meaning::Type(Head::Data(id)) if self.checked.definitions[id].kind != DataKind::Struct => Kind::Enum,
            Meaning::Type(_) => Kind::Type,
            Meaning::Trait(_) => Kind::Trait,
        }
    }
}
