//! The debugger on a whole terminal: what each key does.

use std::io;
use std::time::{Duration, Instant};

use crossterm::event::{KeyCode, KeyEvent, KeyModifiers};

#[cfg(unix)]
use super::c_streams::Collector;
use super::tty::{Input, Tty, is_interrupt};
use crate::stepper::views::screen::{Pane, Screen};
use crate::stepper::{Answer, Command, Debugger, Motion, User};

/// How often the screen is drawn while the program runs.
const REFRESH: Duration = Duration::from_millis(100);

pub(super) struct FullScreen {
    tty: Tty,
    screen: Screen,
    /// When the screen was last drawn, or the program was last resumed.
    drawn: Instant,
    steps: u32,
    #[cfg(unix)]
    collector: Option<Collector>,
}

/// How the typing of a line ends.
enum Typed {
    Line(String),
    /// Ctrl-D, and what came before it.
    End(String),
    Cancelled,
}

impl FullScreen {
    #[cfg_attr(not(unix), expect(unused_variables))]
    pub(super) fn open(has_colours: bool, calls_c: bool) -> io::Result<FullScreen> {
        let out: Box<dyn io::Write + Send> = Box::new(io::stdout());
        #[cfg(unix)]
        let (collector, out) = match calls_c.then(Collector::divert).transpose()? {
            Some((collector, screen)) => (Some(collector), Box::new(screen) as _),
            None => (None, out),
        };
        Ok(FullScreen {
            tty: Tty::open(out, has_colours)?,
            screen: Screen::default(),
            drawn: Instant::now(),
            steps: 0,
            #[cfg(unix)]
            collector,
        })
    }

    fn draw(&mut self, debugger: &Debugger) {
        let (width, height) = self.tty.size();
        // A terminal that cannot be written to cannot be read either, which ends the session.
        _ = self.tty.draw(&self.screen.draw(debugger, width, height), self.screen.typing.is_some());
        self.drawn = Instant::now();
    }

    /// `None` if the terminal has gone.
    fn key(&mut self, debugger: &Debugger) -> Option<KeyEvent> {
        loop {
            self.draw(debugger);
            match self.tty.next() {
                Input::Key(key) => {
                    (self.screen.complaint, self.drawn) = (None, Instant::now());
                    return Some(key);
                }
                Input::Other => {}
                Input::Closed => return None,
            }
        }
    }

    fn type_line(&mut self, debugger: &Debugger, prompt: &'static str) -> Typed {
        let mut line = String::new();
        let typed = loop {
            self.screen.typing = Some((prompt, line.clone()));
            let Some(key) = self.key(debugger).filter(|&key| !is_interrupt(key)) else { break Typed::Cancelled };
            match (key.code, key.modifiers == KeyModifiers::CONTROL) {
                (KeyCode::Enter, _) | (KeyCode::Char('j'), true) => break Typed::Line(line),
                (KeyCode::Char('d'), true) => break Typed::End(line),
                (KeyCode::Esc, _) => break Typed::Cancelled,
                (KeyCode::Backspace, _) | (KeyCode::Char('h'), true) => _ = line.pop(),
                (KeyCode::Char('u'), true) => line.clear(),
                (KeyCode::Char(char), false) => line.push(char),
                (KeyCode::Tab, _) => line.push('\t'),
                _ => {}
            }
        };
        self.screen.typing = None;
        typed
    }

    /// Reads a line at `prompt`, and parses `command` followed by that line.
    fn type_command(&mut self, debugger: &Debugger, prompt: &'static str, command: &str) -> Option<Command> {
        let Typed::Line(line) = self.type_line(debugger, prompt) else { return None };
        match format!("{command}{line}").trim() {
            "" => {}
            "help" => self.screen.zoom = Some(Pane::Help),
            line => return line.parse().map_err(|complaint| self.screen.complaint = Some(complaint)).ok(),
        }
        None
    }

    fn command_for(&mut self, debugger: &Debugger, key: KeyEvent) -> Option<Command> {
        let page = self.tty.size().1 as isize / 3;
        if self.screen.zoom.take_if(|pane| *pane == Pane::Help).is_some() {
            return None;
        }
        match key.code {
            _ if key.modifiers.intersects(KeyModifiers::CONTROL | KeyModifiers::ALT) => {}
            KeyCode::Right | KeyCode::Char(' ') => return Some(Command::Go(Motion::Step, 1)),
            KeyCode::Left => return Some(Command::Back(1)),
            KeyCode::Up | KeyCode::Char('k') => return Some(Command::Scroll(-1)),
            KeyCode::Down | KeyCode::Char('j') => return Some(Command::Scroll(1)),
            KeyCode::PageUp => return Some(Command::Scroll(-page)),
            KeyCode::PageDown => return Some(Command::Scroll(page)),
            KeyCode::Char('b') => return Some(Command::Toggle),
            KeyCode::Char('B') => return self.type_command(debugger, "break at (line or function): ", "break "),
            KeyCode::Char(':') => return self.type_command(debugger, ":", ""),
            KeyCode::Char('?') => self.screen.zoom = Some(Pane::Help),
            KeyCode::Tab => self.screen.zoom_to_next(),
            KeyCode::Esc => self.screen.zoom = None,
            KeyCode::Char(letter) => return letter.to_string().parse().ok(),
            _ => {}
        }
        None
    }
}

impl User for FullScreen {
    fn command(&mut self, debugger: &Debugger) -> Command {
        loop {
            let Some(key) = self.key(debugger) else { return Command::Quit };
            if let Some(command) = self.command_for(debugger, key) {
                return command;
            }
        }
    }

    fn answer(&mut self, debugger: &Debugger) -> Answer {
        match self.type_line(debugger, "input: ") {
            Typed::Line(line) => Answer::Line((line + "\n").into()),
            Typed::End(line) if line.is_empty() => Answer::EndOfInput,
            Typed::End(line) => Answer::Line(line.into()),
            Typed::Cancelled => Answer::NotYet,
        }
    }

    fn interrupts(&mut self, debugger: &Debugger) -> bool {
        // The clock is read only now and then, since that takes longer than most steps.
        self.steps = self.steps.wrapping_add(1);
        if self.steps.is_multiple_of(64) && self.drawn.elapsed() > REFRESH {
            self.draw(debugger);
        }
        self.tty.is_interrupted()
    }

    #[cfg(unix)]
    fn overheard(&mut self) -> Vec<u8> {
        self.collector.as_mut().and_then(|collector| collector.collect().ok()).unwrap_or_default()
    }
}
