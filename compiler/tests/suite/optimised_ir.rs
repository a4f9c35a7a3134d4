//! What the optimiser leaves of a program, as `--emit ir` shows it.

use libtest_mimic::Trial;

use crate::support::Sandbox;

pub(crate) fn trials() -> Vec<Trial> {
    trials![
        reading_an_array_counts_nothing,
        a_pipeline_is_one_loop_with_no_array,
        an_index_that_counts_up_to_the_length_is_not_checked,
        a_literal_block_is_called_directly,
        an_option_that_is_matched_at_once_is_never_made,
        setting_one_field_of_an_element_stores_only_that,
        a_new_array_is_changed_without_a_test_for_sharing,
        a_for_loop_tests_its_variable_after_the_step,
        a_word_of_a_block_has_one_alias_region_whatever_it_holds,
        looking_a_key_up_and_then_changing_it_searches_once,
        the_ends_of_a_map_are_found_without_a_walk,
    ]
}

/// The IR of a program that starts with a number on the stack which the compiler cannot know.
fn ir(program: &str) -> String {
    let sandbox = Sandbox::with_main(&format!("now to_i64 100 %\n{program}"));
    sandbox.stackc(&["build", "main.stk", "--emit", "ir"]).succeeds()
}

fn assert_count(ir: &str, op: &str, expected: usize) {
    assert_eq!(ir.matches(op).count(), expected, "`{op}` in\n{ir}");
}

fn reading_an_array_counts_nothing() {
    let ir = ir("(Array<String> i64 -- i64) {
          { names n } let
          n 0 == { 0 } { names n at length names n 1 - letters + } if
        } ::letters fn
        args dup 3 at print swap letters print");
    assert_count(&ir, "Retain", 0);
}

fn a_pipeline_is_one_loop_with_no_array() {
    let ir =
        ir("(i64 -- i64) { 1 swap range { 3 % 0 == } filter { dup * } map 0 { + } reduce } ::total fn total print");
    ["ArrayNew", "ArrayPush", "ArrayGet"].into_iter().for_each(|op| assert_count(&ir, op, 0));
}

fn an_index_that_counts_up_to_the_length_is_not_checked() {
    let ir = ir("drop args { names } let 0 names length 1 - { names swap at print } for");
    assert_count(&ir, "ArrayGet", 1);
    assert_count(&ir, "CheckIndex", 0);
}

fn a_literal_block_is_called_directly() {
    let ir = ir("(i64 (i64 -- i64) -- i64) { { n f } let n 0 == { 0 } { n 1 - f total n f call + } if } ::total fn
        dup { k } let { k * } total print");
    assert_count(&ir, "Closure", 0);
    assert_count(&ir, "Box", 0);
}

fn an_option_that_is_matched_at_once_is_never_made() {
    let ir = ir("(i64 -- Option<i64>) { dup 9 > { Option::Some } { drop Option::None } if } ::large fn
        large { Some => { print } None => { \"small\" print } } match");
    assert_count(&ir, "Branch", 1);
}

fn setting_one_field_of_an_element_stores_only_that() {
    let ir = ir("(i64 i64 i64 --) { x: y: z: } ::Point struct
        1 2 3 Point fill dup 2 at 7 ::y set 2 swap put print");
    // `fill` stores each field once.
    for (store, count) in [("ArraySet(0)", 1), ("ArraySet(1)", 2), ("ArraySet(2)", 1)] {
        assert_count(&ir, store, count);
    }
}

fn a_new_array_is_changed_without_a_test_for_sharing() {
    let ir = ir("0 fill 0 9 { dup 3 % 0 == { 1 put } { drop } if } for sum print");
    assert_count(&ir, "MakeUnique", 0);
}

/// The second word after the count is the capacity of an array and a field of a box, and either may reuse the other.
fn a_word_of_a_block_has_one_alias_region_whatever_it_holds() {
    let sandbox = Sandbox::with_main(
        "(--) { Nil Cons(i64 List) } ::List union
        args length List::Nil List::Cons { Cons(head _) => { [head head] } Nil => { [] } } match length print",
    );
    let clif = sandbox.stackc(&["build", "main.stk", "-O0", "--emit", "clif"]).succeeds();
    let main = clif.split("function ").find(|function| function.starts_with("%main.2(")).unwrap();
    let stores = main.lines().filter(|line| line.contains(" store") && line.contains("+16"));
    let regions: Vec<_> = stores.filter_map(|line| line.split(' ').find(|word| word.starts_with("region"))).collect();
    assert!(regions.len() >= 2 && regions.iter().all(|&region| region == regions[0]), "{main}");
}

/// The limit is `n - 1`, which Cranelift would work out again inside the loop.
fn a_for_loop_tests_its_variable_after_the_step() {
    let sandbox = Sandbox::with_main("args length { n } let 1 0 n 1 - { bitxor 3 * } for print");
    let clif = sandbox.stackc(&["build", "main.stk", "--target", "aarch64-linux", "--emit", "clif"]).succeeds();
    let test = clif.lines().rfind(|line| line.contains(" = icmp") && line.contains(" ne ")).unwrap();
    let tested = test.split(" ne ").nth(1).unwrap().split(',').next().unwrap();
    assert!(clif.contains(&format!("{tested} = iadd")), "{clif}");
}

fn looking_a_key_up_and_then_changing_it_searches_once() {
    let ir = ir("{ n } let Map::new 1 n { str { m k } let m k m k lookup 0 unwrap_or 1 + insert } for
        1 n { 2 * str { m k } let m k has { m k remove } { m k 0 insert } if } for length print");
    let main = ir.split("\n\n").find(|function| function.starts_with("entry")).unwrap();
    // A search is either a call, or a copy that works out its key's short form once.
    assert_eq!(main.matches("Call _find").count() + main.matches("short_text").count(), 2, "{main}");
}

fn the_ends_of_a_map_are_found_without_a_walk() {
    for end in ["keys first", "keys 0 at", "keys last", "values first", "values last", "keys 3 take"] {
        let sandbox = Sandbox::with_main(&format!(
            "Map::new args {{ dup insert }} each {{ m }} let 1 9 {{ drop m {end} print }} for"
        ));
        let after = |pass| sandbox.stackc(&["build", "main.stk", "--dump-after", pass]).succeeds();
        // The pass joins its test to the loop's own.
        let tests = |ir: String| ir.rsplit("entry ").next().unwrap().matches(": bool = And").count();
        assert_eq!(tests(after("stop-early")), tests(after("fuse")) + 1, "{end}");
    }
}
