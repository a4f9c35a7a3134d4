//! The end of the program's output, together with the input that was typed for it.

/// At least this much is kept.
const KEPT_BYTES: usize = 1 << 20;

#[derive(Default)]
pub(super) struct Transcript {
    /// How many bytes came before those that are kept.
    forgotten: usize,
    bytes: Vec<u8>,
}

impl Transcript {
    pub(super) fn push(&mut self, bytes: &[u8]) {
        self.bytes.extend_from_slice(bytes);
        if self.bytes.len() > 2 * KEPT_BYTES {
            self.forgotten += self.bytes.drain(..self.bytes.len() - KEPT_BYTES).len();
        }
    }

    /// The length of the whole transcript, with what has been forgotten.
    pub(super) fn len(&self) -> usize {
        self.forgotten + self.bytes.len()
    }

    /// The last `most` bytes or fewer of the transcript, as it was when it had this `length`.
    pub(super) fn tail(&self, length: usize, most: usize) -> &[u8] {
        let end = length.saturating_sub(self.forgotten);
        &self.bytes[end.saturating_sub(most)..end]
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn positions_hold_when_the_start_is_forgotten() {
        let mut transcript = Transcript::default();
        transcript.push(b"early");
        transcript.push(&vec![b'.'; 2 * KEPT_BYTES]);
        transcript.push(b"middle");
        let then = transcript.len();
        transcript.push(b"late");
        assert_eq!(transcript.tail(then, 8), b"..middle");
        assert_eq!(transcript.tail(5, 8), b"");
    }
}
