//! The memory that loaded code lives in, for as long as the process does.
//!
//! Running code is stopped by taking away the permission to execute it. That costs nothing until it is needed, and
//! never strikes inside the runtime or C, whose work would be left half done.

use std::io;
use std::ops::Range;
use std::sync::{Mutex, MutexGuard, PoisonError};

use cranelift_jit::{BranchProtection, JITMemoryKind, JITMemoryProvider, SystemMemoryProvider};
use cranelift_module::ModuleResult;
use region::Protection;
use stackc_runtime::run;

/// The pages of all finished code.
static CODE: Mutex<Vec<Range<usize>>> = Mutex::new(Vec::new());

/// Ends the current run, and any that starts before [`resume`], with `Stop::Interrupted`. Any thread may call it.
pub(crate) fn interrupt() {
    let code = code();
    run::set_interrupted(true);
    protect(&code, Protection::READ);
}

pub(crate) fn resume() {
    let code = code();
    if run::is_interrupted() {
        protect(&code, Protection::READ_EXECUTE);
        run::set_interrupted(false);
    }
}

fn code() -> MutexGuard<'static, Vec<Range<usize>>> {
    CODE.lock().unwrap_or_else(PoisonError::into_inner)
}

fn protect(code: &[Range<usize>], protection: Protection) {
    for pages in code {
        // SAFETY: the pages hold only code, which the runtime expects to fault while it is interrupted.
        // If the system refuses, the code just runs on.
        _ = unsafe { region::protect(pages.start as *const u8, pages.len(), protection) };
    }
}

/// The memory of one program.
pub(super) struct Memory {
    system: SystemMemoryProvider,
    unfinished: Vec<Range<usize>>,
}

impl Memory {
    pub(super) fn new() -> Memory {
        Memory { system: SystemMemoryProvider::new(), unfinished: Vec::new() }
    }
}

impl JITMemoryProvider for Memory {
    fn allocate(&mut self, size: usize, align: u64, kind: JITMemoryKind) -> io::Result<*mut u8> {
        // Data goes on the heap, so that the pages of code are adjacent and merge into one mapping. The system limits
        // how many mappings a process may have.
        if !matches!(kind, JITMemoryKind::Executable) {
            let bytes = vec![0_u8; size + align as usize].leak().as_mut_ptr();
            return Ok(bytes.wrapping_add(bytes.align_offset(align as usize)));
        }
        let start = self.system.allocate(size, align, kind)?;
        let pages = region::page::floor(start).addr()..region::page::ceil(start.wrapping_add(size)).addr();
        match self.unfinished.last_mut() {
            Some(last) if last.contains(&pages.start) => last.end = pages.end,
            _ => self.unfinished.push(pages),
        }
        Ok(start)
    }

    /// Any value may refer to the code, so it is never freed.
    unsafe fn free_memory(&mut self) {}

    fn finalize(&mut self, branch_protection: BranchProtection) -> ModuleResult<()> {
        self.system.finalize(branch_protection)?;
        let mut code = code();
        if run::is_interrupted() {
            protect(&self.unfinished, Protection::READ);
        }
        code.append(&mut self.unfinished);
        Ok(())
    }
}
