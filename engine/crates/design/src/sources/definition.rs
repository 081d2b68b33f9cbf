//! Finds where the name at the caret is defined.

use recto_xml::Loader;
use recto_xml::scan::{Tag, word_at};

use super::{Place, Sources};

#[derive(Debug, PartialEq, Eq)]
pub enum Definition {
    Place(Place),
    /// The rules of a mode, which may be many.
    Mode(String),
}

pub fn find(
    sources: &mut Sources,
    file: usize,
    offset: usize,
    loader: &Loader,
) -> Option<Definition> {
    let markup = sources.buffers[file].markup();
    let word = word_at(markup.text, offset);
    let before = &markup.text[..word.start];
    let name = &markup.text[word];
    if before.ends_with('&') {
        let name = name.to_owned();
        return entity(sources, file, &name, loader).map(Definition::Place);
    }
    let tag = markup.at(offset)?;
    let here = |tag: Tag| Place::at(file, tag.range.start);
    let global = |kinds: &[&str], name| sources.named(kinds, name).map(|found| found.place());
    let place = match (tag.instruction(), tag.attribute_at(offset)) {
        (_, Some(_)) if before.ends_with('$') => {
            let local = locals(tag).find(|local| local.attribute("name") == Some(name));
            local.map(here).or_else(|| global(&["param", "variable"], name))
        }
        (_, Some(_)) if is_key_name(before) => global(&["key"], name),
        (_, Some(attribute)) if attribute.ends_with("use-attribute-sets") => {
            global(&["attribute-set"], name)
        }
        (Some("call-template"), _) => global(&["template"], tag.attribute("name")?),
        (Some("with-param"), Some("name")) => {
            let called = sources.named(&["template"], tag.parent_tag()?.attribute("name")?)?;
            let start = called
                .tag
                .children()
                .find(|child| child.attribute("name") == Some(name))?
                .range
                .start;
            Some(Place { range: start..start, ..called.place() })
        }
        (Some("apply-templates" | "template"), _) => {
            return Some(Definition::Mode(tag.attribute("mode")?.into()));
        }
        (Some("import" | "include"), _) => {
            let href = tag.attribute("href")?.to_owned();
            Some(Place::start_of(sources.open_from(file, &href, loader).ok()?))
        }
        _ => None,
    };
    place.map(Definition::Place)
}

/// The local variables and parameters that an element can see, nearest first.
pub fn locals<'a>(tag: Tag<'a>) -> impl Iterator<Item = Tag<'a>> {
    let inside = tag.ancestors_or_self().skip(1).filter(|parent| parent.parent.is_some());
    inside.flat_map(move |parent| {
        parent.children().filter(move |child| {
            child.range.end <= tag.range.start && (child.is("variable") || child.is("param"))
        })
    })
}

/// Whether a name that follows this text is the first argument of `key()`.
pub fn is_key_name(before: &str) -> bool {
    before.strip_suffix(['\'', '"']).is_some_and(|before| before.trim_end().ends_with("key("))
}

/// Looks in the module's own DOCTYPE, then in the files that this names.
fn entity(sources: &mut Sources, file: usize, name: &str, loader: &Loader) -> Option<Place> {
    let markup = sources.buffers[file].markup();
    let prolog = &markup.text[..markup.root()?.range.start];
    let named = prolog.split("SYSTEM").skip(1).filter_map(|rest| rest.split(['"', '\'']).nth(1));
    let named: Vec<String> = named.map(String::from).collect();
    let others: Vec<_> =
        named.iter().filter_map(|href| sources.open_from(file, href, loader).ok()).collect();
    std::iter::once(file).chain(others).find_map(|file| {
        let text = sources.buffers[file].text();
        let declares =
            |&(at, _): &(usize, &str)| text[at..].split_whitespace().nth(1) == Some(name);
        let (at, _) = text.match_indices("<!ENTITY").find(declares)?;
        Some(Place::at(file, at))
    })
}

#[cfg(test)]
mod tests {
    use super::super::fixture::{caret, gathered};
    use super::*;

    const BASE: &str = "<xsl:stylesheet XSL>
        <xsl:param name='v'/>
        <xsl:template name='t'>
        <xsl:param name='p'/></xsl:template>
        <xsl:key name='k'/></xsl:stylesheet>";

    fn definition(body: &str) -> Option<String> {
        let main = format!(
            "<!DOCTYPE a [<!ENTITY % n SYSTEM 'n.ent'>%n;]><xsl:stylesheet XSL><xsl:import href='base.xsl'/>
             <xsl:template match='a'>{body}</xsl:template></xsl:stylesheet>"
        );
        let (_folder, mut sources) =
            gathered(&[("main.xsl", &main), ("base.xsl", BASE), ("n.ent", "\n<!ENTITY e ''>")]);
        let offset = caret(&mut sources);
        Some(match find(&mut sources, 0, offset, &Loader::new())? {
            Definition::Place(place) => sources.short_name(&place),
            Definition::Mode(mode) => mode,
        })
    }

    #[test]
    fn each_kind_of_name_leads_to_its_definition() {
        for (body, expected) in [
            ("<a b='{$‸v}'/>", Some("base.xsl:2")),
            ("<xsl:variable name='v'/><p><a b='{$v‸}'/></p>", Some("main.xsl:2")),
            ("<p><xsl:variable name='v'/></p><a b='{$v‸}'/>", Some("base.xsl:2")),
            ("<xsl:call-template name='‸t'/>", Some("base.xsl:3")),
            (
                "<xsl:call-template name='t'><xsl:with-param name='p‸'/></xsl:call-template>",
                Some("base.xsl:4"),
            ),
            ("<xsl:if test=\"key('k‸', .)\"/>", Some("base.xsl:5")),
            ("<xsl:if test='&e‸;'/>", Some("n.ent:2")),
            ("<xsl:apply-templates mode='m‸'/>", Some("m")),
            ("<xsl:if test='v‸'/>", None),
        ] {
            assert_eq!(definition(body).as_deref(), expected, "{body}");
        }
    }
}
