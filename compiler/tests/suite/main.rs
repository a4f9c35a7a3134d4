//! The tests that use the `stackc` executable as its users do. They share one binary, since each costs a link.
//!
//! `cargo test --test suite -- TEXT` runs those whose names contain TEXT.

#[macro_use]
mod support;

mod abi;
mod backtraces;
mod c_output;
mod command_line;
mod constants;
mod copies;
mod cross;
mod debugging;
mod debugging_screen;
mod diagnostics;
mod embedding;
mod eval;
mod examples;
mod externs;
mod files;
mod fmt;
mod gdb;
mod generated;
mod large_functions;
mod layers;
mod library;
mod loaded_c;
mod lsp;
mod machines;
mod optimised_ir;
mod pages;
mod pass_tools;
mod programs;
mod repl;
mod resources;
mod streams;
mod testing;
mod toolchain;
mod tracing;
mod watch;

use std::process::ExitCode;

use libtest_mimic::Arguments;

fn main() -> ExitCode {
    let trials = [
        // One of these has zig build a C library, so it starts early enough for the others to run beside it.
        resources::trials(),
        command_line::trials(),
        files::trials(),
        gdb::trials(),
        backtraces::trials(),
        diagnostics::trials(),
        fmt::trials(),
        lsp::trials(),
        externs::trials(),
        abi::trials(),
        loaded_c::trials(),
        toolchain::trials(),
        watch::trials(),
        tracing::trials(),
        debugging::trials(),
        debugging_screen::trials(),
        eval::trials(),
        repl::trials(),
        testing::trials(),
        embedding::trials(),
        programs::trials(),
        constants::trials(),
        copies::trials(),
        optimised_ir::trials(),
        pass_tools::trials(),
        large_functions::trials(),
        examples::trials(),
        generated::trials(),
        layers::trials(),
        library::trials(),
        pages::trials(),
        streams::trials(),
        c_output::trials(),
        cross::trials(),
    ];
    libtest_mimic::run(&Arguments::from_args(), trials.into_iter().flatten().collect()).exit_code()
}
