//! What is kept of a value, so that it can be shown after the program has changed or freed it.
//!
//! Most values are never looked at. So the commonest are only copied, and turned into text if someone asks.

use std::ptr;
use std::rc::Rc;

use stackc_runtime::abi::layout::ArrayHeader;

use super::cells::{Cells, Changing};
use super::type_info::{Kind, TypeInfo, TypeInfoId};
use super::values::{Summary, address, summarise};

/// How much of an array is copied. With larger elements too few would fit, so such an array becomes text at once.
const COPIED_BYTES: usize = 512;
const LARGEST_ELEMENT: usize = 16;

const WORD_BYTES: usize = size_of::<u64>();
const HEADER_WORDS: usize = size_of::<ArrayHeader>() / WORD_BYTES;

/// Roughly what an allocation costs beyond its contents.
const OVERHEAD_BYTES: usize = 32;

#[derive(Clone)]
pub(super) struct Sample(Kept);

#[derive(Clone)]
enum Kept {
    Word(u64),
    Array(Rc<ArrayStart>),
    Text(Rc<Summary>),
    /// Only a slot has this. A moment gets the text as it is [`now`](Sample::now).
    Changing(Rc<Changing>),
}

/// A copy of the first elements of an array whose elements hold no references.
struct ArrayStart {
    /// Laid out as an array, with its header.
    copy: Box<[u64]>,
    whole_length: usize,
}

impl Sample {
    /// For a stack entry that exists only at compile time, such as a block.
    pub(super) const NONE: Sample = Sample(Kept::Word(0));

    /// # Safety
    /// As for [`summarise`].
    pub(super) unsafe fn take(infos: &[TypeInfo], info: TypeInfoId, scalars: &[u64], cells: &mut Cells) -> Sample {
        Sample(match &infos[info].kind {
            _ if infos[info].is_word => Kept::Word(scalars[0]),
            Kind::Array(_, element)
                if (1..=LARGEST_ELEMENT).contains(&(element.bytes as usize)) && !element.has_references() =>
            {
                // SAFETY: the caller's promise.
                Kept::Array(Rc::new(unsafe { ArrayStart::of(address(scalars[0]), element.bytes as usize) }))
            }
            // SAFETY: the caller's promise.
            _ => match Rc::new(unsafe { summarise(infos, info, scalars) }) {
                summary if summary.cells.is_empty() => Kept::Text(summary),
                // SAFETY: the caller's promise.
                summary => Kept::Changing(Rc::new(unsafe { cells.follow(summary) })),
            },
        })
    }

    /// The sample with its cells as they are at present.
    ///
    /// # Safety
    /// As for [`Changing::now`].
    pub(super) unsafe fn now(&self, infos: &[TypeInfo]) -> Sample {
        match &self.0 {
            // SAFETY: the caller's promise.
            Kept::Changing(changing) => Sample(Kept::Text(Rc::new(unsafe { changing.now(infos) }))),
            _ => self.clone(),
        }
    }

    /// # Safety
    /// The sample was taken with the same `info`.
    pub(super) unsafe fn summary(&self, infos: &[TypeInfo], info: TypeInfoId) -> Rc<Summary> {
        match &self.0 {
            Kept::Text(summary) => summary.clone(),
            Kept::Changing(changing) => changing.summary.clone(),
            // SAFETY: the word is a whole value, and refers to nothing.
            &Kept::Word(word) => Rc::new(unsafe { summarise(infos, info, &[word]) }),
            Kept::Array(start) => {
                // SAFETY: the copy is an array of this type.
                let mut summary = unsafe { summarise(infos, info, &[start.copy.as_ptr().expose_provenance() as u64]) };
                if summary.length.replace(start.whole_length) != Some(start.whole_length) && summary.is_whole {
                    summary.text.pop();
                    summary.text.push_str(" …");
                    summary.is_whole = false;
                }
                Rc::new(summary)
            }
        }
    }

    /// About how much memory it takes.
    pub(super) fn bytes(&self) -> usize {
        size_of::<Sample>()
            + match &self.0 {
                Kept::Word(_) => 0,
                Kept::Array(start) => 2 * OVERHEAD_BYTES + size_of_val(&*start.copy),
                Kept::Text(summary) => 2 * OVERHEAD_BYTES + summary.text.capacity(),
                Kept::Changing(changing) => 4 * OVERHEAD_BYTES + 2 * changing.summary.text.capacity(),
            }
    }
}

impl ArrayStart {
    /// # Safety
    /// `array` is alive, and its elements are `stride` bytes apart.
    unsafe fn of(array: *const ArrayHeader, stride: usize) -> ArrayStart {
        // SAFETY: the caller's promise.
        let whole_length = unsafe { (*array).length };
        let length = whole_length.min(COPIED_BYTES / stride);
        let mut copy = vec![0_u64; HEADER_WORDS + (length * stride).div_ceil(WORD_BYTES)].into_boxed_slice();
        let header = copy.as_mut_ptr().cast::<ArrayHeader>();
        // SAFETY: the copy has room for the header and these elements, which the array has.
        unsafe {
            (*header).length = length;
            ptr::copy_nonoverlapping(ArrayHeader::elements(array), header.add(1).cast(), length * stride);
        }
        ArrayStart { copy, whole_length }
    }
}
