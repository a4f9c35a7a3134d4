//! Steps through code, and hands each word to the part that knows it.

use std::rc::Rc;

use super::decisions::Token;
use super::flow::Jump;
use super::names::Scope;
use super::stack::{Known, Quotation, Slot, SlotKind, Stack};
use super::{Lost, Machine, Outcome};
use crate::check::builtins::Builtin;
use crate::check::definitions::Meaning;
use crate::check::errors::{self, Use};
use crate::check::limits;
use crate::check::scope::{Namespace, full_name};
use crate::check::typed::Exit;
use crate::source::Span;
use crate::syntax::ast::Ident;
use crate::syntax::tree::{Group, Literal, Tree, TreeKind, Word};

impl Machine<'_> {
    /// Runs `code` with the names of `scope`. Those that it binds end with it.
    pub(super) fn run_in(&mut self, code: &Group, scope: Scope) {
        let outer = std::mem::replace(&mut self.scope, scope);
        self.run(code, &mut |_, _| {});
        self.scope = outer;
    }

    /// Runs `code` in the current scope, and tells `after` the stack after each of its trees.
    pub(super) fn run(&mut self, code: &Group, after: &mut dyn FnMut(Span, Stack)) {
        self.scope.span = code.span;
        if self.block.is_none() {
            return;
        }
        if !code.is_whole || self.go_deeper(code.span).is_err() {
            self.give_up();
            self.stack = Stack::UNKNOWN;
            return;
        }
        if code.trees.is_empty() {
            self.snapshot(code.span.before(), self.stack);
        }
        for (index, tree) in code.trees.iter().enumerate() {
            if self.block.is_none() {
                self.run_unreachable(&code.trees[index - 1..]);
                break;
            }
            self.probed(tree, |machine| machine.step(tree, code.trees.get(index + 1)));
            after(tree.span, self.stack);
        }
        self.probe_end(code);
        self.checker.nesting -= 1;
    }

    fn go_deeper(&mut self, span: Span) -> Outcome {
        if self.checker.nesting >= limits::EXPANSION_DEPTH {
            return Err(self.stop_checking(errors::limits::too_deep(self.blame(span))));
        }
        self.checker.nesting += 1;
        Ok(())
    }

    /// Counts work against the limit on one run.
    pub(super) fn spend(&mut self, words: usize, span: Span) -> Outcome {
        if self.checker.fuel <= words as u64 {
            return Err(self.stop_checking(errors::limits::too_much_code(span)));
        }
        self.checker.fuel -= words as u64;
        self.checker.words += words as u64;
        Ok(())
    }

    fn stop_checking(&mut self, fault: crate::diagnostics::Diagnostic) -> Lost {
        if std::mem::take(&mut self.checker.fuel) > 0 {
            self.diagnostics.push(fault);
        }
        self.is_sound = false;
        Lost
    }

    pub(super) fn step(&mut self, tree: &Tree, following: Option<&Tree>) {
        let before = self.stack;
        let outer = std::mem::replace(&mut self.decisions.token, Token::new(self.scope.expansion, tree.span));
        self.following = following.cloned();
        if self.spend(1, self.blame(tree.span)).and_then(|()| self.tree(tree)).is_err() {
            self.stack = Stack::UNKNOWN;
        }
        self.retry_obligations();
        self.snapshot(tree.span, before);
        self.decisions.token = outer;
    }

    fn tree(&mut self, tree: &Tree) -> Outcome {
        let span = self.blame(tree.span);
        let quote = |code: &Rc<Group>| Rc::new(Quotation { code: code.clone(), scope: self.scope.clone() });
        match &tree.kind {
            TreeKind::Word(word) => return self.word(word, tree.span),
            TreeKind::Field(word) => return self.read_field(word, tree.span),
            TreeKind::Rest(_) => return Err(self.report_at(span, errors::arms::rest_in_code(span))),
            TreeKind::List(code) => return self.list(code, span),
            TreeKind::Literal(literal) => {
                self.warn_if_unformatted(literal, tree.span);
                self.push_literal(literal, span)
            }
            TreeKind::Identifier(word) => self.push_identifier(word, span),
            TreeKind::Block(code) => self.push(Slot::new(SlotKind::Block(quote(code)), span)),
            TreeKind::Tuple(code) => self.push(Slot::new(SlotKind::Tuple(quote(code)), span)),
            TreeKind::Label(_) | TreeKind::NumberLabel(_) => {
                return Err(self.report_at(
                    span,
                    errors::names::label_in_code(span, self.checker.program.sources.text(tree.span)),
                ));
            }
            TreeKind::Error => return Err(self.give_up()),
        }
        Ok(())
    }

    pub(super) fn word(&mut self, word: &Word, span: Span) -> Outcome {
        let name = full_name(word);
        let at = self.scope.site.as_deref().cloned().unwrap_or_else(|| Use::new(name.clone(), span));
        if word.arguments.is_none() && self.push_local(&name, span) {
            return Ok(());
        }
        if self.is_refused_name(&name) {
            return Err(self.give_up());
        }
        if let Some(&(_, ty)) = self.scope.type_names.iter().find(|entry| entry.0 == name) {
            return self.type_variable(&at, word, ty);
        }
        let found = self.checker.program.scopes.find(self.scope.module, &Namespace::ALL, &name);
        let Some(binding) = found.filter(|binding| !self.variant_hides(word, binding)) else {
            return if word.qualifiers.is_empty() {
                self.push_placeholder(&at).unwrap_or_else(|| Err(self.unknown_word(&at, &name)))
            } else {
                self.variant(&at, word)
            };
        };
        if self.in_program() {
            self.checker.program.observations.refer(self.checker.program.options, word.name.span, binding);
        }
        self.apply(&at, binding.meaning.clone(), Some(word))
    }

    /// `.x`, which is `::x get`.
    pub(super) fn read_field(&mut self, field: &Rc<Word>, span: Span) -> Outcome {
        let at = self.scope.site.as_deref().cloned();
        let at = at.unwrap_or_else(|| Use::new(format!(".{}", field.name.name).into(), span));
        if self.split(self.stack).is_none() {
            return Err(self.underflow(&at, 1, None));
        }
        self.push_identifier(field, at.span);
        self.get(&at)
    }

    /// Runs the library's word `name` on behalf of `at`.
    pub(super) fn run_standard(&mut self, at: &Use, name: &str) -> Outcome {
        match self.checker.program.standard(Namespace::Word, name) {
            Meaning::Faulty => Err(self.unknown_word(at, name)),
            meaning => self.apply(at, meaning, None),
        }
    }

    pub(super) fn apply(&mut self, at: &Use, meaning: Meaning, word: Option<&Word>) -> Outcome {
        let with_arguments = word.filter(|word| word.arguments.is_some());
        match (meaning, word) {
            (Meaning::Function(id), _) => self.call(at, id, with_arguments),
            (Meaning::Inline(ids), _) => self.inline(at, &ids, with_arguments),
            (Meaning::Type(head), Some(word)) => self.type_word(at, head, word),
            (Meaning::Const(id), Some(word)) if self.checker.program.definitions[id].is_type() => {
                self.alias_word(at, id, word)
            }
            (Meaning::Ambiguous(rivals), _) => {
                let name = Ident { name: word.map_or(at.name.clone(), full_name), span: at.span };
                Err(self.report(at, self.checker.program.ambiguity(self.scope.module, &name, &rivals)))
            }
            (Meaning::Trait(_), Some(word)) => self.trait_word(at, word),
            (Meaning::Faulty | Meaning::Type(_) | Meaning::Trait(_), _) => {
                self.push_placeholder(at).unwrap_or_else(|| Err(self.give_up()))
            }
            _ if with_arguments.is_some() => Err(self.report(at, errors::types::takes_no_arguments(at))),
            (Meaning::Method(id), _) => self.operator(at, id),
            (Meaning::Const(id), _) => self.constant(at, id),
            (Meaning::Builtin(builtin), _) => self.builtin(at, builtin),
        }
    }

    fn builtin(&mut self, at: &Use, builtin: Builtin) -> Outcome {
        match builtin {
            Builtin::Shuffle(takes, order) => self.shuffle(at, takes, order),
            Builtin::Pick => self.pick(at),
            Builtin::Roll => self.roll(at),
            Builtin::Depth => self.depth(at),
            Builtin::If => self.if_word(at),
            Builtin::StaticIf => self.static_if(at),
            Builtin::While => self.while_loop(at),
            Builtin::For => self.for_loop(at),
            Builtin::Repeat => self.repeat_loop(at),
            Builtin::Break => self.leave_iteration(at, Jump::Break),
            Builtin::Continue => self.leave_iteration(at, Jump::Continue),
            Builtin::Match => self.match_word(at),
            Builtin::Cond => self.cond_word(at),
            Builtin::CallWithout => self.call_without(at),
            Builtin::ReturnFailure => self.return_failure(at),
            Builtin::Return => self.return_word(at),
            Builtin::Let => self.let_word(at),
            Builtin::Lambda => self.lambda_word(at),
            Builtin::Call => self.call_word(at),
            Builtin::Splice => self.splice(at),
            Builtin::Eval => self.eval(at),
            Builtin::TryEval => self.try_eval(at),
            Builtin::Get => self.get(at),
            Builtin::Set => self.set(at),
            Builtin::TakeField => self.take_field(at),
            Builtin::Format => self.format(at),
            Builtin::Printf => self.printf(at),
            Builtin::InFunction => {
                self.push_literal(&Literal::Bool(self.flow.has_caller()), at.span);
                Ok(())
            }
            Builtin::Rank => self.rank(at),
            Builtin::LiteralLength => self.literal_length(at),
            Builtin::Union if !matches!(self.peek(0), Some(SlotKind::Value(_, Known::Identifier(_)))) => {
                self.run_standard(at, "Set::union")
            }
            Builtin::Export => Err(self.report(at, errors::modules::stray_export(at))),
            Builtin::Define | Builtin::Union => Err(self.report(at, errors::names::definition_in_code(at))),
            Builtin::Unreachable => {
                self.note_stack_taken();
                self.leave(Exit::Unreachable);
                Ok(())
            }
        }
    }

    /// Whether the tree after the current word is one of these words.
    pub(super) fn is_followed_by(&self, words: &[&str]) -> bool {
        let Some(Tree { kind: TreeKind::Word(word), .. }) = &self.following else { return false };
        word.arguments.is_none()
            && word.qualifiers.iter().all(|qualifier| qualifier.name == "std")
            && words.contains(&word.name.name.as_str())
    }
}
