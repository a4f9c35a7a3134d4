//! Fits any number of calls into a few lines: it folds what repeats, and then leaves out the middle.
//!
//! It allocates nothing, since memory may have run out, or a crash may have struck inside `malloc`.

/// The most calls in a cycle that is folded.
const LONGEST_CYCLE: usize = 32;

/// A cycle is folded once it has come this many times.
const FEWEST_ROUNDS: usize = 3;

/// Of more than `MOST_LINES`, this many are kept at each end.
const END_LINES: usize = 20;
const MOST_LINES: usize = 50;

/// The lines at the end that it takes to see a cycle, and that the cycle's last, partial round may add.
const WORKING_LINES: usize = (FEWEST_ROUNDS + 1) * LONGEST_CYCLE;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Line<T> {
    /// This many calls are left out.
    Gap(usize),
    Call(T),
    /// The `calls` lines before this one come `times` more.
    Repeat {
        calls: u32,
        times: usize,
    },
}

#[derive(Clone)]
pub(super) struct Folder<T> {
    lines: [Line<T>; 2 * WORKING_LINES],
    length: usize,
    /// The length of the cycle that the last lines hold, or 0 if they hold none.
    cycle: usize,
    /// How many later calls have gone on with that cycle.
    matched: usize,
}

impl<T: Copy + Eq> Folder<T> {
    pub(super) const EMPTY: Folder<T> = Folder { lines: [Line::Gap(0); _], length: 0, cycle: 0, matched: 0 };

    pub(super) fn clear(&mut self) {
        (self.length, self.cycle) = (0, 0);
    }

    pub(super) fn lines(&self) -> &[Line<T>] {
        &self.lines[..self.length]
    }

    /// How many calls have repeated the cycle that the last call is in.
    pub(super) fn repeated_calls(&self) -> usize {
        if self.is_in_cycle() { self.matched } else { 0 }
    }

    fn is_in_cycle(&self) -> bool {
        self.cycle != 0
    }

    /// Adds the caller of the last call.
    #[inline(never)]
    pub(super) fn push(&mut self, call: T) {
        if self.is_in_cycle() && self.lines[self.length - self.cycle + self.matched % self.cycle] == Line::Call(call) {
            self.matched += 1;
            return;
        }
        self.end_cycle();
        self.add(Line::Call(call));
        let lines = self.lines();
        let ends_with_cycle = |&calls: &usize| {
            let rounds = &lines[lines.len() - FEWEST_ROUNDS * calls..];
            rounds.iter().zip(&rounds[calls..]).all(|(a, b)| a == b && matches!(a, Line::Call(_)))
        };
        if let Some(calls) = (1..1 + LONGEST_CYCLE.min(lines.len() / FEWEST_ROUNDS)).find(ends_with_cycle) {
            (self.cycle, self.matched) = (calls, (FEWEST_ROUNDS - 1) * calls);
            self.length -= self.matched;
        }
    }

    /// Stands for calls that have not been looked at.
    pub(super) fn push_gap(&mut self) {
        self.end_cycle();
        self.add(Line::Gap(0));
    }

    /// Writes down the cycle so that its last round is whole. It then reads the same however deep it went.
    #[inline(never)]
    pub(super) fn end_cycle(&mut self) {
        let calls = core::mem::take(&mut self.cycle);
        if calls != 0 {
            for _ in 0..self.matched % calls {
                self.add(self.lines[self.length - calls]);
            }
            self.add(Line::Repeat { calls: calls as u32, times: self.matched / calls });
        }
    }

    /// Drops the lines before the first cycle that has at least this many calls in all.
    pub(super) fn start_at_cycle(&mut self, fewest_calls: usize) {
        let is_long = |line: &Line<T>| matches!(line, Line::Repeat { .. }) && line.calls() >= fewest_calls;
        if let Some(index) = self.lines().iter().position(is_long) {
            self.remove(0, self.start_of(index));
        }
    }

    pub(super) fn finish(&mut self) {
        self.end_cycle();
        if self.length > MOST_LINES {
            self.leave_out_middle(END_LINES);
        }
    }

    #[inline(never)]
    fn add(&mut self, line: Line<T>) {
        if self.length == self.lines.len() {
            self.leave_out_middle(WORKING_LINES);
        }
        self.lines[self.length] = line;
        self.length += 1;
    }

    /// Keeps the first lines and the `last` ones, and with them the rest of any cycle that they cut.
    #[inline(never)]
    fn leave_out_middle(&mut self, last: usize) {
        let (mut start, mut end) = (END_LINES, self.length - last);
        for index in END_LINES..self.length {
            let first = self.start_of(index);
            start = if first < END_LINES { index + 1 } else { start };
            end = if index >= end { end.min(first) } else { end };
        }
        if start + 1 < end {
            self.lines[start] = Line::Gap(self.lines[start..end].iter().map(Line::calls).sum());
            self.remove(start + 1, end);
        }
    }

    /// The first of the lines that this one speaks of.
    fn start_of(&self, index: usize) -> usize {
        if let Line::Repeat { calls, .. } = self.lines[index] { index - calls as usize } else { index }
    }

    fn remove(&mut self, start: usize, end: usize) {
        self.lines.copy_within(end..self.length, start);
        self.length -= end - start;
    }
}

impl<T> Line<T> {
    /// How many calls it stands for.
    pub(super) fn calls(&self) -> usize {
        match *self {
            Line::Gap(calls) => calls,
            Line::Call(_) => 1,
            Line::Repeat { calls, times } => calls as usize * times,
        }
    }
}

#[cfg(test)]
mod tests {
    use std::vec::Vec;

    use super::Line::{Call, Gap, Repeat};
    use super::*;

    fn fold<T: Copy + Eq>(calls: impl IntoIterator<Item = T>) -> Vec<Line<T>> {
        let mut folder = Folder::EMPTY;
        calls.into_iter().for_each(|call| folder.push(call));
        folder.finish();
        folder.lines().to_vec()
    }

    #[test]
    fn a_cycle_is_folded_from_its_outer_end() {
        assert_eq!(fold("xaay".chars()), "xaay".chars().map(Call).collect::<Vec<_>>());
        assert_eq!(fold("aaaay".chars()), [Call('a'), Repeat { calls: 1, times: 3 }, Call('y')]);
        let folded = [Call('b'), Call('a'), Call('b'), Repeat { calls: 2, times: 2 }, Call('y')];
        assert_eq!(fold("babababy".chars()), folded);
    }

    #[test]
    fn the_middle_of_a_long_list_is_counted() {
        let expected: Vec<_> = (0..20).map(Call).chain([Gap(960)]).chain((980..1000).map(Call)).collect();
        assert_eq!(fold(0..1000), expected);
    }

    #[test]
    fn no_call_is_lost_and_no_cycle_is_cut() {
        for seed in 1..200_usize {
            let rounds = |part: usize| (0..seed * part % 97).map(move |step| (part, step % (1 + (seed + part) % 37)));
            let calls: Vec<_> = (0..40).flat_map(rounds).collect();
            let (lines, mut at) = (fold(calls.clone()), 0);
            for (index, line) in lines.iter().enumerate() {
                let shown = match *line {
                    Gap(_) => &[],
                    Call(_) => &lines[index..=index],
                    Repeat { calls, .. } => &lines[index - calls as usize..index],
                };
                assert!(shown.iter().cycle().zip(&calls[at..at + line.calls()]).all(|(&a, &b)| a == Call(b)));
                at += line.calls();
            }
            assert_eq!(at, calls.len());
        }
    }
}
