//! The profiler: time and count for each template, and why each unit ran again.

use std::cmp::Reverse;
use std::time::Duration;

use rustc_hash::FxHashMap;

use crate::compile::Site;
use crate::forest::Forest;
use crate::machine::{DeclarationLabel, Machine, Pipeline};
use crate::record::{Cause, Invocation, Lookup, Task, UnitId};
use crate::run::Job;
use recto_tree::{ExpandedName, Location, Name, NodeId};
use recto_xpath::{Class, Question};

/// No person reads a longer list.
const MAX_RERUNS: usize = 2000;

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
    /// The read whose answer changed.
    pub cause: String,
}

/// By the site of a body.
type Times = FxHashMap<Site, Total>;

#[derive(Clone, Copy, Default)]
struct Total {
    count: u64,
    time: Duration,
}

struct NotedRerun {
    site: Site,
    source: Option<NodeId>,
    cause: String,
}

#[derive(Default)]
pub(super) struct Profiler {
    earlier_updates: Times,
    last_update: Times,
    /// The time of the calls that the running call has made.
    callees_time: Duration,
    reruns: Vec<NotedRerun>,
}

impl Profiler {
    pub fn start_update(&mut self) {
        add_times(&mut self.earlier_updates, &self.last_update);
        self.last_update.clear();
        self.reruns.clear();
    }

    /// Starts a call, and returns the time of its caller's earlier calls.
    pub fn enter(&mut self) -> Duration {
        std::mem::take(&mut self.callees_time)
    }

    pub fn leave(&mut self, site: Site, elapsed: Duration, siblings_time: Duration) {
        let total = self.last_update.entry(site).or_default();
        total.count += 1;
        total.time += elapsed.saturating_sub(self.callees_time);
        self.callees_time = siblings_time + elapsed;
    }
}

/// Notes why a unit is about to run again.
pub fn note_rerun(machine: &mut Machine, unit: UnitId) {
    let Machine { observer: Some(observer), recorder, forest, pipeline, .. } = machine else {
        return;
    };
    let Some(cause) = recorder.take_cause(unit) else { return };
    let (site, source) = match *recorder.units()[unit].task() {
        Task::Body(ref call) => {
            (call.body.site.in_stage(call.context.stage), forest.source_of(call.context.node))
        }
        Task::Function(ref call) => {
            let Invocation { body, context, .. } = &call.invocation;
            (body.site.in_stage(context.stage), forest.source_of(context.node))
        }
        Task::Segment(ref segment) => {
            let Job { body, context, .. } = &*segment.job;
            (body.site.in_stage(context.stage), forest.source_of(segment.nodes[0]))
        }
        Task::Global(stage, name) => {
            let global = pipeline.program(stage).globals.get(&name.expanded());
            (global.map_or(Site::default(), |global| global.body.site).in_stage(stage), None)
        }
        _ => return,
    };
    observer.profiler.reruns.push(NotedRerun { site, source, cause: explain(forest, cause) });
}

pub fn profile(machine: &Machine) -> Profile {
    let Machine { observer: Some(observer), pipeline, .. } = machine else {
        return Profile::default();
    };
    let profiler = &observer.profiler;
    let mut whole = profiler.earlier_updates.clone();
    add_times(&mut whole, &profiler.last_update);
    let rerun = |noted: &NotedRerun| {
        let DeclarationLabel { site, label, location } = pipeline.declaration_of(noted.site);
        Rerun { site, label, location, source: noted.source, cause: noted.cause.clone() }
    };
    Profile {
        whole: by_template(pipeline, &whole),
        last_update: by_template(pipeline, &profiler.last_update),
        reruns: profiler.reruns.iter().take(MAX_RERUNS).map(rerun).collect(),
    }
}

/// The iterations of `xsl:for-each` add to their template's time, but not to its count.
fn by_template(pipeline: &Pipeline, times: &Times) -> Vec<TemplateTime> {
    let mut rows: FxHashMap<Site, TemplateTime> = FxHashMap::default();
    for (&body, &Total { count, time }) in times {
        let DeclarationLabel { site, label, location } = pipeline.declaration_of(body);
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
    rows.sort_by_key(|row| (Reverse(row.time), row.site));
    rows
}

fn explain(forest: &Forest, cause: Cause) -> String {
    let plural = |class| match class {
        Class::Named(name) => format!("`{}`", ExpandedName::name(name)),
        Class::Element => "element".into(),
        Class::Text => "text".into(),
        Class::Other => "comment".into(),
        Class::Any => "list of".into(),
    };
    match cause {
        Cause::Question(node, question) => {
            let tree = forest[node.tree].tree();
            let named = tree
                .ancestors_or_self(node.id)
                .map(|id| tree.name(id))
                .find(|&name| name != Name::NONE);
            let owner = named.map_or("the document".into(), |name| format!("<{name}>"));
            match question {
                Question::Attribute(name) => format!("@{} of {owner}", name.name()),
                Question::Attributes => format!("the attributes of {owner}"),
                Question::Children(of) => format!("the {} children of {owner}", plural(of)),
                Question::PrecedingSiblings(of) | Question::PreviousSibling(of) => {
                    format!("the {} siblings before {owner}", plural(of))
                }
                Question::FollowingSiblings(of) | Question::NextSibling(of) => {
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
        Cause::Declaration(Lookup::Global(name)) => format!("${}", name.name()),
        Cause::Declaration(Lookup::Rules(key) | Lookup::ImportedRules(key)) => {
            match key.name.name() {
                name if name == Name::NONE => "the template rules".into(),
                name => format!("the rules for `{name}`"),
            }
        }
        Cause::Declaration(
            Lookup::Template(name)
            | Lookup::Key(name)
            | Lookup::AttributeSet(name)
            | Lookup::Function(name),
        ) => format!("the declaration of `{}`", name.name()),
        Cause::Declaration(_) => "the stylesheet".into(),
        Cause::Output => "output that it looked into".into(),
        Cause::Inputs => "its rule, node, position or parameters".into(),
    }
}

fn add_times(sum: &mut Times, more: &Times) {
    for (&site, added) in more {
        let total = sum.entry(site).or_default();
        total.count += added.count;
        total.time += added.time;
    }
}
