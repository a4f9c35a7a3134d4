//! The long explanation of each diagnostic code, kept in the Markdown files beside this one.
//!
//! A section starts with `# CODE: title` and has one fence marked `stack wrong` and one marked `stack right`, each
//! after any marked `stack file=NAME` that it imports. `⟨3 × text⟩` stands for text repeated, with `#` counting the
//! repeats from 0 and `@` from 1, `⟨byte E9⟩` for a byte, and `⟨link to PATH⟩` for a symbolic link. The tests check
//! every example.

use std::fmt;

const PAGES: [&str; 8] = [
    include_str!("syntax.md"),
    include_str!("stack.md"),
    include_str!("types.md"),
    include_str!("traits.md"),
    include_str!("names.md"),
    include_str!("values.md"),
    include_str!("limits.md"),
    include_str!("warnings.md"),
];

pub(crate) struct Explanation {
    pub(crate) code: &'static str,
    pub(crate) title: &'static str,
    body: &'static str,
}

impl Explanation {
    pub(crate) fn all() -> impl Iterator<Item = Explanation> {
        let sections = PAGES.into_iter().flat_map(|page| page.trim_start_matches("# ").split("\n# "));
        sections.filter_map(|section| {
            let (heading, body) = section.split_once('\n')?;
            let (code, title) = heading.split_once(": ")?;
            Some(Explanation { code, title, body })
        })
    }

    /// Takes `E0204`, `e204` or `204`.
    pub(crate) fn of(written: &str) -> Option<Explanation> {
        let number: u16 = written.strip_prefix(['E', 'e', 'W', 'w']).unwrap_or(written).parse().ok()?;
        let code = format!("{}{number:04}", if written.starts_with(['W', 'w']) { 'W' } else { 'E' });
        Explanation::all().find(|explanation| explanation.code == code)
    }
}

impl fmt::Display for Explanation {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(f, "{}: {}", self.code, self.title)?;
        let mut is_in_example = false;
        for line in self.body.trim_end().lines() {
            match line.strip_prefix("```").map(|fence| fence.trim_start_matches("stack ")) {
                None if is_in_example && !line.is_empty() => writeln!(f, "    {line}")?,
                None => writeln!(f, "{line}")?,
                Some("") => {}
                Some("wrong") => writeln!(f, "Wrong:\n")?,
                Some("right") => writeln!(f, "Right:\n")?,
                Some(file) => writeln!(f, "With this in {}:\n", file.trim_start_matches("file="))?,
            }
            is_in_example ^= line.starts_with("```");
        }
        if self.body.contains(" × ") {
            writeln!(f, "\n⟨N × text⟩ stands for the text N times over; in it, # counts from 0 and @ from 1.")?;
        }
        Ok(())
    }
}
