//! Faulty definitions.

use super::{describe, needless_colons};
use crate::diagnostics::{Code, Diagnostic, count};
use crate::source::Span;
use crate::syntax::Keyword;
use crate::syntax::ast::Ident;
use crate::syntax::tree::{Literal, Tree, TreeKind};

pub(crate) const MISSING_OPERAND: Code = Code::Error(120);
const FIELDS: Code = Code::Error(124);
const VARIANTS: Code = Code::Error(125);
const METHODS: Code = Code::Error(126);
const NAME: Code = Code::Error(129);

fn write_it_so(keyword: Keyword, keyword_tree: &Tree, name: Option<&str>) -> String {
    format!("write `{} {}`", keyword.form(name), keyword_tree.plain_word().map_or("", |word| word))
}

pub(crate) fn missing_operand(
    keyword: Keyword,
    keyword_tree: &Tree,
    name: Option<&str>,
    wanted: &str,
    found: Option<&Tree>,
) -> Diagnostic {
    let mut fault =
        Diagnostic::new(MISSING_OPERAND, keyword_tree.span, format!("this {} lacks {wanted}", describe(keyword_tree)));
    if let Some(found) = found {
        fault = fault.label(found.span, format!("found {} in its place", describe(found)));
        if let TreeKind::Word(word) = &found.kind
            && wanted.contains("`::")
        {
            let name = word.joined().name;
            return fault.help(format!("write `::{name}`: without `::` a name is run")).fix(found.span.before(), "::");
        }
    }
    fault.help(write_it_so(keyword, keyword_tree, name))
}

/// The definition follows its keyword, and ends with `last`.
pub(crate) fn keyword_first(keyword: Keyword, keyword_tree: &Tree, last: Span, name: Option<&str>) -> Diagnostic {
    Diagnostic::new(
        Code::Error(121),
        keyword_tree.span,
        format!("{} comes last: Stack is postfix", describe(keyword_tree)),
    )
    .label(Span { start: last.end - 1, ..last }, "it belongs after this")
    .help(write_it_so(keyword, keyword_tree, name))
}

pub(crate) fn not_a_plain_name(name: &Ident) -> Diagnostic {
    Diagnostic::new(NAME, name.span, format!("`{}` cannot be the name of this definition", name.name))
        .help("use letters, digits and `_` only")
}

pub(crate) fn reserved_name(name: &Ident) -> Diagnostic {
    Diagnostic::new(NAME, name.span, format!("`{}` is part of the syntax, and cannot be defined", name.name))
        .help("choose another name")
}

pub(crate) fn constant_with_parameters(span: Span) -> Diagnostic {
    Diagnostic::new(NAME, span, "a constant has no type parameters")
        .help("remove them, or define a function without inputs")
}

pub(crate) fn type_with_outputs(outputs: Span) -> Diagnostic {
    Diagnostic::new(FIELDS, outputs, "the tuple of a struct or union has nothing after `--`")
        .help("remove this: the types that it holds go before `--`")
        .fix(outputs, "")
}

pub(crate) fn not_a_field(tree: &Tree) -> Diagnostic {
    let fault = Diagnostic::new(FIELDS, tree.span, format!("expected a field such as `x:`, found {}", describe(tree)));
    fault.help("the types go in the tuple, and each name ends with a colon: `(f64 f64 --) { x: y: } ::Point struct`")
}

pub(crate) fn field_count(block: Span, names: usize, tuple: Span, types: usize) -> Diagnostic {
    let (names, types) = (count(names, "field"), count(types, "type"));
    Diagnostic::new(FIELDS, block, format!("this struct has {names} but {types}"))
        .here(names)
        .label(tuple, types)
        .help("give one type for each field, in the same order")
}

pub(crate) fn not_a_union_variant(tree: &Tree) -> Diagnostic {
    let fault =
        Diagnostic::new(VARIANTS, tree.span, format!("expected a variant of the union, found {}", describe(tree)))
            .help("each is a bare name, with any types in parentheses: `{ Circle(f64) Empty }`");
    needless_colons(tree).into_iter().fold(fault, |fault, colons| fault.fix(colons, ""))
}

pub(crate) fn not_an_enum_variant(tree: &Tree, next: Option<&Tree>) -> Diagnostic {
    let fault =
        Diagnostic::new(VARIANTS, tree.span, format!("expected a variant such as `Red:`, found {}", describe(tree)));
    let form = "each variant ends with a colon, after any value: `{ Low 1: Middle: High 10: }`";
    match (tree.plain_name(), next.map(|next| (&next.kind, next.span))) {
        (Some(_), Some((TreeKind::Tuple(_), _))) => {
            fault.help("variants that hold values make a union: `(--) { Circle(f64) Empty } ::Shape union`")
        }
        (Some(_), Some((TreeKind::Literal(Literal::Integer { .. }), value))) => {
            fault.help(form).fix(value.after(), ":")
        }
        (Some(_), _) => fault.help(form).fix(tree.span.after(), ":"),
        (None, _) => fault.help(form),
    }
}

/// `trees` run up to a label or the end of the block.
pub(crate) fn bad_declaration(trees: &[Tree]) -> Diagnostic {
    let fault = match trees {
        [Tree { kind: TreeKind::Tuple(_), .. }, Tree { kind: TreeKind::Block(_), span }, ..] => {
            Diagnostic::new(METHODS, *span, "a method in a trait has no body").note("bodies go in an `impl`")
        }
        [Tree { kind: TreeKind::Tuple(tuple), .. }, rest @ ..] => missing_method_name(tuple.span, rest.first()),
        _ => missing_signature(&trees[0]),
    };
    fault.help("each method of a trait is `(inputs -- outputs) name:`")
}

/// `trees` run up to a label or the end of the block.
pub(crate) fn bad_method(trees: &[Tree]) -> Diagnostic {
    let is_bound = |tree: &&Tree| matches!(tree.kind, TreeKind::Identifier(_) | TreeKind::List(_));
    let mut rest = trees[1..].iter().skip_while(is_bound);
    let fault = match (&trees[0].kind, rest.next()) {
        (TreeKind::Tuple(_), Some(Tree { kind: TreeKind::Block(_), span })) => missing_method_name(*span, rest.next()),
        (TreeKind::Tuple(_), _) => {
            Diagnostic::new(METHODS, trees[0].span, "expected the method's body after this signature")
        }
        _ => missing_signature(&trees[0]),
    };
    fault.help("each method of an impl is `(inputs -- outputs) { body } name:`")
}

fn missing_signature(found: &Tree) -> Diagnostic {
    Diagnostic::new(METHODS, found.span, format!("expected the signature of a method, found {}", describe(found)))
}

fn missing_method_name(after: Span, found: Option<&Tree>) -> Diagnostic {
    match found {
        Some(tree @ Tree { kind: TreeKind::Word(word) | TreeKind::Identifier(word), span }) => {
            let label = format!("{}:", word.name.name);
            Diagnostic::new(METHODS, *span, format!("expected `{label}`, found {}", describe(tree))).fix(*span, label)
        }
        _ => Diagnostic::new(METHODS, after, "expected the method's name after this"),
    }
}
