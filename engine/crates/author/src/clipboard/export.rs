//! A copy as other programs get it: HTML, which carries the DocBook for another window of Recto.
//!
//! A clipboard of its own type is not portable, and HTML's attributes pass through any desktop.

use std::collections::BTreeMap;

use recto_schema::XLINK_NAMESPACE;
use recto_tree::Scope;

use super::Fragment;
use crate::markup::{Markup, MarkupPart, escape};
use crate::model::vocabulary::{
    INVISIBLE, LITERAL, NameSet, VERBATIM, is_block_name, is_info_name,
};

/// The attribute with the DocBook. Its number is the version of this format.
pub const DOCBOOK_ATTRIBUTE: &str = "data-recto-docbook-1";
/// The attribute that lists the ends, `start` and `end`, at which a paragraph was cut.
pub const OPEN_ATTRIBUTE: &str = "data-recto-open";

/// The HTML element for each of these DocBook names. Those of HTML tables are their own.
const HTML_NAMES: [(&str, &str); 21] = [
    ("p", "para simpara"),
    ("h2", "title bridgehead"),
    ("ul", "itemizedlist simplelist"),
    ("ol", "orderedlist procedure substeps"),
    ("li", "listitem step member"),
    ("dl", "variablelist glosslist"),
    ("dt", "term"),
    ("dd", "glossdef"),
    ("blockquote", "blockquote note tip warning caution important"),
    ("table", "tgroup"),
    ("thead", "thead"),
    ("tbody", "tbody"),
    ("tfoot", "tfoot"),
    ("tr", "row tr"),
    ("td", "entry td"),
    ("th", "th"),
    ("em", "emphasis citetitle firstterm foreignphrase replaceable"),
    ("kbd", "keycap"),
    ("q", "quote"),
    ("sub", "subscript"),
    ("sup", "superscript"),
];

impl Fragment {
    /// `scope` has the namespaces where it was copied, and `namespace` is that of its elements.
    pub(super) fn to_html(&self, scope: Scope, namespace: &str) -> String {
        let ends = ["start", "end"].into_iter().zip(self.is_open).filter(|end| end.1);
        let open: Vec<&str> = ends.map(|(name, _)| name).collect();
        let container = self.container.as_ref().map_or("section", |element| &element.name);
        let tag = match self.is_inline {
            true if VERBATIM.has(container) => "pre",
            true => "span",
            false => html_name(container)
                .filter(|name| ["ul", "ol", "dl"].contains(name))
                .unwrap_or("div"),
        };
        let docbook = quoted(&self.to_document(container, scope, namespace));
        let mut html = format!(
            "<meta charset=\"utf-8\"><{tag} {DOCBOOK_ATTRIBUTE}={docbook} {OPEN_ATTRIBUTE}=\"{}\">",
            open.join(" ")
        );
        write_html(&self.parts, container, &mut html);
        html + &format!("</{tag}>")
    }

    /// The content as DocBook source, with its references and includes as they are written.
    pub fn to_source(&self) -> String {
        let mut writer = SourceWriter::default();
        writer.parts(&self.parts);
        writer.xml.trim_start_matches('\n').to_owned()
    }

    /// A document that stands alone: it declares its entities, and has the text of its includes.
    fn to_document(&self, container: &str, scope: Scope, namespace: &str) -> String {
        let mut writer = SourceWriter { expands: self.has_includes, ..SourceWriter::default() };
        writer.parts(&self.parts);
        let declare = |(name, value): (&&str, &&str)| {
            let value = value.replace("&#", "&#38;#").replace('%', "&#37;").replace('"', "&#34;");
            format!("<!ENTITY {name} \"{value}\">")
        };
        let entities: String = writer.entities.iter().map(declare).collect();
        let mut prefixes: BTreeMap<&str, &str> = scope.bindings().iter().copied().collect();
        prefixes.retain(|&prefix, _| !["", "xml"].contains(&prefix));
        prefixes.entry("xlink").or_insert(XLINK_NAMESPACE);
        let bind = |(prefix, uri): (&str, &str)| format!(" xmlns:{prefix}={}", quoted(uri));
        format!(
            "<!DOCTYPE {container} [{entities}]><{container} xmlns={}{}>{}</{container}>",
            quoted(namespace),
            prefixes.into_iter().map(bind).collect::<String>(),
            writer.xml
        )
    }
}

