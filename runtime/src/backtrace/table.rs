//! Reads the [tables of calls](crate::abi::call_table) of all the code in the process.

use core::ops::Range;
use core::sync::atomic::{AtomicPtr, Ordering};
use core::{iter, ptr, slice};

use crate::abi::call_table::{Header, Kind, Routine};
use crate::abi::site;

static NEWEST: AtomicPtr<Header> = AtomicPtr::new(ptr::null_mut());

/// Makes a program's code known to backtraces. Any thread may call it.
///
/// # Safety
/// `table` is well formed and writable, has not been registered, and lasts as long as the process.
pub unsafe fn register(table: *mut Header) {
    _ = NEWEST.fetch_update(Ordering::Release, Ordering::Relaxed, |next| {
        // SAFETY: the caller's promise. No reader can see the table yet.
        unsafe { (*table).next = next };
        Some(table)
    });
}

/// The routines of each table.
fn tables() -> impl Iterator<Item = &'static [Routine]> {
    let mut next = NEWEST.load(Ordering::Acquire).cast_const();
    // SAFETY: a registered table lasts, and has this many routines after its header.
    iter::from_fn(move || unsafe {
        let header = next.as_ref()?;
        let routines = slice::from_raw_parts(next.add(1).cast(), header.routines);
        next = header.next;
        Some(routines)
    })
}

/// All compiled code lies within this.
pub(super) fn code_bounds() -> Range<usize> {
    let routines = tables().flatten();
    let (low, high) = routines.fold((usize::MAX, 0), |(low, high), it| (it.start.min(low), it.end().max(high)));
    low..high
}

impl Routine {
    fn end(&self) -> usize {
        self.start + self.bytes as usize
    }
}

/// What the tables say of an address.
#[derive(Clone, Copy)]
pub(super) struct Row {
    pub(super) kind: Kind,
    /// From the routine's stack pointer up to its frame pointer.
    pub(super) frame_bytes: usize,
    pub(super) class: usize,
    pub(super) callee_class: usize,
    chain: Option<Reader>,
}

impl Row {
    /// `None` unless a call in compiled code returns to `address`.
    pub(super) fn of_return(address: usize) -> Option<Row> {
        let (_, mut rows) = rows_around(address.wrapping_sub(1))?;
        rows.find(|&(at, row)| at == address && row.kind != Kind::Access).map(|(_, row)| row)
    }

    /// `None` unless `address` is in compiled code.
    pub(super) fn of_instruction(address: usize) -> Option<Row> {
        let (unknown, rows) = rows_around(address)?;
        let accesses = rows.filter(|&(at, row)| at <= address && row.kind == Kind::Access);
        Some(accesses.last().map_or(unknown, |(_, row)| row))
    }

    /// The innermost comes first. Code of the library has none.
    pub(super) fn calls(self) -> impl Iterator<Item = Call> {
        let mut next = self.chain;
        iter::from_fn(move || {
            let mut chain = next?;
            let call = chain.reference()?;
            next = chain.reference();
            Some(Call(call))
        })
    }
}

/// For the routine that holds `address`: a row with no calls, and then each of its own with its address.
fn rows_around(address: usize) -> Option<(Row, impl Iterator<Item = (usize, Row)>)> {
    let holds = |routine: &&Routine| (routine.start..routine.end()).contains(&address);
    let (routine, all) = tables().find_map(|all| Some((all.iter().find(holds)?, all)))?;
    let mut record = Reader(all.as_ptr_range().end.addr() + routine.record as usize);
    let (frame_bytes, class, count) = (record.number(), record.number(), record.number());
    let blank = Row { kind: Kind::Access, frame_bytes, class, callee_class: 0, chain: None };
    let mut at = routine.start;
    let rows = (0..count).map(move |_| {
        let (number, chain) = (record.number(), record.reference());
        let kind = Kind::of_row(number);
        at += number >> Kind::BITS;
        (at, Row { kind, chain, callee_class: if kind == Kind::Call { record.number() } else { 0 }, ..blank })
    });
    Some((blank, rows))
}

/// A word of the program that was running, in the function that it belongs to.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Call(Reader);

impl Call {
    /// It is empty for code that is no function's: that of a file, a test, a REPL entry or `eval`.
    pub(super) fn function(self) -> &'static str {
        let Some(mut name) = { self.0 }.reference() else { return "" };
        let length = name.number();
        // SAFETY: the compiler has put this much text here.
        unsafe { str::from_utf8_unchecked(slice::from_raw_parts(ptr::with_exposed_provenance(name.0), length)) }
    }

    /// 0 for a C function.
    pub(super) fn site(self) -> i64 {
        let mut call = self.0;
        call.number();
        site::pack(call.number() as u32, call.number() as u32, call.number() as u32)
    }
}

/// The address of the next number in a registered table.
#[derive(Clone, Copy, PartialEq, Eq)]
struct Reader(usize);

impl Reader {
    #[inline(never)]
    fn number(&mut self) -> usize {
        let (mut number, mut shift) = (0, 0);
        loop {
            // SAFETY: the table is well formed, and this module reads only what its format has.
            let byte = unsafe { *ptr::with_exposed_provenance::<u8>(self.0) };
            self.0 += 1;
            number |= usize::from(byte & 0x7f) << shift;
            if byte < 0x80 {
                return number;
            }
            shift += 7;
        }
    }

    fn reference(&mut self) -> Option<Reader> {
        let (here, distance) = (self.0, self.number());
        (distance != 0).then(|| Reader(here - distance))
    }
}
