//! Reading Markdown, by way of the HTML that it stands for.

use pulldown_cmark::{CodeBlockKind, Event, LinkType, Options, Parser, Tag};

use crate::markup::{Markup, MarkupPart};

/// Deeper nesting than this is not something that a person wrote.
const MAX_DEPTH: usize = 64;

/// The HTML that `text` stands for, if it has any mark that plain text is unlikely to have.
pub fn read_markdown(text: &str) -> Option<Vec<MarkupPart>> {
    let options = Options::ENABLE_TABLES;
    let has_lines = text.trim().contains('\n');
    let mut is_markdown = false;
    let mut open = vec![Markup::new("body")];
    let mut is_in_head = false;
    for (event, range) in Parser::new_ext(text, options).into_offset_iter() {
        let before = &text[..range.start];
        let written = &text[range];
        let part = match event {
            Event::Start(tag) => {
                is_markdown |= is_telling(&tag, before, written, has_lines);
                is_in_head = tag == Tag::TableHead || is_in_head && tag != Tag::TableRow;
                open.push(element_for(tag, is_in_head));
                if open.len() > MAX_DEPTH {
                    return None;
                }
                continue;
            }
            Event::End(_) => MarkupPart::Element(closed(open.pop()?)),
            Event::Code(code) => {
                is_markdown = true;
                MarkupPart::Element(Markup::new("code").text(&code))
            }
            // A `<name>` in Markdown is far more often a placeholder than HTML.
            Event::Text(words) | Event::Html(words) | Event::InlineHtml(words) => {
                MarkupPart::Text(words.to_string())
            }
            Event::HardBreak => MarkupPart::Element(Markup::new("br")),
            Event::Rule => MarkupPart::Element(Markup::new("p").text(written)),
            _ => MarkupPart::Text(" ".into()),
        };
        open.last_mut()?.parts.push(part);
    }
    open.pop().filter(|_| is_markdown).map(|body| body.parts)
}

/// Whether a mark shows that text is Markdown. `__init__`, `2*3*4` and a shell's comment do not.
fn is_telling(tag: &Tag, before: &str, written: &str, has_lines: bool) -> bool {
    match tag {
        Tag::Emphasis | Tag::Strong => {
            written.starts_with('*')
                && !before.ends_with(|c: char| c.is_alphanumeric() || c == '/')
                && !written.starts_with("*.")
        }
        Tag::Link { .. } | Tag::Image { .. } => written.contains("]("),
        Tag::Heading { .. } | Tag::List(_) | Tag::BlockQuote(_) => has_lines,
        Tag::CodeBlock(kind) => kind.is_fenced(),
        Tag::Table(_) => true,
        _ => false,
    }
}

fn element_for(tag: Tag, is_in_head: bool) -> Markup {
    Markup::new(match tag {
        Tag::Heading { level, .. } => return Markup::new(&level.to_string()),
        Tag::Link { link_type: LinkType::Email, dest_url, .. } => {
            return Markup::new("a").attribute("href", format!("mailto:{dest_url}"));
        }
        Tag::Link { dest_url, .. } => return Markup::new("a").attribute("href", dest_url),
        Tag::Image { dest_url, .. } => return Markup::new("img").attribute("src", dest_url),
        Tag::CodeBlock(CodeBlockKind::Fenced(language)) if !language.is_empty() => {
            return Markup::new("pre").attribute("class", format!("language-{language}"));
        }
        Tag::List(Some(_)) => "ol",
        Tag::List(None) => "ul",
        Tag::Item => "li",
        Tag::CodeBlock(_) => "pre",
        Tag::BlockQuote(_) => "blockquote",
        Tag::Table(_) => "table",
        Tag::TableHead | Tag::TableRow => "tr",
        Tag::TableCell if is_in_head => "th",
        Tag::TableCell => "td",
        Tag::Emphasis => "em",
        Tag::Strong => "strong",
        _ => "p",
    })
}

/// Markdown has an image's description as its content, and HTML as an attribute.
fn closed(element: Markup) -> Markup {
    if element.name != "img" {
        return element;
    }
    let description = super::html::plain(&element.parts);
    element.attribute("alt", description)
}
