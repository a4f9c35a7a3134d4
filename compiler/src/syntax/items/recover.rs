//! Goes on after a faulty definition in such a way that it causes no further errors.

use super::{Keyword, Splitter};
use crate::source::Span;
use crate::syntax::Fault;
use crate::syntax::ast::{Const, ConstValue, Ident, ItemKind};
use crate::syntax::errors::items as errors;
use crate::syntax::tree::{Group, Literal, Tree, TreeKind};

impl Splitter<'_, '_> {
    /// Reports `fault` for the keyword at `index`, and gives how many trees after it belong to the definition.
    pub(super) fn recover(
        &mut self,
        mut fault: Fault,
        keyword: Keyword,
        name: Option<Ident>,
        code: &Group,
        index: usize,
    ) -> usize {
        let span = code.trees[index].span;
        let lacks_operand = matches!(&fault, Fault::New(fault) if fault.code == errors::MISSING_OPERAND);
        // A definition that went wrong early has left its other parts behind.
        let leaves_parts = lacks_operand || !matches!(keyword, Keyword::Import | Keyword::Use);
        let following = if lacks_operand && name.is_none() { self.written_after(code, index) } else { &[] };
        if let Some(last) = following.last() {
            let name = following.iter().find_map(|tree| match &tree.kind {
                TreeKind::Word(word) | TreeKind::Identifier(word) => Some(word.joined().name),
                TreeKind::Literal(Literal::Text(text)) => Some((**text).into()),
                _ => None,
            });
            fault = errors::keyword_first(keyword, &code.trees[index], last.span, name.as_deref()).into();
        } else if leaves_parts {
            // What stands where a part is missing was most likely meant as that part.
            let misfits = usize::from(lacks_operand || keyword == Keyword::Const);
            let is_code =
                |tree: &Tree| matches!(tree.kind, TreeKind::Word(_) | TreeKind::Field(_) | TreeKind::Literal(_));
            let pile = &mut self.module.code;
            let before_last = pile.len().saturating_sub(misfits).max(self.floor);
            pile.truncate(
                pile[self.floor..before_last].iter().rposition(is_code).map_or(self.floor, |at| self.floor + at + 1),
            );
        }
        if code.is_whole || !lacks_operand {
            Fault::report::<()>(Err(fault), self.loader.diagnostics);
        }
        // A trait's methods, an impl and an import all reach further than one name.
        let reaches_further = matches!(keyword, Keyword::Trait | Keyword::Inher | Keyword::Union | Keyword::Enum);
        if reaches_further || name.is_none() {
            self.module.is_whole = false;
        }
        if leaves_parts {
            self.module.code.push(Tree { kind: TreeKind::Error, span });
        }
        self.module.faulty_names.extend(name.filter(|_| keyword != Keyword::Inher));
        following.len()
    }

    /// The rest of the line, if the keyword at `index` starts it, as keywords do in other languages.
    fn written_after<'c>(&self, code: &'c Group, index: usize) -> &'c [Tree] {
        let text = &self.loader.sources.file(code.span.file).text;
        let starts_line = |at: usize| {
            at == 0 || text[code.trees[at - 1].span.end as usize..code.trees[at].span.start as usize].contains('\n')
        };
        if !starts_line(index) && self.floor < self.module.code.len() {
            return &[];
        }
        let is_block = |at: usize| matches!(code.trees[at].kind, TreeKind::Block(_));
        let mut end = (index + 1..code.trees.len()).find(|&at| starts_line(at)).unwrap_or(code.trees.len());
        if end > index + 1 && end < code.trees.len() && is_block(end) && !(index..end).any(is_block) {
            end += 1;
        }
        &code.trees[index + 1..end]
    }

    /// Where brackets do not match, what looks like top-level code may be the inside of something else. That of a file
    /// is kept for its constants and for editors, and the checker does not run it.
    pub(super) fn discard_code(&mut self, first_tree: usize, first_item: usize, span: Span) {
        if self.evals.is_empty() {
            self.module.is_whole = false;
            return;
        }
        for item in self.module.items.split_off(first_item) {
            match item.kind {
                ItemKind::Const(Const { name, value: ConstValue::EndsAt(_), .. }) => {
                    self.module.faulty_names.push(name)
                }
                _ => self.module.items.push(item),
            }
        }
        self.module.code.truncate(first_tree);
        self.lose_track(span);
        self.floor = self.module.code.len();
    }
}
