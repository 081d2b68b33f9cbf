//! A searchable list: the palette, and every choice among many things.

use egui::{Align2, FontId, Id, Key, Modifiers, ScrollArea, Ui, vec2};

use super::{Content, Reply, claim_focus};
use crate::theme::{colors, sizes};
use crate::widgets::{self, Line};

const ROWS_IN_VIEW: usize = 11;

#[derive(Clone)]
pub struct Item<A> {
    label: String,
    detail: String,
    /// Shown at the right, such as a shortcut.
    aside: String,
    action: A,
}

/// Makes an item from what was typed, if that can stand for itself.
type FromQuery<A> = Box<dyn Fn(&str) -> Option<Item<A>>>;

pub struct Picker<A> {
    items: Vec<Item<A>>,
    from_query: Option<FromQuery<A>>,
    when_empty: &'static str,
    query: String,
    /// The items that fit the query, best first.
    shown: Vec<Item<A>>,
    current: usize,
}

impl<A> Item<A> {
    pub fn new(label: impl Into<String>, detail: impl Into<String>, action: impl Into<A>) -> Self {
        Self {
            label: label.into(),
            detail: detail.into(),
            aside: String::new(),
            action: action.into(),
        }
    }

    #[must_use]
    pub fn aside(self, aside: impl Into<String>) -> Self {
        Self { aside: aside.into(), ..self }
    }

    /// Lower is better, and `None` is no match. `query` is in lower case.
    fn rank(&self, query: &str) -> Option<u8> {
        let label = self.label.trim().trim_end_matches('…').to_lowercase();
        let everything = format!("{label} {} {}", self.detail, self.aside).to_lowercase();
        let has_words = |text: &str| query.split_whitespace().all(|word| text.contains(word));
        let tests =
            [label == query, label.starts_with(query), has_words(&label), has_words(&everything)];
        (0..).zip(tests).find_map(|(rank, passes)| passes.then_some(rank))
    }
}

impl<A: Clone> Picker<A> {
    pub fn new(items: impl IntoIterator<Item = Item<A>>, when_empty: &'static str) -> Self {
        let items: Vec<_> = items.into_iter().collect();
        Self {
            shown: items.clone(),
            items,
            from_query: None,
            when_empty,
            query: String::new(),
            current: 0,
        }
    }

    /// Also offers what was typed, after the items that fit it.
    #[must_use]
    pub fn or_typed(self, from_query: impl Fn(&str) -> Option<Item<A>> + 'static) -> Self {
        Self { from_query: Some(Box::new(from_query)), ..self }
    }

    fn filter(&mut self) {
        let typed = self.query.trim();
        let query = typed.to_lowercase();
        let mut ranked: Vec<_> =
            self.items.iter().filter_map(|item| Some((item.rank(&query)?, item))).collect();
        if !query.is_empty() {
            ranked.sort_by_key(|&(rank, _)| rank);
        }
        self.shown = ranked.into_iter().map(|(_, item)| item.clone()).collect();
        if !typed.is_empty() && self.shown.first().is_none_or(|best| best.label != typed) {
            self.shown.extend(self.from_query.as_ref().and_then(|make| make(typed)));
        }
        self.current = 0;
    }

    fn show_list(&mut self, ui: &mut Ui, follows_keys: bool, reply: &mut Reply<A>) {
        let height = sizes().row + 2.0;
        let area_height = height * self.items.len().clamp(3, ROWS_IN_VIEW) as f32;
        ui.spacing_mut().item_spacing.y = 0.0;
        let area = ScrollArea::vertical().max_height(area_height).min_scrolled_height(area_height);
        area.auto_shrink(false).animated(false).show_rows(
            ui,
            height,
            self.shown.len(),
            |ui, range| {
                if self.shown.is_empty() {
                    ui.weak(if self.items.is_empty() {
                        self.when_empty
                    } else {
                        "Nothing matches."
                    });
                } else if follows_keys {
                    let top =
                        ui.max_rect().top() + (self.current as f32 - range.start as f32) * height;
                    ui.scroll_to_rect(ui.max_rect().with_min_y(top).with_max_y(top + height), None);
                }
                for (index, item) in range.clone().zip(&self.shown[range]) {
                    let row = widgets::list_row(ui, height, &item.label, index == self.current);
                    let colors = colors(ui);
                    let rect = row.rect.shrink2(vec2(8.0, 0.0));
                    let font = FontId::proportional(sizes().small);
                    let aside = ui.painter().text(
                        rect.right_center(),
                        Align2::RIGHT_CENTER,
                        &item.aside,
                        font,
                        colors.weak,
                    );
                    let line = Line::default()
                        .with(&item.label, colors.text)
                        .with(&item.detail, colors.weak);
                    line.paint(ui, rect.with_max_x(aside.left() - 8.0));
                    if row.clicked() {
                        *reply = Reply::Submit(item.action.clone());
                    }
                }
            },
        );
    }
}

impl<A: Clone> Content<A> for Picker<A> {
    fn show(&mut self, ui: &mut Ui, _: Option<&str>, reply: &mut Reply<A>) {
        let id = Id::unique("picker field");
        claim_focus(ui, id);
        let presses = |key| ui.input_mut(|input| input.count_and_consume_key(Modifiers::NONE, key));
        let down = presses(Key::ArrowDown) + ROWS_IN_VIEW * presses(Key::PageDown);
        let up = presses(Key::ArrowUp) + ROWS_IN_VIEW * presses(Key::PageUp);
        let field = widgets::field(&mut self.query, id, "Type to search")
            .desired_width(f32::INFINITY)
            .return_key(None);
        let field = ui.add(field).accessible_name("Search");
        if field.changed() {
            self.filter();
        }
        self.current =
            (self.current + down).saturating_sub(up).min(self.shown.len().saturating_sub(1));
        if let Some(item) = self.shown.get(self.current)
            && field.has_focus()
            && ui.input(|input| input.key_pressed(Key::Enter))
        {
            *reply = Reply::Submit(item.action.clone());
        }
        ui.add_space(6.0);
        self.show_list(ui, field.changed() || up + down > 0, reply);
    }

    fn width(&self) -> f32 {
        540.0
    }

    fn is_dismissible(&self) -> bool {
        true
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_closest_name_comes_first_and_what_was_typed_last() {
        let item = |label: &str, detail: &str| Item::<()>::new(label, detail, ());
        let items = [
            item("formalpara", ""),
            item("tip", ""),
            item("note", "A paragraph apart"),
            item("parameter", ""),
        ];
        let mut picker = Picker::new(items, "").or_typed(move |typed| Some(item(typed, "")));
        picker.query = "Para".into();
        picker.filter();
        let labels: Vec<_> = picker.shown.iter().map(|item| &item.label).collect();
        assert_eq!(labels, ["parameter", "formalpara", "note", "Para"]);
    }
}
