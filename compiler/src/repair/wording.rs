//! Puts repairs into a diagnostic: where it points, its help, and the lines as mended.

use super::edits::{Edit, Slip};
use super::search::{Findings, Found};
use super::text::{Passage, line_of, mended_lines};
use super::{Cost, codes};
use crate::diagnostics::{Diagnostic, Fix, Label, Repair};
use crate::source::{FileId, SourceMap};
use crate::syntax::lexer::Lexer;

/// A repair that costs more is offered beside the general help, and is not applied unasked.
const MOST_STRAIN: Cost = 75;
pub(super) const HIDING: &str = "this definition hides the library's word of that name";
/// Longer code is shown by its ends, and a longer line by the part around the edit.
const LONGEST_CODE: usize = 50;
const LONGEST_LINE: usize = 160;
const MOST_LINES: usize = 4;

/// Shows the edits that the diagnostic itself proposed, which have been checked.
pub(super) fn accept_proposal(diagnostic: &mut Diagnostic) {
    let title =
        diagnostic.fix_help.take().unwrap_or_else(|| format!("write `{}`", diagnostic.fixes[0].replacement.trim()));
    diagnostic.help = vec![title.clone()];
    diagnostic.repairs = vec![Repair { title, edits: std::mem::take(&mut diagnostic.fixes) }];
    diagnostic.is_certain = !diagnostic.is_guess;
}

/// `findings` have at least one repair.
pub(super) fn explain(diagnostic: &mut Diagnostic, findings: &Findings, sources: &SourceMap) {
    let (best, rivals) = (&findings.repairs[0], &findings.repairs[1..]);
    if rivals.is_empty() && best.edits.iter().map(Edit::fix).eq(diagnostic.fixes.iter().cloned()) {
        return accept_proposal(diagnostic);
    }
    let is_likely = !best.is_rare() && best.strain <= MOST_STRAIN;
    let repair = |found: &Found| Repair {
        title: title(&found.edits, sources),
        edits: found.edits.iter().map(Edit::fix).collect(),
    };
    diagnostic.repairs = findings.repairs.iter().map(repair).collect();
    // A new name is the author's to choose.
    let is_renaming = best.edits[0].slip == Slip::Hiding;
    let is_guess = is_renaming || best.edits.iter().any(|edit| edit.is_guess);
    diagnostic.is_certain = is_likely && !is_guess && rivals.is_empty() && !findings.is_cut_short;
    diagnostic.fixes.clear();
    if is_likely {
        diagnostic.help.clear();
    }
    let lead = match best.edits[0].reason {
        "" if is_likely => String::new(),
        "" => "perhaps ".into(),
        reason => format!("{reason}: "),
    };
    let Repair { title, edits } = &diagnostic.repairs[0];
    diagnostic.help.push(format!("{lead}{title}{}", shown_lines(sources, edits)));
    if let Some(rival) = diagnostic.repairs.get(1) {
        diagnostic.help.push(format!(
            "or, as the types cannot tell, {}{}",
            rival.title,
            shown_lines(sources, &rival.edits)
        ));
    }
    // The `^^^` leaves the line of the fault only if no rival is there, and for a doubtful slip only if the checker has
    // pointed at that too. A message about a bracket says "this", so it stays at that bracket.
    let is_labelled = diagnostic.secondary.iter().any(|label| label.span.contains(best.edits[0].anchor));
    let is_by_fault =
        |found: &Found| line_of(sources, found.edits[0].anchor) == line_of(sources, diagnostic.primary.span);
    let moves = !best.is_rare()
        && !codes::is_of_brackets(diagnostic.code)
        && (is_by_fault(best) || (is_likely || is_labelled) && !rivals.iter().any(is_by_fault));
    for (index, edit) in best.edits.iter().enumerate() {
        point_at(diagnostic, Label { span: edit.anchor, text: cause(edit) }, moves && index == 0);
    }
}

