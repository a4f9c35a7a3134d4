//! A generated program, and the source of an executable that holds several.

use std::fmt::Write;

use smol_str::SmolStr;

use super::code::{Node, Source, descendants};
use super::types::Type;

/// What the rules take for granted. The optimiser does not look through a pointer, so `opaque` hides a value from it.
const PRELUDE: &str = "\
(T --) { Nil Cons(T List<T>) } ::List<T> union
(T --) { Leaf(T) Fork(Tree<T> T Tree<T>) } ::Tree<T> union
(T -- T) { alloc dup deref swap free } ::opaque fn
";

/// The constructors of the prelude and the library, with how many values each takes.
const CONSTRUCTORS: [(&str, usize); 8] = [
    ("List::Nil", 0),
    ("List::Cons", 2),
    ("Tree::Leaf", 1),
    ("Tree::Fork", 3),
    ("Option::None", 0),
    ("Option::Some", 1),
    ("Result::Ok", 1),
    ("Result::Err", 1),
];

#[derive(Clone)]
pub(super) struct Program {
    pub(super) seed: u64,
    pub(super) checks_overflow: bool,
    pub(super) types: Vec<Declaration>,
    /// The first is the entry. It takes a *twist*, a number that shifts some lengths, limits and indices.
    pub(super) functions: Vec<Function>,
}

#[derive(Clone)]
pub(super) struct Function {
    pub(super) name: SmolStr,
    pub(super) inputs: Type,
    pub(super) outputs: Type,
    pub(super) body: Vec<Node>,
}

#[derive(Clone)]
pub(super) struct Declaration {
    pub(super) name: SmolStr,
    pub(super) shape: Shape,
}

#[derive(Clone)]
pub(super) enum Shape {
    /// The fields are called `f0`, `f1` and so on.
    Struct(Vec<Type>),
    /// The variants are called `Case0`, `Case1` and so on. The first is not recursive.
    Union(Vec<Vec<Type>>),
}

impl Program {
    pub(super) fn function(&self, name: &str) -> Option<&Function> {
        self.functions.iter().find(|function| function.name == name)
    }

    pub(super) fn shape(&self, name: &str) -> Option<&Shape> {
        self.types.iter().find(|declared| declared.name == name).map(|declared| &declared.shape)
    }

    /// How many values `word` takes, if it makes a struct or a union.
    pub(super) fn constructor(&self, word: &str) -> Option<usize> {
        let (name, case) = word.split_once("::Case").unwrap_or((word, ""));
        match self.shape(name) {
            Some(Shape::Struct(fields)) => Some(fields.len()),
            Some(Shape::Union(variants)) => Some(variants[case.parse::<usize>().ok()?].len()),
            None => CONSTRUCTORS.iter().find(|(known, _)| *known == word).map(|&(_, count)| count),
        }
    }

    pub(super) fn remove_unused_functions(&mut self) {
        let mut used = vec![self.functions[0].name.clone()];
        let mut visited = 0;
        while let Some(caller) = used.get(visited).and_then(|name| self.function(name)) {
            for node in descendants(&caller.body) {
                if let Node::Word(word) = node
                    && self.function(word).is_some()
                    && !used.contains(word)
                {
                    used.push(word.clone());
                }
            }
            visited += 1;
        }
        self.functions.retain(|function| used.contains(&function.name));
    }

    fn write_definitions(&self, text: &mut String) {
        for Declaration { name, shape } in &self.types {
            _ = match shape {
                Shape::Struct(fields) => {
                    let labels: String = (0..fields.len()).map(|index| format!("f{index}: ")).collect();
                    writeln!(text, "({} --) {{ {labels}}} ::{name} struct", Type::row(fields))
                }
                Shape::Union(variants) => {
                    let case = |(index, values): (usize, &Vec<Type>)| match values.as_slice() {
                        [] => format!("Case{index} "),
                        _ => format!("Case{index}({}) ", Type::row(values)),
                    };
                    let cases: String = variants.iter().enumerate().map(case).collect();
                    writeln!(text, "(--) {{ {cases}}} ::{name} union")
                }
            };
        }
        for Function { name, inputs, outputs, body } in self.functions.iter().rev() {
            _ = writeln!(text, "({inputs} -- {outputs}) {{\n  {}\n}} ::{name} fn", Source(body));
        }
    }
}

/// The source of an executable whose arguments, each `INDEX,TWIST`, say which of `programs` to run.
pub(super) fn source(programs: &[Program]) -> String {
    let mut text = PRELUDE.to_owned();
    programs.iter().for_each(|program| program.write_definitions(&mut text));
    let entry = |program: &Program| format!("(i64 --) {{ {} }} lambda ", program.functions[0].name);
    _ = writeln!(text, "[ {}] {{ entries }} let", programs.iter().map(entry).collect::<String>());
    text + "args { \",\" split { i64 parse } map { run } let run last entries run first at call } each\n"
}
