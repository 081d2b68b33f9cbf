//! Questions about the elements of a scanned text, most of them for editing stylesheets.

use std::ops::Range;

use super::Element;

const XSLT: &str = "http://www.w3.org/1999/XSL/Transform";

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
