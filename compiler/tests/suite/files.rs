//! Files that are missing, oddly named or in the way: a plain message, and nothing overwritten.

use std::fs;
use std::os::unix::fs::{FileTypeExt, PermissionsExt, symlink};

use libtest_mimic::Trial;

use crate::support::{STACKC, Sandbox, run};

const HELLO: &str = "\"hello\" print\n";

pub(crate) fn trials() -> Vec<Trial> {
    trials![
        a_source_that_cannot_be_read_is_named,
        odd_names_are_only_names,
        imports_start_from_where_a_file_really_is,
        no_source_is_ever_overwritten,
        an_output_that_cannot_be_written_is_named,
        a_failed_build_leaves_the_earlier_output,
        an_output_is_written_through_links_and_devices,
        a_missing_linker_comes_with_the_cure,
        a_missing_temporary_folder_is_named,
    ]
}

fn a_source_that_cannot_be_read_is_named() {
    let sandbox = Sandbox::new();
    sandbox.write("project/main.stk", HELLO);
    for command in ["check", "build", "run"] {
        sandbox.stackc(&[command, "absent.stk"]).ends_with(1, &["cannot read `absent.stk`: no such file"]);
        sandbox.stackc(&[command, "project"]).ends_with(1, &["`project`", "folder", "`project/main.stk`"]);
    }
    sandbox.stackc(&["run", "project/main"]).ends_with(1, &["did you mean `project/main.stk`"]);
}

fn odd_names_are_only_names() {
    let sandbox = Sandbox::new();
    for name in ["-dash", "@response", "two words", "café", "$(touch x);%s'\"", "a,b"] {
        let source = format!("{name}.stk");
        sandbox.write(&source, HELLO);
        sandbox.stackc(&["build", "--", &source]).succeeds();
        assert_eq!(sandbox.execute(name).succeeds(), "hello\n");
    }
    sandbox.stackc(&["build", "./-dash.stk", "-o", "-static"]).succeeds();
    assert_eq!(sandbox.execute("-static").succeeds(), "hello\n");
}

fn imports_start_from_where_a_file_really_is() {
    let sandbox = Sandbox::new();
    sandbox.write("kit/tools.stk", "::place use (-- String) { PLACE } ::origin fn\n");
    sandbox.write("kit/start.stk", "\"tools.stk\" import read_line unwrap (-- String) eval print\n");
    for folder in ["kit", "near", "."] {
        sandbox.write(format!("{folder}/place.stk"), format!("\"{folder}\" ::PLACE const\n"));
    }
    symlink("../kit/tools.stk", sandbox.path("near/tools.stk")).unwrap();
    symlink("near/tools.stk", sandbox.path("far.stk")).unwrap();
    for imports in ["::near::tools use ::kit::tools use", "::kit::tools use ::near::tools use", "::far use"] {
        sandbox.write("main.stk", format!("{imports} origin print\n"));
        assert_eq!(sandbox.stackc(&["run", "--jit", "main.stk"]).succeeds(), "kit\n");
    }
    // With run-time `eval`, the executable loads the program again, from its record of the files.
    symlink("kit/start.stk", sandbox.path("start.stk")).unwrap();
    assert_eq!(run(sandbox.command(STACKC).args(["run", "start.stk"]), "origin\n").succeeds(), "kit\n");
}

fn no_source_is_ever_overwritten() {
    let sandbox = Sandbox::new();
    let sources = [("script", "\"lib.txt\" import\n"), ("lib.txt", "// A library.\n"), ("other.stk", HELLO)];
    sources.iter().for_each(|(name, text)| sandbox.write(name, text));
    symlink("script", sandbox.path("link")).unwrap();
    sandbox.stackc(&["build", "script"]).ends_with(1, &["would overwrite", "-o"]);
    for output in ["./script", "link", "lib.txt", "other.stk"] {
        sandbox.stackc(&["build", "script", "-o", output]).ends_with(1, &["would overwrite", output]);
    }
    sources.iter().for_each(|(name, text)| assert_eq!(sandbox.read(name), text.as_bytes()));
}

fn an_output_that_cannot_be_written_is_named() {
    let sandbox = Sandbox::with_main(HELLO);
    sandbox.write("main/keep", "kept");
    sandbox.write("locked", "kept");
    fs::set_permissions(sandbox.path("locked"), fs::Permissions::from_mode(0o444)).unwrap();
    sandbox.stackc(&["build", "main.stk"]).ends_with(1, &["`main`: it is a folder"]);
    sandbox.stackc(&["build", "main.stk", "-o", "absent/main"]).ends_with(1, &["no folder `absent`"]);
    sandbox.stackc(&["build", "main.stk", "-o", "locked"]).ends_with(1, &["`locked`: it is read-only"]);
    assert_eq!(sandbox.read("locked"), b"kept");
    assert_eq!(sandbox.names(), ["locked", "main", "main.stk"]);
}

fn a_failed_build_leaves_the_earlier_output() {
    let sandbox = Sandbox::with_main(HELLO);
    sandbox.write("faulty.stk", "1 +\n");
    sandbox.stackc(&["build", "main.stk"]).succeeds();
    sandbox.stackc(&["build", "faulty.stk", "-o", "main"]).ends_with(1, &["faulty.stk:1:"]);
    sandbox.stackc(&["build", "main.stk", "-l", "absent"]).ends_with(1, &["absent"]);
    assert_eq!(sandbox.execute("main").succeeds(), "hello\n");
    assert_eq!(sandbox.names(), ["faulty.stk", "main", "main.stk"]);
}

fn an_output_is_written_through_links_and_devices() {
    let sandbox = Sandbox::with_main(HELLO);
    sandbox.write("real", "old");
    symlink("real", sandbox.path("link")).unwrap();
    sandbox.stackc(&["build", "main.stk", "-o", "link"]).succeeds();
    assert!(sandbox.path("link").is_symlink());
    assert_eq!(sandbox.execute("real").succeeds(), "hello\n");

    run(sandbox.command("mkfifo").arg("pipe"), "").succeeds();
    let pipe = sandbox.path("pipe");
    let reader = std::thread::spawn(|| fs::read_to_string(pipe).unwrap());
    sandbox.stackc(&["build", "main.stk", "--emit", "ir", "-o", "pipe"]).succeeds();
    assert!(fs::metadata(sandbox.path("pipe")).unwrap().file_type().is_fifo());
    assert!(reader.join().unwrap().contains("hello"));
}

fn a_missing_linker_comes_with_the_cure() {
    let sandbox = Sandbox::with_main(HELLO);
    let without_tools = |arguments: &[&str]| run(sandbox.command(STACKC).args(arguments).env("PATH", ""), "");
    without_tools(&["build", "main.stk"]).ends_with(1, &["cannot find a linker", "install"]);
    without_tools(&["check", "main.stk"]).succeeds();
    sandbox
        .stackc(&["build", "main.stk", "--linker", "absent-cc"])
        .ends_with(1, &["cannot find the linker `absent-cc`"]);
    sandbox.stackc(&["build", "main.stk", "--linker", "true"]).ends_with(1, &["wrote no executable"]);
    assert_eq!(sandbox.names(), ["main.stk"]);
}

fn a_missing_temporary_folder_is_named() {
    let sandbox = Sandbox::with_main(HELLO);
    let outcome = run(sandbox.command(STACKC).args(["build", "main.stk"]).env("TMPDIR", "absent"), "");
    outcome.ends_with(1, &["`absent`", "TMPDIR"]);
}
