//! Keeps the text of values that hold `Shared` cells up to date.
//!
//! A value is reported once, but its cells go on changing. So they are read again at each moment. The debugger holds no
//! reference to them, since `upgrade` would notice: it is told when one dies, and keeps the text that it had then.

use std::cell::OnceCell;
use std::ops::Range;
use std::rc::Rc;

use rustc_hash::FxHashMap;
use stackc_runtime::abi::layout::SharedHeader;
use stackc_runtime::heap;

use super::type_info::{TypeInfo, TypeInfoId};
use super::values::{MOST_BYTES, Summary, address, summarise};

/// The live cells that have been shown, by address.
#[derive(Default)]
pub(super) struct Cells(FxHashMap<u64, Rc<Cell>>);

struct Cell {
    address: u64,
    info: TypeInfoId,
    /// Filled when it dies.
    last: OnceCell<Summary>,
}

/// The summary of a value, and the cell behind each part of its text that can change.
pub(super) struct Changing {
    /// As it was when it was reported.
    pub(super) summary: Rc<Summary>,
    parts: Vec<(Range<usize>, Rc<Cell>)>,
}

impl Cells {
    /// # Safety
    /// The cells of the summary are alive, and the program is waiting in a probe.
    pub(super) unsafe fn follow(&mut self, summary: Rc<Summary>) -> Changing {
        let parts = summary.cells.iter().map(|shown| {
            // SAFETY: the caller's promise. A cell with a `Weak` reports its death.
            unsafe { heap::ensure_weak(address::<SharedHeader>(shown.address).cast_mut()) };
            let new = || Rc::new(Cell { address: shown.address, info: shown.info, last: OnceCell::new() });
            (shown.range.clone(), self.0.entry(shown.address).or_insert_with(new).clone())
        });
        Changing { parts: parts.collect(), summary }
    }

    /// # Safety
    /// The program is reporting the death of the cell at this address.
    pub(super) unsafe fn note_death(&mut self, infos: &[TypeInfo], address: u64) {
        if let Some(cell) = self.0.remove(&address).filter(|cell| Rc::strong_count(cell) > 1) {
            // SAFETY: the cell still holds its value.
            cell.last.get_or_init(|| unsafe { summarise(infos, cell.info, &[address]) });
        }
    }
}

impl Changing {
    /// # Safety
    /// The program is waiting in a probe, and each death has been noted.
    pub(super) unsafe fn now(&self, infos: &[TypeInfo]) -> Summary {
        let Summary { text: first, is_whole, length, .. } = &*self.summary;
        let (mut text, mut done) = (String::new(), 0);
        for (range, cell) in &self.parts {
            text += &first[done..range.start];
            done = range.end;
            let current;
            let part = match cell.last.get() {
                Some(last) => last,
                None => {
                    // SAFETY: by the caller's promise the cell is alive.
                    current = unsafe { summarise(infos, cell.info, &[cell.address]) };
                    &current
                }
            };
            text += &part.text;
            if !part.is_whole || text.len() > MOST_BYTES {
                text.extend(part.is_whole.then_some('…'));
                return Summary { text, is_whole: false, length: *length, cells: Vec::new() };
            }
        }
        text += &first[done..];
        Summary { text, is_whole: *is_whole, length: *length, cells: Vec::new() }
    }
}
