//! Shares out work on separate functions among the cores.

use std::cmp::Reverse;
use std::num::NonZero;
use std::sync::{LazyLock, Mutex};
use std::thread;

use super::Function;

/// A thread is worth starting for one pass over this many values.
const VALUES_PER_THREAD: usize = 3000;

/// Asking takes several system calls.
pub(crate) static CORES: LazyLock<usize> = LazyLock::new(|| thread::available_parallelism().map_or(1, NonZero::get));

/// Each function comes with a place for the outcome of the work on it, which is about that of `pass_count` passes.
pub(crate) fn for_each<T: Send>(
    mut jobs: Vec<(&mut Function, &mut T)>,
    pass_count: usize,
    work: impl Fn(&mut Function, &mut T) + Sync,
) {
    let values: usize = jobs.iter().map(|(function, _)| function.value_types.len()).sum();
    let wanted = jobs.len().min(values * pass_count / VALUES_PER_THREAD);
    let threads = if wanted > 1 { wanted.min(*CORES) } else { 1 };
    if threads > 1 {
        // The small ones come last, so that the threads finish together.
        jobs.sort_by_key(|(function, _)| Reverse(function.value_types.len()));
    }
    let queue = Mutex::new(jobs.into_iter());
    let next = || queue.lock().expect("taking a function cannot panic").next();
    let drain = || std::iter::from_fn(next).for_each(|(function, outcome)| work(function, outcome));
    thread::scope(|scope| {
        // If a thread cannot be started, the others do its share.
        (1..threads).for_each(|_| drop(thread::Builder::new().spawn_scoped(scope, drain)));
        drain();
    });
}
