//! `stackc repl` on a pipe. A test is a transcript: entries after `> ` or `| `, what they print, and after `! ` a
//! phrase of what they report.

mod terminal;

use libtest_mimic::Trial;

use crate::support::{STACKC, Sandbox, repository, run};

pub(crate) fn trials() -> Vec<Trial> {
    let mut trials = trials![
        values_names_and_definitions_stay,
        a_definition_can_be_made_again,
        cells_are_shared_between_entries,
        a_name_hides_a_constant_and_can_be_bound_again,
        maps_keep_their_keys_under_later_impls,
        an_entry_may_take_several_lines,
        a_fault_leaves_everything_as_it_was,
        later_entries_can_settle_a_type,
        commands_explain_and_clear,
        a_file_can_be_loaded_again,
        entries_share_standard_input,
        exit_ends_with_its_status,
        a_long_session_keeps_every_definition_and_value,
        the_manual_is_true,
    ];
    trials.extend(terminal::trials());
    trials
}

#[track_caller]
fn replay_in(sandbox: &Sandbox, transcript: &str) {
    let (mut input, mut expected, mut phrases) = (String::new(), String::new(), Vec::new());
    for line in
        transcript.lines().map(|line| line.strip_prefix("        ").unwrap_or(line)).filter(|line| !line.is_empty())
    {
        match line.split_at_checked(2).unwrap_or((line, "")) {
            ("> " | "| " | "|", text) => input.extend([text, "\n"]),
            ("! ", phrase) => phrases.push(phrase),
            _ => expected.extend([line, "\n"]),
        }
    }
    let outcome = run(sandbox.command(STACKC).arg("repl"), input);
    assert_eq!(outcome.stdout, expected, "{}", outcome.stderr);
    assert_eq!(outcome.stderr.is_empty(), phrases.is_empty(), "{}", outcome.stderr);
    outcome.ends_with(0, &phrases);
}

#[track_caller]
fn replay(transcript: &str) {
    replay_in(&Sandbox::new(), transcript);
}

fn values_names_and_definitions_stay() {
    replay(
        r#"
        > 1 2.5 'c' "s" [true]
        ( 1:i64 2.5:f64 'c':char "s":String [true]:Array<bool> )
        > { number letter text flags } let
        ( 1:i64 )
        > (String u8 --) { name: age: } ::Cat struct text "am" concat 3 Cat
        ( 1:i64 Cat { name: "sam", age: 3 }:Cat )
        > ::name get { text concat } lambda flags false push
        ( 1:i64 "sam":String <lambda>:(String -- String) [true false]:Array<bool> )
        > :type "num" "ber" concat eval
        (-- f64)
        > drop call swap
        ( "sams":String 1:i64 )
        > :names
        flags = [true]:Array<bool>
        letter = 'c':char
        number = 2.5:f64
        text = "s":String"#,
    );
}

fn cells_are_shared_between_entries() {
    replay(
        r#"
        > [1] share dup { cell } let
        ( Shared([1]):Shared<Array<i64>> )
        > cell { 2 push } modify
        ( Shared([1 2]):Shared<Array<i64>> )
        > drop cell weak { way } let 0 { cell } let
        ( )
        > way upgrade print
        None
        ( )
        > "x" share { inner } let inner share { outer } let
        ( )
        > inner { outer print } modify
        ! the cell is in use
        ( )
        > inner print
        Shared("x")
        ( )
        > [1] share { list } let
        ( )
        > list { 2 push outer { "no" panic } modify } modify
        ! no
        ( )
        > list { 3 push } modify list print
        Shared([1 3])
        ( )
        > "y" share outer store outer print
        Shared(Shared("y"))
        ( )
        "#,
    );
}

fn a_name_hides_a_constant_and_can_be_bound_again() {
    replay(
        r#"
        > 5 { e } let
        ( )
        > "{e}" format print
        5
        ( )
        > 6 { e } let
        ( )
        "#,
    );
}

