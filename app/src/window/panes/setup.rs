//! The bar above the pages that says what the project lacks, with the likeliest fix as a button.

use egui::{Align, Frame, Layout, Margin, Panel, Ui};
use recto_project::setup::{Advice, Need};
use recto_ui::theme::colors;
use recto_ui::widgets::{self, Icon};

use crate::session::Session;
use crate::window::commands::action::Queue;
use crate::window::commands::setup::SetupAction;

/// The most characters of a button that names a path.
const LONGEST_LABEL: usize = 56;

#[derive(Default)]
pub struct SetupBar {
    dismissed: Vec<Need>,
}

impl SetupBar {
    pub fn show(&mut self, ui: &mut Ui, session: &Session, queue: &mut Queue) {
        let is_shown = |(need, advice): &&(Need, Advice)| {
            is_matter_of_setup(need, advice) && !self.is_dismissed(need)
        };
        let Some((need, advice)) = session.needs().find(is_shown) else { return };
        let frame = Frame::new().fill(colors(ui).selection).inner_margin(Margin::symmetric(10, 4));
        Panel::top("setup").frame(frame).show(ui, |ui| {
            ui.horizontal(|ui| {
                ui.with_layout(Layout::right_to_left(Align::Center), |ui| {
                    if widgets::tool(ui, Icon::X, "Hide this advice").clicked() {
                        self.dismissed.push(need.clone());
                    }
                    ui.with_layout(
                        Layout::left_to_right(Align::Center).with_main_wrap(true),
                        |ui| {
                            ui.label(widgets::icon(Icon::Wrench).color(colors(ui).accent));
                            let explanation = advice.explanation.as_deref().unwrap_or_default();
                            widgets::announce(
                                &ui.label(format!("{} {explanation}", need.describe())),
                            );
                            buttons(ui, session, need, advice, queue);
                        },
                    );
                });
            });
        });
    }

    /// The list of missing images grows as the page is scrolled, and must not come back for that.
    fn is_dismissed(&self, need: &Need) -> bool {
        let is_images = |need: &Need| matches!(need, Need::Images(_));
        self.dismissed.iter().any(|known| known == need || (is_images(known) && is_images(need)))
    }
}

/// A chapter or an image that is nowhere in the project is more likely a slip of the author's.
fn is_matter_of_setup(need: &Need, advice: &Advice) -> bool {
    match need {
        _ if *advice != Advice::default() => true,
        Need::File(file) => file.has_declarations,
        Need::Images(_) => false,
        Need::DocBookXsl(_) | Need::Parameter(_) => true,
    }
}

fn buttons(ui: &mut Ui, session: &Session, need: &Need, advice: &Advice, queue: &mut Queue) {
    let offer = SetupAction::Offer(need.clone());
    let (label, action) = match (need, advice.remedies.first()) {
        (_, Some(remedy)) => (remedy.title(session.project()), SetupAction::Apply(remedy.clone())),
        (Need::Parameter(_), _) => ("Give It a Value…".into(), offer.clone()),
        _ if advice.explanation.is_some() => ("Look Again".into(), SetupAction::LookAgain),
        _ => ("Find It…".into(), offer.clone()),
    };
    let has_others = action != offer;
    if widgets::primary_button(ui, &widgets::excerpt(&label, LONGEST_LABEL)).clicked() {
        queue.push(action);
    }
    if has_others && ui.button("Other Ways…").clicked() {
        queue.push(offer);
    }
}
