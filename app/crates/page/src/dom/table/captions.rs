//! Sets captions above or below their tables.
//!
//! Blitz lays out a caption only if it is positioned absolutely. So it is, and the table gets
//! padding of the same height. After each layout the table's box is cut back by that padding.

use style::values::specified::box_::DisplayOutside;

use crate::dom::geometry::display;
use crate::dom::{Dom, Handle};

#[derive(Clone, Copy)]
pub struct Caption {
    pub handle: Handle,
    is_below: bool,
    /// With its margins, as far as the table has been given room for it.
    height: f32,
}

impl Dom {
    pub(super) fn make_room_for_captions(&mut self, handle: Handle) -> Option<()> {
        let table = &self.repairs.tables[&handle];
        let border = self.displayed(handle)?.final_layout().border;
        let children = self.children(handle).iter().filter_map(|&child| self.displayed(child));
        let captions = children.filter_map(|child| {
            let is_known = table.captions.iter().any(|caption| caption.handle == child.id);
            let layout = child.unrounded_layout();
            (is_known || display(child).outside() == DisplayOutside::TableCaption).then(|| {
                Caption {
                    handle: child.id,
                    is_below: self.style(child.id, "caption-side") == "bottom",
                    height: (layout.size.height + layout.margin.vertical_axis_sum()).round(),
                }
            })
        });
        let captions: Vec<Caption> = captions.collect();
        let mut css = Vec::new();
        if !captions.is_empty() {
            css.push(format!("padding-top:{}px", table.padding.top + room(&captions, false)));
            css.push(format!("padding-bottom:{}px", table.padding.bottom + room(&captions, true)));
            css.push("overflow:visible".into());
            css.extend(table.is_static.then(|| "position:relative".into()));
        }
        self.impose(handle, "captions", &css);
        let inset = format!("inset:0 -{}px auto -{}px", border.right, border.left);
        for caption in &captions {
            if self.displayed(caption.handle).is_some_and(|it| !it.is_out_of_flow()) {
                self.rebuild_all_boxes(caption.handle);
            }
            self.impose(caption.handle, "caption", &["position:absolute".into(), inset.clone()]);
        }
        self.repairs.tables.get_mut(&handle)?.captions = captions;
        Some(())
    }

    /// Moves the captions out of their tables' boxes. It follows each of Blitz's layouts once.
    pub(in crate::dom) fn place_captions(&mut self) {
        for (&handle, table) in self.repairs.tables.iter().filter(|it| !it.1.captions.is_empty()) {
            let Some(node) = self.document.get_node_mut(handle) else { continue };
            let above = room(&table.captions, false);
            let layout = node.final_layout_mut();
            layout.location.y += above;
            layout.size.height =
                (layout.size.height - above - room(&table.captions, true)).max(0.0);
            let mut next = [-above, layout.size.height];
            let parts: Vec<Handle> =
                node.layout_children.borrow().iter().flatten().copied().collect();
            for part in parts {
                let Some(node) = self.document.get_node_mut(part) else { continue };
                let layout = node.final_layout_mut();
                match table.captions.iter().find(|caption| caption.handle == part) {
                    Some(caption) => {
                        let top = &mut next[usize::from(caption.is_below)];
                        layout.location.y = *top + layout.margin.top.round();
                        *top += caption.height;
                    }
                    None => layout.location.y -= above,
                }
            }
        }
    }

    /// Whether a box is a caption that comes before the cells of its table.
    pub(in crate::dom) fn is_caption_above(&self, table: Handle, part: Handle) -> bool {
        let captions = self.repairs.tables.get(&table).map_or(&[][..], |it| &it.captions);
        captions.iter().any(|caption| caption.handle == part && !caption.is_below)
    }
}

fn room(captions: &[Caption], is_below: bool) -> f32 {
    captions.iter().filter(|caption| caption.is_below == is_below).map(|it| it.height).sum()
}
