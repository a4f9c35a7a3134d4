//! A terminal that has been taken over: raw keys in, whole screens out, and all put back however stackc ends.

use std::io::{self, Write};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, Receiver, Sender};
use std::sync::{Mutex, PoisonError};
use std::time::Duration;
use std::{panic, process, thread};

use crossterm::event::{self, Event, KeyCode, KeyEvent, KeyEventKind, KeyModifiers};
use crossterm::style::{Attribute, Color, Print, SetAttribute, SetForegroundColor};
use crossterm::terminal::ClearType;
use crossterm::{cursor, execute, queue, terminal};

use super::INTERRUPTED_STATUS;
use crate::stepper::views::{Look, Row};

/// Where the screen goes, while the terminal is taken over.
static SCREEN: Mutex<Option<Box<dyn Write + Send>>> = Mutex::new(None);

/// Ctrl-C has been pressed, and nothing has looked at the keys since.
static IS_INTERRUPTED: AtomicBool = AtomicBool::new(false);

pub(super) struct Tty {
    events: Receiver<Event>,
    has_colours: bool,
}

pub(super) enum Input {
    Key(KeyEvent),
    /// The screen is to be drawn again.
    Other,
    Closed,
}

impl Tty {
    pub(super) fn open(mut screen: Box<dyn Write + Send>, has_colours: bool) -> io::Result<Tty> {
        #[cfg(unix)]
        super::crash::prepare();
        terminal::enable_raw_mode()?;
        let (sender, events) = mpsc::channel();
        let entered = execute!(screen, terminal::EnterAlternateScreen, terminal::DisableLineWrap);
        *SCREEN.lock().unwrap_or_else(PoisonError::into_inner) = Some(screen);
        let tty = Tty { events, has_colours };
        entered?;
        let show_panic = panic::take_hook();
        panic::set_hook(Box::new(move |info| {
            give_back();
            show_panic(info);
        }));
        thread::Builder::new().name("keys".into()).spawn(move || forward_events(&sender))?;
        Ok(tty)
    }

    pub(super) fn is_interrupted(&self) -> bool {
        IS_INTERRUPTED.load(Ordering::Relaxed)
    }

    pub(super) fn next(&self) -> Input {
        IS_INTERRUPTED.store(false, Ordering::Relaxed);
        let event = self.events.recv();
        IS_INTERRUPTED.store(false, Ordering::Relaxed);
        match event {
            Ok(Event::Key(key)) if key.kind != KeyEventKind::Release => Input::Key(key),
            Ok(_) => Input::Other,
            Err(_) => Input::Closed,
        }
    }

    /// The width and the height.
    pub(super) fn size(&self) -> (usize, usize) {
        let size = terminal::size().ok().filter(|&(width, height)| width > 0 && height > 0);
        size.map_or((80, 24), |(width, height)| (width.into(), height.into()))
    }

    /// With `shows_cursor`, the cursor stands after the last row. A terminal that has gone shows as [`Input::Closed`].
    pub(super) fn draw(&self, rows: &[Row], shows_cursor: bool) -> io::Result<()> {
        let mut bytes = Vec::new();
        queue!(bytes, terminal::BeginSynchronizedUpdate, cursor::Hide)?;
        for (index, row) in (0..).zip(rows) {
            queue!(bytes, cursor::MoveTo(0, index), terminal::Clear(ClearType::CurrentLine))?;
            for (look, text) in &row.pieces {
                let (attribute, colour) = style_of(*look);
                if let Some(colour) = colour.filter(|_| self.has_colours) {
                    queue!(bytes, SetForegroundColor(colour))?;
                }
                queue!(bytes, SetAttribute(attribute), Print(text), SetAttribute(Attribute::Reset))?;
            }
        }
        if shows_cursor {
            queue!(bytes, cursor::Show)?;
        }
        queue!(bytes, terminal::EndSynchronizedUpdate)?;
        let mut screen = SCREEN.lock().unwrap_or_else(PoisonError::into_inner);
        screen.as_mut().map_or(Ok(()), |screen| screen.write_all(&bytes).and_then(|()| screen.flush()))
    }
}

impl Drop for Tty {
    fn drop(&mut self) {
        give_back();
    }
}

/// Passes on keys from a thread of its own. A program pauses only between words, so if it is stuck within one, a second
/// Ctrl-C ends stackc from here.
fn forward_events(sender: &Sender<Event>) {
    while let Ok(event) = event::read() {
        let is_ctrl_c = event.as_key_press_event().is_some_and(is_interrupt);
        let is_second = is_ctrl_c && IS_INTERRUPTED.swap(true, Ordering::Relaxed);
        _ = sender.send(event);
        if !is_ctrl_c || is_soon_answered() {
            continue;
        }
        if is_second {
            give_back();
            process::exit(INTERRUPTED_STATUS);
        }
        if let Some(screen) = SCREEN.lock().unwrap_or_else(PoisonError::into_inner).as_mut() {
            let (last_row, clear) =
                (terminal::size().map_or(0, |size| size.1.saturating_sub(1)), ClearType::CurrentLine);
            let advice = " the program is still in one word; Ctrl-C again ends stackc";
            _ = execute!(screen, cursor::MoveTo(0, last_row), terminal::Clear(clear), Print(advice));
        }
    }
    IS_INTERRUPTED.store(true, Ordering::Relaxed);
}

fn is_soon_answered() -> bool {
    (0..50).any(|_| {
        thread::sleep(Duration::from_millis(10));
        !IS_INTERRUPTED.load(Ordering::Relaxed)
    })
}

pub(super) fn is_interrupt(key: KeyEvent) -> bool {
    key.code == KeyCode::Char('c') && key.modifiers.contains(KeyModifiers::CONTROL)
}

/// The colours are extra: without them, the attributes still mark the current word and errors.
fn style_of(look: Look) -> (Attribute, Option<Color>) {
    match look {
        Look::Plain => (Attribute::NormalIntensity, None),
        Look::Faint => (Attribute::Dim, None),
        Look::Strong => (Attribute::Bold, None),
        Look::Type => (Attribute::NormalIntensity, Some(Color::DarkCyan)),
        Look::Current => (Attribute::Reverse, Some(Color::DarkYellow)),
        Look::Culprit => (Attribute::Reverse, Some(Color::Red)),
        Look::Alarm => (Attribute::Bold, Some(Color::Red)),
    }
}

/// If the terminal has gone, there is nothing to put back.
fn give_back() {
    if let Some(mut screen) = SCREEN.lock().unwrap_or_else(PoisonError::into_inner).take() {
        _ = execute!(screen, terminal::EnableLineWrap, terminal::LeaveAlternateScreen, cursor::Show);
        _ = terminal::disable_raw_mode();
    }
    #[cfg(unix)]
    super::c_streams::release();
}
