//! Shares out work on separate functions among the cores.

use std::num::NonZero;
use std::sync::Mutex;
use std::thread;

use crate::ir::Function;

/// A thread is worth starting for this many values.
const VALUES_PER_THREAD: usize = 1000;

pub(super) fn for_each(functions: &mut [Function], work: impl Fn(&mut Function) + Sync) {
    let wanted = functions.iter().map(|function| function.value_types.len()).sum::<usize>() / VALUES_PER_THREAD;
    let threads = if wanted > 1 { wanted.min(thread::available_parallelism().map_or(1, NonZero::get)) } else { 1 };
    let queue = Mutex::new(functions.iter_mut());
    let next = || queue.lock().expect("taking a function cannot panic").next();
    let drain = || std::iter::from_fn(next).for_each(&work);
    thread::scope(|scope| {
        // If a thread cannot be started, the others do its share.
        (1..threads).for_each(|_| drop(thread::Builder::new().spawn_scoped(scope, drain)));
        drain();
    });
}
