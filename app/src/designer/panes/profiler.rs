//! Time and count for each template, and why each unit ran again after the last edit.

use std::time::Duration;

use egui::{Align, Layout, ScrollArea, Ui};
use recto_engine::flow::{Profile, Rerun, TemplateTime};

use super::{Scene, describe_node, entry_row, strip};
use crate::designer::DesignAction;
use crate::designer::query::Query;
use crate::window::action::Queue;
use crate::window::theme::{colors, sizes};
use crate::window::widgets::{self, Icon, counted};

#[derive(Default)]
pub struct ProfilerPane {
    tab: Tab,
    profile: Query<(usize, u64), Profile>,
}

#[derive(Clone, Copy, Default, PartialEq)]
enum Tab {
    #[default]
    Whole,
    LastEdit,
    Causes,
}

impl ProfilerPane {
    pub fn show(&mut self, ui: &mut Ui, scene: &Scene, queue: &mut Queue) {
        let presentation = scene.session.presentation();
        if !presentation.profile {
            widgets::empty_pane(
                ui,
                Icon::Gauge,
                "See which templates take the time, and why an edit ran them again.",
            );
            ui.add_space(6.0);
            if ui
                .vertical_centered(|ui| widgets::primary_button(ui, "Start Profiling"))
                .inner
                .clicked()
            {
                queue.push(DesignAction::Profile(true));
            }
            return;
        }
        self.profile.refresh(scene.result(), || {
            presentation.ask(|transformation| transformation.profile())
        });
        let Some(profile) = self.profile.latest() else { return };
        // Until there is an edit, the last update is a part of the first run.
        let has_edit = presentation.last_edit.is_some();
        let times = if self.tab == Tab::Whole {
            &profile.whole[..]
        } else if has_edit {
            &profile.last_update[..]
        } else {
            &[]
        };
        strip(ui, "profiler tools", |ui| {
            for (tab, label) in [
                (Tab::Whole, "Whole Run"),
                (Tab::LastEdit, "Last Edit"),
                (Tab::Causes, "Why It Ran"),
            ] {
                ui.selectable_value(&mut self.tab, tab, label);
            }
            ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
                if widgets::tool(ui, Icon::CircleStop, "Stop profiling").clicked() {
                    queue.push(DesignAction::Profile(false));
                }
                ui.weak(milliseconds(times.iter().map(|row| row.time).sum()));
            });
        });
        let count = if self.tab == Tab::Causes { profile.reruns.len() } else { times.len() };
        if count == 0 {
            return widgets::empty_pane(
                ui,
                Icon::Keyboard,
                "Edit the document or the stylesheet to see what runs again.",
            );
        }
        ui.spacing_mut().item_spacing.y = 0.0;
        let scroll =
            ScrollArea::vertical().id_salt(self.tab as u8).auto_shrink(false).content_margin(4);
        scroll.show_rows(ui, sizes().row, count, |ui, range| {
            for index in range {
                match self.tab {
                    Tab::Causes => rerun_row(ui, scene, &profile.reruns[index], queue),
                    Tab::Whole | Tab::LastEdit => {
                        time_row(ui, scene, &times[index], times[0].time, queue)
                    }
                }
            }
        });
    }
}

fn time_row(ui: &mut Ui, scene: &Scene, row: &TemplateTime, longest: Duration, queue: &mut Queue) {
    let share = row.time.as_secs_f32() / longest.as_secs_f32().max(f32::MIN_POSITIVE);
    let bar = egui::Rect::from_min_size(
        ui.cursor().min,
        egui::vec2(ui.available_width() * share, sizes().row),
    );
    ui.painter().rect_filled(
        bar.shrink2(egui::vec2(0.0, 2.0)),
        2,
        colors(ui).accent.gamma_multiply(0.14),
    );
    let template = scene.template(row.location.as_ref());
    let title = if template.place.is_some() { &template.title } else { &row.label };
    let figures =
        format!("{} · {}", counted(row.count as usize, "call", "calls"), milliseconds(row.time));
    let response = entry_row(ui, None, title, &figures, false)
        .on_hover_text(format!("{title}\n{}", template.file_and_line));
    if let (true, Some(place)) = (response.clicked(), template.place) {
        queue.push(DesignAction::Show(place));
    }
}

fn rerun_row(ui: &mut Ui, scene: &Scene, rerun: &Rerun, queue: &mut Queue) {
    let template = scene.template(rerun.location.as_ref());
    let title = if template.place.is_some() { &template.title } else { &rerun.label };
    let cause = format!("read {}", rerun.cause);
    let (node, text) =
        rerun.source.map(|node| describe_node(scene.session.tree(), node)).unwrap_or_default();
    let response = entry_row(ui, None, title, &cause, false)
        .on_hover_text(format!("{title}\n{node} {text}\n{cause}"));
    if let (true, Some(place)) = (response.clicked(), template.place) {
        queue.push(DesignAction::Show(place));
    }
}

fn milliseconds(time: Duration) -> String {
    format!("{:.2} ms", time.as_secs_f64() * 1000.0)
}
