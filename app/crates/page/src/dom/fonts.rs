//! The fonts that a page can use: the machine's, with the window's own as a last resort.

use std::sync::Arc;

use blitz_dom::{BULLET_FONT, FontContext};
use fontique::{
    Blob, Collection, CollectionOptions, FamilyId, FontInfoOverride, GenericFamily, Script,
    SourceCache,
};
use recto_fonts::{INTER, INTER_ITALIC};

/// For each generic family, the fonts that browsers take before the machine's default.
const PREFERRED: [(GenericFamily, &[&str]); 4] = [
    (GenericFamily::Serif, &["Times New Roman", "Liberation Serif"]),
    (GenericFamily::SansSerif, &["Arial", "Liberation Sans"]),
    (GenericFamily::SystemUi, &[]),
    (GenericFamily::Monospace, &[]),
];

/// Fonts that pages often name, each with a free one of the same widths, which browsers take if the
/// machine lacks the first.
const SUBSTITUTES: [(&str, &str); 6] = [
    ("Arial", "Liberation Sans"),
    ("Helvetica", "Liberation Sans"),
    ("Times", "Liberation Serif"),
    ("Times New Roman", "Liberation Serif"),
    ("Courier", "Liberation Mono"),
    ("Courier New", "Liberation Mono"),
];

/// The fonts for a new document. The machine is searched once.
pub fn context() -> FontContext {
    // Tests look at pixels, so they must not depend on the machine's fonts.
    thread_local!(static FONTS: FontContext = load(!cfg!(test)));
    FONTS.with(Clone::clone)
}

pub fn machine_has_fonts() -> bool {
    let families = |mut fonts: FontContext| fonts.collection.family_names().count();
    families(context()) > families(load(false))
}

fn load(system_fonts: bool) -> FontContext {
    let mut collection = Collection::new(CollectionOptions { shared: false, system_fonts });
    let mut register = |font: Blob<u8>| -> Vec<FamilyId> {
        collection.register_fonts(font, None).into_iter().map(|(family, _)| family).collect()
    };
    register(Blob::new(Arc::new(BULLET_FONT)));
    register(Blob::new(Arc::new(INTER_ITALIC)));
    let proportional = register(Blob::new(Arc::new(INTER)));
    let built_in = egui::FontDefinitions::default();
    let fixed = &built_in.font_data[&built_in.families[&egui::FontFamily::Monospace][0]];
    let fixed = register(Blob::new(Arc::new(fixed.font.as_ref().as_ref().to_vec())));

    let mut source_cache = SourceCache::new_shared();
    let scripts = [*b"Arab", *b"Hebr"].map(Script::from_bytes).into_iter();
    let faces: Vec<FamilyId> = (scripts.filter(|_| cfg!(target_os = "linux")))
        .filter_map(|script| one_face(&mut collection, &mut source_cache, script))
        .collect();
    for (generic, preferred) in PREFERRED {
        let mut families: Vec<FamilyId> =
            preferred.iter().filter_map(|name| collection.family_id(name)).collect();
        if !families.is_empty() {
            families.extend(&faces);
        }
        if collection.generic_families(generic).next().is_none() {
            families.extend(if generic == GenericFamily::Monospace {
                &fixed
            } else {
                &proportional
            });
        }
        collection.set_generic_families(generic, families.into_iter());
    }
    for (name, substitute) in SUBSTITUTES {
        let family = collection.family_by_name(substitute);
        let Some(family) = family.filter(|_| collection.family_id(name).is_none()) else {
            continue;
        };
        for data in family.fonts().iter().filter_map(|font| font.load(Some(&mut source_cache))) {
            let renamed =
                FontInfoOverride { family_name: Some(name), ..FontInfoOverride::default() };
            collection.register_fonts(data, Some(renamed));
        }
    }
    // A page may name only fonts that the machine lacks.
    for script in [*b"Latn", *b"Grek", *b"Cyrl"].map(Script::from_bytes) {
        if collection.fallback_families(script).next().is_none() {
            collection.set_fallbacks(script, proportional.iter().copied());
        }
    }
    FontContext { collection, source_cache }
}

/// The regular face of the font that the machine has for a script, as a family of its own.
///
/// Where a page's fonts lack a script, Chromium on Linux takes that face and thickens it for bold.
/// The family's real bold is wider, and would break the lines elsewhere.
fn one_face(fonts: &mut Collection, cache: &mut SourceCache, script: Script) -> Option<FamilyId> {
    let family = fonts.fallback_families(script).next()?;
    let data = fonts.family(family)?.default_font()?.load(Some(cache))?;
    let name = format!("Fallback for {script:?}");
    let renamed = FontInfoOverride { family_name: Some(&name), ..FontInfoOverride::default() };
    let (face, _) = *fonts.register_fonts(data, Some(renamed)).first()?;
    fonts.set_fallbacks(script, std::iter::once(face));
    Some(face)
}

#[cfg(test)]
mod tests {
    use parley::{FontFamily, LayoutContext, StyleProperty};

    #[test]
    fn text_has_glyphs_on_a_machine_without_fonts() {
        let mut fonts = super::load(false);
        let mut layouts = LayoutContext::<()>::new();
        for family in ["serif", "sans-serif", "monospace", "No Such Font"] {
            let mut builder = layouts.ranged_builder(&mut fonts, "Été", 1.0, true);
            builder.push_default(StyleProperty::FontFamily(FontFamily::from(family)));
            let mut layout = builder.build("Été");
            layout.break_all_lines(None);
            let glyphs: Vec<u32> = (layout.lines().flat_map(|line| line.runs()))
                .flat_map(|run| run.clusters().flat_map(|cluster| cluster.glyphs()))
                .map(|glyph| glyph.id)
                .collect();
            assert!(glyphs.len() == 3 && !glyphs.contains(&0), "{family}: {glyphs:?}");
        }
    }
}
