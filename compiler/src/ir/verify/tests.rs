//! Each kind of fault is reported, and the nearest correct code is not.

use super::verify;
use crate::ir::text::parse;

const TYPES: &str = "
    type h0 = array(i64)
    type h1 = array(h0)
    type h2 = boxed (), (h0)
    record r0 = (h0)";

/// The verifier's verdict on the first function, whose text follows `function f#0 -> `.
fn verdict(preamble: &str, function: &str) -> Result<(), String> {
    let (program, names) = parse(&format!("{preamble}{TYPES}\nfunction f#0 -> {function}")).unwrap();
    let function = program.function(program.function_ids().next().unwrap());
    verify(&program, function).map_err(|fault| names.apply(function, &fault))
}

/// `function` is well formed, and replacing one piece of it gives this fault.
#[track_caller]
fn assert_breaks(preamble: &str, function: &str, (right, wrong): (&str, &str), fault: &str) {
    assert_eq!(verdict(preamble, function), Ok(()));
    assert_eq!(function.matches(right).count(), 1, "`{right}` must occur once");
    assert_eq!(verdict(preamble, &function.replace(right, wrong)), Err(fault.into()));
}

mod structure {
    #[track_caller]
    fn assert_breaks(change: (&str, &str), fault: &str) {
        let function = "(i64)
          b0(n: i64, go: bool):
            Branch go b1() b3(n)
          b1():
            twice: i64 = Add n n
            Jump b2()
          b2():
            Branch go b1() b3(twice)
          b3(result: i64):
            Return(result)";
        super::assert_breaks("", function, change, fault);
    }

    #[test]
    fn an_edge_to_the_entry() {
        assert_breaks(("Jump b2()", "Jump b0(n, go)"), "an edge leads to the entry");
    }

    #[test]
    fn two_definitions() {
        assert_breaks(("Jump b2()", "n: i64 = 1\n Jump b2()"), "n is defined in b0 and again in b1");
    }

    #[test]
    fn a_use_that_the_definition_does_not_dominate() {
        assert_breaks(("Return(result)", "Return(twice)"), "twice is used in b3, where it may be undefined");
    }

    #[test]
    fn an_irreducible_loop() {
        let function = "()
          b0(go: bool):
            Branch go b1() b1()
          b1():
            Jump b2()
          b2():
            Jump b1()";
        let change = ("b1() b1()", "b1() b2()");
        super::assert_breaks("", function, change, "the loop at b2 has another way in");
    }

    #[test]
    fn wrong_types() {
        assert_breaks(("Add n n", "Add n go"), "wrong types in b1: twice: i64 = Add n go");
        assert_breaks(("b3(twice)", "b3(go)"), "wrong types in the terminator of b2");
        assert_breaks(("Return(result)", "Return()"), "wrong types in the terminator of b3");
    }
}

mod references {
    #[track_caller]
    fn assert_breaks(function: &str, change: (&str, &str), fault: &str) {
        super::assert_breaks("references counted", function, change, fault);
    }

    const MEASURE: &str = "(i64)
      b0(array: h0):
        length: i64 = ArrayLength array
        Release array
        Return(length)";

    #[test]
    fn a_leak() {
        assert_breaks(MEASURE, ("Release array", ""), "array is never released if the function ends in b0");
    }

    #[test]
    fn a_leak_on_one_path() {
        let function = "()
          b0(array: h0, go: bool):
            Branch go b1() b2()
          b1():
            Release array
            Jump b3()
          b2():
            Call f#0 array go
            Jump b3()
          b3():
            Return()";
        let fault = "array has another number of counts when b3 is reached from b2";
        assert_breaks(function, ("Call f#0 array go", ""), fault);
    }

    #[test]
    fn a_double_release() {
        let fault = "array gives up a count that it does not hold in b0: Release array";
        assert_breaks(MEASURE, ("Release array", "Release array\n Release array"), fault);
    }

