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
        text += &definitions(program);
    }
    let entry = |program: &Program| format!("(i64 --) {{ {} }} lambda ", program.functions[0].name);
    _ = writeln!(text, "[ {}] {{ entries }} let", programs.iter().map(entry).collect::<String>());
    text + "args { \",\" split { i64 parse } map { run } let run last entries run first at call } each\n"
}

fn definitions(program: &Program) -> String {
    let mut text: String = program.types.iter().map(|declared| declaration(program, declared)).collect();
    text.extend(program.traits.iter().map(trait_definition));
    let definition = |it| if program.can_be_constant(it) { constant(program, it) } else { function(program, it) };
    text.extend(program.functions.iter().rev().map(definition));
    for (alias, ty) in &program.aliases {
        if mentions(&text, alias) {
            _ = writeln!(text, "{ty} ::{alias} const");
        }
    }
    text
}

pub(super) fn mentions(text: &str, name: &str) -> bool {
    text.split(|c: char| !c.is_alphanumeric() && c != '_').any(|word| word == name)
}

fn declaration(program: &Program, Declaration { ty, shape }: &Declaration) -> String {
    let written = |parts: &[Type]| program.abbreviated(&Type::row(parts));
    match shape {
        Shape::Struct(fields) => {
            let labels: String = (0..fields.len()).map(|index| format!("f{index}: ")).collect();
            format!("({} --) {{ {labels}}} ::{ty} struct\n", written(fields))
        }
        Shape::Union(variants) => {
            let case = |(index, values): (usize, &Vec<Type>)| match values.as_slice() {
                [] => format!("Case{index} "),
                _ => format!("Case{index}({}) ", written(values)),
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

fn function(program: &Program, function @ Function { name, inputs, outputs, body, implements }: &Function) -> String {
    let (body, parameters) = (Source(body), inputs.parameters());
    let outputs = program.abbreviated(outputs);
    let Some(implemented) = implements else {
        let inputs = program.abbreviated(inputs);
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
fn constant(program: &Program, original: &Function) -> String {
    let code = Function { name: format!("{}_code", original.name).into(), ..original.clone() };
    format!("{}{} ::{} const\n", function(program, &code), code.name, original.name)
}

/// Such as `f<A1 A2:Number>`.
fn with_bounds(name: &str, parameters: &[&Type]) -> String {
    let declared = |parameter: &&Type| match parameter.bound() {
        Some(bound) => Type::named(&format!("{parameter}:{bound}")),
        None => Type::clone(parameter),
    };
    Type::new(name, parameters.iter().map(declared).collect::<Vec<_>>()).to_string()
}
