//! Chooses where in a cache line a function starts.
//!
//! A short loop that lies across two lines can take half as long again as one within a line. Cranelift does not align loops,
//! but the whole function can be moved until the fewest of them straddle.

use std::ops::Range;

pub(super) const CACHE_LINE_BYTES: u32 = 64;

/// A longer loop hardly notices one more line.
const LONGEST_LOOP_BYTES: u32 = 2 * CACHE_LINE_BYTES;
/// A longer jump back is more likely the return from a cold block than an outer loop.
const LONGEST_OUTER_BYTES: u32 = 1024;
/// How many times as often a loop is taken to run as the one around it.
const ROUNDS: u64 = 4;
const DEEPEST: u32 = 4;
const LEAST_STEP_BYTES: u32 = 4;

/// The bytes to leave between the start of a line and the function. `starts` are the offsets of its blocks in rising
/// order, `edges` join two of those, and the result is a multiple of `alignment`.
pub(super) fn padding(starts: &[u32], edges: &[(u32, u32)], code_bytes: u32, alignment: u32) -> u32 {
    let end_of =
        |block: u32| starts.get(starts.partition_point(|&start| start <= block)).map_or(code_bytes, |&next| next);
    let back_edges = edges.iter().filter(|(from, to)| to <= from);
    let mut loops: Vec<Range<u32>> = back_edges.map(|&(from, to)| to..end_of(from)).collect();
    loops.retain(|bytes| !bytes.is_empty() && bytes.end - bytes.start <= LONGEST_OUTER_BYTES);
    // Each loop comes after those around it, and only its furthest back edge counts.
    loops.sort_unstable_by_key(|bytes| (bytes.start, u32::MAX - bytes.end));
    loops.dedup_by_key(|bytes| bytes.start);

    let (mut outer_ends, mut short) = (Vec::new(), Vec::new());
    for bytes in loops {
        outer_ends.retain(|&end| end >= bytes.end);
        let length = bytes.end - bytes.start;
        let weight = ROUNDS.pow(DEEPEST.min(outer_ends.len() as u32)) * u64::from(LONGEST_OUTER_BYTES / length);
        outer_ends.push(bytes.end);
        short.extend((length <= LONGEST_LOOP_BYTES).then_some((bytes, weight)));
    }
    let lines =
        |bytes: &Range<u32>, by: u32| (bytes.end - 1 + by) / CACHE_LINE_BYTES - (bytes.start + by) / CACHE_LINE_BYTES;
    let cost = |&by: &u32| short.iter().map(|(bytes, weight)| weight * u64::from(lines(bytes, by))).sum::<u64>();
    (0..CACHE_LINE_BYTES).step_by(alignment.max(LEAST_STEP_BYTES) as usize).min_by_key(cost).unwrap_or(0)
}

#[cfg(test)]
mod tests {
    use super::padding;

    #[test]
    fn a_loop_within_a_line_stays_where_it_is() {
        assert_eq!(padding(&[0, 20, 50], &[(0, 20), (20, 20), (20, 50)], 60, 1), 0);
    }

    #[test]
    fn a_loop_across_two_lines_moves_into_the_second() {
        let (starts, edges) = ([0, 54, 80], [(0, 54), (54, 54), (54, 80)]);
        assert_eq!(padding(&starts, &edges, 90, 1), 12);
        assert_eq!(padding(&starts, &edges, 90, 16), 16);
    }

    #[test]
    fn the_loop_within_another_comes_first() {
        // The loops at 4 and at 164 each fill 56 bytes, and cannot both lie within a line. The second has one around it.
        let edges = [(4, 4), (164, 164), (220, 80)];
        assert_eq!(padding(&[0, 4, 60, 80, 164, 220, 230], &edges, 240, 1), 28);
    }
}
