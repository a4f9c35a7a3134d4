//! Mutable statics.

use core::cell::UnsafeCell;

/// A static that the one thread inside the runtime may change.
#[repr(transparent)]
pub(crate) struct Global<T>(UnsafeCell<T>);

// SAFETY: the crate's contract admits one thread at a time.
unsafe impl<T> Sync for Global<T> {}

impl<T> Global<T> {
    pub(crate) const fn new(value: T) -> Self {
        Global(UnsafeCell::new(value))
    }

    pub(crate) const fn as_ptr(&self) -> *mut T {
        self.0.get()
    }

    pub(crate) fn replace(&self, value: T) -> T {
        // SAFETY: no other thread is in the runtime, and only unsafe code can hold a reference to the value.
        unsafe { self.as_ptr().replace(value) }
    }

    pub(crate) fn set(&self, value: T) {
        self.replace(value);
    }

    /// Holds `value` until `body` returns or unwinds.
    #[cfg(not(standalone))]
    pub(crate) fn holding<R>(&self, value: T, body: impl FnOnce() -> R) -> R {
        struct Restore<'a, T>(&'a Global<T>, Option<T>);
        impl<T> Drop for Restore<'_, T> {
            fn drop(&mut self) {
                self.1.take().into_iter().for_each(|earlier| self.0.set(earlier));
            }
        }
        let _restore = Restore(self, Some(self.replace(value)));
        body()
    }
}

impl<T: Copy> Global<T> {
    pub(crate) fn get(&self) -> T {
        // SAFETY: as for `replace`.
        unsafe { *self.as_ptr() }
    }
}

/// Keeps other tests out of the runtime until the guard is dropped.
#[cfg(test)]
pub(crate) fn exclusive() -> std::sync::MutexGuard<'static, ()> {
    static LOCK: std::sync::Mutex<()> = std::sync::Mutex::new(());
    LOCK.lock().unwrap_or_else(std::sync::PoisonError::into_inner)
}