fn point_at(diagnostic: &mut Diagnostic, mut label: Label, is_primary: bool) {
    let join = |first: &str, second: &str| if first.is_empty() { second.into() } else { format!("{first}; {second}") };
    if label.span == diagnostic.primary.span {
        diagnostic.primary.text = join(&diagnostic.primary.text, &label.text);
        return;
    }
    for same in diagnostic.secondary.extract_if(.., |other| other.span == label.span) {
        label.text = join(&same.text, &label.text);
    }
    if is_primary {
        std::mem::swap(&mut diagnostic.primary, &mut label);
        if label.text.is_empty() {
            label.text = "the fault shows here".into();
        }
    }
    diagnostic.secondary.push(label);
}

fn cause(edit: &Edit) -> String {
    let word = edit.text.trim();
    match edit.slip {
        Slip::LeftOutAfter => format!("`{word}` seems to be missing after this"),
        Slip::LeftOutBefore => format!("`{word}` seems to be missing before this"),
        Slip::LeftOutWithin => format!("this seems to lack `{word}`"),
        Slip::Extra => "this seems to be one too many".into(),
        Slip::Wrong if word.is_empty() => "this seems to have a type too many".into(),
        Slip::Wrong => format!("`{}` seems to be meant", abridge(word)),
        Slip::Hiding => HIDING.into(),
        Slip::Misplaced => "these seem to be in the wrong order".into(),
    }
}

fn title(edits: &[Edit], sources: &SourceMap) -> String {
    let describe = |edit: &Edit| {
        let written = abridge(sources.text(edit.anchor));
        let mended = Passage::of(edit.anchor).with(sources, [&edit.fix()]).map(|edited| abridge(&edited.text));
        let is_bracket = |code: &str| matches!(code, "{" | "}" | "[" | "]" | "(" | ")");
        let (added, the) = (edit.text.trim(), if is_bracket(&written) { "the " } else { "" });
        let is_about_bracket = is_bracket(&written) || is_bracket(added);
        let follows_other = edits.iter().any(|other| other.span != edit.span && other.span.end == edit.span.start);
        match (edit.slip, mended) {
            (Slip::LeftOutAfter, _) if follows_other => format!("add `{added}` after that"),
            (Slip::LeftOutAfter, _) if is_about_bracket => format!("add `{added}` after {the}`{written}`"),
            (Slip::LeftOutBefore, _) if is_about_bracket => format!("add `{added}` before {the}`{written}`"),
            (Slip::Extra, _) | (_, None) => format!("remove `{written}`"),
            (Slip::Hiding, Some(mended)) => format!("rename your `{written}`, say to `{mended}`"),
            (Slip::Wrong | Slip::Misplaced, Some(mended)) => format!("write `{mended}` in place of `{written}`"),
            (_, Some(mended)) => format!("write `{mended}`"),
        }
    };
    edits.iter().map(describe).collect::<Vec<_>>().join(", and ")
}

/// `code` on one line, without its comments.
fn abridge(code: &str) -> String {
    let without_comment = |line| {
        let end = Lexer::new(line, FileId::default()).map(|(_, span)| span.end as usize).max().unwrap_or(0);
        Some(line[..end].trim()).filter(|line| !line.is_empty())
    };
    let code = code.lines().filter_map(without_comment).collect::<Vec<_>>().join(" ");
    if code.len() <= LONGEST_CODE {
        return code;
    }
    let (head, tail) =
        (code.floor_char_boundary(LONGEST_CODE / 2), code.ceil_char_boundary(code.len() - LONGEST_CODE / 2));
    format!("{}…{}", &code[..head], &code[tail..])
}

/// The lines that `edits` change, as they become, each after a line end.
fn shown_lines(sources: &SourceMap, edits: &[Fix]) -> String {
    let mut shown = Vec::new();
    for lines in mended_lines(sources, edits) {
        for (index, line) in lines.after.lines().enumerate() {
            let middle = if index == 0 && line.len() > LONGEST_LINE { lines.offset } else { 0 };
            let start = line.floor_char_boundary(middle.saturating_sub(LONGEST_LINE / 2));
            let end = line.floor_char_boundary(start + LONGEST_LINE);
            let [before, after] = [start > 0, end < line.len()].map(|is_cut| if is_cut { "…" } else { "" });
            shown.push(format!("\n{} │ {before}{}{after}", lines.number + index, &line[start..end]));
        }
    }
    shown.truncate(MOST_LINES);
    shown.concat()
}
