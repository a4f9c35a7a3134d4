//! Finds the frames of compiled code on a stack.
//!
//! Each is linked to its caller's, by a frame pointer or, on s390x, a back chain. Only the innermost takes a search,
//! since the runtime and C need not keep such links: their frames are scanned for a return address that the tables
//! know. They may hold stale ones too, so a frame counts only if each call on the way out leads to the one before.

use core::ops::Range;
use core::{iter, ptr};

use super::table::{self, Row};
use crate::abi::call_table::{Kind, ROOT_CLASS};
use crate::platform::Registers;

const WORD: usize = size_of::<usize>();
const IS_S390X: bool = cfg!(target_arch = "s390x");

/// On s390x a function saves its return address this far above its caller's stack pointer.
const S390X_RETURN_SLOT: usize = 14 * WORD;

/// The bits above these may hold a signature, on an aarch64 with pointer authentication.
const ADDRESS_MASK: usize = if cfg!(target_arch = "aarch64") { (1 << 48) - 1 } else { usize::MAX };

/// The runtime's frames take less than this while it raises an error.
const RAISING_BYTES: usize = 16 << 10;

/// A chain of frames that is sound this far is taken to be live.
const MOST_VERIFIED: usize = 4096;

const CACHED_ROWS: usize = 31;

#[derive(Clone, Copy)]
pub(super) struct Frame {
    /// Where its code goes on.
    pub(super) address: usize,
    /// Where its link to the caller's frame is.
    pub(super) base: usize,
    pub(super) row: Row,
}

pub(super) struct Walker {
    /// The part of the stack that is in use. Nothing else is read, whatever the stack holds.
    pub(super) stack: Range<usize>,
    code: Range<usize>,
    /// A deep stack has the same few return addresses again and again.
    cache: [(usize, Option<Row>); CACHED_ROWS],
}

impl Walker {
    pub(super) fn new(stack: Range<usize>) -> Walker {
        Walker { stack, code: table::code_bounds(), cache: [(0, None); _] }
    }

    /// The innermost frame of compiled code. An overflow may have left that half made, and then its caller's will do.
    pub(super) fn innermost(&mut self, registers: &Registers, has_overflowed: bool) -> Option<Frame> {
        if has_overflowed {
            return self.scan(registers, usize::MAX, &|_| true);
        }
        let is_foreign = |kind| kind != Kind::Call;
        self.running(registers)
            .or_else(|| self.calling_a_leaf(registers))
            // A call that never returns cannot be stale, because a stack is not used again after one.
            .or_else(|| self.scan(registers, RAISING_BYTES, &|kind| kind == Kind::Final))
            .or_else(|| self.scan(registers, usize::MAX, &is_foreign))
    }

    #[inline(never)]
    pub(super) fn caller(&mut self, frame: Frame) -> Option<Frame> {
        let (address, base) = self.link(frame.base)?;
        let row = self.row(address).filter(|row| row.kind == Kind::Call && row.callee_class == frame.row.class)?;
        Some(Frame { address, base, row })
    }

    /// The address and the base of the caller of the frame at `base`. This looks nothing up, and so is quick.
    #[inline(always)]
    pub(super) fn link(&self, base: usize) -> Option<(usize, usize)> {
        let outer = self.word(base)?;
        if outer <= base {
            return None;
        }
        Some((self.word(if IS_S390X { outer.wrapping_add(S390X_RETURN_SLOT) } else { base + WORD })?, outer))
    }

    /// The frame whose own code has crashed.
    fn running(&mut self, registers: &Registers) -> Option<Frame> {
        let base = if IS_S390X { registers.stack } else { registers.frame };
        self.verified(Frame { address: registers.code, base, row: Row::of_instruction(registers.code)? })
    }

    /// The frame whose callee has its return address still in a register.
    fn calling_a_leaf(&mut self, registers: &Registers) -> Option<Frame> {
        let address = registers.link & ADDRESS_MASK;
        let row = self.row(address).filter(|row| row.kind != Kind::Call)?;
        // The callee has left the stack pointer or the frame pointer alone, or keeps the former in the latter.
        let above = |pointer: usize| pointer.wrapping_add(if IS_S390X { 0 } else { row.frame_bytes });
        let bases = [above(registers.stack), registers.frame, above(registers.frame)];
        bases.into_iter().find_map(|base| self.verified(Frame { address, base, row }))
    }

    /// The innermost frame, within `bytes` of the end of the stack, that is making a call of a wanted kind.
    #[inline(never)]
    fn scan(&mut self, registers: &Registers, bytes: usize, is_wanted: &dyn Fn(Kind) -> bool) -> Option<Frame> {
        let end = self.stack.end.min(self.stack.start.saturating_add(bytes));
        let mut slot =
            if cfg!(target_arch = "aarch64") { registers.frame.wrapping_add(WORD) } else { self.stack.start };
        while slot < end {
            let address = self.word(slot)? & ADDRESS_MASK;
            // On aarch64 a return address has no fixed place in a frame, but all code links its frames.
            let linked = if cfg!(target_arch = "aarch64") { Some(self.link(slot - WORD)?.1) } else { None };
            if let Some(row) = self.row(address).filter(|row| is_wanted(row.kind)) {
                let base = if IS_S390X { slot - S390X_RETURN_SLOT } else { slot + WORD + row.frame_bytes };
                if let Some(frame) = self.verified(Frame { address, base: linked.unwrap_or(base), row }) {
                    return Some(frame);
                }
            }
            slot = linked.unwrap_or(slot).wrapping_add(WORD);
        }
        None
    }

    #[inline(never)]
    fn verified(&mut self, frame: Frame) -> Option<Frame> {
        let mut outwards = iter::successors(Some(frame), |&frame| self.caller(frame)).enumerate();
        outwards.any(|(depth, frame)| frame.row.class == ROOT_CLASS || depth == MOST_VERIFIED).then_some(frame)
    }

    #[inline(never)]
    pub(super) fn row(&mut self, address: usize) -> Option<Row> {
        if address <= self.code.start || address > self.code.end {
            return None;
        }
        let cached = &mut self.cache[address % CACHED_ROWS];
        if cached.0 != address {
            *cached = (address, Row::of_return(address));
        }
        cached.1
    }

    #[inline(always)]
    fn word(&self, address: usize) -> Option<usize> {
        if address < self.stack.start || address >= self.stack.end || address & (WORD - 1) != 0 {
            return None;
        }
        // SAFETY: the word is aligned, and lies in the stack.
        Some(unsafe { *ptr::with_exposed_provenance(address) })
    }
}