#[derive(Default)]
struct SourceWriter<'a> {
    expands: bool,
    entities: BTreeMap<&'a str, &'a str>,
    xml: String,
}

impl<'a> SourceWriter<'a> {
    fn parts(&mut self, parts: &'a [MarkupPart]) {
        for part in parts {
            match part {
                MarkupPart::Text(text) => self.xml += &escape(text),
                MarkupPart::Xml(xml) => self.xml += xml,
                MarkupPart::Element(element) => self.element(element),
                MarkupPart::Copied { expanded, .. } if self.expands => self.parts(expanded),
                MarkupPart::Copied { source, indent, .. } => {
                    self.xml.extend(indent.iter().flat_map(|indent| ["\n", indent]));
                    self.xml += source.xml();
                    self.entities.extend(source.entities());
                }
            }
        }
    }

    fn element(&mut self, element: &'a Markup) {
        self.xml += &format!("<{}", element.name);
        let namespace = element.namespace.iter().map(|uri| ("xmlns", uri));
        for (name, value) in namespace.chain(element.attributes.iter().map(|a| (&*a.0, &a.1))) {
            self.xml += &format!(" {name}={}", quoted(value));
        }
        self.xml.push('>');
        self.parts(&element.parts);
        self.xml += &format!("</{}>", element.name);
    }
}

fn write_html(parts: &[MarkupPart], parent: &str, html: &mut String) {
    for part in parts {
        match part {
            MarkupPart::Text(text) => *html += &escape(text),
            MarkupPart::Xml(_) => {}
            MarkupPart::Copied { expanded, .. } => write_html(expanded, parent, html),
            MarkupPart::Element(element) => write_html_element(element, parent, html),
        }
    }
}

fn write_html_element(element: &Markup, parent: &str, html: &mut String) {
    let name = element.name.as_str();
    let is_hidden =
        INVISIBLE.has(name) || name == "footnote" || is_info_name(parent) && name != "title";
    if is_hidden {
        return;
    }
    let address = element.value("xlink:href").or_else(|| element.value("url"));
    let has_rows = || {
        element
            .parts
            .iter()
            .filter_map(MarkupPart::element)
            .any(|e| NameSet("tbody tr").has(&e.name))
    };
    let tag = match name {
        _ if address.is_some() => Some("a"),
        "emphasis" if matches!(element.value("role"), Some("strong" | "bold")) => Some("strong"),
        "listitem" if parent == "varlistentry" => Some("dd"),
        "glossterm" if parent == "glossentry" => Some("dt"),
        "table" | "informaltable" if has_rows() => Some("table"),
        _ if VERBATIM.has(name) => Some("pre"),
        _ if LITERAL.has(name) => Some("code"),
        _ => html_name(name).or(is_block_name(name).then_some("div")),
    };
    let Some(tag) = tag else { return write_html(&element.parts, name, html) };
    *html += &format!("<{tag}");
    html.extend(address.map(|address| format!(" href={}", quoted(address))));
    let further_rows = element.value("morerows").and_then(|rows| rows.parse::<u16>().ok());
    html.extend(further_rows.map(|rows| format!(" rowspan=\"{}\"", u32::from(rows) + 1)));
    html.push('>');
    html.extend(address.filter(|_| element.parts.is_empty()).map(escape));
    write_html(&element.parts, name, html);
    *html += &format!("</{tag}>");
}

fn html_name(docbook: &str) -> Option<&'static str> {
    let found = HTML_NAMES.iter().find(|(_, names)| NameSet(names).has(docbook));
    found.map(|&(html, _)| html)
}

fn quoted(value: &str) -> String {
    format!("\"{}\"", escape(value).replace('"', "&quot;"))
}
