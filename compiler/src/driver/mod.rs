//! The command line: the only code that touches files, processes or the terminal.
