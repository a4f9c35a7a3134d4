//! Whole files. What goes wrong is left as a fault, since the program may have asked for a `Result`.

use core::fmt::Display;

use crate::heap::{Array, Borrowed, Text};
use crate::text::build::Quoted;
use crate::text::encoding::decode_file;
use crate::{fault, os};

entries! {
    World fn read_file(path: Borrowed<Text>) -> Array<u8> {
        super::flush();
        os::read_file(&path).unwrap_or_else(|error| cannot("read", &path, &error))
    }

    World fn read_text_file(path: Borrowed<Text>) -> Text {
        super::flush();
        match os::read_file(&path) {
            Ok(bytes) => decode_file(bytes).unwrap_or_else(|error| cannot("read", &path, &error)),
            Err(error) => cannot("read", &path, &error),
        }
    }

    /// Gives the number of bytes written.
    World fn write_file(bytes: Borrowed<Array<u8>>, path: Borrowed<Text>) -> usize {
        write(&bytes, &path)
    }

    /// Gives the number of bytes written.
    World fn write_text_file(text: Borrowed<Text>, path: Borrowed<Text>) -> usize {
        write(text.as_bytes(), &path)
    }
}

fn write(bytes: &[u8], path: &str) -> usize {
    super::flush();
    os::write_file(path, bytes).map_or_else(|error| cannot("write", path, &error), |()| bytes.len())
}

fn cannot<T: Default>(verb: &str, path: &str, reason: &dyn Display) -> T {
    fault::raise(format_args!("cannot {verb} {}: {reason}", Quoted(path, '"')))
}
