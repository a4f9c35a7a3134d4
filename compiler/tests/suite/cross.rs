//! Executables for other machines: run in an emulator where there is one, and taken apart where there is none.

use libtest_mimic::Trial;
use object::{Architecture, BinaryFormat, Object, ObjectKind, ObjectSection, ObjectSymbol};

use crate::machines::{EXECUTABLE, MACHINES, Machine, is_installed, needing};
use crate::programs::{self, Mode};
use crate::support::{STACKC, Sandbox, run, trial};

const PROGRAM: &str = "[3 1 2] sort print 2.0 sqrt print args length 258 + print\n";
const OUTPUT: &str = "[1 2 3]\n1.4142135623730951\n258\n";

pub(crate) fn trials() -> Vec<Trial> {
    let mut trials =
        trials![an_unsupported_target_lists_the_supported, options_must_suit_the_target, native_code_runs_here];
    let programs = programs::all();
    for machine in MACHINES.iter() {
        let mut add = |name: &str, has_tools: bool, test: fn(&Machine)| {
            trials
                .push(needing(has_tools, trial(&format!("cross::{}::{name}", machine.target), move || test(machine))));
        };
        add("code_is_generated_with_no_tools", true, code_is_generated_with_no_tools);
        add("the_executable_is_of_its_kind", machine.ready, the_executable_is_of_its_kind);
        if machine.target.contains("darwin") {
            add("debug_information_is_kept", machine.ready, debug_information_is_kept);
        }
        if machine.target.contains("linux") {
            add("a_static_executable_stands_alone", machine.can_run(), a_static_executable_stands_alone);
        }
        if !machine.host && !machine.target.contains("darwin") {
            add("stackc_run_finds_the_emulator", machine.can_run(), stackc_run_finds_the_emulator);
            for program in programs.iter().filter(|program| program.is_portable()) {
                let name = format!("cross::{}::{}", machine.target, program.name);
                trials.push(needing(machine.can_run(), program.trial(name, Mode::Foreign(machine))));
            }
        }
    }
    let has_zig = is_installed("zig") && Machine::foreign().can_run();
    trials.extend(trials![zig_links_for_linux].into_iter().map(|trial| needing(has_zig, trial)));
    trials
}

fn an_unsupported_target_lists_the_supported() {
    let outcome = Sandbox::with_main(PROGRAM).stackc(&["build", "main.stk", "--target", "mips-unknown-linux-gnu"]);
    outcome.ends_with(2, &MACHINES.iter().map(|machine| machine.target.as_str()).collect::<Vec<_>>());
}

fn options_must_suit_the_target() {
    let sandbox = Sandbox::with_main(PROGRAM);
    Machine::foreign().build(&sandbox, &["--cpu", "native"]).ends_with(2, &["--cpu native"]);
    sandbox.stackc(&["build", "main.stk", "--target", "arm64-apple-darwin", "--static"]).ends_with(2, &["--static"]);
}

fn native_code_runs_here() {
    assert_eq!(Sandbox::with_main(PROGRAM).stackc(&["run", "--cpu", "native", "main.stk"]).succeeds(), OUTPUT);
}

fn code_is_generated_with_no_tools(machine: &Machine) {
    let sandbox = Sandbox::with_main(PROGRAM);
    let emit = |kind| {
        let arguments = ["build", "main.stk", "--target", &machine.target, "--emit", kind];
        run(sandbox.command(STACKC).args(arguments).env_clear(), "").succeeds()
    };
    assert!(emit("asm").contains("main"));
    emit("obj");
    let bytes = sandbox.read("main.o");
    assert_eq!(parse_for(machine, &bytes).kind(), ObjectKind::Relocatable);
}

fn the_executable_is_of_its_kind(machine: &Machine) {
    let sandbox = Sandbox::with_main(PROGRAM);
    machine.build(&sandbox, &[]).succeeds();
    let bytes = sandbox.read(EXECUTABLE);
    let file = parse_for(machine, &bytes);
    assert_ne!(file.kind(), ObjectKind::Relocatable);
    assert_ne!(file.entry(), 0);
    assert!(file.symbols().any(|symbol| symbol.is_definition() && matches!(symbol.name(), Ok("main" | "_main"))));
    assert!(file.sections().any(|section| section.data().unwrap().windows(8).any(|text| text == b"main.stk")));
    // Only the system's own libraries may be needed. ELF does not say which library an import is from.
    let imports = file.imports().unwrap();
    assert!(!imports.is_empty());
    for import in imports {
        let library = String::from_utf8_lossy(import.library()).to_lowercase();
        let is_the_systems = [
            "libc.so",
            "libm.so",
            "ld",
            "libpthread.so",
            "kernel32",
            "shell32",
            "msvcrt",
            "api-ms-",
            "/usr/lib/libsystem",
        ];
        assert!(library.is_empty() || is_the_systems.iter().any(|name| library.starts_with(name)), "{library}");
    }
}

