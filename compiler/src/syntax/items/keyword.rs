//! The words that make definitions, and what each expects before it.

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Keyword {
    Fn,
    Struct,
    Union,
    Enum,
    Trait,
    Inher,
    Impl,
    Const,
    Extern,
    Test,
    Import,
    Use,
    Inline,
    Intrinsic,
}

impl Keyword {
    /// Those that programs can use.
    pub(crate) fn named(word: &str) -> Option<Keyword> {
        Some(match word {
            "fn" => Keyword::Fn,
            "struct" => Keyword::Struct,
            "union" => Keyword::Union,
            "enum" => Keyword::Enum,
            "trait" => Keyword::Trait,
            "inher" => Keyword::Inher,
            "impl" => Keyword::Impl,
            "const" => Keyword::Const,
            "extern" => Keyword::Extern,
            "test" => Keyword::Test,
            "import" => Keyword::Import,
            "use" => Keyword::Use,
            _ => return None,
        })
    }

    pub(super) fn named_in_library(word: &str) -> Option<Keyword> {
        match word {
            "inline" => Some(Keyword::Inline),
            "intrinsic" => Some(Keyword::Intrinsic),
            _ => Keyword::named(word),
        }
    }

    /// The operands of a definition of `name`, in outline.
    pub(crate) fn form(self, name: Option<&str>) -> String {
        let (before, sample) = match self {
            Keyword::Fn | Keyword::Inline => ("(inputs -- outputs) { body } ", "name"),
            Keyword::Extern | Keyword::Intrinsic => ("(inputs -- outputs) ", "name"),
            Keyword::Struct => ("(Type Type --) { field: field: } ", "Name"),
            Keyword::Union => ("(--) { Variant(Type) Variant } ", "Name"),
            Keyword::Enum => ("{ Variant: Variant: } ", "Name"),
            Keyword::Trait => ("{ (Self -- outputs) method: } ", "Name"),
            Keyword::Inher => ("[ ::Parent ::Parent ] ", "Trait"),
            Keyword::Impl => return "::Trait { (Self -- outputs) { body } method: } ::Type".into(),
            Keyword::Const => ("value ", "NAME"),
            Keyword::Use => ("", "folder::file"),
            Keyword::Test => return format!("{{ body }} \"{}\"", name.unwrap_or("name")),
            Keyword::Import => return format!("\"{}\"", name.unwrap_or("file.stk")),
        };
        format!("{before}::{}", name.unwrap_or(sample))
    }
}
