//! Sound programs that are saved in unusual ways, or are very large.

use libtest_mimic::Trial;

use super::expand;
use crate::support::Sandbox;

pub(super) fn trials() -> Vec<Trial> {
    trials![every_way_of_saving_reads_alike, an_empty_file_is_a_program, large_programs_are_within_the_limits]
}

fn every_way_of_saving_reads_alike() {
    let clean = "#!/usr/bin/env stackc\n// é\n\"a\nb\" 1\n  +\n";
    let marked = format!("\u{FEFF}{clean}").replace('\n', "\r\n");
    let variants = [
        marked.clone().into_bytes(),
        marked.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        marked.encode_utf16().flat_map(u16::to_be_bytes).collect(),
        clean.replace('\n', "\r").into_bytes(),
        clean.replace(' ', "\u{A0}").into_bytes(),
        clean.replace(' ', "\t").trim_end().into(),
    ];
    for bytes in variants {
        let sandbox = Sandbox::new();
        sandbox.write("main.stk", bytes);
        sandbox.stackc(&["check", "main.stk", "--error-format=short"]).ends_with(1, &["main.stk:5:3: error[E04"]);
    }
    let sandbox = Sandbox::with_main("\"a\r\nb\" bytes print\r\n");
    assert_eq!(sandbox.stackc(&["run", "main.stk"]).succeeds(), "[97 10 98]\n");
}

fn an_empty_file_is_a_program() {
    assert_eq!(Sandbox::with_main("").stackc(&["run", "main.stk"]).succeeds(), "");
}

/// At these sizes, work that grew with the square of the input would not end before the test gave up.
fn large_programs_are_within_the_limits() {
    for program in [
        "0\n⟨50000 × # +\n⟩print",
        "[⟨100000 × # ⟩] sum print",
        "⟨10000 × # ⟩⟨9999 × + ⟩print",
        "⟨5000 × /// One more.\n(i64 -- i64) { f@ 1 + } ::f# fn\n⟩(i64 -- i64) { } ::f5000 fn 0 f0 print",
        "⟨999 × true { ⟩1 print⟨999 ×  } when⟩",
    ] {
        let sandbox = Sandbox::new();
        sandbox.write("main.stk", expand(program));
        sandbox.stackc(&["check", "main.stk"]).succeeds();
    }
}
