//! The static analysis: the template graph, the re-evaluation rules, costs and dead templates.

use std::sync::Arc;

use egui::{Context, Id, ScrollArea, Ui};
use recto_engine::analysis::Analysis;
use recto_engine::sheet::Stylesheet;

use recto_engine::{Location, Result};

use super::graph::Graph;
use super::{Scene, entry_row, has_words, strip};
use crate::designer::DesignAction;
use crate::designer::query::Query;
use crate::designer::sources::Place;
use crate::editor::Answer;
use crate::window::action::Queue;
use crate::window::theme::{colors, sizes};
use crate::window::widgets::{self, Icon};

#[derive(Default)]
pub struct AnalysisPane {
    /// By the revision of the stylesheet.
    outcome: Query<u64, Result<Arc<Analysis>>>,
    /// The last one that worked.
    analysis: Option<Arc<Analysis>>,
    tab: Tab,
    filter: String,
    graph: Graph,
    /// The template in the editor that the graph was last centred on.
    followed: Option<Place>,
    /// The rule that is unfolded, with its instructions.
    rule: Option<(usize, Vec<usize>)>,
}

#[derive(Clone, Copy, Default, PartialEq)]
enum Tab {
    #[default]
    Graph,
    Rules,
    Costs,
    Unreachable,
}

/// A line of one of the lists.
enum Row {
    Template(usize),
    Rule(usize),
    Instruction(usize),
    Edit(usize),
}

impl AnalysisPane {
    /// `edited` is the template at the editor's caret.
    pub fn show(&mut self, ui: &mut Ui, scene: &Scene, edited: Option<Place>, queue: &mut Queue) {
        self.refresh(ui.ctx(), scene);
        let failure =
            self.outcome.latest().and_then(|outcome| Some(outcome.as_ref().err()?.to_string()));
        let Some(analysis) = self.analysis.clone() else {
            return widgets::empty_pane(
                ui,
                Icon::Workflow,
                failure.as_deref().unwrap_or("Analysing the stylesheet…"),
            );
        };
        if self.followed != edited {
            let place_of = |location: &Option<Location>| scene.sources.place_of(location.as_ref()?);
            let found = analysis
                .templates
                .iter()
                .position(|template| edited.is_some() && place_of(&template.location) == edited);
            found.into_iter().for_each(|template| self.graph.centre_on(template));
            self.followed = edited;
        }
        strip(ui, "analysis tools", |ui| self.tools(ui, &analysis));
        if let Some(failure) = &failure {
            ui.colored_label(colors(ui).error, format!("  Out of date: {failure}"));
        }
        if self.tab != Tab::Graph || !self.filter.is_empty() {
            self.list(ui, scene, &analysis, queue);
        } else if let Some(template) = analysis.templates.get(self.graph.focus)
            && self.graph.show(ui, &analysis)
        {
            show_in_editor(scene, template.location.as_ref(), queue);
        }
    }

    fn tools(&mut self, ui: &mut Ui, analysis: &Analysis) {
        let unreachable =
            analysis.templates.iter().filter(|template| !template.is_reachable).count();
        for (tab, label, about) in [
            (Tab::Graph, "Graph".into(), "Which templates each instruction can run"),
            (
                Tab::Rules,
                "Rules".into(),
                "The instructions to evaluate again when a matching node is edited",
            ),
            (Tab::Costs, "Costs".into(), "How much each kind of edit may have to run again"),
            (
                Tab::Unreachable,
                format!("Unreachable ({unreachable})"),
                "Templates that no document can make run",
            ),
        ] {
            ui.selectable_value(&mut self.tab, tab, label).on_hover_text(about);
        }
        if self.outcome.is_waiting() {
            ui.weak("Updating…");
        }
        let field = widgets::field(&mut self.filter, Id::unique("analysis filter"), "Search");
        ui.add(field.desired_width(f32::INFINITY)).accessible_name("Search the analysis");
    }

