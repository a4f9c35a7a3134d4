//! Traits that a type lacks, and faulty traits and impls.

use super::super::definitions::{Scheme, Trait};
use super::super::display::{show_stack, with_arguments};
use super::{
    INTEGER_RESULT, Shown, Use, a, counted, error, is_number, listed, members, quoted, suggest, table, warning,
    with_origins,
};
use crate::diagnostics::Diagnostic;
use crate::source::Span;
use crate::syntax::ast::Ident;

/// How a type fails to have a trait.
pub(crate) struct Lack {
    pub(crate) ty: String,
    pub(crate) origin: Option<Span>,
    /// `None` if a program cannot name the trait.
    pub(crate) name: Option<String>,
    pub(crate) missing_parents: Vec<String>,
    pub(crate) implemented_for: Vec<String>,
    pub(crate) can_be_implemented: bool,
}

/// `operator` is the method that was used, if it is not a bound that asks for the trait.
pub(crate) fn missing(at: &Use, lack: &Lack, operator: Option<&str>) -> Diagnostic {
    let Lack { ty, .. } = lack;
    let word = operator.filter(|name| !name.starts_with('_')).unwrap_or(&at.name);
    let message = match &lack.name {
        Some(name) => format!("`{word}` needs a type that is `{name}`, and {ty} is not"),
        None => format!("`{word}` cannot be used on {}", a(ty)),
    };
    let origin: Vec<Shown> = lack.origin.map(|origin| Shown { ty: ty.clone(), origin }).into_iter().collect();
    let mut fault = with_origins(error(401, at.span, message), &origin);
    if !lack.missing_parents.is_empty() {
        fault = fault.note(format!("{ty} lacks {}", quoted(&lack.missing_parents)));
    } else if lack.name.as_deref() == Some("Size") {
        fault = fault.note("`Size` stands for the integer types");
    } else if !lack.implemented_for.is_empty() {
        fault = fault.note(format!("it is implemented for {}", listed(&lack.implemented_for)));
    }
    match (word, &lack.name) {
        ("+", _) if ty == "String" => fault.help("strings are joined with `concat`"),
        ("+" | "-" | "*" | "/", _) if ty.starts_with("Array<") => {
            fault.help(format!("`{word}.` works element by element"))
        }
        ("+" | "-", _) if ty == "char" => fault.help("`to_i64` gives a char's code, and `to_char` turns a code back"),
        (_, Some(name)) if name == "Size" && is_number(ty) => fault.help("`to_i64` turns a float into an integer"),
        _ if ty.starts_with("Shared<") => fault.note("`deref` gives a cell's value, and `{ … } modify` changes it"),
        _ if ty.starts_with("Option<") || ty.starts_with("Result<") => {
            fault.help("`unwrap`, `unwrap_or` and `match` take the value out")
        }
        (_, Some(name)) if lack.can_be_implemented && !matches!(name.as_str(), "Size" | "Float" | "Primitive") => fault
            .help(format!(
                "an impl gives a type a trait: `::{} {{ … }} ::{ty} impl`",
                lack.missing_parents.first().unwrap_or(name)
            )),
        _ => fault,
    }
}

pub(crate) fn no_conversion(at: &Use, found: &Shown, to: &str) -> Diagnostic {
    let fault = with_origins(
        error(402, at.span, format!("`as` cannot turn {} into {}", found.described(), a(to))),
        std::slice::from_ref(found),
    );
    match (found.ty.as_str(), to) {
        ("String", _) if is_number(to) => {
            fault.help(format!("write `{to} parse` to read a number from text")).fix(at.span, "parse")
        }
        (_, "bool") => fault.help("`truthy` gives a value's truth"),
        _ => fault.note("numbers convert to numbers; `bool`, `char` and enums to integers; integers to `char`"),
    }
}

pub(crate) struct NoOverload<'a> {
    pub(crate) name: &'a str,
    pub(crate) found: Vec<Shown>,
    /// The effects of the impls for the first operand's type.
    pub(crate) forms: Vec<String>,
    /// Whether the operands are two that must be of one type.
    pub(crate) wants_alike: bool,
    pub(crate) is_integer_result: bool,
}

