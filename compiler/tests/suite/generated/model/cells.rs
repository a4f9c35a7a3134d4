//! `Shared` and `Weak` cells. The rules never ask whether a cell has been freed, so a `Weak` is just the cell.

use std::cell::RefCell;
use std::rc::Rc;

use super::value::Value;
use super::{Machine, Step, failure};

pub(super) enum Contents<'p> {
    Held(Value<'p>),
    /// `update` or `modify` is running its block.
    Lent,
}

impl<'p> Contents<'p> {
    pub(super) fn read(&self) -> Step<Value<'p>> {
        match self {
            Contents::Held(value) => Ok(value.clone()),
            Contents::Lent => failure(&[]),
        }
    }
}

impl<'p> Machine<'p> {
    /// Runs `word` if it is one of these, on a cell.
    pub(super) fn use_cell(&mut self, word: &str) -> Step<bool> {
        if word == "share" {
            let contents = Contents::Held(self.pop()?);
            return self.give(Value::Cell(Rc::new(RefCell::new(contents)))).and(Ok(true));
        }
        let (above, below) = match word {
            "weak" | "upgrade" | "deref" => (0, 0),
            "store" => (0, 1),
            "modify" => (1, 0),
            "set" | "update" => (2, 0),
            _ => return Ok(false),
        };
        let Some(whole @ Value::Cell(cell)) = &self.stack.iter().nth_back(above).cloned() else { return Ok(false) };
        let result = match (word, self.pop_several(above + 1 + below)?.as_slice()) {
            ("weak", _) => Some(whole.clone()),
            ("upgrade", _) => Some(Value::option(Some(whole.clone()))),
            ("deref", _) => Some(cell.borrow().read()?),
            ("store", [value, _]) => self.lend(cell, |_, _| Ok(value.clone())).and(Ok(None))?,
            ("modify", [_, block]) => self.lend(cell, |machine, old| machine.result_of(block, [old])).and(Ok(None))?,
            ("set", [_, value, Value::Field(index)]) => {
                self.lend(cell, |machine, old| machine.with_field(old, *index, value.clone()))?;
                Some(whole.clone())
            }
            ("update", [_, field, block]) => {
                self.lend(cell, |machine, old| machine.updated(old, field, block))?;
                Some(whole.clone())
            }
            _ => return Err(self.faulty()),
        };
        self.stack.extend(result);
        Ok(true)
    }

    /// Replaces the value in a cell by what `change` makes of it. If that leaves the function, the old value stays.
    fn lend(
        &mut self,
        cell: &RefCell<Contents<'p>>,
        change: impl FnOnce(&mut Self, Value<'p>) -> Step<Value<'p>>,
    ) -> Step {
        let old = cell.borrow().read()?;
        cell.replace(Contents::Lent);
        let new = change(self, old.clone());
        cell.replace(Contents::Held(new.as_ref().cloned().unwrap_or(old)));
        new.map(drop)
    }
}
