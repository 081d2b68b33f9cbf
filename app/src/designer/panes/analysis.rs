//! The static analysis: the template graph, the re-evaluation rules, costs and dead templates.

use std::iter::once;
use std::sync::Arc;

use egui::{Context, Id, Ui};
use recto_design::analysis::{Analysis, EditCost};
use recto_design::sources::Place;
use recto_engine::{Location, Result};
use recto_session::{AsyncMemo, Promise};
use recto_ui::theme::colors;
use recto_ui::widgets::{self, Icon};
use recto_xslt::Stylesheet;

use super::graph::Graph;
use super::{Queue, Scene, entry_row, has_words, list, strip};
use crate::session::waker;

#[derive(Default)]
pub struct AnalysisPane {
    /// By the revision of the stylesheet.
    outcome: AsyncMemo<u64, Result<Arc<Analysis>>>,
    /// The last one that worked.
    analysis: Option<Arc<Analysis>>,
    tab: AnalysisTab,
    filter: String,
    graph: Graph,
    /// The template in the editor that the graph was last centred on.
    followed: Option<Place>,
    /// The rule that is unfolded, with its instructions.
    rule: Option<(usize, Vec<usize>)>,
    /// The edit that the filter stands for as a path, with its instructions.
    typed: Option<(EditCost, Vec<usize>)>,
}

#[derive(Clone, Copy, Default, PartialEq)]
enum AnalysisTab {
    #[default]
    Graph,
    Rules,
    Costs,
    Unreachable,
}

/// A line of one of the lists.
#[derive(Clone, Copy)]
enum AnalysisRow {
    Template(usize),
    Rule(usize),
    Instruction(usize),
    Edit(usize),
    TypedEdit,
}

impl AnalysisPane {
    /// `edited` is the template at the editor's caret.
    pub fn show(&mut self, ui: &mut Ui, scene: &Scene, edited: Option<Place>, queue: &mut Queue) {
        self.refresh(ui.ctx(), scene);
        let failure = self.outcome.latest().and_then(|outcome| outcome.as_ref().err());
        let failure = failure.map(ToString::to_string);
        let Some(analysis) = self.analysis.clone() else {
            let advice = failure.as_deref().unwrap_or("Analysing the stylesheet…");
            return widgets::empty_pane(ui, Icon::Workflow, advice);
        };
        if self.followed != edited && !self.outcome.is_waiting() {
            let mut places = analysis.templates.iter().map(|found| scene.place_of(&found.location));
            let found = places.position(|place| place.is_some() && place == edited);
            found.into_iter().for_each(|template| self.graph.centre_on(template));
            self.followed = edited;
        }
        strip(ui, "analysis tools", |ui| self.tools(ui, &analysis));
        if let Some(failure) = &failure {
            ui.colored_label(colors(ui).error, format!("  Out of date: {failure}"));
        }
        if self.tab == AnalysisTab::Graph && self.filter.is_empty() {
            let focus = analysis.templates.get(self.graph.focus);
            if let Some(template) = focus.filter(|_| self.graph.show(ui, &analysis)) {
                scene.show(&template.location, queue);
            }
            return;
        }
        let rows = self.rows(&analysis);
        if rows.is_empty() {
            let is_all_used = self.tab == AnalysisTab::Unreachable && self.filter.is_empty();
            let advice =
                if is_all_used { "Every template can be reached." } else { "Nothing fits." };
            return widgets::empty_pane(ui, Icon::CircleCheck, advice);
        }
        list(ui, self.tab as u8, &rows, |ui, &row| self.row(ui, row, &analysis, scene, queue));
    }

    fn tools(&mut self, ui: &mut Ui, analysis: &Analysis) {
        let unreachable = analysis.templates.iter().filter(|found| !found.is_reachable).count();
        let unreachable = format!("Unreachable ({unreachable})");
        for (tab, label, about) in [
            (AnalysisTab::Graph, "Graph", "Which templates each instruction can run"),
            (AnalysisTab::Rules, "Rules", "What to evaluate again when a matching node is edited"),
            (AnalysisTab::Costs, "Costs", "How much each kind of edit may have to run again"),
            (AnalysisTab::Unreachable, &unreachable, "Templates that no document can make run"),
        ] {
            ui.selectable_value(&mut self.tab, tab, label).on_hover_text(about);
        }
        let hint = match self.tab {
            _ if self.outcome.is_waiting() => "Updating…",
            AnalysisTab::Costs => "Search, or type a path such as title/text()",
            _ => "Search",
        };
        let field = widgets::field(&mut self.filter, Id::unique("analysis filter"), hint);
        if ui
            .add(field.desired_width(f32::INFINITY))
            .accessible_name("Search the analysis")
            .changed()
        {
            self.read_path(analysis);
        }
    }

