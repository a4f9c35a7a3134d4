//! The handles and the allocator beneath them.

use std::string::String;
use std::vec::Vec;

use super::{Array, Text, usage};
use crate::global::exclusive;
use crate::run::{Failure, Stop, run};

#[test]
fn changing_a_shared_array_leaves_the_other_reference_alone() {
    let _alone = exclusive();
    let first = Array::from(&[1, 2, 3][..]);
    let mut second = first.clone();
    second.as_mut_slice()[0] = 9;
    second.push(4);
    assert_eq!((&*first, &*second), (&[1, 2, 3][..], &[9, 2, 3, 4][..]));
}

#[test]
fn every_block_comes_back_as_arrays_grow_from_small_to_large() {
    let _alone = exclusive();
    let before = usage();
    let mut rows = Array::default();
    for length in 0..300 {
        rows.push(Text::from("x".repeat(length).as_str()));
    }
    assert!(rows.iter().map(|row| row.len()).eq(0..300));
    assert_eq!(usage().live, before.live + 301);
    drop(rows);
    assert_eq!(usage().live, before.live);
}

#[test]
fn appending_doubles_the_room() {
    let _alone = exclusive();
    let before = usage().allocations;
    let mut text = Text::default();
    (0..100_000).for_each(|_| text.push('é'));
    assert!(usage().allocations - before < 20);
}

#[test]
fn chars_are_found_in_any_order() {
    let _alone = exclusive();
    let source: String = "aé€😀".repeat(20);
    let text = Text::from(source.as_str());
    let offsets: Vec<_> = source.char_indices().map(|(offset, _)| offset).chain([source.len()]).collect();
    for index in (0..200).map(|step| step * 37 % offsets.len()) {
        assert_eq!(text.byte_offset(index), offsets[index]);
    }
}

#[test]
fn a_size_beyond_the_address_space_is_a_failure() {
    let _alone = exclusive();
    // SAFETY: the guard keeps other tests out, and the code holds nothing.
    let outcome = unsafe { run(&mut || drop(Array::<u64>::with_capacity(usize::MAX / 4))) };
    assert!(matches!(outcome, Err(Stop::Failed(Failure::OutOfMemory { bytes: usize::MAX, .. }))));
}
