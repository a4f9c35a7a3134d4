//! Generates what stackc embeds.

use std::fmt::Write;
use std::path::{Path, PathBuf};
use std::{env, fs};

fn main() {
    let out = PathBuf::from(env::var_os("OUT_DIR").expect("cargo names the output folder"));
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("src/diagnostics/explanations");
    println!("cargo::rerun-if-changed={}", folder.display());
    let mut paths: Vec<_> = fs::read_dir(&folder).into_iter().flatten().map(|entry| entry.unwrap().path()).collect();
    paths.sort();
    let mut index = String::from("&[");
    for path in paths {
        writeln!(index, "({:?}, include_str!({path:?})),", path.file_stem().unwrap()).unwrap();
    }
    fs::write(out.join("explanations.rs"), index + "]").unwrap();
}
