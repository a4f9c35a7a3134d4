//! Puts the names that a test gave to its values back into printed IR, where they would be only numbers.

use rustc_hash::FxHashMap;

use crate::ir::{Function, Program};

/// By the name of a function, since passes renumber and copy those: the name of each of its values, in order.
#[derive(Default)]
pub(crate) struct Names(FxHashMap<String, Vec<String>>);

impl Names {
    pub(super) fn add<'t>(&mut self, function: &Function, names: impl Iterator<Item = &'t str>) {
        self.0.insert(function.name.clone(), names.map(str::to_owned).collect());
    }

    pub(crate) fn show(&self, program: &Program) -> String {
        let declarations = program.show_declarations().to_string();
        let function = |id| self.apply(program.function(id), &format!("\n{}", program.show_function(id)));
        [declarations].into_iter().chain(program.function_ids().map(function)).collect()
    }

    /// Renames the values in any text about a function.
    ///
    /// Those without a name are numbered afresh as they appear, so it does not matter in what order a pass made them.
    pub(crate) fn apply(&self, function: &Function, text: &str) -> String {
        let names = self.0.get(&function.name).map_or(&[][..], Vec::as_slice);
        let mut unused = (0..).map(|number| format!("v{number}")).filter(|name| !names.contains(name));
        let mut renamed: FxHashMap<usize, String> = names.iter().cloned().enumerate().collect();
        let mut output = String::new();
        for line in text.split_inclusive('\n') {
            // No value follows a string on its line.
            let (code, string) = line.split_at(line.find('"').unwrap_or(line.len()));
            let is_gap = |c: char| c.is_whitespace() || "(),:".contains(c);
            for piece in code.split_inclusive(is_gap) {
                let word = piece.trim_end_matches(is_gap);
                output += match word.strip_prefix('v').and_then(|number| number.parse().ok()) {
                    Some(number) => renamed.entry(number).or_insert_with(|| unused.next().expect("numbers never end")),
                    None => word,
                };
                output += &piece[word.len()..];
            }
            output += string;
        }
        output
    }
}
