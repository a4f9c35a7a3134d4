//! The `stackc` command.

#[global_allocator]
static ALLOCATOR: stackc::Allocator = stackc::Allocator;

fn main() -> std::process::ExitCode {
    stackc::main()
}
