//! Text that is no token.

use crate::diagnostics::{Code, Diagnostic};
use crate::source::Span;

const UNEXPECTED: Code = Code::Error(101);
const TYPOGRAPHIC: Code = Code::Error(102);
const ESCAPE: Code = Code::Error(104);
const CHARACTER: Code = Code::Error(105);
const RUN_TOGETHER: Code = Code::Error(107);

pub(crate) fn unexpected_character(span: Span, character: char) -> Diagnostic {
    let point = format!("U+{:04X}", u32::from(character));
    if !character.is_ascii_graphic() && character.escape_debug().len() > 1 {
        let fault = Diagnostic::new(UNEXPECTED, span, format!("invisible character {point} in code"));
        return fault.here("it is here").help("delete it").fix(span, "");
    }
    let shown = if character.is_ascii() { format!("`{character}`") } else { format!("`{character}` ({point})") };
    let fault = Diagnostic::new(UNEXPECTED, span, format!("unexpected character {shown}"));
    let meant =
        match character {
            '×' | '·' | '∗' => "*",
            '÷' => "/",
            '≤' => "<=",
            '≥' => ">=",
            '≠' => "!=",
            '⇒' => "=>",
            '→' => "--",
            ':' => return fault.help(
                "an identifier is `::name` and a label `name:`; a function is `(inputs -- outputs) { body } ::name fn`",
            ),
            '`' => return fault.help("strings stand in double quotes"),
            _ if character.is_alphanumeric() => return fault.note("names are made of ASCII letters, digits and `_`"),
            _ => return fault.note("it can stand only in a string, a character or a comment"),
        };
    fault.help(format!("write `{meant}`")).fix(span, meant)
}

pub(crate) fn forth_definition(span: Span) -> Diagnostic {
    Diagnostic::new(UNEXPECTED, span, "`:` and `;` do not define a word")
        .help("a function is written `(inputs -- outputs) { body } ::name fn`")
}

pub(crate) fn separator(span: Span, separator: char, is_spaced: bool) -> Diagnostic {
    let help = match separator {
        ',' => "remove the commas: spaces alone separate things, as in `[1 2 3]`",
        _ => "remove it: there are no statements to end",
    };
    Diagnostic::new(UNEXPECTED, span, format!("unexpected `{separator}`"))
        .help(help)
        .fix(span, if is_spaced { "" } else { " " })
}

pub(crate) fn typographic_quote(quotes: &[Span], found: char, plain: char) -> Diagnostic {
    let fault = Diagnostic::new(TYPOGRAPHIC, quotes[0], format!("typographic quote `{found}` in place of `{plain}`"))
        .note("word processors and web pages often replace plain quotes")
        .help(format!("write `{plain}` at both ends"));
    quotes.iter().fold(fault, |fault, &quote| fault.fix(quote, plain))
}

pub(crate) fn typographic_dash(span: Span, found: char, stands_alone: bool) -> Diagnostic {
    let fault = Diagnostic::new(TYPOGRAPHIC, span, format!("typographic dash `{found}` (U+{:04X})", u32::from(found)))
        .note("word processors and web pages often replace plain hyphens");
    match found {
        '–' if stands_alone => fault.help("write `-` to subtract, or `--` in a signature"),
        '—' | '―' if stands_alone => fault.help("write `--`").fix(span, "--"),
        _ => fault.help("write `-`").fix(span, "-"),
    }
}

pub(crate) fn unclosed_string(quote: Span) -> Diagnostic {
    Diagnostic::new(Code::Error(103), quote, "this string is never closed")
        .here("opened here")
        .help("add the closing quote `\"`; a quote inside a string is written `\\\"`")
}

pub(crate) enum EscapeFault {
    Unknown,
    Byte,
    Unicode,
    NoSuchCharacter,
}

