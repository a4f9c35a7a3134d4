//! The memory of a large stack on Linux and macOS.
//!
//! It is reserved whole, which costs nothing. But where address space is limited, what is reserved is lost to the heap.
//! There a stack starts small, far from all other mappings, and grows when its guard is touched.

use core::ops::Range;
use core::ptr;

use super::posix;
use super::{SMALLEST_STACK_BYTES, STACK_BYTES, address_space_limit, stack_sizes};

/// Compiled code probes every page of a large frame, but C functions may skip some.
const GUARD_BYTES: usize = 256 << 10;

pub(super) const SIGNAL_STACK_BYTES: usize = 64 << 10;

/// A growing stack starts as large as C expects of a main thread's, if the limit allows.
const FIRST_BYTES: usize = 8 << 20;
const GROWTH_BYTES: usize = 1 << 20;

/// How far below the other mappings a growing stack lies: further than a limited heap can reach.
const DISTANCE: usize = 64 * STACK_BYTES;

/// How many growing stacks there can be at once, since calls nest.
const SLOTS: usize = 32;

/// A mapping that holds, from its start: the guard, the stack proper, and a stack for the signal handler.
#[derive(Clone, Copy)]
pub(super) struct Stack {
    /// The lowest that `start` may become.
    floor: usize,
    start: usize,
    end: usize,
}

impl Stack {
    pub(super) fn new() -> Option<Stack> {
        let anywhere = |bytes| Stack::map(None, bytes);
        let Some(limit) = address_space_limit() else {
            return stack_sizes().find_map(anywhere);
        };
        let share = |parts: usize| (limit / parts).max(SMALLEST_STACK_BYTES);
        let first_bytes = share(16).min(FIRST_BYTES) / GROWTH_BYTES * GROWTH_BYTES;
        Stack::growing(first_bytes).or_else(|| stack_sizes().filter(|&bytes| bytes <= share(4)).find_map(anywhere))
    }

    fn growing(bytes: usize) -> Option<Stack> {
        let sample = Stack::map(None, SMALLEST_STACK_BYTES)?;
        // SAFETY: it only served to show where the system puts mappings.
        unsafe { sample.unmap() };
        let highest = sample.start.checked_sub(DISTANCE)? / STACK_BYTES;
        let mut floors = (1..highest).rev().take(SLOTS).map(|slot| slot * STACK_BYTES);
        floors.find_map(|floor| Some(Stack { floor, ..Stack::map(Some(floor + STACK_BYTES - bytes), bytes)? }))
    }

    /// A mapping with a guard, at just that address if one is given.
    fn map(at: Option<usize>, bytes: usize) -> Option<Stack> {
        let hint = ptr::without_provenance_mut(at.unwrap_or(0));
        // SAFETY: a new anonymous mapping affects nothing else, and the guard is part of it.
        unsafe {
            let memory = posix::mmap(hint, bytes, posix::READ_WRITE, posix::STACK_MAPPING, -1, 0);
            if memory as isize == -1 {
                return None;
            }
            let start = memory.expose_provenance();
            let stack = Stack { floor: start, start, end: start + bytes };
            if at.is_some_and(|at| at != start) {
                stack.unmap();
                return None;
            }
            posix::mprotect(memory, GUARD_BYTES, posix::NO_ACCESS);
            Some(stack)
        }
    }

    /// # Safety
    /// Nothing uses the stack.
    pub(super) unsafe fn unmap(self) {
        // SAFETY: the caller's promise.
        unsafe { posix::munmap(ptr::with_exposed_provenance_mut(self.start), self.end - self.start) };
    }

    pub(super) fn top(self) -> *mut u8 {
        ptr::with_exposed_provenance_mut(self.end - SIGNAL_STACK_BYTES)
    }

    /// The stack proper.
    pub(super) fn frames(self) -> Range<usize> {
        self.start + GUARD_BYTES..self.end - SIGNAL_STACK_BYTES
    }

    pub(super) fn holds(self, address: usize) -> bool {
        (self.start..self.end).contains(&address)
    }

    /// Whether a fault at this address means that the stack is full.
    pub(super) fn is_outgrown_at(self, address: usize) -> bool {
        (self.floor..self.start + GUARD_BYTES).contains(&address)
    }

    /// Makes an address at which it is outgrown part of the stack, if it can. A signal handler may call this.
    pub(super) fn grow_to(&mut self, address: usize) -> bool {
        let start = (address - GUARD_BYTES) / GROWTH_BYTES * GROWTH_BYTES;
        if start < self.floor || Stack::map(Some(start), self.start - start).is_none() {
            return false;
        }
        let old_guard = ptr::with_exposed_provenance_mut(core::mem::replace(&mut self.start, start));
        // SAFETY: the old guard is part of this stack, and the new one lies below it.
        unsafe { posix::mprotect(old_guard, GUARD_BYTES, posix::READ_WRITE) == 0 }
    }
}
