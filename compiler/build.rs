//! Generates what stackc embeds: the runtime, compiled and as source.

use std::error::Error;
use std::path::{Path, PathBuf};
use std::{env, fs, io};

#[expect(dead_code, reason = "the rest serves the library")]
#[path = "src/driver/toolchain/rustc.rs"]
mod rustc;
#[expect(dead_code, reason = "the rest serves the library")]
#[path = "src/link/target.rs"]
mod target;

use rustc::Rustc;
use target::Target;

fn main() -> Result<(), Box<dyn Error>> {
    let out = PathBuf::from(env::var("OUT_DIR")?);
    let package = PathBuf::from(env::var("CARGO_MANIFEST_DIR")?);
    // The path that the runtime's own build script tells goes stale when a checkout is moved.
    let mut runtime = package.with_file_name("runtime");
    if runtime.is_dir() {
        // So does an absolute path here, and cargo would go on watching the old place.
        println!("cargo::rerun-if-changed=../runtime/src");
    } else {
        runtime = env::var("DEP_STACKC_RUNTIME_PACKAGE")?.into();
    }

    write_table(&out.join("runtime_source.rs"), "include_str", files_under(&runtime.join("src"))?)?;
    write_table(&out.join("runtime_objects.rs"), "include_bytes", compile_runtimes(&runtime, &out)?)?;
    Ok(())
}

/// The triple and object file of the runtime for the machine that stackc will run on, or for all of them.
fn compile_runtimes(package: &Path, out: &Path) -> Result<Vec<(String, PathBuf)>, Box<dyn Error>> {
    let own = env::var("TARGET")?;
    let all = env::var_os("CARGO_FEATURE_ALL_RUNTIMES").is_some();
    let mut objects = Vec::new();
    for Target { triple, .. } in Target::ALL.into_iter().filter(|target| all || target.triple == own) {
        let rustc = Rustc::find(triple).ok_or_else(|| {
            format!("no rustc can compile the runtime for {triple}: run `rustup target add {triple}`")
        })?;
        let sysroot = out.join("sysroot");
        if let Some(source) = &rustc.core_source {
            rustc.compile_core(source, &sysroot).map_err(show)?;
        }
        let object = out.join(format!("{triple}.o"));
        rustc.compile_runtime(package, rustc.core_source.as_ref().map(|_| &*sysroot), &object).map_err(show)?;
        objects.push((triple.to_owned(), object));
    }
    Ok(objects)
}

/// Prints rustc's complaint with its line breaks, which returning it from `main` would escape.
fn show(error: io::Error) -> &'static str {
    eprintln!("{error}");
    "the runtime did not compile"
}

/// Each Rust file beneath `folder` with its relative name, sorted by name. Cargo is told to watch them.
fn files_under(folder: &Path) -> io::Result<Vec<(String, PathBuf)>> {
    println!("cargo::rerun-if-changed={}", folder.display());
    let mut files = Vec::new();
    let mut pending = vec![(String::new(), folder.to_owned())];
    while let Some((prefix, folder)) = pending.pop() {
        for entry in fs::read_dir(folder)? {
            let entry = entry?;
            let name = format!("{prefix}{}", entry.file_name().display());
            if entry.path().is_dir() {
                pending.push((name + "/", entry.path()));
            } else if name.ends_with(".rs") {
                files.push((name, entry.path()));
            }
        }
    }
    files.sort();
    Ok(files)
}

/// Writes an expression: a slice of each row's name and its file's contents, as the macro `include` gives them.
fn write_table(table: &Path, include: &str, rows: impl IntoIterator<Item = (String, PathBuf)>) -> io::Result<()> {
    let rows: Vec<_> = rows.into_iter().map(|(name, path)| format!("({name:?}, {include}!({path:?})),\n")).collect();
    fs::write(table, format!("&[\n{}]\n", rows.concat()))
}
