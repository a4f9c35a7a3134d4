//! The seeded hash by which maps and sets find their keys. The word `hash` has no seed, and does not use this.

use core::ffi::c_int;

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
    let (first, last) = if bytes.len() < 8 {
        match (bytes.first_chunk(), bytes.last_chunk(), bytes) {
            (Some(&first), Some(&last), _) => (u32::from_le_bytes(first).into(), u32::from_le_bytes(last).into()),
            (.., &[first, ..]) => {
                (first.into(), u16::from_le_bytes([bytes[bytes.len() / 2], bytes[bytes.len() - 1]]).into())
            }
            _ => (0, 0),
        }
    } else {
        for pair in bytes[..bytes.len() - 1].as_chunks::<16>().0 {
            let (first, last) = ends(pair);
            state = fold(first ^ state, last ^ secret);
        }
        ends(&bytes[bytes.len().saturating_sub(16)..])
    };
    fold(fold(first ^ state, last ^ secret), MULTIPLIERS[1])
}

/// The first and the last word of at least eight bytes.
#[inline(always)]
fn ends(bytes: &[u8]) -> (u64, u64) {
    let word = |chunk: Option<&[u8; 8]>| chunk.map_or(0, |&chunk| u64::from_le_bytes(chunk));
    (word(bytes.first_chunk()), word(bytes.last_chunk()))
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
    fn a_seed_is_random_but_chosen_once() {
        let _guard = crate::global::exclusive();
        assert_ne!(system_random(), system_random());
        assert_eq!(hash_seed(), hash_seed());
    }
}
