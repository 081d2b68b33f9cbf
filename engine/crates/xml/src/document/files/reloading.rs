//! Reads a document's declarations and missing files again, after the way to find them has changed.

use crate::Loader;
use crate::document::Document;
use crate::document::history::StepKind;
use crate::read::catalog::named_in_prolog;
use crate::read::store::SourceId;
use recto_tree::Result;

impl Document {
    /// Goes on with another loader. Unsaved edits and the history stay, and this is no undo step.
    /// If what the new loader finds cannot be read, nothing changes.
    pub fn set_loader(&mut self, loader: Loader) -> Result<()> {
        let syntax = &self.store.syntax;
        let prolog = syntax.children(self.store[SourceId::MAIN].body.top);
        let catalogs: Vec<_> =
            prolog.flat_map(|piece| named_in_prolog(syntax.spelling(piece), self.url())).collect();
        let loader = loader.with_drafts_of(self.loader()).with_catalogs_first(&catalogs);
        let former = std::mem::replace(&mut self.store.loader, loader);
        let reread = |document: &mut Self| document.put_texts(&[], true);
        let outcome = self.outside_step(StepKind::Outside { rereads: true }, reread);
        if outcome.is_err() {
            self.store.loader = former;
        }
        outcome
    }
}
