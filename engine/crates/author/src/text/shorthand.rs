//! Typed marks that turn into markup: those of lists and headings, `**`, `*`, `` ` ``, and addresses.

use std::ops::Range;

use recto_tree::{Result, is_space};

use crate::command::{Command, Inline, ListKind};
use crate::editor::Editor;
use crate::model::Direction::Backward;
use crate::model::vocabulary::{LITERAL, PARAGRAPH};
use crate::model::{StablePoint, StableSpan, Structure};

/// The marks that go around text, the longer of two alike first.
const STYLE_MARKS: [(&str, Inline); 3] =
    [("`", Inline::Code), ("**", Inline::Strong), ("*", Inline::Emphasis)];

/// What was typed before the caret, in bytes of its text.
pub struct Shorthand {
    pub command: Command,
    /// All of it, with its marks.
    whole: Range<usize>,
    /// The text that the command is for. A list's or a heading's mark has none.
    text: Option<Range<usize>>,
}

impl Structure<'_> {
    /// What the text before the caret stands for, now that `typed` has been added to it.
    pub fn shorthand(self, caret: StablePoint, typed: &str) -> Option<Shorthand> {
        let head = caret.sides(self.tree).0;
        let is_literal =
            || self.is_verbatim(caret.parent) || self.enclosing(caret.parent, LITERAL).is_some();
        if !typed.ends_with([' ', '*', '`']) || is_literal() {
            None
        } else if typed.ends_with(' ') {
            let words = head.trim_end_matches(is_space);
            let is_linked = self.element_with_style(caret.parent, Inline::Link).is_some();
            self.block_mark(caret, words).or_else(|| address(words).filter(|_| !is_linked))
        } else {
            let is_new = |style| self.element_with_style(caret.parent, style).is_none();
            let mut marks = STYLE_MARKS.into_iter().filter(|&(_, style)| is_new(style));
            marks.find_map(|(mark, style)| marked_text(head, mark, style))
        }
    }

    /// The meaning of a mark that is all that a paragraph holds.
    fn block_mark(self, caret: StablePoint, words: &str) -> Option<Shorthand> {
        let paragraph = caret.parent;
        let mark = words.trim_ascii_start();
        let starts_item = || {
            self.is_item(self.parent(paragraph)) && self.neighbour(paragraph, Backward).is_none()
        };
        let command = match mark {
            "*" | "-" if !starts_item() => Command::List(ListKind::Itemized),
            "1." if !starts_item() => Command::List(ListKind::Ordered),
            "#" => Command::MakeHeading,
            "##" => Command::MakeSubheading,
            _ => return None,
        };
        let (head, tail) = caret.sides(self.tree);
        let is_alone = self.is(paragraph, PARAGRAPH)
            && head.len() == words.len() + 1
            && caret.after.is_none()
            && caret.next(self.tree).is_none()
            && tail.trim_ascii().is_empty();
        is_alone.then(|| Shorthand {
            command,
            whole: words.len() - mark.len()..head.len(),
            text: None,
        })
    }
}

impl Editor<'_> {
    pub fn expand_shorthand(
        &mut self,
        typed: &Shorthand,
        caret: StablePoint,
    ) -> Result<StableSpan> {
        let span =
            |range: Range<usize>| StableSpan::new(caret.at(range.start), caret.at(range.end));
        let whole = typed.whole.clone();
        let Some(text) = typed.text.clone() else {
            self.erase(span(whole.clone()))?;
            return self.run(caret.at(whole.start).into(), &typed.command);
        };
        self.erase(span(text.end..whole.end))?;
        self.erase(span(whole.start..text.start))?;
        self.run(span(whole.start..whole.start + text.len()), &typed.command)?;
        // Typing goes on after the new element, and after the space that ended an address.
        let element = caret.next(self.tree());
        let after = element.map(|element| StablePoint::after(self.tree(), element));
        Ok(after.map_or(caret, |after| after.at(caret.offset - whole.end)).into())
    }
}

/// Text between two marks, of which the second ends `head`.
fn marked_text(head: &str, mark: &str, style: Inline) -> Option<Shorthand> {
    let (before, text) = head.strip_suffix(mark)?.rsplit_once(mark)?;
    let is_edge = |c: char| is_space(c) || mark.contains(c);
    let opens = before.is_empty() || before.ends_with(|c: char| is_space(c) || "([“\"".contains(c));
    // Stars inside code that is still being typed are a part of it.
    let is_in_code = style != Inline::Code && before.matches('`').count() % 2 == 1;
    // A star in a file pattern, as in `*.xml and docs/*`, is no mark.
    let is_pattern =
        style == Inline::Emphasis && (text.starts_with('.') || text.ends_with(['.', '/']));
    let is_marked = opens
        && !text.is_empty()
        && !text.starts_with(is_edge)
        && !text.ends_with(is_edge)
        && !is_in_code
        && !is_pattern;
    let start = before.len() + mark.len();
    is_marked.then(|| Shorthand {
        command: Command::Toggle(style),
        whole: before.len()..head.len(),
        text: Some(start..start + text.len()),
    })
}

/// The web address that `words` end in, without the punctuation of the sentence around it.
fn address(words: &str) -> Option<Shorthand> {
    let word = words.rsplit(is_space).next()?.trim_start_matches(['(', '<', '“', '"']);
    let mut url = word.trim_end_matches(['.', ',', ';', ':', '!', '?', '>', '”', '"']);
    if !url.contains('(') {
        url = url.trim_end_matches(')');
    }
    let host = url.strip_prefix("https://").or_else(|| url.strip_prefix("http://"))?;
    let start = words.len() - word.len();
    let whole = start..start + url.len();
    let is_in_code = words.matches('`').count() % 2 == 1;
    (host.contains('.') && !is_in_code).then(|| Shorthand {
        command: Command::Link(url.to_owned()),
        text: Some(whole.clone()),
        whole,
    })
}
