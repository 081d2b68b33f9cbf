//! What a session needs from whatever shows a transformation's result.

use recto_engine::NodeId;
use recto_xml::Loader;
use recto_xslt::{Transformation, Update};
use url::Url;

/// The receiver of one presentation's patches. In the window, this is the page.
pub trait ResultView {
    /// What the view needs to know of the result documents besides their patches.
    type Outputs: Send + 'static;

    /// An empty view. Links in the result are resolved against the document and the stylesheet.
    fn new(document: &Url, stylesheet: Option<Url>, loader: &Loader) -> Self;

    /// Runs on the transformation's thread, after each update.
    fn describe_outputs(transformation: &Transformation) -> Self::Outputs;

    fn apply(&mut self, outputs: Self::Outputs, update: &Update);

    /// Takes over the scroll position and the focus of the view that this one replaces.
    fn continue_from(&mut self, _old: &Self) {}

    /// The source text that the view is scrolled to, and how far down the screen it is.
    fn scroll_anchor(&self) -> Option<(NodeId, f32)> {
        None
    }

    /// Goes back to a place that [`ResultView::scroll_anchor`] gave.
    fn scroll_to(&mut self, _node: NodeId, _height: f32) {}

    /// The source nodes whose text is on screen.
    fn visible_text(&self) -> Vec<NodeId> {
        Vec::new()
    }

    /// The source nodes that have a mark on screen in place of any text, such as index terms.
    fn marked_nodes(&self) -> &[NodeId] {
        &[]
    }

    /// The CSS files that the result links to, which are watched for changes.
    fn css_files(&self) -> Vec<Url> {
        Vec::new()
    }

    /// Reads the CSS and the images again.
    fn reload_resources(&mut self) {}
}

/// A view that shows nothing, for a session without a window.
pub struct Headless;

impl ResultView for Headless {
    type Outputs = ();

    fn new(_: &Url, _: Option<Url>, _: &Loader) -> Self {
        Self
    }

    fn describe_outputs(_: &Transformation) {}

    fn apply(&mut self, (): (), _: &Update) {}
}
