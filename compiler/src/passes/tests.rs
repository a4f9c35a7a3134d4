//! A debug build verifies after each pass, so only this reaches the manager's faster order of work.

use std::path::Path;
use std::{fs, thread};

use super::{Level, Options};
use crate::check;
use crate::driver::pipeline;
use crate::syntax::NoFiles;

/// The checker recurses more deeply than a test's own thread allows.
const STACK_BYTES: usize = 64 << 20;

#[test]
fn going_function_by_function_gives_the_same_code_as_pass_by_pass() {
    let work = || {
        for name in ["calculator.stk", "sudoku.stk"] {
            let path = Path::new(env!("CARGO_MANIFEST_DIR")).join("../examples").join(name);
            let checked = pipeline::check(&NoFiles, &path, &fs::read(&path).unwrap(), check::Options::default());
            let [by_function, by_pass] = [false, true].map(|verifies| {
                let options = Options { verifies, ..Options::new(Level::Speed, "x86_64") };
                pipeline::lower(checked.program(), &[checked.main], false, options, None).to_string()
            });
            assert_eq!(by_function, by_pass);
        }
    };
    thread::Builder::new().stack_size(STACK_BYTES).spawn(work).unwrap().join().unwrap();
}