fn a_definition_can_be_made_again() {
    replay(
        r#"
        > (-- i64) { 1 } ::f fn (-- i64) { f } ::g fn
        ( )
        > (-- String) { "two" } ::f fn f g
        ( "two":String 1:i64 )
        > { f g } let f
        ( "two":String )
        > drop { A: } ::E enum (-- E) { E::A } ::f fn f
        ( A:E )
        > ::Stringifiable { (Self -- String) { drop "old" } str: } ::E impl
        ( old:E )
        > ::Stringifiable { (Self -- String) { drop "new" } str: } ::E impl
        ( new:E )
        > { B: } ::E enum E::B
        ( new:E B:E )"#,
    );
}

fn maps_keep_their_keys_under_later_impls() {
    replay(
        r#"
        > { (Self -- u64) salt: } ::Salted trait ::Salted { (Self -- u64) { drop 1 } salt: } ::i64 impl
        ( )
        > (i64 --) { n: } ::K struct 1 40 range Map::new { dup K swap insert } reduce 2 K remove { table } let
        ( )
        > Set::new Set::new [3 K] insert insert { nested } let { table } lambda { held } let
        ( )
        > { 5 K has } lambda table over call { old_has _ } let
        ( )
        > ::Hashable { (Self -- u64) { ::n get dup salt swap to_u64 * } hash: } ::K impl
        ( )
        > [table 5 K has table 2 K has held call 40 K has nested Set::new [3 K] insert has table held call ==] print
        [true false true true true]
        ( )
        > table 5 K { 1 + } update 6 K 0 insert 7 K remove { table } let [table length table 5 K lookup unwrap] print
        [38 6]
        ( )
        > table old_has call print
        true
        ( )
        > ::Salted { (Self -- u64) { drop 99 } salt: } ::i64 impl table 9 K has print
        true
        ( )
        > ::Equatable { (Self Self -- bool) { ::n get swap ::n get - 100 % 0 == } ==: (Self Self -- bool) { == not } !=: } ::K impl
        ( )
        > ::Hashable { (Self -- u64) { ::n get 100 % hash } hash: } ::K impl table 109 K 0 insert dup length print 9 K lookup
        38
        ( Some(0):Option<i64> )"#,
    );
}

