//! The handles and the allocator beneath them.

use core::ffi::CStr;
use core::mem;
use core::ops::Range;
use std::string::{String, ToString};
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

/// A fixed series of numbers, each below the limit that it is asked for.
fn dice() -> impl FnMut(usize) -> usize {
    let mut state = 1_u64;
    move |limit| {
        state = state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
        (state >> 33) as usize % limit
    }
}

/// Usually most of a sequence, and sometimes any part of it.
fn some_range(roll: &mut impl FnMut(usize) -> usize, length: usize) -> Range<usize> {
    let reach = if roll(4) == 0 { length } else { length / 16 };
    let start = roll(reach + 1);
    start..length - roll(reach.min(length - start) + 1)
}

#[test]
fn slices_of_counted_elements_behave_as_copies_do() {
    let _alone = exclusive();
    let (live, mut roll) = (usage().live, dice());
    let mut pairs: Vec<(Array<Text>, Vec<String>)> = (0..3).map(|_| Default::default()).collect();
    for step in 0..4000 {
        let (to, from) = (roll(3), roll(3));
        let (mut array, mut model) = if roll(2) == 0 { pairs[from].clone() } else { mem::take(&mut pairs[from]) };
        match roll(4) {
            0 => (0..roll(200)).map(|number| number.to_string()).for_each(|text| {
                array.push(text.as_str().into());
                model.push(text);
            }),
            1 if !model.is_empty() => {
                let index = roll(model.len());
                array.as_mut_slice()[index].push('!');
                model[index].push('!');
            }
            _ => {
                let range = some_range(&mut roll, model.len());
                (array, model) = (array.slice(range.clone()), model[range].to_vec());
            }
        }
        pairs[to] = (array, model);
        for (array, model) in &pairs {
            assert!(array.iter().map(Text::as_str).eq(model), "at step {step}");
        }
    }
    drop(pairs);
    assert_eq!(usage().live, live);
}

#[test]
fn parts_of_strings_behave_as_copies_do() {
    let _alone = exclusive();
    let (live, mut roll) = (usage().live, dice());
    let mut pairs: Vec<(Text, String)> = (0..3).map(|_| Default::default()).collect();
    for step in 0..10_000 {
        let (to, from) = (roll(3), roll(3));
        let (mut text, mut model) = if roll(3) == 0 { pairs[from].clone() } else { mem::take(&mut pairs[from]) };
        let offsets: Vec<_> = model.char_indices().map(|(offset, _)| offset).chain([model.len()]).collect();
        for index in [roll(offsets.len()), roll(offsets.len()), offsets.len() - 1] {
            assert_eq!(text.byte_offset(index), offsets[index], "at step {step}");
        }
        let index = roll(offsets.len());
        assert_eq!(text.char_index(offsets[index]), index, "at step {step}");
        let range = some_range(&mut roll, offsets.len() - 1);
        let (start, end) = (offsets[range.start], offsets[range.end]);
        match roll(8) {
            0..3 => {
                let tail = ["plain", "é", "a€😀"][roll(3)].repeat(roll(120));
                let piece = Text::from(&*tail).part(0..tail.floor_char_boundary(roll(20) << roll(6)));
                if !text.push_tiny(&piece) {
                    text.push_text(&piece);
                }
                model.push_str(&piece);
            }
            3 => {
                text.truncate(end);
                model.truncate(end);
            }
            4 => text = Text::from_utf8(text.into_bytes()).ok().unwrap(),
            _ => (text, model) = (text.part(start..end), model[start..end].to_string()),
        }
        // SAFETY: the string is alive and unchanged.
        assert_eq!(unsafe { CStr::from_ptr(text.terminated().cast()) }.to_str(), Ok(&*model));
        assert_eq!((text.char_count(), text.is_ascii()), (model.chars().count(), model.is_ascii()));
        pairs[to] = (text, model);
        pairs.iter().for_each(|(text, model)| assert_eq!(text.as_str(), model, "at step {step}"));
    }
    drop(pairs);
    assert_eq!(usage().live, live);
}

#[test]
fn a_small_slice_lets_its_parent_go() {
    let _alone = exclusive();
    let live = usage().live;
    let whole = Text::from("x".repeat(1 << 20).as_str());
    let (tiny, small) = (whole.part(0..1000), whole.part(0..100_000));
    let copied = usage().copied_bytes;
    (0..1000).for_each(|start| drop(whole.part(start..start + 100_000)));
    assert!(usage().copied_bytes - copied <= whole.len(), "slicing over and over must come to share");
    let still_tiny = whole.part(0..1000);
    drop(whole);
    assert_eq!(usage().live, live + 3);
    drop((tiny, small, still_tiny));
}

#[test]
fn a_size_beyond_the_address_space_is_a_failure() {
    let _alone = exclusive();
    // SAFETY: the guard keeps other tests out, and the code holds nothing.
    let outcome = unsafe { run(&mut || drop(Array::<u64>::with_capacity(usize::MAX / 4))) };
    assert!(matches!(outcome, Err(Stop::Failed(Failure::OutOfMemory { bytes: usize::MAX, .. }))));
}
