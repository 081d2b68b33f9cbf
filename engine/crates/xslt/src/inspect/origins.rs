//! From a result node to what made it, and back.

use url::Url;

use super::Inspection;
use crate::compile::{Site, xslt_name};
use crate::forest::Role;
use crate::fragment::{Element, Item};
use crate::record::Message;
use crate::result::{Origin, OutputId, Provenance};
use crate::transformation::Transformation;
use recto_tree::{Diagnostic, Error, ErrorKind, Location, NodeId, Severity};
use recto_xpath::{Node, TreeId};

/// An instruction, for a person.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Description {
    /// Such as `xsl:number`, `<div>` or `text`.
    pub instruction: String,
    pub location: Option<Location>,
    /// The declaration around it, such as `match="para"`.
    pub template: String,
    pub template_location: Option<Location>,
    pub module: Option<Url>,
}

impl Transformation {
    /// A message or warning with its code, and the place of the instruction that gave it.
    pub fn diagnostic(&self, message: &Message) -> Diagnostic {
        let severity = if message.is_warning { Severity::Warning } else { Severity::Message };
        Error::new(ErrorKind::Transform, &message.text)
            .with_severity(severity)
            .with_code(message.code)
            .at(self.describe(message.site).location)
            .on_node(message.source)
            .into()
    }
}

#[doc(hidden)]
impl Transformation {
    /// Where an element or text node of a live result came from.
    pub fn provenance(&mut self, output: OutputId, node: NodeId) -> Option<Provenance> {
        // Without origins, text that was copied from the source would pass for generated.
        let tree = self.tree_of(output).filter(|_| self.machine.recorder.is_live())?;
        self.machine.reconciler().provenance(Node::new(tree, node))
    }

    /// Where the byte at `offset` of a result text node was written.
    pub fn origin(&mut self, output: OutputId, node: NodeId, mut offset: usize) -> Option<Origin> {
        let Provenance::Text(runs) = self.provenance(output, node)? else { return None };
        let run = runs
            .into_iter()
            .find(|run| offset.checked_sub(run.len).map(|rest| offset = rest).is_none())?;
        Some(match run.origin {
            Origin::Source { node, offset: start } => {
                Origin::Source { node, offset: start + offset }
            }
            generated => generated,
        })
    }

    /// The result elements that were made for a source node.
    pub fn results_of(&self, source: NodeId) -> Vec<(OutputId, NodeId)> {
        self.find_results(|element| element.source == Some(source))
    }

    /// The result elements that the instructions of the declaration at this line made.
    pub fn output_of(&self, module: &Url, line: u32) -> Vec<(OutputId, NodeId)> {
        let mut sites = Vec::new();
        for (stage, sheet) in (0..).zip(self.stylesheets()) {
            let Some(module) = sheet.module(module) else { continue };
            let starts_by =
                |node| module.parsed.location(node).is_some_and(|start| start.line <= line);
            let declaration =
                module.declarations.iter().rfind(|declaration| starts_by(declaration.node));
            sites.extend(declaration.map(|found| (found.site.in_stage(stage).0, found.site_count)));
        }
        let made_there = |site: Site| {
            sites.iter().any(|&(first, count)| (first..first + count).contains(&site.0))
        };
        let has_text = |item: &Item| matches!(item, Item::Text { site, .. } if made_there(*site));
        self.find_results(|element| made_there(element.site) || element.items.iter().any(has_text))
    }

    pub fn describe(&self, site: Site) -> Description {
        let declaration = self.machine.pipeline.declaration_of(site);
        let place = self.machine.pipeline.place(site);
        let instruction = place.as_ref().map_or("a built-in rule".into(), |place| {
            let tree = &place.module.parsed.tree;
            match xslt_name(tree, place.node) {
                Some(local) => format!("xsl:{local}"),
                None if tree.is_element(place.node) => format!("<{}>", tree.name(place.node)),
                None => "text".into(),
            }
        });
        let location = place.as_ref().and_then(|place| place.module.parsed.location(place.node));
        Description {
            instruction,
            location,
            template: declaration.label,
            template_location: declaration.location,
            module: place.map(|place| place.module.url.clone()),
        }
    }

    /// The instruction that made a result node, and the templates above it. For text that was only
    /// copied from the source, those of its element.
    pub fn inspect(&mut self, output: OutputId, node: NodeId) -> Option<Inspection> {
        let (site, source) = match self.provenance(output, node)? {
            Provenance::Element { source, site } => (site, source),
            Provenance::Text(runs) => match runs.first()?.origin {
                Origin::Generated { source, site } if site != Site::default() => (site, source),
                _ => {
                    return self.inspect(
                        output,
                        self.machine.forest[self.tree_of(output)?].tree().parent(node)?,
                    );
                }
            },
        };
        Some(Inspection::new(&self.machine, site, source))
    }

    fn tree_of(&self, output: OutputId) -> Option<TreeId> {
        self.machine
            .forest
            .ids()
            .find(|&tree| self.machine.forest[tree].role() == Role::Output(output))
    }

    fn find_results(&self, is_wanted: impl Fn(&Element) -> bool) -> Vec<(OutputId, NodeId)> {
        let mut found = Vec::new();
        for entry in self.machine.forest.ids().map(|tree| &self.machine.forest[tree]) {
            if let Role::Output(output) = entry.role() {
                let nodes = entry.tree().descendants(NodeId::ROOT);
                found.extend(
                    nodes
                        .filter(|&node| entry.made_from(node).is_some_and(|e| is_wanted(e)))
                        .map(|node| (output, node)),
                );
            }
        }
        found
    }
}
