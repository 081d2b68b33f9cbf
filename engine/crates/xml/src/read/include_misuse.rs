//! What XInclude forbids although it is plain what to include. Each is reported, and read past.

use super::build::Start;
use super::expand::{Instance, Link};
use super::include::{Parse, XINCLUDE_NAMESPACE};
use super::store::Store;
use super::syntax::Kind;
use super::{pointer, transclusion};
use recto_tree::{Error, ErrorKind, Result, code, is_blank, is_ncname};

impl Store {
    /// Checks the attributes and the children of an include.
    pub(super) fn check_include(&mut self, include: Instance, start: &Start) -> Result<()> {
        let mut misuse = transclusion::misuse(&start.attributes);
        let mut fallbacks = 0;
        for piece in self.syntax.children(include.piece).collect::<Vec<_>>() {
            if self.syntax[piece].kind == Kind::Element {
                let name = self.start_tag_in_place(Instance { piece, ..include })?.name;
                if name.uri() == start.name.uri() {
                    fallbacks += 1;
                    if name.local() != "fallback" || fallbacks > 1 {
                        misuse =
                            Some("of XInclude's elements, an include can hold only one fallback");
                    }
                }
            }
        }
        self.report_misuse(include, misuse.or_else(|| attribute_misuse(start, fallbacks > 0)));
        Ok(())
    }

    /// Checks what an include gave, if it is the root element of a document on its own.
    pub(super) fn check_included_root(&mut self, include: Instance, included: &[Instance]) {
        let usage = self[include.usage];
        if usage.via.is_some()
            || usage.link != Link::Document
            || self.enclosing(include).next().is_some()
        {
            return;
        }
        let kind = |instance: &Instance| self.syntax[instance.piece].kind;
        let elements = included.iter().filter(|instance| kind(instance) == Kind::Element).count();
        let is_text = |it: &Instance| kind(it).is_text() && !is_blank(&self.syntax.value(it.piece));
        let is_wrong = elements != 1 || included.iter().any(is_text);
        let misuse = "an include that is the root element must give one element, and no text";
        self.report_misuse(include, is_wrong.then_some(misuse));
    }

    pub(super) fn report_misuse(&mut self, element: Instance, misuse: Option<&str>) {
        if let Some(message) = misuse {
            self.report(element, Error::new(ErrorKind::Validity, message).with_code(code::INCLUDE));
        }
    }
}

fn has_bare_percent(href: &str) -> bool {
    let is_escape = |after: &str| after.bytes().take(2).filter(u8::is_ascii_hexdigit).count() == 2;
    !href.split('%').skip(1).all(is_escape)
}

fn attribute_misuse(start: &Start, has_fallback: bool) -> Option<&'static str> {
    let value = |name| start.attribute("", name);
    let is_header =
        |name| value(name).is_none_or(|it| it.bytes().all(|b| matches!(b, b' '..=b'~')));
    Some(match (value("xpointer"), value("fragid")) {
        // The drafts of XInclude had the pointer there.
        _ if value("href").is_some_and(|href| href.contains('#'))
            && start.name.uri() == XINCLUDE_NAMESPACE =>
        {
            "href cannot have a \"#\"; name the part with xpointer or fragid"
        }
        (Some(_), _) if Parse::of(start) == Some(Parse::Text) => {
            "xpointer does not apply to text; name the lines with fragid"
        }
        (Some(xpointer), Some(fragid)) if xpointer != fragid => {
            "xpointer and fragid differ, and only xpointer is used"
        }
        // A fallback is there to answer this.
        (Some(xpointer), _) if !has_fallback && !pointer::is_well_formed(xpointer) => {
            "the pointer has a parenthesis too many or too few"
        }
        _ if value("href").is_some_and(has_bare_percent) => {
            "in href, a \"%\" that starts no escape must be written \"%25\""
        }
        _ if value("set-xml-id").is_some_and(|id| !id.is_empty() && !is_ncname(id)) => {
            "set-xml-id must be a name without a colon"
        }
        _ if !is_header("accept") || !is_header("accept-language") => {
            "accept and accept-language can have only printable ASCII characters"
        }
        _ => return None,
    })
}
