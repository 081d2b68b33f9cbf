//! Time and count for each template, and why each unit ran again after the last edit.

use std::time::Duration;

use egui::{Align, Layout, Rect, Ui, vec2};
use recto_engine::Location;
use recto_session::AsyncMemo;
use recto_ui::theme::{colors, sizes};
use recto_ui::widgets::{self, Icon, counted};
use recto_xslt::Profile;

use super::{DesignAction, Queue, ResultVersion, Scene, describe_node, entry_row, list, strip};

#[derive(Default)]
pub struct ProfilerPane {
    tab: ProfilerTab,
    profile: AsyncMemo<ResultVersion, Profile>,
}

#[derive(Clone, Copy, Default, PartialEq)]
enum ProfilerTab {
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
        self.profile.refresh(&scene.result_version(), || {
            presentation.ask(|transformation| transformation.profile())
        });
        let Some(profile) = self.profile.latest() else { return };
        // Until there is an edit, the last update is a part of the first run.
        let has_edit = presentation.last_edit().is_some();
        let times = if self.tab == ProfilerTab::Whole {
            &profile.whole[..]
        } else if has_edit {
            &profile.last_update[..]
        } else {
            &[]
        };
        strip(ui, "profiler tools", |ui| {
            for (tab, label) in [
                (ProfilerTab::Whole, "Whole Run"),
                (ProfilerTab::LastEdit, "Last Edit"),
                (ProfilerTab::Causes, "Why It Ran"),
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
        let count =
            if self.tab == ProfilerTab::Causes { profile.reruns.len() } else { times.len() };
        if count == 0 {
            return widgets::empty_pane(
                ui,
                Icon::Keyboard,
                "Edit the document or the stylesheet to see what runs again.",
            );
        }
        if self.tab == ProfilerTab::Causes {
            list(ui, self.tab as u8, &profile.reruns, |ui, rerun| {
                let cause = format!("read {}", rerun.cause);
                let source = rerun.source.map(|node| describe_node(scene.session.tree(), node));
                let (node, text) = source.unwrap_or_default();
                let about = format!("{node} {text}\n{cause}");
                row(ui, scene, (&rerun.label, &rerun.location), &cause, &about, queue);
            });
        } else {
            list(ui, self.tab as u8, times, |ui, found| {
                paint_bar(
                    ui,
                    found.time.as_secs_f32() / times[0].time.as_secs_f32().max(f32::MIN_POSITIVE),
                );
                let calls = counted(found.count as usize, "call", "calls");
                let figures = format!("{calls} · {}", milliseconds(found.time));
                row(ui, scene, (&found.label, &found.location), &figures, "", queue);
            });
        }
    }
}

fn paint_bar(ui: &Ui, share: f32) {
    let bar = Rect::from_min_size(ui.cursor().min, vec2(ui.available_width() * share, sizes().row));
    ui.painter().rect_filled(
        bar.shrink2(vec2(0.0, 2.0)),
        2,
        colors(ui).accent.gamma_multiply(0.14),
    );
}

fn row(
    ui: &mut Ui,
    scene: &Scene,
    (label, location): (&str, &Option<Location>),
    detail: &str,
    about: &str,
    queue: &mut Queue,
) {
    let template = scene.template(location);
    let title = if template.place.is_some() { &template.title } else { label };
    let about = format!("{title}\n{}\n{about}", template.file_and_line);
    if entry_row(ui, None, title, detail, false).on_hover_text(about.trim_end()).clicked() {
        scene.show(location, queue);
    }
}

fn milliseconds(time: Duration) -> String {
    format!("{:.2} ms", time.as_secs_f64() * 1000.0)
}
