//! What is printed can be read back, and faulty text is refused.

use std::path::Path;
use std::{fs, thread};

use super::parse;
use crate::driver::{pipeline, walk};
use crate::ir::{Function, Program, verify};
use crate::passes::{self, Level};
use crate::syntax::NoFiles;
use crate::{check, ir};

/// Between them these have boxes, pointers, closures, vectors, C functions and constants of every kind.
const SOURCES: [&str; 4] = ["programs/memory", "programs/optimiser", "programs/vectors", "extern"];
/// The first pass shows what the specialiser makes, and the last what the code generator takes.
const DUMPED_AFTER: [&str; 2] = ["drop-tail-probes", "vectorise"];
/// The checker recurses more deeply than a test's own thread allows.
const STACK_BYTES: usize = 64 << 20;

#[test]
fn real_dumps_are_read_back() {
    let tests = Path::new(env!("CARGO_MANIFEST_DIR")).join("../tests");
    let paths: Vec<_> = SOURCES.iter().flat_map(|folder| walk::sources_in(&tests.join(folder)).0).collect();
    assert!(paths.len() > SOURCES.len());
    let work = move || paths.iter().flat_map(|path| dumps(path)).for_each(|program| assert_is_read_back(&program));
    thread::Builder::new().stack_size(STACK_BYTES).spawn(work).unwrap().join().unwrap();
}

fn dumps(path: &Path) -> Vec<Program> {
    let checked = pipeline::check(&NoFiles, path, &fs::read(path).unwrap(), check::Options::default());
    let options = passes::Options { level: Level::Speed, has_vectors: true, verifies: false };
    let mut dumps = Vec::new();
    let mut observer = |pass: &ir::Pass, program: &Program, _| {
        dumps.extend(DUMPED_AFTER.contains(&pass.name).then(|| program.clone()));
    };
    pipeline::lower(checked.program(), &[checked.main], false, options, Some(&mut observer));
    assert_eq!(dumps.len(), DUMPED_AFTER.len());
    dumps
}

fn assert_is_read_back(program: &Program) {
    let text = program.to_string();
    let (read, _) = parse(&text).unwrap();
    // The parser numbers values in its own way, so both are shown without the names that the text gave them.
    let show = |program| super::Names::default().show(program);
    assert_eq!(show(&read), show(program));
    let ops = |function: &Function| function.insts().map(|inst| inst.op.clone()).collect::<Vec<_>>();
    for id in program.function_ids() {
        assert_eq!(ops(read.function(id)), ops(program.function(id)));
        assert_eq!(verify(&read, read.function(id)), Ok(()));
    }
}

#[test]
fn rare_forms_and_the_names_of_values_are_kept() {
    let text = r#"type h0 = string
type h1 = closure(h0, u8) -> ()
type h2 = array(f64, h0)
record r0 = ()

entry a #1 <b>#0 -> () once
  b0(v7: &h1, byte: u8) fallback:
    text: h0 = "v0 \"\\\n\r\t\0\u{7f}é # // '"
    table: h2 = [-inf, "]", 1e300, empty]
    nan: f64 = NaN
    site: i64 = -9223372036854775808
    CheckOverflow(Mul) byte byte site
    Switch byte 3 => b1() _ => b2()
  b1():
    TailCallClosure(v7, text, byte)
  b2():
    TailCall a #1 <b>#0(v7, byte)
"#;
    let (program, names) = parse(text).unwrap();
    assert_eq!(names.show(&program), text);
}

#[test]
fn faulty_text_is_refused() {
    for (body, message) in [
        ("b1():\n Return()", "expected the number 0, in `b1():`"),
        ("b0():\n Return(x)", "`x` is never defined, in `entry main#0 -> ()`"),
        ("b0():\n Jump b1()", "there is no block b1, in `entry main#0 -> ()`"),
        ("b0():\n x: i64 = 1", "a terminator is missing at the end, in `entry main#0 -> ()`"),
        ("b0(x: int):", "no type is `int`, in `b0(x: int):`"),
        ("b0(x: i64):\n ArrayGet x x", "there is no such `ArrayGet`, in `ArrayGet x x`"),
        ("b0():\n Return() x", "unexpected `x`, in `Return() x`"),
    ] {
        assert_eq!(parse(&format!("entry main#0 -> ()\n{body}")).err().as_deref(), Some(message));
    }
}
