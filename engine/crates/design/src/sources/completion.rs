//! Says what could be typed at the caret.

use std::collections::BTreeSet;
use std::ops::Range;

use recto_tree::{NodeId, Tree};
use recto_xml::scan::{Tag, word_at};

use super::Sources;
use super::definition::{is_key_name, locals};

/// Choices to put in place of `range`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Completions {
    pub range: Range<usize>,
    pub choices: Vec<Suggestion>,
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Suggestion {
    pub label: String,
    pub kind: &'static str,
    /// What follows the label, with [`CARET`] where typing goes on.
    pub tail: String,
}

pub const CARET: char = '‸';

/// Each XSLT element with its attributes. The first is filled in if it ends in `!`, and an element
/// that ends in `/` is closed at once.
const ELEMENTS: [(&str, &str); 33] = [
    ("apply-imports/", ""),
    ("apply-templates", "select mode"),
    ("attribute", "name! namespace"),
    ("attribute-set", "name! use-attribute-sets"),
    ("call-template", "name!"),
    ("choose", ""),
    ("comment", ""),
    ("copy", "use-attribute-sets"),
    ("copy-of/", "select!"),
    (
        "decimal-format",
        "name decimal-separator grouping-separator infinity minus-sign NaN percent per-mille zero-digit digit pattern-separator",
    ),
    ("element", "name! namespace use-attribute-sets"),
    ("fallback", ""),
    ("for-each", "select!"),
    ("if", "test!"),
    ("import/", "href!"),
    ("include/", "href!"),
    ("key", "name! match use"),
    ("message", "terminate"),
    ("namespace-alias", "stylesheet-prefix! result-prefix"),
    ("number", "level count from value format lang letter-value grouping-separator grouping-size"),
    ("otherwise", ""),
    (
        "output",
        "method version encoding omit-xml-declaration standalone doctype-public doctype-system cdata-section-elements indent media-type",
    ),
    ("param", "name! select"),
    ("preserve-space/", "elements!"),
    ("processing-instruction", "name!"),
    ("sort", "select lang data-type order case-order"),
    ("strip-space/", "elements!"),
    ("template", "match name mode priority"),
    ("text", "disable-output-escaping"),
    ("value-of/", "select! disable-output-escaping"),
    ("variable", "name! select"),
    ("when", "test!"),
    ("with-param", "name! select"),
];

const DECLARATIONS: &str = "attribute-set decimal-format import include key namespace-alias output \
    preserve-space strip-space template";

const FUNCTIONS: &str = "boolean ceiling comment concat contains count current document \
    element-available false floor format-number function-available generate-id id key lang last \
    local-name name namespace-uri node normalize-space not number position processing-instruction \
    round starts-with string string-length substring substring-after substring-before sum \
    system-property text translate true unparsed-entity-uri";

const XPATH_ATTRIBUTES: [&str; 8] =
    ["select", "test", "match", "use", "count", "from", "value", "elements"];

/// The choices that fit what was typed before `offset`; those that start with it come first.
pub fn at(sources: &Sources, file: usize, offset: usize, document: &Tree) -> Option<Completions> {
    let markup = sources.buffers[file].markup();
    let mut range = word_at(markup.text, offset);
    let tag = markup.at(offset).filter(|tag| offset < tag.content.start || !tag.is_whole)?;
    if let Some(axis) = markup.text[range.start..offset].rfind("::") {
        range.start += axis + 2;
    }
    let choices = match tag.attribute_at(offset) {
        Some(attribute) => values(sources, tag, attribute, &markup.text[..range.start], document),
        None if range.start == tag.name.start => elements(tag),
        None => attributes(tag),
    };
    let typed = &markup.text[range.start..offset];
    let mut choices: Vec<_> =
        choices.into_iter().filter(|choice| choice.label.contains(typed)).collect();
    choices.sort_by_key(|choice| {
        let local = choice.label.rsplit(':').next().unwrap_or_default();
        (choice.label != typed, !choice.label.starts_with(typed) && !local.starts_with(typed))
    });
    (!choices.is_empty()).then_some(Completions { range, choices })
}