pub(crate) fn bad_escape(span: Span, written: &str, fault: EscapeFault) -> Diagnostic {
    let new = |message: String| Diagnostic::new(ESCAPE, span, message);
    match fault {
        EscapeFault::Unknown => new(format!("unknown escape `{}`", written.trim_end()))
            .note(r#"the escapes are \n \r \t \0 \\ \" \' \xNN and \u{NNNN}"#)
            .help(r"for a backslash, write `\\`")
            .fix(span.before(), r"\"),
        EscapeFault::Byte => new(r"the escape `\x` needs two hexadecimal digits".into()).help(r"write it as in `\x1B`"),
        EscapeFault::Unicode => {
            new(r"the escape `\u` needs hexadecimal digits in braces".into()).help(r"write it as in `\u{E9}`")
        }
        EscapeFault::NoSuchCharacter => new(format!("the escape `{written}` is no Unicode character"))
            .note("characters go up to 10FFFF, without D800 to DFFF"),
    }
}

pub(crate) fn escapes_not_utf8(span: Span) -> Diagnostic {
    Diagnostic::new(ESCAPE, span, "these escapes do not make valid UTF-8")
        .note(r"`\xNN` is one byte, and a character past `\x7F` takes several")
        .help(r"name the character instead: `\u{E9}` is `é`")
}

pub(crate) fn unclosed_character(span: Span) -> Diagnostic {
    Diagnostic::new(CHARACTER, span, "this character literal is never closed")
        .help(r"write it as in `'a'`; a backslash is `'\\'`")
}

pub(crate) fn unescaped_apostrophe(span: Span) -> Diagnostic {
    Diagnostic::new(CHARACTER, span, "an apostrophe in a character literal needs a backslash")
        .help(r"write `'\''`")
        .fix(span, r"'\''")
}

pub(crate) fn not_one_character(span: Span, written: &str, count: usize) -> Diagnostic {
    let fault =
        Diagnostic::new(CHARACTER, span, format!("a character literal holds one character, but this has {count}"))
            .help("a string stands in double quotes");
    if written.contains('"') { fault } else { fault.fix(span, format!("\"{written}\"")) }
}

pub(crate) enum NumberFault {
    /// How it is written in Stack.
    Respell(String),
    /// A character that is no digit in this radix.
    Digit(char, u32),
    NoDigits,
    Float,
    Range,
    IntegerTooLarge,
    FloatTooLarge,
}

pub(crate) fn bad_number(span: Span, written: &str, fault: NumberFault) -> Diagnostic {
    let new = |message: String| Diagnostic::new(Code::Error(106), span, message);
    let invalid = new(format!("`{written}` is not a valid number"));
    match fault {
        NumberFault::Respell(meant) => {
            let meant = written.split_once(':').map_or(meant.clone(), |(_, suffix)| format!("{meant}:{suffix}"));
            invalid.help(format!("write `{meant}`")).fix(span, meant)
        }
        NumberFault::Digit(_, 10) if matches!(written, "2dup" | "2drop") => {
            let meant = format!("{}2", &written[1..]);
            invalid.help(format!("the word is `{meant}`")).fix(span, meant)
        }
        NumberFault::Digit(digit, 10) => invalid
            .here(format!("`{digit}` is no digit"))
            .help("put a space between a number and a word; a name cannot start with a digit"),
        NumberFault::Digit(digit, radix) => invalid.here(format!("`{digit}` is no digit in base {radix}")),
        NumberFault::NoDigits => invalid.here("no digits follow the prefix"),
        NumberFault::Float => invalid.help("a float is written like `2.5`, `1e9` or `2.5e-3`"),
        NumberFault::Range => invalid.help("the numbers from 1 to 10 are `1 10 range`"),
        NumberFault::IntegerTooLarge => new("this number is too large for any integer type".into())
            .note(format!("the largest `u64` is {}", u64::MAX)),
        NumberFault::FloatTooLarge => {
            new("this number is too large for `f64`".into()).note(format!("the largest is {:e}", f64::MAX))
        }
    }
}

/// `first` is a token by itself, and `rest` follows it without a space.
pub(crate) fn run_together(span: Span, first: &str, rest: &str) -> Diagnostic {
    let fault = Diagnostic::new(RUN_TOGETHER, span, format!("`{first}{rest}` is not a valid word"));
    let is_name = |text: &str| text.starts_with(|first: char| first.is_ascii_alphabetic() || first == '_');
    let after_name = is_name(first.trim_start_matches([':', '.']));
    match rest.split_at_checked(1) {
        _ if first == "::" => fault.help("a name follows `::` directly, and starts with a letter or `_`: `::name`"),
        _ if first.len() > 1 && first.ends_with('<') && rest.ends_with('>') => {
            fault.help("an operator takes no type arguments: its operands decide the types")
        }
        Some(("-", tail)) if after_name && is_name(tail) => {
            let meant = format!("{first}{}", rest.replace('-', "_"));
            fault.note("names are made of letters, digits and `_`").help(format!("write `{meant}`")).fix(span, meant)
        }
        Some((".", index)) if after_name && index.parse::<u32>().is_ok() => {
            fault.note("a field has a name, such as a pair's `left`; the elements of an array are read with `at`")
        }
        Some((".", ".")) if after_name => {
            fault.help(format!("the rest of an array is `..{first}`")).fix(span, format!("..{first}"))
        }
        Some(("?" | "!" | "'" | "$" | "@" | "#", _)) if after_name => {
            fault.note("names are made of letters, digits and `_`")
        }
        Some((":", _)) => fault.help("an identifier is `::name`, a variant `Type::Name`, and a label `name:`"),
        _ if first == "-" && is_name(rest) => fault.help(format!("to negate a value, write `{rest} neg`")),
        _ if first == "!" && is_name(rest) => fault.help(format!("operators follow their operands: `{rest} not`")),
        Some((operator @ ("+" | "-" | "*" | "/" | "%" | "^" | "<" | ">"), right))
            if right.starts_with(char::is_alphanumeric) =>
        {
            fault.help(format!("operators follow their operands, with spaces between: `{first} {right} {operator}`"))
        }
        _ => fault.help(format!("put a space between words: `{first} {rest}`")).fix(span, format!("{first} {rest}")),
    }
}

pub(crate) fn arguments_inside_path(span: Span, owner: &str, arguments: &str, member: &str) -> Diagnostic {
    let meant = format!("{owner}::{member}{arguments}");
    Diagnostic::new(RUN_TOGETHER, span, "type arguments cannot stand inside a path")
        .help(format!("they come last: write `{meant}`"))
        .fix(span, meant)
}

pub(crate) fn foreign_comment(span: Span, ends_with_line: bool) -> Diagnostic {
    let fault = Diagnostic::new(Code::Error(108), span, "this is not how a comment starts")
        .help("a comment starts with `//` and ends with its line");
    if ends_with_line { fault.fix(span, "//") } else { fault }
}
