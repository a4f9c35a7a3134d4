//! Reads the missing symbols out of a linker's complaints.

use super::{System, Target};

/// What stands before and after a missing symbol in the messages of GNU ld, gold, lld and zig, and Apple's ld.
const FORMS: [(&str, &str); 4] = [
    ("undefined reference to `", "'"),
    ("undefined reference to '", "'"),
    ("undefined symbol: ", ""),
    ("\"", "\", referenced from:"),
];

/// The C names of the symbols that `output` reports as undefined, each once.
pub(crate) fn undefined_symbols(output: &str, target: Target) -> Vec<&str> {
    let prefix = if target.system == System::MacOs { "_" } else { "" };
    let symbol_in = |line| {
        FORMS.iter().find_map(|&(before, after)| str::split_once(line, before)?.1.strip_suffix(after)?.strip_prefix(prefix))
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