fn choices<'a>(
    labels: impl IntoIterator<Item = &'a str>,
    kind: &'static str,
    tail: &str,
) -> BTreeSet<Suggestion> {
    labels
        .into_iter()
        .map(|label| Suggestion { label: label.into(), kind, tail: tail.into() })
        .collect()
}

fn elements(tag: Tag) -> BTreeSet<Suggestion> {
    let parent = tag.parent_tag().and_then(Tag::instruction).unwrap_or_default();
    let fits = |name: &str| match (parent, name) {
        ("stylesheet" | "transform", "param" | "variable") => true,
        ("stylesheet" | "transform", _) => DECLARATIONS.split(' ').any(|known| known == name),
        ("choose", _) | (_, "when" | "otherwise") => {
            parent == "choose" && matches!(name, "when" | "otherwise")
        }
        ("call-template", _) => name == "with-param",
        ("apply-templates", _) => matches!(name, "with-param" | "sort"),
        (_, "with-param") => false,
        (_, "sort") => parent == "for-each",
        (_, "param") => parent == "template",
        _ => !DECLARATIONS.split(' ').any(|known| known == name),
    };
    let prefix = tag.xslt_prefix();
    let fitting = ELEMENTS.iter().filter(|(name, _)| fits(name.trim_end_matches('/')));
    let choice = |&(name, attributes): &(&str, &str)| {
        let required = attributes.split_once('!').map(|(first, _)| format!(" {first}=\"{CARET}\""));
        let tail = required.unwrap_or_default() + if name.ends_with('/') { "/>" } else { "" };
        let tail = if tag.is_whole { String::new() } else { tail };
        Suggestion { label: format!("{prefix}{}", name.trim_end_matches('/')), kind: "XSLT", tail }
    };
    fitting.map(choice).collect()
}

fn attributes(tag: Tag) -> BTreeSet<Suggestion> {
    let known = ELEMENTS.iter().find(|(name, _)| tag.is(name.trim_end_matches('/')));
    let names = known.into_iter().flat_map(|(_, names)| names.split_whitespace());
    let names =
        names.map(|name| name.trim_end_matches('!')).filter(|name| tag.attribute(name).is_none());
    choices(names, "attribute", &format!("=\"{CARET}\""))
}

fn values(
    sources: &Sources,
    tag: Tag,
    attribute: &str,
    before: &str,
    document: &Tree,
) -> BTreeSet<Suggestion> {
    let declared = |instruction: &str, attribute: &str, kind| {
        let found = sources.declarations().filter(|found| found.tag.is(instruction));
        choices(found.filter_map(|found| found.tag.attribute(attribute)), kind, "")
    };
    let in_braces = before.rfind('{') > before.rfind(['}', '<']);
    match (tag.instruction(), attribute) {
        (Some("call-template"), "name") => declared("template", "name", "template"),
        (Some(_), "mode") => declared("template", "mode", "mode"),
        (_, "use-attribute-sets" | "xsl:use-attribute-sets") => {
            declared("attribute-set", "name", "attribute set")
        }
        (Some("template"), "name") => declared("template", "name", "template"),
        (Some("param"), "name") if tag.parent == Some(0) => declared("param", "name", "parameter"),
        (Some("with-param"), "name") => {
            let Some(call) = tag.parent_tag() else { return BTreeSet::new() };
            let key = if call.is("call-template") { "name" } else { "mode" };
            let called = sources.declarations().filter(|found| {
                found.tag.is("template") && found.tag.attribute(key) == call.attribute(key)
            });
            let parameters =
                called.flat_map(|found| found.tag.children()).filter(|child| child.is("param"));
            choices(parameters.filter_map(|child| child.attribute("name")), "parameter", "")
        }
        (instruction, _)
            if !(in_braces || instruction.is_some() && XPATH_ATTRIBUTES.contains(&attribute)) =>
        {
            BTreeSet::new()
        }
        _ if before.ends_with('$') => {
            let local =
                choices(locals(tag).filter_map(|local| local.attribute("name")), "local", "");
            let global =
                [declared("param", "name", "parameter"), declared("variable", "name", "variable")];
            local.into_iter().chain(global.into_iter().flatten()).collect()
        }
        _ if is_key_name(before) => declared("key", "name", "key"),
        _ if before.ends_with('@') => document_names(tag, document, true),
        _ => {
            let mut names = document_names(tag, document, false);
            names.extend(choices(FUNCTIONS.split(' '), "function", &format!("({CARET})")));
            names
        }
    }
}

