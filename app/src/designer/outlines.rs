//! What the page outlines: all that the template at the caret has made, or the inspected element.

use egui::Context;
use recto_design::sources::{Place, Sources};
use recto_engine::NodeId;
use recto_session::AsyncMemo;
use recto_xslt::{OutputId, Transformation};
use rustc_hash::{FxHashMap, FxHashSet};
use url::Url;

use crate::session::Session;

#[derive(Default)]
pub struct PageOutlines {
    shown: Option<(usize, Outlined)>,
    /// By the template's module and line, and the presentation's generation.
    output: AsyncMemo<(Url, u32, u64), Vec<(OutputId, NodeId)>>,
}

#[derive(Clone, Copy, PartialEq)]
enum Outlined {
    Template,
    Element((OutputId, NodeId)),
}

impl PageOutlines {
    pub fn follow(
        &mut self,
        caret: Option<&Place>,
        inspected: Option<(OutputId, NodeId)>,
        sources: &Sources,
        session: &mut Session,
        ctx: &Context,
    ) {
        let template = caret.and_then(|caret| sources.declaration_at(caret));
        let template = template.filter(|found| found.tag.is("template"));
        let element = inspected.filter(|_| template.is_none());
        let subject = template.map(|_| Outlined::Template).or(element.map(Outlined::Element));
        let shown = subject.map(|subject| (session.presentations().active(), subject));
        if self.shown != shown {
            session
                .presentations_mut()
                .iter_mut()
                .for_each(|other| other.page.mark_results(Vec::new()));
            session.presentation_mut().page.mark_results(element.into_iter().collect());
            *self = Self { shown, ..Self::default() };
            ctx.request_repaint();
        }
        let presentation = session.presentation_mut();
        // While the text is broken, its lines are not those of the stylesheet that is running.
        let Some(template) =
            template.filter(|_| presentation.failure().is_none() && presentation.is_up_to_date())
        else {
            return;
        };
        let buffer = &sources.buffers[template.module.file];
        let url = buffer.url.clone();
        let line = buffer.line_of(template.tag.range.start) as u32;
        let key = (url.clone(), line, presentation.generation());
        let ask = || presentation.ask(move |transformation| outermost(transformation, &url, line));
        if self.output.refresh(&key, ask) {
            presentation.page.mark_results(self.output.latest().cloned().unwrap_or_default());
            ctx.request_repaint();
        }
    }
}

/// The elements that a template made, without those that lie directly in another of them.
fn outermost(transformation: &Transformation, module: &Url, line: u32) -> Vec<(OutputId, NodeId)> {
    let made: FxHashSet<_> = transformation.output_of(module, line).into_iter().collect();
    let trees: FxHashMap<_, _> =
        transformation.outputs().map(|output| (output.id, output.tree)).collect();
    let is_inner = |&(output, node): &(OutputId, NodeId)| {
        let parent = trees.get(&output).and_then(|tree| tree.parent(node));
        parent.is_some_and(|parent| made.contains(&(output, parent)))
    };
    made.iter().copied().filter(|found| !is_inner(found)).collect()
}