    fn rows(&self, analysis: &Analysis) -> Vec<Row> {
        let fits = |text: &str| has_words(text, &self.filter);
        let templates =
            (0..analysis.templates.len()).filter(|&index| fits(&analysis.templates[index].label));
        match self.tab {
            Tab::Graph => templates.rev().map(Row::Template).collect(),
            Tab::Unreachable => templates
                .filter(|&index| !analysis.templates[index].is_reachable)
                .map(Row::Template)
                .collect(),
            Tab::Costs => (0..analysis.edits.len())
                .filter(|&index| fits(&analysis.edits[index].edit))
                .map(Row::Edit)
                .collect(),
            Tab::Rules => {
                let rules =
                    (0..analysis.rules.len()).filter(|&index| fits(&analysis.rules[index].pattern));
                let unfolded = |index| {
                    self.rule
                        .iter()
                        .filter(move |(open, _)| *open == index)
                        .flat_map(|(_, named)| named)
                };
                rules
                    .flat_map(|index| {
                        std::iter::once(Row::Rule(index))
                            .chain(unfolded(index).copied().map(Row::Instruction))
                    })
                    .collect()
            }
        }
    }

    fn list(&mut self, ui: &mut Ui, scene: &Scene, analysis: &Analysis, queue: &mut Queue) {
        let rows = self.rows(analysis);
        if rows.is_empty() {
            let is_all_used = self.tab == Tab::Unreachable && self.filter.is_empty();
            return widgets::empty_pane(
                ui,
                Icon::CircleCheck,
                if is_all_used { "Every template can be reached." } else { "Nothing fits." },
            );
        }
        ui.spacing_mut().item_spacing.y = 0.0;
        let scroll =
            ScrollArea::vertical().id_salt(self.tab as u8).auto_shrink(false).content_margin(4);
        scroll.show_rows(ui, sizes().row, rows.len(), |ui, range| {
            let place =
                |location: &Option<Location>| scene.template(location.as_ref()).file_and_line;
            for row in &rows[range] {
                match *row {
                    Row::Template(index) => {
                        let template = &analysis.templates[index];
                        match (
                            entry_row(ui, None, &template.label, &place(&template.location), false)
                                .clicked(),
                            self.tab,
                        ) {
                            (true, Tab::Graph) => {
                                self.graph.centre_on(index);
                                self.filter.clear();
                            }
                            (true, _) => show_in_editor(scene, template.location.as_ref(), queue),
                            (false, _) => {}
                        }
                    }
                    Row::Rule(index) => {
                        let (rule, is_open) = (
                            &analysis.rules[index],
                            self.rule.as_ref().is_some_and(|(open, _)| *open == index),
                        );
                        let icon = if is_open { Icon::ChevronDown } else { Icon::ChevronRight };
                        if entry_row(ui, Some(icon), &rule.pattern, &rule.hint.to_string(), is_open)
                            .clicked()
                        {
                            self.rule = (!is_open).then(|| (index, analysis.instructions_of(rule)));
                        }
                    }
                    Row::Instruction(index) => {
                        let found = &analysis.instructions[index];
                        if entry_row(
                            ui,
                            Some(Icon::Dot),
                            &found.label,
                            &place(&found.location),
                            false,
                        )
                        .clicked()
                        {
                            show_in_editor(scene, found.location.as_ref(), queue);
                        }
                    }
                    Row::Edit(index) => {
                        entry_row(
                            ui,
                            None,
                            &analysis.edits[index].edit,
                            &analysis.edits[index].hint.to_string(),
                            false,
                        );
                    }
                }
            }
        });
    }

    fn refresh(&mut self, ctx: &Context, scene: &Scene) {
        let start = || {
            let url = scene.sources.buffers[scene.sources.main()?].url.clone();
            let loader = scene.session.loader.clone();
            let analyse = move || Ok(Arc::new(Analysis::of(&Stylesheet::load(&url, &loader)?)));
            Some(Answer::compute(ctx, analyse))
        };
        if self.outcome.refresh(scene.sources.revision, start)
            && let Some(Ok(analysis)) = self.outcome.latest()
        {
            let labels = || analysis.templates.iter().map(|template| template.label.as_str());
            let old = self.analysis.as_ref().and_then(|old| old.templates.get(self.graph.focus));
            let find = |wanted: &str| labels().rposition(|label| label == wanted);
            let focus = old.and_then(|old| find(&old.label)).or_else(|| find(r#"match="/""#));
            self.graph.centre_on(focus.unwrap_or_default());
            (self.analysis, self.rule) = (Some(Arc::clone(analysis)), None);
        }
    }
}

fn show_in_editor(scene: &Scene, location: Option<&Location>, queue: &mut Queue) {
    if let Some(place) = location.and_then(|location| scene.sources.place_of(location)) {
        queue.push(DesignAction::Show(place));
    }
}
