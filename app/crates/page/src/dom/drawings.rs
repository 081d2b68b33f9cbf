//! Sets the text of SVG drawings in the page's own fonts.
//!
//! Blitz drops a label unless the machine has the very font that it names. So a drawing that has
//! text is read a second time, with fonts that are chosen as those of the page are.

use std::cell::RefCell;
use std::sync::Arc;

use blitz_dom::local_name;
use blitz_dom::node::{ImageData, SvgImageData};
use fontique::{FontStyle, FontWeight, FontWidth, GenericFamily, Script};
use url::Url;
use usvg::fontdb::{Database, ID, Source};
use usvg::{Font, FontFamily, FontResolver, Options};

use super::geometry::tag;
use super::{Dom, Handle, fonts};

impl Dom {
    pub(super) fn set_text_of_drawings(&mut self) {
        let is_new = |(&handle, known): (&Handle, &Option<Arc<usvg::Tree>>)| {
            let ImageData::Svg(svg) =
                self.document.get_node(handle)?.element_data()?.image_data()?
            else {
                return None;
            };
            let is_known = known.as_ref().is_some_and(|tree| Arc::ptr_eq(tree, &svg.tree));
            (!is_known).then_some(handle)
        };
        for handle in self.pictures.iter().filter_map(is_new).collect::<Vec<Handle>>() {
            let with_text = self.read_drawing(handle);
            let element = self.document.get_node_mut(handle).and_then(|it| it.element_data_mut());
            if let Some(ImageData::Svg(svg)) = element.and_then(|it| it.image_data_mut()) {
                *svg = with_text.unwrap_or_else(|| svg.clone());
                self.pictures.insert(handle, Some(svg.tree.clone()));
            }
        }
    }

    /// `None` if the drawing has no text.
    fn read_drawing(&self, handle: Handle) -> Option<SvgImageData> {
        let node = self.document.get_node(handle)?;
        let mut options = Options {
            font_family: "serif".into(),
            font_size: 16.0,
            font_resolver: FontResolver {
                select_font: Box::new(select_font),
                select_fallback: Box::new(select_fallback),
            },
            ..Options::default()
        };
        let source = if tag(node) == "svg" {
            // A drawing in the page inherits from the text around it.
            let inherited = ["color", "font-family", "font-size"]
                .map(|property| format!("{property}:{}", self.style(handle, property)));
            let is_unset = |rule: &&String| {
                let mut attributes = node.attrs().into_iter().flatten();
                !attributes.any(|it| rule.split(':').next() == Some(&*it.name.local))
            };
            let rules: Vec<&str> = inherited.iter().filter(is_unset).map(|it| &**it).collect();
            options.style_sheet = Some(format!("svg{{{}}}", rules.join(";")));
            node.outer_html().into_bytes()
        } else {
            self.resources.read(&Url::parse(node.attr(local_name!("src"))?).ok()?)?
        };
        let is_compressed = source.starts_with(&[0x1f, 0x8b]);
        let has_text = source.windows(5).any(|bytes| matches!(bytes, b"<text" | b":text"));
        (has_text || is_compressed).then(|| SvgImageData::from_data(&source, &options).ok())?
    }
}

thread_local! {
    static FONTS: RefCell<blitz_dom::FontContext> = RefCell::new(fonts::context());
}

/// The first of a label's families that there is, or else the page's serif.
fn select_font(wanted: &Font, loaded: &mut Arc<Database>) -> Option<ID> {
    let family = FONTS.with_borrow_mut(|fonts| {
        let collection = &mut fonts.collection;
        wanted.families().iter().chain([&FontFamily::Serif]).find_map(|family| {
            let generic = match family {
                FontFamily::Named(name) => match GenericFamily::parse(name) {
                    Some(generic) => generic,
                    None => return collection.family_id(name),
                },
                FontFamily::SansSerif => GenericFamily::SansSerif,
                FontFamily::Monospace => GenericFamily::Monospace,
                _ => GenericFamily::Serif,
            };
            collection.generic_families(generic).next()
        })
    })?;
    let is_upright = wanted.style() == usvg::FontStyle::Normal;
    let style = if is_upright { FontStyle::Normal } else { FontStyle::Italic };
    load(family, style, FontWeight::new(wanted.weight().into()), loaded, |_| true)
}

/// A font that has a character which the label's own lacks.
fn select_fallback(c: char, tried: &[ID], loaded: &mut Arc<Database>) -> Option<ID> {
    let families: Vec<fontique::FamilyId> = FONTS.with_borrow_mut(|fonts| {
        let collection = &mut fonts.collection;
        let mut families: Vec<_> =
            collection.fallback_families(Script::from_bytes(*b"Latn")).collect();
        families.extend(collection.family_ids());
        families
    });
    families.into_iter().find_map(|family| {
        let has_it = |map: fontique::Charmap| map.map(c).is_some_and(|glyph| glyph != 0);
        load(family, FontStyle::Normal, FontWeight::NORMAL, loaded, has_it)
            .filter(|font| !tried.contains(font))
    })
}

/// Adds a family's best font to those of a drawing, if it is not there yet and its characters pass
/// a test.
fn load(
    family: fontique::FamilyId,
    style: FontStyle,
    weight: FontWeight,
    loaded: &mut Arc<Database>,
    is_suitable: impl Fn(fontique::Charmap) -> bool,
) -> Option<ID> {
    let family = FONTS.with_borrow_mut(|fonts| fonts.collection.family(family))?;
    let font = family.match_font(FontWidth::NORMAL, style, weight, true)?;
    let data = FONTS.with_borrow_mut(|fonts| font.load(Some(&mut fonts.source_cache)))?;
    if !is_suitable(font.charmap_index().charmap(data.as_ref())?) {
        return None;
    }
    let is_same = |face: &&usvg::fontdb::FaceInfo| {
        matches!(&face.source, Source::Binary(bytes) if std::ptr::eq((**bytes).as_ref(), data.as_ref()))
            && face.index == font.index()
    };
    if let Some(face) = loaded.faces().find(is_same) {
        return Some(face.id);
    }
    let faces = Arc::make_mut(loaded).load_font_source(Source::Binary(Arc::new(data)));
    faces.get(font.index() as usize).copied()
}
