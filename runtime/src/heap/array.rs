//! Stack's arrays, from Rust.

use core::marker::PhantomData;
use core::mem::{self, ManuallyDrop, MaybeUninit};
use core::ops::Deref;
use core::{ptr, slice};

use super::buffer::Buffer;
use crate::abi::layout::ElementType;
use crate::abi::{Kind, Passed};

/// One reference to an array. Changing it copies the elements first if there are other references.
#[repr(transparent)]
pub struct Array<T>(Buffer, PhantomData<T>);

unsafe extern "C" fn retain<T: Clone>(first: *mut u8, count: usize) {
    // SAFETY: the elements are initialised. A clone of a handle has the same bits, so it only adds to a count.
    unsafe { slice::from_raw_parts(first.cast::<T>(), count) }.iter().cloned().for_each(mem::forget);
}

unsafe extern "C" fn release<T>(first: *mut u8, count: usize) {
    // SAFETY: the elements are initialised, and are not used again.
    unsafe { ptr::slice_from_raw_parts_mut(first.cast::<T>(), count).drop_in_place() }
}

impl<T> Array<T> {
    /// Enough to drop the elements, though not to copy them.
    const DROPPED: ElementType = {
        assert!(align_of::<T>() <= 8, "blocks are aligned to 8 bytes");
        let release = if mem::needs_drop::<T>() { Some(release::<T> as _) } else { None };
        ElementType { stride: size_of::<T>(), retain: None, release }
    };

    pub fn with_capacity(capacity: usize) -> Self {
        Array(Buffer::allocate(capacity, size_of::<T>(), 0), PhantomData)
    }

    fn elements(&self) -> *mut T {
        // SAFETY: this reference keeps the array alive.
        unsafe { self.0.elements().cast() }
    }

    /// # Safety
    /// The buffer has elements of this type, and a reference for the result to hold.
    pub(super) unsafe fn from_buffer(buffer: Buffer) -> Self {
        Array(buffer, PhantomData)
    }
}

impl<T: Clone> Array<T> {
    const COPIED: ElementType =
        ElementType { retain: if mem::needs_drop::<T>() { Some(retain::<T>) } else { None }, ..Self::DROPPED };

    /// Makes this the only reference, with room for `extra` more elements.
    pub fn reserve(&mut self, extra: usize) {
        // SAFETY: this reference keeps the array alive, and each step replaces it.
        unsafe {
            if !self.0.is_unique() {
                self.0 = self.0.unshare(&Self::COPIED);
            }
            if extra > self.0.header().capacity - self.len() {
                self.0 = self.0.grow(extra, size_of::<T>(), 0);
            }
        }
    }

    #[cfg(test)]
    pub(super) fn slice(self, range: core::ops::Range<usize>) -> Self {
        let count = self[range.clone()].len();
        // SAFETY: the range lies within the array, whose reference is handed over.
        unsafe { Array::from_buffer(self.into_buffer().slice(range.start, count, &Self::COPIED)) }
    }

    pub fn push(&mut self, element: T) {
        self.reserve(1);
        // SAFETY: the array is unique and has room for the element.
        unsafe {
            self.elements().add(self.len()).write(element);
            self.0.header().length += 1;
        }
    }

    pub fn extend_from_slice(&mut self, elements: &[T]) {
        self.reserve(elements.len());
        let end = self.elements().wrapping_add(self.len());
        // SAFETY: the array is unique and has room for the elements.
        unsafe {
            for (index, element) in elements.iter().enumerate() {
                end.add(index).write(element.clone());
            }
            self.0.header().length += elements.len();
        }
    }

    /// The room after the elements, made large enough for `extra` more.
    pub(crate) fn spare_capacity(&mut self, extra: usize) -> &mut [MaybeUninit<T>] {
        self.reserve(extra);
        // SAFETY: the array is unique, and its block reaches to its capacity.
        unsafe {
            slice::from_raw_parts_mut(self.elements().add(self.len()).cast(), self.0.header().capacity - self.len())
        }
    }

    /// # Safety
    /// The array is unique, and this many of its elements are initialised.
    pub(crate) unsafe fn set_length(&mut self, length: usize) {
        // SAFETY: the caller's promise.
        unsafe { self.0.header().length = length };
    }

    /// Gives up this reference without releasing it.
    pub(super) fn into_buffer(self) -> Buffer {
        ManuallyDrop::new(self).0
    }

    pub fn as_mut_slice(&mut self) -> &mut [T] {
        self.reserve(0);
        // SAFETY: the array is unique, and its first `length` elements are initialised.
        unsafe { slice::from_raw_parts_mut(self.elements(), self.len()) }
    }
}

impl<T> Default for Array<T> {
    fn default() -> Self {
        Array::with_capacity(0)
    }
}

impl<T> Deref for Array<T> {
    type Target = [T];

    fn deref(&self) -> &[T] {
        // SAFETY: the first `length` elements are initialised, and change only through a unique reference.
        unsafe { slice::from_raw_parts(self.elements(), self.0.header().length) }
    }
}

impl<T: Clone> From<&[T]> for Array<T> {
    fn from(elements: &[T]) -> Self {
        let mut array = Array::with_capacity(elements.len());
        array.extend_from_slice(elements);
        array
    }
}

impl<T: Clone> FromIterator<T> for Array<T> {
    fn from_iter<I: IntoIterator<Item = T>>(elements: I) -> Self {
        let elements = elements.into_iter();
        let mut array = Array::with_capacity(elements.size_hint().0);
        elements.for_each(|element| array.push(element));
        array
    }
}

impl<T> Clone for Array<T> {
    fn clone(&self) -> Self {
        // SAFETY: this reference keeps the array alive.
        unsafe { self.0.header().count += 1 };
        Array(self.0, PhantomData)
    }
}

impl<T> Drop for Array<T> {
    fn drop(&mut self) {
        // SAFETY: this reference is not used again.
        unsafe { self.0.release(&Self::DROPPED) }
    }
}

impl<T> Passed for Array<T> {
    const KIND: Kind = Kind::Owned;
}
