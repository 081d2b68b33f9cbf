//! Gives list items their markers.
//!
//! Blitz knows few numbering styles, no `value`, no `::marker` and no images. It puts every marker
//! on the left, and cannot count items that are not in the DOM. Where a string is all that it
//! lacks, it is given that string. Otherwise a helper takes the place of its marker.

use super::numbering::{bullet, label};
use crate::dom::editing::role;
use crate::dom::geometry::{display, tag};
use crate::dom::{Dom, Handle};
use crate::result::css::Pseudo;

/// What the page's CSS may not change of a marker.
const FIXED: &str = "float:none!important;margin:0!important;border:none!important;\
                     background:none!important;";

/// How a bullet is set outside its item, and inside. Blitz brings the font.
const SYMBOL: [[&str; 3]; 2] = [
    ["font-family:Bullet", "padding-inline-end:8px", "font-weight:normal"],
    ["font-family:Bullet", "display:inline-block", "width:1.4em"],
];

pub struct Marker {
    /// The `list-style-type` that the page's CSS gave the item.
    style: String,
    pub helper: Option<Handle>,
}

impl Dom {
    /// Tells which number a list item has.
    pub fn set_number(&mut self, item: Handle, number: i64) {
        if self.repairs.numbers.insert(item, number) != Some(number) {
            self.repairs.is_restructured = true;
            self.is_stale = true;
        }
    }

    pub(super) fn add_marker(&mut self, item: Handle) {
        let style = self.style(item, "list-style-type");
        let is_inside = self.style(item, "list-style-position") == "inside";
        let image = self.style(item, "list-style-image");
        let image = image.strip_prefix("url(\"").and_then(|rest| rest.strip_suffix("\")"));
        let image = image.and_then(|it| self.resources.locate(&self.resources.base(), it));
        let is_styled = !self.style(item, Pseudo::Marker.flag()).is_empty();
        let is_summary = self.displayed(item).is_some_and(|node| tag(node) == "summary");
        let is_misplaced = (is_inside && !is_summary) || self.style(item, "direction") == "rtl";
        let needs_helper = is_styled || image.is_some() || (is_misplaced && style != "none");
        let helper = needs_helper.then(|| {
            let place = if is_inside { "" } else { "position:absolute;inset-inline-end:100%" };
            let css = format!("{FIXED}{place}");
            let helper = self.helper(Pseudo::Marker.name(), &css);
            let content = match &image {
                Some(url) => {
                    let style = "all:initial;margin-inline-end:7px";
                    self.element("img", false, &[("src", url.as_str()), ("style", style)])
                }
                None => self.text(""),
            };
            self.insert(helper, None, &[content]);
            self.add_helpers(item, &[helper], &[]);
            let mut css = vec!["list-style-type:none".to_owned()];
            if !is_inside && self.style(item, "position") == "static" {
                css.push("position:relative".into());
            }
            self.impose(item, "marker", &css);
            helper
        });
        self.repairs.markers.insert(item, Marker { style, helper });
    }

    pub(super) fn write_markers(&mut self) {
        for item in self.repairs.markers.keys().copied().collect::<Vec<Handle>>() {
            let Marker { style, helper } = &self.repairs.markers[&item];
            // Blitz would trim an ordinary space off the end.
            let numbered = label(style, self.number(item)).map(|label| format!("{label}.\u{a0}"));
            if let Some(helper) = *helper {
                let own = style.strip_prefix('"').and_then(|rest| rest.strip_suffix('"'));
                let symbol = bullet(style);
                let text = numbered.or_else(|| Some(own.or(symbol)?.to_owned()));
                // Its `content` can be read only after its first layout.
                if self.displayed(helper).is_none() {
                    self.repairs.is_restructured |= self.is_stale;
                } else if self.marker_content(helper).is_none() {
                    self.set_only_text(helper, &text.unwrap_or_default());
                    let is_inside = self.style(helper, "position") != "absolute";
                    let is_text = self.children(helper).iter().all(|&it| !self.is_element(it));
                    let css = SYMBOL[usize::from(is_inside)].map(String::from);
                    self.impose(
                        helper,
                        "symbol",
                        if symbol.is_some() && is_text { &css } else { &[] },
                    );
                }
            } else if let Some(text) = numbered {
                let was_stale = std::mem::take(&mut self.is_stale);
                self.impose(item, "marker", &[format!("list-style-type:\"{text}\"")]);
                // Blitz makes the markers of a list when it makes the boxes of that.
                if let Some(list) = self.parent(item).filter(|_| self.is_stale) {
                    self.rebuild_boxes(list);
                }
                self.is_stale |= was_stale;
            }
        }
    }

    /// The `content` that a rule for `::marker` gives a helper.
    pub(super) fn marker_content(&self, helper: Handle) -> Option<String> {
        self.displayed(helper)?;
        Some(self.style(helper, "content")).filter(|content| content != "normal")
    }

    pub(super) fn number(&self, item: Handle) -> i64 {
        self.repairs.numbers.get(&item).copied().unwrap_or_else(|| {
            let siblings = self.parent(item).map_or(&[][..], |list| self.children(list));
            let earlier = siblings.iter().take_while(|&&sibling| sibling != item);
            let earlier = earlier.filter_map(|&sibling| self.displayed(sibling));
            1 + earlier.filter(|it| role(it).is_none() && display(it).is_list_item()).count() as i64
        })
    }
}
