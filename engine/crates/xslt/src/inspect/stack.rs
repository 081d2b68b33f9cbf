//! From a piece of output to its cause.
//!
//! Most calls leave no record, so the stack is found by running the stylesheet again as far as the
//! instruction in question. That costs at most a batch run, once a click.

use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use super::Observer;
use super::evaluate::describe_value;
use crate::compile::{Body, Rule, Site, Stylesheet};
use crate::forest::SOURCE;
use crate::fragment::Argument;
use crate::machine::{DeclarationLabel, Machine};
use crate::options::{Mode, Options};
use crate::run::{BodyCall, Context, Frame};
use recto_tree::{Error, ErrorKind, Location, Name, NodeId, Result, Tree};

/// How a result node came to be. It holds all that is needed to find the stack, so that a running
/// transformation need not wait for that.
pub struct Inspection {
    pub site: Site,
    pub source: Option<NodeId>,
    sheets: Vec<Stylesheet>,
    document: Tree,
    options: Options,
}

/// A template that was running.
#[derive(Clone, Debug)]
pub struct StackFrame {
    pub site: Site,
    pub label: String,
    /// `None` for a built-in rule.
    pub location: Option<Location>,
    pub source: Option<NodeId>,
    pub mode: Option<String>,
    /// The names and values of the parameters that were passed.
    pub parameters: Vec<(String, String)>,
    pub also_matched: Vec<LosingRule>,
}

/// A rule that matched the same node.
#[derive(Clone, Debug)]
pub struct LosingRule {
    pub site: Site,
    pub label: String,
    pub location: Option<Location>,
    pub reason: String,
}

/// The calls under way, while an instruction is being looked for.
pub(super) struct Trace {
    stage: u8,
    source: Option<NodeId>,
    stack: Vec<TracedCall>,
    found: Vec<StackFrame>,
}

struct TracedCall {
    body: Arc<Body>,
    context: Context,
    arguments: Vec<Argument>,
}

impl Trace {
    pub fn enter(&mut self, BodyCall { body, context, arguments }: BodyCall<'_>) {
        self.stack.push(TracedCall { body: body.clone(), context, arguments: arguments.to_vec() });
    }

    pub fn leave(&mut self) {
        self.stack.pop();
    }
}

impl Inspection {
    pub(super) fn new(machine: &Machine, site: Site, source: Option<NodeId>) -> Self {
        let sheets = machine.pipeline.sheets().cloned().collect();
        let document = machine.forest[SOURCE].tree().clone();
        Self { site, source, sheets, document, options: machine.options.clone() }
    }

    /// The templates, innermost first, when the instruction first ran for the source node, or else
    /// within its output. Setting `cancel` ends the search.
    pub fn stack(self, cancel: Arc<AtomicBool>) -> Vec<StackFrame> {
        let Self { site, source, sheets, document, options } = self;
        let options = Options { mode: Mode::Batch, provenance: false, cancel, ..options };
        let mut replay = Machine::new(sheets, document, options);
        let trace = Trace { stage: site.stage(), source, stack: Vec::new(), found: Vec::new() };
        replay.observer = Some(Box::new(Observer { trace: Some(trace), ..Observer::default() }));
        replay.interpreter.set_breakpoint(site.without_stage());
        replay.results.keep_origins();
        // It ends early, with an error, once the instruction is found.
        let _ = replay.scheduler().update();
        let frames = replay.observer.and_then(|observer| observer.trace).map(|trace| trace.found);
        frames.unwrap_or_default()
    }
}

/// Called before the instruction that is being looked for runs.
#[cold]
pub fn reach_breakpoint(frame: &mut Frame<'_>) -> Result<()> {
    // Describing the stack runs code too, which must not be traced.
    let Some(mut trace) = frame.runtime().observer().and_then(|observer| observer.trace.take())
    else {
        return Ok(());
    };
    let context = frame.context();
    let runtime = frame.runtime();
    let is_for_source = |context: &Context| runtime.source_of(context.node) == trace.source;
    let is_exact = trace.stage == context.stage && is_for_source(&context);
    // A run within the source node's output will do, unless an exact one comes later.
    let is_near = trace.stage == context.stage
        && trace.found.is_empty()
        && trace.stack.iter().any(|call| is_for_source(&call.context));
    if is_exact || is_near {
        let calls = trace.stack.iter().rev().filter(|call| call.context.stage == trace.stage);
        trace.found = calls.filter_map(|call| stack_frame(frame, call)).collect();
    }
    if let Some(observer) = frame.runtime().observer() {
        observer.trace = Some(trace);
    }
    if is_exact { Err(Error::new(ErrorKind::Cancelled, "found")) } else { Ok(()) }
}

/// `None` for an iteration of `xsl:for-each`.
fn stack_frame(frame: &mut Frame<'_>, call: &TracedCall) -> Option<StackFrame> {
    let TracedCall { body, context, arguments } = call;
    let declaration_of = |frame: &mut Frame<'_>, body: &Body| {
        frame.runtime().pipeline().declaration_of(body.site.in_stage(context.stage))
    };
    let DeclarationLabel { site, label, location } = declaration_of(frame, body);
    if site != body.site.in_stage(context.stage) {
        return None;
    }
    let rules = (context.rule)
        .map_or(&[][..], |rule| frame.program().rules(frame.rule_key(context.node, rule.mode)));
    let winner = rules.iter().position(|rule| {
        rule.template.body.site == body.site && frame.rule_matches(rule, context.node) == Ok(true)
    });
    let mut also_matched = Vec::new();
    for rule in winner.map_or(&[][..], |winner| &rules[winner + 1..]) {
        if rule.template.body.site != body.site
            && frame.rule_matches(rule, context.node) == Ok(true)
        {
            let DeclarationLabel { site, label, location } =
                declaration_of(frame, &rule.template.body);
            let reason = why_it_lost(rule, &rules[winner?]);
            also_matched.push(LosingRule { site, label, location, reason });
        }
    }
    // A named template inherits the current rule, and with it a mode that is not its own.
    let is_rule = winner.is_some() || body.site == Site::default();
    let mode =
        context.rule.map(|rule| rule.mode.name()).filter(|&mode| is_rule && mode != Name::NONE);
    let parameters = (arguments.iter())
        .map(|(name, value)| (name.name().to_string(), describe_value(frame, value)))
        .collect();
    Some(StackFrame {
        site,
        label,
        location,
        source: frame.runtime().source_of(context.node),
        mode: mode.map(|mode| mode.to_string()),
        parameters,
        also_matched,
    })
}

fn why_it_lost(loser: &Rule, winner: &Rule) -> String {
    if loser.precedence < winner.precedence {
        "it has lower import precedence".into()
    } else if loser.priority < winner.priority {
        format!("its priority, {}, is below {}", loser.priority, winner.priority)
    } else {
        "it ties, and comes earlier in the stylesheet".into()
    }
}
