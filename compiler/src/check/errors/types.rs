//! Types that are unknown, malformed or cannot be inferred, and literals and fields that do not fit them.

use super::super::definitions::Param;
use super::super::display::{show_stack, with_arguments};
use super::{Shown, Use, a, counted, error, listed, members, suggest, table, translate, with_origins};
use crate::diagnostics::Diagnostic;
use crate::source::Span;
use crate::syntax::ast::Ident;

/// What other languages call a type.
const ELSEWHERE: &[(&[&str], &str)] = &[
    (&["int", "Int", "Integer", "isize", "usize", "long"], "i64"),
    (&["float", "double", "Double"], "f64"),
    (&["str", "Str", "Text"], "String"),
    (&["Vec", "List"], "Array"),
    (&["HashMap", "Dict"], "Map"),
    (&["Boolean", "boolean"], "bool"),
];

pub(crate) fn unknown_type<'a>(name: &Ident, wants_trait: bool, known: impl Iterator<Item = &'a str>) -> Diagnostic {
    let text = name.name.as_str();
    let fault = error(301, name.span, format!("unknown {} `{text}`", if wants_trait { "trait" } else { "type" }))
        .here("not defined");
    if let Some((_, ours)) = ELSEWHERE.iter().find(|(theirs, _)| !wants_trait && theirs.contains(&text)) {
        return translate(fault, ours);
    }
    let fault = suggest(fault, text, known);
    match text {
        _ if wants_trait || !fault.help.is_empty() => fault,
        "Self" => fault.help("`Self` stands only in traits and impls"),
        _ => fault.help("a type variable is one capital letter, such as `T`, or a name declared in `<…>`"),
    }
}

pub(crate) fn argument_count(span: Span, name: &str, params: &[Param], given: usize) -> Diagnostic {
    let fault =
        error(302, span, format!("`{name}` takes {}, but is given {given}", counted(params.len(), "type argument")));
    let names: Vec<String> = params.iter().map(|param| param.name.name.to_string()).collect();
    fault.help(format!("its form is `{}`", with_arguments(name, &names)))
}

pub(crate) fn takes_no_arguments(at: &Use) -> Diagnostic {
    error(302, at.span, format!("`{}` takes no type arguments", at.name)).help("its types come from the stack")
}

pub(crate) fn integer_out_of_range(span: Span, value: i128, ty: &str, (least, most): (i128, i128)) -> Diagnostic {
    let fault =
        error(303, span, format!("{value} does not fit {}", a(ty))).note(format!("{ty} holds {least} to {most}"));
    if ty == "i64" && u64::try_from(value).is_ok() {
        fault.help(format!("it fits a u64: write `{value}:u64`")).fix(span, format!("{value}:u64"))
    } else {
        fault
    }
}

pub(crate) fn float_out_of_range(span: Span, ty: &str) -> Diagnostic {
    error(303, span, format!("this number is too large for {}", a(ty))).help("infinity is written `1.0 0.0 /`")
}

pub(crate) fn bad_suffix(span: Span, suffix: &str, allowed: Vec<&str>) -> Diagnostic {
    error(304, span, format!("this number cannot have the type `{suffix}`"))
        .help(format!("its possible types are {}", listed(&allowed)))
}

pub(crate) fn number_for_variable(span: Span, variable: &str) -> Diagnostic {
    error(304, span, format!("a number is used as {}, which could be any type", a(variable)))
        .help(format!("a literal can only be a variable that has the bound `{variable}:Number`"))
}

pub(crate) fn unknown_field(span: Span, name: &str, owner: &str, known: Vec<&str>, has_private: bool) -> Diagnostic {
    let fault = error(305, span, format!("{owner} has no field `{name}`"));
    let fault = fault.note(members(if has_private && known.is_empty() { "public field" } else { "field" }, &known));
    suggest(fault, name, known.into_iter())
}

pub(crate) fn not_a_struct(at: &Use, field: &str, found: &Shown, is_opaque: bool, has_variants: bool) -> Diagnostic {
    let fault = error(
        306,
        at.span,
        format!("`{}` needs a struct with the field `{field}`, but finds {}", at.name, found.described()),
    );
    let fault = with_origins(fault, std::slice::from_ref(found));
    match at.name.as_str() {
        _ if is_opaque => fault
            .help(format!("{} could be any type: name the struct in the signature, or use a trait's method", found.ty)),
        _ if has_variants => fault.help("only `match` looks inside a union"),
        "set" => fault.help(format!("the order is `struct value ::{field} set`")),
        _ => fault,
    }
}

pub(crate) fn set_reversed(at: &Use, field: Span, value: Span) -> Diagnostic {
    let fault =
        error(306, at.span, "`set` needs the field's name last").label(field, "the name").label(value, "the value");
    fault.help("the order is `struct value ::field set`")
}

pub(crate) fn field_used_as(at: &Use, field: &str, declared: &str, used: &str) -> Diagnostic {
    error(202, at.span, format!("the field `{field}` holds {}, but is used as {}", a(declared), a(used)))
}

pub(crate) fn lambda_used_as(span: Span, effect: &str, used: &str) -> Diagnostic {
    error(202, span, format!("this is {}, but is used as {}", a(effect), a(used)))
}

pub(crate) fn struct_holds_itself(name: &Ident) -> Diagnostic {
    error(307, name.span, format!("the struct `{}` holds itself, so it would be infinitely large", name.name))
        .help("put the inner one in an `Option`, another union, an `Array` or a `ptr`")
}

pub(crate) fn enum_value_too_large(name: &Ident, value: i128) -> Diagnostic {
    error(308, name.span, format!("the value {value} of `{}` does not fit an i64", name.name))
}

pub(crate) fn enum_value_taken(name: &Ident, earlier: &Ident, value: i128) -> Diagnostic {
    error(308, name.span, format!("`{}` and `{}` both have the value {value}", earlier.name, name.name))
        .label(earlier.span, "first given here")
        .note("a variant without a value has one more than the variant before it")
}

pub(crate) fn not_a_c_type(span: Span, ty: &str) -> Diagnostic {
    error(309, span, format!("{} cannot pass to or from C here", a(ty)))
        .help("`extern` takes numbers, bools and pointers, and a String as an argument")
}

pub(crate) fn second_c_result(span: Span) -> Diagnostic {
    error(309, span, "a C function has at most one result")
}

pub(crate) fn effect_not_inferred(at: &Use) -> Diagnostic {
    error(310, at.span, format!("`{}` needs to know more of the stack than is known here", at.name))
        .help("declare the effect of the lambda around it: `(i64 (i64 -- i64) -- i64) { … } lambda`")
}

pub(crate) fn not_inferred(span: Span) -> Diagnostic {
    error(310, span, "the types here cannot be inferred")
        .help("move this code into a function, whose effect declares them")
}

pub(crate) fn struct_not_inferred(at: &Use, field: &str) -> Diagnostic {
    error(310, at.span, format!("nothing says which struct has the field `{field}` here"))
        .help("declare the effect of the lambda around it: `(Point -- f64) { … } lambda`")
}

pub(crate) fn output_not_inferred(span: Span, callee: &str, given: &[String], expected: &[String]) -> Diagnostic {
    error(
        310,
        span,
        format!("`{callee}` gives {}, but is used as if it gave {}", show_stack(given), show_stack(expected)),
    )
    .note(table(&[("its body gives", show_stack(given)), ("this call needs", show_stack(expected))]))
    .help("an output written as a trait has the type that the body gives; name the type in the signature")
}