    fn read_path(&mut self, analysis: &Analysis) {
        self.typed = self.filter.contains('/').then(|| analysis.edit(&self.filter).ok()).flatten();
    }

    fn rows(&self, analysis: &Analysis) -> Vec<AnalysisRow> {
        let Analysis { templates, rules, edits, .. } = analysis;
        let fits = |text: &str| has_words(text, &self.filter);
        let named = (0..templates.len()).filter(|&index| fits(&templates[index].label));
        let instructions = |named: &[usize]| {
            named.iter().copied().map(AnalysisRow::Instruction).collect::<Vec<_>>()
        };
        let unfolded = |index| match &self.rule {
            Some((open, named)) if *open == index => instructions(named),
            _ => Vec::new(),
        };
        match (self.tab, &self.typed) {
            (AnalysisTab::Graph, _) => named.rev().map(AnalysisRow::Template).collect(),
            (AnalysisTab::Unreachable, _) => named
                .filter(|&index| !templates[index].is_reachable)
                .map(AnalysisRow::Template)
                .collect(),
            (AnalysisTab::Costs, Some((_, named))) => {
                once(AnalysisRow::TypedEdit).chain(instructions(named)).collect()
            }
            (AnalysisTab::Costs, None) => (0..edits.len())
                .filter(|&index| fits(&edits[index].edit))
                .map(AnalysisRow::Edit)
                .collect(),
            (AnalysisTab::Rules, _) => (0..rules.len())
                .filter(|&index| fits(&rules[index].pattern))
                .flat_map(|index| once(AnalysisRow::Rule(index)).chain(unfolded(index)))
                .collect(),
        }
    }

    fn row(
        &mut self,
        ui: &mut Ui,
        row: AnalysisRow,
        analysis: &Analysis,
        scene: &Scene,
        queue: &mut Queue,
    ) {
        let located = |ui: &mut Ui, icon, label: &str, location: &Option<Location>| {
            entry_row(ui, icon, label, &scene.template(location).file_and_line, false).clicked()
        };
        let cost = |ui: &mut Ui, found: &EditCost| {
            entry_row(ui, None, &found.edit, &found.hint.to_string(), false);
        };
        match row {
            AnalysisRow::Template(index) => {
                let template = &analysis.templates[index];
                let is_clicked = located(ui, None, &template.label, &template.location);
                if is_clicked && self.tab == AnalysisTab::Graph {
                    self.graph.centre_on(index);
                    self.filter.clear();
                } else if is_clicked {
                    scene.show(&template.location, queue);
                }
            }
            AnalysisRow::Rule(index) => {
                let rule = &analysis.rules[index];
                let is_open = self.rule.as_ref().is_some_and(|(open, _)| *open == index);
                let icon = if is_open { Icon::ChevronDown } else { Icon::ChevronRight };
                if entry_row(ui, Some(icon), &rule.pattern, &rule.hint.to_string(), is_open)
                    .clicked()
                {
                    self.rule = (!is_open).then(|| (index, analysis.instructions_of(rule)));
                }
            }
            AnalysisRow::Instruction(index) => {
                let found = &analysis.instructions[index];
                if located(ui, Some(Icon::Dot), &found.label, &found.location) {
                    scene.show(&found.location, queue);
                }
            }
            AnalysisRow::Edit(index) => cost(ui, &analysis.edits[index]),
            AnalysisRow::TypedEdit => self.typed.iter().for_each(|(found, _)| cost(ui, found)),
        }
    }

    fn refresh(&mut self, ctx: &Context, scene: &Scene) {
        let start = || {
            let url = scene.sources.buffers[scene.sources.main()?].url.clone();
            let loader = scene.session.loader().clone();
            let analyse = move || Ok(Arc::new(Analysis::of(&Stylesheet::load(&url, &loader)?)));
            Some(Promise::compute(&waker(ctx), analyse))
        };
        if self.outcome.refresh(&scene.sources.revision, start)
            && let Some(Ok(analysis)) = self.outcome.latest().cloned()
        {
            let find =
                |wanted: &str| analysis.templates.iter().rposition(|found| found.label == wanted);
            // Indices change with the stylesheet, so the graph finds its template by the label.
            let old = self.analysis.as_ref().and_then(|old| old.templates.get(self.graph.focus));
            let focus = old.and_then(|old| find(&old.label)).or_else(|| find(r#"match="/""#));
            self.graph.centre_on(focus.unwrap_or_default());
            self.read_path(&analysis);
            self.analysis = Some(analysis);
            self.rule = None;
        }
    }
}
