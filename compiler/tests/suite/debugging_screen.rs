//! `stackc debug` in a pseudo-terminal: what is on the screen after each key, and that the terminal is put back.

use std::fs::{self, File};
use std::io::{self, Read, Write};
use std::os::fd::{AsRawFd, FromRawFd};
use std::os::unix::process::{CommandExt, ExitStatusExt};
use std::process::ExitStatus;
use std::ptr::null_mut;
use std::sync::{Arc, Mutex};
use std::thread;

use libtest_mimic::Trial;
use unicode_width::UnicodeWidthStr;

use crate::support::{Process, STACKC, Sandbox, repository, run, wait_for};

pub(crate) fn trials() -> Vec<Trial> {
    trials![
        the_manual_shows_a_real_screen,
        every_pane_fits_every_size,
        the_cursor_sets_breakpoints_and_output_goes_back_too,
        input_is_asked_for,
        ctrl_c_stops_an_endless_loop,
        a_second_ctrl_c_ends_an_endless_word,
        c_writes_to_the_output_pane,
        a_crash_gives_the_terminal_back,
    ]
}

const FRAME: [&str; 2] = ["\x1b[?2026h", "\x1b[?2026l"];
const LEAVE_SCREEN: &str = "\x1b[?1049l";

struct Terminal {
    process: Process,
    keyboard: File,
    received: Arc<Mutex<Vec<u8>>>,
    sandbox: Sandbox,
}

impl Terminal {
    /// Debugs `program` at 80 by 24, and waits for the first screen.
    fn open(program: &str) -> Terminal {
        let (mut near, mut far) = (0, 0);
        let mut size = libc::winsize { ws_row: 24, ws_col: 80, ws_xpixel: 0, ws_ypixel: 0 };
        // SAFETY: the call gives two new descriptors, which nothing else owns.
        let [keyboard, far] = unsafe {
            assert_eq!(libc::openpty(&mut near, &mut far, null_mut(), null_mut(), &raw mut size), 0);
            // The clones are closed on `exec`, so the children of other tests do not inherit them.
            [near, far].map(|descriptor| File::from_raw_fd(descriptor).try_clone().unwrap())
        };
        let sandbox = Sandbox::with_main(program);
        let mut command = sandbox.command(STACKC);
        command.args(["debug", "main.stk"]).env("TERM", "xterm");
        command.stdin(far.try_clone().unwrap()).stdout(far.try_clone().unwrap()).stderr(far);
        // SAFETY: both calls may be made between `fork` and `exec`.
        unsafe {
            command.pre_exec(|| match libc::setsid() >= 0 && libc::ioctl(0, libc::TIOCSCTTY as _, 0) == 0 {
                true => Ok(()),
                false => Err(io::Error::last_os_error()),
            });
        }
        let received = Arc::new(Mutex::new(Vec::new()));
        let (mut screen, sink) = (keyboard.try_clone().unwrap(), received.clone());
        thread::spawn(move || {
            let mut buffer = [0; 4096];
            while let Ok(count @ 1..) = screen.read(&mut buffer) {
                sink.lock().unwrap().extend(&buffer[..count]);
            }
        });
        let terminal = Terminal { process: Process(command.spawn().unwrap()), keyboard, received, sandbox };
        terminal.screen_with("step 1");
        terminal
    }

    fn text(&self) -> String {
        String::from_utf8_lossy(&self.received.lock().unwrap()).into_owned()
    }

    /// The rows of the last whole frame. The debugger moves to the start of each row, and writes all of it.
    fn rows(&self) -> Vec<String> {
        let text = self.text();
        let frame = text.rsplit_once(FRAME[1]).and_then(|(drawn, _)| drawn.rsplit(FRAME[0]).next()).unwrap_or("");
        let mut rows: Vec<String> = Vec::new();
        for piece in frame.split("\x1b[").skip(1) {
            let (sequence, text) = piece.split_at(piece.find(char::is_alphabetic).unwrap() + 1);
            rows.extend(sequence.ends_with('H').then(String::new));
            rows.last_mut().into_iter().for_each(|row| row.push_str(text));
        }
        rows
    }

    #[track_caller]
    fn screen_with(&self, phrase: &str) -> String {
        let screen = || self.rows().iter().map(|row| format!("{}\n", row.trim_end())).collect::<String>();
        wait_for(&format!("`{phrase}` on the screen"), || Some(screen()).filter(|screen| screen.contains(phrase)))
    }

    /// Gives the screen once it has `phrase`.
    #[track_caller]
    fn press(&mut self, keys: &str, phrase: &str) -> String {
        self.keyboard.write_all(keys.as_bytes()).unwrap();
        self.screen_with(phrase)
    }

    fn resize(&self, width: u16, height: u16) {
        let size = libc::winsize { ws_row: height, ws_col: width, ws_xpixel: 0, ws_ypixel: 0 };
        // SAFETY: this request takes a `winsize`.
        assert_eq!(unsafe { libc::ioctl(self.keyboard.as_raw_fd(), libc::TIOCSWINSZ, &size) }, 0);
    }

