//! Stack's arrays, from Rust.

use core::marker::PhantomData;
use core::mem::{ManuallyDrop, MaybeUninit};
use core::ops::Deref;
use core::{ptr, slice};

use super::buffer::{Buffer, Shape};
use crate::abi::layout::ArrayHeader;
use crate::abi::{Kind, Passed};

/// One reference to an array. Changing it copies the elements first if there are other references.
#[repr(transparent)]
pub struct Array<T>(Buffer, PhantomData<T>);

impl<T> Array<T> {
    const SHAPE: Shape = {
        assert!(align_of::<T>() <= 8, "blocks are aligned to 8 bytes");
        Shape::array(size_of::<T>())
    };

    pub fn with_capacity(capacity: usize) -> Self {
        Array(Self::SHAPE.allocate(capacity, 0), PhantomData)
    }

    fn header(&self) -> *mut ArrayHeader {
        self.0.as_ptr()
    }

    fn elements(&self) -> *mut T {
        self.header().wrapping_add(1).cast()
    }
}

impl<T: Clone> Array<T> {
    /// Makes this the only reference, with room for `extra` more elements.
    pub fn reserve(&mut self, extra: usize) {
        // SAFETY: this reference keeps the array alive.
        let ArrayHeader { count, length, capacity } = unsafe { self.header().read() };
        if count != 1 {
            let mut copy = Array::with_capacity(length.saturating_add(extra));
            copy.extend_from_slice(self);
            *self = copy;
        } else if extra > capacity - length {
            // SAFETY: this is the only reference, and it is replaced.
            self.0 = unsafe { Self::SHAPE.grow(self.0, extra, 0) };
        }
    }

    pub fn push(&mut self, element: T) {
        self.reserve(1);
        // SAFETY: the array is unique and has room for the element.
        unsafe {
            self.elements().add(self.len()).write(element);
            (*self.header()).length += 1;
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
            (*self.header()).length += elements.len();
        }
    }

    /// The room after the elements, made large enough for `extra` more.
    pub(crate) fn spare_capacity(&mut self, extra: usize) -> &mut [MaybeUninit<T>] {
        self.reserve(extra);
        // SAFETY: the array is unique, and its block reaches to its capacity.
        unsafe {
            slice::from_raw_parts_mut(self.elements().add(self.len()).cast(), (*self.header()).capacity - self.len())
        }
    }

    /// # Safety
    /// The array is unique, and this many of its elements are initialised.
    pub(crate) unsafe fn set_length(&mut self, length: usize) {
        // SAFETY: the caller's promise.
        unsafe { (*self.header()).length = length };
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
        unsafe { slice::from_raw_parts(self.elements(), (*self.header()).length) }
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
        unsafe { (*self.header()).count += 1 };
        Array(self.0, PhantomData)
    }
}

impl<T> Drop for Array<T> {
    fn drop(&mut self) {
        // SAFETY: the array is alive until its count reaches 0, and then nothing else can reach it.
        unsafe {
            (*self.header()).count -= 1;
            if (*self.header()).count == 0 {
                ptr::slice_from_raw_parts_mut(self.elements(), self.len()).drop_in_place();
                Self::SHAPE.free(self.0);
            }
        }
    }
}

impl<T> Passed for Array<T> {
    const KIND: Kind = Kind::Owned;
}
