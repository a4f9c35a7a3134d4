//! Entries as plain text and as Markdown.

use std::fmt::{self, Display};

use super::{Entry, Kind, Reference};

const PAGE_OPENING: &str = "\
# The standard library

<!-- Made by `stackc doc --markdown` from the `///` lines in stdlib/. Edit those. -->

Every name here is in scope in every program. `stackc doc WORD` prints one entry.

An effect lists what a word takes and what it leaves, with the top of the stack on the right. `T`, `U`, `K` and `V`
stand for types, a trait's name for any type that has it, a nested effect for a block or a lambda, `TokenString` for
one of any effect, and `Any` for a value whose type depends on the use. In the examples, a space in what is printed
may be a line end.
";

const LINE_WIDTH: usize = 80;

impl Display for Kind {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Kind::Word => formatter.write_str("word"),
            Kind::Operator(owner) => write!(formatter, "operator of {owner}"),
            Kind::Constant => formatter.write_str("constant"),
            Kind::Type => formatter.write_str("type"),
            Kind::Trait => formatter.write_str("trait"),
        }
    }
}

impl Display for Entry {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        writeln!(formatter, "{} ({})", self.name, self.kind)?;
        self.forms.iter().try_for_each(|form| writeln!(formatter, "  {form}"))?;
        write!(formatter, "\n{}", wrapped(self.meaning.split(' '), ""))?;
        self.example.iter().try_for_each(|example| write!(formatter, "\n{example}\n"))
    }
}

impl Entry {
    /// Everything but the name.
    pub(crate) fn markdown(&self) -> String {
        let forms = (!self.forms.is_empty()).then(|| format!("```text\n{}\n```", self.forms.join("\n")));
        let meaning = match &self.kind {
            Kind::Operator(owner) => format!("{} An operator of `{owner}`.", self.meaning),
            _ => self.meaning.clone(),
        };
        let example = self.example.as_ref().map(|example| format!("Example: {example}"));
        let paragraphs: Vec<String> = [forms, Some(meaning), example].into_iter().flatten().collect();
        paragraphs.join("\n\n")
    }
}

impl Reference {
    /// The names under each topic.
    pub(crate) fn index(&self) -> String {
        let topics = self.topics.iter().map(|topic| {
            format!("{}\n{}", topic.title, wrapped(topic.entries.iter().map(|entry| entry.name.as_str()), "  "))
        });
        topics.collect()
    }

    /// The whole reference as one page.
    pub(crate) fn markdown(&self) -> String {
        let mut page = format!("{PAGE_OPENING}\n| Topic | Names |\n|---|---|\n");
        for topic in &self.topics {
            let anchor =
                topic.title.to_lowercase().replace(' ', "-").replace(|c: char| !c.is_alphanumeric() && c != '-', "");
            let names: Vec<_> = topic.entries.iter().map(|entry| format!("`{}`", entry.name)).collect();
            page += &format!("| [{}](#{anchor}) | {} |\n", topic.title, names.join(" "));
        }
        for topic in &self.topics {
            page += &format!("\n## {}\n", topic.title);
            page.extend(topic.entries.iter().map(|entry| format!("\n### `{}`\n\n{}\n", entry.name, entry.markdown())));
        }
        page
    }
}

fn wrapped<'a>(words: impl Iterator<Item = &'a str>, indent: &str) -> String {
    let mut lines: Vec<String> = Vec::new();
    for word in words {
        match lines.last_mut() {
            Some(line) if line.len() + word.len() < LINE_WIDTH => line.extend([" ", word]),
            _ => lines.push(format!("{indent}{word}")),
        }
    }
    lines.join("\n") + "\n"
}
