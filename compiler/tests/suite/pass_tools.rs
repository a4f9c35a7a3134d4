//! `--dump-after`, `--time-passes` and `--verify-ir`.

use libtest_mimic::Trial;

use crate::support::Sandbox;

pub(crate) fn trials() -> Vec<Trial> {
    trials![
        the_passes_are_listed_without_a_program,
        the_ir_is_dumped_after_each_run_and_the_build_goes_on,
        a_pass_that_does_not_run_is_refused,
        every_pass_is_timed,
    ]
}

const PROGRAM: &str = "args length 100 + 0 fill { 1 + } map sum print";

fn pass_names(sandbox: &Sandbox) -> Vec<String> {
    let list = sandbox.stackc(&["build", "--dump-after", "help"]).succeeds();
    list.lines().map(|line| line.split(' ').next().unwrap().to_owned()).collect()
}

fn the_passes_are_listed_without_a_program() {
    let names = pass_names(&Sandbox::with_main(PROGRAM));
    let position = |wanted| names.iter().position(|name| name == wanted).unwrap();
    assert!(position("inline") < position("licm") && position("licm") < position("place-counts"), "{names:?}");
}

fn the_ir_is_dumped_after_each_run_and_the_build_goes_on() {
    let sandbox = Sandbox::with_main(PROGRAM);
    let dump = |pass| sandbox.stackc(&["build", "main.stk", "--verify-ir", "--dump-after", pass]).succeeds();
    let (early, late) = (dump("licm"), dump("place-counts"));
    assert!(early.starts_with("// after licm, run 1\n") && early.contains("\n// after licm, run 2\n"), "{early}");
    assert!(!early.contains("Release") && late.contains("Release"), "{late}");
    assert!(sandbox.path("main").exists());
}

fn a_pass_that_does_not_run_is_refused() {
    let sandbox = Sandbox::with_main(PROGRAM);
    for (args, message) in [
        (&["hoist"][..], "there is no pass `hoist`"),
        (&["inlin"], "did you mean `inline`?"),
        (&["licm", "-O0"], "does not run at `-O0`"),
        (&["vectorise", "--target", "riscv64-linux"], "does not run for riscv64"),
    ] {
        sandbox.stackc(&[&["build", "main.stk", "--dump-after"], args].concat()).ends_with(2, &[message]);
    }
    sandbox.stackc(&["build", "--dump-after", "main.stk"]).ends_with(2, &["`main.stk` was taken as the pass"]);
}

fn every_pass_is_timed() {
    let sandbox = Sandbox::with_main(PROGRAM);
    let table =
        sandbox.stackc(&["build", "main.stk", "--target", "x86_64-linux", "--emit", "ir", "--time-passes"]).stderr;
    let rows: Vec<_> = table.lines().map(|line| line.split(' ').next().unwrap()).collect();
    assert_eq!(rows[1..rows.len() - 1], pass_names(&sandbox));
}
