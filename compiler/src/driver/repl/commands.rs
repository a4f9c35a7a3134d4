//! The lines that start with a colon.

use std::fmt::Write;
use std::process::ExitCode;

use super::{Repl, interrupt, picture};
use crate::check::scope::{Binding, Namespace};
use crate::driver::failure::Failure;
use crate::driver::{commands, terminal};
use crate::reference::Reference;
use crate::syntax::Name;

pub(super) struct Command {
    pub(super) name: &'static str,
    /// What must follow the name, if anything.
    argument: &'static str,
    summary: &'static str,
    run: fn(&mut Repl, &str) -> Result<(), Failure>,
}

/// A command may be abbreviated. The first of these that starts with what was typed is taken.
pub(super) const COMMANDS: [Command; 8] = [
    Command { name: ":type", argument: "CODE", summary: "show its effect, without running it", run: Repl::show_type },
    Command { name: ":doc", argument: "WORD", summary: "explain a word, type or trait", run: Repl::show_doc },
    Command { name: ":load", argument: "FILE", summary: "run a file as an entry", run: Repl::load_named },
    Command {
        name: ":stack",
        argument: "",
        summary: "show the whole stack",
        run: |repl, _| repl.show_stack(usize::MAX),
    },
    Command { name: ":names", argument: "", summary: "show the names that `let` has bound", run: Repl::show_names },
    Command { name: ":clear", argument: "", summary: "empty the stack", run: Repl::clear },
    Command { name: ":help", argument: "", summary: "show this", run: Repl::help },
    Command { name: ":quit", argument: "", summary: "leave, as Ctrl-D does", run: Repl::quit },
];

const INTRODUCTION: &str = "\
Type code to run it. Values, names and definitions stay for later entries, and a definition may be made again.
An entry goes on while a bracket is open or it ends with a block; an empty line ends the latter.
An error or Ctrl-C leaves the stack as it was. Tab completes a word.
";

/// A command starts with one colon. With two, as in `::name`, the line is code.
pub(super) fn is_command(line: &str) -> bool {
    line.trim_start().strip_prefix(':').is_some_and(|rest| !rest.starts_with(':'))
}

impl Repl {
    pub(super) fn command(&mut self, line: &str) -> Result<(), Failure> {
        let line = line.trim();
        let (name, argument) = line.split_once(char::is_whitespace).unwrap_or((line, ""));
        let found = COMMANDS.iter().find(|command| name.len() > 1 && command.name.starts_with(name));
        let command =
            found.ok_or_else(|| Failure::new(format!("there is no command `{name}`")).help("`:help` lists them"))?;
        match (command.argument, argument) {
            ("", "") => {}
            ("", _) => return Err(Failure::new(format!("`{}` takes nothing after it", command.name))),
            (wanted, "") => return Err(Failure::new(format!("`{0}` needs more: `{0} {wanted}`", command.name))),
            _ => {}
        }
        (command.run)(self, argument.trim_start())
    }

    fn help(&mut self, _: &str) -> Result<(), Failure> {
        let mut text = format!("{INTRODUCTION}\n");
        for Command { name, argument, summary, .. } in &COMMANDS {
            _ = writeln!(text, "  {:12} {summary}", format!("{name} {argument}"));
        }
        terminal::print(text)
    }

    fn quit(&mut self, _: &str) -> Result<(), Failure> {
        self.status = Some(ExitCode::SUCCESS);
        Ok(())
    }

    fn clear(&mut self, _: &str) -> Result<(), Failure> {
        self.state.clear();
        self.state.tidy();
        self.show_stack(0)
    }

    /// The path may be quoted, or have the backslashes that completion puts before spaces.
    fn load_named(&mut self, path: &str) -> Result<(), Failure> {
        let quoted = path.strip_prefix('"').and_then(|path| path.strip_suffix('"'));
        self.load(quoted.map_or_else(|| path.replace("\\ ", " "), str::to_owned).as_ref())
    }

    fn show_names(&mut self, _: &str) -> Result<(), Failure> {
        let line = |(name, value): (&Name, &std::rc::Rc<_>)| {
            format!("{name} = {}\n", picture::value(&self.state, value, self.has_colour()))
        };
        terminal::print(interrupt::allow(|| self.state.names().iter().map(line).collect::<String>()))
    }

    /// A word has the effect that it declares. Other code has the effect that it would have on the stack as it is.
    fn show_type(&mut self, code: &str) -> Result<(), Failure> {
        if let Some(effect) = self.binding(code).and_then(|binding| binding.effect) {
            return terminal::print(format!("{}\n", self.state.session().checked().sources.text(effect)));
        }
        let entry = self.check("<type>".as_ref(), code.as_bytes(), false).ok_or(Failure::REPORTED)?;
        let checked = self.state.session().checked();
        let effect = self.state.effect_of(&entry, &checked.types);
        terminal::print(format!("{}\n", checked.show_type(effect, &[])))
    }

    fn show_doc(&mut self, word: &str) -> Result<(), Failure> {
        let word = word.strip_prefix("::").unwrap_or(word);
        if let Some(value) = self.state.names().get(word) {
            return terminal::print(format!("{word} names a value of the type {}\n", self.state.type_name(value)));
        }
        let checked = self.state.session().checked();
        let is_own = |binding: &Binding| binding.span.is_some_and(|span| !checked.sources.is_library(span));
        let Some(Binding { effect, doc, span, .. }) = self.binding(word).filter(is_own) else {
            return terminal::print(commands::explain_word(self.reference.get_or_init(Reference::load), word)?);
        };
        let effect = effect.map_or(String::new(), |span| format!(" {}", checked.sources.text(span)));
        let place = span.map(|span| format!("Defined at {}.", checked.sources.describe(span)));
        let lines = doc.iter().flat_map(|doc| doc.lines()).chain(place.as_deref());
        terminal::print(format!("{word}{effect}\n{}", lines.map(|line| format!("  {line}\n")).collect::<String>()))
    }

    /// The definition that `word` means, unless it is a name from `let`.
    fn binding(&self, word: &str) -> Option<Binding> {
        let checked = self.state.session().checked();
        let found = checked.scopes.find(self.state.scope(), &Namespace::ALL, &Name::new(word));
        found.filter(|_| !self.state.names().contains_key(word)).cloned()
    }
}
