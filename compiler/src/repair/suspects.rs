//! Where the slip behind a fault may be: in the faulty body, in an effect, or in a definition that it uses.

use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use super::Cost;
use super::bench::{Bench, MOST_USERS};
use super::codes::{METHOD_ARITY, PAYLOAD_COUNT, UNKNOWN_WORD, VALUES_LEFT};
use super::edits::{self, Clues, Edit, Slip};
use super::tokens::{Shape, Token, Tokens};
use super::unit::{Unit, extent, is_written, lines_of, names_in};
use crate::check::ModuleId;
use crate::check::definitions::Role;
use crate::check::scope::Namespace;
use crate::source::{FileId, Span};
use crate::syntax::tree::{Group, Tree, TreeKind};
use crate::syntax::{self, Name};

/// How many of the functions that a faulty body calls are suspected.
const MOST_CALLEES: usize = 4;
/// For blaming a function that has no fault of its own.
const COST_OF_A_SOUND_CALLEE: Cost = 30;
/// For changing an effect that no caller confirms. Nearly any body checks with some effect.
const COST_OF_NO_WITNESS: Cost = 22;
/// So such a change counts as rare, and is never applied unasked.
const RARITY_WITH_NO_WITNESS: Cost = 65;
const NAME_LEFT_OUT: Cost = 10;

/// Some edits, and how to try them.
pub(super) struct Suspect {
    pub(super) edits: Vec<Edit>,
    /// The unit that they are in. Without one, each needs a check of the whole program.
    pub(super) unit: Option<Rc<Unit>>,
    /// The other units that may notice them.
    pub(super) users: Vec<Rc<Unit>>,
    /// How many faulty units they may cure, besides the one that is being mended.
    pub(super) hopes: usize,
}

/// The trees of whole files, definitions included, which are read when first needed.
#[derive(Default)]
pub(super) struct Outlines(FxHashMap<FileId, Rc<Group>>);

pub(super) struct Lineup<'a> {
    pub(super) bench: &'a Bench<'a>,
    pub(super) outlines: &'a mut Outlines,
    pub(super) clues: &'a Clues<'a>,
}

impl Suspect {
    pub(super) fn of_program(edits: Vec<Edit>) -> Suspect {
        Suspect { edits, unit: None, users: Vec::new(), hopes: 0 }
    }
}

