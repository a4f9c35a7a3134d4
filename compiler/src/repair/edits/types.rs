//! Edits of an effect, the types of a struct's fields, or those of a variant.

use super::{Clues, Edit, Slip};
use crate::repair::Cost;
use crate::repair::tokens::{Shape, Tokens};
use crate::syntax::Name;

/// The types that are always tried, each with its cost.
const COMMON: [(&str, Cost); 5] = [("i64", 0), ("f64", 15), ("String", 15), ("bool", 20), ("char", 25)];
/// Of the others that the code has on its stack, so many are tried.
const MOST_SEEN: usize = 6;

const LEFT_OUT: Cost = 15;
const WRONG: Cost = 55;
/// For changing a type that is written. That is less likely to be wrong than the body.
const COST_OF_DOUBT: Cost = 35;

/// For the tuple that opens at the token `open`. Unless it `may_change` a type, only their number changes.
pub(crate) fn in_tuple(tokens: &Tokens, open: usize, clues: &Clues, may_change: bool) -> Vec<Edit> {
    let (row, close, whole) = (&tokens.row, tokens.row[open].partner, tokens.tree(open));
    let is_type = |index: usize| !matches!(row[index].shape, Shape::Open | Shape::Close) && !tokens.is(index, "--");
    let types = likely_types((open..close).filter(|&index| is_type(index)).map(|index| &row[index].text), clues);
    let insert = |before: usize, text: &str, rarity| {
        let edit = match before - 1 {
            previous if row[previous].shape != Shape::Open => Edit::after(tokens, previous, text, rarity),
            _ if row[before].shape == Shape::Close => Edit::new(Slip::Extra, row[before].span.before(), text, rarity),
            _ => Edit::before(tokens, before, text, rarity),
        };
        Edit { slip: Slip::LeftOutWithin, ..edit }
    };
    let has_divider = (open..close).any(|index| tokens.is(index, "--"));
    let mut edits = Vec::new();
    for index in open + 1..=close {
        if !has_divider {
            edits.push(insert(index, "--", LEFT_OUT));
        }
        for (ty, cost) in types.iter().filter(|(ty, _)| row[index - 1].text != *ty) {
            // Types of one kind tend to stand together.
            let is_alone = row[index].text != *ty;
            edits.push(insert(index, ty, LEFT_OUT).plus(cost + if is_alone { 5 } else { 0 }));
        }
        if !is_type(index) {
            continue;
        }
        let (written, span) = (&row[index].text, row[index].span);
        edits.push(Edit { slip: Slip::Wrong, ..Edit::without(tokens, index, WRONG) });
        if !may_change {
            continue;
        }
        if is_type(index + 1) && row[index + 1].text != *written {
            let text = format!("{} {written}", row[index + 1].text);
            edits.push(Edit::new(Slip::Misplaced, span.to(row[index + 1].span), text, WRONG));
        }
        let alike: Vec<usize> = (open..close).filter(|&other| row[other].text == *written).collect();
        for (ty, cost) in types.iter().filter(|(ty, _)| ty != written) {
            edits.push(Edit::new(Slip::Wrong, span, ty.clone(), WRONG).plus(*cost));
            if alike.len() > 1 && alike[0] == index {
                let gap = |pair: &[usize]| {
                    clues.program.sources.text(row[pair[0]].span.after().to(row[pair[1]].span.before()))
                };
                let text = alike.windows(2).fold(ty.to_string(), |text, pair| text + gap(pair) + ty);
                edits.push(
                    Edit::new(Slip::Wrong, span.to(row[alike[alike.len() - 1]].span), text, WRONG).plus(cost + 10),
                );
            }
        }
    }
    let doubt = |edit: &Edit| match edit.slip {
        Slip::LeftOutWithin => 0,
        // The fault is about the very value that this type declares.
        Slip::Wrong if clues.labels().any(|label| label == edit.span) => 0,
        _ => COST_OF_DOUBT,
    };
    edits.iter().map(|edit| edit.clone().plus(doubt(edit)).at(whole)).collect()
}

fn likely_types<'a>(written: impl Iterator<Item = &'a Name>, clues: &Clues) -> Vec<(Name, Cost)> {
    let mut tops: Vec<_> =
        clues.tops.iter().filter_map(|(&start, [_, after])| Some((start, after.as_ref()?))).collect();
    tops.sort_by_key(|&(start, _)| std::cmp::Reverse(start));
    let is_value = |ty: &&str| !["", "_", "TokenString", "Identifier", "Type", "TypeTuple"].contains(ty);
    let seen = tops.iter().map(|(_, top)| top.ty.as_str()).filter(is_value).map(Name::new);
    let mut types: Vec<(Name, Cost)> = COMMON.iter().map(|&(ty, cost)| (ty.into(), cost)).collect();
    for ty in written.cloned().chain(seen) {
        if types.len() < COMMON.len() + MOST_SEEN && types.iter().all(|(known, _)| *known != ty) {
            types.push((ty, 30));
        }
    }
    types.iter_mut().filter(|(ty, _)| clues.names_type(ty)).for_each(|(_, cost)| *cost /= 2);
    types
}
