//! The Rust interface, used as a host would use it.

use std::cell::{OnceCell, RefCell};
use std::fmt::Debug;
use std::rc::Rc;
use std::thread;

use libtest_mimic::Trial;
use stackc::{Compiler, Error, Position, Program, Value};

pub(crate) fn trials() -> Vec<Trial> {
    trials![
        every_type_crosses_in_both_directions,
        the_top_of_the_stack_is_last,
        a_program_outlives_every_run_time_error,
        faults_come_back_as_diagnostics,
        a_name_is_never_read_as_code,
        a_word_may_keep_state_and_call_back,
        evaluated_text_sees_the_words_of_the_host,
        threads_take_turns,
    ]
}

fn compile(source: &str) -> Program {
    Compiler::new().compile("main.stk", source).unwrap()
}

fn every_type_crosses_in_both_directions() {
    #[track_caller]
    fn round_trip<T: Value + Clone + Debug + PartialEq>(value: T, shown: &str) {
        let compiler = Compiler::new().word("pair", |value: T| vec![value.clone(), value]);
        let program = compiler.compile("main.stk", "").unwrap();
        assert_eq!(program.call("str", value.clone()), Ok(shown.to_owned()));
        assert_eq!(program.call("pair", value.clone()), Ok(vec![value.clone(), value.clone()]));
        let echo = Compiler::new().word("echo", |value: T| value).compile("main.stk", "").unwrap();
        assert_eq!(echo.call("echo", value.clone()), Ok(value));
    }
    round_trip(i8::MIN, "-128");
    round_trip(-2_i16, "-2");
    round_trip(u32::MAX, "4294967295");
    round_trip(u64::MAX, "18446744073709551615");
    round_trip(-1.5_f32, "-1.5");
    round_trip(0.1_f64, "0.1");
    round_trip(true, "true");
    round_trip('é', "é");
    round_trip("a\0é".to_owned(), "a\0é");
    round_trip(vec![vec![], vec!["x".to_owned()]], "[[] [\"x\"]]");
}

fn the_top_of_the_stack_is_last() {
    let compiler = Compiler::new().word("split_off", |(number, base): (i64, i64)| (number / base, number % base));
    let program =
        compiler.compile("main.stk", "(i64 String -- String i64 i64) { swap 10 split_off } ::digits fn").unwrap();
    assert_eq!(program.call("digits", (42_i64, "n".to_owned())), Ok(("n".to_owned(), 4_i64, 2_i64)));
}

fn a_program_outlives_every_run_time_error() {
    let source = "(i64 -- i64) { [7] swap at } ::pick_one fn\n\
                  (-- i64) { endless 1 + } ::endless fn\n\
                  (--) { refuse } ::ask fn\n";
    // Unlike `panic!`, this prints nothing among the results of the tests.
    let panics = |()| -> () { std::panic::resume_unwind(Box::new("oh no")) };
    let compiler = Compiler::new().word("panics", panics);
    let program = compiler.fallible_word("refuse", |()| Err::<(), _>("no")).compile("main.stk", source).unwrap();
    let at = |line, column| Some(Position { file: "main.stk".to_owned(), line, column });

    let message = "index 3 is out of range for length 1".to_owned();
    assert_eq!(program.call::<_, i64>("pick_one", 3_i64), Err(Error::Run { message, position: at(1, 25) }));
    assert_eq!(program.call::<_, ()>("ask", ()), Err(Error::Run { message: "no".to_owned(), position: at(3, 8) }));
    assert!(program.call::<_, ()>("panics", ()).unwrap_err().to_string().ends_with("`panics` panicked: oh no"));
    assert_eq!(program.call::<_, ()>("exit", 4_i32), Err(Error::Exit(4)));
    let overflow = program.call::<_, i64>("endless", ());
    assert!(matches!(overflow, Err(Error::Run { message, position: None }) if message.contains("stack overflow")));
    assert_eq!(program.call("pick_one", 0_i64), Ok(7_i64));
}

fn faults_come_back_as_diagnostics() {
    let faults = |error| if let Error::Compile(faults) = error { faults } else { panic!("{error}") };
    let compiler = Compiler::new().word("half", |number: f64| number / 2.0);
    let found = faults(compiler.compile("main.stk", "\"s\" half drop\n  typo").unwrap_err());
    let places: Vec<String> = found.iter().map(|fault| fault.position.to_string()).collect();
    assert_eq!(places, ["main.stk:1:5", "main.stk:2:3"]);
    assert!(!found[0].rendered.contains("<std>"), "{}", found[0]);

    let program = compile("(i64 -- i64) { } ::same fn 1");
    assert!(matches!(program.warnings(), [warning] if warning.code.starts_with('W')));
    assert!(faults(program.call::<_, i64>("sane", 1_i64).unwrap_err())[0].rendered.contains("`same`"));
    assert!(faults(program.call::<_, bool>("same", 1_i64).unwrap_err())[0].message.contains("bool"));
    assert_eq!(program.call("same", 1_i64), Ok(1_i64));
    let no_counterpart = faults(program.call::<_, i64>("share", 1_i64).unwrap_err());
    assert!(no_counterpart[0].message.contains("Shared<i64>"), "{}", no_counterpart[0]);
}

fn a_name_is_never_read_as_code() {
    for name in ["", "1", "1 exit", "dup drop", "::a"] {
        assert_eq!(compile("").call::<_, ()>(name, ()), Err(Error::Name(name.to_owned())));
    }
    for name in ["two words", "if", "+"] {
        let error = Compiler::new().word(name, |()| ()).compile("main.stk", "").unwrap_err();
        assert_eq!(error, Error::Name(name.to_owned()));
    }
}

fn a_word_may_keep_state_and_call_back() {
    let (log, program) = (Rc::new(RefCell::new(Vec::new())), Rc::new(OnceCell::<Program>::new()));
    let (seen, inner) = (log.clone(), program.clone());
    let compiler = Compiler::new().fallible_word("visit", move |number: i64| {
        seen.borrow_mut().push(number);
        inner.get().unwrap().call::<_, i64>("factorial", number - 1)
    });
    let source = "(i64 -- i64) { dup 1 > { dup visit * } when } ::factorial fn";
    let program = program.get_or_init(|| compiler.compile("main.stk", source).unwrap());
    assert_eq!(program.call("factorial", 5_i64), Ok(120_i64));
    assert_eq!(*log.borrow(), [5, 4, 3, 2]);
}

fn evaluated_text_sees_the_words_of_the_host() {
    let compiler = Compiler::new().word("abs", |number: i64| number + 100);
    let program = compiler.compile("main.stk", "(String -- i64) { (-- i64) eval } ::compute fn").unwrap();
    assert_eq!(program.call("compute", "-1 abs".to_owned()), Ok(99_i64));
}

fn threads_take_turns() {
    let count = |end: i64| {
        let program = compile("(i64 -- String) { 1 swap range { str } map \"\" join } ::count fn");
        let expected: String = (1..=end).map(|number| number.to_string()).collect();
        (0..200).for_each(|_| assert_eq!(program.call("count", end).as_ref(), Ok(&expected)));
    };
    thread::scope(|scope| (100..104).for_each(|end| _ = scope.spawn(move || count(end))));
}
