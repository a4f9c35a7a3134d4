//! References that compiled code lends to an entry.

use core::mem::ManuallyDrop;
use core::ops::Deref;

use crate::abi::{Kind, Passed};

/// A counted object, such as a [`Text`](super::Text), that the caller keeps. Only compiled code makes one.
#[repr(transparent)]
pub struct Borrowed<T>(ManuallyDrop<T>);

impl<T> Deref for Borrowed<T> {
    type Target = T;

    fn deref(&self) -> &T {
        &self.0
    }
}

impl<T> Passed for Borrowed<T> {
    const KIND: Kind = Kind::Borrowed;
}
