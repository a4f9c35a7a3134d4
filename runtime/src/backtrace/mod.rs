//! The calls that led to a failure.
//!
//! Running code does nothing for this. When it fails, [`walk`] finds its frames, [`table`] says which of the program's
//! calls each stands for, and [`fold`] makes the list short.

mod fold;
mod table;
mod walk;

use core::fmt::{self, Write};
use core::ops::Range;

pub use table::register;

use crate::global::Global;
use crate::host::Host;
use crate::platform::Registers;
use crate::system::Place;
use fold::{Folder, Line};
use table::Call;
use walk::{Frame, Walker};

/// A full stack has millions of frames. Only this many of the innermost are listed, and those in its outermost bytes.
const INNER_FRAMES: usize = 1024;
const OUTER_BYTES: usize = 256 << 10;

/// On a full stack, a cycle with this many calls in all is taken for the cause.
const RUNAWAY_CALLS: usize = INNER_FRAMES / 4;

#[derive(Clone)]
pub struct Backtrace {
    folder: Folder<Call>,
    /// Whether frames were passed over, so that the length of a gap or of a long cycle is not known.
    is_sampled: bool,
}

static LATEST: Global<Backtrace> = Global::new(Backtrace { folder: Folder::EMPTY, is_sampled: false });

/// Gives `action` the backtrace of the latest run that failed.
pub fn with_latest<T>(action: impl FnOnce(&mut Backtrace) -> T) -> T {
    // SAFETY: one thread is in the runtime, and an action that fails is never resumed.
    action(unsafe { &mut *LATEST.as_ptr() })
}

impl Backtrace {
    pub(crate) fn clear(&mut self) {
        self.folder.clear();
        self.is_sampled = false;
    }

    /// Lists the calls on a stack, all of which can be read. A signal handler may call this.
    #[cold]
    #[inline(never)]
    pub(crate) fn record(&mut self, registers: &Registers, stack: Range<usize>, has_overflowed: bool) {
        self.clear();
        let mut walker = Walker::new(registers.stack.clamp(stack.start, stack.end) & !7..stack.end);
        let (mut next, mut depth) = (walker.innermost(registers, has_overflowed), 0);
        while let Some(mut frame) = next {
            if has_overflowed && depth == INNER_FRAMES {
                frame = self.pass_over_middle(&mut walker, frame).unwrap_or(frame);
            }
            frame.row.calls().for_each(|call| self.folder.push(call));
            (next, depth) = (walker.caller(frame), depth + 1);
        }
        if self.is_sampled {
            // What lies within the cycle only happened to be running when the stack ran out.
            self.folder.end_cycle();
            self.folder.start_at_cycle(RUNAWAY_CALLS);
        }
        self.folder.finish();
    }

    /// The frame at which to go on. If the cycle at `frame` reaches the outer frames, it is one that makes the same call.
    fn pass_over_middle(&mut self, walker: &mut Walker, frame: Frame) -> Option<Frame> {
        let outer = walker.stack.end - OUTER_BYTES;
        let (mut address, mut base, mut same) = (frame.address, frame.base, frame.base);
        while base < outer {
            let Some(link) = walker.link(base) else { break };
            (address, base) = link;
            if address == frame.address {
                same = base;
            }
        }
        let row = walker.row(address).filter(|_| base != frame.base)?;
        self.is_sampled = true;
        if self.folder.repeated_calls() >= RUNAWAY_CALLS && same + OUTER_BYTES >= outer {
            return Some(Frame { base: same, ..frame });
        }
        self.folder.push_gap();
        Some(Frame { address, base, row })
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.folder.lines().is_empty()
    }

    /// The site of the innermost word of the program, or 0.
    pub(crate) fn site(&self) -> i64 {
        let site = |line: &Line<Call>| if let Line::Call(call) = line { call.site() } else { 0 };
        self.folder.lines().iter().map(site).find(|&site| site != 0).unwrap_or(0)
    }

    /// Writes a line for each call, innermost first. The site `shown` has been written already.
    pub fn write(&self, shown: i64, host: Option<&dyn Host>, out: &mut dyn Write) -> fmt::Result {
        for (index, line) in self.folder.lines().iter().enumerate() {
            let count = self.count(*line);
            match *line {
                Line::Call(call) => match (call.function(), call.site()) {
                    ("", site) if index == 0 && site == shown => {}
                    ("", site) => writeln!(out, "  from {}", Place { site, host })?,
                    (function, 0) => writeln!(out, "  in the C function {function}")?,
                    (function, site) => writeln!(out, "  in {function} at {}", Place { site, host })?,
                },
                Line::Gap(_) => writeln!(out, "  ... {count} more calls")?,
                Line::Repeat { calls: 1, .. } => writeln!(out, "  ... the call above repeats {count} more times")?,
                Line::Repeat { calls, .. } => writeln!(out, "  ... the {calls} calls above repeat {count} more times")?,
            }
        }
        Ok(())
    }

    fn count(&self, line: Line<Call>) -> impl fmt::Display {
        fmt::from_fn(move |out| match line {
            Line::Gap(calls) if !self.is_sampled => write!(out, "{calls}"),
            Line::Repeat { times, .. } if !self.is_sampled || line.calls() < RUNAWAY_CALLS => write!(out, "{times}"),
            _ => out.write_str("many"),
        })
    }
}
