//! Writes programs as the source of one executable.

use std::fmt::Write;

use super::code::Source;
use super::program::{Declaration, Function, Program, Shape, Trait};
use super::types::Type;

/// What the rules take for granted. The optimiser does not look through a pointer, so `opaque` hides a value from it.
const PRELUDE: &str = "\
(T --) { Nil Cons(T List<T>) } ::List<T> union
(T --) { Leaf(T) Fork(Tree<T> T Tree<T>) } ::Tree<T> union
(T -- T) { alloc dup deref swap free } ::opaque fn
";

/// The source of an executable whose arguments, each `INDEX,TWIST`, say which of `programs` to run.
pub(super) fn source(programs: &[Program]) -> String {
    let mut text = PRELUDE.to_owned();
    for program in programs {
        text.extend(program.types.iter().map(declaration));
        text.extend(program.traits.iter().map(trait_definition));
        let definition = |it: &Function| if program.can_be_constant(it) { constant(it) } else { function(it) };
        text.extend(program.functions.iter().rev().map(definition));
    }
    let entry = |program: &Program| format!("(i64 --) {{ {} }} lambda ", program.functions[0].name);
    _ = writeln!(text, "[ {}] {{ entries }} let", programs.iter().map(entry).collect::<String>());
    text + "args { \",\" split { i64 parse } map { run } let run last entries run first at call } each\n"
}

fn declaration(Declaration { ty, shape }: &Declaration) -> String {
    match shape {
        Shape::Struct(fields) => {
            let labels: String = (0..fields.len()).map(|index| format!("f{index}: ")).collect();
            format!("({} --) {{ {labels}}} ::{ty} struct\n", Type::row(fields))
        }
        Shape::Union(variants) => {
            let case = |(index, values): (usize, &Vec<Type>)| match values.as_slice() {
                [] => format!("Case{index} "),
                _ => format!("Case{index}({}) ", Type::row(values)),
            };
            let cases: String = variants.iter().enumerate().map(case).collect();
            format!("({} --) {{ {cases}}} ::{ty} union\n", Type::row(&ty.arguments))
        }
    }
}

fn trait_definition(Trait { ty, parent, method, operands, outputs }: &Trait) -> String {
    let inheritance = parent.as_ref().map(|parent| format!("[ ::{parent} ] ::{} inher\n", ty.name)).unwrap_or_default();
    format!("{inheritance}{{ (Self {operands} -- {outputs}) {method}: }} ::{ty} trait\n")
}

fn function(function @ Function { name, inputs, outputs, body, implements }: &Function) -> String {
    let (body, parameters) = (Source(body), inputs.parameters());
    let Some(implemented) = implements else {
        return format!("({inputs} -- {outputs}) {{\n  {body}\n}} ::{} fn\n", with_bounds(name, &parameters));
    };
    let (receiver, operands) = (function.receiver(), Type::row(&inputs.items()[1..]));
    let (own, target) = match parameters.as_slice() {
        [] => (Type::named("Self"), receiver.to_string()),
        _ if receiver.is_parameter() => (Type::named("Self"), implemented.to_string()),
        _ => (Type::new("Self", receiver.arguments.clone()), with_bounds(&receiver.name, &parameters)),
    };
    format!("::{implemented} {{ ({own} {operands} -- {outputs}) {{\n  {body}\n}} {name}: }} ::{target} impl\n")
}

/// The model calls it at each use, which must come to the same.
fn constant(original: &Function) -> String {
    let code = Function { name: format!("{}_code", original.name).into(), ..original.clone() };
    format!("{}{} ::{} const\n", function(&code), code.name, original.name)
}

/// Such as `f<A1 A2:Number>`.
fn with_bounds(name: &str, parameters: &[&Type]) -> String {
    let declared = |parameter: &&Type| match parameter.bound() {
        Some(bound) => Type::named(&format!("{parameter}:{bound}")),
        None => Type::clone(parameter),
    };
    Type::new(name, parameters.iter().map(declared).collect::<Vec<_>>()).to_string()
}
