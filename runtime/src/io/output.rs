//! Standard output, which is buffered, and standard error, which is not.

use crate::global::Global;
use crate::heap::{Array, Borrowed, Text, copy_bytes};
use crate::number::integer::Digits;
use crate::os::{self, Stream};
use crate::run::{Stop, fail, stop};

const BUFFER_BYTES: usize = 32 << 10;

/// What a shell reports for a process that `SIGPIPE` has ended, as it does this one unless the signal is ignored.
const CLOSED_PIPE_STATUS: i32 = 141;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Mode {
    Undecided,
    ByBlock,
    ByLine,
}

struct Output {
    length: usize,
    mode: Mode,
    /// The latest write, which is blamed if the buffer cannot be emptied.
    site: i64,
    buffer: [u8; BUFFER_BYTES],
}

static OUTPUT: Global<Output> =
    Global::new(Output { length: 0, mode: Mode::Undecided, site: 0, buffer: [0; BUFFER_BYTES] });

/// Whether what has been sent stops short of a line end.
pub(crate) static IS_LINE_OPEN: Global<bool> = Global::new(false);

entries! {
    World fn write_text(text: Borrowed<Text>, site: i64) {
        write(text.as_bytes(), site);
    }

    World fn write_bytes(bytes: Borrowed<Array<u8>>, site: i64) {
        write(&bytes, site);
    }

    World fn write_char(code: u64, site: i64) {
        match char::from_u32(code as u32).unwrap_or_default() {
            char if char.is_ascii() => write(&[char as u8], site),
            char => write(char.encode_utf8(&mut [0; 4]).as_bytes(), site),
        }
    }

    World fn write_signed(number: i64, site: i64) {
        write(Digits::signed(number).as_str().as_bytes(), site);
    }

    World fn write_unsigned(number: u64, site: i64) {
        write(Digits::unsigned(number).as_str().as_bytes(), site);
    }

    World fn write_error(text: Borrowed<Text>) {
        flush_output();
        write_to_standard_error(&text);
    }

    World fn flush() {
        flush_output();
    }
}

fn with_output<T>(action: impl FnOnce(&mut Output) -> T) -> T {
    // SAFETY: one thread is in the runtime, and no action comes back here.
    action(unsafe { &mut *OUTPUT.as_ptr() })
}

#[inline(always)]
fn write(bytes: &[u8], site: i64) {
    with_output(|output| {
        output.site = site;
        if output.mode != Mode::ByBlock || !output.try_append(bytes) {
            output.write_slowly(bytes);
        }
    });
}

impl Output {
    #[inline(always)]
    fn try_append(&mut self, bytes: &[u8]) -> bool {
        let end = self.length + bytes.len();
        let Some(room) = self.buffer.get_mut(self.length..end) else { return false };
        // SAFETY: the room is as long as the bytes, and is borrowed exclusively.
        unsafe { copy_bytes(bytes, room.as_mut_ptr()) };
        self.length = end;
        true
    }

    fn prepare(&mut self) {
        if self.mode == Mode::Undecided {
            os::prepare_stream(Stream::OUTPUT);
            self.mode = if Stream::OUTPUT.is_terminal() { Mode::ByLine } else { Mode::ByBlock };
        }
    }

    #[cold]
    #[inline(never)]
    fn write_slowly(&mut self, bytes: &[u8]) {
        self.prepare();
        if !self.try_append(bytes) {
            self.flush();
            if !self.try_append(bytes) {
                send(bytes, self.site);
            }
        }
        if self.mode == Mode::ByLine && bytes.contains(&b'\n') {
            self.flush();
        }
    }

    fn flush(&mut self) {
        let length = core::mem::take(&mut self.length);
        // Where C wrote is not known.
        stop_if_failed(os::flush_c_output(), 0);
        if length > 0 {
            send(&self.buffer[..length], self.site);
        }
    }
}

fn send(bytes: &[u8], site: i64) {
    stop_if_failed(try_send(bytes), site);
}

fn try_send(bytes: &[u8]) -> Result<(), os::Error> {
    if let Some(&last) = bytes.last() {
        IS_LINE_OPEN.set(last != b'\n');
    }
    Stream::OUTPUT.write_all(bytes)
}

fn stop_if_failed(written: Result<(), os::Error>, site: i64) {
    match written {
        Ok(()) => {}
        Err(os::Error::ClosedPipe) => stop(Stop::Exited(CLOSED_PIPE_STATUS)),
        Err(error) => fail(site, format_args!("cannot write to standard output: {error}")),
    }
}

/// Writes out what standard output holds. If that fails, the buffer is emptied before the error is raised.
pub(crate) fn flush_output() {
    with_output(Output::flush);
}

/// The same for a program that is failing already, and so has no use for another error.
pub(crate) fn flush_output_quietly() {
    _ = os::flush_c_output();
    with_output(|output| _ = try_send(&output.buffer[..core::mem::take(&mut output.length)]));
}

pub(super) fn is_pending() -> bool {
    with_output(|output| output.length > 0)
}

/// Leaves the stream to C, set up as it is for Stack.
pub(super) fn prepare_and_flush() {
    with_output(|output| {
        output.prepare();
        output.flush();
    });
}

/// Faults are ignored, since there is nowhere left to report them.
pub(crate) fn write_to_standard_error(text: &str) {
    os::prepare_stream(Stream::ERROR);
    let _ = Stream::ERROR.write_all(text.as_bytes());
}
