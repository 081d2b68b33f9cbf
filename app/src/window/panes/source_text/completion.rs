//! What the schema allows at the caret in a start tag: elements, attributes and their values.
//!
//! The text is broken while a tag is typed, so the document's tree does not have that place. The
//! schema is asked about a sketch instead: the elements around the tag and beside it, all empty.

use recto_design::sources::completion::{CARET, Completions, Suggestion};
use recto_engine::{NodeId, Tree};
use recto_schema::{AttributeChoice, Gap, Role};
use recto_ui::code::LongText;
use recto_xml::Document;
use recto_xml::scan::{self, Markup, Tag, TokenKind};

use crate::session::Session;

/// Stands for the tag that is being typed, in the sketch.
const PLACE: &str = "caret";

pub fn at_caret(text: &mut LongText, session: &Session) -> Option<Completions> {
    let caret = text.caret();
    let before = text.as_str().floor_char_boundary(caret.checked_sub(1)?);
    let kind = text.tokens(before..caret).pop()?.kind;
    let is_name = matches!(kind, TokenKind::StartTagOpen | TokenKind::TagName);
    let is_value = kind == TokenKind::Value { is_closed: false };
    if !(is_name || is_value || matches!(kind, TokenKind::Space | TokenKind::AttributeName)) {
        return None;
    }
    let text = text.as_str();
    let elements = scan::scan(text);
    let tag = Markup { text, elements: &elements }.at(caret)?;
    if caret > tag.content.start {
        return None;
    }
    let word = scan::word_at(text, caret);
    // What follows the caret in a tag that is still open is the prose that it is typed into.
    let range = word.start..if tag.is_whole { word.end } else { caret };
    let rest = &text[range.end..];
    let mut choices = if is_name {
        element_names(tag, session)?
    } else if is_value {
        let name = tag.attribute_at(caret)?;
        values(attributes(tag, session)?.into_iter().find(|it| it.name == name)?, session.tree())
    } else {
        let tail = if rest.starts_with('=') { String::new() } else { format!("=\"{CARET}\"") };
        let unused = attributes(tag, session)?.into_iter();
        let unused = unused.filter(|it| tag.attribute(&it.name).is_none());
        let suggest = |it: AttributeChoice| {
            let kind = if it.required { "required" } else { "attribute" };
            Suggestion { label: it.name, kind, tail: tail.clone() }
        };
        unused.map(suggest).collect()
    };
    let typed = &text[range.start..caret];
    choices.retain(|choice| choice.label.starts_with(typed));
    // Enter must not turn a whole name into a longer one.
    choices.sort_by_key(|choice| (choice.label != typed, choice.kind != "required"));
    (!choices.is_empty()).then_some(Completions { range, choices })
}

fn element_names(tag: Tag, session: &Session) -> Option<Vec<Suggestion>> {
    let schema = session.schema();
    let (sketch, place) = sketch(tag, PLACE, session)?;
    let tree = sketch.tree();
    let mut names = schema.choices(tree, Gap::replacing(tree, place, place));
    if names.is_empty() {
        // The siblings may be invalid, or come from other files.
        names = schema.element_names();
    }
    Some(names.into_iter().map(|name| suggestion(name, "element")).collect())
}

fn attributes(tag: Tag, session: &Session) -> Option<Vec<AttributeChoice>> {
    let (sketch, element) = sketch(tag, tag.name(), session)?;
    Some(session.schema().attributes_of(sketch.tree(), element))
}

fn values(attribute: AttributeChoice, tree: &Tree) -> Vec<Suggestion> {
    if attribute.role != Some(Role::Reference) {
        return attribute.values.iter().map(|value| suggestion(value, "value")).collect();
    }
    let all = tree.descendants(NodeId::ROOT).flat_map(|node| tree.attributes(node));
    let ids = all.filter(|&attribute| tree.name(attribute).local() == "id");
    ids.map(|id| suggestion(tree.text(id), "ID")).collect()
}

fn suggestion(label: &str, kind: &'static str) -> Suggestion {
    Suggestion { label: label.into(), kind, tail: String::new() }
}

/// The sketch, and the element in it that stands for `tag`, under this name.
fn sketch(tag: Tag, name: &str, session: &Session) -> Option<(Document, NodeId)> {
    // An entity's file declares no namespaces of its own, so they are taken from the tree.
    let bindings = session.tree().scope(session.current_element()).bindings();
    let declare = |&(prefix, uri): &(&str, &str)| {
        let colon = if prefix.is_empty() { "" } else { ":" };
        let uri = uri.replace('&', "&amp;").replace('<', "&lt;").replace('"', "&quot;");
        format!(" xmlns{colon}{prefix}=\"{uri}\"")
    };
    let declarations: String = bindings.iter().map(declare).collect();
    let mut xml = format!("<{name} {PLACE}=''/>");
    if let Some(parent) = tag.parent_tag() {
        let own = std::mem::take(&mut xml);
        for sibling in parent.children() {
            if sibling.range.start == tag.range.start {
                xml += &own;
            } else if sibling.is_whole && !sibling.name().contains(':') {
                xml += &format!("<{}/>", sibling.name());
            }
        }
        for outer in parent.ancestors_or_self() {
            xml = format!("<{0}>{xml}</{0}>", outer.name());
        }
    }
    xml.insert_str(xml.find([' ', '>'])?, &declarations);
    let sketch = Document::from_text(&xml, session.document().url(), session.loader()).ok()?;
    let tree = sketch.tree();
    let element =
        tree.descendants(NodeId::ROOT).find(|&it| tree.attributes(it).next().is_some())?;
    Some((sketch, element))
}
