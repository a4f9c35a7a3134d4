//! `--watch`, under the ways in which editors save.

use std::fs::{self, File};
use std::process::Stdio;

use libtest_mimic::Trial;

use crate::support::{Process, STACKC, Sandbox, run, wait_for};

pub(crate) fn trials() -> Vec<Trial> {
    trials![
        run_goes_again_when_a_source_changes,
        a_program_that_is_still_running_is_ended_first,
        check_notices_an_import_that_appears,
    ]
}

/// A stackc that is watching, with both of its streams in one log.
pub(crate) struct Watching<'a> {
    sandbox: &'a Sandbox,
    process: Process,
    /// How much of the log has been expected so far.
    seen: usize,
}

impl<'a> Watching<'a> {
    pub(crate) fn start(sandbox: &'a Sandbox, arguments: &[&str]) -> Watching<'a> {
        let log = File::create(sandbox.path("log")).unwrap();
        let mut command = sandbox.command(STACKC);
        command.args(arguments).stdin(Stdio::null()).stdout(log.try_clone().unwrap()).stderr(log);
        Watching { sandbox, process: Process(command.spawn().unwrap()), seen: 0 }
    }

    /// Waits for `text`, and gives what came before it.
    #[track_caller]
    pub(crate) fn expect(&mut self, text: &str) -> String {
        let before = wait_for(text, || {
            let log = String::from_utf8_lossy(&self.sandbox.read("log")[self.seen..]).into_owned();
            assert!(self.process.0.try_wait().unwrap().is_none(), "stackc stopped watching:\n{log}");
            log.split_once(text).map(|(before, _)| before.to_owned())
        });
        self.seen += before.len() + text.len();
        before
    }

    /// Interrupts stackc, as Ctrl-C would.
    pub(crate) fn stop(mut self) {
        run(self.sandbox.command("sh").args(["-c", "kill -INT $0", &self.process.0.id().to_string()]), "").succeeds();
        assert_eq!(wait_for("stackc to stop", || self.process.0.try_wait().unwrap()).code(), Some(130));
    }
}

fn save_by_renaming(sandbox: &Sandbox, name: &str, text: &str) {
    sandbox.write("draft~", text);
    fs::rename(sandbox.path("draft~"), sandbox.path(name)).unwrap();
}

fn run_goes_again_when_a_source_changes() {
    let sandbox = Sandbox::with_main("\"lib/n.stk\" import n print\n");
    sandbox.write("lib/n.stk", "101 ::n const\n");
    let mut watching = Watching::start(&sandbox, &["run", "--watch", "main.stk"]);
    watching.expect("101\n");
    for n in [202, 303] {
        save_by_renaming(&sandbox, "lib/n.stk", &format!("{n} ::n const\n"));
        assert_eq!(watching.expect(&format!("{n}\n")).matches("changed").count(), 1);
    }
    sandbox.write("main.stk", "no_such_word\n");
    watching.expect("failed; waiting");
    sandbox.write("main.stk", "3 exit\n");
    watching.expect("status 3");
    watching.stop();
}

fn a_program_that_is_still_running_is_ended_first() {
    let endless = "(-- i32) ::getpid extern getpid str \" runs\" concat eprint { true } { } while\n";
    let sandbox = Sandbox::with_main(endless);
    let is_alive = |id: &str| run(sandbox.command("sh").args(["-c", "kill -0 $0", id]), "").status.success();
    let mut watching = Watching::start(&sandbox, &["run", "--watch", "main.stk"]);
    let mut next_id = || watching.expect(" runs\n").lines().last().unwrap().to_owned();
    let first = next_id();
    assert!(is_alive(&first));
    save_by_renaming(&sandbox, "main.stk", &format!("// Changed.\n{endless}"));
    let second = next_id();
    assert!(!is_alive(&first));
    watching.stop();
    assert!(!is_alive(&second));
}

fn check_notices_an_import_that_appears() {
    let sandbox = Sandbox::with_main("\"new/folder/n.stk\" import n print\n");
    let mut watching = Watching::start(&sandbox, &["check", "main.stk", "--watch"]);
    watching.expect("failed; waiting");
    sandbox.write("new/folder/n.stk", "1 ::n const\n");
    watching.expect("no errors");
    watching.stop();
}
