//! Apple's arm64 packs the arguments that go on the stack. Nothing here runs its code, so listings are compared.

use std::collections::BTreeSet;

use super::signatures;
use crate::support::{Sandbox, run};

/// The offset from the stack pointer, and the size.
type Access = (u32, u32);

/// Each of our calls must store just the bytes from which clang's functions load their arguments.
pub(super) fn compare_with_clang() {
    let (mut c, mut stack) = ("#include <stdbool.h>\n#include <stdint.h>\n".to_owned(), String::new());
    for (number, signature) in signatures::generate().iter().enumerate() {
        stack += &signature.declaration(&format!("call{number}"));
        // No two calls share a constant, which would be spilled to the stack between them.
        let mut arguments = String::new();
        for (index, param) in signature.params.iter().enumerate() {
            let (ty, params) = (param.c, signature.c_params());
            c += &format!("{ty} pick{number}_{index}({params}) {{ return a{index}; }}\n");
            arguments +=
                &if param.stack == "bool" { "true ".to_owned() } else { format!("{number} to_{} ", param.stack) };
        }
        stack += &format!("{arguments}call{number} drop\n");
    }
    let sandbox = Sandbox::with_main(&stack);
    sandbox.write("native.c", c);
    let clang = ["cc", "-target", "aarch64-macos", "-O1", "-g0", "-S", "native.c", "-o", "native.s"];
    run(sandbox.command("zig").args(clang), "").ends_with(0, &[]);
    let theirs = String::from_utf8(sandbox.read("native.s")).unwrap();
    let ours = sandbox.stackc(&["build", "main.stk", "--target", "arm64-macos", "--emit", "asm"]).succeeds();

    let loads = |number| {
        let start = format!("{number}_");
        let functions = theirs.split("\n_pick").filter(|function| function.starts_with(&start));
        functions.flat_map(|function| accesses(function, "ldr")).collect::<BTreeSet<_>>()
    };
    let loads: Vec<_> = (0..super::SIGNATURES).map(loads).filter(|loads| !loads.is_empty()).collect();
    let stores = ours.split("\n  bl ").map(|before_call| accesses(before_call, "str").collect::<BTreeSet<_>>());
    let stores: Vec<_> = stores.filter(|stores| !stores.is_empty()).collect();
    assert!(loads.iter().flatten().any(|&(offset, _)| offset % 2 == 1), "no argument is packed");
    assert_eq!(stores, loads);
}

/// The instructions such as `ldrsh w0, [sp, #2]` whose names start with `operation`.
fn accesses<'a>(listing: &'a str, operation: &'a str) -> impl Iterator<Item = Access> + 'a {
    listing.lines().filter_map(move |line| {
        let (instruction, address) = line.trim().strip_prefix(operation)?.strip_suffix(']')?.split_once(", [sp")?;
        let (suffix, register) = instruction.split_once([' ', '\t'])?;
        let size = match (suffix.trim_start_matches('s'), &register[..1]) {
            ("b", _) => 1,
            ("h", _) => 2,
            (_, "w" | "s") => 4,
            _ => 8,
        };
        Some((address.strip_prefix(", #").map_or(0, |offset| offset.parse().unwrap()), size))
    })
}
