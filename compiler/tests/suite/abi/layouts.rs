//! Nested structs behind pointers: each language reads what the other has written.

use super::random::Random;
use super::scalars::{Scalar, Value};
use super::{SEED, STRUCTS, Sources};

/// The values of an enum's two variants: small ones, and those that need each wider type.
const ENUMS: [[i64; 2]; 5] = [[0, 1], [-100, 100], [-70_000, 300], [7, 4_000_000_000], [-1, 4_000_000_000]];

/// A struct of more scalars than this is not nested in others.
const MOST_NESTED_SCALARS: usize = 6;

#[derive(Clone)]
enum Type {
    Scalar(Scalar),
    Enum(usize),
    /// To C, the address of something that it must leave alone.
    Array,
    Struct(usize, Vec<Type>),
}

/// A value of a type: the Stack code that makes it, and the C statements that store it and that check it.
#[derive(Default)]
struct Sample {
    stack: String,
    stores: String,
    checks: String,
}

impl Type {
    /// In Stack and in C.
    fn names(&self) -> (String, String) {
        match self {
            Type::Scalar(scalar) => (scalar.stack.to_owned(), scalar.c.to_owned()),
            Type::Enum(number) => (format!("Enum{number}"), format!("enum Enum{number}")),
            Type::Array => ("Array<i64>".to_owned(), "void *".to_owned()),
            Type::Struct(number, _) => (format!("Struct{number}"), format!("struct Struct{number}")),
        }
    }

    fn scalars(&self) -> usize {
        if let Type::Struct(_, fields) = self { fields.iter().map(Type::scalars).sum() } else { 1 }
    }

    /// `place` is where C finds the value.
    fn sample(&self, place: &str, random: &mut Random, sample: &mut Sample) {
        let (scalar, value) = match self {
            Type::Scalar(scalar) => (*scalar, scalar.value(random)),
            Type::Enum(number) => {
                let variant = random.pick(&["A", "B"]);
                let value = Value { stack: format!("Enum{number}::{variant}"), c: format!("{variant}{number}") };
                (Scalar { stack: "i64", c: "int64_t" }, value)
            }
            Type::Array => return sample.stack += "[zero] ",
            Type::Struct(number, fields) => {
                for (index, field) in fields.iter().enumerate() {
                    field.sample(&format!("{place}.m{index}"), random, sample);
                }
                return sample.stack += &format!("Struct{number} ");
            }
        };
        sample.stack += &format!("{} ", value.stack);
        sample.stores += &format!("    {place} = {};\n", value.c);
        sample.checks += &scalar.expectation(place, &value, place);
    }
}

pub(super) fn add(sources: &mut Sources) {
    for (number, [a, b]) in ENUMS.iter().enumerate() {
        sources.stack += &format!("{{ A {a}: B {b}: }} ::Enum{number} enum\n");
        sources.c += &format!("enum Enum{number} {{ A{number} = {a}, B{number} = {b} }};\n");
    }
    let (random, mut nestable) = (&mut Random(SEED), Vec::new());
    for number in 0..STRUCTS {
        let count = 1 + random.below(4);
        let field = |_| match random.below(12) {
            0..4 if !nestable.is_empty() => random.pick(&nestable),
            4 | 5 => Type::Enum(random.below(ENUMS.len())),
            6 => Type::Array,
            _ => Type::Scalar(Scalar::any(random, 15)),
        };
        let fields: Vec<Type> = (0..count).map(field).collect();
        define(number, &fields, sources);
        exchange(number, &fields, random, sources);
        nestable.extend(Some(Type::Struct(number, fields)).filter(|ty| ty.scalars() <= MOST_NESTED_SCALARS));
    }
}

fn define(number: usize, fields: &[Type], sources: &mut Sources) {
    let (mut types, mut names, mut members) = (String::new(), String::new(), String::new());
    for (index, (stack, c)) in fields.iter().map(Type::names).enumerate() {
        types += &format!("{stack} ");
        names += &format!("m{index}: ");
        members += &format!("{c} m{index}; ");
    }
    sources.stack += &format!("({types}--) {{ {names}}} ::Struct{number} struct\n");
    sources.c += &format!("struct Struct{number} {{ {members}}};\n");
}

/// C checks the struct that Stack has made, and fills it anew. Stack checks that and sets each field, and C checks again.
fn exchange(number: usize, fields: &[Type], random: &mut Random, sources: &mut Sources) {
    let mut samples = || {
        let sample = |(index, field): (usize, &Type)| {
            let mut sample = Sample::default();
            field.sample(&format!("p{number}->m{index}"), random, &mut sample);
            sample
        };
        fields.iter().enumerate().map(sample).collect::<Vec<_>>()
    };
    let (made, filled, set) = (samples(), samples(), samples());
    let all = |samples: &[Sample], part: fn(&Sample) -> &str| samples.iter().map(part).collect::<String>();

    let name = format!("Struct{number}");
    for (function, checked, stores) in [("fill", &made, all(&filled, |it| &it.stores)), ("check", &set, String::new())]
    {
        let checks = all(checked, |it| &it.checks);
        sources.checks_in_c += checks.lines().count();
        sources.c += &format!("void {function}{number}(struct {name} *p{number}) {{\n{checks}{stores}}}\n");
        sources.stack += &format!("(ptr<{name}> --) ::{function}{number} extern\n");
    }
    sources.stack += &format!("{}{name} alloc dup fill{number}\n", all(&made, |it| &it.stack));
    sources.stack += &format!("dup deref {}{name} == \"{name}\" require\n", all(&filled, |it| &it.stack));
    for (index, (old, new)) in filled.iter().zip(&set).enumerate() {
        sources.stack += &format!("dup ::m{index} get {}== \"m{index} of {name}\" require ", old.stack);
        sources.stack += &format!("{}::m{index} set\n", new.stack);
    }
    sources.stack += &format!("dup check{number} free\n");
}
