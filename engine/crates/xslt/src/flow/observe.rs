//! The profiler: time and count for each template, and why each unit ran again.

use std::time::{Duration, Instant};

use rustc_hash::FxHashMap;

use super::inspect::Trace;
use super::keys::By;
use super::machine::Machine;
use super::restyle::Declared;
use super::reuse::Call;
use super::unit::{FocusReads, Task, UnitId};
use crate::compile::{Definition, MAX_SITES, Site};
use recto_tree::{ExpandedName, Name, NodeId};
use recto_tree::{Location, Result};
use recto_xpath::{Class, Node, Question};

/// Where the time went.
#[derive(Clone, Debug, Default)]
pub struct Profile {
    /// Since the transformation was made, the slowest first.
    pub whole: Vec<TemplateTime>,
    pub last_update: Vec<TemplateTime>,
    /// The units that the last update ran again.
    pub reruns: Vec<Rerun>,
}

#[derive(Clone, Debug)]
pub struct TemplateTime {
    pub site: Site,
    pub label: String,
    pub location: Option<Location>,
    pub count: u64,
    /// Without the templates that it called.
    pub time: Duration,
}

#[derive(Clone, Debug)]
pub struct Rerun {
    pub site: Site,
    pub label: String,
    pub location: Option<Location>,
    pub source: Option<NodeId>,
    /// The read that was touched.
    pub cause: String,
}

/// Why a unit became dirty.
#[derive(Clone, Copy, Debug)]
pub enum Cause {
    Question(Node, Question),
    Key(By),
    Global(Name),
    Declaration(Declared),
    Output,
    Inputs,
}

type Times = FxHashMap<Site, (u64, Duration)>;

#[derive(Default)]
pub struct Observer {
    pub trace: Option<Trace>,
    earlier: Times,
    last: Times,
    /// The time of the running call's callees.
    inner: Duration,
    causes: FxHashMap<UnitId, Cause>,
    reruns: Vec<(Site, Option<NodeId>, String)>,
}

impl Observer {
    pub fn profiling() -> Box<Self> {
        Box::default()
    }

    pub fn dirtied(&mut self, unit: UnitId, cause: Cause) {
        self.causes.insert(unit, cause);
    }

    pub fn start_update(&mut self) {
        add_times(&mut self.earlier, &self.last);
        self.last.clear();
        self.reruns.clear();
    }
}

impl Machine {
    /// Runs a call under the observer.
    pub fn observed(
        &mut self,
        call: Call<'_>,
        run: impl FnOnce(&mut Self) -> Result<FocusReads>,
    ) -> Result<FocusReads> {
        let mut outer = Duration::ZERO;
        if let Some(observer) = &mut self.observer {
            outer = std::mem::take(&mut observer.inner);
            observer.trace.iter_mut().for_each(|trace| trace.enter(call));
        }
        let started = Instant::now();
        let result = run(self);
        let elapsed = started.elapsed();
        if let Some(observer) = &mut self.observer {
            let site = Site(call.body.site.0 + u32::from(call.context.stage) * MAX_SITES);
            let (count, time) = observer.last.entry(site).or_default();
            (*count, *time) = (*count + 1, *time + elapsed.saturating_sub(observer.inner));
            observer.inner = outer + elapsed;
            observer.trace.iter_mut().for_each(Trace::leave);
        }
        result
    }

    /// Notes why a unit is about to run again.
    pub fn observe_run(&mut self, unit: UnitId) {
        let Some(cause) = self.observer.as_mut().and_then(|observer| observer.causes.remove(&unit))
        else {
            return;
        };
        let (site, source) = match &self.units[unit].task {
            Task::Body(call) => (
                call.body.site.0 + u32::from(call.context.stage) * MAX_SITES,
                self.source_of(call.context.node),
            ),
            Task::Global(stage, name) => {
                let global =
                    self.stages[usize::from(*stage)].sheet.program().globals.get(&name.expanded());
                (
                    global.map_or(0, |global| global.body.site.0) + u32::from(*stage) * MAX_SITES,
                    None,
                )
            }
            _ => return,
        };
        let cause = self.explain(cause);
        self.observer
            .iter_mut()
            .for_each(|observer| observer.reruns.push((Site(site), source, cause.clone())));
    }

