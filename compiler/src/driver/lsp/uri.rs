//! Between `file:` URIs and paths.
//!
//! Editors differ in what they escape, and many of their URIs are not valid by RFC 3986. So a URI is kept as the client
//! wrote it, and is read leniently.

use std::fmt;
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub(super) struct Uri(String);

/// How paths are written. Both kinds can be tested on any system.
#[derive(Clone, Copy, PartialEq)]
enum Style {
    Unix,
    Windows,
}

const NATIVE: Style = if cfg!(windows) { Style::Windows } else { Style::Unix };

impl Uri {
    pub(super) fn from_path(path: &Path) -> Option<Uri> {
        Some(encode(std::path::absolute(path).ok()?.as_os_str().as_encoded_bytes(), NATIVE))
    }

    /// A buffer that was never saved has no path, so its URI stands in for one.
    pub(super) fn to_path(&self) -> PathBuf {
        decode(&self.0, NATIVE).map_or_else(|| self.0.as_str().into(), path_of)
    }
}

impl fmt::Display for Uri {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str(&self.0)
    }
}

#[cfg(unix)]
fn path_of(bytes: Vec<u8>) -> PathBuf {
    <std::ffi::OsString as std::os::unix::ffi::OsStringExt>::from_vec(bytes).into()
}

#[cfg(not(unix))]
fn path_of(bytes: Vec<u8>) -> PathBuf {
    String::from_utf8_lossy(&bytes).into_owned().into()
}

/// The path in a `file:` URI. With a host, it is a UNC path: `//host/share/file`.
fn decode(uri: &str, style: Style) -> Option<Vec<u8>> {
    let (_, rest) = uri.split_once(':').filter(|(scheme, _)| scheme.eq_ignore_ascii_case("file"))?;
    let rest = rest.split(['?', '#']).next()?;
    let (host, path) =
        rest.strip_prefix("//").map_or(("", rest), |rest| rest.split_at(rest.find('/').unwrap_or(rest.len())));
    let mut path = unescape(if host.is_empty() || host.eq_ignore_ascii_case("localhost") { path } else { rest });
    if style == Style::Windows {
        let slashes = path.iter().take_while(|&&byte| byte == b'/').count();
        if let [letter, b':' | b'|', ..] = path[slashes..] {
            path.splice(..slashes + 2, [letter.to_ascii_uppercase(), b':']);
        }
        replace(&mut path, b'/', b'\\');
    }
    Some(path)
}

/// A `%` that starts no escape stands for itself.
fn unescape(text: &str) -> Vec<u8> {
    let digit = |byte: u8| char::from(byte).to_digit(16);
    let (mut bytes, mut rest) = (Vec::new(), text.as_bytes());
    loop {
        let (byte, length) = match *rest {
            [b'%', high, low, ..] if let (Some(high), Some(low)) = (digit(high), digit(low)) => {
                ((high * 16 + low) as u8, 3)
            }
            [byte, ..] => (byte, 1),
            [] => return bytes,
        };
        bytes.push(byte);
        rest = &rest[length..];
    }
}

/// `path` is absolute.
fn encode(path: &[u8], style: Style) -> Uri {
    let mut path = path.to_vec();
    if style == Style::Windows {
        replace(&mut path, b'\\', b'/');
        // Canonical paths start with `\\?\`, which editors do not know.
        if let Some(share) = path.strip_prefix(b"//?/UNC/") {
            path = [b"//", share].concat();
        } else if let Some(local) = path.strip_prefix(b"//?/") {
            path = local.to_vec();
        }
    }
    let (start, rest) = match path.as_slice() {
        [b'/', b'/', host_and_path @ ..] => (String::new(), host_and_path),
        [drive, b':', rest @ ..] if style == Style::Windows => (format!("/{}:", char::from(*drive)), rest),
        rest => (String::new(), rest),
    };
    let escape = |&byte: &u8| match byte {
        _ if byte.is_ascii_alphanumeric() || b"/-._~".contains(&byte) => char::from(byte).to_string(),
        _ => format!("%{byte:02X}"),
    };
    Uri(format!("file://{start}{}", rest.iter().map(escape).collect::<String>()))
}

fn replace(bytes: &mut [u8], old: u8, new: u8) {
    bytes.iter_mut().filter(|byte| **byte == old).for_each(|byte| *byte = new);
}

#[cfg(test)]
mod tests {
    use super::Style::{Unix, Windows};
    use super::*;

    #[test]
    fn every_spelling_of_a_uri_gives_its_path() {
        for (style, uri, path) in [
            (Unix, "file:///a/%5Bid%5d/%C3%A9%20b.stk", "/a/[id]/é b.stk"),
            (Unix, "FILE://localhost/a/[id]/é 100%.stk#top", "/a/[id]/é 100%.stk"),
            (Unix, "file:/c:/a.stk", "/c:/a.stk"),
            (Unix, "file://host/share/a.stk", "//host/share/a.stk"),
            (Windows, "file:///c%3A/a/b.stk", r"C:\a\b.stk"),
            (Windows, "file:///C|/b.stk", r"C:\b.stk"),
            (Windows, "file://c:/b.stk", r"C:\b.stk"),
            (Windows, "file://wsl%24/Ubuntu/b.stk", r"\\wsl$\Ubuntu\b.stk"),
            (Windows, "file:////host/share/b.stk", r"\\host\share\b.stk"),
        ] {
            assert_eq!(decode(uri, style).map(String::from_utf8), Some(Ok(path.into())), "{uri}");
        }
        assert_eq!(decode("untitled:Untitled-1", Unix), None);
    }

    #[test]
    fn a_path_gives_the_uri_that_editors_expect() {
        for (style, path, uri) in [
            (Unix, r"/a b/[é]#\.stk", "file:///a%20b/%5B%C3%A9%5D%23%5C.stk"),
            (Windows, r"C:\a\b.stk", "file:///C:/a/b.stk"),
            (Windows, r"\\?\C:\a\b.stk", "file:///C:/a/b.stk"),
            (Windows, r"\\host\share\b.stk", "file://host/share/b.stk"),
            (Windows, r"\\?\UNC\host\share\b.stk", "file://host/share/b.stk"),
        ] {
            assert_eq!(encode(path.as_bytes(), style).0, uri);
        }
    }
}