    /// Asserts that the terminal is as it was.
    fn end_with(&mut self, keys: &str) -> ExitStatus {
        self.keyboard.write_all(keys.as_bytes()).unwrap();
        wait_for("the screen to be left", || self.text().contains(LEAVE_SCREEN).then_some(()));
        let status = wait_for("the debugger to end", || self.process.0.try_wait().unwrap());
        // SAFETY: all zeros is a valid `termios`, and the call fills it.
        let settings = unsafe {
            let mut settings: libc::termios = std::mem::zeroed();
            assert_eq!(libc::tcgetattr(self.keyboard.as_raw_fd(), &mut settings), 0);
            settings
        };
        assert_eq!(settings.c_lflag & (libc::ECHO | libc::ICANON), libc::ECHO | libc::ICANON);
        status
    }
}

fn the_manual_shows_a_real_screen() {
    let page = fs::read_to_string(repository().join("docs/debugging.md")).unwrap();
    let fenced = |start: &str| page.split_once(start).unwrap().1.split_once("```").unwrap().0;
    let program: String = fenced("```stack\n").split_inclusive('\n').filter(|line| !line.starts_with("//")).collect();
    let mut terminal = Terminal::open(&format!("{}\n", program.trim_end()));
    let screen = terminal.press("c", "division by zero");
    assert!(page.contains(&screen), "docs/debugging.md does not have this screen:\n{screen}");
    assert_eq!(terminal.end_with("q").code(), Some(70));
}

fn every_pane_fits_every_size() {
    let line = "\t\"日本語\\u{1b}[2J\" { a_name_of_some_length } let a_name_of_some_length dup print 1 500 range ";
    let mut terminal = Terminal::open(&format!("{}\r\n{} 1 0 /", line.repeat(3), "9 ".repeat(60)));
    terminal.press("c", "division by zero");
    for (width, height) in [(200, 50), (120, 14), (60, 13), (20, 6), (3, 3), (1, 2), (7, 1), (81, 25)] {
        terminal.resize(width, height);
        wait_for("the new size", || (terminal.rows().len() == usize::from(height)).then_some(()));
        for key in ["\t", "\t", "\t", "\t", "\t", "\t", "?", "x", "p", "k", "s"] {
            let frames = terminal.text().matches(FRAME[1]).count();
            terminal.keyboard.write_all(key.as_bytes()).unwrap();
            wait_for("the next frame", || (terminal.text().matches(FRAME[1]).count() > frames).then_some(()));
            let rows = terminal.rows();
            assert!(rows[..rows.len() - 1].iter().all(|row| row.width() == usize::from(width)), "{rows:#?}");
        }
    }
    assert!(!terminal.text().contains("\x1b[2J"));
    assert_eq!(terminal.end_with("q").code(), Some(70));
}

fn the_cursor_sets_breakpoints_and_output_goes_back_too() {
    let mut terminal = Terminal::open("(--) { } ::rest fn\n'A' print\n2 drop\nrest");
    terminal.press("\x1b[Bb", "●3 > 2 drop");
    assert!(terminal.press("c", "●3 ▶ 2 drop").contains("│ A\n"));
    assert!(!terminal.press("\x1b[D", "step 2 of 3").contains("│ A\n"));
    terminal.press("bBrest\r", "set a breakpoint at `rest`");
    terminal.press(":delete 3\rc", "in rest, at its end");
    terminal.press(":fly\r", "there is no command `fly`");
    assert!(terminal.press("r", "step 1\n").contains("●2 ▶ 'A' print"));
    assert!(terminal.end_with("q").success());
}

fn input_is_asked_for() {
    let mut terminal = Terminal::open("\"Name? \" input upper print read_line print");
    terminal.press("c", "the program wants a line");
    terminal.press("\x03", "s step");
    assert!(terminal.press("cadx\x7fa\r", "│ ADA\n").contains("│ Name? ada\n"));
    assert!(terminal.press("\x04", "the program has ended").contains("│ None\n"));
    terminal.press("rc", "input:");
    assert!(terminal.end_with("\x03q").success());
}

fn ctrl_c_stops_an_endless_loop() {
    let mut terminal = Terminal::open("0 { true } { 1 + } while");
    terminal.press("c", "running");
    terminal.press("\x03", "interrupted");
    terminal.press("p", " of ");
    assert!(terminal.end_with("q").success());
}

fn a_second_ctrl_c_ends_an_endless_word() {
    let mut terminal = Terminal::open("\"pipe\" read print");
    run(terminal.sandbox.command("mkfifo").arg("pipe"), "").succeeds();
    terminal.keyboard.write_all(b"c").unwrap();
    // This waits until `read` has opened the other end.
    let _pipe = File::create(terminal.sandbox.path("pipe")).unwrap();
    terminal.keyboard.write_all(b"\x03").unwrap();
    wait_for("the advice", || terminal.text().contains("Ctrl-C again").then_some(()));
    assert_eq!(terminal.end_with("\x03").code(), Some(130));
}

fn c_writes_to_the_output_pane() {
    let mut terminal = Terminal::open("(String -- i32) ::puts extern\n1 print \"C\" puts drop 3 print");
    let screen = terminal.press("c", "the program has ended");
    let output: Vec<_> = screen.lines().filter_map(|row| Some(row.split_once("│ ")?.1)).collect();
    assert_eq!(output, ["1", "C", "3"]);
    assert!(terminal.end_with("q").success());
}

fn a_crash_gives_the_terminal_back() {
    let mut terminal = Terminal::open("(--) ::abort extern abort");
    assert_eq!(terminal.end_with("c").signal(), Some(libc::SIGABRT));
    wait_for("the advice", || terminal.text().contains("the program has crashed").then_some(()));
}
