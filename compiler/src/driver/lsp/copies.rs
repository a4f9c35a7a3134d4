//! Looks for the copies in each sound document. That takes the optimiser, so it runs on a thread of its own.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::rc::{Rc, Weak};
use std::sync::mpsc::Sender;
use std::thread;

use super::overlay::Program;
use super::transport::Incoming;
use super::workspace::Workspace;
use crate::copies::{self, Copying, Subject};
use crate::driver::memory;

pub(super) struct CopyFinder {
    /// The server's own queue of messages.
    inbox: Sender<Incoming>,
    /// What is being searched. An edit drops it, and so makes the result void.
    searched: Option<Weak<Program>>,
}

impl CopyFinder {
    pub(super) fn new(inbox: Sender<Incoming>) -> CopyFinder {
        CopyFinder { inbox, searched: None }
    }

    /// Starts on a document that has not been searched since it changed, unless a search is under way.
    pub(super) fn start(&mut self, workspace: &Workspace) {
        let is_due = |program: &&Rc<Program>| program.copies.get().is_none() && !program.checked.has_errors();
        let Some(program) = workspace.analysed().find(is_due).filter(|_| self.searched.is_none()) else { return };
        // A bug in the compiler must not take the server down with it, nor keep later searches from starting.
        let subject = catch_unwind(AssertUnwindSafe(|| Subject::new(&program.checked, program.module, program.main)));
        let inbox = self.inbox.clone();
        let search = move || {
            let found = subject.and_then(|subject| catch_unwind(AssertUnwindSafe(|| subject.search())));
            _ = inbox.send(Incoming::Copies(found.unwrap_or_default()));
        };
        match thread::Builder::new().stack_size(memory::stack_bytes()).spawn(search) {
            Ok(_) => self.searched = Some(Rc::downgrade(program)),
            Err(_) => _ = program.copies.set(Vec::new()),
        }
    }

    pub(super) fn finish(&mut self, workspace: &mut Workspace, found: &[Copying]) {
        if let Some(program) = self.searched.take().and_then(|program| program.upgrade()) {
            _ = program.copies.set(copies::hints(found, &program.checked.sources));
            workspace.has_changed |= !found.is_empty();
        }
    }
}
