//! Finds the code that each `const` names.
//!
//! Nothing marks where that code starts: it is the shortest run of words before the name that leaves one value.

use std::rc::Rc;

use super::Collector;
use crate::check::body::format_operand_count;
use crate::check::builtins::Builtin;
use crate::check::definitions::{DataKind, Meaning};
use crate::check::errors::comptime;
use crate::check::scope::{ModuleId, Namespace};
use crate::check::types::Head;
use crate::syntax::ast::ConstValue;
use crate::syntax::tree::{Group, Literal, Tree, TreeKind, Word};

impl Collector<'_> {
    /// Gives what is left of the module's top-level code.
    pub(super) fn define_consts(&mut self, code: &[Tree]) -> Vec<Tree> {
        let mut rest = Vec::new();
        let mut next = 0;
        for (id, source) in std::mem::take(&mut self.consts) {
            let trees = match source.value {
                ConstValue::Tree(ref tree) => vec![tree.clone()],
                ConstValue::EndsAt(end) => {
                    rest.extend_from_slice(&code[next.min(end)..end]);
                    next = next.max(end);
                    match self.value_start(&rest) {
                        Ok(start) => rest.split_off(start),
                        Err(culprit) => {
                            self.report(comptime::const_without_value(
                                &source.name,
                                culprit.map(|index| rest[index].span),
                            ));
                            // Whatever the value was, it is still in the code.
                            rest.push(Tree { kind: TreeKind::Error, span: source.name.span });
                            continue;
                        }
                    }
                }
            };
            let span = trees[0].span.to(trees[trees.len() - 1].span);
            self.checker.definitions[id].code = Some(Rc::new(Group { trees, span, is_whole: true }));
        }
        rest.extend_from_slice(&code[next..]);
        rest
    }

    /// Where the last value of `code` starts, or the word that stands in the way.
    fn value_start(&self, code: &[Tree]) -> Result<usize, Option<usize>> {
        let mut needed = 1;
        for index in (0..code.len()).rev() {
            let (takes, gives) = match &code[index].kind {
                TreeKind::Word(word) => self.word_counts(word, &code[..index]).ok_or(Some(index))?,
                _ => (0, 1),
            };
            needed = usize::checked_sub(needed, gives).ok_or(Some(index))? + takes;
            if needed == 0 {
                return Ok(index);
            }
        }
        Err(None)
    }

    /// How many values a word takes and gives. A word that is not defined counts as a value, and is reported later.
    fn word_counts(&self, word: &Word, before: &[Tree]) -> Option<(usize, usize)> {
        let definitions = &self.checker.definitions;
        let Some(binding) = self.checker.scopes.find_word(self.module, word) else {
            let owner = word
                .qualifiers
                .last()
                .and_then(|owner| self.checker.scopes.find(self.module, &[Namespace::Type], &owner.name));
            let Some(Meaning::Type(Head::Data(id))) = owner.map(|binding| &binding.meaning) else {
                return Some((0, 1));
            };
            let data = &definitions[*id];
            return Some((data.variant_named(&word.name.name).map_or(0, |index| data.variants[index].fields.len()), 1));
        };
        let scheme = match binding.meaning {
            Meaning::Function(id) => &definitions[id].scheme,
            Meaning::Inline(ref ids) => &definitions[ids[0]].scheme,
            Meaning::Method(id) => {
                let takes_type =
                    definitions[definitions[id].owner].module == ModuleId::LIBRARY && word.name.name.ends_with("parse");
                let scheme = &definitions[id].scheme;
                return Some((scheme.inputs.len() + usize::from(takes_type), scheme.outputs.len()));
            }
            Meaning::Type(Head::Data(id)) if definitions[id].kind == DataKind::Struct => {
                return Some((definitions[id].field_names().len(), 1));
            }
            Meaning::Builtin(Builtin::Shuffle(takes, order)) => return Some((takes, order.len())),
            Meaning::Builtin(Builtin::Lambda) => {
                let has_effect = before.len() > 1 && matches!(before[before.len() - 2].kind, TreeKind::Tuple(_));
                return Some((1 + usize::from(has_effect), 1));
            }
            Meaning::Builtin(Builtin::Format) => {
                let TreeKind::Literal(Literal::Text(template)) = &before.last()?.kind else { return None };
                return Some((1 + format_operand_count(template), 1));
            }
            Meaning::Builtin(Builtin::Get) => return Some((2, 1)),
            Meaning::Builtin(Builtin::Set | Builtin::If) => return Some((3, 1)),
            Meaning::Builtin(_) => return None,
            Meaning::Const(_) | Meaning::Type(_) | Meaning::Trait(_) | Meaning::Faulty => return Some((0, 1)),
        };
        Some((scheme.inputs.len(), scheme.outputs.len()))
    }
}