impl Lineup<'_> {
    /// The code of `home`, which has these `tokens`.
    pub(super) fn body(&self, home: &Rc<Unit>, tokens: &Tokens) -> Suspect {
        let users = if home.stands_alone { Vec::new() } else { self.users_of(home, home) };
        let mut edits = edits::in_code(tokens, home.is_braced(), self.clues);
        edits.extend(Edit::proposed_by(self.clues.fault).filter(|edit| home.passage.contains(edit.span)));
        Suspect { edits, unit: Some(home.clone()), users, hopes: 0 }
    }

    /// The definitions that `home` rests on, its own effect included.
    pub(super) fn around(&mut self, home: &Rc<Unit>, tokens: &Tokens) -> Vec<Suspect> {
        let mut suspects: Vec<Suspect> = self.effect_of(home, home, 0).into_iter().collect();
        let distances = self.clues.distances(tokens).into_iter().zip(&tokens.row);
        let mut words: Vec<(Cost, &Name)> = distances
            .filter(|(_, token)| token.shape == Shape::Own)
            .filter_map(|(cost, token)| Some((cost?, &token.text)))
            .collect();
        words.sort();
        let mut seen = FxHashSet::default();
        words.retain(|(_, name)| seen.insert(*name));
        let callees = words.iter().filter_map(|&(cost, name)| {
            let is_it = |unit: &&Rc<Unit>| unit.name == *name && unit.function != home.function;
            Some((cost, self.bench.units.iter().find(is_it)?))
        });
        for (cost, callee) in callees.take(MOST_CALLEES) {
            let cost = cost + if self.is_faulty(callee) { 0 } else { COST_OF_A_SOUND_CALLEE };
            suspects.extend(self.effect_of(callee, home, cost));
            // A fault in an instance is reported at its call, with a label in the generic body.
            if !callee.stands_alone
                && self.clues.fault.secondary.iter().any(|label| callee.passage.contains(label.span))
            {
                let edits =
                    edits::in_code(&Tokens::of_unit(self.bench.program(), callee), callee.is_braced(), self.clues);
                let edits = edits.into_iter().map(|edit| edit.plus(COST_OF_A_SOUND_CALLEE)).collect();
                suspects.push(Suspect {
                    edits,
                    unit: Some(callee.clone()),
                    users: self.users_of(callee, home),
                    hopes: 0,
                });
            }
        }
        suspects.extend(self.variants(home, &words));
        suspects.extend(self.unfinished_definition(home));
        suspects.extend(self.hiding_definition(home.module));
        suspects
    }

    /// The lines of a fault that is not in a body, such as one in the head of a definition.
    pub(super) fn definitions(&mut self, place: Span) -> Suspect {
        let (outline, program) = (self.outline(place.file), self.bench.program());
        let lines = lines_of(&program.sources, &outline.trees);
        let labels = || self.clues.fault.secondary.iter().map(|label| label.span).chain([place]);
        let lines = lines.into_iter().filter(|line| labels().any(|label| extent(line).contains(label)));
        let trees: Vec<Tree> = lines.flatten().cloned().collect();
        let tokens = Tokens::of(program, self.bench.root, &trees);
        let mut edits = edits::in_definitions(&tokens, self.clues);
        // Where the code of a constant starts depends on that code, so a slip in it can leave the constant without any.
        if tokens.is(tokens.row.len().saturating_sub(1), "const") {
            edits.extend(edits::in_code(&tokens, false, self.clues));
        }
        // If a method differs from its trait, either may be wrong.
        let is_label = |token: &&Token| token.span.start > place.start && token.text.ends_with(':');
        if let Some(label) = tokens.row.iter().find(is_label).filter(|_| self.clues.fault.code == METHOD_ARITY) {
            for method in program
                .definitions
                .methods
                .values()
                .filter(|method| label.text.strip_suffix(':') == Some(&method.name.name))
            {
                edits.extend(self.tuple_at(method.scheme.span, false));
            }
        }
        Suspect::of_program(edits)
    }

    fn is_faulty(&self, unit: &Unit) -> bool {
        self.bench.faults_in(unit).any(|fault| fault.is_error() || fault.code == VALUES_LEFT)
    }

    /// `home` first, then other faulty ones.
    fn users_of(&self, used: &Unit, home: &Rc<Unit>) -> Vec<Rc<Unit>> {
        let is_other = |unit: &&Rc<Unit>| unit.function != used.function && unit.function != home.function;
        let others =
            self.bench.units.iter().filter(is_other).filter(|unit| unit.mentions(self.bench.sources(), &used.name));
        let (faulty, sound): (Vec<_>, Vec<_>) = others.partition(|unit| self.is_faulty(unit));
        let home = (home.function != used.function).then_some(home);
        home.into_iter()
            .chain(faulty.into_iter().take(MOST_USERS))
            .chain(sound.into_iter().take(MOST_USERS))
            .cloned()
            .collect()
    }

    fn effect_of(&mut self, owner: &Rc<Unit>, home: &Rc<Unit>, cost: Cost) -> Option<Suspect> {
        let effect = owner.effect.filter(|_| matches!(owner.role, Role::Word))?;
        let users = self.users_of(owner, home);
        let weigh = |edit: Edit| match users.is_empty() {
            true => Edit { rarity: RARITY_WITH_NO_WITNESS, ..edit.plus(cost + COST_OF_NO_WITNESS) },
            false => edit.plus(cost),
        };
        let edits = self.tuple_at(effect, true).into_iter().map(weigh).collect();
        let hopes =
            users.iter().chain([owner]).filter(|unit| unit.function != home.function && self.is_faulty(unit)).count();
        Some(Suspect { edits, unit: Some(owner.clone()), users, hopes })
    }

    /// The variants among `words` that some pattern takes to hold another number of values.
    fn variants(&mut self, home: &Unit, words: &[(Cost, &Name)]) -> Vec<Suspect> {
        let (bench, program) = (self.bench, self.bench.program());
        let is_disputed = |name: &str| {
            bench.known.iter().filter(|fault| fault.code == PAYLOAD_COUNT).any(|fault| {
                let rest = &program.sources.file(fault.place.file).text[fault.place.start as usize..];
                rest.split('(').next().is_some_and(|pattern| pattern.ends_with(name))
            })
        };
        let mut suspects = Vec::new();
        for variant in
            program.definitions.data.values().flat_map(|data| data.variants.iter()).map(|variant| &variant.name)
        {
            let is_used = || words.iter().any(|(_, word)| names_in(word).last() == Some(&variant.name));
            if is_written(&program.sources, variant.span) && is_used() && is_disputed(&variant.name) {
                let is_hope = |unit: &&Rc<Unit>| {
                    unit.function != home.function
                        && self.is_faulty(unit)
                        && unit.mentions(&program.sources, &variant.name)
                };
                let hopes = bench.units.iter().filter(is_hope).count();
                let edits = self.tuple_at(variant.span.after(), false);
                suspects.push(Suspect { hopes, ..Suspect::of_program(edits) });
            }
        }
        suspects
    }

    /// If the fault is an unknown word: a definition in the top-level code that lacks its last word, or that name too.
    fn unfinished_definition(&mut self, home: &Unit) -> Option<Suspect> {
        let name = self.faulty_word().filter(|_| self.clues.fault.code == UNKNOWN_WORD)?;
        let code = self.bench.program().code_of(home.module);
        let is_it = |tree: &&Tree| matches!(&tree.kind, TreeKind::Identifier(word) if word.name.name == name);
        if let Some(identifier) = code.trees.iter().find(is_it) {
            return Some(self.definitions(identifier.span));
        }
        let name_it = |line: &[Tree]| match line {
            [Tree { kind: TreeKind::Tuple(_), .. }, .., Tree { kind: TreeKind::Block(body), span }]
                if body.is_whole =>
            {
                let edit = Edit::new(Slip::LeftOutAfter, span.after(), format!(" ::{name} fn"), NAME_LEFT_OUT);
                // The unknown word may as well be a misspelling of another.
                let edit = Edit { is_guess: true, ..edit };
                Some(edit.at(Span { start: span.end - 1, ..*span }).because("a definition ends with its name"))
            }
            _ => None,
        };
        let lines = lines_of(self.bench.sources(), &code.trees);
        Some(Suspect::of_program(lines.into_iter().filter_map(name_it).collect()))
    }

    /// The name in the program's own definition of the faulty word, if the library has one too.
    pub(super) fn hiding_name(&self, module: ModuleId) -> Option<Span> {
        let (program, name) = (self.bench.program(), self.faulty_word()?);
        program.scopes.find(ModuleId::LIBRARY, &[Namespace::Word], &name)?;
        program.scopes.find(module, &[Namespace::Word], &name)?.span.filter(|&span| is_written(&program.sources, span))
    }

    fn hiding_definition(&self, module: ModuleId) -> Option<Suspect> {
        let name = self.hiding_name(module)?;
        let edit = Edit::new(Slip::Hiding, name, format!("my_{}", self.bench.sources().text(name)), 0);
        Some(Suspect::of_program(vec![edit]))
    }

    fn faulty_word(&self) -> Option<Name> {
        let span = self.clues.fault.primary.span;
        self.bench.sources().file(span.file).text.get(span.range()).map(Name::new)
    }

    /// The edits of the tuple that starts where `span` does.
    fn tuple_at(&mut self, span: Span, may_change: bool) -> Vec<Edit> {
        if !is_written(self.bench.sources(), span) {
            return Vec::new();
        }
        let mut group = self.outline(span.file);
        while let Some(tree) = group.trees.get(group.trees.partition_point(|tree| tree.span.end <= span.start)) {
            match &tree.kind {
                TreeKind::Tuple(_) if tree.span.start == span.start => {
                    let program = self.bench.program();
                    let tokens =
                        tuples_in(tree, true).into_iter().map(|tuple| Tokens::of(program, self.bench.root, &[tuple]));
                    return tokens.flat_map(|tokens| edits::in_tuple(&tokens, 0, self.clues, may_change)).collect();
                }
                TreeKind::Block(inner) => group = inner.clone(),
                _ => break,
            }
        }
        Vec::new()
    }

    fn outline(&mut self, file: FileId) -> Rc<Group> {
        let read = || {
            let trees = syntax::read_trees(self.bench.sources(), file, &mut Vec::new());
            if trees.is_whole { trees } else { Rc::new(Group { trees: Vec::new(), ..*trees }) }
        };
        self.outlines.0.entry(file).or_insert_with(read).clone()
    }
}

/// The tuples that are tokens apart: the outermost, and those among type arguments, as in `Option<(f64 -- f64)>`.
fn tuples_in(tree: &Tree, is_apart: bool) -> Vec<Tree> {
    let (inner, are_apart) = match &tree.kind {
        TreeKind::Tuple(group) => (Some(group), false),
        TreeKind::Word(word) => (word.arguments.as_ref(), true),
        _ => (None, false),
    };
    let own = (is_apart && matches!(tree.kind, TreeKind::Tuple(_))).then(|| tree.clone());
    own.into_iter()
        .chain(inner.iter().flat_map(|group| &group.trees).flat_map(|part| tuples_in(part, are_apart)))
        .collect()
}
