//! The entries through which instrumented code reports to a tracer or debugger. No executable has them.
//!
//! The numbers in an event mean something only to the compiler that placed the probe.

use core::hint::black_box;
use core::mem::MaybeUninit;

use crate::abi::{Kind, Passed};
use crate::global::Global;
use crate::io;
use crate::run::{Stop, stop};

#[derive(Clone, Copy, Debug)]
pub enum Event {
    /// A call of this routine begins.
    Enter(usize),
    /// The innermost call returns, or is about to be replaced by a tail call.
    Leave,
    /// One scalar of the value that is reported next. An integer is extended as its type says, a float is its bits,
    /// and a reference stays valid until that report.
    Scalar(u64),
    /// The scalars since the last such event make the value for this slot of the innermost call.
    Value(usize),
    /// The code has reached this point, and its output so far has been written.
    Point(usize),
    /// The `Shared` cell at this address is about to be freed. Only a cell that has a `Weak` says so.
    Death(u64),
}

pub trait Observer {
    /// An error ends the run. It must not unwind.
    fn observe(&self, event: Event) -> Result<(), Stop>;
}

static CURRENT: Global<Option<&dyn Observer>> = Global::new(None);

/// Runs `body` with `observer` told of every probe.
///
/// # Safety
/// No other thread is in the runtime.
pub unsafe fn with_observer<T>(observer: &dyn Observer, body: impl FnOnce() -> T) -> T {
    // SAFETY: the reference is taken out again before it ends.
    let observer = unsafe { core::mem::transmute::<&dyn Observer, &'static dyn Observer>(observer) };
    CURRENT.holding(Some(observer), body)
}

/// The address of a counted object of any type, which the caller keeps.
#[repr(transparent)]
pub(crate) struct Lent(u64);

impl Passed for Lent {
    const KIND: Kind = Kind::Borrowed;
}

entries! {
    World fn probe_enter(routine: usize) {
        reserve_stack();
        report(Event::Enter(routine));
    }

    World fn probe_leave() {
        report(Event::Leave);
    }

    World fn probe_word(bits: u64) {
        report(Event::Scalar(bits));
    }

    World fn probe_reference(reference: Lent) {
        report(Event::Scalar(reference.0));
    }

    World fn probe_value(slot: usize) {
        report(Event::Value(slot));
    }

    /// Does nothing, but keeps a reference alive until the value that it is part of has been read.
    World fn probe_keep(_reference: Lent) {}

    World fn probe_point(point: usize) {
        io::flush();
        report(Event::Point(point));
    }
}

pub(crate) fn report_death(cell: u64) {
    report(Event::Death(cell));
}

fn report(event: Event) {
    if let Some(Err(why)) = CURRENT.get().map(|observer| observer.observe(event)) {
        stop(why);
    }
}

/// Overflows the stack now if the observer could overflow it, which would leave the observer half way through a change.
#[inline(never)]
fn reserve_stack() {
    // The compiler probes each page of a frame this large.
    black_box(&MaybeUninit::<[u8; 192 << 10]>::uninit());
}
