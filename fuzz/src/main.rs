//! Feeds libFuzzer's inputs to the lexer, parser, checker, search for repairs, formatter and editor queries. `fuzz/run`
//! runs it.
//!
//! The stages are compiled in from the compiler's sources: its public API stays small, and Cranelift stays out.

#![no_main]
#![allow(dead_code, unused_imports, reason = "the later stages use the rest")]

#[path = "../../compiler/src/check/mod.rs"]
mod check;
#[path = "../../compiler/src/diagnostics/mod.rs"]
mod diagnostics;
#[path = "../../compiler/src/editor/mod.rs"]
mod editor;
#[path = "../../compiler/src/robustness/exercise.rs"]
mod exercise;
#[path = "../../compiler/src/format/mod.rs"]
mod format;
#[path = "../../compiler/src/reference/mod.rs"]
mod reference;
#[path = "../../compiler/src/repair/mod.rs"]
mod repair;
#[path = "../../compiler/src/source/mod.rs"]
mod source;
#[path = "../../compiler/src/syntax/mod.rs"]
mod syntax;

mod mutate;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    exercise::on_large_stack(|| {
        exercise::check(bytes);
        exercise::repair(bytes);
        exercise::format(bytes);
    });
});

libfuzzer_sys::fuzz_mutator!(|buffer: &mut [u8], size: usize, most: usize, seed: u32| {
    match mutate::tokens(&buffer[..size], seed).filter(|text| text.len() <= most) {
        Some(text) => {
            buffer[..text.len()].copy_from_slice(text.as_bytes());
            text.len()
        }
        None => libfuzzer_sys::fuzzer_mutate(buffer, size, most),
    }
});
