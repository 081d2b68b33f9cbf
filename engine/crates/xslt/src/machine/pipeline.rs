//! The stylesheets of a transformation. Each is a *stage*, and reads the result of the one before.

use std::sync::Arc;

use crate::compile::{Definition, MAX_SITES, Place, Program, Site, Stylesheet};
use crate::forest::SOURCE;
use crate::record::UnitId;
use recto_tree::Location;
use recto_xpath::TreeId;

#[derive(Default)]
pub struct Pipeline {
    stages: Vec<Stage>,
}

struct Stage {
    sheet: Stylesheet,
    input: TreeId,
    result: TreeId,
    root: UnitId,
}

/// A top-level element of a stylesheet, for a person.
pub struct DeclarationLabel {
    pub site: Site,
    /// Such as `match="para"` or `$title`.
    pub label: String,
    pub location: Option<Location>,
}

impl Pipeline {
    pub(super) fn push(&mut self, sheet: Stylesheet, input: TreeId, result: TreeId, root: UnitId) {
        self.stages.push(Stage { sheet, input, result, root });
    }

    pub fn stages(&self) -> impl ExactSizeIterator<Item = u8> + use<> {
        (0..self.stages.len()).map(|stage| stage as u8)
    }

    pub fn is_last(&self, stage: u8) -> bool {
        usize::from(stage) + 1 == self.stages.len()
    }

    pub fn sheets(&self) -> impl Iterator<Item = &Stylesheet> {
        self.stages.iter().map(|stage| &stage.sheet)
    }

    #[inline]
    pub fn sheet(&self, stage: u8) -> &Stylesheet {
        &self.stages[usize::from(stage)].sheet
    }

    /// Returns the stylesheet that the stage had.
    pub fn replace_sheet(&mut self, stage: u8, sheet: Stylesheet) -> Stylesheet {
        std::mem::replace(&mut self.stages[usize::from(stage)].sheet, sheet)
    }

    #[inline]
    pub fn program(&self, stage: u8) -> &Arc<Program> {
        self.sheet(stage).program()
    }

    pub fn input(&self, stage: u8) -> TreeId {
        self.stages[usize::from(stage)].input
    }

    pub fn result(&self, stage: u8) -> TreeId {
        self.stages[usize::from(stage)].result
    }

    /// The unit that runs the whole stage.
    pub fn root(&self, stage: u8) -> UnitId {
        self.stages[usize::from(stage)].root
    }

    /// The principal result of the last stage.
    pub fn main_result(&self) -> TreeId {
        self.stages.last().map_or(SOURCE, |stage| stage.result)
    }

    /// Where a site that carries its stage is.
    pub fn place(&self, site: Site) -> Option<Place<'_>> {
        self.stages.get(usize::from(site.stage()))?.sheet.place(site)
    }

    /// The declaration that holds a site which carries its stage.
    pub fn declaration_of(&self, site: Site) -> DeclarationLabel {
        let Some(place) = self.place(site) else {
            let is_built_in = site.without_stage() == Site::default();
            let label = if is_built_in { "built-in rule" } else { "since edited" };
            return DeclarationLabel { site, label: label.into(), location: None };
        };
        let declaration = place.declaration;
        let label = match &declaration.definition {
            Definition::Template(template) => template.label(),
            Definition::Global(global) => format!("${}", global.name),
            Definition::AttributeSet(set) => format!("attribute set {}", set.name),
            Definition::Function(function) => format!("{}()", function.name),
            _ => place.module.parsed.tree.name(declaration.node).to_string(),
        };
        let location = place.module.parsed.location(declaration.node);
        DeclarationLabel { site: declaration.site.in_stage(site.stage()), label, location }
    }
}

/// Output carries its sites with the stage in their top bits.
impl Site {
    #[inline]
    pub(crate) fn in_stage(self, stage: u8) -> Self {
        Self(self.0 + u32::from(stage) * MAX_SITES)
    }

    pub(crate) fn stage(self) -> u8 {
        (self.0 / MAX_SITES) as u8
    }

    pub(crate) fn without_stage(self) -> Self {
        Self(self.0 % MAX_SITES)
    }
}
