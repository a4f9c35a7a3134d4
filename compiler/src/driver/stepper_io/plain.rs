//! The debugger on plain streams: a command on each line of standard input, and the answers on standard output.

use std::io::{self, BufRead, IsTerminal};
use std::sync::atomic::{AtomicBool, Ordering};

use stackc_runtime::console::Channel;

use super::INTERRUPTED_STATUS;
use crate::driver::terminal;
use crate::stepper::views::lines;
use crate::stepper::{Answer, Command, Debugger, Motion, User};

/// Whether Ctrl-C would end stackc: the program is not running, or has not stopped for an earlier Ctrl-C.
static IS_HALTED: AtomicBool = AtomicBool::new(false);

pub(super) struct Plain {
    /// Whether the last command may have changed what is in view.
    has_moved: bool,
    /// The command that an empty line repeats.
    repeated: Command,
    /// Whether the program has left a line of its output unfinished.
    is_within_line: bool,
    /// Whether standard output has no reader any more.
    is_unheard: bool,
}

impl Plain {
    pub(super) fn new() -> Plain {
        // Without the handler, Ctrl-C still ends stackc.
        _ = ctrlc::set_handler(|| {
            if IS_HALTED.swap(true, Ordering::Relaxed) {
                std::process::exit(INTERRUPTED_STATUS);
            }
        });
        Plain { has_moved: true, repeated: Command::Go(Motion::Step, 1), is_within_line: false, is_unheard: false }
    }

    fn write(&mut self, bytes: &[u8]) {
        use io::Write;
        let mut stdout = io::stdout().lock();
        self.is_unheard |= stdout.write_all(bytes).and_then(|()| stdout.flush()).is_err();
    }

    fn say(&mut self, text: &str) {
        if !text.is_empty() && std::mem::take(&mut self.is_within_line) {
            self.write(b"\n");
        }
        self.write(text.as_bytes());
    }

    /// With its line end. `None` at the end of the input.
    fn read_line(&mut self) -> Option<Vec<u8>> {
        let was_halted = IS_HALTED.swap(true, Ordering::Relaxed);
        let mut line = Vec::new();
        let count = if self.is_unheard { 0 } else { io::stdin().lock().read_until(b'\n', &mut line).unwrap_or(0) };
        IS_HALTED.store(was_halted, Ordering::Relaxed);
        (count > 0).then_some(line)
    }
}

impl User for Plain {
    fn command(&mut self, debugger: &Debugger) -> Command {
        IS_HALTED.store(false, Ordering::Relaxed);
        self.say(&if self.has_moved { lines::stop(debugger) } else { lines::notice(debugger) });
        let is_typed = io::stdin().is_terminal();
        let command = loop {
            self.say(if is_typed { "(debug) " } else { "" });
            let Some(line) = self.read_line() else { return Command::Quit };
            let line = String::from_utf8_lossy(&line);
            if line.trim().is_empty() {
                if is_typed {
                    break self.repeated.clone();
                }
                continue;
            }
            match lines::answer(debugger, &line).map_or_else(|| line.parse(), Err) {
                Ok(command) => break command,
                Err(answer) => self.say(&format!("{}\n", answer.trim_end())),
            }
        };
        self.has_moved = !matches!(command, Command::Break(_) | Command::Delete(_));
        if matches!(command, Command::Go(..) | Command::Back(_)) {
            self.repeated = command.clone();
        }
        command
    }

    fn answer(&mut self, _: &Debugger) -> Answer {
        if io::stdin().is_terminal() && !std::mem::take(&mut self.is_within_line) {
            self.say("(input) ");
        }
        self.read_line().map_or(Answer::EndOfInput, Answer::Line)
    }

    fn interrupts(&mut self, _: &Debugger) -> bool {
        self.is_unheard || IS_HALTED.load(Ordering::Relaxed)
    }

    fn hear(&mut self, channel: Channel, bytes: &[u8]) {
        match channel {
            Channel::Output => {
                self.write(bytes);
                self.is_within_line = !bytes.ends_with(b"\n");
            }
            Channel::Error => terminal::eprint(bytes),
        }
    }
}
