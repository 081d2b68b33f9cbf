//! Finds the document's problems in a file's text.

use std::ops::Range;

use recto_engine::{Diagnostic, ErrorKind, Location, NodeKind, Severity};
use recto_ui::code::Flaw;
use recto_ui::widgets::capitalized;
use recto_xml::scan;

use super::draft::{Draft, Obstacle};
use crate::session::Session;

/// While the text is not the document's, only the reason for that has a place in it.
pub fn find(draft: &Draft, session: &Session) -> Vec<Flaw> {
    let problems = match draft.obstacle() {
        Some(Obstacle::Broken(error)) => std::slice::from_ref(error.diagnostic()),
        _ if draft.map(session).is_some() => &session.problems()[..session.problem_count()],
        _ => &[],
    };
    let flaw = |problem: &Diagnostic| {
        Some(Flaw {
            range: range_of(problem, draft, session)?,
            message: capitalized(&problem.message),
            is_error: problem.severity == Severity::Error && problem.kind != ErrorKind::Validity,
        })
    };
    problems.iter().filter_map(flaw).collect()
}

fn range_of(problem: &Diagnostic, draft: &Draft, session: &Session) -> Option<Range<usize>> {
    let tree = session.tree();
    let text = draft.text.as_str();
    let Some(node) = problem.node.filter(|&node| tree.contains(node)) else {
        return Some(piece_at(text, offset_of(problem.location()?, draft)?));
    };
    let range = draft.map(session)?.range_of(node)?;
    let tag = scan::first_start_tag(text.get(range.clone())?);
    let part = match (tree.kind(node), tag) {
        (NodeKind::Attribute, Some(tag)) => {
            let name = tree.name(node).qualified();
            let mut written = tag.attributes.iter();
            let own = written.find(|it| text[range.start..][it.name.clone()] == *name);
            own.map_or(tag.range, |it| it.name.start..it.value.end + 1)
        }
        (_, Some(tag)) => tag.range,
        (_, None) => return Some(range),
    };
    Some(range.start + part.start..range.start + part.end)
}

fn offset_of(location: &Location, draft: &Draft) -> Option<usize> {
    (*location.file == recto_xml::display_name(draft.url()?))
        .then(|| draft.text.offset_of(location.line as usize, location.column as usize))
}

/// The start tag or the word at an offset, or else one byte.
fn piece_at(text: &str, offset: usize) -> Range<usize> {
    match scan::first_start_tag(&text[offset..]) {
        Some(tag) => offset..offset + tag.range.end,
        None => {
            let word = scan::word_at(text, offset);
            word.start..word.end.max(offset + 1)
        }
    }
}
