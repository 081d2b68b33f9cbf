//! Moving an entry of the outline to any place in it.

use recto_tree::{NodeId, Result};

use crate::command::Placement;
use crate::editor::{Editor, refusal};
use crate::model::StablePoint;
use crate::model::vocabulary::SECTION;

impl Editor<'_> {
    /// Moves a section, a chapter or the like beside or into another.
    pub fn place_section(
        &mut self,
        section: NodeId,
        target: NodeId,
        placement: Placement,
    ) -> Result<()> {
        let structure = self.structure();
        let tree = self.tree();
        if tree.is_within(target, section) {
            return Err(refusal("a section cannot be moved into itself"));
        }
        let parent = if placement == Placement::Inside { target } else { structure.parent(target) };
        if parent == NodeId::ROOT {
            return Err(refusal("nothing can stand beside the document element"));
        }
        let own = structure.name(section);
        let has_levels = |node| structure.section(node) == Some(node);
        // An appendix stays one among chapters, but a section takes the name of its new siblings.
        let keeps_name = !has_levels(section)
            || structure.may_contain(parent, own) && (own == "simplesect" || !SECTION.has(own));
        let name = match placement {
            _ if keeps_name => Some(own.to_owned()),
            Placement::Before | Placement::After if has_levels(target) => {
                Some(structure.name(target).to_owned())
            }
            _ => structure.section_name_in(parent),
        };
        let misfit = || refusal(format!("<{own}> does not fit there"));
        let name = name.filter(|name| structure.may_contain(parent, name)).ok_or_else(misfit)?;
        let place = match placement {
            Placement::Before => StablePoint::before(tree, target),
            Placement::After => StablePoint::after(tree, target),
            Placement::Inside => {
                structure.place_for_last_section(parent, &name).ok_or_else(misfit)?
            }
        };
        let is_numbered =
            tree.child_elements(section).any(|child| structure.name(child) == "sect2");
        self.move_block(section, place)?;
        if keeps_name { Ok(()) } else { self.set_section_level(section, &name, is_numbered) }
    }
}
