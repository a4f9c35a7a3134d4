//! How compiled programs use their standard streams: buffering, failures, and input as people save it.

use std::io::{BufRead, BufReader, Read, Write};
use std::os::unix::process::ExitStatusExt;
use std::process::Stdio;

use libtest_mimic::Trial;

use crate::support::{Outcome, Process, Sandbox, run};

const SIGPIPE: i32 = 13;

pub(crate) fn trials() -> Vec<Trial> {
    let mut trials = trials![
        input_reads_alike_in_every_encoding,
        reading_goes_on_after_a_line_that_is_not_text,
        a_closed_pipe_ends_the_program_quietly,
        a_prompt_is_shown_before_input_is_awaited,
        the_two_output_streams_keep_their_order,
    ];
    if cfg!(target_os = "linux") {
        trials.extend(trials![a_full_disk_is_an_error]);
    }
    trials
}

fn built(program: &str) -> Sandbox {
    let sandbox = Sandbox::with_main(program);
    sandbox.stackc(&["build", "main.stk"]).succeeds();
    sandbox
}

fn shell(sandbox: &Sandbox, line: &str) -> Outcome {
    run(sandbox.command("sh").args(["-c", line]), "")
}

fn input_reads_alike_in_every_encoding() {
    let sandbox = built(r#"3 { read_line unwrap dup length swap last "{} {}\n" printf } times read_stdin lines print"#);
    let feed = |bytes: &[u8]| run(&mut sandbox.command(sandbox.path("main")), bytes);
    // The second line outgrows the buffer, and its chars have a line feed for one of their bytes in UTF-16.
    let text = format!("\u{feff}né\r\n{}\r\n😀\nrest\r\nend", "\u{a05}\u{100}\u{10a}".repeat(30_000));
    let little: Vec<u8> = text.encode_utf16().flat_map(u16::to_le_bytes).collect();
    let big: Vec<u8> = text.encode_utf16().flat_map(u16::to_be_bytes).collect();
    for bytes in [text.as_bytes(), &text.as_bytes()[3..], &little, &big] {
        assert_eq!(feed(bytes).succeeds(), "2 é\n90000 \u{10a}\n1 😀\n[\"rest\" \"end\"]\n");
    }
    feed(b"tea\ncaf\xE9\n").ends_with(70, &["cannot read standard input", "0xE9 on line 2", "Latin-1", "main.stk:1:5"]);
    feed(b"t\0e\0a\0\n\0").ends_with(70, &["UTF-16 without a byte order mark"]);
}

fn reading_goes_on_after_a_line_that_is_not_text() {
    let sandbox = built("{ try_read_line dup None Ok != } { print } while drop");
    let feed = |bytes: &[u8]| run(&mut sandbox.command(sandbox.path("main")), bytes).succeeds();
    let printed = feed(b"caf\xE9\r\ntea\n\xFF");
    let [first, second, third] = printed.lines().collect::<Vec<_>>()[..] else { panic!("{printed}") };
    assert!(first.starts_with("Err(\"cannot read standard input: byte 0xE9 on line 1"), "{first}");
    assert_eq!(second, "Ok(Some(\"tea\"))");
    assert!(third.contains("0xFF on line 3"), "{third}");
    assert_eq!(feed(b"t\0e\0a\0\n\0").matches("UTF-16 without a byte order mark").count(), 1);
}

fn a_closed_pipe_ends_the_program_quietly() {
    let sandbox = built(r#"{ true } { "y" print } while"#);
    let mut command = sandbox.command(sandbox.path("main"));
    let mut process = Process(command.stdout(Stdio::piped()).spawn().unwrap());
    drop(process.0.stdout.take());
    assert_eq!(process.0.wait().unwrap().signal(), Some(SIGPIPE));
    let ignoring_the_signal = shell(&sandbox, "trap '' PIPE; { ./main; echo $? > status; } | head -n 1");
    assert_eq!(ignoring_the_signal.succeeds(), "y\n");
    assert_eq!(sandbox.read("status"), b"141\n");
}

fn a_prompt_is_shown_before_input_is_awaited() {
    let sandbox = built(r#""Name?" input upper print"#);
    let mut command = sandbox.command(sandbox.path("main"));
    let mut process = Process(command.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap());
    let mut output = BufReader::new(process.0.stdout.take().unwrap());
    let mut prompt = [0; 5];
    output.read_exact(&mut prompt).unwrap();
    assert_eq!(&prompt, b"Name?");
    process.0.stdin.as_mut().unwrap().write_all(b"ada\n").unwrap();
    assert_eq!(output.lines().next().unwrap().unwrap(), "ADA");
}

fn the_two_output_streams_keep_their_order() {
    let sandbox = built("1 print 2 eprint 3 print 4 panic");
    assert_eq!(shell(&sandbox, "./main 2>&1").stdout, "1\n2\n3\nerror: 4\n  at main.stk:1:28\n");
}

fn a_full_disk_is_an_error() {
    let sandbox = built(r#""lost" args first write "lost" print"#);
    shell(&sandbox, "./main /dev/full").ends_with(70, &[r#"cannot write "/dev/full": No space left"#, "main.stk:1:19"]);
    shell(&sandbox, "./main out > /dev/full").ends_with(70, &["standard output: No space left", "main.stk:1:32"]);
}
