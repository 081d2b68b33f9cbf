//! Turns HTML from other programs into DocBook 4.

mod parse;

use recto_tree::is_space;

use super::Fragment;
use super::export::{DOCBOOK_ATTRIBUTE, OPEN_ATTRIBUTE};
use super::source::read_exported;
use crate::markup::{Markup, MarkupPart};
use crate::model::vocabulary::NameSet;
use crate::table::table_group;

pub use parse::parse;

const BLOCK: NameSet = NameSet(
    "address article aside blockquote body center dd details div dl dt fieldset figcaption figure \
     footer form h1 h2 h3 h4 h5 h6 header hr html li main nav ol p pre section summary table ul",
);
/// Elements whose content is not part of the text.
const IGNORED: NameSet =
    NameSet("head title script style template noscript svg math select textarea");
/// A span of more cells than this is taken for a mistake.
const MAX_SPAN: usize = 100;

pub fn read(html: &[MarkupPart]) -> Fragment {
    let blocks = sections(blocks(html));
    let is_open =
        [blocks.first(), blocks.last()].map(|block| block.is_some_and(|b| b.name == "para"));
    Fragment {
        parts: blocks.into_iter().map(MarkupPart::Element).collect(),
        is_open,
        ..Fragment::default()
    }
}

/// The DocBook that another window of Recto has put into its HTML.
pub fn exported_docbook(html: &[MarkupPart]) -> Option<Fragment> {
    let carrier = first_where(html, &|element| element.value(DOCBOOK_ATTRIBUTE).is_some())?;
    let is_open = ["start", "end"].map(|end| attribute(carrier, OPEN_ATTRIBUTE).contains(end));
    read_exported(carrier.value(DOCBOOK_ATTRIBUTE)?, is_open)
}

/// Whether the HTML is only lines of coloured text.
pub fn is_from_code_editor(html: &[MarkupPart]) -> bool {
    let keeps_lines = |element: &Markup| {
        element.name == "div"
            && attribute(element, "style").replace(' ', "").contains("white-space:pre;")
    };
    first_where(html, &keeps_lines).is_some()
}

fn first_where<'a>(html: &'a [MarkupPart], test: &dyn Fn(&Markup) -> bool) -> Option<&'a Markup> {
    let mut elements = html.iter().filter_map(MarkupPart::element);
    elements.find_map(|e| if test(e) { Some(e) } else { first_where(&e.parts, test) })
}

/// Blocks, among which headings still have their HTML names.
fn blocks(html: &[MarkupPart]) -> Vec<Markup> {
    let mut blocks = Vec::new();
    let mut rest = html;
    while !rest.is_empty() {
        let length = rest.iter().position(has_blocks).unwrap_or(rest.len());
        for line in rest[..length].split(|part| part.element().is_some_and(|e| e.name == "br")) {
            let paragraph = text_block("para", line);
            blocks.extend((!paragraph.parts.is_empty()).then_some(paragraph));
        }
        blocks.extend(rest.get(length).and_then(MarkupPart::element).into_iter().flat_map(block));
        rest = rest.get(length + 1..).unwrap_or_default();
    }
    blocks
}

fn has_blocks(part: &MarkupPart) -> bool {
    part.element().is_some_and(|e| {
        BLOCK.has(&e.name) || !IGNORED.has(&e.name) && e.parts.iter().any(has_blocks)
    })
}

fn block(html: &Markup) -> Vec<Markup> {
    let block = match html.name.as_str() {
        "h1" | "h2" | "h3" | "h4" | "h5" | "h6" => text_block(&html.name, &html.parts),
        "pre" => listing(html),
        "blockquote" => Markup::new("blockquote").children(nested(&html.parts)),
        "ul" | "ol" => list(html),
        "dl" => definitions(html),
        "table" => return table(html),
        _ => return blocks(&html.parts),
    };
    if block.parts.is_empty() { Vec::new() } else { vec![block] }
}

fn listing(html: &Markup) -> Markup {
    let listing = Markup::new("programlisting").text(plain(&html.parts).trim_matches('\n'));
    let marked = std::iter::once(html).chain(find(html, NameSet("code")));
    let mut classes = marked.flat_map(|element| attribute(element, "class").split(' '));
    match classes.find_map(|class| class.strip_prefix("language-")) {
        Some(language) => listing.attribute("language", language),
        None => listing,
    }
}

/// Blocks inside another block, where a heading cannot start a section.
fn nested(html: &[MarkupPart]) -> Vec<Markup> {
    let demoted = |block: Markup| match heading_level(&block) {
        Some(_) => Markup { name: "para".into(), ..block },
        None => block,
    };
    blocks(html).into_iter().map(demoted).collect()
}

fn or_paragraph(mut blocks: Vec<Markup>) -> Vec<Markup> {
    if blocks.is_empty() {
        blocks.push(Markup::new("para"));
    }
    blocks
}

