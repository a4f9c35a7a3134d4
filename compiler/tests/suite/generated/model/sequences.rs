//! The words of arrays, strings, structs and pointers, and output.

use std::cell::RefCell;
use std::cmp::Ordering;
use std::fmt::Write;
use std::rc::Rc;

use super::value::Value;
use super::{LARGEST_VALUE, Machine, Step, Stop, checked_index, failure};

impl<'p> Machine<'p> {
    /// Runs `word` if it is one of these.
    pub(super) fn rearrange(&mut self, word: &str) -> Step<bool> {
        let result = match word {
            "print" | "emit" => {
                let value = self.pop()?;
                _ = write!(self.output, "{value}{}", if word == "print" { "\n" } else { "" });
                return self.spend(10 + value.size()).and(Ok(true));
            }
            "put" | "push" | "concat" | "slice" | "substr" | "swap_at" | "insert_at" | "remove_at" | "rest"
            | "take" | "skip" | "reverse" | "sort" | "flatten" => {
                return self.change(word).and(Ok(true));
            }
            "pop" => self.edit(|_, items| items.pop().map_or(failure(&[&"empty"]), Ok))?,
            "length" if let Some(Value::Map(keys, _)) = self.stack.pop_if(|top| matches!(top, Value::Map(..))) => {
                Value::count(keys.len())
            }
            "at" | "first" | "last" | "length" | "contains" | "index_of" => self.read(word)?,
            "is_empty" => {
                self.rearrange("length")?;
                Value::Bool(self.pop()? == Value::count(0))
            }
            "range" | "fill" | "window" | "chunks" => self.make_array(word)?,
            "str" | "chars" | "bytes" | "join" | "split" | "replace" | "trim" | "upper" => self.text(word)?,
            "from_utf8_lossy" => {
                let bytes = self.pop_items()?.into_iter().map(|byte| byte.to_string().parse().ok());
                let bytes: Vec<u8> = bytes.collect::<Option<_>>().ok_or_else(|| self.faulty())?;
                Value::Text(String::from_utf8_lossy(&bytes).into())
            }
            "alloc" => Value::Pointer(Rc::new(RefCell::new(self.pop()?))),
            "deref" | "store" | "free" => return self.use_pointer(word).and(Ok(true)),
            "get" => {
                let [owner, Value::Field(index)] = self.operands()? else { return Err(self.faulty()) };
                self.field(&owner, index)?
            }
            "set" => {
                let [owner, value, Value::Field(index)] = self.operands()? else { return Err(self.faulty()) };
                self.with_field(owner, index, value)?
            }
            _ => return Ok(false),
        };
        self.give(result).and(Ok(true))
    }

    fn change(&mut self, word: &str) -> Step {
        let operands = self.pop_several(match word {
            "put" | "slice" | "substr" | "swap_at" | "insert_at" => 2,
            "push" | "concat" | "remove_at" | "take" | "skip" => 1,
            _ => 0,
        })?;
        self.edit(|machine, items| {
            match (word, operands.as_slice()) {
                ("put", [Value::Integer(index, _), item]) => {
                    let index = checked_index(*index, items.len())?;
                    items[index] = item.clone();
                }
                ("swap_at", &[Value::Integer(i, _), Value::Integer(j, _)]) => {
                    let (i, j) = (checked_index(i, items.len())?, checked_index(j, items.len())?);
                    items.swap(i, j);
                }
                ("insert_at", [Value::Integer(index, _), item]) => {
                    let index =
                        if *index == items.len() as i128 { items.len() } else { checked_index(*index, items.len())? };
                    items.insert(index, item.clone());
                }
                ("remove_at", &[Value::Integer(index, _)]) => _ = items.remove(checked_index(index, items.len())?),
                ("take", &[Value::Integer(count @ 0.., _)]) => items.truncate(count as usize),
                ("skip", &[Value::Integer(count @ 0.., _)]) => _ = items.drain(..items.len().min(count as usize)),
                ("take" | "skip", &[Value::Integer(count, _)]) => return failure(&[&count]),
                ("push", [item]) => items.push(item.clone()),
                ("concat", [more]) => items.extend(machine.items_of(more)?),
                (_, &[Value::Integer(start, _), Value::Integer(end, _)]) => {
                    if start < 0 || end < start || end > items.len() as i128 {
                        return failure(&[&start, &end]);
                    }
                    *items = items[start as usize..end as usize].to_vec();
                }
                ("rest", _) if items.is_empty() => return failure(&[&"empty"]),
                ("rest", _) => _ = items.remove(0),
                ("reverse", _) => items.reverse(),
                ("sort", _) => items.sort_by(|a, b| a.partial_cmp(b).unwrap_or(Ordering::Equal)),
                ("flatten", _) => {
                    *items = items.iter().map(|row| machine.items_of(row)).collect::<Step<Vec<_>>>()?.concat()
                }
                _ => return Err(machine.faulty()),
            }
            Ok(())
        })
    }

