//! Grows a well-typed program from a seed, by the rules in `grammar`.
//!
//! The model runs each step as it is added, and one that fails is nearly always thrown away. So indices and divisors
//! need no guards that would make the optimiser's work easy, and programs still run far.

mod expand;
mod forms;
mod generics;
mod literals;
mod palette;
mod patterns;
mod random;
mod rules;
mod traits;
mod typing;

use std::slice;

use smol_str::{SmolStr, format_smolstr};

use super::code::{Node, parse};
use super::model::{self, Stop};
use super::program::{Function, Program};
use super::source::source;
use super::types::Type;
use expand::Expansion;
use random::Random;
use rules::RULES;

const STEPS: usize = 6;
/// About how many rules a step uses, at most.
const LARGEST_STEP: usize = 10;
/// Sizes are only means, so a step can grow without end. One that tries more rules than this is thrown away.
const MOST_TRIES: usize = 300;
const ATTEMPTS: usize = 20;
/// One seed in this many gives an entry so large that the compiler cuts it into parts.
const SEEDS_PER_LARGE: u64 = 150;

pub(super) struct Generator {
    random: Random,
    program: Program,
    palette: Vec<Type>,
    scope: Vec<(SmolStr, Type)>,
    /// Those of the function that is being made.
    parameters: Vec<Type>,
    /// The program's traits, with their arguments, whose impls are all made.
    bounds: Vec<Type>,
    /// The option or the result that the function gives, wherever `or_return` may be used.
    fallible: Option<Type>,
    names_made: usize,
    tries_left: usize,
    /// How many of the program's functions belong to steps that were kept.
    finished_functions: usize,
}

/// A way out that is open where the stack holds nothing but what it is to leave.
#[derive(Clone)]
struct Exit {
    word: &'static str,
    leaves: Type,
}

pub(super) fn generate(seed: u64, checks_overflow: bool) -> Program {
    let (name, body) = (format_smolstr!("program{seed}"), parse("{ twist } let"));
    let entry = Function { name, inputs: Type::named("i64"), outputs: Type::row(&[]), body, implements: None };
    let (types, aliases, traits) = (Vec::new(), Vec::new(), Vec::new());
    let program = Program { seed, checks_overflow, types, aliases, traits, functions: vec![entry] };
    let mut generator = Generator::new(program);
    generator.choose_palette();
    generator.declare_traits();
    generator.scope.push(("twist".into(), Type::named("i64")));
    for step in 1..=STEPS {
        if seed % SEEDS_PER_LARGE == SEEDS_PER_LARGE - 1 {
            generator.add_ballast();
        }
        let may_fail = step == STEPS && generator.random.percent(50);
        (0..ATTEMPTS).find(|_| generator.try_step(may_fail));
    }
    generator.print_some_names();
    generator.program.remove_unused_definitions();
    generator.program
}

/// Short code that pushes a `ty` anywhere in `program`.
pub(super) fn simple_value(program: &Program, ty: &Type) -> Option<Node> {
    Generator::new(program.clone()).produce("leaf", ty, 0, &[])
}

impl Generator {
    fn new(program: Program) -> Generator {
        Generator {
            random: Random(program.seed),
            program,
            palette: Vec::new(),
            scope: Vec::new(),
            parameters: Vec::new(),
            bounds: Vec::new(),
            fallible: None,
            tries_left: MOST_TRIES,
            names_made: 0,
            finished_functions: 1,
        }
    }

    fn try_step(&mut self, may_fail: bool) -> bool {
        let (outer, length) = (self.scope.len(), self.program.functions[0].body.len());
        let size = 2 + self.random.below(LARGEST_STEP);
        self.tries_left = MOST_TRIES;
        let Some(step) = self.produce("step", &Type::row(&[]), size, &[]) else {
            self.scope.truncate(outer);
            return false;
        };
        self.program.functions[0].body.push(step);
        let is_kept = match model::predict(&self.program, 0) {
            Ok(prediction) => may_fail || prediction.failure.is_none(),
            Err(Stop::Undecided) => false,
            Err(Stop::Faulty(word)) => {
                panic!("a rule is wrong at `{word}` in\n{}", source(slice::from_ref(&self.program)))
            }
            Err(stop) => panic!("{stop:?} left the program"),
        };
        if is_kept {
            self.program.remove_unused_functions();
            self.finished_functions = self.program.functions.len();
        } else {
            self.scope.truncate(outer);
            self.program.functions[0].body.truncate(length);
        }
        is_kept
    }

