//! Reads the missing symbols out of a linker's complaints, and reports each where it was declared.

use super::{System, Target};
use crate::diagnostics::{Code, Diagnostic};
use crate::syntax::ast::Ident;

/// What stands before and after a missing symbol in the messages of GNU ld, gold, lld and zig, and Apple's ld.
const FORMS: [(&str, &str); 4] = [
    ("undefined reference to `", "'"),
    ("undefined reference to '", "'"),
    ("undefined symbol: ", ""),
    ("\"", "\", referenced from:"),
];

/// An error for each of `externs` that the linker's `output` reports as undefined.
pub(crate) fn missing_externs<'a>(
    output: &str,
    target: Target,
    externs: impl Iterator<Item = &'a Ident>,
) -> Vec<Diagnostic> {
    let symbols = undefined_symbols(output, target);
    externs.filter(|name| symbols.contains(&name.name.as_str())).map(missing_extern).collect()
}

pub(crate) fn missing_extern(name: &Ident) -> Diagnostic {
    Diagnostic::new(Code::Error(800), name.span, format!("cannot find the C function `{}`", name.name))
        .here("declared here, but nothing that is linked defines it")
        .help("name its library with `-l NAME` (and the library's folder with `-L FOLDER`), or its object with `--link FILE`")
}

/// The C names of the symbols that `output` reports as undefined, each once.
pub(crate) fn undefined_symbols(output: &str, target: Target) -> Vec<&str> {
    let prefix = if target.system == System::MacOs { "_" } else { "" };
    let symbol_in = |line| {
        FORMS
            .iter()
            .find_map(|&(before, after)| str::split_once(line, before)?.1.strip_suffix(after)?.strip_prefix(prefix))
    };
    let mut symbols: Vec<&str> = output.lines().map(str::trim_end).filter_map(symbol_in).collect();
    symbols.sort_unstable();
    symbols.dedup();
    symbols
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_messages_of_each_linker_are_understood() {
        let linux = "program.o: in function `main':\n(.text+0x5): undefined reference to `ld'\n\
                     (.text+0x9): undefined reference to `ld'\n\
                     p.o:p.c:function main: error: undefined reference to 'gold'\n\
                     ld.lld: error: undefined symbol: _lld\r\n>>> referenced by main\n";
        assert_eq!(undefined_symbols(linux, "x86_64-linux".parse().unwrap()), ["_lld", "gold", "ld"]);
        let mac = "error: undefined symbol: _zig\n  \"_apple\", referenced from:\n      _main in p.o\n";
        assert_eq!(undefined_symbols(mac, "arm64-macos".parse().unwrap()), ["apple", "zig"]);
    }
}
