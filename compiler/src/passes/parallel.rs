//! Shares out work on separate functions among the cores.

use std::num::NonZero;
use std::sync::Mutex;
use std::thread;

use crate::ir::Function;

/// A thread is worth starting for one pass over this many values.
const VALUES_PER_THREAD: usize = 5000;

/// Each function comes with a place for the outcome of the work on it.
pub(super) fn for_each<T: Send>(jobs: Vec<(&mut Function, &mut T)>, work: impl Fn(&mut Function, &mut T) + Sync) {
    let wanted = jobs.iter().map(|(function, _)| function.value_types.len()).sum::<usize>() / VALUES_PER_THREAD;
    let wanted = wanted.min(jobs.len());
    let threads = if wanted > 1 { wanted.min(thread::available_parallelism().map_or(1, NonZero::get)) } else { 1 };
    let queue = Mutex::new(jobs.into_iter());
    let next = || queue.lock().expect("taking a function cannot panic").next();
    let drain = || std::iter::from_fn(next).for_each(|(function, outcome)| work(function, outcome));
    thread::scope(|scope| {
        // If a thread cannot be started, the others do its share.
        (1..threads).for_each(|_| drop(thread::Builder::new().spawn_scoped(scope, drain)));
        drain();
    });
}