    /// Adds a long run of arithmetic that cannot be simplified.
    fn add_ballast(&mut self) {
        let steps = " 5 bitxor twist wrapping_add".repeat(500 + self.random.below(200));
        self.program.functions[0].body.push(Node::Part(Type::row(&[]), parse(&format!("twist{steps} print"))));
    }

    /// This shows whether a change in place reached a copy. The other names die early, and so allow such changes.
    fn print_some_names(&mut self) {
        for (name, ty) in self.scope.split_off(1) {
            if self.is_printable(&ty) && self.random.percent(50) {
                let code = vec![Node::Word(name), Node::word("print")];
                self.program.functions[0].body.push(Node::Part(Type::row(&[]), code));
            }
        }
    }

    /// Code for a hole, made of about `size` rules.
    fn produce(&mut self, kind: &str, ty: &Type, size: usize, exits: &[Exit]) -> Option<Node> {
        let outer = self.scope.len();
        let code = match kind {
            "literal" => return self.literal(ty),
            "path" => return self.path(ty),
            "twist" => return self.scope.first().filter(|(name, _)| name == "twist").map(|_| Node::word("twist")),
            "value" | "lane" if size == 0 => return self.produce("leaf", ty, 0, &[]),
            "change" if size == 0 => return self.produce("touch", ty, 0, &[]),
            "each" if ty.name == "Row" => self.each(&ty.arguments, size),
            "each" => None,
            "long" => self.long_literal(ty),
            "construct" => self.construct(ty, size),
            "match" => self.take_apart(ty, size, exits),
            "sift" => self.sift(ty, size, exits),
            "unpack" => self.unpack(size),
            "exit" => self.leave(size, exits),
            "attempt" => self.attempt(ty, size),
            "shuffle" => self.shuffle(ty, size),
            "again" => self.call_again(size),
            "method" => self.call_method(ty, size),
            _ => self.apply_some_rule(kind, ty, size, exits),
        };
        let leaves_names = ["step", "shuffle", "unpack", "again", "method"].contains(&kind);
        if !leaves_names {
            self.scope.truncate(outer);
        }
        let adds_nothing = leaves_names || ["visit", "touch", "branch", "rows", "change"].contains(&kind);
        Some(Node::Part(if adds_nothing { Type::row(&[]) } else { ty.clone() }, code?))
    }

    fn apply_some_rule(&mut self, kind: &str, ty: &Type, size: usize, exits: &[Exit]) -> Option<Vec<Node>> {
        let fitting = RULES[kind].iter().filter_map(|rule| {
            let mut bindings = Vec::new();
            self.unify(&rule.result, ty, &mut bindings).then_some((rule, bindings))
        });
        let mut fitting: Vec<_> = fitting.collect();
        let outer = self.scope.len();
        while !fitting.is_empty() {
            self.tries_left = self.tries_left.checked_sub(1)?;
            let mut ticket = self.random.below(fitting.iter().map(|(rule, _)| rule.weight).sum());
            let drawn = fitting
                .iter()
                .position(|(rule, _)| ticket.checked_sub(rule.weight).map(|left| ticket = left).is_none());
            let (rule, bindings) = fitting.swap_remove(drawn?);
            if let Some(code) = Expansion::of(self, rule, bindings, size, exits) {
                return Some(code);
            }
            self.scope.truncate(outer);
        }
        None
    }

    /// Brings into scope a new name for each value of `ty`.
    fn bind(&mut self, ty: &Type) -> Vec<Node> {
        ty.items().iter().map(|item| Node::Word(self.bind_one(item))).collect()
    }

    fn bind_one(&mut self, ty: &Type) -> SmolStr {
        let name = self.fresh_name();
        self.scope.push((name.clone(), ty.clone()));
        name
    }

    /// Runs `make` for code that `or_return` must not leave, unless it says so itself.
    fn walled<T>(&mut self, make: impl FnOnce(&mut Self) -> T) -> T {
        let outer = self.fallible.take();
        let made = make(self);
        self.fallible = outer;
        made
    }

    fn fresh_name(&mut self) -> SmolStr {
        self.names_made += 1;
        format_smolstr!("v{}", self.names_made)
    }

    /// A name that no other program of the same executable has.
    fn fresh_global(&mut self, stem: &str) -> SmolStr {
        self.names_made += 1;
        format_smolstr!("{stem}{}_{}", self.program.seed, self.names_made)
    }
}