pub(crate) fn no_overload(at: &Use, operator: &NoOverload) -> Diagnostic {
    let NoOverload { found, forms, .. } = operator;
    let name = if operator.name.starts_with('_') { at.name.as_str() } else { operator.name };
    let types: Vec<String> = found.iter().map(|value| value.ty.clone()).collect();
    let mut fault = if operator.wants_alike {
        error(402, at.span, format!("`{name}` needs two values of one type, but finds {} and {}", types[0], types[1]))
    } else {
        error(402, at.span, format!("`{name}` cannot take {}", show_stack(&types)))
    };
    let headings = std::iter::once("its effect").chain(std::iter::repeat("or"));
    let rows: Vec<(&str, String)> =
        headings.zip(forms.iter().cloned()).chain([("found", show_stack(&types))]).collect();
    fault = with_origins(fault, found).note(table(&rows));
    if operator.is_integer_result && types.iter().any(|ty| ty.starts_with('f')) {
        fault = fault.note(INTEGER_RESULT);
    }
    fault
}

/// Each impl comes with its name, if the program wrote it, and its effect.
pub(crate) fn tie(at: &Use, found: &[String], impls: Vec<(Option<Span>, String)>, by_result: bool) -> Diagnostic {
    let mut fault = error(403, at.span, format!("more than one impl of `{}` fits {}", at.name, show_stack(found)));
    for (span, effect) in impls {
        fault = match span {
            Some(span) => fault.label(span, format!("this one: {effect}")),
            None => fault.note(format!("the library has {effect}")),
        };
    }
    fault.help(if by_result || found.is_empty() {
        "they differ in their results alone, so use the result where its type is declared"
    } else {
        "none is more specific than the others: add an impl for exactly these types"
    })
}

pub(crate) enum Owner<'a> {
    Function(&'a str),
    Method,
}

/// `signature` is given if a bound written after it would bind just this variable.
pub(crate) fn missing_bound(
    at: &Use,
    variable: &Ident,
    needed: &str,
    owner: Owner,
    signature: Option<Span>,
) -> Diagnostic {
    let name = &variable.name;
    let subject = if name == "_" { "this type argument".into() } else { format!("`{name}`") };
    let mut fault =
        warning(6, at.span, format!("`{}` needs {subject} to be `{needed}`, which its bounds do not promise", at.name))
            .label(variable.span, "this could be any type that the bounds allow")
            .note(format!("a use with a type that is not `{needed}` is an error"));
    fault = fault.help(match owner {
        _ if name == "_" => format!("name the argument, and bound it: `<T:{needed}>`"),
        _ if name.len() > 2 && name != "Self" => {
            format!("use a type variable with both bounds: `(T --) [ ::{name} ::{needed} ] {{ … }}`")
        }
        Owner::Function(function) => format!("a bound goes on the name: `::{function}<{name}:{needed}> fn`"),
        Owner::Method if name == "Self" => format!("implement the trait for `::{needed}`, or have it inherit that"),
        Owner::Method => format!("a bound goes on the impl's type: `<{name}:{needed}>`"),
    });
    signature.into_iter().fold(fault, |fault, span| {
        fault.help(format!("add the bound `::{needed}` after the effect")).fix(span.after(), format!(" ::{needed}"))
    })
}

pub(crate) fn not_a_trait(span: Span, name: &str) -> Diagnostic {
    error(404, span, format!("`{name}` is a type, but a trait is needed here"))
        .help("a type goes straight into the signature")
}

pub(crate) fn inher_after_trait(name: &Ident, declared: Span) -> Diagnostic {
    error(405, name.span, format!("the `inher` of `{}` comes after its trait", name.name))
        .label(declared, "the trait")
        .help("move the `inher` above the trait")
}

pub(crate) fn inher_without_trait(name: &Ident) -> Diagnostic {
    error(405, name.span, format!("`{}` has an `inher` but no trait", name.name))
        .help(format!("follow it with `{{ }} ::{} trait`", name.name))
}

pub(crate) fn impl_before_trait(name: &Ident, declared: Span) -> Diagnostic {
    error(405, name.span, format!("this impl comes before the trait `{}`", name.name))
        .label(declared, "the trait")
        .help("move the trait above its impls")
}

pub(crate) fn inheritance_cycle(span: Span, child: &Ident, parent: &Ident) -> Diagnostic {
    let fault = error(406, span, format!("the trait `{}` inherits from itself", child.name));
    if child.name == parent.name {
        fault
    } else {
        fault.here(format!("`{}` inherits from `{}`", parent.name, child.name))
    }
}

pub(crate) fn parent_needs_arguments(span: Span, child: &Trait, parent: &Trait) -> Diagnostic {
    let params: Vec<String> = parent.params.iter().skip(1).map(|param| param.name.name.to_string()).collect();
    let (child, parent) = (&child.name.name, &parent.name.name);
    error(407, span, format!("`{child}` inherits the generic trait `{parent}` without its type arguments")).help(
        format!(
            "give them, as in `::{}`, or make the heir generic too: `::{}`",
            with_arguments(parent, &vec!["i64".into(); params.len()]),
            with_arguments(child, &params)
        ),
    )
}