fn heading_level(block: &Markup) -> Option<u8> {
    block.name.strip_prefix('h')?.parse().ok()
}

/// Gathers what follows each heading into a section.
fn sections(blocks: Vec<Markup>) -> Vec<Markup> {
    let mut result = Vec::new();
    let mut blocks = blocks.into_iter().peekable();
    while let Some(block) = blocks.next() {
        let Some(level) = heading_level(&block) else {
            result.push(block);
            continue;
        };
        let is_inside = |next: &Markup| heading_level(next).is_none_or(|inner| inner > level);
        let content = std::iter::from_fn(|| blocks.next_if(is_inside)).collect();
        let title = Markup { name: "title".into(), ..block };
        result.push(Markup::new("section").child(title).children(or_paragraph(sections(content))));
    }
    result
}

fn list(html: &Markup) -> Markup {
    let mut items: Vec<Markup> = Vec::new();
    for child in html.parts.iter().filter_map(MarkupPart::element) {
        // Some editors put a nested list between the items.
        match items.last_mut().filter(|_| child.name != "li") {
            Some(item) => item.parts.extend(
                nested(&[MarkupPart::Element(child.clone())]).into_iter().map(MarkupPart::Element),
            ),
            None => {
                items.push(Markup::new("listitem").children(or_paragraph(nested(&child.parts))))
            }
        }
    }
    Markup::new(if html.name == "ol" { "orderedlist" } else { "itemizedlist" }).children(items)
}

fn definitions(html: &Markup) -> Markup {
    let mut entries: Vec<(Vec<Markup>, Vec<Markup>)> = Vec::new();
    for child in find(html, NameSet("dt dd")) {
        if entries.last().is_none_or(|(_, body)| child.name == "dt" && !body.is_empty()) {
            entries.push(Default::default());
        }
        match entries.last_mut() {
            Some((terms, _)) if child.name == "dt" => terms.push(text_block("term", &child.parts)),
            Some((_, body)) => body.extend(nested(&child.parts)),
            None => {}
        }
    }
    Markup::new("variablelist").children(entries.into_iter().map(|(terms, body)| {
        let terms = if terms.is_empty() { vec![Markup::new("term")] } else { terms };
        Markup::new("varlistentry")
            .children(terms)
            .child(Markup::new("listitem").children(or_paragraph(body)))
    }))
}

fn table(html: &Markup) -> Vec<Markup> {
    let mut rows: Vec<Vec<&Markup>> =
        find(html, NameSet("tr")).into_iter().map(|row| find(row, NameSet("td th"))).collect();
    rows.retain(|row| !row.is_empty());
    // A table with tables in it lays out a page.
    if rows.is_empty() || rows.iter().flatten().any(|cell| !find(cell, NameSet("table")).is_empty())
    {
        return rows.into_iter().flatten().flat_map(|cell| blocks(&cell.parts)).collect();
    }
    let head = rows
        .iter()
        .take(rows.len() - 1)
        .take_while(|row| row.iter().all(|cell| cell.name == "th"))
        .count();
    let mut free_from = Vec::<usize>::new();
    let mut entries = Vec::new();
    for (index, row) in rows.iter().enumerate() {
        let mut column = 0;
        let part_end = if index < head { head } else { rows.len() };
        let entry = |cell: &&Markup| {
            let span = |name| attribute(cell, name).parse().unwrap_or(1).clamp(1, MAX_SPAN);
            let width = span("colspan");
            let height = span("rowspan").min(part_end - index);
            while free_from.get(column).is_some_and(|&free| free > index) {
                column += 1;
            }
            let mut entry = match &nested(&cell.parts)[..] {
                [only] if only.name == "para" => Markup { name: "entry".into(), ..only.clone() },
                content => Markup::new("entry").children(content.to_vec()),
            };
            if width > 1 {
                entry = entry
                    .attribute("namest", format!("c{}", column + 1))
                    .attribute("nameend", format!("c{}", column + width));
            }
            free_from.resize(free_from.len().max(column + width), 0);
            free_from[column..column + width].fill(index + height);
            column += width;
            if height > 1 { entry.attribute("morerows", height - 1) } else { entry }
        };
        entries.push(row.iter().map(entry).collect());
    }
    let body = entries.split_off(head);
    let table =
        match html.parts.iter().filter_map(MarkupPart::element).find(|e| e.name == "caption") {
            Some(caption) => Markup::new("table").child(text_block("title", &caption.parts)),
            None => Markup::new("informaltable"),
        };
    vec![table.child(table_group(free_from.len(), entries, body))]
}

