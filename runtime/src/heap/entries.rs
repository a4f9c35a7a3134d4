//! What compiled code calls to get, grow and free memory. The compiler's glue counts the references inside objects.

use core::mem::MaybeUninit;
use core::ptr::{self, NonNull};
use core::slice;

use super::buffer::{Buffer, grown_capacity};
use super::copy::copy_raw;
use super::{Array, Borrowed, Text, allocator};
use crate::abi::layout::{ClosureHeader, ElementType, LARGEST_SMALL_BLOCK, StringHeader};
use crate::global::Global;
use crate::platform;
use crate::run::out_of_memory;

/// Dead closures that wait to be freed, linked through their counts.
static DEAD_CLOSURES: Global<*mut ClosureHeader> = Global::new(ptr::null_mut());
static IS_FREEING_CLOSURES: Global<bool> = Global::new(false);

entries! {
    World fn allocate_block(bytes: usize) -> *mut u8 {
        allocator::allocate(bytes).unwrap_or_else(|| out_of_memory(bytes, 0)).as_ptr()
    }

    /// # Safety
    /// The block was allocated with this size, and is not used again.
    World unsafe fn free_block(block: *mut u8, bytes: usize) {
        // SAFETY: the caller's promise.
        unsafe { allocator::free(NonNull::new_unchecked(block), bytes) }
    }

    /// Memory for a `ptr<T>`, which C may free.
    World fn allocate_pointee(bytes: usize, site: i64) -> *mut u8 {
        platform::allocate(bytes.max(1)).unwrap_or_else(|| out_of_memory(bytes, site)).as_ptr()
    }

    /// # Safety
    /// The memory is null or from `malloc`, and is not used again.
    World unsafe fn free_pointee(memory: *mut u8) {
        if let Some(memory) = NonNull::new(memory) {
            // SAFETY: the caller's promise.
            unsafe { platform::release(memory) }
        }
    }

    World fn allocate_array(capacity: usize, stride: usize, site: i64) -> Buffer {
        Buffer::allocate_ready(capacity, stride).unwrap_or_else(|| allocate_any_array(capacity, stride, site))
    }

    /// Does nothing, but makes an array needed: the library allocates one to learn whether there is that much memory.
    Barrier fn require_array(_array: Borrowed<Array<u8>>) {}

    /// Gives the array room for `extra` more elements.
    ///
    /// # Safety
    /// The array is unique, has this stride, and is not used again.
    World unsafe fn grow_array(array: Buffer, extra: usize, stride: usize, site: i64) -> Buffer {
        // SAFETY: the caller's promise.
        unsafe { array.grow(extra, stride, site) }
    }

    /// As `grow_array`, for an array that lies in a function's frame.
    ///
    /// # Safety
    /// The same.
    World unsafe fn outgrow_frame(array: Buffer, extra: usize, stride: usize, site: i64) -> Buffer {
        // SAFETY: the caller's promise. The new array has room for the elements, which hold no references.
        unsafe {
            let length = array.header().length;
            let moved = Buffer::allocate(grown_capacity(length, array.header().capacity, extra), stride, site);
            moved.elements().copy_from_nonoverlapping(array.elements(), length * stride);
            moved.header().length = length;
            moved
        }
    }

    /// Trades a reference to an array for a unique one with the same elements.
    ///
    /// # Safety
    /// The array has this type.
    World unsafe fn unshare_array(array: Buffer, ty: *const ElementType) -> Buffer {
        // SAFETY: the caller's promise.
        unsafe { array.unshare(&*ty) }
    }

    /// Trades a reference to an array for one to `count` of its elements.
    ///
    /// # Safety
    /// The array has this type, and these elements.
    World unsafe fn slice_array(array: Buffer, start: usize, count: usize, ty: *const ElementType) -> Buffer {
        // SAFETY: the caller's promise.
        unsafe { array.slice(start, count, &*ty) }
    }

    /// Trades a reference to an array for one in which an element has moved, and those that it passed have moved by
    /// one.
    ///
    /// # Safety
    /// The array has this type, and both indices.
    World unsafe fn move_element(array: Buffer, from: usize, to: usize, ty: *const ElementType) -> Buffer {
        // SAFETY: the caller's promise. The elements keep their references, wherever they lie.
        unsafe {
            let (array, stride) = (if array.is_unique() { array } else { array.unshare(&*ty) }, (*ty).stride);
            let (at, passed) = (|index: usize| array.elements().add(index * stride), from.abs_diff(to) * stride);
            let mut held = MaybeUninit::<[u8; 32]>::uninit();
            if stride <= size_of_val(&held) {
                copy_raw(at(from), held.as_mut_ptr().cast(), stride);
                if from < to { at(from).copy_from(at(from + 1), passed) } else { at(to + 1).copy_from(at(to), passed) }
                copy_raw(held.as_ptr().cast(), at(to), stride);
            } else {
                let all = slice::from_raw_parts_mut(at(from.min(to)).cast::<MaybeUninit<u8>>(), passed + stride);
                if from < to { all.rotate_left(stride) } else { all.rotate_right(stride) }
            }
            array
        }
    }

    /// Frees a view, and gives its owner if that dies with it, or else null. Any other array is given back.
    ///
    /// # Safety
    /// The array is dead.
    World unsafe fn dead_owner(array: Buffer) -> *mut u8 {
        // SAFETY: the caller's promise.
        unsafe { array.dead_owner() }.map_or(ptr::null_mut(), |owner| owner.block().as_ptr())
    }

    /// # Safety
    /// The array is dead, and has this stride. If its elements hold references, it is an owner and has released them.
    World unsafe fn free_array(array: Buffer, stride: usize) {
        // SAFETY: the caller's promise.
        unsafe {
            if !array.free_if_small(stride) {
                free_any_array(array, stride);
            }
        }
    }

    /// # Safety
    /// The string is dead.
    World unsafe fn free_string(string: *mut StringHeader) {
        // SAFETY: the caller's promise.
        unsafe { Text::free(NonNull::new_unchecked(string)) }
    }

    /// The text with a zero after it. It lasts until the string is changed or freed.
    World fn c_string(text: Borrowed<Text>) -> *const u8 {
        text.terminated()
    }

    /// A closure that dies while another is being freed waits its turn, so a chain of any length needs no stack.
    ///
    /// # Safety
    /// The closure is not used again.
    World unsafe fn free_closure(closure: *mut ClosureHeader) {
        platform::ensure_stack();
        // SAFETY: the closures on the list are dead but whole, apart from their counts.
        unsafe {
            closure.cast::<*mut ClosureHeader>().write(DEAD_CLOSURES.replace(closure));
            if IS_FREEING_CLOSURES.replace(true) {
                return;
            }
            while let Some(dead) = NonNull::new(DEAD_CLOSURES.get()) {
                DEAD_CLOSURES.set(dead.cast().read());
                (dead.as_ref().free)(dead.as_ptr());
            }
        }
        IS_FREEING_CLOSURES.set(false);
    }
}

/// This and the next stand apart so that the usual case need save no registers.
#[inline(never)]
extern "C" fn allocate_any_array(capacity: usize, stride: usize, site: i64) -> Buffer {
    // Elements that take no room are still counted out one by one, so they must not be countless.
    if stride == 0 && capacity > LARGEST_SMALL_BLOCK {
        // SAFETY: the array is new.
        unsafe { core::hint::black_box(Buffer::allocate(capacity, 1, site)).free(1) };
    }
    Buffer::allocate(capacity, stride, site)
}

#[inline(never)]
unsafe extern "C" fn free_any_array(array: Buffer, stride: usize) {
    // SAFETY: as for `free_array`.
    unsafe { array.dead_owner().into_iter().for_each(|owner| owner.free(stride)) }
}
