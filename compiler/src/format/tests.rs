//! The style. That it keeps the tokens and is stable is among the properties in `robustness`.

use super::lay_out;

#[test]
fn spacing() {
    for (written, expected) in [
        ("{dup   *}{}[ 1 2 ][ ]", "{ dup * } { } [1 2] []\n"),
        ("( T T-- )[::A ::B]{x:y:}", "(T T --) [ ::A ::B ] { x: y: }\n"),
        ("{Some ( x )=>{x}}text(--)eval", "{ Some(x) => { x } } text (--) eval\n"),
        ("::f<T: A + B  U >  Map<K  Array<V> >", "::f<T:A+B U> Map<K Array<V>>\n"),
        ("\"a  b \n  c\"\u{A0}\tprint  ", "\"a  b \n  c\" print\n"),
        (" \n\n", ""),
    ] {
        assert_eq!(lay_out(written), expected);
    }
}

#[test]
fn indentation_follows_the_line_that_opened_the_bracket() {
    let written = "#!/bin/stackc\n\n\n   a {\nb { [\n1\n] c\n     } {\n\t// why\nd } {\ne\n// last\n} if\n } f\n\n";
    let expected =
        "#!/bin/stackc\n\na {\n  b { [\n    1\n  ] c\n  } {\n    // why\n    d } {\n    e\n    // last\n  } if\n} f\n";
    assert_eq!(lay_out(written), expected);
}

#[test]
fn comments_are_aligned_only_where_the_author_padded_them() {
    let written = "1 // a\n100// b\n\n1      // c\n\"é\" dup // d \n\n2    // alone";
    assert_eq!(lay_out(written), "1 // a\n100 // b\n\n1       // c\n\"é\" dup // d\n\n2 // alone\n");
}
