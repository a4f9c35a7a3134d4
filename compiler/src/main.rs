//! The `stackc` command.

fn main() -> std::process::ExitCode {
    stackc::main()
}
