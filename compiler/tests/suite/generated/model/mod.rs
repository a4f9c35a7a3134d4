//! Works out what a generated program must do, by interpreting it as the language reference says.
//!
//! It shares nothing with the compiler or the library. Values carry their types, and every change makes a copy.

mod calls;
mod cells;
mod control;
mod names;
mod numbers;
mod options;
mod patterns;
mod searches;
mod sequences;
mod tables;
mod value;

use std::rc::Rc;

use super::code::Node;
use super::program::Program;
use super::types::Integer;
use value::{Names, Value};

const FUEL: usize = 60_000;
const LARGEST_VALUE: usize = 2_000;

/// What a run must be seen to do.
pub(super) struct Prediction {
    pub(super) output: String,
    /// What the message must mention, if it ends in a run-time error.
    pub(super) failure: Option<Vec<String>>,
}

/// Why code did not run to its end.
#[derive(Debug)]
pub(super) enum Stop {
    Break,
    Continue,
    Return,
    /// `or_return` is leaving the function with the value on top.
    PassOn,
    Failure(Vec<String>),
    /// The run costs too much, or does something that the language leaves open.
    Undecided,
    /// The program is not well typed at this word.
    Faulty(String),
}

type Step<T = ()> = Result<T, Stop>;

pub(super) fn predict(program: &Program, twist: i64) -> Result<Prediction, Stop> {
    let stack = vec![Value::Integer(twist.into(), Integer::I64)];
    let mut machine = Machine { program, stack, output: String::new(), fuel: FUEL, depth: 0, word: "" };
    match machine.enter(&program.functions[0].body, Names::new(), &program.functions[0].effect()) {
        Ok(()) if machine.stack.is_empty() => Ok(Prediction { output: machine.output, failure: None }),
        Ok(()) => Err(machine.faulty()),
        Err(Stop::Failure(mentions)) => Ok(Prediction { output: machine.output, failure: Some(mentions) }),
        Err(stop) => Err(stop),
    }
}

fn failure<T>(mentions: &[&dyn ToString]) -> Step<T> {
    Err(Stop::Failure(mentions.iter().map(|mention| mention.to_string()).collect()))
}

struct Machine<'p> {
    program: &'p Program,
    stack: Vec<Value<'p>>,
    output: String,
    fuel: usize,
    depth: usize,
    /// The latest to be started.
    word: &'p str,
}

impl<'p> Machine<'p> {
    fn run(&mut self, code: &'p [Node], names: &mut Names<'p>) -> Step {
        self.spend(1 + code.len())?;
        for node in code {
            match node {
                Node::Word(word) if word == "let" => self.bind(names)?,
                Node::Word(word) if word == "format" => self.format(names)?,
                Node::Word(word) => match self.follow(word, names)? {
                    Some(value) => self.stack.push(value),
                    None => self.run_word(word)?,
                },
                Node::Call(name, effect) if name == "lambda" => {
                    let Value::Code(code, names) = self.pop()? else { return Err(self.faulty()) };
                    self.stack.push(Value::Lambda(code, names, effect));
                }
                Node::Call(name, effect) => self.call(name, effect, names)?,
                Node::Block(code) => self.stack.push(Value::Code(code, names.clone())),
                Node::Array(code) => {
                    let floor = self.stack.len();
                    self.run(code, &mut names.clone())?;
                    let items = self.stack.split_off(floor);
                    self.give(Value::array(items))?;
                }
                Node::Tuple(..) => {}
                Node::Part(_, code) => self.run(code, names)?,
            }
        }
        Ok(())
    }

    fn run_word(&mut self, word: &'p str) -> Step {
        self.word = word;
        if let Some(value) = Value::literal(word) {
            return self.give(value);
        }
        if word.starts_with(char::is_uppercase)
            && let Some(count) = self.program.constructor(word)
        {
            let parts = Rc::new(self.pop_several(count)?);
            return self.give(match word.split_once("::") {
                Some((_, variant)) => Value::Variant(variant, parts),
                None if ["Some", "None", "Ok", "Err"].contains(&word) => Value::Variant(word, parts),
                None => Value::Struct(word, parts),
            });
        }
        let is_known = self.shuffle(word)?
            || self.use_cell(word)?
            || self.use_option(word)?
            || self.control(word)?
            || self.use_table(word)?
            || self.compute(word)?
            || self.rearrange(word)?
            || self.search(word)?;
        if is_known { Ok(()) } else { Err(self.faulty()) }
    }

