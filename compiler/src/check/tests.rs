use std::path::Path;

use super::types::Ty;
use super::*;
use crate::syntax::NoFiles;
use crate::syntax::tree::Tree;

fn check(text: &str) -> Checker {
    let mut checker = Checker::new(Options { observe: true, probe: true, draft: false });
    let modules = checker.load(&NoFiles, Path::new("main.stk"), text.as_bytes());
    let root = checker.add_modules(modules);
    checker.check_program(root);
    checker
}

/// The program's last function of this name, and its code.
fn function(checker: &Checker, name: &str) -> (FunctionId, Rc<Group>) {
    let (id, found) = checker.program.definitions.functions.iter().rfind(|(_, each)| each.name.name == name).unwrap();
    let Body::Code(code) = &found.body else { panic!("`{name}` has no code") };
    (id, code.clone())
}

fn edited(code: &Group, edit: impl FnOnce(&mut Vec<Tree>)) -> Rc<Group> {
    let mut trees = code.trees.clone();
    edit(&mut trees);
    Rc::new(Group { trees, ..*code })
}

fn codes(diagnostics: &[Diagnostic]) -> Vec<String> {
    diagnostics.iter().map(|diagnostic| diagnostic.code.to_string()).collect()
}

/// Enough of the checker's state to tell if anything has been added to it.
fn fingerprint(checker: &Checker) -> (Vec<Diagnostic>, [usize; 11]) {
    let CheckedProgram { sources, definitions, observations, instances, eval_requests, .. } = &checker.program;
    let sizes = [
        sources.files().len(),
        sources.program_bytes(),
        definitions.functions.len(),
        observations.stacks.len(),
        observations.references.len(),
        instances.len(),
        eval_requests.len(),
        checker.probes.points.len(),
        checker.used.len(),
        checker.fuel as usize,
        checker.nesting,
    ];
    (checker.program.diagnostics.clone(), sizes)
}

#[test]
fn every_library_body_checks_with_its_variables_opaque() {
    let mut checker = Checker::new(Options::default());
    checker.fuel = u64::MAX;
    // The checker keeps quiet about the library's generic checks, so they are made here.
    for id in checker.program.definitions.functions.keys() {
        let function = &checker.program.definitions[id];
        if let (Body::Code(code), false) = (function.body.clone(), function.is_inline) {
            let checked = body::check(&mut checker, id, &code, None);
            checker.program.diagnostics.extend(checked.diagnostics);
        }
    }
    checker.unchecked = (FunctionId::from_u32(0), ConstId::from_u32(0));
    checker.check_new_definitions();
    let describe = |fault: &Diagnostic| {
        let place = checker.program.sources.describe(fault.primary.span);
        format!("{place}: {}: {}\n{}\n", fault.message, fault.primary.text, fault.notes.join("\n"))
    };
    let faults: String = checker.program.diagnostics.iter().map(describe).collect();
    assert!(faults.is_empty(), "{faults}");
}

#[test]
fn rechecking_the_same_code_finds_the_same_faults() {
    let mut checker = check(
        "(i64 -- String) { 1 + } ::plain fn  (T -- T) { dup } ::generic fn  1 \"a\" + ::SUM const
         { \"a\" 1.5 at } \"indexes\" test  nonsense",
    );
    let mut found = Vec::new();
    for name in ["plain", "generic", "indexes", "main"] {
        let (id, code) = function(&checker, name);
        let rechecked = checker.recheck(id, &code, false);
        assert!(!rechecked.is_sound, "{name}");
        found.extend(rechecked.diagnostics);
    }
    let (id, code) = function(&checker, "SUM");
    found.splice(..0, checker.recheck(id, &code, false).diagnostics);
    assert_eq!(found, checker.program.diagnostics);
}

#[test]
fn rechecking_finds_the_one_edit_that_mends_a_body() {
    let mut checker =
        check("(String i64 -- String) { { name age } let name age swap drop dup \"{} {}\" format length } ::f fn");
    let (id, code) = function(&checker, "f");
    let mends = |&index: &usize| checker.recheck(id, &edited(&code, |trees| _ = trees.remove(index)), false).is_sound;
    let mending: Vec<usize> = (0..code.trees.len()).filter(mends).collect();
    assert_eq!(mending, [code.trees.len() - 1]);
}

#[test]
fn rechecking_leaves_no_trace() {
    let mut checker = check(
        "(Number -- Number) { dup * } ::square fn  (i64 --) { v: } ::Box struct  (--) { } ::unused fn
         (--) { 1 print } ::f fn  f",
    );
    let (id, _) = function(&checker, "f");
    let cases: [(&str, &[&str]); 5] = [
        ("2.5 square Box", &["E0202", "E0203"]),
        ("unused [1 Box] dup == print", &[]),
        ("\"\" input (--) eval", &[]),
        ("\"1 nonsense\" eval", &["E0501"]),
        ("1 { x } let f", &["W0002"]),
    ];
    for (text, expected) in cases {
        let code = checker.read_code("edit", text, FileKind::Program);
        let before = fingerprint(&checker);
        // The second time shows that the first has left nothing behind.
        for _ in 0..2 {
            let rechecked = checker.recheck(id, &code, false);
            assert_eq!(codes(&rechecked.diagnostics), expected, "{text}");
            assert!(rechecked.diagnostics.iter().all(|fault| fault.primary.span.file <= code.span.file), "{text}");
            assert!(fingerprint(&checker) == before, "{text}");
        }
    }
    let code = checker.read_code("later", "square", FileKind::Program);
    let (module, effect) =
        (checker.program.definitions[id].module, checker.program.types.function(&[Ty::F64], &[Ty::F64]));
    checker.take_diagnostics();
    assert!(checker.check_function(module, code, effect).is_some());
}
