//! The words that pair, search and regroup the elements of arrays and strings.

use std::rc::Rc;

use super::value::Value;
use super::{Machine, Step, failure};

impl<'p> Machine<'p> {
    /// Runs `word` if it is one of these.
    pub(super) fn search(&mut self, word: &str) -> Step<bool> {
        let result = match word {
            "zip" => {
                let (right, left) = (self.pop_items()?, self.pop_items()?);
                Value::array(left.into_iter().zip(right).map(|(left, right)| Value::pair(left, right)))
            }
            "enumerate" => {
                let items = self.pop_items()?.into_iter().enumerate();
                Value::array(items.map(|(index, item)| Value::pair(Value::count(index), item)))
            }
            "try_at" => {
                let (index, items) = (self.pop_integer()?, self.pop_items()?);
                Value::option(usize::try_from(index).ok().and_then(|index| items.get(index).cloned()))
            }
            "binary_search" => {
                let (wanted, items) = (self.pop()?, self.pop_items()?);
                let less = items.iter().filter(|item| **item < wanted).count();
                Value::variant(if items.contains(&wanted) { "Ok" } else { "Err" }, Value::count(less))
            }
            "strip_prefix" | "strip_suffix" => {
                let [whole, part] = self.operands()?;
                let (items, part) = (self.items_of(&whole)?, self.items_of(&part).unwrap_or_else(|_| vec![part]));
                let rest = if word == "strip_prefix" { items.strip_prefix(&*part) } else { items.strip_suffix(&*part) };
                Value::option(rest.map(|rest| whole.with_items(rest.to_vec())))
            }
            "split_once" => {
                let [text, separator] = self.operands()?.map(|operand| operand.to_string());
                let pieces = text.split_once(&separator);
                Value::option(pieces.map(|(a, b)| Value::pair(Value::Text(a.into()), Value::Text(b.into()))))
            }
            "permutations" => {
                let whole = self.pop()?;
                Value::array(permutations(&self.items_of(&whole)?).into_iter().map(|order| whole.with_items(order)))
            }
            "find" | "position" | "take_while" | "skip_while" => self.stop_at_first(word)?,
            "min_by" | "max_by" | "partition" | "group_by" | "flat_map" => self.regroup(word)?,
            _ => return Ok(false),
        };
        self.give(result).and(Ok(true))
    }

    fn stop_at_first(&mut self, word: &str) -> Step<Value<'p>> {
        let [whole, block] = self.operands()?;
        let items = self.items_of(&whole)?;
        let mut index = 0;
        while index < items.len() && self.passes(&block, [items[index].clone()])? == word.ends_with("_while") {
            index += 1;
        }
        Ok(match word {
            "find" => Value::option(items.get(index).cloned()),
            "position" => Value::option((index < items.len()).then(|| Value::count(index))),
            "take_while" => whole.with_items(items[..index].to_vec()),
            _ => whole.with_items(items[index..].to_vec()),
        })
    }

    /// These run their block on every element.
    fn regroup(&mut self, word: &str) -> Step<Value<'p>> {
        let [whole, block] = self.operands()?;
        let items = self.items_of(&whole)?;
        let results = items.iter().map(|item| self.result_of(&block, [item.clone()])).collect::<Step<Vec<_>>>()?;
        let those = |is_wanted: &dyn Fn(&Value<'p>) -> bool| {
            let wanted = items.iter().zip(&results).filter(|(_, result)| is_wanted(result));
            whole.with_items(wanted.map(|(item, _)| item.clone()).collect())
        };
        Ok(match word {
            "partition" => {
                self.give(those(&Value::is_truthy))?;
                those(&|result| !result.is_truthy())
            }
            "group_by" => {
                let keys = super::tables::distinct(results.clone());
                let groups = keys.iter().map(|key| those(&|result| result == key)).collect();
                Value::Map(Rc::new(keys), Rc::new(groups))
            }
            // With no pieces there is no telling a string from an array, so the rules append the result to a string.
            "flat_map" => {
                let parts = |piece: &Value<'p>| match piece {
                    Value::Variant(_, held) => Ok(held.to_vec()),
                    _ => self.items_of(piece),
                };
                let joined = results.iter().map(parts).collect::<Step<Vec<_>>>()?.concat();
                results.first().unwrap_or(&Value::array([])).with_items(joined)
            }
            _ => {
                let is_best = |key: &Value<'p>| {
                    results.iter().all(|other| if word == "min_by" { key <= other } else { key >= other })
                };
                let Some(best) = results.iter().position(is_best) else { return failure(&[&word, &"empty"]) };
                items[best].clone()
            }
        })
    }
}

/// Each element comes first in turn, before every order of the others.
fn permutations<T: Clone>(items: &[T]) -> Vec<Vec<T>> {
    let starting_with = |index: usize| {
        let others = [&items[..index], &items[index + 1..]].concat();
        permutations(&others).into_iter().map(move |order| [vec![items[index].clone()], order].concat())
    };
    if items.is_empty() { vec![Vec::new()] } else { (0..items.len()).flat_map(starting_with).collect() }
}