    #[test]
    fn a_borrowed_reference_is_given_away() {
        let function = "(h0)
          b0(array: &h0):
            Retain array
            Jump b1(array)
          b1(owned: h0):
            Return(owned)";
        let fault = "array gives up a count that it does not hold, on the way from b0 to b1";
        assert_breaks(function, ("Retain array", ""), fault);
        let fault = "array gives up a count that it does not hold at the end of b1";
        assert_breaks(function, ("Return(owned)", "Return(array)"), fault);
    }

    #[test]
    fn a_use_after_release() {
        let fault = "array is used when it may have been freed in b0: length: i64 = ArrayLength array";
        assert_breaks(MEASURE, ("length: i64", "Release array\n length: i64"), fault);
    }

    #[test]
    fn an_element_is_used_after_the_release_of_its_array() {
        let function = "(i64)
          b0(table: h1, i: i64):
            row: h0 = ArrayGet(0) table i
            Retain row
            Release table
            length: i64 = ArrayLength row
            Release row
            Return(length)";
        let fault = "row is used when it may have been freed in b0: length: i64 = ArrayLength row";
        assert_breaks(function, ("Retain row", ""), fault);
    }

    #[test]
    fn a_change_to_a_shared_array() {
        let function = "(h0, h0)
          b0(old: h0, i: i64):
            Retain old
            copy: h0 = MakeUnique old
            new: h0 = ArraySet(0) copy i i
            Return(old, new)";
        let fault = "copy is changed in place though it may be shared in b0: new: h0 = ArraySet(0) copy i i";
        assert_breaks(function, ("new: h0", "Retain copy\n new: h0"), fault);
    }

    #[test]
    fn a_change_to_an_element_that_its_array_still_holds() {
        let function = "(h0)
          b0(table: &h1, i: i64):
            row: h0 = ArrayGet(0) table i
            Retain row
            copy: h0 = MakeUnique row
            new: h0 = ArraySet(0) copy i i
            Return(new)";
        let change = ("copy: h0 = MakeUnique row\n            new: h0 = ArraySet(0) copy", "new: h0 = ArraySet(0) row");
        let fault = "row is changed in place though it may be shared in b0: new: h0 = ArraySet(0) row i i";
        assert_breaks(function, change, fault);
    }

    #[test]
    fn a_tail_call_that_lends() {
        let function = "()
          b0(lent: &h0, owned: h0):
            TailCall f#0(lent, owned)";
        assert_breaks(
            function,
            ("f#0(lent, owned)", "f#0(owned, lent)"),
            "the tail call in b0 lends what nothing is left to release",
        );
    }

    const REBUILD: &str = "(h2)
      b0(old: h2):
        field: h0 = BoxGet(1, 0) old
        cell: pointer = BoxOpen(1, 0b1) old
        new: h2 = BoxRenew(1) cell field
        Return(new)";

    #[test]
    fn the_memory_of_an_opened_box_is_lost() {
        assert_breaks(REBUILD, ("BoxRenew(1) cell", "BoxNew(1)"), "cell is never released if the function ends in b0");
    }

    #[test]
    fn a_kept_field_has_no_name() {
        let fault = "field 0 is kept but never read in b0: cell: pointer = BoxOpen(1, 0b1) old";
        assert_breaks(REBUILD, ("BoxGet(1, 0) old", "empty"), fault);
    }
}

mod holes {
    #[track_caller]
    fn assert_breaks(function: &str, change: (&str, &str), fault: &str) {
        super::assert_breaks("", function, change, fault);
    }

    const UPDATE: &str = "(h1)
      b0(table: h1, i: i64, j: i64):
        one: i64 = 1
        next: i64 = Add i one
        holed: h1, row: h0 = ArrayTake(0) table i
        other: h0 = ArrayGet(0) holed next
        whole: h1 = ArrayRestore(0) holed i other
        Return(whole)";

    const MAY_BE_READ: &str = "an emptied element may be read in b0: holed: h1, row: h0 = ArrayTake(0) table i";

    #[test]
    fn a_read_of_a_place_that_may_be_the_hole() {
        assert_breaks(UPDATE, ("holed next", "holed j"), MAY_BE_READ);
    }

