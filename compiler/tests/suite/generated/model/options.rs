//! The words of options and results.

use super::value::Value;
use super::{Machine, Step, Stop, failure};

impl<'p> Machine<'p> {
    /// Runs `word` if it is one of these, on an option or a result.
    pub(super) fn use_option(&mut self, word: &str) -> Step<bool> {
        let has_operand = match word {
            "unwrap" | "or_return" => false,
            "unwrap_or" | "expect" | "ok_or" | "map_err" | "and_then" => true,
            "map" if matches!(self.stack.as_slice(), [.., Value::Variant(..), _]) => true,
            _ => return Ok(false),
        };
        let operand = if has_operand { Some(self.pop()?) } else { None };
        let subject = self.pop()?;
        let Value::Variant(name, payload) = &subject else { return Err(self.faulty()) };
        let held = payload.first().cloned();
        let result = match (word, subject.is_truthy(), held, operand) {
            ("map", true, held, Some(block)) | ("map_err", false, held, Some(block)) => {
                Value::variant(name, self.result_of(&block, held)?)
            }
            ("and_then", true, held, Some(block)) => self.result_of(&block, held)?,
            ("map" | "map_err" | "and_then", ..) => subject,
            ("ok_or", true, Some(value), _) => Value::variant("Ok", value),
            ("ok_or", false, _, Some(error)) => Value::variant("Err", error),
            (_, true, Some(value), _) | ("unwrap_or", _, _, Some(value)) => value,
            ("expect", _, Some(error), Some(why)) => return failure(&[&why, &error]),
            ("expect", _, None, Some(why)) => return failure(&[&why]),
            ("unwrap", ..) => return failure(&[name]),
            ("or_return", ..) => {
                self.stack.push(subject);
                return Err(Stop::PassOn);
            }
            _ => return Err(self.faulty()),
        };
        self.give(result).and(Ok(true))
    }
}
