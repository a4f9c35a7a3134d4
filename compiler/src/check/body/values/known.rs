//! Values that are known at compile time: folding them, and the words that ask for one.

use std::rc::Rc;

use cranelift_entity::{PrimaryMap, entity_impl};

use crate::check::body::decisions::Decision;
use crate::check::body::stack::{Known, Slot};
use crate::check::body::{Lost, Machine, Outcome};
use crate::check::errors::{self, Use};
use crate::check::limits;
use crate::check::types::Head;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) struct TextId(u32);
entity_impl!(TextId);

/// Known texts. They are joined only when read, so that a long chain of `concat` takes linear time.
#[derive(Default)]
pub(super) struct Texts(PrimaryMap<TextId, (Text, usize)>);

pub(crate) enum Text {
    Literal(Rc<str>),
    Joined(TextId, TextId),
}

impl Texts {
    /// `weight` bounds the work of reading it.
    pub(crate) fn add(&mut self, text: Text, weight: usize) -> TextId {
        self.0.push((text, weight))
    }

    fn join(&mut self, first: TextId, second: TextId) -> Option<TextId> {
        let weight = self.0[first].1 + self.0[second].1;
        (weight <= limits::KNOWN_TEXT).then(|| self.add(Text::Joined(first, second), weight))
    }

    pub(super) fn read(&self, id: TextId) -> String {
        let (mut text, mut waiting) = (String::new(), vec![id]);
        while let Some(id) = waiting.pop() {
            match &self.0[id].0 {
                Text::Literal(part) => text.push_str(part),
                &Text::Joined(first, second) => waiting.extend([second, first]),
            }
        }
        text
    }
}

impl Machine<'_> {
    pub(crate) fn know_text(&mut self, text: Rc<str>) -> Known {
        let weight = text.len() + 1;
        Known::Text(self.values.texts.add(Text::Literal(text), weight))
    }

    pub(crate) fn known_text(&self, slot: &Slot) -> Option<Rc<str>> {
        if let &Known::Text(id) = slot.known() { Some(self.values.texts.read(id).into()) } else { None }
    }

    /// What a standard operator makes of two known operands.
    pub(crate) fn fold(&mut self, operator: &str, left: &Slot, right: &Slot) -> Known {
        // A narrower type would wrap sooner.
        let is_wide = self.infer.head(self.type_of(left)).is_none_or(|head| head == Head::I64);
        match (left.known(), right.known()) {
            (&Known::Text(a), &Known::Text(b)) if operator == "concat" => {
                self.values.texts.join(a, b).map_or(Known::Nothing, Known::Text)
            }
            (&Known::Integer(a), &Known::Integer(b)) if is_wide => match operator {
                "+" => a.checked_add(b).map_or(Known::Nothing, Known::Integer),
                "-" => a.checked_sub(b).map_or(Known::Nothing, Known::Integer),
                "*" => a.checked_mul(b).map_or(Known::Nothing, Known::Integer),
                "/" => a.checked_div(b).map_or(Known::Nothing, Known::Integer),
                "%" => a.checked_rem(b).map_or(Known::Nothing, Known::Integer),
                // Comparisons are folded only for the library's `__static_if`. A program's numbers may yet change type.
                _ if self.in_program() => Known::Nothing,
                "==" => Known::Bool(a == b),
                "!=" => Known::Bool(a != b),
                "<" => Known::Bool(a < b),
                "<=" => Known::Bool(a <= b),
                ">" => Known::Bool(a > b),
                ">=" => Known::Bool(a >= b),
                _ => Known::Nothing,
            },
            _ => Known::Nothing,
        }
    }

    /// Reports that `at` needs `wanted` at compile time, and that `slot` is something else.
    pub(crate) fn not_known(&mut self, at: &Use, wanted: errors::comptime::Wanted, slot: &Slot) -> Lost {
        if self.is_error(slot) {
            return self.give_up();
        }
        self.report(at, errors::comptime::not_known(at, wanted, &self.shown(slot)))
    }

    pub(crate) fn rank(&mut self, at: &Use) -> Outcome {
        let [slot] = self.take_exactly(at)?;
        let (mut rank, mut element) = (0, self.type_of(&slot));
        self.require_type(element);
        while self.infer.head(element) == Some(Head::Array) {
            (rank, element) = (rank + 1, self.types.arguments(self.infer.shallow(element))[0]);
            self.require_type(element);
        }
        if self.has_errors(element) {
            return Err(self.give_up());
        }
        let place = self.decisions.next_place();
        if let Some(Decision::Rank(kept)) = self.decisions.replay(place) {
            rank = kept;
        } else if !self.infer.is_unknown(element) {
            self.decisions.record(place, || Decision::Rank(rank));
        }
        self.push_i64(rank as i64, at.span);
        Ok(())
    }

    pub(crate) fn literal_length(&mut self, at: &Use) -> Outcome {
        let [slot] = self.take_exactly(at)?;
        let &Known::Length(length) = slot.known() else {
            return Err(self.not_known(at, errors::comptime::Wanted::Shape, &slot));
        };
        self.push_i64(length as i64, at.span);
        Ok(())
    }
}
