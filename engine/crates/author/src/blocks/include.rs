//! Including a file that exists, a part of one, or its text as a listing.

use recto_tree::{Name, NodeId, Result};
use recto_xml::{IncludedPart, Url};

use crate::editor::{Editor, refusal};
use crate::markup::Markup;
use crate::model::vocabulary::{COMPONENT, SECTION, VERBATIM};
use crate::model::{StablePoint, file_name};

impl Editor<'_> {
    pub fn include(
        &mut self,
        point: StablePoint,
        file: &Url,
        part: &IncludedPart,
    ) -> Result<StablePoint> {
        let name = match part {
            IncludedPart::Root => self.included_name(file, None)?,
            IncludedPart::Element(id) => self.included_name(file, Some(id))?,
            IncludedPart::Text | IncludedPart::Lines(_) => {
                return self.include_listing(point, file, part);
            }
        };
        let place = self.place_for_inclusion(point, name)?;
        let is_inline = self.structure().has_running_text(place.parent);
        let place =
            if is_inline { self.prepare_for_text(place.into())? } else { self.open_line(place)?.0 };
        let nodes = self.write_include(place, file, part)?;
        let element = nodes.into_iter().find(|&node| self.tree().is_element(node));
        let element = element.ok_or_else(|| refusal("there is nothing to include"))?;
        if is_inline {
            return Ok(StablePoint::after(self.tree(), element));
        }
        self.replace_blank(point, element)?;
        Ok(self.structure().caret_in(element))
    }

    /// The text goes into the listing at the caret, or else into a new one.
    fn include_listing(
        &mut self,
        point: StablePoint,
        file: &Url,
        part: &IncludedPart,
    ) -> Result<StablePoint> {
        let place = match self.structure().enclosing(point.parent, VERBATIM) {
            Some(_) => point,
            None => {
                StablePoint::start(self.insert_where_it_fits(point, Markup::new("programlisting"))?)
            }
        };
        self.write_include(place, file, part)?;
        Ok(place)
    }

    /// In an assembly, a topic or section becomes a module after the one that the caret is in.
    fn place_for_inclusion(&self, point: StablePoint, name: Name) -> Result<StablePoint> {
        let tree = self.tree();
        let local = name.local();
        let is_division = SECTION.has(local) || COMPONENT.has(local);
        let place = match self.document().module_around(point.parent).filter(|_| is_division) {
            Some(root) if tree.document_element() == Some(root) => {
                Some(StablePoint::end(tree, root))
            }
            Some(module) => Some(StablePoint::after(tree, module)),
            None => self.structure().place_for(point, local),
        };
        match place {
            Some(place) if tree.name(place.parent).uri() == name.uri() => Ok(place),
            Some(_) => Err(refusal(format!("that <{local}> is not in this document's namespace"))),
            None => Err(refusal(format!("there is no place for <{local}> here"))),
        }
    }

    /// The name of a file's root element, or of its element with this ID.
    fn included_name(&self, file: &Url, id: Option<&str>) -> Result<Name> {
        let tree = self.document().read_for_inclusion(file)?.tree;
        let has_id = |&element: &NodeId| {
            let is_it = |attribute| tree.is_id(attribute) && Some(tree.text(attribute)) == id;
            tree.is_element(element) && (id.is_none() || tree.attributes(element).any(is_it))
        };
        let element = tree.descendants(NodeId::ROOT).find(has_id).ok_or_else(|| {
            refusal(format!("{} has no ID \"{}\"", file_name(file), id.unwrap_or_default()))
        })?;
        Ok(tree.name(element))
    }

    fn write_include(
        &mut self,
        place: StablePoint,
        file: &Url,
        part: &IncludedPart,
    ) -> Result<Vec<NodeId>> {
        let point = place.to_point(self.tree());
        self.edit_document(|document| document.include(point, file, part))
    }
}