fn an_entry_may_take_several_lines() {
    replay(
        r#"
        > /// Doubles.
        | (i64 -- i64)
        | {
        |
        |   2 * }
        | ::double fn
        ( )
        > "a
        | :b" length 0 >
        ( true:bool )
        > { 4 double }
        | { 0 }
        | if
        ( 8:i64 )
        > { 1 + }
        |
        ( 8:i64 <lambda>:(i64 -- i64) )
        > :doc double
        double (i64 -- i64)
          Doubles.
          Defined at <entry 1>:6:3.
        > [ call
        ! never closed
        ( 8:i64 <lambda>:(i64 -- i64) )"#,
    );
}

fn a_fault_leaves_everything_as_it_was() {
    replay(
        r#"
        > { A: } ::E enum (i64 -- i64) { 0 / } ::broken fn 1 2 range E::A
        ( [1 2]:Array<i64> A:E )
        > drop 0 7 put { kept } let 5 broken
        ! division by zero
        ! at <entry 1>:1:34
        ( [1 2]:Array<i64> A:E )
        > kept
        ! unknown word `kept`
        ( [1 2]:Array<i64> A:E )
        > ::Stringifiable { (Self -- String) { typo } str: } ::E impl (-- i64) { 1 } ::lost fn
        ! unknown word `typo`
        ( [1 2]:Array<i64> A:E )
        > lost
        ! unknown word `lost`
        ( [1 2]:Array<i64> A:E )
        > (-- i64) { endless 1 + } ::endless fn endless
        ! stack overflow
        ( [1 2]:Array<i64> A:E )
        > (--) ::no_such_function extern no_such_function
        ! E0800
        ( [1 2]:Array<i64> A:E )
        > str emit
        A
        ( [1 2]:Array<i64> )"#,
    );
}

fn later_entries_can_settle_a_type() {
    replay(
        r#"
        > Map::new
        ( {}:Map<i64 i64> )
        > 'k' []
        ( {}:Map<i64 i64> 'k':char []:Array<i64> )
        > 2
        ( {}:Map<i64 i64> 'k':char []:Array<i64> 2:i64 )
        > 0.25 * push insert
        ( {'k': [0.5]}:Map<char Array<f64>> )
        > drop 5 dup 1.0 * drop "dup +"
        ( 5.0:f64 "dup +":String )
        > eval
        ( 10.0:f64 )"#,
    );
}

fn commands_explain_and_clear() {
    replay(
        r#"
        > (T -- T) ::Multiplyable { dup * } ::square fn "a" 3
        ( "a":String 3:i64 )
        > :type square
        (T -- T)
        > :type dup print "never printed"
        (i64 -- i64 String)
        > :t swap length
        (String i64 -- i64 i64)
        > :nonsense
        ! no command `:nonsense`
        > :doc
        ! :doc WORD
        > :clear
        ( )
        > 4 square
        ( 16:i64 )
        > :quit
        > 5"#,
    );
    let said = run(Sandbox::new().command(STACKC).arg("repl"), ":help\n:doc reverse\n").succeeds();
    assert!(said.contains(":load FILE") && said.contains("reverse print` prints"), "{said}");
}

fn a_file_can_be_loaded_again() {
    let sandbox = Sandbox::new();
    sandbox.write("my lib/a.stk", "\"b.stk\" import (-- i64) { 3 twice } ::six fn six\n");
    sandbox.write(
        "my lib/b.stk",
        "{ (Self -- Self) twice: } ::Twice trait ::Twice { (Self -- Self) { 2 * } twice: } ::i64 impl\n",
    );
    replay_in(
        &sandbox,
        r#"
        > :load my lib/a.stk
        ( 6:i64 )
        > :load "my lib/a.stk"
        ( 6:i64 6:i64 )
        > :load absent.stk
        ! cannot read `absent.stk`
        > + six + twice
        ( 36:i64 )"#,
    );
}

fn entries_share_standard_input() {
    replay(
        "
        > (i64 -- i64) { 1 + } ::next_up fn 1 read_line unwrap (i64 -- i64) eval
        > next_up next_up
        ( 3:i64 )",
    );
    let outcome = run(Sandbox::new().command(STACKC).arg("repl"), b"1\r\n\xff\n2");
    outcome.ends_with(0, &["UTF-8"]);
    assert_eq!(outcome.stdout, "( 1:i64 )\n( 1:i64 2:i64 )\n");
}

fn exit_ends_with_its_status() {
    let outcome = run(Sandbox::new().command(STACKC).arg("repl"), "\"bye\" print 3 exit\n1\n");
    outcome.ends_with(3, &[]);
    assert_eq!(outcome.stdout, "bye\n");
}

/// The chain is long enough for later entries to call code that earlier ones loaded.
fn a_long_session_keeps_every_definition_and_value() {
    let mut input = String::from("(Array<i64> -- Array<i64>) { } ::f0 fn\n");
    for n in 1..=60 {
        input += &format!("(Array<i64> -- Array<i64>) {{ f{} {n} push }} ::f{n} fn [] f{n} sum\n", n - 1);
    }
    input += &format!("depth print\n59 pick print\n{}\n", "+ ".repeat(59));
    let said = run(Sandbox::new().command(STACKC).arg("repl"), input).succeeds();
    assert!(said.contains(")\n60\n( …40 more\n") && said.contains(")\n1\n( …40 more\n"), "{said}");
    assert!(said.ends_with(&format!("( {}:i64 )\n", 60 * 61 * 62 / 6)), "{said}");
}

fn the_manual_is_true() {
    let page = std::fs::read_to_string(repository().join("docs/repl.md")).unwrap();
    let transcripts: Vec<&str> = page.split("```").filter_map(|block| block.strip_prefix("console\n")).collect();
    assert!(!transcripts.is_empty());
    transcripts.into_iter().for_each(replay);
}
