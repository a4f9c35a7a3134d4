//! The cache of foreign runtimes, and what stackc says when a tool is missing. The tests of the cache put a script
//! in the place of rustc, which lets them count, fail and interrupt its work.

use std::process::{Command, Stdio};
use std::thread;

use libtest_mimic::Trial;

use crate::machines::Machine;
use crate::support::{Process, STACKC, Sandbox, entries_of, run, wait_for};

/// Notes each compilation in `compiled`. It holds on while there is a file `hold`, and fails if there is a file `fail`.
const RUSTC: &str = r#"#!/bin/sh
here=${0%/*}
case $1 in
    --version) echo rustc 1.999.0; exit ;;
    --print=sysroot) echo "$here/sysroot"; exit ;;
esac
echo once >> "$here/compiled"
for folder; do :; done
echo half > "$folder/stackc_runtime.o"
while [ -e "$here/hold" ]; do sleep 0.05; done
if [ -e "$here/fail" ]; then echo no space left >&2; exit 1; fi
echo whole > "$folder/stackc_runtime.o"
"#;

/// The executable that this linker makes is a copy of the runtime.
const LINKER: &str = "#!/bin/sh\ncat \"$4\" > \"$2\"\n";

pub(crate) fn trials() -> Vec<Trial> {
    let trials = trials![
        parallel_builds_compile_the_runtime_once,
        an_unfinished_runtime_is_never_used,
        an_unwritable_cache_is_named,
        what_is_missing_comes_with_its_command,
    ];
    trials.into_iter().map(|trial| trial.with_ignored_flag(cfg!(feature = "all-runtimes"))).collect()
}

fn sandbox_with_tools() -> Sandbox {
    let sandbox = Sandbox::with_main("1 print\n");
    sandbox.write_script("rustc", RUSTC);
    sandbox.write_script("linker", LINKER);
    sandbox.write(format!("sysroot/lib/rustlib/{}/lib/libcore-0.rlib", Machine::foreign().target), "");
    sandbox
}

fn build(sandbox: &Sandbox, output: &str) -> Command {
    let mut command = sandbox.command(STACKC);
    command.args(["build", "main.stk", "--linker", "./linker", "--target", &Machine::foreign().target, "-o", output]);
    command.env("RUSTC", sandbox.path("rustc")).env("STACKC_CACHE_DIR", "cache");
    command
}

fn parallel_builds_compile_the_runtime_once() {
    let sandbox = &sandbox_with_tools();
    let outputs = ["a", "b", "c", "d"];
    let builds = thread::scope(|scope| {
        outputs
            .map(|output| scope.spawn(move || run(&mut build(sandbox, output), "")))
            .map(|build| build.join().unwrap())
    });
    assert_eq!(builds.iter().filter(|build| build.stderr.contains("building the runtime")).count(), 1);
    assert_eq!(sandbox.read("compiled"), b"once\n");
    outputs.iter().for_each(|output| assert_eq!(sandbox.read(output), b"whole\n"));
    let later = run(build(sandbox, "later").env("RUSTC", "absent"), "");
    assert_eq!((later.stderr.as_str(), sandbox.read("later")), ("", b"whole\n".into()));
}

fn an_unfinished_runtime_is_never_used() {
    let sandbox = sandbox_with_tools();
    sandbox.write("hold", "");
    let killed = Process(build(&sandbox, "main").stderr(Stdio::null()).spawn().unwrap());
    wait_for("rustc to start", || sandbox.path("compiled").exists().then_some(()));
    drop(killed);
    std::fs::rename(sandbox.path("hold"), sandbox.path("fail")).unwrap();
    run(&mut build(&sandbox, "main"), "").ends_with(1, &["cannot build the runtime", "no space left"]);
    std::fs::remove_file(sandbox.path("fail")).unwrap();
    run(&mut build(&sandbox, "main"), "").succeeds();
    assert_eq!(sandbox.read("main"), b"whole\n");
    assert_eq!(entries_of(&sandbox.path("cache")).iter().filter(|entry| entry.is_dir()).count(), 1);
}

fn an_unwritable_cache_is_named() {
    let sandbox = sandbox_with_tools();
    sandbox.write("cache", "a file");
    run(&mut build(&sandbox, "main"), "").ends_with(1, &["cannot write to the cache", "STACKC_CACHE_DIR"]);
}

fn what_is_missing_comes_with_its_command() {
    let sandbox = sandbox_with_tools();
    let add_target = format!("rustup target add {}", Machine::foreign().target);
    run(build(&sandbox, "main").env_remove("RUSTC").env("PATH", ""), "").ends_with(1, &[&add_target]);
    let listing =
        run(sandbox.command(STACKC).arg("targets").env_clear().env("STACKC_CACHE_DIR", "cache"), "").succeeds();
    for phrase in ["not ready", &add_target, "ziglang"] {
        assert!(listing.contains(phrase), "no `{phrase}` in:\n{listing}");
    }
}
