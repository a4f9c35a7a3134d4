//! The words that the checker carries out itself, because no stack effect describes them.

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Builtin {
    /// Takes this many values and pushes those at the given indices, the deepest being 0.
    Shuffle(usize, &'static [usize]),
    Pick,
    Roll,
    Depth,
    If,
    While,
    For,
    Match,
    Cond,
    Break,
    Continue,
    Return,
    Let,
    Lambda,
    Call,
    Eval,
    TryEval,
    Get,
    Set,
    TakeField,
    Format,
    Printf,
    /// A definition word, which is an error wherever the checker meets it.
    Define,
    /// After an identifier it is a definition word. Otherwise it joins two sets.
    Union,
    /// The checker meets it only where it is out of place.
    Export,
    Repeat,
    Splice,
    CallWithout,
    Unreachable,
    Rank,
    LiteralLength,
    StaticIf,
    InFunction,
    ReturnFailure,
}

pub(super) const BUILTINS: &[(&str, Builtin)] = &[
    ("dup", Builtin::Shuffle(1, &[0, 0])),
    ("drop", Builtin::Shuffle(1, &[])),
    ("swap", Builtin::Shuffle(2, &[1, 0])),
    ("over", Builtin::Shuffle(2, &[0, 1, 0])),
    ("rot", Builtin::Shuffle(3, &[1, 2, 0])),
    ("pick", Builtin::Pick),
    ("roll", Builtin::Roll),
    ("depth", Builtin::Depth),
    ("if", Builtin::If),
    ("while", Builtin::While),
    ("for", Builtin::For),
    ("match", Builtin::Match),
    ("cond", Builtin::Cond),
    ("break", Builtin::Break),
    ("continue", Builtin::Continue),
    ("return", Builtin::Return),
    ("let", Builtin::Let),
    ("lambda", Builtin::Lambda),
    ("call", Builtin::Call),
    ("eval", Builtin::Eval),
    ("try_eval", Builtin::TryEval),
    ("get", Builtin::Get),
    ("set", Builtin::Set),
    ("format", Builtin::Format),
    ("printf", Builtin::Printf),
    ("fn", Builtin::Define),
    ("struct", Builtin::Define),
    ("union", Builtin::Union),
    ("enum", Builtin::Define),
    ("trait", Builtin::Define),
    ("impl", Builtin::Define),
    ("inher", Builtin::Define),
    ("const", Builtin::Define),
    ("extern", Builtin::Define),
    ("test", Builtin::Define),
    ("import", Builtin::Define),
    ("use", Builtin::Define),
    ("export", Builtin::Export),
    ("__repeat", Builtin::Repeat),
    ("__take_field", Builtin::TakeField),
    ("__splice", Builtin::Splice),
    ("__call_without", Builtin::CallWithout),
    ("__unreachable", Builtin::Unreachable),
    ("__rank", Builtin::Rank),
    ("__literal_length", Builtin::LiteralLength),
    ("__static_if", Builtin::StaticIf),
    ("__in_function", Builtin::InFunction),
    ("__return_failure", Builtin::ReturnFailure),
];

impl Builtin {
    pub(super) fn named(name: &str) -> Option<Builtin> {
        BUILTINS.iter().find(|(word, _)| *word == name).map(|&(_, builtin)| builtin)
    }

    /// Whether this is a control or definition word, which `let` and patterns may not shadow.
    pub(crate) fn is_reserved(self) -> bool {
        use Builtin::*;
        matches!(self, If | While | For | Match | Break | Continue | Return | Let | Define | Union)
    }
}
