//! Finds the values that no arm matches, and the arms that no value reaches.
//!
//! The arms are rows of a table whose first column is split by constructor, as in Maranget's "Warnings for pattern
//! matching". The first row that is left when the columns run out is reachable, and so is the next if it has a guard.
//! If none is left, a value is missed.

mod arrays;

use indexmap::IndexMap;
use rustc_hash::FxHashSet;

use super::Case;
use super::patterns::Pattern;
use crate::check::definitions::Definitions;
use crate::check::infer::Inference;
use crate::check::limits;
use crate::source::Span;
use crate::syntax::tree::Literal;

/// More missing patterns are not looked for.
const MOST_MISSING: usize = 8;

pub(super) struct Coverage {
    /// Patterns as a program would write them.
    pub(super) missing: Vec<String>,
    pub(super) unreachable_arms: Vec<Span>,
    /// Within the arms that are reached.
    pub(super) unreachable_alternatives: Vec<Span>,
}

#[derive(Clone)]
struct Row<'a> {
    arm: usize,
    /// The first column is last. `None` matches everything.
    columns: Vec<Option<&'a Pattern>>,
    /// The alternatives of its arm that it has taken so far.
    choices: Vec<Span>,
}

/// Rows of patterns as a program would write them, the first column last.
type Missing = Vec<Vec<String>>;

#[derive(Clone, PartialEq, Eq, Hash)]
enum Constructor<'a> {
    Variant(usize),
    Number(i128),
    Float(u64),
    Text(&'a str),
}

struct Analysis<'a> {
    definitions: &'a Definitions,
    infer: &'a Inference,
    cases: &'a [Case],
    is_reached: Vec<bool>,
    reached_alternatives: FxHashSet<Span>,
    steps: u64,
}

/// `None` if the patterns are too complex to judge.
pub(super) fn analyse(definitions: &Definitions, infer: &Inference, cases: &[Case]) -> Option<Coverage> {
    let (is_reached, reached_alternatives) = (vec![false; cases.len()], FxHashSet::default());
    let mut analysis = Analysis { definitions, infer, cases, is_reached, reached_alternatives, steps: 0 };
    let row = |(arm, case): (usize, _)| Row { arm, columns: vec![refutable(case)], choices: Vec::new() };
    let missing = analysis.explore(cases.iter().map(|case| &case.pattern).enumerate().map(row).collect(), 1)?;
    let (mut unreachable_arms, mut unreachable_alternatives) = (Vec::new(), Vec::new());
    for (case, &is_reached) in cases.iter().zip(&analysis.is_reached) {
        if is_reached {
            analysis.find_unreached(&case.pattern, &mut unreachable_alternatives);
        } else {
            unreachable_arms.push(case.span);
        }
    }
    Some(Coverage { missing: missing.into_iter().flatten().collect(), unreachable_arms, unreachable_alternatives })
}

fn refutable(pattern: &Pattern) -> Option<&Pattern> {
    Some(pattern).filter(|pattern| !matches!(pattern, Pattern::Any(_) | Pattern::Pushed(_)))
}

fn constructor(pattern: &Pattern) -> Option<Constructor<'_>> {
    Some(match pattern {
        Pattern::Variant { index, .. } => Constructor::Variant(*index),
        Pattern::Literal(Literal::Bool(value), ..) => Constructor::Variant(usize::from(*value)),
        Pattern::Literal(Literal::Integer { value, .. }, ..) => Constructor::Number(*value),
        Pattern::Literal(Literal::Char(value), ..) => Constructor::Number(u32::from(*value).into()),
        Pattern::Literal(Literal::Float { wide, .. }, ..) => Constructor::Float(wide.to_bits()),
        Pattern::Literal(Literal::Text(text), ..) => Constructor::Text(text),
        Pattern::Any(_) | Pattern::Pushed(_) | Pattern::Array { .. } | Pattern::Alternatives(_) => return None,
    })
}

