//! The words that run blocks.

use std::cmp::Ordering;
use std::rc::Rc;

use super::tables::position_of;
use super::value::Value;
use super::{Machine, Step, Stop, checked_index, failure};

impl<'p> Machine<'p> {
    /// Runs `word` if it is one of these.
    pub(super) fn control(&mut self, word: &str) -> Step<bool> {
        match word {
            "break" => return Err(Stop::Break),
            "continue" => return Err(Stop::Continue),
            "return" => return Err(Stop::Return),
            "panic" => return failure(&[&self.pop()?]),
            "if" => {
                let [condition, then, otherwise] = self.operands()?;
                self.apply(if condition.is_truthy() { &then } else { &otherwise }, [])?;
            }
            "when" | "unless" => {
                let [condition, block] = self.operands()?;
                if condition.is_truthy() == (word == "when") {
                    self.apply(&block, [])?;
                }
            }
            "call" => {
                let block = self.pop()?;
                self.apply(&block, [])?;
            }
            "dip" | "keep" => {
                let [value, block] = self.operands()?;
                self.apply(&block, (word == "keep").then(|| value.clone()))?;
                self.stack.push(value);
            }
            "and" | "or" if matches!(self.stack.last(), Some(Value::Code(..))) => {
                let [first, block] = self.operands()?;
                let is_decisive = first.is_truthy() == (word == "or");
                let result = if is_decisive { first } else { self.result_of(&block, [])? };
                self.stack.push(result);
            }
            "match" => self.choose_arm()?,
            "cond" => self.choose_branch()?,
            "update" => self.update()?,
            "while" | "for" | "times" | "each" => match self.repeat(word) {
                Err(Stop::Break) => {}
                result => result?,
            },
            "map" | "filter" | "sort_by" | "reduce" | "foldr" | "scan" | "zip_with" | "any" | "all" | "count" => {
                let block = self.pop()?;
                self.combine(word, &block)?;
            }
            _ => return Ok(false),
        }
        Ok(true)
    }

    pub(super) fn apply(&mut self, block: &Value<'p>, arguments: impl IntoIterator<Item = Value<'p>>) -> Step {
        self.stack.extend(arguments);
        match block {
            Value::Code(code, names) => self.run(code, &mut names.clone()),
            Value::Lambda(code, names, effect) => self.enter(code, names.clone(), effect),
            _ => Err(self.faulty()),
        }
    }

    pub(super) fn passes(&mut self, test: &Value<'p>, arguments: impl IntoIterator<Item = Value<'p>>) -> Step<bool> {
        Ok(self.result_of(test, arguments)?.is_truthy())
    }

    pub(super) fn result_of(
        &mut self,
        block: &Value<'p>,
        arguments: impl IntoIterator<Item = Value<'p>>,
    ) -> Step<Value<'p>> {
        self.apply(block, arguments)?;
        self.pop()
    }

    fn repeat(&mut self, word: &str) -> Step {
        let body = self.pop()?;
        let round = |machine: &mut Self, arguments: &[Value<'p>]| match machine.apply(&body, arguments.to_vec()) {
            Err(Stop::Continue) => Ok(()),
            result => result,
        };
        match word {
            "while" => {
                let condition = self.pop()?;
                while self.passes(&condition, [])? {
                    round(self, &[])?;
                }
                Ok(())
            }
            "for" => {
                let [Value::Integer(start, ty), Value::Integer(end, _)] = self.operands()? else {
                    return Err(self.faulty());
                };
                (start..=end).try_for_each(|counter| round(self, &[Value::Integer(counter, ty)]))
            }
            "times" => match self.pop_integer()? {
                count if count > i64::MAX.into() => Err(Stop::Undecided),
                count => (0..count).try_for_each(|_| round(self, &[])),
            },
            _ if let Some(Value::Map(keys, values)) = self.stack.pop_if(|top| matches!(top, Value::Map(..))) => {
                keys.iter().zip(&*values).try_for_each(|(key, value)| round(self, &[key.clone(), value.clone()]))
            }
            _ => self.pop_items()?.into_iter().try_for_each(|item| round(self, &[item])),
        }
    }

    fn combine(&mut self, word: &str, block: &Value<'p>) -> Step {
        match word {
            "map" if let Some(Value::Map(keys, values)) = self.stack.pop_if(|top| matches!(top, Value::Map(..))) => {
                let results = values.iter().map(|value| self.result_of(block, [value.clone()]));
                let results = results.collect::<Step<Vec<_>>>()?;
                self.give(Value::Map(keys, results.into()))
            }
            "map" | "filter" | "sort_by" => self.edit(|machine, items| {
                let results = items.iter().map(|item| Ok((machine.result_of(block, [item.clone()])?, item.clone())));
                let mut pairs = results.collect::<Step<Vec<_>>>()?;
                match word {
                    "filter" => pairs.retain(|(result, _)| result.is_truthy()),
                    "sort_by" => pairs.sort_by(|(a, _), (b, _)| a.partial_cmp(b).unwrap_or(Ordering::Equal)),
                    _ => {}
                }
                *items = pairs.into_iter().map(|(result, item)| if word == "map" { result } else { item }).collect();
                Ok(())
            }),
            "reduce" | "foldr" | "scan" => {
                let (mut so_far, mut items) = (self.pop()?, self.pop_items()?);
                if word == "foldr" {
                    items.reverse();
                }
                for item in &mut items {
                    so_far = self.result_of(block, [so_far, item.clone()])?;
                    *item = so_far.clone();
                }
                self.give(if word == "scan" { Value::array(items) } else { so_far })
            }
            "zip_with" => {
                let (right, left) = (self.pop_items()?, self.pop_items()?);
                if left.len() != right.len() {
                    return failure(&[&left.len(), &right.len()]);
                }
                let results = left.into_iter().zip(right).map(|(a, b)| self.result_of(block, [a, b]));
                let results = results.collect::<Step<Vec<_>>>()?;
                self.give(Value::array(results))
            }
            "count" => {
                let mut count = 0;
                for item in self.pop_items()? {
                    count += usize::from(self.passes(block, [item])?);
                }
                self.give(Value::count(count))
            }
            _ => {
                let decisive = word == "any";
                for item in self.pop_items()? {
                    if self.passes(block, [item])? == decisive {
                        return self.give(Value::Bool(decisive));
                    }
                }
                self.give(Value::Bool(!decisive))
            }
        }
    }

    fn update(&mut self) -> Step {
        let [whole, place, block] = self.operands()?;
        let Value::Pointer(target) = &whole else {
            let changed = self.updated(whole, &place, &block)?;
            return self.give(changed);
        };
        let record = target.borrow().clone();
        target.replace(self.updated(record, &place, &block)?);
        self.give(whole)
    }

    pub(super) fn updated(&mut self, mut whole: Value<'p>, place: &Value<'p>, block: &Value<'p>) -> Step<Value<'p>> {
        let (index, parts) = match (&mut whole, place) {
            (Value::Struct(_, fields), &Value::Field(index)) if index < fields.len() => (index, fields),
            (Value::Array(items), &Value::Integer(index, _)) => (checked_index(index, items.len())?, items),
            (Value::Map(keys, values), key) => (position_of(keys, key)?, values),
            _ => return Err(self.faulty()),
        };
        Rc::make_mut(parts)[index] = self.result_of(block, [parts[index].clone()])?;
        Ok(whole)
    }
}
