//! Keeps what includes and assemblies supply out of the files, and refuses the edits that they
//! would override or that have no place in any file.

use ecow::EcoString;

use crate::document::{Document, refusal};
use crate::read::build::Context;
use crate::read::expand::Instance;
use crate::read::lexical::{attributes, unescape};
use crate::read::syntax::{Kind, PieceId};
use recto_tree::{Error, Name, NodeId, Result, is_blank};

impl Document {
    /// What to write for an attribute of `element` that is to have `value` in the tree.
    pub(super) fn written_value(
        &mut self,
        element: NodeId,
        name: &str,
        value: &str,
    ) -> Result<EcoString> {
        let name = self.tree().scope(element).attribute_name(name);
        let Some(name) = name.filter(|_| self.store.has_transclusion) else {
            return Ok(value.into());
        };
        Ok(self.store.transclusion(&self.view)?.unfixed(self.tree(), element, name, value))
    }

    /// Takes the suffixes of transclusion off the IDs and references of the new content in `top`,
    /// which is about to go into `parent`.
    pub(super) fn remove_suffixes(&mut self, top: PieceId, parent: NodeId) -> Result<()> {
        if !self.store.has_transclusion {
            return Ok(());
        }
        let transclusion = self.store.transclusion(&self.view)?;
        let scope = self.tree().scope(parent).with("xlink", crate::XLINK_NAMESPACE);
        for piece in self.store.syntax.descendants_or_self(top).collect::<Vec<_>>() {
            if self.store.syntax[piece].kind != Kind::Element {
                continue;
            }
            let tag = self.store.syntax.spelling(piece).to_string();
            for written in attributes(&tag) {
                let Some(name) = scope.attribute_name(written.name) else { continue };
                let value = unescape(&tag[written.value]);
                let unfixed = transclusion.unfixed(self.tree(), parent, name, &value);
                if unfixed != *value {
                    self.write_attribute(piece, written.name, Some(&unfixed));
                }
            }
        }
        Ok(())
    }

    /// Refuses the attribute that has just been written or removed, if the tree would not show that.
    pub(super) fn check_not_overridden(&mut self, element: NodeId, name: &str) -> Result<()> {
        let instance = self.view.origin(element);
        let parent = self.tree().parent(element).unwrap_or(NodeId::ROOT);
        let outer = self.view.origin(parent);
        // An `xml:base` is only completed: what is written stays in force.
        if instance.usage == outer.usage && !self.store.is_assembled(instance) || name == "xml:base"
        {
            return Ok(());
        }
        let written = self.store.start_tag_in_place(instance)?;
        let context = Context { instance: outer, scope: self.tree().scope(parent), depth: 0 };
        let shown = self.store.element(instance, context)?;
        let Some(name) = written.scope.attribute_name(name) else { return Ok(()) };
        let [written, shown] =
            [&written, &shown].map(|start| start.attribute(name.uri(), name.local()));
        if written == shown || written.is_none() && name == Name::xml("lang") {
            return Ok(());
        }
        let by = if self.store.is_assembled(instance) { "the assembly" } else { "its include" };
        Err(refusal(format!("{name} of this element is decided by {by}; change it there")))
    }

    /// Refuses to change the tags of an element that an assembly names or fills.
    pub(super) fn check_not_assembled(&self, element: NodeId) -> Result<()> {
        if !self.store.is_assembled(self.view.origin(element)) {
            return Ok(());
        }
        let name = self.tree().name(element);
        Err(refusal(format!("the assembly makes this <{name}>; change its module there")))
    }

    /// Refuses content in the frame of an assembly, and a piece of the frame anywhere else.
    /// `piece` is `None` for text that is not blank.
    pub(super) fn check_frame(&self, piece: Option<PieceId>, container: Instance) -> Result<()> {
        if self.store.assembly.is_empty() {
            return Ok(());
        }
        let syntax = &self.store.syntax;
        let name = piece.map_or("", |piece| self.store.local_name(piece));
        let is_filler = piece.is_some_and(|piece| match syntax[piece].kind {
            Kind::Comment | Kind::Instruction => true,
            kind => kind.is_text() && is_blank(syntax.spelling(piece)),
        });
        let is_module = matches!(name, "structure" | "module" | "merge");
        let fits = match self.store.local_name(container.piece) {
            _ if !self.store.is_frame(container.piece) => !is_module,
            "assembly" => name == "structure",
            _ => is_filler || is_module && name != "structure",
        };
        match fits {
            true => Ok(()),
            false if is_module => Err(refusal(
                "this is a module of the assembly, which can stand only among other modules",
            )),
            false => Err(refusal(
                "this place is between the modules of the assembly; write inside a topic, or add \
                 a module in the assembly's source",
            )),
        }
    }

    /// The error for content that was written, but does not show where it was put.
    pub(super) fn unshown(&self) -> Error {
        refusal(match self.store.assembly.is_empty() {
            true => "this part is included with an xpointer, which would not select that",
            false => "the assembly would not show that here",
        })
    }
}
