//! `stackc doc`.

use std::process::ExitCode;

use clap::Args;

use crate::driver::failure::Failure;
use crate::driver::terminal;
use crate::reference::Reference;

/// Explain a word, type or trait of the standard library, or list them all
#[derive(Args)]
pub(crate) struct Doc {
    /// The name to explain, such as `map` or `Option`
    #[arg(allow_hyphen_values = true)]
    word: Option<String>,
    /// Print the whole reference as Markdown
    #[arg(long, conflicts_with = "word")]
    markdown: bool,
}

impl Doc {
    pub(super) fn run(self) -> Result<ExitCode, Failure> {
        let reference = Reference::load();
        terminal::print(match &self.word {
            Some(word) => explain_word(&reference, word)?,
            None if self.markdown => reference.markdown(),
            None => reference.index(),
        })?;
        Ok(ExitCode::SUCCESS)
    }
}

pub(crate) fn explain_word(reference: &Reference, word: &str) -> Result<String, Failure> {
    reference.lookup(word).map(ToString::to_string).ok_or_else(|| unknown(reference, word))
}

fn unknown(reference: &Reference, word: &str) -> Failure {
    let mut failure = Failure::new(format!("the standard library has no `{word}`"));
    let related: Vec<_> = reference.related(word).iter().map(|entry| format!("`{}`", entry.name)).collect();
    if !related.is_empty() {
        failure = failure.help(format!("see {}", related.join(", ")));
    }
    failure.help("`stackc doc` lists every name")
}
