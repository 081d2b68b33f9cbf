//! Centres the annotations of ruby above their bases.
//!
//! Blitz has no ruby, so `preview.css` makes an annotation a raised box after its base. Here it is
//! pulled back over the base, once the width of that is known.

use parley::PositionedLayoutItem;

use crate::dom::geometry::{inline_layout, tag};
use crate::dom::{Dom, Handle};

impl Dom {
    pub(super) fn centre_annotations(&mut self) {
        let all = self.repairs.rubies.iter().flat_map(|&ruby| self.bases(ruby));
        for (annotation, base) in all.collect::<Vec<(Handle, f32)>>() {
            let own = self.displayed(annotation).and_then(inline_layout);
            let own = own.map_or(0.0, |it| (it.calculate_content_widths().max / it.scale()).ceil());
            // One that is wider than its base overhangs the text before it, and pushes the rest on.
            let width = own.max(base);
            let back = (width + base) / 2.0;
            let css = [format!("width:{width:.1}px"), format!("margin-inline-start:-{back:.1}px")];
            self.impose(annotation, "ruby", &css);
        }
    }

    /// The annotations of a `ruby` element, each with the width of its base.
    fn bases(&self, ruby: Handle) -> Vec<(Handle, f32)> {
        let text_box = self.text_box_of(ruby).and_then(|text_box| self.displayed(text_box));
        let Some(layout) = text_box.and_then(inline_layout) else { return Vec::new() };
        let is_inside = |inner| self.around(inner).any(|outer| outer == ruby);
        let mut bases = Vec::new();
        for line in layout.lines() {
            let mut width = 0.0;
            for item in line.items() {
                match item {
                    PositionedLayoutItem::GlyphRun(run) if is_inside(run.style().brush.id) => {
                        width += run.advance() / layout.scale();
                    }
                    PositionedLayoutItem::InlineBox(inner) => {
                        let inner = self.displayed(Handle::from_u64(inner.id));
                        if let Some(inner) = inner.filter(|it| tag(it) == "rt" && is_inside(it.id))
                        {
                            bases.push((inner.id, std::mem::take(&mut width)));
                        }
                    }
                    PositionedLayoutItem::GlyphRun(_) => {}
                }
            }
        }
        bases
    }
}
