//! The words of maps and sets, which are lists that are searched from the front.

use std::rc::Rc;

use super::value::Value;
use super::{Machine, Step, failure};

impl<'p> Machine<'p> {
    /// Runs `word` if it is one of these.
    pub(super) fn use_table(&mut self, word: &str) -> Step<bool> {
        let is_on_set = matches!(self.stack.as_slice(), [.., Value::Set(_), _]);
        let result = match word {
            "Map::new" => Value::Map(Rc::default(), Rc::default()),
            "Set::new" => Value::Set(Rc::default()),
            "keys" | "values" => match self.pop()? {
                Value::Map(keys, values) => Value::Array(if word == "keys" { keys } else { values }),
                Value::Set(members) => Value::Array(members),
                _ => return Err(self.faulty()),
            },
            "entries" => {
                let Value::Map(keys, values) = self.pop()? else { return Err(self.faulty()) };
                Value::array(keys.iter().zip(&*values).map(|(key, value)| Value::pair(key.clone(), value.clone())))
            }
            "to_map" => {
                let mut map = Value::Map(Rc::default(), Rc::default());
                for pair in self.pop_items()? {
                    self.stack.extend([map, self.field(&pair, 0)?, self.field(&pair, 1)?]);
                    map = self.use_map("insert")?;
                }
                map
            }
            "to_set" => Value::Set(distinct(self.pop_items()?).into()),
            "union" | "Set::union" | "intersection" | "Set::intersection" | "difference" | "Set::difference" => {
                let (others, mut members) = (self.pop_items()?, self.pop_items()?);
                match word.trim_start_matches("Set::") {
                    "union" => members.extend(others),
                    word => members.retain(|member| others.contains(member) == (word == "intersection")),
                }
                Value::Set(distinct(members).into())
            }
            // No key is a set, so the stack never fits both forms of `insert`.
            "insert" | "remove" | "has" if is_on_set => self.use_set(word)?,
            "insert" | "remove" | "has" | "lookup" | "update_or" => self.use_map(word)?,
            _ => return Ok(false),
        };
        self.give(result).and(Ok(true))
    }

    fn use_set(&mut self, word: &str) -> Step<Value<'p>> {
        let [Value::Set(mut members), value] = self.operands()? else { return Err(self.faulty()) };
        match (word, members.iter().position(|member| *member == value)) {
            ("has", found) => return Ok(Value::Bool(found.is_some())),
            ("insert", None) => Rc::make_mut(&mut members).push(value),
            ("remove", Some(index)) => _ = Rc::make_mut(&mut members).remove(index),
            _ => {}
        }
        Ok(Value::Set(members))
    }

    fn use_map(&mut self, word: &str) -> Step<Value<'p>> {
        let block = if word == "update_or" { Some(self.pop()?) } else { None };
        let value = if word == "insert" || block.is_some() { Some(self.pop()?) } else { None };
        let [Value::Map(mut keys, mut values), key] = self.operands()? else { return Err(self.faulty()) };
        let found = keys.iter().position(|known| *known == key);
        let value = match (block, value) {
            (Some(block), Some(start)) => Some(self.result_of(&block, [found.map_or(start, |at| values[at].clone())])?),
            (_, value) => value,
        };
        match (word, found, value) {
            ("has", ..) => return Ok(Value::Bool(found.is_some())),
            ("lookup", ..) => return Ok(Value::option(found.map(|index| values[index].clone()))),
            (_, Some(index), Some(value)) => Rc::make_mut(&mut values)[index] = value,
            (_, None, Some(value)) => {
                Rc::make_mut(&mut keys).push(key);
                Rc::make_mut(&mut values).push(value);
            }
            (_, Some(index), None) => _ = [&mut keys, &mut values].map(|column| Rc::make_mut(column).remove(index)),
            (_, None, None) => {}
        }
        Ok(Value::Map(keys, values))
    }
}

pub(super) fn position_of<'p>(keys: &[Value<'p>], key: &Value<'p>) -> Step<usize> {
    keys.iter().position(|known| known == key).map_or_else(|| failure(&[&"no key", &format!("{key:#}")]), Ok)
}

/// The values without their later repeats.
pub(super) fn distinct(values: Vec<Value>) -> Vec<Value> {
    let mut kept = Vec::new();
    for value in values {
        if !kept.contains(&value) {
            kept.push(value);
        }
    }
    kept
}
