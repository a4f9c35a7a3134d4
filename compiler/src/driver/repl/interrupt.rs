//! Makes Ctrl-C stop the entry that is running, and nothing else.

use std::sync::{Mutex, MutexGuard, PoisonError};
use std::thread;
use std::time::{Duration, Instant};

use crate::codegen;
use crate::driver::failure::Failure;
use crate::driver::terminal;

const PAUSE: Duration = Duration::from_millis(5);
/// How long an entry is given to stop after Ctrl-C. Only C code, or compiling a huge entry, takes longer.
const PATIENCE: Duration = Duration::from_secs(3);
const INTERRUPTED_STATUS: i32 = 130;

enum State {
    Idle,
    Running,
    Interrupted,
    Stuck,
}

static STATE: Mutex<State> = Mutex::new(State::Idle);

/// To be called once, by the thread that runs entries.
pub(super) fn listen() -> Result<(), Failure> {
    let wake = waker();
    let on_ctrl_c = move || {
        if matches!(*state(), State::Stuck) {
            std::process::exit(INTERRUPTED_STATUS);
        }
        let since = Instant::now();
        if let state @ State::Running = &mut *state() {
            codegen::interrupt();
            *state = State::Interrupted;
        }
        // Keep waking the entry: it may start to wait for input just after an attempt.
        while matches!(*state(), State::Interrupted) && since.elapsed() < PATIENCE {
            wake();
            thread::sleep(PAUSE);
        }
        if let state @ State::Interrupted = &mut *state() {
            terminal::eprint("\nstackc: the entry has not stopped yet; another Ctrl-C ends the REPL\n");
            *state = State::Stuck;
        }
    };
    ctrlc::set_handler(on_ctrl_c).map_err(|error| Failure::new(format!("cannot listen for Ctrl-C: {error}")))
}

/// Lets Ctrl-C stop the compiled code that `work` runs.
pub(super) fn allow<T>(work: impl FnOnce() -> T) -> T {
    *state() = State::Running;
    let result = work();
    let mut state = state();
    codegen::resume();
    *state = State::Idle;
    result
}

fn state() -> MutexGuard<'static, State> {
    STATE.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Gives a function with which another thread can interrupt this thread's wait for input.
#[cfg(unix)]
fn waker() -> impl Fn() + Send {
    extern "C" fn do_nothing(_: libc::c_int) {}
    // SAFETY: zeros are a valid action, and one without `SA_RESTART`. The handler does nothing.
    let thread = unsafe {
        let mut action: libc::sigaction = std::mem::zeroed();
        action.sa_sigaction = do_nothing as *const () as usize;
        libc::sigaction(libc::SIGURG, &action, std::ptr::null_mut());
        libc::pthread_self() as usize
    };
    // SAFETY: the thread lives until the process ends.
    move || _ = unsafe { libc::pthread_kill(thread as libc::pthread_t, libc::SIGURG) }
}

/// On Windows there is nothing to do, since Ctrl-C ends a read from the console by itself.
#[cfg(not(unix))]
fn waker() -> impl Fn() + Send {
    || {}
}
