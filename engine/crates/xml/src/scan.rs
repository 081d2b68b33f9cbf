//! Finds the elements in XML text that is being typed, and so may be broken in any way.

use std::ops::Range;

use recto_tree::is_name_char;

const XSLT: &str = "http://www.w3.org/1999/XSL/Transform";

/// An element, as byte ranges of its text. One that is not closed ends with its parent.
#[derive(Clone, Debug)]
pub struct Element {
    pub range: Range<usize>,
    /// The inside of the element, empty for `<a/>`. It starts where the start tag ends.
    pub content: Range<usize>,
    pub name: Range<usize>,
    pub attributes: Vec<Attribute>,
    pub parent: Option<usize>,
    /// Whether the start tag has its `>`.
    pub is_whole: bool,
}

#[derive(Clone, Debug)]
pub struct Attribute {
    pub name: Range<usize>,
    /// Without the quotes.
    pub value: Range<usize>,
}

/// A text with its elements, in document order.
#[derive(Clone, Copy)]
pub struct Markup<'a> {
    pub text: &'a str,
    pub elements: &'a [Element],
}

/// An element together with its text.
#[derive(Clone, Copy)]
pub struct Tag<'a> {
    markup: Markup<'a>,
    index: usize,
}

pub fn scan(text: &str) -> Vec<Element> {
    let mut elements: Vec<Element> = Vec::new();
    let mut open: Vec<usize> = Vec::new();
    let mut at = 0;
    while let Some(start) = text[at..].find('<').map(|found| at + found) {
        let rest = &text[start..];
        let skipped = [("<!--", "-->"), ("<![CDATA[", "]]>"), ("<?", "?>")];
        if let Some((first, last)) = skipped.iter().find(|(first, _)| rest.starts_with(first)) {
            at = end_of(text, start + first.len(), last);
        } else if rest.starts_with("<!") {
            at = declaration_end(text, start + 2);
        } else if rest.starts_with("</") {
            let name = name_at(text, start + 2);
            let gap = text[name.end..].len() - text[name.end..].trim_start().len();
            at =
                if text[name.end + gap..].starts_with('>') { name.end + gap + 1 } else { name.end };
            let is_partner =
                |&index: &usize| text[elements[index].name.clone()] == text[name.clone()];
            if let Some(depth) = open.iter().rposition(is_partner) {
                for (level, index) in open.drain(depth..).enumerate() {
                    elements[index].content.end = start;
                    elements[index].range.end = if level == 0 { at } else { start };
                }
            }
        } else {
            let element = start_tag(text, start, open.last().copied());
            at = element.content.start;
            if element.is_whole && !text[..at].ends_with("/>") {
                open.push(elements.len());
            }
            elements.push(element);
        }
    }
    for index in open {
        (elements[index].content.end, elements[index].range.end) = (text.len(), text.len());
    }
    elements
}

pub fn is_qname_char(c: char) -> bool {
    c == ':' || is_name_char(c)
}

/// The qualified name around an offset. It may be empty.
pub fn word_at(text: &str, offset: usize) -> Range<usize> {
    text[..offset].trim_end_matches(is_qname_char).len()..name_at(text, offset).end
}

impl<'a> Markup<'a> {
    pub fn tags(self) -> impl DoubleEndedIterator<Item = Tag<'a>> {
        (0..self.elements.len()).map(move |index| Tag { markup: self, index })
    }

    pub fn root(self) -> Option<Tag<'a>> {
        self.tags().next()
    }

    /// The children of the root.
    pub fn declarations(self) -> impl DoubleEndedIterator<Item = Tag<'a>> {
        self.tags().filter(|tag| tag.parent == Some(0))
    }

    /// The innermost element around an offset.
    pub fn at(self, offset: usize) -> Option<Tag<'a>> {
        let count = self.elements.partition_point(|element| element.range.start < offset);
        let last = Tag { markup: self, index: count.checked_sub(1)? };
        last.ancestors_or_self().find(|tag| {
            let is_open = !tag.is_whole || tag.content.end == tag.range.end && !tag.is_empty_tag();
            offset < tag.range.end || offset == tag.range.end && is_open
        })
    }

    /// The declaration that an offset is in, or at the start of.
    pub fn declaration_at(self, offset: usize) -> Option<Tag<'a>> {
        self.declarations().find(|tag| tag.range.contains(&offset))
    }
}

impl std::ops::Deref for Tag<'_> {
    type Target = Element;

    fn deref(&self) -> &Element {
        &self.markup.elements[self.index]
    }
}

