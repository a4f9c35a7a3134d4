//! What the environment asks of a run. `tests/README.md` describes the variables.

use std::env;
use std::ops::Range;
use std::path::{self, PathBuf};
use std::sync::LazyLock;

use super::compare::Build;
use crate::machines::Machine;
use crate::support::STACKC;

/// A build that is sampled is made for this many seeds in a row, which have both kinds of overflow among them.
const SAMPLE: u64 = 100;

pub(super) struct Settings {
    pub(super) seeds: Range<u64>,
    pub(super) stackc: PathBuf,
    /// How many of the programs that fail are shrunk.
    pub(super) most_shrunk: usize,
    /// Each is made for one sample in so many.
    builds: Vec<(Build, u64)>,
}

pub(super) static SETTINGS: LazyLock<Settings> = LazyLock::new(|| Settings {
    seeds: read("SEEDS", "0..200", |text| {
        text.split_once("..").and_then(|(start, end)| Some(start.parse().ok()?..end.parse().ok()?))
    }),
    stackc: read("STACKC", STACKC, |text| path::absolute(text).ok()),
    most_shrunk: read("SHRINK", "3", |text| text.parse().ok()),
    builds: read("BUILDS", "O0,O2,foreign", |text| text.split(',').map(sampled_build).collect()),
});

impl Settings {
    pub(super) fn builds_for(&self, seed: u64) -> Vec<Build> {
        let sampled = self.builds.iter().filter(|(_, period)| (seed / SAMPLE).is_multiple_of(*period));
        sampled.map(|&(build, _)| build).filter(|build| build.machine.host || build.machine.can_run()).collect()
    }
}

fn read<T>(variable: &str, usual: &str, parse: impl Fn(&str) -> Option<T>) -> T {
    let text = env::var(variable).unwrap_or_else(|_| usual.to_owned());
    parse(&text).unwrap_or_else(|| panic!("{variable} is written like `{usual}`, not `{text}`"))
}

/// Reads `O0` or `O0/10`.
fn sampled_build(text: &str) -> Option<(Build, u64)> {
    let (name, period) = text.split_once('/').unwrap_or((text, "1"));
    let (machine, level) = match name {
        "O0" => (Machine::host(), "-O0"),
        "O2" => (Machine::host(), "-O2"),
        "foreign" => (Machine::foreign(), "-O2"),
        _ => return None,
    };
    Some((Build { machine, level }, period.parse().ok().filter(|&period| period > 0)?))
}