/// The names that the document uses, with the prefixes that they need at `tag`.
fn document_names(tag: Tag, document: &Tree, of_attributes: bool) -> BTreeSet<Suggestion> {
    let nodes = document.subtree_nodes(NodeId::ROOT);
    let wanted =
        if of_attributes { recto_tree::NodeKind::Attribute } else { recto_tree::NodeKind::Element };
    let names: rustc_hash::FxHashSet<_> = nodes
        .filter(|&node| document.kind(node) == wanted)
        .map(|node| document.name(node))
        .collect();
    let spelled = names.into_iter().filter_map(|name| match name.prefix() {
        _ if name.uri().is_empty() => Some(name.local().into()),
        "xml" => Some(name.qualified().into()),
        _ => {
            let (prefix, _) =
                tag.bindings().find(|(prefix, uri)| !prefix.is_empty() && *uri == name.uri())?;
            Some(format!("{prefix}:{}", name.local()))
        }
    });
    spelled
        .map(|label| Suggestion { label, kind: "in the document", tail: String::new() })
        .collect()
}

#[cfg(test)]
mod tests {
    use recto_xml::Loader;

    use super::super::fixture::{caret, gathered};
    use super::*;

    fn offered(body: &str) -> String {
        let main = format!(
            "<xsl:stylesheet xmlns:db='urn:d' XSL><xsl:param name='global'/>
             <xsl:template name='helper'><xsl:param name='depth'/></xsl:template>
             <xsl:template match='a' mode='toc'><xsl:variable name='glow'/>{body}</xsl:template></xsl:stylesheet>"
        );
        let (_folder, mut sources) = gathered(&[("main.xsl", &main)]);
        let offset = caret(&mut sources);
        let xml = "<article xmlns='urn:d'><para role='r'/></article>";
        let document = Loader::new().parse(xml, &sources.buffers[0].url).unwrap().tree;
        let choices =
            at(&sources, 0, offset, &document).map(|found| found.choices).unwrap_or_default();
        choices.into_iter().map(|choice| choice.label + &choice.tail).collect::<Vec<_>>().join(", ")
    }

    #[test]
    fn the_choices_fit_the_place() {
        for (body, expected) in [
            ("<val‸", "xsl:value-of select=\"‸\"/>"),
            ("<xsl:choose><‸</xsl:choose>", "xsl:otherwise, xsl:when test=\"‸\""),
            ("<xsl:apply-templates select='.' ‸/>", "mode=\"‸\""),
            ("<xsl:apply-templates mode='‸'/>", "toc"),
            ("<xsl:call-template name=\"he‸", "helper"),
            (
                "<xsl:call-template name='helper'><xsl:with-param name='‸'/></xsl:call-template>",
                "depth",
            ),
            ("<a href='{$gl‸}'/>", "global, glow"),
            ("<xsl:if test='child::para‸'/>", "db:para"),
            ("<xsl:if test='@‸'/>", "role"),
            ("<a href='para‸'/>", ""),
            ("<p>val‸</p>", ""),
        ] {
            assert_eq!(offered(body), expected, "{body}");
        }
    }
}
