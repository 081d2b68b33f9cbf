//! Joins the session crate, which draws nothing, to egui and to the page.

use std::ops::{Deref, DerefMut};

use egui::Context;
use recto_engine::{NodeId, Tree};
use recto_page::{OutputInfo, Page, PageInputs};
use recto_session::{ResultView, Waker};
use recto_xml::Loader;
use recto_xslt::{Transformation, Update};
use url::Url;

pub type Session = recto_session::Session<PageView>;
pub type Presentation = recto_session::Presentation<PageView>;

/// A [`Page`] that a session keeps up to date.
pub struct PageView(Page);

/// Has the window draw a frame, in which it polls the session.
pub fn waker(ctx: &Context) -> Waker {
    let ctx = ctx.clone();
    Waker::new(move |delay| ctx.request_repaint_after(delay))
}

impl PageView {
    /// Whether the result document that is on screen has no nodes.
    pub fn is_empty(&self) -> bool {
        let has_nothing = |result: &Tree| result.first_child(NodeId::ROOT).is_none();
        self.0.result(self.0.shown()).is_none_or(has_nothing)
    }
}

impl ResultView for PageView {
    type Outputs = Vec<OutputInfo>;

    fn new(document: &Url, stylesheet: Option<Url>, loader: &Loader) -> Self {
        let document = Some(document.clone());
        Self(Page::new(PageInputs { document, stylesheet, loader: loader.clone() }))
    }

    fn describe_outputs(transformation: &Transformation) -> Self::Outputs {
        OutputInfo::all_of(transformation)
    }

    fn apply(&mut self, outputs: Self::Outputs, update: &Update) {
        self.0.set_outputs(outputs);
        self.0.apply(update);
    }

    fn continue_from(&mut self, old: &Self) {
        self.0.continue_from(&old.0);
    }

    fn scroll_anchor(&self) -> Option<(NodeId, f32)> {
        self.0.place()
    }

    fn scroll_to(&mut self, node: NodeId, height: f32) {
        self.0.return_to(node, height);
    }

    fn visible_text(&self) -> Vec<NodeId> {
        self.0.visible_text()
    }

    fn marked_nodes(&self) -> &[NodeId] {
        self.0.marked_nodes()
    }

    fn css_files(&self) -> Vec<Url> {
        self.0.style_sheets()
    }

    fn reload_resources(&mut self) {
        self.0.reload_resources();
    }
}

impl Deref for PageView {
    type Target = Page;

    fn deref(&self) -> &Page {
        &self.0
    }
}

impl DerefMut for PageView {
    fn deref_mut(&mut self) -> &mut Page {
        &mut self.0
    }
}
