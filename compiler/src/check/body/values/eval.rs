//! `eval` and `try_eval`.

use std::rc::Rc;

use crate::check::EvalRequest;
use crate::check::body::names::Scope;
use crate::check::body::stack::{Known, Quotation, Slot, SlotKind};
use crate::check::body::{Machine, Outcome};
use crate::check::definitions::Meaning;
use crate::check::errors::comptime::Wanted;
use crate::check::errors::{self, Use};
use crate::check::scope::Namespace;
use crate::check::typed::{Exit, Op, Var};
use crate::check::types::{Head, Ty};
use crate::syntax;

/// The variants of `Result`.
const OK: u32 = 0;

const ERR: u32 = 1;

impl Machine<'_> {
    pub(crate) fn eval(&mut self, at: &Use) -> Outcome {
        let [mut code] = self.take_exactly(at)?;
        let mut effect = None;
        if let SlotKind::Tuple(tuple) = code.kind.clone() {
            effect = Some(self.effect_of(&tuple));
            [code] = self.take_exactly(at)?;
        }
        if let &Known::Text(id) = code.known() {
            code = self.read_text(at, self.values.texts.read(id), &code)?;
        }
        let is_text = self.infer.head(self.type_of(&code)) == Some(Head::String);
        let may_be_text = !self.is_deferred_lambda(self.type_of(&code)) && self.infer.is_unknown(self.type_of(&code));
        match effect {
            Some(effect) if is_text || may_be_text => {
                let lambda = self.compile_at_run_time(at, code, effect, "_compile", effect)?;
                self.call_lambda(at, &lambda)
            }
            None if is_text => Err(self.report(at, errors::comptime::eval_needs_effect(at, code.origin))),
            _ if !self.is_code(&code) => Err(self.not_known(at, Wanted::CodeOrText, &code)),
            None => self.run_code(at, &code),
            Some(effect) => {
                let (inputs, outputs) = self.types.effect(effect).unwrap_or_default();
                let args = self.take_operands(at, &inputs, &outputs, None)?;
                self.push_all(args.into_iter().map(|var| Slot::value(var, at.span)));
                code.expected = Some(Rc::new((effect, at.clone())));
                self.run_code(at, &code)
            }
        }
    }

    /// Known text as a block.
    fn read_text(&mut self, at: &Use, text: String, slot: &Slot) -> Outcome<Slot> {
        self.spend(text.len() / 4 + 16, at.span)?;
        let file = self.checker.program.sources.add_evaluated(text, at.span);
        let code = syntax::read_trees(&self.checker.program.sources, file, &mut self.diagnostics);
        let scope = Scope { expansion: self.decisions.next_place(), ..self.scope.clone() };
        Ok(Slot::new(SlotKind::Block(Rc::new(Quotation { code, scope })), slot.origin))
    }

    pub(crate) fn try_eval(&mut self, at: &Use) -> Outcome {
        let [top] = self.take_exactly(at)?;
        let SlotKind::Tuple(tuple) = &top.kind else {
            return Err(if self.is_error(&top) {
                self.give_up()
            } else {
                self.report(at, errors::comptime::eval_needs_effect(at, top.origin))
            });
        };
        let effect = self.effect_of(tuple);
        let (inputs, outputs) = self.types.effect(effect).unwrap_or_default();
        let (&[output], Meaning::Type(result)) =
            (outputs.as_slice(), self.checker.program.standard(Namespace::Type, "Result"))
        else {
            return Err(self.report(at, errors::comptime::try_eval_outputs(top.origin, outputs.len())));
        };
        let [text] = self.take_exactly(at)?;
        let [attempt, outcome] = [effect, output].map(|ty| self.types.known(result, &[ty, Ty::STRING]));
        let attempt = self.compile_at_run_time(at, text, effect, "_try_compile", attempt)?.var().unwrap_or(Var::ERROR);
        let mut args = self.take_operands(at, &inputs, &outputs, Some(top.origin))?;

        let subject = self.emit(Op::Tag, &[attempt], &[Ty::U32], at.span)[0];
        let blocks = [self.new_block(), self.new_block()];
        self.leave(Exit::Switch { subject, cases: [(OK.into(), blocks[0])].into(), default: blocks[1] });
        self.block = Some(blocks[0]);
        args.insert(0, self.emit(Op::Payload(OK), &[attempt], &[effect], at.span)[0]);
        let value = self.emit(Op::CallLambda, &args, &outputs, at.span);
        let success = self.emit(Op::Construct(OK), &value, &[outcome], at.span)[0];
        self.block = Some(blocks[1]);
        let message = self.emit(Op::Payload(ERR), &[attempt], &[Ty::STRING], at.span);
        let failure = self.emit(Op::Construct(ERR), &message, &[outcome], at.span)[0];
        let merged = self.merge(&blocks, vec![[success, failure].map(|var| Slot::value(var, at.span)).into()]);
        self.push_all(merged);
        Ok(())
    }

    /// Calls the library's `word`, which takes the text and the number of this request, and gives a `result`.
    fn compile_at_run_time(&mut self, at: &Use, text: Slot, effect: Ty, word: &str, result: Ty) -> Outcome<Slot> {
        let text = self.pass(at, &[text], &[Ty::STRING], &[], None)[0];
        let index = self.checker.program.eval_requests.len();
        self.checker.program.eval_requests.push(EvalRequest {
            module: self.scope.module,
            effect: Ty::ERROR,
            span: at.span,
        });
        self.values.evals.push((index, effect));
        self.push(Slot::value(text, at.span));
        self.push_i64(index as i64, at.span);
        self.run_standard(at, word)?;
        let compiled = self.take_operands(at, &[result], &[], None)?;
        Ok(Slot::value(compiled[0], at.span))
    }

    /// Gives the body's requests for run-time `eval` their final effects.
    pub(crate) fn complete_eval_requests(&mut self) {
        for &(index, effect) in &self.values.evals {
            self.checker.program.eval_requests[index].effect = self.infer.resolve_finally(effect);
        }
    }
}