impl Analysis<'_> {
    /// Gives the rows of `width` patterns that `rows` miss.
    fn explore(&mut self, rows: Vec<Row>, width: usize) -> Option<Missing> {
        self.spend((rows.len() + 1) * (width + 1))?;
        let mut rows: Vec<Row> = rows.into_iter().flat_map(Row::split_alternatives).collect();
        let is_total = |row: &Row| row.columns.iter().all(Option::is_none);
        let last = rows.iter().position(|row| is_total(row) && !self.cases[row.arm].is_guarded);
        rows.truncate(last.map_or(rows.len(), |last| last + 1));
        let reached = rows.iter().take_while(|row| is_total(row)).count();
        for row in rows.drain(..reached) {
            self.is_reached[row.arm] = true;
            self.reached_alternatives.extend(row.choices);
        }
        if rows.is_empty() {
            return Some(if last.is_some() { Vec::new() } else { vec![vec!["_".into(); width]] });
        }
        let sample = rows.iter().find_map(|row| *row.columns.last()?);
        let mut missing = match sample {
            Some(Pattern::Array { .. }) => self.split_by_length(rows, width)?,
            _ => self.split_by_constructor(rows, sample, width)?,
        };
        missing.truncate(MOST_MISSING);
        Some(missing)
    }

    /// `None` once the analysis has taken too long.
    fn spend(&mut self, steps: usize) -> Option<()> {
        self.steps += steps as u64;
        (self.steps <= limits::PATTERN_STEPS).then_some(())
    }

    fn find_unreached(&self, pattern: &Pattern, found: &mut Vec<Span>) {
        match pattern {
            Pattern::Variant { fields, .. } => fields.iter().for_each(|field| self.find_unreached(&field.0, found)),
            Pattern::Array { elements, .. } => elements.iter().for_each(|each| self.find_unreached(each, found)),
            Pattern::Alternatives(all) => {
                all.iter().for_each(|(each, span)| match self.reached_alternatives.contains(span) {
                    true => self.find_unreached(each, found),
                    false => found.push(*span),
                })
            }
            Pattern::Any(_) | Pattern::Pushed(_) | Pattern::Literal(..) => {}
        }
    }

    /// `sample` is one of the patterns in the first column.
    fn split_by_constructor(&mut self, rows: Vec<Row>, sample: Option<&Pattern>, width: usize) -> Option<Missing> {
        let variants = sample.map(|pattern| self.variants(pattern)).unwrap_or_default();
        let arity = |constructor: &Constructor| {
            if let Constructor::Variant(index) = *constructor {
                variants.get(index).map_or(0, |variant| variant.1)
            } else {
                0
            }
        };
        let mut groups: IndexMap<Constructor, Vec<Row>> = IndexMap::new();
        let mut others: Vec<Row> = Vec::new();
        for mut row in rows {
            let first = row.columns.pop().flatten();
            match first.zip(first.and_then(constructor)) {
                Some((pattern, constructor)) => {
                    if let Pattern::Variant { fields, .. } = pattern {
                        row.columns.extend(fields.iter().rev().map(|field| refutable(&field.0)));
                    }
                    let count = arity(&constructor);
                    self.spend(if groups.contains_key(&constructor) { 1 } else { others.len() })?;
                    groups
                        .entry(constructor)
                        .or_insert_with(|| others.iter().map(|row| row.widened(count)).collect())
                        .push(row);
                }
                None => {
                    self.spend(groups.len())?;
                    groups.iter_mut().for_each(|(constructor, group)| group.push(row.widened(arity(constructor))));
                    others.push(row);
                }
            }
        }

        let absent = (0..variants.len()).filter(|&index| !groups.contains_key(&Constructor::Variant(index)));
        let mut absent: Vec<String> =
            absent.map(|index| spell(&variants[index].0, vec!["_".into(); variants[index].1])).collect();
        let absent_numbers = sample.and_then(|pattern| self.absent_numbers(pattern, &groups));
        let lists_numbers = absent_numbers.is_some();
        if variants.is_empty() {
            absent = absent_numbers.unwrap_or_else(|| vec!["_".into()]);
        }
        let mut missing = Vec::new();
        for (constructor, group) in groups {
            let count = arity(&constructor);
            for mut row in self.explore(group, width - 1 + count)? {
                let first = match constructor {
                    Constructor::Variant(index) => {
                        let fields = row.drain(width - 1..).rev().collect();
                        spell(variants.get(index).map_or("_", |variant| &variant.0), fields)
                    }
                    Constructor::Number(value) if lists_numbers => value.to_string(),
                    // What one number or text misses, `_` misses too.
                    _ => continue,
                };
                row.push(first);
                missing.push(row);
            }
        }
        // A `_` after all the values of an integer type is not needed, but gets no warning.
        if !absent.is_empty() || lists_numbers {
            for row in self.explore(others, width - 1)? {
                missing.extend(
                    absent
                        .iter()
                        .take(MOST_MISSING)
                        .map(|first| [row.as_slice(), std::slice::from_ref(first)].concat()),
                );
            }
        }
        Some(missing)
    }

    /// The values of the pattern's integer type that are not `present`, if they are few enough to list.
    fn absent_numbers(&self, pattern: &Pattern, present: &IndexMap<Constructor, Vec<Row>>) -> Option<Vec<String>> {
        let &Pattern::Literal(_, ty, _) = pattern else { return None };
        let (least, most) = self.infer.head(ty)?.integer_range()?;
        let absent = (least..=most).filter(|&value| !present.contains_key(&Constructor::Number(value)));
        let absent: Vec<i128> = absent.take(MOST_MISSING + 1).collect();
        (absent.len() <= MOST_MISSING).then(|| absent.iter().map(i128::to_string).collect())
    }

    /// The name and number of fields of each variant of the pattern's type. Empty if they are too many to list.
    fn variants(&self, pattern: &Pattern) -> Vec<(String, usize)> {
        match pattern {
            Pattern::Variant { data, .. } => self.definitions[*data]
                .variants
                .iter()
                .map(|variant| (variant.name.name.to_string(), variant.fields.len()))
                .collect(),
            Pattern::Literal(Literal::Bool(_), ..) => vec![("false".into(), 0), ("true".into(), 0)],
            _ => Vec::new(),
        }
    }
}

impl<'a> Row<'a> {
    /// The row as it applies to a constructor with `count` fields.
    fn widened(&self, count: usize) -> Self {
        let mut row = self.clone();
        row.columns.extend(std::iter::repeat_n(None, count));
        row
    }

    /// One row for each alternative in its first column.
    fn split_alternatives(self) -> Vec<Self> {
        let Some(Some(Pattern::Alternatives(all))) = self.columns.last() else { return vec![self] };
        let with = |(pattern, span): &'a (Pattern, Span)| {
            let mut row = self.clone();
            row.columns.pop();
            row.columns.push(refutable(pattern));
            row.choices.push(*span);
            row
        };
        all.iter().map(with).collect()
    }
}

fn spell(name: &str, fields: Vec<String>) -> String {
    if fields.is_empty() { name.into() } else { format!("{name}({})", fields.join(" ")) }
}
