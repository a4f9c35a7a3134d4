//! Slips that people make and a random edit does not, each with the program that its first repair must give.

use libtest_mimic::Trial;

use super::slips::{errors_of, with_fixes};
use crate::support::Sandbox;

pub(super) fn trials() -> Vec<Trial> {
    trials![
        code_in_the_order_of_other_languages,
        brackets_that_lack_a_partner,
        definitions_that_lack_a_part,
        words_that_are_forgotten_or_misspelt,
        no_repair_undoes_what_the_author_meant,
    ]
}

/// In each case, `«slip¦meant»` marks what differs.
fn are_restored(cases: &[&str]) {
    let sandbox = Sandbox::new();
    let mut wrong = String::new();
    for case in cases {
        let version = |side: usize| -> String {
            let parts = case.split(['«', '¦', '»']).enumerate();
            parts.filter(|(index, _)| [0, side].contains(&(index % 3))).map(|(_, part)| part).collect()
        };
        let (slipped, meant) = (version(1), version(2));
        let errors = errors_of(&sandbox, &slipped);
        if errors.len() != 1 || with_fixes(&slipped, errors[0]["fixes"].as_array().unwrap()) != meant {
            wrong += &format!("{case}\n");
            wrong.extend(errors.iter().filter_map(|error| error["rendered"].as_str()));
        }
    }
    assert!(wrong.is_empty(), "{wrong}");
}

fn code_in_the_order_of_other_languages() {
    are_restored(&[
        "(i64 i64 -- i64) { { a b } let «a * a + b * b¦a a * b b * +» } ::f fn",
        "(i64 i64 -- i64) { { a b } let «a - b - 1¦a b - 1 -» } ::f fn",
        "(Pair<i64 i64> -- i64) { { p } let «(p.left + p.right) / 2¦p.left p.right + 2 /» } ::f fn",
        "(i64 -- bool) { { a } let «a != 0 and 10 / a > 1¦a 0 != { 10 a / 1 > } and» } ::f fn",
        "(i64 -- i64) { 0 > «if { 1 } else { 2 }¦{ 1 } { 2 } if» } ::f fn",
        "(i64 --) { { n } let «if n > 0 { n print }¦n 0 > { n print } when» } ::f fn",
        "3 «while dup 0 > { 1 - }¦{ dup 0 > } { 1 - } while» print",
        "«x = 5¦5 { x } let»\nx print",
        "{ «let x = 1 + 2¦1 2 + { x } let»\n  x 3 assert_eq } \"sums\" test",
        "5 6 «x y let¦{ x y } let»\nx y + print",
    ]);
}

fn brackets_that_lack_a_partner() {
    are_restored(&[
        "(i64 -- i64) {\n  dup 0 > { 1 +«¦ }» when\n} ::f fn",
        "(i64 -- i64) {\n  dup 0 > {\n    1 +\n  «¦} »when\n} ::f fn\n(i64 -- i64) { 2 * } ::g fn",
        "(i64 -- i64) {\n  dup *\n«¦} »::f fn\n1 f print",
        "(i64 -- i64) {\n  dup 0 > «¦{ »1 + } when\n} ::f fn",
        "(i64 -- i64) {\n  dup 0 > { 1 + }« }¦» when\n} ::f fn",
        "(i64 -- i64«¦)» {\n  dup *\n} ::f fn",
        "[1 2 3«¦]» { 2 * } map print",
        "(i64 i64 -- i64) {\n  { a b«¦ }» let\n  a b +\n} ::f fn",
    ]);
}

fn definitions_that_lack_a_part() {
    are_restored(&[
        "(i64 -- i64) { dup * }«¦ ::square fn»\n3 square print",
        "(T -- T T) {\n  dup\n}«¦ ::twice fn»\n(-- i64) { 1 twice + } ::two fn",
        "«::square (i64 -- i64) { dup * }¦(i64 -- i64) { dup * } ::square» fn\n3 square print",
        "«fn square (i64 -- i64) { dup * }¦(i64 -- i64) { dup * } ::square fn»\n3 square print",
        "(i64 i64 -- «i64¦bool») { < } ::less fn\n3 4 less { 1 print } when",
    ]);
}

fn words_that_are_forgotten_or_misspelt() {
    are_restored(&[
        "(Array<i64> -- f64) { dup sum to_f64 swap «lenght¦length to_f64» / } ::mean fn",
        "(i64 i64 --) { x: y: } ::P struct (P -- P) { { p } let p.y p.x«¦ P» } ::flip fn",
        "[3 3 1] to_set«¦ values» sum print",
        "1 share { c } let c weak upgrade«¦ unwrap» deref print",
        "1 share { c } let «c 2¦2 c» store c print",
        "[1 2 3] { [_ ..« ¦»r] => { r length print } _ => { } } match",
        "1 2 Pair 3 «.¦::»left set print",
        "1 2 Pair «.¦::»left { 1 + } update print",
        "(i64 -- Result<Unit String>) { 0 > { «¦Unit »Ok } { \"negative\" Err } if } ::f fn",
    ]);
}

/// In each case, no repair may leave the code with the given part.
fn no_repair_undoes_what_the_author_meant() {
    let sandbox = Sandbox::new();
    for (program, unwanted) in [
        ("(String -- Option<i64>) { i64 try_parse or_return Some } ::f fn", " parse"),
        ("(String -- Result<String String>) { '=' split_once or_return .right Ok } ::f fn", "unwrap"),
        ("[1] share { c } let c 2 push drop c length print", "share deref"),
        ("0 { n } let 3 {\n  n = n + 1\n  n print\n} times", "+ { n } let"),
        ("1 share { c } let c { 1 + } map c print", "Err"),
    ] {
        for error in errors_of(&sandbox, program) {
            let rivals = error["rivals"].as_array().unwrap();
            for repair in rivals.iter().chain([&error]) {
                let mended = with_fixes(program, repair["fixes"].as_array().unwrap());
                assert!(!mended.contains(unwanted), "{mended}");
            }
        }
    }
}
