//! What compiled code calls to get, grow and free memory. The compiler's glue counts the references inside objects.

use core::ptr::{self, NonNull};

use super::buffer::Shape;
use super::{Array, Borrowed, allocator};
use crate::abi::layout::{ArrayHeader, ClosureHeader, LARGEST_SMALL_BLOCK};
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

    World fn allocate_array(capacity: usize, stride: usize, site: i64) -> *mut ArrayHeader {
        // Elements that take no room are still counted out one by one, so they must not be countless.
        if stride == 0 && capacity > LARGEST_SMALL_BLOCK {
            // SAFETY: the array is new.
            unsafe { Shape::array(1).free(core::hint::black_box(Shape::array(1).allocate(capacity, site))) };
        }
        Shape::array(stride).allocate(capacity, site).as_ptr()
    }

    /// Does nothing, but makes an array needed: the library allocates one to learn whether there is that much memory.
    Barrier fn require_array(_array: Borrowed<Array<u8>>) {}

    /// Gives the array room for `extra` more elements.
    ///
    /// # Safety
    /// The array is unique, has this stride, and is not used again.
    World unsafe fn grow_array(array: *mut ArrayHeader, extra: usize, stride: usize, site: i64) -> *mut ArrayHeader {
        // SAFETY: the caller's promise.
        unsafe { Shape::array(stride).grow(NonNull::new_unchecked(array), extra, site).as_ptr() }
    }

    /// Trades one reference to a shared array for a new array with the same bytes.
    ///
    /// # Safety
    /// The array has this stride and other references.
    World unsafe fn copy_array(array: *mut ArrayHeader, stride: usize) -> *mut ArrayHeader {
        // SAFETY: the caller's promise; the copy is new and has room for every element.
        unsafe {
            let length = (*array).length;
            let copy = Shape::array(stride).allocate(length, 0).as_ptr();
            copy.add(1).cast::<u8>().copy_from_nonoverlapping(array.add(1).cast(), length * stride);
            (*copy).length = length;
            (*array).count -= 1;
            copy
        }
    }

    /// # Safety
    /// The array has this stride, and is not used again.
    World unsafe fn free_array(array: *mut ArrayHeader, stride: usize) {
        // SAFETY: the caller's promise.
        unsafe { Shape::array(stride).free(NonNull::new_unchecked(array)) }
    }

    /// # Safety
    /// The string is not used again.
    World unsafe fn free_string(string: *mut ArrayHeader) {
        // SAFETY: the caller's promise.
        unsafe { Shape::STRING.free(NonNull::new_unchecked(string)) }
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