/// Each part comes with its text.
pub(crate) fn impl_reversed(first: (Span, &str), second: (Span, &str)) -> Diagnostic {
    let bare = |text: &str| text.trim_start_matches("::").to_owned();
    error(408, first.0, "in an impl the trait comes first, and the type last")
        .here("not a trait")
        .label(second.0, "this is the trait")
        .help(format!("write `::{} {{ … }} ::{} impl`", bare(second.1), bare(first.1)))
        .fix(first.0, second.1)
        .fix(second.0, first.1)
}

pub(crate) fn sealed(name: &Ident) -> Diagnostic {
    error(409, name.span, format!("only the compiler can implement `{}`", name.name))
        .note("the language counts on which types have it")
}

pub(crate) fn method_arity(name: &Ident, signature: Span, shown: &str, declared: &Scheme) -> Diagnostic {
    let (inputs, outputs) = (counted(declared.inputs.len(), "value"), counted(declared.outputs.len(), "value"));
    error(410, signature, format!("`{}` must take {inputs} and leave {outputs}", name.name))
        .note(format!("its trait declares it as {shown}"))
}

/// `elsewhere` is a trait that has such a method.
pub(crate) fn not_a_method(name: &Ident, owner: &str, known: Vec<&str>, elsewhere: Option<&str>) -> Diagnostic {
    let mut fault = error(411, name.span, format!("the trait `{owner}` has no method `{}`", name.name));
    fault = fault.note(members("method", &known));
    match elsewhere.filter(|other| !other.starts_with('_')) {
        Some(other) => fault.help(format!("`{}` belongs to `{other}`, which needs an impl of its own", name.name)),
        None => suggest(fault, &name.name, known.into_iter()),
    }
}

pub(crate) fn implemented_twice(name: &Ident, earlier: Span, effect: &str) -> Diagnostic {
    error(412, name.span, format!("`{}` is implemented twice for {effect}", name.name))
        .label(earlier, "first implemented here")
}

/// What an impl lacks.
#[derive(Default)]
pub(crate) struct Gaps {
    /// Each with its effect.
    pub(crate) methods: Vec<(String, String)>,
    pub(crate) parents: Vec<String>,
    pub(crate) bound: Option<MissingBound>,
}

/// A bound on an argument of an impl's type, with which the type would have what it lacks.
pub(crate) struct MissingBound {
    pub(crate) variable: String,
    pub(crate) needed: String,
}

pub(crate) fn incomplete_impl(span: Span, target: (Span, &str), name: &str, gaps: &Gaps) -> Diagnostic {
    describe_gaps(|message| error(413, span, message), target, name, gaps)
}

pub(crate) fn partial_impl(span: Span, target: (Span, &str), name: &str, gaps: &Gaps) -> Diagnostic {
    let start = |message| {
        let fault = warning(9, span, message);
        let Some(MissingBound { variable, needed }) = &gaps.bound else { return fault };
        if variable == "_" {
            fault
                .note(format!("the type has that only where its argument is `{needed}`"))
                .help(format!("name the argument, and bound it: `<T:{needed}>`"))
        } else {
            fault
                .note(format!("the type has that only where `{variable}` is `{needed}`"))
                .help(format!("add the bound to the impl's type: `<{variable}:{needed}>`"))
        }
    };
    describe_gaps(start, target, name, gaps).note("a use of what it lacks is an error")
}

fn describe_gaps(
    start: impl FnOnce(String) -> Diagnostic,
    (target_span, target): (Span, &str),
    name: &str,
    Gaps { methods, parents, bound }: &Gaps,
) -> Diagnostic {
    let target = target.trim_start_matches("::");
    let missing: Vec<&String> = methods.iter().map(|method| &method.0).chain(parents).collect();
    let mut fault = start(format!("the impl of `{name}` for `{target}` lacks {}", quoted(&missing)))
        .label(target_span, "for this type");
    let or = if bound.is_some() { "or " } else { "" };
    for (method, effect) in methods {
        fault = fault.help(format!("{or}add the method `{effect} {{ … }} {method}:`"));
    }
    for parent in parents {
        let reason = if bound.is_some() { or.into() } else { format!("`{name}` inherits `{parent}`, so ") };
        fault = fault.help(format!("{reason}add `::{parent} {{ … }} ::{target} impl`"));
    }
    fault
}