/// A Mach-O executable names the object files that have its debug information.
fn debug_information_is_kept(machine: &Machine) {
    let sandbox = Sandbox::with_main(
        "(i64 -- i64) { dup 1 > { dup 1 - fib swap 2 - fib + } when } ::fib fn \"n\" print args length fib print\n",
    );
    machine.build(&sandbox, &["-g"]).succeeds();
    let name = "main.exe.objects/program.o";
    let path = sandbox.path(name).canonicalize().unwrap();
    assert!(memchr::memmem::find(&sandbox.read(EXECUTABLE), path.as_os_str().as_encoded_bytes()).is_some());
    let object = sandbox.read(name);
    // `dsymutil` does not relocate these sections, so they must hold each function's address within the object.
    let file = parse_for(machine, &object);
    let contents = |section| file.section_by_name(section).unwrap().data().unwrap();
    let starts: Vec<_> = contents(".debug_ranges").chunks(16).map(|range| &range[..8]).collect();
    let fib = file.symbol_by_name("_fib").unwrap().address().to_le_bytes();
    assert!(fib != [0; 8] && starts.contains(&&fib[..]), "{starts:?}");
    assert!(memchr::memmem::find(contents(".debug_line"), &fib).is_some());

    sandbox.write("main.stk", "(--) ::nowhere extern nowhere\n");
    machine.build(&sandbox, &["-g"]).ends_with(1, &["E0800"]);
    assert_eq!(sandbox.read(name), object);

    sandbox.write("main.stk", PROGRAM);
    machine.build(&sandbox, &["-g"]).succeeds();
    sandbox.write("own.objects/runtime.o", "mine");
    let arguments = ["build", "-g", "--target", &machine.target, "main.stk", "-o", "own"];
    sandbox.stackc(&arguments).ends_with(1, &["own.objects/runtime.o", "stackc did not make"]);
    assert_eq!(sandbox.read("own.objects/runtime.o"), b"mine");
}

fn a_static_executable_stands_alone(machine: &Machine) {
    let sandbox = Sandbox::with_main(PROGRAM);
    machine.build(&sandbox, &["--static"]).succeeds();
    let bytes = sandbox.read(EXECUTABLE);
    assert!(parse_for(machine, &bytes).section_by_name(".interp").is_none());
    assert_eq!(run(&mut machine.command(&sandbox), "").succeeds(), OUTPUT);
}

fn stackc_run_finds_the_emulator(machine: &Machine) {
    let sandbox = Sandbox::with_main("args print 7 exit\n");
    let outcome = sandbox.stackc(&["run", "--target", &machine.target, "main.stk", "a b", "-c"]);
    outcome.ends_with(7, &[]);
    assert_eq!(outcome.stdout, "[\"a b\" \"-c\"]\n");
}

fn zig_links_for_linux() {
    let (sandbox, machine) = (Sandbox::with_main(PROGRAM), Machine::foreign());
    machine.build(&sandbox, &["--linker", "zig"]).succeeds();
    assert_eq!(run(&mut machine.command(&sandbox), "").succeeds(), OUTPUT);
}

/// Asserts that `bytes` have the format, architecture and byte order of `machine`.
fn parse_for<'a>(machine: &Machine, bytes: &'a [u8]) -> object::File<'a> {
    let file = object::File::parse(bytes).unwrap();
    let (arch, system) = machine.target.split_once('-').unwrap();
    let architecture = match arch {
        "x86_64" => Architecture::X86_64,
        "aarch64" => Architecture::Aarch64,
        "riscv64gc" => Architecture::Riscv64,
        _ => Architecture::S390x,
    };
    let format = match system {
        "apple-darwin" => BinaryFormat::MachO,
        "pc-windows-gnu" if file.kind() == ObjectKind::Relocatable => BinaryFormat::Coff,
        "pc-windows-gnu" => BinaryFormat::Pe,
        _ => BinaryFormat::Elf,
    };
    assert_eq!((file.format(), file.architecture(), file.is_little_endian()), (format, architecture, arch != "s390x"));
    file
}