    #[test]
    fn a_restore_of_a_place_that_may_not_be_empty() {
        let fault = "a place that may not be empty is overwritten without a release in b0: \
                     again: h1 = ArrayRestore(0) whole j other";
        assert_breaks(UPDATE, ("Return(whole)", "again: h1 = ArrayRestore(0) whole j other\n Return(again)"), fault);
    }

    #[test]
    fn a_hole_is_returned() {
        assert_breaks(UPDATE, ("Return(whole)", "Return(holed)"), MAY_BE_READ);
    }

    #[test]
    fn a_hole_is_passed_to_a_call() {
        assert_breaks(UPDATE, ("Return(whole)", "result: h1 = Call f#0 holed i j\n Return(result)"), MAY_BE_READ);
    }

    #[test]
    fn a_hole_is_left_open_on_one_path() {
        let function = "(h1)
          b0(table: h1, i: i64, go: bool):
            holed: h1, row: h0 = ArrayTake(0) table i
            whole: h1 = ArraySet(0) holed i row
            Branch go b1(whole) b1(table)
          b1(result: h1):
            Return(result)";
        assert_breaks(function, ("b1(table)", "b1(holed)"), MAY_BE_READ);
    }

    /// If `i` equals `j`, a second take finds the hole of the first. `clear-places` must only clear that place.
    #[test]
    fn two_takes_may_alias() {
        let function = "(h1)
          b0(table: h1, i: i64, j: i64):
            read: h0 = ArrayGet(0) table j
            once: h1, first: h0 = ArrayTake(0) table i
            twice: h1 = ArrayClear(0) once j
            a: h0 = ArrayPush first i
            b: h0 = ArrayPush read j
            half: h1 = ArraySet(0) twice i a
            whole: h1 = ArraySet(0) half j b
            Return(whole)";
        let fault = "an emptied element may be read in b0: once: h1, first: h0 = ArrayTake(0) table i";
        assert_breaks(function, (" = ArrayClear(0)", ", second: h0 = ArrayTake(0)"), fault);
    }

    #[test]
    fn a_cleared_place_is_returned_where_its_index_may_be_in_range() {
        let function = "(h1)
          b0(table: h1, i: i64, new: h0):
            zero: i64 = 0
            cleared: h1 = ArrayClear(0) table i
            missing: bool = Lt i zero
            Branch missing b1() b2()
          b1():
            Return(cleared)
          b2():
            whole: h1 = ArraySet(0) cleared i new
            Return(whole)";
        let fault = "an emptied element may be read in b0: cleared: h1 = ArrayClear(0) table i";
        assert_breaks(function, ("Lt i zero", "Le i zero"), fault);
    }

    /// One branch puts back what was taken. If `pair-takes` drops the take for that, the other leaks the old row.
    #[test]
    fn a_take_is_dropped_that_another_branch_restores() {
        let function = "(h1)
          b0(table: h1, i: i64, new: h0, keeps: bool):
            holed: h1, row: h0 = ArrayTake(0) table i
            Branch keeps b1() b2()
          b1():
            Return(table)
          b2():
            replaced: h1 = ArrayRestore(0) holed i new
            Return(replaced)";
        let fault = "a place that may not be empty is overwritten without a release in b2: \
                     replaced: h1 = ArrayRestore(0) holed i new";
        assert_breaks(function, (", row: h0 = ArrayTake(0) table i", " = Copy table"), fault);
    }

    const REPLACE: &str = "()
      b0(p: pointer, q: pointer, x: i64):
        old: h0 = PointerLoad(r0, 0) p
        PointerClear(r0, 0) p
        new: h0 = ArrayPush old x
        PointerStore(r0, 0) p new
        Return()";

    #[test]
    fn a_cleared_field_may_be_read() {
        let fault = "a field behind a pointer may be read while it is empty in b0: PointerClear(r0, 0) p";
        assert_breaks(REPLACE, ("new: h0", "seen: h0 = PointerLoad(r0, 0) q\n new: h0"), fault);
        assert_breaks(REPLACE, ("new: h0", "Call f#0 q q x\n new: h0"), fault);
        assert_breaks(REPLACE, ("p new", "q new"), fault);
    }
}
