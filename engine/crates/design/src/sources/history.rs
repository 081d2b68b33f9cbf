//! Undo and redo for one text.

use std::ops::Range;

/// A slow frame brings several keys at once. A longer change is a paste or a deletion of its own.
const KEYS_IN_A_FRAME: usize = 8;

#[derive(Default)]
pub struct History {
    done: Vec<Splice>,
    undone: Vec<Splice>,
    /// Whether the last step is typing that the next key may join.
    is_open: bool,
}

/// `inserted` took the place of `removed`.
struct Splice {
    at: usize,
    removed: String,
    inserted: String,
}

impl History {
    /// Notes a change as a step. Typing joins the step before, up to the end of a word.
    pub fn record(&mut self, old: &str, new: &str, is_typing: bool) {
        if old == new {
            return;
        }
        self.undone.clear();
        let splice = Splice::between(old, new);
        let is_key = is_typing && splice.inserted.len() + splice.removed.len() <= KEYS_IN_A_FRAME;
        let was_open = std::mem::replace(&mut self.is_open, is_key);
        match self.done.last_mut().filter(|_| was_open && is_key) {
            Some(last) if last.is_continued_by(&splice) => {
                let mut before = old.to_owned();
                before.replace_range(last.range(), &last.removed);
                *last = Splice::between(&before, new);
            }
            _ => self.done.push(splice),
        }
    }

    pub fn can_travel(&self, forward: bool) -> bool {
        !if forward { &self.undone } else { &self.done }.is_empty()
    }

    /// Takes one step in `text`, and returns where the caret goes.
    pub fn travel(&mut self, text: &mut String, forward: bool) -> Option<usize> {
        let (from, to) = if forward {
            (&mut self.undone, &mut self.done)
        } else {
            (&mut self.done, &mut self.undone)
        };
        let step = from.pop()?;
        text.replace_range(step.range(), &step.removed);
        let inverse = Splice { at: step.at, removed: step.inserted, inserted: step.removed };
        let caret = inverse.range().end;
        to.push(inverse);
        self.is_open = false;
        Some(caret)
    }
}

impl Splice {
    fn between(old: &str, new: &str) -> Self {
        let same = |(a, b): (char, char)| (a == b).then(|| a.len_utf8());
        let at = old.chars().zip(new.chars()).map_while(same).sum();
        let old = &old[at..];
        let new = &new[at..];
        let tail: usize = old.chars().rev().zip(new.chars().rev()).map_while(same).sum();
        Self {
            at,
            removed: old[..old.len() - tail].into(),
            inserted: new[..new.len() - tail].into(),
        }
    }

    fn range(&self) -> Range<usize> {
        self.at..self.at + self.inserted.len()
    }

    fn is_continued_by(&self, next: &Self) -> bool {
        let types_on =
            self.removed.is_empty() && next.removed.is_empty() && next.at == self.range().end;
        let erases_on = self.inserted.is_empty() && next.inserted.is_empty();
        types_on && !next.inserted.starts_with(char::is_whitespace)
            || erases_on && (next.at..=next.at + next.removed.len()).contains(&self.at)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn typing_is_undone_by_words_and_a_command_by_itself() {
        let mut history = History::default();
        let mut text = String::from("<>");
        let typed = ["<é>", "<éa>", "<éa >", "<éa b>", "<éa >", "<éa>"].map(|new| (new, true));
        for (new, is_typing) in typed.into_iter().chain([("<é>", false)]) {
            history.record(&text, new, is_typing);
            text = new.into();
        }
        let mut states = Vec::new();
        while history.travel(&mut text, false).is_some() {
            states.push(text.clone());
        }
        assert_eq!(states, ["<éa>", "<éa b>", "<éa>", "<>"]);
        while history.travel(&mut text, true).is_some() {}
        assert_eq!(text, "<é>");
    }
}
