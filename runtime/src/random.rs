//! The rare part of drawing a random number below a limit. `stdlib/random.stk` has the rest of SplitMix64.

entries! {
    /// The first state from this one on whose draw, scaled to `span`, favours no result.
    Pure fn fair_state(state: u64, span: u64) -> u64 {
        let unfair = span.wrapping_neg().checked_rem(span).unwrap_or(0);
        let mut state = state;
        while scramble(state).wrapping_mul(span) < unfair {
            state = state.wrapping_add(0x9E37_79B9_7F4A_7C15);
        }
        state
    }
}

fn scramble(state: u64) -> u64 {
    let bits = (state ^ state >> 30).wrapping_mul(0xBF58_476D_1CE4_E5B9);
    let bits = (bits ^ bits >> 27).wrapping_mul(0x94D0_49BB_1331_11EB);
    bits ^ bits >> 31
}