    pub fn profile(&self) -> Profile {
        let Some(observer) = &self.observer else { return Profile::default() };
        let mut whole = observer.earlier.clone();
        add_times(&mut whole, &observer.last);
        let rerun = |(site, source, cause): &(Site, Option<NodeId>, String)| {
            let (site, label, location) = self.declaration_of(*site);
            Rerun { site, label, location, source: *source, cause: cause.clone() }
        };
        let reruns = observer.reruns.iter().take(2000).map(rerun).collect();
        Profile {
            whole: self.by_template(&whole),
            last_update: self.by_template(&observer.last),
            reruns,
        }
    }

    /// The site, label and place of the declaration that holds a site.
    pub fn declaration_of(&self, site: Site) -> (Site, String, Option<Location>) {
        let stage = site.0 / MAX_SITES;
        let Some(place) = self.stages.get(stage as usize).and_then(|stage| stage.sheet.place(site))
        else {
            let label =
                if site.0.is_multiple_of(MAX_SITES) { "built-in rule" } else { "since edited" };
            return (site, label.into(), None);
        };
        let label = match &place.declaration.definition {
            Definition::Template(template) => template.label(),
            Definition::Global(global) => format!("${}", global.name),
            Definition::AttributeSet(set) => format!("attribute set {}", set.name),
            Definition::Function(function) => format!("{}()", function.name),
            _ => place.module.parsed.tree.name(place.declaration.node).to_string(),
        };
        (
            Site(place.declaration.site.0 + stage * MAX_SITES),
            label,
            place.module.parsed.location(place.declaration.node),
        )
    }

    /// The turns of `xsl:for-each` add to their template's time, but not to its count.
    fn by_template(&self, times: &Times) -> Vec<TemplateTime> {
        let mut rows: FxHashMap<Site, TemplateTime> = FxHashMap::default();
        for (&body, &(count, time)) in times {
            let (site, label, location) = self.declaration_of(body);
            let row = rows.entry(site).or_insert(TemplateTime {
                site,
                label,
                location,
                count: 0,
                time: Duration::ZERO,
            });
            row.count += if body == site { count } else { 0 };
            row.time += time;
        }
        let mut rows: Vec<_> = rows.into_values().collect();
        rows.sort_by_key(|row| (std::cmp::Reverse(row.time), row.site));
        rows
    }

    fn explain(&self, cause: Cause) -> String {
        let plural = |class| match class {
            Class::Named(name) => format!("`{}`", ExpandedName::name(name)),
            Class::Element => "element".into(),
            Class::Text => "text".into(),
            Class::Other => "comment".into(),
            Class::Any => "list of".into(),
        };
        match cause {
            Cause::Question(node, question) => {
                let tree = &self.forest[node.tree].tree;
                let named = tree
                    .ancestors_or_self(node.id)
                    .map(|id| tree.name(id))
                    .find(|&name| name != Name::NONE);
                let owner = named.map_or("the document".into(), |name| format!("<{name}>"));
                match question {
                    Question::Attribute(name) => format!("@{} of {owner}", name.name()),
                    Question::Attributes => format!("the attributes of {owner}"),
                    Question::Children(of) => format!("the {} children of {owner}", plural(of)),
                    Question::PrecedingSiblings(of) => {
                        format!("the {} siblings before {owner}", plural(of))
                    }
                    Question::FollowingSiblings(of) => {
                        format!("the {} siblings after {owner}", plural(of))
                    }
                    Question::Descendants(of) => {
                        format!("the {} descendants of {owner}", plural(of))
                    }
                    Question::Text => format!("text in {owner}"),
                    Question::Subtree => format!("the content of {owner}"),
                }
            }
            Cause::Key(by) => by.to_string(),
            Cause::Global(name) => format!("${name}"),
            Cause::Declaration(Declared::Global(name)) => format!("${}", name.name()),
            Cause::Declaration(Declared::Rules(key) | Declared::ImportedRules(key)) => {
                match key.name.name() {
                    name if name == Name::NONE => "the template rules".into(),
                    name => format!("the rules for `{name}`"),
                }
            }
            Cause::Declaration(
                Declared::Template(name)
                | Declared::Key(name)
                | Declared::AttributeSet(name)
                | Declared::Function(name),
            ) => format!("the declaration of `{}`", name.name()),
            Cause::Declaration(_) => "the stylesheet".into(),
            Cause::Output => "output that it looked into".into(),
            Cause::Inputs => "its rule, node, position or parameters".into(),
        }
    }
}

fn add_times(sum: &mut Times, more: &Times) {
    for (&site, &(count, time)) in more {
        let total = sum.entry(site).or_default();
        *total = (total.0 + count, total.1 + time);
    }
}
