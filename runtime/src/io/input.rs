//! Standard input, by the line or all at once. As text it is decoded as a file would be.

use core::fmt::Display;
use core::mem::MaybeUninit;

use crate::global::Global;
use crate::heap::{Array, Text};
use crate::os::{self, Stream};
use crate::run::fail;
use crate::text::encoding::Encoding;
use crate::text::search::find_byte;

const BUFFER_BYTES: usize = 64 << 10;

struct Input {
    /// The bytes from `start` to `end` have been read from the stream, but not by the program.
    buffer: [MaybeUninit<u8>; BUFFER_BYTES],
    start: usize,
    end: usize,
    lines_read: usize,
    /// The call that is reading.
    site: i64,
}

static INPUT: Global<Input> =
    Global::new(Input { buffer: [MaybeUninit::new(0); BUFFER_BYTES], start: 0, end: 0, lines_read: 0, site: 0 });

/// Known once text has been asked for. It is kept apart so that `INPUT` is all zeros and takes no room in a file.
static ENCODING: Global<Option<Encoding>> = Global::new(None);

entries! {
    /// Whether there is any more text. It waits to find out.
    World fn has_input(site: i64) -> i64 {
        i64::from(with_input(site, Input::has_text))
    }

    /// The next line, without its line end.
    World fn read_line(site: i64) -> Text {
        with_input(site, |input| {
            let line = input.buffered_line().unwrap_or_else(|| input.assembled_line());
            input.lines_read += 1;
            line
        })
    }

    World fn read_input_text(site: i64) -> Text {
        with_input(site, |input| {
            if !input.has_text() {
                return Text::default();
            }
            let encoding = input.encoding();
            let bytes = input.rest();
            input.decode(encoding, bytes)
        })
    }

    World fn read_input_bytes(site: i64) -> Array<u8> {
        with_input(site, Input::rest)
    }
}

/// Starts afresh on another stream.
#[cfg(not(standalone))]
pub(crate) fn forget() {
    with_input(0, |input| (input.start, input.end, input.lines_read) = (0, 0, 0));
    ENCODING.set(None);
}

fn with_input<T>(site: i64, action: impl FnOnce(&mut Input) -> T) -> T {
    // SAFETY: one thread is in the runtime, and no action comes back here.
    let input = unsafe { &mut *INPUT.as_ptr() };
    input.site = site;
    action(input)
}

impl Input {
    fn waiting(&self) -> &[u8] {
        // SAFETY: the buffer starts as zeros, and reads only put bytes in it.
        unsafe { self.buffer[self.start..self.end].assume_init_ref() }
    }

    #[cold]
    fn fail(&self, reason: &dyn Display) -> ! {
        fail(self.site, format_args!("cannot read standard input: {reason}"))
    }

    /// The stream, ready to be waited for.
    fn stream() -> Stream {
        super::flush();
        os::prepare_stream(Stream::INPUT);
        Stream::INPUT
    }

    /// Adds to the few bytes that are waiting, unless the stream has ended.
    fn refill(&mut self) -> bool {
        self.buffer.copy_within(self.start..self.end, 0);
        (self.start, self.end) = (0, self.end - self.start);
        let count = Input::stream().read(&mut self.buffer[self.end..]).unwrap_or_else(|error| self.fail(&error));
        self.end += count;
        count > 0
    }

    fn has_more(&mut self) -> bool {
        self.start < self.end || self.refill()
    }

    fn has_text(&mut self) -> bool {
        // A terminal reports its end only once, so a stream that has just been found empty is not asked again.
        if !self.has_more() {
            return false;
        }
        self.encoding();
        self.has_more()
    }

    /// The first call passes over any byte order mark.
    fn encoding(&mut self) -> Encoding {
        ENCODING.get().unwrap_or_else(|| {
            while Encoding::is_undecided(self.waiting()) && self.refill() {}
            let (encoding, mark) = Encoding::detect(self.waiting()).unwrap_or_else(|error| self.fail(&error));
            self.start += mark;
            ENCODING.set(Some(encoding));
            encoding
        })
    }

    fn decode(&self, encoding: Encoding, bytes: Array<u8>) -> Text {
        encoding.decode(bytes, 0, self.lines_read + 1).unwrap_or_else(|error| self.fail(&error))
    }

    /// The next line in the usual case: it is in the buffer, and is valid UTF-8.
    fn buffered_line(&mut self) -> Option<Text> {
        if self.encoding() != Encoding::Utf8 {
            return None;
        }
        let length = find_byte(self.waiting(), b'\n')?;
        let line = &self.waiting()[..length];
        let text = Text::from(str::from_utf8(line.strip_suffix(b"\r").unwrap_or(line)).ok()?);
        self.start += length + 1;
        Some(text)
    }

    fn assembled_line(&mut self) -> Text {
        let encoding = self.encoding();
        let line_end: &[u8] = match encoding {
            Encoding::Utf16 { is_big_endian: true } => b"\0\n",
            Encoding::Utf16 { is_big_endian: false } => b"\n\0",
            Encoding::Utf8 | Encoding::Utf32 => b"\n",
        };
        let mut bytes = Array::<u8>::default();
        while !(bytes.ends_with(line_end) && bytes.len().is_multiple_of(line_end.len())) && self.has_more() {
            let waiting = self.waiting();
            let count = match bytes.last() {
                Some(b'\n') => 1,
                _ => find_byte(waiting, b'\n').map_or(waiting.len(), |offset| offset + 1),
            };
            bytes.extend_from_slice(&waiting[..count]);
            self.start += count;
        }
        let mut line = self.decode(encoding, bytes);
        line.truncate(line.strip_suffix('\n').map_or(line.len(), str::len));
        line
    }

    fn rest(&mut self) -> Array<u8> {
        let mut bytes = Array::from(self.waiting());
        self.start = self.end;
        Input::stream().read_to_end(&mut bytes).unwrap_or_else(|error| self.fail(&error));
        bytes
    }
}