impl<'a> Tag<'a> {
    pub fn name(self) -> &'a str {
        &self.markup.text[self.name.clone()]
    }

    /// The element as it is written.
    pub fn source(self) -> &'a str {
        &self.markup.text[self.range.clone()]
    }

    pub fn inner(self) -> &'a str {
        &self.markup.text[self.content.clone()]
    }

    pub fn is_empty_tag(self) -> bool {
        self.markup.text[..self.content.start].ends_with("/>")
    }

    /// The local name, if this is an XSLT element.
    pub fn instruction(self) -> Option<&'a str> {
        let (prefix, local) = self.name().split_once(':').unwrap_or(("", self.name()));
        (self.namespace(prefix) == Some(XSLT)).then_some(local)
    }

    pub fn is(self, instruction: &str) -> bool {
        self.name().ends_with(instruction) && self.instruction() == Some(instruction)
    }

    pub fn attribute(self, name: &str) -> Option<&'a str> {
        self.value_range(name).map(|range| &self.markup.text[range])
    }

    /// Each attribute's name and value, as they are written.
    pub fn attribute_values(self) -> impl Iterator<Item = (&'a str, &'a str)> {
        let Markup { text, elements } = self.markup;
        let attributes = elements[self.index].attributes.iter();
        attributes.map(move |found| (&text[found.name.clone()], &text[found.value.clone()]))
    }

    pub fn value_range(self, name: &str) -> Option<Range<usize>> {
        let found =
            self.attributes.iter().find(|found| &self.markup.text[found.name.clone()] == name);
        found.map(|found| found.value.clone())
    }

    /// The name of the attribute whose value an offset is in.
    pub fn attribute_at(self, offset: usize) -> Option<&'a str> {
        let found = self
            .attributes
            .iter()
            .find(|found| (found.value.start..=found.value.end).contains(&offset));
        found.map(|found| &self.markup.text[found.name.clone()])
    }

    /// The prefixes in scope with their namespaces, innermost first.
    pub fn bindings(self) -> impl Iterator<Item = (&'a str, &'a str)> {
        self.ancestors_or_self().flat_map(Self::attribute_values).filter_map(|(name, uri)| {
            let rest = name.strip_prefix("xmlns")?;
            Some((if rest.is_empty() { rest } else { rest.strip_prefix(':')? }, uri))
        })
    }

    pub fn namespace(self, prefix: &str) -> Option<&'a str> {
        self.bindings().find(|(bound, _)| *bound == prefix).map(|(_, uri)| uri)
    }

    /// What goes before an instruction's local name here, such as `xsl:`.
    pub fn xslt_prefix(self) -> String {
        match self.bindings().find(|(_, uri)| *uri == XSLT) {
            Some(("", _)) => String::new(),
            found => format!("{}:", found.map_or("xsl", |(prefix, _)| prefix)),
        }
    }

    pub fn parent_tag(self) -> Option<Self> {
        self.parent.map(|index| Self { index, ..self })
    }

    pub fn ancestors_or_self(self) -> impl Iterator<Item = Self> {
        std::iter::successors(Some(self), |tag| tag.parent_tag())
    }

    pub fn descendants(self) -> impl Iterator<Item = Self> {
        let later =
            (self.index + 1..self.markup.elements.len()).map(move |index| Self { index, ..self });
        later.take_while(move |tag| tag.range.start < self.range.end)
    }

    pub fn children(self) -> impl Iterator<Item = Self> {
        self.descendants().filter(move |tag| tag.parent == Some(self.index))
    }

    /// The text of a comment that stands right before the element.
    pub fn comment(self) -> Option<&'a str> {
        let before = self.markup.text[..self.range.start].trim_end().strip_suffix("-->")?;
        Some(before.rsplit_once("<!--")?.1.trim())
    }

    /// The white space between the start of its line and the element.
    pub fn indentation(self) -> &'a str {
        let before = &self.markup.text[..self.range.start];
        &before[before.trim_end_matches([' ', '\t']).len()..]
    }
}

fn end_of(text: &str, from: usize, last: &str) -> usize {
    text[from..].find(last).map_or(text.len(), |found| from + found + last.len())
}

/// Where `<!DOCTYPE` or `<!ENTITY` ends, or where an internal subset starts.
pub fn declaration_end(text: &str, mut at: usize) -> usize {
    while let Some(found) = text[at..].find(['"', '\'', '[', '>']).map(|found| at + found) {
        match &text[found..=found] {
            "[" | ">" => return found + 1,
            quote => at = end_of(text, found + 1, quote),
        }
    }
    text.len()
}

fn name_at(text: &str, start: usize) -> Range<usize> {
    start..text.len() - text[start..].trim_start_matches(is_qname_char).len()
}

fn start_tag(text: &str, start: usize, parent: Option<usize>) -> Element {
    let name = name_at(text, start + 1);
    let mut attributes = Vec::new();
    let mut pending = None;
    let mut at = name.end;
    let is_whole = loop {
        match text[at..].chars().next() {
            None | Some('<') => break false,
            Some('>') => {
                at += 1;
                break true;
            }
            // A value cannot hold `<`, so an unclosed one ends at the next tag.
            Some(quote @ ('"' | '\'')) => {
                let end =
                    text[at + 1..].find([quote, '<']).map_or(text.len(), |found| at + 1 + found);
                attributes
                    .extend(pending.take().map(|name| Attribute { name, value: at + 1..end }));
                at = end + usize::from(text[end..].starts_with(quote));
            }
            Some(c) if is_qname_char(c) => at = pending.insert(name_at(text, at)).end,
            Some(c) => at += c.len_utf8(),
        }
    };
    Element { range: start..at, content: at..at, name, attributes, parent, is_whole }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn declarations_comments_and_values_hide_no_elements_and_make_none() {
        let text =
            "<!DOCTYPE a [<!ENTITY e '<x>'><!-- ' -->]><a><!-- <y> --><b c='>'/><d>é</d ></a>";
        let elements = scan(text);
        let found: Vec<_> =
            Markup { text, elements: &elements }.declarations().map(Tag::source).collect();
        assert_eq!(found, ["<b c='>'/>", "<d>é</d >"]);
    }

    #[test]
    fn any_broken_text_gives_nested_ranges() {
        let pieces =
            ["<", ">", "/>", "\"", "'", "<!--", "<!", "<a", "</a>", "<b>", "</b", "é", " c=", "["];
        let mut random = fastrand::Rng::with_seed(1);
        for _ in 0..2000 {
            let text: String = (0..14).filter_map(|_| random.choice(pieces)).collect();
            let elements = scan(&text);
            let markup = Markup { text: &text, elements: &elements };
            for tag in markup.tags() {
                assert!(tag.source().contains(tag.inner()), "{text}");
                assert!(
                    tag.parent_tag().is_none_or(|parent| parent.range.end >= tag.range.end),
                    "{text}"
                );
                assert!(markup.at(tag.range.start + 1).is_some(), "{text}");
            }
        }
    }
}
