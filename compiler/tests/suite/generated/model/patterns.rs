//! `let`, `match` and `cond`, and the patterns of the first two.

use super::value::{Names, Value};
use super::{Machine, Step};
use crate::generated::code::Node;

/// One way in which a pattern fits.
#[derive(Clone)]
struct Fit<'p> {
    names: Names<'p>,
    /// What the variants that are written without `( )` hold.
    pushed: Vec<Value<'p>>,
}

impl<'p> Machine<'p> {
    pub(super) fn bind(&mut self, names: &mut Names<'p>) -> Step {
        let Value::Code(list, _) = self.pop()? else { return Err(self.faulty()) };
        let patterns = separate(list);
        let values = self.pop_several(patterns.len())?;
        let fits = fit_all(&patterns, &values, Fit { names: names.clone(), pushed: Vec::new() });
        *names = fits.into_iter().next().ok_or_else(|| self.faulty())?.names;
        Ok(())
    }

    pub(super) fn choose_arm(&mut self) -> Step {
        let [subject, Value::Code(code, outer)] = self.operands()? else { return Err(self.faulty()) };
        for (head, body) in arms(code) {
            let (pattern, guard) = match head {
                [pattern @ .., Node::Block(guard)] => (pattern, Some(guard)),
                _ => (head, None),
            };
            let fits = fit(pattern, &subject, &Fit { names: outer.clone(), pushed: Vec::new() });
            for Fit { names, pushed } in fits {
                if guard.map_or(Ok(true), |guard| self.passes(&Value::Code(guard, names.clone()), []))? {
                    return self.apply(&Value::Code(body, names), pushed);
                }
            }
        }
        Err(self.faulty())
    }

    pub(super) fn choose_branch(&mut self) -> Step {
        let Value::Code(code, names) = self.pop()? else { return Err(self.faulty()) };
        for (head, body) in arms(code) {
            let is_taken = match head {
                [Node::Block(test)] => self.passes(&Value::Code(test, names.clone()), [])?,
                _ => true,
            };
            if is_taken {
                return self.apply(&Value::Code(body, names), []);
            }
        }
        Ok(())
    }
}

/// What stands before each `=>`, and the code after it.
fn arms(mut code: &[Node]) -> impl Iterator<Item = (&[Node], &[Node])> {
    std::iter::from_fn(move || {
        let arrow = code.iter().position(|node| node.is("=>"))?;
        let arm = (&code[..arrow], code[arrow + 1].children());
        code = &code[arrow + 2..];
        Some(arm)
    })
}

/// The patterns in a row of them. Each is one node, or several with `|` between them.
fn separate(nodes: &[Node]) -> Vec<&[Node]> {
    nodes.chunk_by(|before, after| before.is("|") || after.is("|")).collect()
}

/// Every way in which `pattern` fits, in the order of its alternatives.
fn fit<'p>(pattern: &'p [Node], subject: &Value<'p>, so_far: &Fit<'p>) -> Vec<Fit<'p>> {
    pattern.iter().step_by(2).flat_map(|alternative| fit_one(alternative, subject, so_far.clone())).collect()
}

fn fit_all<'p>(patterns: &[&'p [Node]], values: &[Value<'p>], so_far: Fit<'p>) -> Vec<Fit<'p>> {
    let start = Vec::from_iter((patterns.len() == values.len()).then_some(so_far));
    let extend = |fits: Vec<Fit<'p>>, (pattern, value): (&&'p [Node], &Value<'p>)| {
        fits.iter().flat_map(|so_far| fit(pattern, value, so_far)).collect()
    };
    patterns.iter().zip(values).fold(start, extend)
}

fn fit_one<'p>(pattern: &'p Node, subject: &Value<'p>, mut so_far: Fit<'p>) -> Vec<Fit<'p>> {
    let is_fit = match (pattern, subject) {
        (Node::Tuple(wanted, parts), Value::Variant(name, values) | Value::Struct(name, values)) if wanted == name => {
            return fit_all(&separate(parts), values, so_far);
        }
        (Node::Array(parts), Value::Array(items)) => return fit_array(&separate(parts), items, so_far),
        (Node::Word(wanted), Value::Variant(name, values)) if wanted.starts_with(char::is_uppercase) => {
            so_far.pushed.extend(values.iter().cloned());
            wanted == name
        }
        (Node::Word(word), _) if let Some(literal) = Value::literal(word) => literal == *subject,
        (Node::Word(name), _) => {
            so_far.names.push_front_mut((name.trim_start_matches(".."), subject.clone()));
            true
        }
        _ => false,
    };
    Vec::from_iter(is_fit.then_some(so_far))
}

/// The elements for which `..` stands become one array, which it fits as a name would.
fn fit_array<'p>(patterns: &[&'p [Node]], items: &[Value<'p>], so_far: Fit<'p>) -> Vec<Fit<'p>> {
    let mut items = items.to_vec();
    let is_rest = |pattern: &&[Node]| matches!(pattern, [Node::Word(word)] if word.starts_with(".."));
    if let Some(start) = patterns.iter().position(is_rest) {
        let Some(count) = (items.len() + 1).checked_sub(patterns.len()) else { return Vec::new() };
        let rest = Value::array(items.drain(start..start + count));
        items.insert(start, rest);
    }
    fit_all(patterns, &items, so_far)
}
