//! Lets a host stand in for the standard streams of the code that it runs.

use core::mem::MaybeUninit;

use crate::global::Global;
use crate::io;

/// The two streams that a program writes to.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Channel {
    Output,
    Error,
}

/// Its methods are called from within the runtime, so they must neither unwind nor call back into it.
pub trait Console {
    fn write(&self, channel: Channel, bytes: &[u8]);

    /// Fills the start of `room` and gives its length, which is 0 at the end of the input.
    fn read(&self, room: &mut [u8]) -> usize;
}

static CURRENT: Global<Option<&dyn Console>> = Global::new(None);

/// Runs `body` with `console` as the standard streams. Input that was read ahead, before or by it, is forgotten.
///
/// # Safety
/// No other thread is in the runtime, and no program is running.
pub unsafe fn with_console<T>(console: &dyn Console, body: impl FnOnce() -> T) -> T {
    // SAFETY: the reference is taken out again before it ends.
    let console = unsafe { core::mem::transmute::<&dyn Console, &'static dyn Console>(console) };
    io::input::forget();
    let outcome = CURRENT.holding(Some(console), body);
    io::input::forget();
    outcome
}

/// Gives whether a console took the bytes.
pub(crate) fn write(channel: Channel, bytes: &[u8]) -> bool {
    CURRENT.get().map(|console| console.write(channel, bytes)).is_some()
}

/// Gives how many bytes a console put in `room`, if there is a console.
pub(crate) fn read(room: &mut [MaybeUninit<u8>]) -> Option<usize> {
    const LARGEST_READ: usize = 4 << 10;
    let console = CURRENT.get()?;
    let mut buffer = [0; LARGEST_READ];
    let count = console.read(&mut buffer[..room.len().min(LARGEST_READ)]);
    room[..count].write_copy_of_slice(&buffer[..count]);
    Some(count)
}
