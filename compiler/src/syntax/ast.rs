//! Definitions, types and patterns as written. Names are not resolved, and bodies are still token trees.

use std::rc::Rc;

use super::Name;
use super::tree::{Group, Literal, Tree};
use crate::source::Span;

#[derive(Clone, Debug)]
pub(crate) struct Ident {
    pub(crate) name: Name,
    pub(crate) span: Span,
}

impl Ident {
    /// `self::member`
    pub(crate) fn joined_with(&self, member: &Ident) -> Ident {
        Ident { name: format!("{}::{}", self.name, member.name).into(), span: self.span.to(member.span) }
    }

    /// Where the part after the last `::` is written.
    pub(crate) fn last_part(&self) -> Span {
        match self.name.rsplit_once("::") {
            Some((_, last)) => Span { start: self.span.end - last.len() as u32, ..self.span },
            None => self.span,
        }
    }
}

/// One of the program's files, or the whole library.
#[derive(Debug)]
pub(crate) struct Module {
    /// The name of its file without the ending, which qualifies its definitions.
    pub(crate) name: Name,
    pub(crate) imports: Vec<Import>,
    /// In source order, with those that top-level `eval` made.
    pub(crate) items: Vec<Item>,
    /// The top-level code without definitions and imports.
    pub(crate) code: Vec<Tree>,
    /// The whole file, definitions included.
    pub(crate) file: Rc<Group>,
    pub(crate) span: Span,
    /// False if a syntax fault or a failed import may have hidden definitions, so that unknown names prove nothing.
    pub(crate) is_whole: bool,
    /// Names whose definitions were too faulty to read. Using one is no further error.
    pub(crate) faulty_names: Vec<Ident>,
}

#[derive(Debug)]
pub(crate) struct Import {
    pub(crate) source: ImportSource,
    /// What stands before `::` in the names that it gives.
    pub(crate) qualifier: Name,
    pub(crate) bare: Bare,
    pub(crate) span: Span,
}

