//! Tells stackc's build script where this crate's source lies, which differs between a checkout and a registry.

fn main() {
    println!("cargo::rerun-if-changed=build.rs");
    // Set when the runtime is compiled on its own, to be linked into executables, and not as a part of stackc.
    println!("cargo::rustc-check-cfg=cfg(standalone)");
    let package = std::env::var("CARGO_MANIFEST_DIR").expect("cargo names the package's folder");
    println!("cargo::metadata=package={package}");
}
