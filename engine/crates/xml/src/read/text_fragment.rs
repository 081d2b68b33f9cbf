//! Parts of a plain text file, as RFC 5147 names them: `line=2,5` or `char=10,`.
//!
//! A part may end in the middle of a piece. It is then shown by a *slice*: a piece that is linked
//! into no file, and spans some of the other. An edit first cuts the real piece to match.

use std::ops::Range;

use rustc_hash::FxHashMap;

use super::expand::Instance;
use super::store::Store;
use super::syntax::{Kind, PieceId};

#[derive(Default)]
pub(crate) struct TextFragments {
    /// The `fragid` of each include that has asked for a part.
    ids: FxHashMap<PieceId, String>,
    /// By the piece that is sliced, and the slice's place in the buffer.
    slices: FxHashMap<(PieceId, Range<usize>), PieceId>,
    /// The piece that each slice is of.
    wholes: FxHashMap<PieceId, PieceId>,
}

impl TextFragments {
    pub fn is_empty(&self) -> bool {
        self.ids.is_empty()
    }

    /// The piece that `piece` shows a part of, if it is a slice.
    pub fn whole_of(&self, piece: PieceId) -> Option<PieceId> {
        self.wholes.get(&piece).copied()
    }
}

impl Store {
    /// Appends the part of the text file at `top` that `fragid` names. An error is what to say
    /// between the `fragid` and the file.
    pub fn fragment_instances(
        &mut self,
        include: Instance,
        top: Instance,
        fragid: &str,
        instances: &mut Vec<Instance>,
    ) -> Result<(), &'static str> {
        let pieces: Vec<PieceId> = self.syntax.children(top.piece).collect();
        let text: String = pieces.iter().map(|&piece| self.syntax.value(piece)).collect();
        let wanted = select(fragid, &text)?;
        self.fragments.ids.insert(include.piece, fragid.into());
        let mut start = 0;
        for whole in pieces {
            let end = start + self.syntax.value(whole).len();
            let [from, to] = [wanted.start, wanted.end].map(|at| at.clamp(start, end) - start);
            if from < to {
                let is_whole = to - from == end - start;
                let piece = if is_whole { whole } else { self.slice(whole, from..to) };
                instances.push(Instance { piece, ..top });
            }
            start = end;
        }
        Ok(())
    }

    /// The `fragid` by which `instance` is included from a text file, if it is.
    pub fn fragid_of(&self, instance: Instance) -> Option<&str> {
        self.fragments.ids.get(&self[instance.usage].via?.piece).map(String::as_str)
    }

    /// The slice for a range of the value of `whole`.
    fn slice(&mut self, whole: PieceId, range: Range<usize>) -> PieceId {
        let [from, to] = [range.start, range.end].map(|at| self.syntax.written_length(whole, at));
        let span = self.syntax[whole].span.part(from..to);
        *self.fragments.slices.entry((whole, span.range())).or_insert_with(|| {
            let slice = self.syntax.add(Kind::Plain, span);
            self.syntax[slice].parent = self.syntax[whole].parent;
            self.fragments.wholes.insert(slice, whole);
            slice
        })
    }
}

/// The bytes that `fragid` selects of `text`, whose lines end with LF.
fn select(fragid: &str, text: &str) -> Result<Range<usize>, &'static str> {
    const MALFORMED: &str = "must be like line=2,5 or char=10,20 to select a part of";
    let number = |digits: &str| match digits.bytes().all(|byte| byte.is_ascii_digit()) {
        // Any number past the end means the end.
        true if !digits.is_empty() => Ok(digits.parse().unwrap_or(usize::MAX)),
        _ => Err(MALFORMED),
    };
    let mut parts = fragid.trim_ascii().split(';');
    let (unit, positions) = parts.next().and_then(|part| part.split_once('=')).ok_or(MALFORMED)?;
    let [from, to] = match positions.split_once(',') {
        None => [number(positions)?; 2],
        Some(("", to)) => [0, number(to)?],
        Some((from, "")) => [number(from)?, usize::MAX],
        Some((from, to)) => [number(from)?, number(to)?],
    };
    // The RFC leaves each check to the reader's choice, and has unknown ones ignored.
    for length in parts.filter_map(|check| check.strip_prefix("length=")) {
        if number(length.split(',').next().unwrap_or_default())? != text.chars().count() {
            return Err("was written for another length of");
        }
    }
    let offset = |position: usize| match unit {
        "char" => Ok(text.char_indices().nth(position).map_or(text.len(), |(at, _)| at)),
        "line" => Ok(text.split_inclusive('\n').take(position).map(str::len).sum()),
        _ => Err(MALFORMED),
    };
    let range = offset(from)?..offset(to)?;
    if range.is_empty() { Err("selects nothing in") } else { Ok(range) }
}
