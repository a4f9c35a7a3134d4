//! Lets an identifier index a table that has an entry for each of its kind.

use std::ops::{Index, IndexMut};

use super::loops::LoopId;
use super::{BlockId, FunctionId, HeapId, Value};

macro_rules! index_by {
    ($($id:ty),*) => {$(
        index_by!($id => Vec<T>);
        index_by!($id => [T]);
    )*};
    ($id:ty => $table:ty) => {
        impl<T> Index<$id> for $table {
            type Output = T;

            fn index(&self, id: $id) -> &T {
                &self[id.0 as usize]
            }
        }

        impl<T> IndexMut<$id> for $table {
            fn index_mut(&mut self, id: $id) -> &mut T {
                &mut self[id.0 as usize]
            }
        }
    };
}

index_by!(Value, BlockId, FunctionId, HeapId, LoopId);
