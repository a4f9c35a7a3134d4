//! What each token is, for colouring.

use super::Analysis;
use super::symbols::Kind;
use crate::check::observe::Referent;
use crate::source::Span;
use crate::syntax::Keyword;
use crate::syntax::lexer::{Lexer, Token, is_space};
use crate::syntax::tree::{Literal, TreeKind};

impl Analysis {
    /// The spans to colour, in order. None crosses a line end.
    pub(crate) fn highlights(&self) -> Vec<(Span, Kind)> {
        let text = &self.source().text;
        let mut names: Vec<(Span, Kind)> = self.observed_names(self.trees.span).collect();
        names.extend(self.remembered.iter().flat_map(|(&piece, appearance)| appearance.names(piece)));
        names.sort_by_key(|(span, _)| span.start);
        names.dedup_by_key(|(span, _)| span.start);
        let mut names = names.into_iter().peekable();
        let mut found = Vec::new();
        let mut end = 0;
        for (token, span) in Lexer::new(text, self.file) {
            if span.start > end + 1 {
                self.add_lines(Span { start: end, end: span.start, ..span }, Kind::Comment, &mut found);
            }
            end = span.end;
            let inside = std::iter::from_fn(|| names.next_if(|(name, _)| name.start < span.end));
            let inside = inside.filter(|&(name, _)| span.contains(name));
            match token {
                Token::Leaf(TreeKind::Literal(Literal::Text(_) | Literal::Char(_))) => {
                    let mut rest = span;
                    for (name, kind) in inside {
                        self.add_lines(Span { end: name.start, ..rest }, Kind::Text, &mut found);
                        found.push((name, kind));
                        rest.start = name.end;
                    }
                    self.add_lines(rest, Kind::Text, &mut found);
                }
                Token::Leaf(TreeKind::Literal(Literal::Bool(_))) => found.push((span, Kind::Keyword)),
                Token::Leaf(TreeKind::Literal(_) | TreeKind::NumberLabel(_)) => found.push((span, Kind::Number)),
                _ => {
                    let count = found.len();
                    found.extend(inside);
                    if found.len() == count && Keyword::named(&text[span.range()]).is_some() {
                        found.push((span, Kind::Keyword));
                    }
                }
            }
        }
        self.add_lines(Span::new(self.file, end as usize..text.len()), Kind::Comment, &mut found);
        found
    }

    /// The names within `span` that have been resolved.
    pub(super) fn observed_names(&self, span: Span) -> impl Iterator<Item = (Span, Kind)> {
        let names = self.checked.observations.references.range(span.before()..span.after()).map(|(&span, referent)| {
            let kind = match referent {
                Referent::Global(binding) => self.kind_of(&binding.meaning),
                Referent::Local { .. } => Kind::Local,
                Referent::Member { definition, .. } if self.fields.contains(definition) => Kind::Field,
                Referent::Member { .. } => Kind::Variant,
            };
            (self.last_part(span), kind)
        });
        names.chain(self.coloured_qualifiers(span))
    }

    /// Adds a span for each line of `span`. For the gaps between tokens, only lines with a comment are added.
    fn add_lines(&self, span: Span, kind: Kind, found: &mut Vec<(Span, Kind)>) {
        let mut start = span.start as usize;
        for line in self.checked.sources.text(span).split('\n') {
            let (end, content) = (start + line.len(), line.trim_start_matches(is_space));
            if !content.is_empty() && (kind != Kind::Comment || content.starts_with(['/', '#'])) {
                found.push((Span::new(self.file, end - content.len()..end), kind));
            }
            start = end + 1;
        }
    }
}
