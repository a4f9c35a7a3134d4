//! All that is known of an instrumented program before it runs.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::recorder::Moment;
use super::sample::Sample;
use super::type_info::{Catalogue, TypeInfo, TypeInfoId};
use super::values::Summary;
use crate::check::CheckedProgram;
use crate::check::probes::{Point, PointKind, Probes, Routine, Seen};
use crate::check::types::Ty;
use crate::source::{FileId, SourceMap, Span};
use crate::syntax::Name;

/// How much of a bracketed group or a string is shown.
const MOST_CODE: usize = 20;

/// The program that is being traced or debugged. It borrows nothing from the checker, which run-time `eval` changes.
pub(crate) struct Subject {
    pub(super) sources: SourceMap,
    /// The file with the top-level code.
    pub(super) root: FileId,
    pub(super) points: Vec<Point>,
    pub(super) routines: Vec<Routine>,
    pub(super) infos: Vec<TypeInfo>,
    /// The type of each slot of each routine.
    pub(super) slots: Vec<Vec<TypeInfoId>>,
    type_names: FxHashMap<Ty, String>,
}

/// Something on the stack, or bound to a name.
pub(super) struct Item<'a> {
    pub(super) type_name: &'a str,
    pub(super) summary: Rc<Summary>,
}

impl Subject {
    /// Takes the probes of a program that was checked without errors. `main` is its top-level code.
    pub(crate) fn new(checked: &CheckedProgram, probes: Probes, main: Span) -> Subject {
        let mut sources = SourceMap::default();
        for file in checked.sources.files() {
            sources.add(file.name.clone(), file.text.clone(), file.kind);
        }
        let seen = probes.points.iter().flat_map(|point| point.stack.iter().chain(point.names.iter().map(|it| &it.1)));
        let types = seen.filter_map(|seen| if let Seen::Type(ty) = *seen { Some(ty) } else { None });
        let type_names = types.map(|ty| (ty, checked.show_type(ty, &[]))).collect();
        let mut catalogue = Catalogue::new(checked);
        let slots = probes.routines.iter().map(|routine| catalogue.number(&routine.slots)).collect();
        let (points, routines, infos) = (probes.points, probes.routines, catalogue.finish());
        Subject { sources, root: main.file, points, routines, infos, slots, type_names }
    }

    pub(super) fn point(&self, moment: &Moment) -> &Point {
        &self.points[moment.point as usize]
    }

    pub(super) fn routine(&self, moment: &Moment) -> &Routine {
        &self.routines[self.point(moment).routine as usize]
    }

    /// The line on which `span` starts, counted from 0.
    pub(super) fn line_of(&self, span: Span) -> usize {
        self.sources.file(span.file).line_of(span.start)
    }

    /// The topmost values of the stack, with the top last.
    pub(super) fn stack(&self, moment: &Moment) -> Vec<Item<'_>> {
        self.point(moment)
            .stack
            .iter()
            .zip(&moment.values)
            .map(|(&seen, value)| self.item(moment, seen, value))
            .collect()
    }

    pub(super) fn names(&self, moment: &Moment) -> Vec<(&Name, Item<'_>)> {
        let Point { stack, names, .. } = self.point(moment);
        let values = &moment.values[stack.len()..];
        names.iter().zip(values).map(|((name, seen), value)| (name, self.item(moment, *seen, value))).collect()
    }

    fn item(&self, moment: &Moment, seen: Seen, value: &Sample) -> Item<'_> {
        let written = |type_name, text| Item {
            type_name,
            summary: Rc::new(Summary { text, is_whole: true, length: None, cells: Vec::new() }),
        };
        match seen {
            Seen::Block(span) => written("block", self.code(span)),
            Seen::Tuple(span) => written("effect", self.code(span)),
            Seen::Type(ty) => written("Type", self.type_names[&ty].clone()),
            Seen::Slot(slot) => {
                let info = self.slots[self.point(moment).routine as usize][slot as usize];
                // SAFETY: the moment has the sample of this slot.
                let summary = unsafe { value.summary(&self.infos, info) };
                Item { type_name: &self.infos[info].type_name, summary }
            }
        }
    }

    /// The code at `span`. A group or a string is put on one short line.
    pub(super) fn code(&self, span: Span) -> String {
        let text = self.sources.text(span);
        let head = &text[..text.floor_char_boundary(10 * MOST_CODE)];
        let code = match text.chars().next() {
            Some('{' | '[' | '(') => head.split_whitespace().collect::<Vec<_>>().join(" "),
            Some('"') => head.replace('\r', "").replace('\n', "\\n"),
            _ => return text.to_owned(),
        };
        if head.len() == text.len() && code.chars().count() <= MOST_CODE {
            return code;
        }
        code.chars().take(MOST_CODE - 2).chain(['…']).chain(text.chars().next_back()).collect()
    }

    /// Describes the moment, as in "before `dup`".
    pub(super) fn step_of(&self, moment: &Moment) -> String {
        let point = self.point(moment);
        match point.kind {
            PointKind::Before => format!("before `{}`", self.code(point.span)),
            PointKind::After => format!("after `{}`", self.code(point.span)),
            PointKind::End if point.nesting.words > 0 => "at the end of a block".into(),
            PointKind::End => "at its end".into(),
        }
    }
}