    fn shuffle(&mut self, word: &str) -> Step<bool> {
        let (taken, given): (usize, Vec<usize>) = match word {
            "dup" => (1, vec![0, 0]),
            "drop" => (1, vec![]),
            "opaque" | "lambda" => (1, vec![0]),
            "swap" => (2, vec![1, 0]),
            "over" => (2, vec![0, 1, 0]),
            "nip" => (2, vec![1]),
            "tuck" => (2, vec![1, 0, 1]),
            "dup2" => (2, vec![0, 1, 0, 1]),
            "drop2" => (2, vec![]),
            "rot" => (3, vec![1, 2, 0]),
            "pick" => {
                let count = self.pop_integer()? as usize + 1;
                (count, (0..count).chain([0]).collect())
            }
            "roll" => {
                let (times, count) = (self.pop_integer()? as usize, self.pop_integer()? as usize);
                (count, (0..count).map(|index| (index + times) % count).collect())
            }
            _ => return Ok(false),
        };
        let values = self.pop_several(taken)?;
        self.stack.extend(given.into_iter().map(|index| values[index].clone()));
        Ok(true)
    }

    fn spend(&mut self, fuel: usize) -> Step {
        self.fuel = self.fuel.checked_sub(fuel).ok_or(Stop::Undecided)?;
        Ok(())
    }

    fn faulty(&self) -> Stop {
        Stop::Faulty(self.word.to_owned())
    }

    /// Pushes a value that has just been made.
    fn give(&mut self, value: Value<'p>) -> Step {
        let size = value.size();
        self.stack.push(value);
        if size > LARGEST_VALUE { Err(Stop::Undecided) } else { self.spend(size / 8) }
    }

    fn pop(&mut self) -> Step<Value<'p>> {
        self.stack.pop().ok_or_else(|| self.faulty())
    }

    fn pop_several(&mut self, count: usize) -> Step<Vec<Value<'p>>> {
        let floor = self.stack.len().checked_sub(count).ok_or_else(|| self.faulty())?;
        Ok(self.stack.split_off(floor))
    }

    /// The top `N` values, the deepest first.
    fn operands<const N: usize>(&mut self) -> Step<[Value<'p>; N]> {
        self.pop_several(N)?.try_into().map_err(|_| self.faulty())
    }

    fn pop_integer(&mut self) -> Step<i128> {
        let Value::Integer(number, _) = self.pop()? else { return Err(self.faulty()) };
        Ok(number)
    }

    /// Takes an array, a string or a set apart.
    fn pop_items(&mut self) -> Step<Vec<Value<'p>>> {
        let sequence = self.pop()?;
        self.items_of(&sequence)
    }

    fn items_of(&self, sequence: &Value<'p>) -> Step<Vec<Value<'p>>> {
        match sequence {
            Value::Array(items) | Value::Set(items) => Ok(items.to_vec()),
            Value::Text(text) => Ok(text.chars().map(Value::Char).collect()),
            _ => Err(self.faulty()),
        }
    }

    /// Takes an array or a string apart, and pushes one of the same kind that holds what `change` leaves.
    fn edit<T>(&mut self, change: impl FnOnce(&mut Self, &mut Vec<Value<'p>>) -> Step<T>) -> Step<T> {
        let whole = self.pop()?;
        let mut items = self.items_of(&whole)?;
        let result = change(self, &mut items)?;
        self.give(whole.with_items(items))?;
        Ok(result)
    }
}

fn checked_index(index: i128, length: usize) -> Step<usize> {
    match usize::try_from(index) {
        Ok(index) if index < length => Ok(index),
        _ if index > i64::MAX.into() => failure(&[&index]),
        _ => failure(&[&index, &length]),
    }
}
