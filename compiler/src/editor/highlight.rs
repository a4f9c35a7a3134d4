//! What each token is, for colouring.

use rustc_hash::FxHashMap;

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
        let members: FxHashMap<Span, Kind> =
            self.data_members().map(|member| (member.name.span, member.kind)).collect();
        let references = &self.checked.observations.references;
        let kind_of_name = |name: Span, token: Span| match references.get(&name).or_else(|| references.get(&token)) {
            Some(Referent::Global(binding)) => Some(self.kind_of(&binding.meaning)),
            Some(Referent::Local { .. }) => Some(Kind::Local),
            Some(Referent::Member { definition, .. }) => Some(*members.get(definition).unwrap_or(&Kind::Variant)),
            None => members.get(&name).copied().or_else(|| Keyword::named(&text[token.range()]).map(|_| Kind::Keyword)),
        };
        let mut found = Vec::new();
        let mut end = 0;
        for (token, span) in Lexer::new(text, self.file) {
            self.add_lines(Span { start: end, end: span.start, ..span }, Kind::Comment, &mut found);
            end = span.end;
            match token {
                Token::Path(path) => {
                    let parts =
                        path.qualifiers.iter().map(|part| (part.span, part.span)).chain([(path.name.span, span)]);
                    found.extend(parts.filter_map(|(part, whole)| Some((part, kind_of_name(part, whole)?))));
                }
                Token::Leaf(TreeKind::Label(_)) => {
                    let name = Span { end: span.end - 1, ..span };
                    found.extend(kind_of_name(name, span).map(|kind| (name, kind)));
                }
                Token::Leaf(TreeKind::Literal(Literal::Text(_) | Literal::Char(_))) => {
                    self.add_lines(span, Kind::Text, &mut found)
                }
                Token::Leaf(TreeKind::Literal(Literal::Bool(_))) => found.push((span, Kind::Keyword)),
                Token::Leaf(TreeKind::Literal(_) | TreeKind::NumberLabel(_)) => found.push((span, Kind::Number)),
                _ => {}
            }
        }
        self.add_lines(Span::new(self.file, end as usize..text.len()), Kind::Comment, &mut found);
        found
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
