//! What a user can ask of the debugger, and how it is spelt.

use std::str::FromStr;

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Command {
    /// Move on this many times, unless a breakpoint or the end of the program comes first.
    Go(Motion, usize),
    Back(usize),
    /// Show the caller of the call in view. `Down` goes the other way.
    Up,
    Down,
    /// Set a breakpoint at a line or a function. With empty text, list the breakpoints.
    Break(String),
    /// Remove the breakpoint at a place. With empty text, remove them all.
    Delete(String),
    /// Set a breakpoint at the cursor's line, or take it away.
    Toggle,
    /// Move the cursor by so many lines.
    Scroll(isize),
    Restart,
    Quit,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Motion {
    Step,
    Over,
    /// Run until the innermost loop, or other word that is running a block, has finished.
    End,
    Out,
    Continue,
}

/// The key or short name, the name, and the meaning of each command.
pub(super) const MANUAL: [(&str, &str, &str); 12] = [
    ("s", "step [N]", "run one word, going into its function or block"),
    ("n", "over [N]", "run one word whole, but go into branches"),
    ("e", "end", "run to the end of this loop or combinator"),
    ("o", "out", "run until this function has returned"),
    ("c", "continue", "run to a breakpoint, an error or the end; Ctrl-C stops"),
    ("p", "back [N]", "go back to the previous step"),
    ("b", "break [PLACE]", "stop at a LINE, FILE:LINE or FUNCTION, or list them"),
    ("", "delete [PLACE]", "take away one breakpoint, or all"),
    ("u", "up", "look at the caller"),
    ("d", "down", "look at the callee again"),
    ("r", "restart", "start again, with the same breakpoints"),
    ("q", "quit", "leave"),
];

impl FromStr for Command {
    type Err = String;

    fn from_str(line: &str) -> Result<Command, String> {
        let line = line.trim();
        let (name, argument) = line.split_once(char::is_whitespace).unwrap_or((line, ""));
        let argument = argument.trim_start();
        let count = || match argument {
            "" => Ok(1),
            _ => {
                argument.parse().ok().filter(|&count| count > 0).ok_or(format!("`{argument}` is not a number of times"))
            }
        };
        let alone =
            |command| if argument.is_empty() { Ok(command) } else { Err(format!("`{name}` takes nothing after it")) };
        match name {
            "s" | "step" => Ok(Command::Go(Motion::Step, count()?)),
            "n" | "over" | "next" => Ok(Command::Go(Motion::Over, count()?)),
            "e" | "end" => Ok(Command::Go(Motion::End, count()?)),
            "o" | "out" | "finish" => Ok(Command::Go(Motion::Out, count()?)),
            "c" | "continue" => Ok(Command::Go(Motion::Continue, count()?)),
            "p" | "back" => Ok(Command::Back(count()?)),
            "b" | "break" => Ok(Command::Break(argument.into())),
            "delete" => Ok(Command::Delete(argument.into())),
            "u" | "up" => alone(Command::Up),
            "d" | "down" => alone(Command::Down),
            "r" | "restart" => alone(Command::Restart),
            "q" | "quit" => alone(Command::Quit),
            _ => Err(format!("there is no command `{name}`; `help` lists them")),
        }
    }
}
