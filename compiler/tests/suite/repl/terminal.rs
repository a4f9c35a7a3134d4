//! `stackc repl` on a pseudo-terminal.

use std::fs::File;
use std::io::{self, Read, Write};
use std::os::fd::FromRawFd;
use std::os::unix::process::CommandExt;
use std::ptr::null_mut;
use std::sync::mpsc::{self, Receiver};
use std::thread;

use libtest_mimic::Trial;

use crate::support::{PATIENCE, Process, STACKC, Sandbox, wait_for};

const CTRL_C: &str = "\x03";
const CTRL_D: &str = "\x04";
const UP: &str = "\x1b[A";

/// The editor turns bracketed paste on once the terminal is ready for keys.
const READY: &str = "\x1b[?2004h";

pub(super) fn trials() -> Vec<Trial> {
    trials![ctrl_c_stops_an_entry_and_keeps_the_stack, words_are_completed_and_history_is_kept]
}

struct Terminal {
    process: Process,
    keyboard: File,
    screen: Receiver<u8>,
}

impl Terminal {
    fn start(sandbox: &Sandbox) -> Terminal {
        let (mut ours, mut theirs) = (0, 0);
        // SAFETY: the two descriptors are new, and the other arguments may be null.
        let (keyboard, device) = unsafe {
            assert_eq!(libc::openpty(&mut ours, &mut theirs, null_mut(), null_mut(), null_mut()), 0);
            (File::from_raw_fd(ours), File::from_raw_fd(theirs))
        };
        let mut command = sandbox.command(STACKC);
        command.args(["repl", "--color=never"]).env("TERM", "xterm").env("STACKC_HISTORY", sandbox.path("history"));
        command.stdin(device.try_clone().unwrap()).stdout(device.try_clone().unwrap()).stderr(device);
        // SAFETY: both are plain system calls, which make the device the child's own terminal.
        unsafe {
            command.pre_exec(|| {
                let has_failed = libc::setsid() < 0 || libc::ioctl(0, libc::TIOCSCTTY as _, 0) < 0;
                if has_failed { Err(io::Error::last_os_error()) } else { Ok(()) }
            })
        };
        let (shown, screen) = mpsc::channel();
        let output = io::BufReader::new(keyboard.try_clone().unwrap());
        thread::spawn(move || output.bytes().map_while(Result::ok).try_for_each(|byte| shown.send(byte)));
        Terminal { process: Process(command.spawn().unwrap()), keyboard, screen }
    }

    /// Types at the next prompt.
    fn enter(&mut self, keys: &str) -> &mut Terminal {
        self.expect(READY).press(keys)
    }

    fn press(&mut self, keys: &str) -> &mut Terminal {
        self.keyboard.write_all(keys.as_bytes()).unwrap();
        self
    }

    #[track_caller]
    fn expect(&mut self, text: &str) -> &mut Terminal {
        let mut seen = Vec::new();
        while !seen.ends_with(text.as_bytes()) {
            let Ok(byte) = self.screen.recv_timeout(PATIENCE) else {
                panic!("no {text:?} in {:?}", String::from_utf8_lossy(&seen));
            };
            seen.push(byte);
        }
        self
    }

    fn leave(mut self) {
        self.enter(CTRL_D);
        assert!(wait_for("the REPL to end", || self.process.0.try_wait().unwrap()).success());
    }
}

fn ctrl_c_stops_an_entry_and_keeps_the_stack() {
    let sandbox = Sandbox::new();
    let mut terminal = Terminal::start(&sandbox);
    terminal.enter("1 2 range (--) { spin } ::spin fn\r");
    for endless in ["{ true } { } while", "spin", "{ true } { 0 9 put dup str drop } while", "read_line"] {
        terminal.enter(&format!("6 7 * print {endless}\r")).expect("42\r\n");
        terminal.press(CTRL_C);
        terminal.expect("error: interrupted\r\n( [1 2]:Array<i64> )");
    }
    terminal.enter("[ 3\r").enter(CTRL_C).enter("sum\r").expect("( 3:i64 )");
    terminal.leave();
}

fn words_are_completed_and_history_is_kept() {
    let sandbox = Sandbox::new();
    let mut terminal = Terminal::start(&sandbox);
    terminal.enter("(-- i64) { 5 } ::quintet fn\r").enter("quin\t Option::So\t\r").expect("( Some(5):Option<i64> )");
    terminal.enter("drop (Pair<bool i64> i64 --) { inner: lean: } ::Outer struct true 7 Pair 8 Outer dup { o } let\r");
    terminal.enter(".i\t.l\t o.l\t o .inner.r\t\r").expect("( true:bool 8:i64 7:i64 )");
    terminal.enter(":cl\t\r").expect("( )").enter("[ 1\r").enter("2 ]\r").expect("( [1 2]:Array<i64> )");
    terminal.leave();
    let mut terminal = Terminal::start(&sandbox);
    terminal.enter(&format!("{UP}\r")).expect("( [1 2]:Array<i64> )");
    terminal.leave();
}
