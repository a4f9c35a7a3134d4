//! Signatures and structs made from a seed, on which stackc and each target's C compiler must agree.

mod apple;
mod layouts;
mod random;
mod scalars;
mod signatures;

use libtest_mimic::Trial;

use crate::machines::{MACHINES, Machine, is_installed, needing};
use crate::support::{Sandbox, run, trial};

const SEED: u64 = 1;
const SIGNATURES: usize = 60;
const STRUCTS: usize = 40;

/// Each side counts its checks, and names those that fail.
const C_START: &str = r#"
#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>

static int64_t checks;
int64_t checks_in_c(void) { return checks; }

/* A value is widened on its way here, which optimised code leaves to its caller if the ABI says so. */
#define EXPECT(name, type) __attribute__((noipa)) static void name(type got, type wanted, const char *what) { \
    checks++; \
    if (got != wanted) fprintf(stderr, "C has a wrong %s\n", what); \
}
EXPECT(expect_integer, int64_t)
EXPECT(expect_float, double)
"#;

const STACK_START: &str = r#"
(-- i64) ::checks_in_c extern
(bool String --) { swap { drop } { "Stack has a wrong {}" format eprint } if } ::require fn
args length { zero } let
"#;

/// The two halves of one program.
struct Sources {
    c: String,
    stack: String,
    checks_in_c: usize,
}

pub(crate) fn trials() -> Vec<Trial> {
    let machines = MACHINES.iter().filter(|machine| !machine.target.contains("darwin"));
    let on = |machine: &'static Machine| {
        let name = format!("{}abi::{}", if machine.host { "" } else { "cross::" }, machine.target);
        needing(machine.can_run(), trial(&name, || stack_and_c_agree(machine)))
    };
    let apple = trial("abi::apple_stack_arguments_lie_where_clang_reads_them", apple::compare_with_clang);
    machines.map(on).chain([needing(is_installed("zig"), apple)]).collect()
}

fn stack_and_c_agree(machine: &Machine) {
    let mut sources = Sources { c: C_START.to_owned(), stack: STACK_START.to_owned(), checks_in_c: 0 };
    signatures::add(&mut sources);
    layouts::add(&mut sources);
    let sandbox = Sandbox::with_main(&(sources.stack + "checks_in_c print\n"));
    sandbox.write("native.c", sources.c);
    run(sandbox.command(machine.linker.as_ref().unwrap()).args(["-O1", "-c", "native.c"]), "").succeeds();
    for level in ["-O0", "-O2"] {
        machine.build(&sandbox, &[level, "native.o"]).succeeds();
        assert_eq!(run(&mut machine.command(&sandbox), "").succeeds(), format!("{}\n", sources.checks_in_c));
    }
}