    fn read(&mut self, word: &str) -> Step<Value<'p>> {
        let operand = if ["first", "last", "length"].contains(&word) { None } else { Some(self.pop()?) };
        let items = self.pop_items()?;
        match (word, operand) {
            ("at", Some(Value::Integer(index, _))) => Ok(items[checked_index(index, items.len())?].clone()),
            ("first", _) => items.first().cloned().map_or(failure(&[&"empty"]), Ok),
            ("last", _) => items.last().cloned().map_or(failure(&[&"empty"]), Ok),
            ("length", _) => Ok(Value::count(items.len())),
            ("contains", Some(wanted)) => Ok(Value::Bool(items.contains(&wanted))),
            ("index_of", Some(wanted)) => {
                Ok(Value::option(items.iter().position(|it| *it == wanted).map(Value::count)))
            }
            _ => Err(self.faulty()),
        }
    }

    fn make_array(&mut self, word: &str) -> Step<Value<'p>> {
        let affordable =
            |count: i128| if count > LARGEST_VALUE as i128 { Err(Stop::Undecided) } else { Ok(count as usize) };
        Ok(match (word, self.operands()?) {
            ("range", [Value::Integer(start, ty), Value::Integer(end, _)]) => {
                affordable(end - start)?;
                Value::array((start..=end).map(|number| Value::Integer(number, ty)))
            }
            ("fill", [Value::Integer(count @ ..0, _), _]) => return failure(&[&count]),
            ("fill", [Value::Integer(count, _), item]) => Value::array(vec![item; affordable(count)?]),
            ("window", [Value::Array(items), Value::Integer(width @ 1.., _)]) => {
                Value::array(items.windows(affordable(width)?).map(|run| Value::array(run.to_vec())))
            }
            ("chunks", [Value::Array(items), Value::Integer(width @ 1.., _)]) => {
                Value::array(items.chunks(affordable(width)?).map(|run| Value::array(run.to_vec())))
            }
            _ => return Err(self.faulty()),
        })
    }

    fn text(&mut self, word: &str) -> Step<Value<'p>> {
        let top = self.pop()?.to_string();
        let text = match word {
            "chars" => return Ok(Value::array(top.chars().map(Value::Char))),
            "bytes" => return Ok(Value::array(top.bytes().map(|byte| Value::literal(&format!("{byte}:u8")).unwrap()))),
            "split" => return Ok(Value::array(self.pop()?.to_string().split(&top).map(|it| Value::Text(it.into())))),
            "join" => self.pop_items()?.iter().map(Value::to_string).collect::<Vec<_>>().join(&top),
            "replace" => {
                let [text, old] = self.operands()?;
                text.to_string().replace(&old.to_string(), &top)
            }
            "trim" => top.trim().to_owned(),
            "upper" => top.to_uppercase(),
            _ => top,
        };
        Ok(Value::Text(text.into()))
    }

    /// The rules free a pointer once, after its last use.
    fn use_pointer(&mut self, word: &str) -> Step {
        let Value::Pointer(target) = self.pop()? else { return Err(self.faulty()) };
        match word {
            "deref" => self.stack.push(target.borrow().clone()),
            "store" => _ = target.replace(self.pop()?),
            _ => {}
        }
        Ok(())
    }

    pub(super) fn with_field(&self, owner: Value<'p>, index: usize, value: Value<'p>) -> Step<Value<'p>> {
        match owner {
            Value::Struct(name, mut fields) if index < fields.len() => {
                Rc::make_mut(&mut fields)[index] = value;
                Ok(Value::Struct(name, fields))
            }
            _ => Err(self.faulty()),
        }
    }
}
