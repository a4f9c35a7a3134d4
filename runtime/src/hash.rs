//! The seeded hash by which maps and sets find their keys. The word `hash` has no seed, and does not use this.

use core::ffi::c_int;
use core::ptr;

use crate::global::Global;
use crate::heap::{Borrowed, Text};
use crate::os;

static SEED: Global<Option<u64>> = Global::new(None);

/// Odd numbers with no pattern in their bits: digits of π.
const MULTIPLIERS: [u64; 2] = [0x4528_21E6_38D0_1377, 0xC0AC_29B7_C97C_50DD];

entries! {
    /// A secret that is chosen when it is first wanted, and stays the same for the rest of the process.
    Pure fn hash_seed() -> u64 {
        let seed = SEED.get().unwrap_or_else(choose_seed);
        SEED.set(Some(seed));
        seed
    }

    /// Adds a string to a hash that started from a seed.
    Pure fn mix_text(state: u64, text: Borrowed<Text>) -> u64 {
        mix_bytes(state, text.as_bytes())
    }

    /// A number that stands for a string of at most seven bytes and for no other, or 0 for a longer string.
    Pure fn short_text(text: Borrowed<Text>) -> u64 {
        short_form(text.as_bytes())
    }
}

/// The clock and the place of the stack stand in if the system has no random bytes to give, as in some sandboxes.
#[cold]
fn choose_seed() -> u64 {
    let random = system_random();
    random ^ fold(os::now().to_bits() ^ (&raw const random).addr() as u64, MULTIPLIERS[0])
}

#[cfg(unix)]
fn system_random() -> u64 {
    unsafe extern "C" {
        fn getentropy(room: *mut u64, size: usize) -> c_int;
    }
    let mut random = 0;
    // SAFETY: there is room for this many bytes.
    unsafe { getentropy(&mut random, size_of::<u64>()) };
    random
}

#[cfg(windows)]
fn system_random() -> u64 {
    unsafe extern "C" {
        safe fn rand_s(random: &mut u32) -> c_int;
    }
    let (mut low, mut high) = (0, 0);
    rand_s(&mut low);
    rand_s(&mut high);
    u64::from(high) << 32 | u64::from(low)
}

/// Both halves of a product in one word, so that every bit of either factor affects every bit of the result.
#[inline(always)]
fn fold(a: u64, b: u64) -> u64 {
    let product = u128::from(a) * u128::from(b);
    product as u64 ^ (product >> 64) as u64
}

/// Multiplies the words of the text in pairs, the last of which may overlap the one before. Each factor holds a secret, so
/// no choice of text is known to make one zero, or to cancel a difference in length.
#[inline(always)]
fn mix_bytes(mut state: u64, bytes: &[u8]) -> u64 {
    let secret = state.rotate_left(32).wrapping_mul(MULTIPLIERS[0].wrapping_add(2 * bytes.len() as u64));
    let (first, last) = match bytes.len() {
        0 => (0, 0),
        length @ 1..4 => (bytes[0].into(), u64::from(bytes[length / 2]) << 8 | u64::from(bytes[length - 1])),
        4..=8 => ends(bytes, read_bytewise::<4>),
        9..=16 => ends(bytes, read_bytewise::<8>),
        length => {
            let read = |word: &[u8; 8]| u64::from_le_bytes(*word);
            for pair in bytes[..length - 1].as_chunks::<16>().0 {
                let (first, last) = ends(pair, read);
                state = fold(first ^ state, last ^ secret);
            }
            ends(&bytes[length - 16..], read)
        }
    };
    fold(fold(first ^ state, last ^ secret), MULTIPLIERS[1])
}

/// The bytes from the lowest place up, and in the highest their number plus one. Reads that overlap agree on what they share.
#[inline(always)]
fn short_form(bytes: &[u8]) -> u64 {
    let length = bytes.len();
    let placed = |index: usize| u64::from(bytes[index]) << (8 * index);
    let packed = match length {
        0 => 0,
        1..4 => placed(0) | placed(length / 2) | placed(length - 1),
        4..8 => {
            let (first, last) = ends(bytes, read_bytewise::<4>);
            first | last << (8 * (length - 4))
        }
        _ => return 0,
    };
    packed | (length as u64 + 1) << 56
}

/// The first and the last `N` of at least that many bytes, as numbers.
#[inline(always)]
fn ends<const N: usize>(bytes: &[u8], read: impl Fn(&[u8; N]) -> u64) -> (u64, u64) {
    (bytes.first_chunk().map_or(0, &read), bytes.last_chunk().map_or(0, &read))
}

/// A short key has often just been written, in pieces. A load that spans two pending stores waits until every earlier
/// instruction is done, so the cache misses of successive searches could not overlap. A load of one byte never spans two.
#[inline(always)]
fn read_bytewise<const N: usize>(bytes: &[u8; N]) -> u64 {
    // SAFETY: a reference can be read. The read is volatile only so that it is not merged with the others.
    (0..N).fold(0, |word, place| word | u64::from(unsafe { ptr::read_volatile(&bytes[place]) }) << (8 * place))
}

#[cfg(test)]
mod tests {
    use std::collections::HashSet;
    use std::vec;

    use super::*;

    #[test]
    fn the_hash_depends_on_the_seed_the_length_and_every_byte() {
        let mut hashes = HashSet::new();
        for seed in [0x243F_6A88_85A3_08D3, 0x243F_6A88_85A3_08D2] {
            for length in 0..70 {
                let plain = vec![0; length];
                assert!(hashes.insert(mix_bytes(seed, &plain)));
                for place in 0..length {
                    let mut changed = plain.clone();
                    changed[place] = 1;
                    assert!(hashes.insert(mix_bytes(seed, &changed)), "byte {place} of {length}");
                }
            }
        }
    }

    #[test]
    fn a_short_form_holds_the_bytes_and_their_number() {
        for length in 0..8 {
            let bytes = &[0xFF, 0, 3, 4, 0x80, 6, 7][..length];
            let mut expected = [0, 0, 0, 0, 0, 0, 0, length as u8 + 1];
            expected[..length].copy_from_slice(bytes);
            assert_eq!(short_form(bytes).to_le_bytes(), expected);
        }
        assert_eq!(short_form(&[1; 8]), 0);
    }

    #[test]
    fn a_seed_is_random_but_chosen_once() {
        let _guard = crate::global::exclusive();
        assert_ne!(system_random(), system_random());
        assert_eq!(hash_seed(), hash_seed());
    }
}
