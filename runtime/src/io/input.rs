//! Standard input, by the line or all at once. As text it is decoded as a file would be.

use core::fmt;
use core::mem::MaybeUninit;

use crate::fault;
use crate::global::Global;
use crate::heap::{Array, Text};
use crate::os::{self, Stream};
use crate::run::fail;
use crate::text::encoding::{Encoding, Undecodable};
use crate::text::search::find_byte;

const BUFFER_BYTES: usize = 64 << 10;

struct Input {
    /// The bytes from `start` to `end` have been read from the stream, but not by the program.
    buffer: [MaybeUninit<u8>; BUFFER_BYTES],
    start: usize,
    end: usize,
    lines_read: usize,
}

static INPUT: Global<Input> =
    Global::new(Input { buffer: [MaybeUninit::new(0); BUFFER_BYTES], start: 0, end: 0, lines_read: 0 });

/// Known once text has been asked for. It is kept apart so that `INPUT` is all zeros and takes no room in a file.
static ENCODING: Global<Option<Encoding>> = Global::new(None);

enum Unreadable {
    Stream(os::Error),
    Text(Undecodable),
}

impl fmt::Display for Unreadable {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str("cannot read standard input: ")?;
        match self {
            Unreadable::Stream(error) => error.fmt(formatter),
            Unreadable::Text(error) => error.fmt(formatter),
        }
    }
}

entries! {
    /// Whether there is any more text. It waits to find out.
    World fn has_input(site: i64) -> i64 {
        i64::from(or_fail(site, with_input(Input::has_text)))
    }

    /// The next line, without its line end.
    World fn read_line(site: i64) -> Text {
        or_fail(site, with_input(Input::line))
    }

    /// As `has_input`, but leaves a fault in place of failing.
    World fn try_has_input() -> i64 {
        i64::from(or_raise(with_input(Input::has_text)))
    }

    /// As `read_line`, but leaves a fault in place of failing.
    World fn try_read_line() -> Text {
        or_raise(with_input(Input::line))
    }

    World fn read_input_text(site: i64) -> Text {
        or_fail(site, with_input(Input::rest_as_text))
    }

    World fn read_input_bytes(site: i64) -> Array<u8> {
        or_fail(site, with_input(Input::rest))
    }
}

/// Starts afresh on another stream.
#[cfg(not(standalone))]
pub(crate) fn forget() {
    with_input(|input| (input.start, input.end, input.lines_read) = (0, 0, 0));
    ENCODING.set(None);
}

fn with_input<T>(action: impl FnOnce(&mut Input) -> T) -> T {
    // SAFETY: one thread is in the runtime, and no action comes back here.
    action(unsafe { &mut *INPUT.as_ptr() })
}

fn or_fail<T>(site: i64, outcome: Result<T, Unreadable>) -> T {
    outcome.unwrap_or_else(|reason| fail(site, format_args!("{reason}")))
}

fn or_raise<T: Default>(outcome: Result<T, Unreadable>) -> T {
    outcome.unwrap_or_else(|reason| fault::raise(format_args!("{reason}")))
}

impl Input {
    fn waiting(&self) -> &[u8] {
        // SAFETY: the buffer starts as zeros, and reads only put bytes in it.
        unsafe { self.buffer[self.start..self.end].assume_init_ref() }
    }

    /// The stream, ready to be waited for.
    fn stream() -> Stream {
        super::flush();
        os::prepare_stream(Stream::INPUT);
        Stream::INPUT
    }

    /// Adds to the few bytes that are waiting, unless the stream has ended.
    fn refill(&mut self) -> Result<bool, Unreadable> {
        self.buffer.copy_within(self.start..self.end, 0);
        (self.start, self.end) = (0, self.end - self.start);
        let count = Input::stream().read(&mut self.buffer[self.end..]).map_err(Unreadable::Stream)?;
        self.end += count;
        Ok(count > 0)
    }

    fn has_more(&mut self) -> Result<bool, Unreadable> {
        Ok(self.start < self.end || self.refill()?)
    }

    fn has_text(&mut self) -> Result<bool, Unreadable> {
        // A terminal reports its end only once, so a stream that has just been found empty is not asked again.
        if !self.has_more()? {
            return Ok(false);
        }
        self.encoding()?;
        self.has_more()
    }

    fn encoding(&mut self) -> Result<Encoding, Unreadable> {
        ENCODING.get().map_or_else(|| self.detect_encoding(), Ok)
    }

    /// Passes over any byte order mark. Bytes in no known encoding are used up, so that a program that goes on reading
    /// comes to an end.
    #[cold]
    fn detect_encoding(&mut self) -> Result<Encoding, Unreadable> {
        while Encoding::is_undecided(self.waiting()) && self.refill()? {}
        let detected = Encoding::detect(self.waiting());
        self.start = detected.map_or(self.end, |(_, mark)| self.start + mark);
        let (encoding, _) = detected.map_err(Unreadable::Text)?;
        ENCODING.set(Some(encoding));
        Ok(encoding)
    }

    fn line(&mut self) -> Result<Text, Unreadable> {
        let encoding = self.encoding()?;
        let line = self.buffered_line(encoding).map_or_else(|| self.assembled_line(encoding), Ok);
        self.lines_read += 1;
        line
    }

    fn decode(&self, encoding: Encoding, bytes: Array<u8>) -> Result<Text, Unreadable> {
        encoding.decode(bytes, 0, self.lines_read + 1).map_err(Unreadable::Text)
    }

    /// The next line in the usual case: it is in the buffer, and is valid UTF-8.
    fn buffered_line(&mut self, encoding: Encoding) -> Option<Text> {
        if encoding != Encoding::Utf8 {
            return None;
        }
        let length = find_byte(self.waiting(), b'\n')?;
        let line = &self.waiting()[..length];
        let text = Text::from(str::from_utf8(line.strip_suffix(b"\r").unwrap_or(line)).ok()?);
        self.start += length + 1;
        Some(text)
    }

    fn assembled_line(&mut self, encoding: Encoding) -> Result<Text, Unreadable> {
        let line_end: &[u8] = match encoding {
            Encoding::Utf16 { is_big_endian: true } => b"\0\n",
            Encoding::Utf16 { is_big_endian: false } => b"\n\0",
            Encoding::Utf8 | Encoding::Utf32 => b"\n",
        };
        let mut bytes = Array::<u8>::default();
        while !(bytes.ends_with(line_end) && bytes.len().is_multiple_of(line_end.len())) && self.has_more()? {
            let waiting = self.waiting();
            let count = match bytes.last() {
                Some(b'\n') => 1,
                _ => find_byte(waiting, b'\n').map_or(waiting.len(), |offset| offset + 1),
            };
            bytes.extend_from_slice(&waiting[..count]);
            self.start += count;
        }
        let mut line = self.decode(encoding, bytes)?;
        line.truncate(line.strip_suffix('\n').map_or(line.len(), str::len));
        Ok(line)
    }

    fn rest_as_text(&mut self) -> Result<Text, Unreadable> {
        if !self.has_text()? {
            return Ok(Text::default());
        }
        let (encoding, bytes) = (self.encoding()?, self.rest()?);
        self.decode(encoding, bytes)
    }

    fn rest(&mut self) -> Result<Array<u8>, Unreadable> {
        let mut bytes = Array::from(self.waiting());
        self.start = self.end;
        Input::stream().read_to_end(&mut bytes).map_err(Unreadable::Stream)?;
        Ok(bytes)
    }
}