/// An element of inline content, with its whitespace collapsed and trimmed.
fn text_block(name: &str, html: &[MarkupPart]) -> Markup {
    fn trim_end(parts: &mut Vec<MarkupPart>) {
        match parts.last_mut() {
            Some(MarkupPart::Text(text)) => text.truncate(text.trim_end().len()),
            Some(MarkupPart::Element(element)) => trim_end(&mut element.parts),
            _ => {}
        }
        parts.retain(|part| *part != MarkupPart::Text(String::new()));
    }
    let mut parts = inlines(html, &mut true);
    trim_end(&mut parts);
    Markup { parts, ..Markup::new(name) }
}

fn inlines(html: &[MarkupPart], after_space: &mut bool) -> Vec<MarkupPart> {
    let mut parts = Vec::new();
    let text = |text: &str, after_space: &mut bool| {
        let kept =
            text.chars().filter(|&c| !(std::mem::replace(after_space, is_space(c)) && is_space(c)));
        MarkupPart::Text(kept.map(|c| if is_space(c) { ' ' } else { c }).collect())
    };
    for part in html {
        match part {
            MarkupPart::Text(words) => parts.push(text(words, after_space)),
            MarkupPart::Element(e) if IGNORED.has(&e.name) => {}
            MarkupPart::Element(e) if e.name == "br" => parts.push(text(" ", after_space)),
            MarkupPart::Element(e) if e.name == "img" => {
                parts.extend(image(e).inspect(|_| *after_space = false))
            }
            MarkupPart::Element(e) => {
                let styles = styles(e);
                // Few inlines can go inside these.
                let is_plain = styles.iter().any(|style| {
                    NameSet("literal subscript superscript userinput").has(&style.name)
                });
                let mut inner = if is_plain {
                    vec![text(&plain(&e.parts), after_space)]
                } else {
                    inlines(&e.parts, after_space)
                };
                inner.retain(|part| *part != MarkupPart::Text(String::new()));
                for style in styles.into_iter().filter(|_| !plain(&e.parts).trim().is_empty()) {
                    inner = vec![MarkupPart::Element(Markup { parts: inner, ..style })];
                }
                parts.extend(inner);
            }
            _ => {}
        }
    }
    parts
}

/// The inlines that an HTML element stands for, innermost first. Word processors use `style`.
fn styles(html: &Markup) -> Vec<Markup> {
    let style = attribute(html, "style").replace(' ', "").to_lowercase();
    let declares = |values: &[&str]| values.iter().any(|value| style.contains(value));
    let own = match html.name.as_str() {
        "code" | "tt" | "samp" => Some(Markup::new("literal")),
        "kbd" => Some(Markup::new("userinput")),
        "sub" => Some(Markup::new("subscript")),
        "sup" => Some(Markup::new("superscript")),
        "q" => Some(Markup::new("quote")),
        "a" if attribute(html, "href").starts_with(|c| c != '#')
            && !attribute(html, "href").starts_with("javascript:") =>
        {
            Some(Markup::new("ulink").attribute("url", attribute(html, "href")))
        }
        _ => None,
    };
    let is_italic =
        NameSet("i em cite dfn var").has(&html.name) || declares(&["font-style:italic"]);
    let is_bold = NameSet("b strong").has(&html.name)
        && !declares(&["font-weight:normal", "font-weight:400"])
        || declares(&["font-weight:bold", "font-weight:600", "font-weight:700"]);
    let emphasis = is_italic.then(|| Markup::new("emphasis"));
    own.into_iter()
        .chain(emphasis)
        .chain(is_bold.then(|| Markup::new("emphasis").attribute("role", "strong")))
        .collect()
}

fn image(html: &Markup) -> Option<MarkupPart> {
    let source =
        Some(attribute(html, "src")).filter(|src| !src.is_empty() && !src.starts_with("data:"))?;
    let object =
        Markup::new("imageobject").child(Markup::new("imagedata").attribute("fileref", source));
    let alt = Some(attribute(html, "alt")).filter(|alt| !alt.is_empty());
    let alt = alt.map(|alt| Markup::new("textobject").child(Markup::new("phrase").text(alt)));
    Some(MarkupPart::Element(Markup::new("inlinemediaobject").child(object).children(alt)))
}

pub fn plain(html: &[MarkupPart]) -> String {
    let text = |part: &MarkupPart| match part {
        MarkupPart::Text(text) => text.clone(),
        MarkupPart::Element(e) if e.name == "br" => "\n".into(),
        MarkupPart::Element(e) if !IGNORED.has(&e.name) => plain(&e.parts),
        _ => String::new(),
    };
    html.iter().map(text).collect()
}

/// The outermost descendants of a kind.
fn find(html: &Markup, kind: NameSet) -> Vec<&Markup> {
    let children = html.parts.iter().filter_map(MarkupPart::element);
    children
        .flat_map(|child| if kind.has(&child.name) { vec![child] } else { find(child, kind) })
        .collect()
}

fn attribute<'a>(html: &'a Markup, name: &str) -> &'a str {
    html.value(name).unwrap_or_default().trim()
}
