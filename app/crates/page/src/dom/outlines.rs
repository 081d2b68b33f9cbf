//! The shapes of single characters, for mathematics, which places each one itself.

use std::cell::RefCell;

use blitz_dom::FontContext;
use fontique::{Attributes, FontStyle, GenericFamily, QueryFamily, QueryFont, QueryStatus};
use kurbo::{Affine, BezPath};
use rustc_hash::FxHashMap;
use skrifa::outline::OutlinePen;
use skrifa::prelude::{LocationRef, Size};
use skrifa::{FontRef, MetadataProvider};

use super::fonts;

/// The fonts that browsers take for mathematics, where the machine has them.
const MATH_FAMILIES: [&str; 3] = ["Latin Modern Math", "STIX Two Math", "Cambria Math"];

/// How far an upright font is slanted to stand in for italics.
const SLANT: f64 = 0.25;

/// A character in a font of size 1, with its origin on the baseline and y running down.
#[derive(Clone, Default)]
pub struct Outline {
    pub path: BezPath,
    pub advance: f64,
}

struct Outlines {
    fonts: FontContext,
    known: FxHashMap<(char, bool), Option<Outline>>,
}

impl Outline {
    /// `None` if no font of the machine has the character.
    pub fn of(c: char, is_italic: bool) -> Option<Self> {
        thread_local! {
            static OUTLINES: RefCell<Outlines> =
                RefCell::new(Outlines { fonts: fonts::context(), known: FxHashMap::default() });
        }
        OUTLINES.with_borrow_mut(|Outlines { fonts, known }| {
            known.entry((c, is_italic)).or_insert_with(|| find(fonts, c, is_italic)).clone()
        })
    }
}

fn find(fonts: &mut FontContext, c: char, is_italic: bool) -> Option<Outline> {
    let math = MATH_FAMILIES.map(QueryFamily::Named);
    let serif = [QueryFamily::Generic(GenericFamily::Serif)];
    let style = if is_italic { FontStyle::Italic } else { FontStyle::Normal };
    // A font for mathematics has no italic face, but italic letters at code points of their own.
    let in_math_font = if is_italic { italic_letter(c) } else { Some(c) };
    // The order of the machine's fonts must not change the picture from run to run.
    let mut names: Vec<String> = fonts.collection.family_names().map(Into::into).collect();
    names
        .sort_by_cached_key(|name| (!name.contains("Math"), !name.contains("Serif"), name.clone()));
    let all: Vec<QueryFamily> = names.iter().map(|name| QueryFamily::Named(name)).collect();
    // A browser takes such a letter from any font that has it, before it would slant another.
    let with_letters = if is_italic { &all[..] } else { &[] };
    in_math_font
        .and_then(|c| first_with(fonts, &[&math, with_letters].concat(), c, FontStyle::Normal))
        .or_else(|| first_with(fonts, &serif, c, style))
        .or_else(|| first_with(fonts, &all, c, style))
}

fn first_with(
    fonts: &mut FontContext,
    families: &[QueryFamily],
    c: char,
    style: FontStyle,
) -> Option<Outline> {
    let mut query = fonts.collection.query(&mut fonts.source_cache);
    query.set_families(families.iter().copied());
    query.set_attributes(Attributes { style, ..Attributes::default() });
    let mut found = None;
    query.matches_with(|font| {
        found = read(font, c);
        if found.is_some() { QueryStatus::Stop } else { QueryStatus::Continue }
    });
    found
}

fn read(found: &QueryFont, c: char) -> Option<Outline> {
    let font = FontRef::from_index(found.blob.as_ref(), found.index).ok()?;
    let glyph = font.charmap().map(c).filter(|glyph| glyph.to_u32() != 0)?;
    let size = Size::unscaled();
    let location = LocationRef::default();
    let mut pen = Pen::default();
    font.outline_glyphs().get(glyph)?.draw((size, location), &mut pen).ok()?;
    let unit = 1.0 / f64::from(font.metrics(size, location).units_per_em.max(1));
    let slant = if found.synthesis.skew().is_some() { SLANT } else { 0.0 };
    let advance = font.glyph_metrics(size, location).advance_width(glyph)?;
    let upright = Affine::scale_non_uniform(unit, -unit) * Affine::skew(slant, 0.0);
    Some(Outline { path: upright * pen.0, advance: f64::from(advance) * unit })
}

/// The letter's counterpart among Unicode's Mathematical Alphanumeric Symbols.
fn italic_letter(c: char) -> Option<char> {
    let (first, first_italic) = match c {
        'h' => return Some('\u{210e}'),
        'A'..='Z' => ('A', 0x1d434),
        'a'..='z' => ('a', 0x1d44e),
        'Α'..='Ω' => ('Α', 0x1d6e2),
        'α'..='ω' => ('α', 0x1d6fc),
        _ => return None,
    };
    char::from_u32(first_italic + u32::from(c) - u32::from(first))
}

#[derive(Default)]
struct Pen(BezPath);

impl OutlinePen for Pen {
    fn move_to(&mut self, x: f32, y: f32) {
        self.0.move_to((x, y));
    }

    fn line_to(&mut self, x: f32, y: f32) {
        self.0.line_to((x, y));
    }

    fn quad_to(&mut self, x0: f32, y0: f32, x: f32, y: f32) {
        self.0.quad_to((x0, y0), (x, y));
    }

    fn curve_to(&mut self, x0: f32, y0: f32, x1: f32, y1: f32, x: f32, y: f32) {
        self.0.curve_to((x0, y0), (x1, y1), (x, y));
    }

    fn close(&mut self) {
        self.0.close_path();
    }
}
