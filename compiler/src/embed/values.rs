//! The Rust types that pass to and from Stack. Each is copied as it crosses, and is one scalar on the other side.

use std::mem;

use stackc_runtime::heap::{Array, Text};

pub(super) use sealed::Shape;

/// A Rust type that has a Stack counterpart.
///
/// | Rust | Stack |
/// |---|---|
/// | `i8` … `i64`, `u8` … `u64`, `f32`, `f64`, `bool`, `char`, `String` | the type of the same name |
/// | `Vec<T>` | `Array<T>` |
pub trait Value: sealed::Value {}

/// One side of a stack effect: `()`, a [`Value`], or a tuple of two to six with the top of the stack last.
pub trait Values: sealed::Values {}

/// Compiled code trusts these, so no other crate may implement them.
mod sealed {
    /// A built-in type within `depth` arrays.
    #[derive(Clone, Copy)]
    pub struct Shape {
        pub name: &'static str,
        pub depth: usize,
    }

    pub trait Value: Sized + 'static {
        const SHAPE: Shape;

        /// The value as an element of a Stack array.
        type Raw: Clone;

        fn to_raw(&self) -> Self::Raw;

        fn from_raw(raw: &Self::Raw) -> Self;

        fn raw_to_slot(raw: Self::Raw) -> u64;

        /// # Safety
        /// The slot holds a value of this type, and any reference is the caller's to give.
        unsafe fn raw_from_slot(slot: u64) -> Self::Raw;
    }

    pub trait Values: Sized + 'static {
        fn shapes() -> Vec<Shape>;

        fn into_slots(self) -> Vec<u64>;

        /// # Safety
        /// The slots hold values of these types, and their references are the caller's to give.
        unsafe fn from_slots(slots: &[u64]) -> Self;
    }
}

macro_rules! scalars {
    ($($type:ident: $to_slot:expr, $from_slot:expr;)*) => {$(
        impl Value for $type {}

        impl sealed::Value for $type {
            const SHAPE: Shape = Shape { name: stringify!($type), depth: 0 };

            type Raw = $type;

            fn to_raw(&self) -> $type {
                *self
            }

            fn from_raw(raw: &$type) -> $type {
                *raw
            }

            fn raw_to_slot(raw: $type) -> u64 {
                $to_slot(raw)
            }

            unsafe fn raw_from_slot(slot: u64) -> $type {
                $from_slot(slot)
            }
        }
    )*};
    ($($integer:ident)*) => {
        scalars!($($integer: |raw| raw as u64, |slot| slot as $integer;)*);
    };
}

scalars!(i8 i16 i32 i64 u8 u16 u32 u64);
scalars! {
    f32: |raw: f32| raw.to_bits().into(), |slot| f32::from_bits(slot as u32);
    f64: f64::to_bits, f64::from_bits;
    bool: u64::from, |slot| slot != 0;
    char: u64::from, |slot| char::from_u32(slot as u32).unwrap_or(char::REPLACEMENT_CHARACTER);
}

impl Value for String {}

impl sealed::Value for String {
    const SHAPE: Shape = Shape { name: "String", depth: 0 };

    type Raw = Text;

    fn to_raw(&self) -> Text {
        self.as_str().into()
    }

    fn from_raw(raw: &Text) -> String {
        raw.as_str().to_owned()
    }

    fn raw_to_slot(raw: Text) -> u64 {
        // SAFETY: a `Text` is the address of its object.
        unsafe { mem::transmute(raw) }
    }

    unsafe fn raw_from_slot(slot: u64) -> Text {
        // SAFETY: the caller's promise.
        unsafe { mem::transmute(slot) }
    }
}

impl<T: Value> Value for Vec<T> {}

impl<T: Value> sealed::Value for Vec<T> {
    const SHAPE: Shape = Shape { depth: T::SHAPE.depth + 1, ..T::SHAPE };

    type Raw = Array<T::Raw>;

    fn to_raw(&self) -> Self::Raw {
        self.iter().map(T::to_raw).collect()
    }

    fn from_raw(raw: &Self::Raw) -> Vec<T> {
        raw.iter().map(T::from_raw).collect()
    }

    fn raw_to_slot(raw: Self::Raw) -> u64 {
        // SAFETY: an `Array` is the address of its object.
        unsafe { mem::transmute(raw) }
    }

    unsafe fn raw_from_slot(slot: u64) -> Self::Raw {
        // SAFETY: the caller's promise.
        unsafe { mem::transmute(slot) }
    }
}

macro_rules! tuples {
    ($($pattern:tt: $tuple:ty = [$($type:ident $value:ident $index:tt)*];)*) => {$(
        impl<$($type: Value),*> Values for $tuple {}

        impl<$($type: Value),*> sealed::Values for $tuple {
            fn shapes() -> Vec<Shape> {
                vec![$($type::SHAPE),*]
            }

            fn into_slots(self) -> Vec<u64> {
                let $pattern = self;
                vec![$($type::raw_to_slot($value.to_raw())),*]
            }

            unsafe fn from_slots(_slots: &[u64]) -> Self {
                // SAFETY: the caller's promise.
                $(let $value = $type::from_raw(&unsafe { $type::raw_from_slot(_slots[$index]) });)*
                $pattern
            }
        }
    )*};
}

tuples! {
    (): () = [];
    a: A = [A a 0];
    (a, b): (A, B) = [A a 0 B b 1];
    (a, b, c): (A, B, C) = [A a 0 B b 1 C c 2];
    (a, b, c, d): (A, B, C, D) = [A a 0 B b 1 C c 2 D d 3];
    (a, b, c, d, e): (A, B, C, D, E) = [A a 0 B b 1 C c 2 D d 3 E e 4];
    (a, b, c, d, e, f): (A, B, C, D, E, F) = [A a 0 B b 1 C c 2 D d 3 E e 4 F f 5];
}