/// Which of a file's names an import gives without the qualifier.
#[derive(Debug)]
pub(crate) enum Bare {
    All,
    /// `::geo::shapes::area use`
    One(Ident),
    /// `"geometry.stk" ::geo import`
    None,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum ImportSource {
    Library,
    /// An index into the modules that were loaded together. Each comes before those that import it.
    Module(usize),
}

#[derive(Debug)]
pub(crate) struct Item {
    pub(crate) kind: ItemKind,
    /// The `///` lines before it, without the slashes.
    pub(crate) doc: Option<Rc<str>>,
    /// From its first operand to its definition word.
    pub(crate) span: Span,
}

#[derive(Debug)]
pub(crate) enum ItemKind {
    Function(Function),
    Struct(Struct),
    Union(Union),
    Enum(Enum),
    Trait(Trait),
    Inherit(Inherit),
    Impl(Impl),
    Const(Const),
    Test(Test),
}

/// The name being defined, with its `<…>`.
#[derive(Clone, Debug)]
pub(crate) struct Head {
    pub(crate) name: Ident,
    pub(crate) parameters: Vec<TypeParameter>,
}

/// `T` or `T:Bound`.
#[derive(Clone, Debug)]
pub(crate) struct TypeParameter {
    pub(crate) name: Ident,
    pub(crate) bounds: Vec<TypeExpr>,
}

#[derive(Debug)]
pub(crate) struct Function {
    pub(crate) head: Head,
    pub(crate) signature: Signature,
    /// Written between the signature and the body; they bind every variable of the signature.
    pub(crate) bounds: Vec<TypeExpr>,
    pub(crate) body: FunctionBody,
}

#[derive(Clone, Debug)]
pub(crate) enum FunctionBody {
    /// `fn`
    Code(Rc<Group>),
    /// `inline`, in the library only: checked anew at each use, on the user's stack.
    Inline(Rc<Group>),
    /// `extern`
    Extern,
    /// `intrinsic`, in the library only: the compiler or the runtime supplies it.
    Intrinsic,
}

#[derive(Debug)]
pub(crate) struct Struct {
    pub(crate) head: Head,
    pub(crate) fields: Vec<(Ident, TypeExpr)>,
}

#[derive(Debug)]
pub(crate) struct Union {
    pub(crate) head: Head,
    /// What the tuple lists. Its type variables are the union's parameters if the head names none.
    pub(crate) listed: Vec<TypeExpr>,
    pub(crate) variants: Vec<(Ident, Vec<TypeExpr>)>,
}

#[derive(Debug)]
pub(crate) struct Enum {
    pub(crate) head: Head,
    /// Each with its value, if one is written.
    pub(crate) variants: Vec<(Ident, Option<i128>)>,
}

#[derive(Debug)]
pub(crate) struct Trait {
    pub(crate) head: Head,
    pub(crate) methods: Vec<MethodDeclaration>,
}

#[derive(Debug)]
pub(crate) struct MethodDeclaration {
    pub(crate) name: Ident,
    pub(crate) signature: Signature,
    pub(crate) doc: Option<Rc<str>>,
}

#[derive(Debug)]
pub(crate) struct Inherit {
    pub(crate) parents: Vec<TypeExpr>,
    pub(crate) head: Head,
}

#[derive(Debug)]
pub(crate) struct Impl {
    pub(crate) implemented: TypeExpr,
    pub(crate) methods: Vec<Method>,
    pub(crate) target: TypeExpr,
    /// The arguments of `target` that have bounds: `::Array<T:Equatable>`.
    pub(crate) bounded: Vec<TypeParameter>,
    /// False if a faulty method was left out.
    pub(crate) is_whole: bool,
}

#[derive(Debug)]
pub(crate) struct Method {
    pub(crate) name: Ident,
    pub(crate) signature: Signature,
    /// As in [`Function::bounds`]; they do not bind `Self`.
    pub(crate) bounds: Vec<TypeExpr>,
    pub(crate) body: Rc<Group>,
}

#[derive(Debug)]
pub(crate) struct Const {
    pub(crate) name: Ident,
    /// Only an alias of a type has any.
    pub(crate) parameters: Vec<TypeParameter>,
    pub(crate) value: ConstValue,
    /// Whether the last tree of the value starts its line, or follows a definition.
    pub(crate) stands_alone: bool,
}

#[derive(Debug)]
pub(crate) enum ConstValue {
    /// A single literal, block, list, tuple or identifier.
    Tree(Tree),
    /// Code that ends just before this index of [`Module::code`]. Only stack effects tell where it starts.
    EndsAt(usize),
}

#[derive(Debug)]
pub(crate) struct Test {
    pub(crate) name: Rc<str>,
    pub(crate) body: Rc<Group>,
}

/// `( inputs -- outputs )`, each bottom first.
#[derive(Clone, Debug)]
pub(crate) struct Signature {
    pub(crate) inputs: Vec<TypeExpr>,
    pub(crate) outputs: Vec<TypeExpr>,
    pub(crate) span: Span,
}

#[derive(Clone, Debug)]
pub(crate) struct TypeExpr {
    pub(crate) kind: TypeExprKind,
    pub(crate) span: Span,
}

#[derive(Clone, Debug)]
pub(crate) enum TypeExprKind {
    /// A type, a type variable or a trait.
    Named(Ident, Vec<TypeExpr>),
    Function(Signature),
    Error,
}

/// `pattern { guard } => { … }`
#[derive(Debug)]
pub(crate) struct Arm {
    pub(crate) pattern: Pattern,
    pub(crate) guard: Option<Rc<Group>>,
    pub(crate) body: Rc<Group>,
}

/// `{ test } => { … }` or `_ => { … }`, in a `cond`.
#[derive(Debug)]
pub(crate) struct Clause {
    pub(crate) test: Option<Rc<Group>>,
    /// Of the test or the `_`.
    pub(crate) span: Span,
    pub(crate) body: Rc<Group>,
}

#[derive(Debug)]
pub(crate) struct Pattern {
    pub(crate) kind: PatternKind,
    pub(crate) span: Span,
}

#[derive(Debug)]
pub(crate) enum PatternKind {
    Wildcard,
    Literal(Literal),
    /// A name that is certainly one to bind: one that stands directly in the block of a `let`.
    Binding(Ident),
    /// `x`, `None`, `Option::Some`, `Some(x)`. The checker tells names from variants.
    Named {
        qualifier: Option<Ident>,
        name: Ident,
        payload: Option<Vec<Pattern>>,
    },
    /// `[a b]`, `[head ..others]`
    Array {
        elements: Vec<Pattern>,
        rest: Option<Rest>,
    },
    /// `A | B`
    Alternatives(Vec<Pattern>),
}

/// The `..` of an array pattern.
#[derive(Clone, Debug)]
pub(crate) struct Rest {
    /// How many elements stand before it.
    pub(crate) position: usize,
    pub(crate) name: Option<Ident>,
}

impl Pattern {
    /// The patterns between its `|`, or else itself.
    pub(crate) fn alternatives(&self) -> &[Pattern] {
        match &self.kind {
            PatternKind::Alternatives(all) => all,
            _ => std::slice::from_ref(self),
        }
    }
}
