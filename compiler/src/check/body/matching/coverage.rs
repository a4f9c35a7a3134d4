//! Finds the values that no arm matches, and the arms that no value reaches.
//!
//! The arms are rows of a table whose first column is split by constructor, as in Maranget's "Warnings for pattern
//! matching". The first row that is left when the columns run out is reachable; if none is left, a value is missed.

use indexmap::IndexMap;

use super::patterns::Pattern;
use crate::check::definitions::Definitions;
use crate::check::infer::Inference;
use crate::check::limits;
use crate::syntax::tree::Literal;

/// More missing patterns are not looked for.
const MOST_MISSING: usize = 8;

pub(super) struct Coverage {
    /// Patterns as a program would write them.
    pub(super) missing: Vec<String>,
    pub(super) unreachable: Vec<usize>,
}

#[derive(Clone)]
struct Row<'a> {
    arm: usize,
    /// The first column is last. `None` matches everything.
    columns: Vec<Option<&'a Pattern>>,
}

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
    is_reached: Vec<bool>,
    steps: u64,
}

/// `None` if the patterns are too complex to judge.
pub(super) fn analyse(definitions: &Definitions, infer: &Inference, patterns: &[Pattern]) -> Option<Coverage> {
    let mut analysis = Analysis { definitions, infer, is_reached: vec![false; patterns.len()], steps: 0 };
    let rows = patterns.iter().enumerate().map(|(arm, pattern)| Row { arm, columns: vec![refutable(pattern)] });
    let missing = analysis.explore(rows.collect(), 1)?;
    Some(Coverage {
        missing: missing.into_iter().flatten().collect(),
        unreachable: (0..patterns.len()).filter(|&arm| !analysis.is_reached[arm]).collect(),
    })
}

fn refutable(pattern: &Pattern) -> Option<&Pattern> {
    Some(pattern).filter(|pattern| matches!(pattern, Pattern::Literal(..) | Pattern::Variant { .. }))
}

fn constructor(pattern: &Pattern) -> Option<Constructor<'_>> {
    Some(match pattern {
        Pattern::Variant { index, .. } => Constructor::Variant(*index),
        Pattern::Literal(Literal::Bool(value), ..) => Constructor::Variant(usize::from(*value)),
        Pattern::Literal(Literal::Integer { value, .. }, ..) => Constructor::Number(*value),
        Pattern::Literal(Literal::Char(value), ..) => Constructor::Number(u32::from(*value).into()),
        Pattern::Literal(Literal::Float { wide, .. }, ..) => Constructor::Float(wide.to_bits()),
        Pattern::Literal(Literal::Text(text), ..) => Constructor::Text(text),
        Pattern::Any(_) | Pattern::Pushed(_) => return None,
    })
}

impl Analysis<'_> {
    /// Gives the rows of `width` patterns that `rows` miss, first column last.
    fn explore(&mut self, mut rows: Vec<Row>, width: usize) -> Option<Vec<Vec<String>>> {
        self.steps += (rows.len() as u64 + 1) * (width as u64 + 1);
        if self.steps > limits::PATTERN_STEPS {
            return None;
        }
        if let Some(total) = rows.iter().position(|row| row.columns.iter().all(Option::is_none)) {
            rows.truncate(total + 1);
            if total == 0 {
                self.is_reached[rows[0].arm] = true;
                return Some(Vec::new());
            }
        } else if rows.is_empty() {
            return Some(vec![vec!["_".into(); width]]);
        }

        let sample = rows.iter().find_map(|row| *row.columns.last()?);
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
                    self.steps += others.len() as u64;
                    groups
                        .entry(constructor)
                        .or_insert_with(|| others.iter().map(|row| row.widened(count)).collect())
                        .push(row);
                }
                None => {
                    self.steps += groups.len() as u64;
                    groups.iter_mut().for_each(|(constructor, group)| group.push(row.widened(arity(constructor))));
                    others.push(row);
                }
            }
            if self.steps > limits::PATTERN_STEPS {
                return None;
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
        missing.truncate(MOST_MISSING);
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

impl Row<'_> {
    /// The row as it applies to a constructor with `count` fields.
    fn widened(&self, count: usize) -> Self {
        Row { arm: self.arm, columns: self.columns.iter().copied().chain(std::iter::repeat_n(None, count)).collect() }
    }
}

fn spell(name: &str, fields: Vec<String>) -> String {
    if fields.is_empty() { name.into() } else { format!("{name}({})", fields.join(" ")) }
}
