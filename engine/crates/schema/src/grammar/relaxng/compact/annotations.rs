//! Annotations. They say nothing about validity, so they are checked and passed over.

use super::input::Input;
use super::tokens::Token;
use crate::grammar::relaxng::{NAMESPACE, XMLNS_NAMESPACE, incorrect};
use recto_tree::Result;

/// What an annotation belongs to.
#[derive(Clone, Copy, PartialEq)]
enum Owner {
    /// In the XML syntax it must be told from RELAX NG's own markup.
    Schema,
    Annotation,
}

impl Input<'_> {
    /// The `[ … ]` that may stand before a pattern, a name, a parameter or a definition.
    pub fn skip_leading_annotations(&mut self) -> Result<()> {
        if self.is_at("[") { self.skip_brackets(Owner::Schema) } else { Ok(()) }
    }

    /// Each `>> name [ … ]` after a pattern or a name.
    pub fn skip_following_annotations(&mut self) -> Result<()> {
        while self.take_symbol(">>") {
            self.skip_annotation_element()?;
        }
        Ok(())
    }

    /// `name [ … ]`
    pub fn skip_annotation_element(&mut self) -> Result<()> {
        self.skip_element(Owner::Schema)
    }

    fn skip_element(&mut self, owner: Owner) -> Result<()> {
        let place = self.place();
        if self.name("")?.0 == NAMESPACE && owner == Owner::Schema {
            return Err(incorrect("an annotation cannot be in RELAX NG's namespace", place));
        }
        self.skip_brackets(Owner::Annotation)
    }

    fn skip_brackets(&mut self, owner: Owner) -> Result<()> {
        self.open("[")?;
        let mut attributes = Vec::new();
        while self.second_is(&["="]) {
            let place = self.place();
            let name = self.name("")?;
            let is_allowed = match &name {
                (uri, "xmlns") if uri.is_empty() => false,
                (uri, _) if uri.is_empty() || uri == NAMESPACE => owner == Owner::Annotation,
                (uri, _) => uri != XMLNS_NAMESPACE,
            };
            if !is_allowed {
                return Err(incorrect("this attribute needs a namespace of its own", place));
            } else if attributes.contains(&name) {
                return Err(incorrect("this attribute is given twice", place));
            }
            attributes.push(name);
            self.advance();
            self.literal()?;
        }
        while !self.is_at("]") {
            match self.peek() {
                Token::Literal(_) if owner == Owner::Annotation => drop(self.literal()?),
                _ => self.skip_element(owner)?,
            }
        }
        self.close("]")
    }
}
