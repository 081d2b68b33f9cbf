//! Shows a DocBook assembly as the document that it describes.
//!
//! Nothing is copied: each node of the tree is a piece of the assembly or of a topic, so edits go
//! where they belong. A module brings in its resource as an include would. What is special is that
//! a few *assembled* elements have another name than is written, and children from several places:
//!
//! | In the tree | Is the piece | Its children are those of |
//! |---|---|---|
//! | A module, or the structure | The resource's root, or without one the module | The `merge` as one, the resource, the module |
//! | Its `info` | The `merge` | The `merge`, its resource, the module's resource |

mod content;
mod resources;
mod tags;

use rustc_hash::{FxHashMap, FxHashSet};

use super::expand::Instance;
use super::lexical::tag_name;
use super::store::{SourceId, Store};
use super::syntax::{Kind, PieceId};
use crate::DOCBOOK_NAMESPACE;
use recto_tree::{Error, ErrorKind, Result, Severity, XML_NAMESPACE, code};

/// What is known of how the main file is assembled. Entries are never taken back, since undo may
/// bring their nodes back. They are all empty for a document that is no assembly.
#[derive(Default)]
pub(crate) struct Assembly {
    parts: FxHashMap<Instance, Part>,
    /// For a piece, the assembled elements whose children or tags depend on its children. The main
    /// file's top stands for the whole document.
    readers: FxHashMap<PieceId, FxHashSet<PieceId>>,
}

/// What an assembled element stands for.
#[derive(Clone, Copy)]
enum Part {
    /// This module or structure.
    Module(Instance),
    /// The `info` that results from the `merge` of this module.
    Merge(Instance),
    /// The `info` of a resource whose titles are omitted.
    UntitledInfo,
}

impl Assembly {
    pub fn is_empty(&self) -> bool {
        self.readers.is_empty()
    }

    /// The pieces of the assembled elements that draw on the children of `container`.
    pub fn readers_of(&self, container: PieceId) -> impl Iterator<Item = PieceId> + '_ {
        self.readers.get(&container).into_iter().flatten().copied()
    }

    pub fn is_read(&self, container: PieceId) -> bool {
        self.readers.contains_key(&container)
    }

    pub fn reads(&self, reader: PieceId, container: PieceId) -> bool {
        self.readers.get(&container).is_some_and(|readers| readers.contains(&reader))
    }
}

impl Store {
    /// Appends the children that an element or a top has in the tree.
    pub fn children(&mut self, parent: Instance, children: &mut Vec<Instance>) -> Result<()> {
        match self.part(parent) {
            Some(Part::Module(module)) => self.module_children(parent, module, children),
            Some(Part::Merge(module)) => self.merge_children(parent, module, children),
            Some(Part::UntitledInfo) => self.untitled_children(parent, children),
            None if self.assembles() && parent.piece == self[SourceId::MAIN].body.top => {
                self.document_children(parent, children)
            }
            None => self.instances(parent, children),
        }
    }

    /// Whether an element's name and children are not simply those that are written.
    pub fn is_assembled(&self, element: Instance) -> bool {
        self.part(element).is_some()
    }

    /// Whether an element is what a module or a structure makes.
    pub fn is_module(&self, element: Instance) -> bool {
        matches!(self.part(element), Some(Part::Module(_)))
    }

    /// Whether a piece is the `assembly`, or a `structure` or `module` in it. These hold no content.
    pub fn is_frame(&self, container: PieceId) -> bool {
        self.assembly.is_read(container)
            && matches!(self.local_name(container), "assembly" | "structure" | "module")
    }

    /// The name of an element without its prefix. Other pieces have an empty one.
    pub fn local_name(&self, piece: PieceId) -> &str {
        if self.syntax[piece].kind != Kind::Element {
            return "";
        }
        tag_name(self.syntax.spelling(piece)).rsplit(':').next().unwrap_or_default()
    }

    /// A pointer sees an assembly as it is written.
    fn assembles(&self) -> bool {
        self.loader.assemblies && !self.includes.is_pointing()
    }

    fn part(&self, element: Instance) -> Option<Part> {
        if self.assembly.is_empty() || !self.assembles() {
            return None;
        }
        self.assembly.parts.get(&element).copied()
    }

    /// The children of `container` as they are written, on which `reader` depends from now on.
    fn read_for(&mut self, reader: Instance, container: Instance) -> Result<Vec<Instance>> {
        self.assembly.readers.entry(container.piece).or_default().insert(reader.piece);
        let mut children = Vec::new();
        self.instances(container, &mut children)?;
        Ok(children)
    }

    fn named(&self, instances: &[Instance], local: &str) -> Vec<Instance> {
        instances.iter().copied().filter(|it| self.local_name(it.piece) == local).collect()
    }

    /// The root element, if it is an assembly.
    fn assembly_among(&mut self, top_level: &[Instance]) -> Result<Option<Instance>> {
        let Some(&root) = self.named(top_level, "assembly").first() else { return Ok(None) };
        Ok((self.start_tag_in_place(root)?.name.uri() == DOCBOOK_NAMESPACE).then_some(root))
    }

    /// What surrounds an assembly is left out: an `xml-model` there names the assembly's schema.
    fn document_children(&mut self, top: Instance, children: &mut Vec<Instance>) -> Result<()> {
        let mut written = Vec::new();
        self.instances(top, &mut written)?;
        let Some(assembly) = self.assembly_among(&written)? else {
            children.extend(written);
            return Ok(());
        };
        self.read_for(top, top)?;
        let content = self.read_for(top, assembly)?;
        for name in ["relationships", "transforms"] {
            for element in self.named(&content, name) {
                self.report_unsupported(element, &format!("<{name}>"));
            }
        }
        match self.chosen_structure(assembly, &self.named(&content, "structure"))? {
            Some(structure) => return self.module_instances(top, structure, children),
            None => children.extend(written),
        }
        Ok(())
    }

    fn chosen_structure(
        &mut self,
        assembly: Instance,
        structures: &[Instance],
    ) -> Result<Option<Instance>> {
        let wanted = self.loader.structure.clone();
        for (index, &structure) in structures.iter().enumerate() {
            let start = self.start_tag_in_place(structure)?;
            let id = start.attribute(XML_NAMESPACE, "id");
            match &wanted {
                Some(wanted) if id == Some(wanted) => return Ok(Some(structure)),
                None if index > 0 => {
                    let message = format!(
                        "only the first structure is shown; to publish this one, give \
                         --stringparam structure.id {}",
                        id.unwrap_or("and its xml:id")
                    );
                    self.report(structure, unsupported(message));
                }
                _ => {}
            }
        }
        if let Some(wanted) = wanted {
            let message = format!("the assembly has no structure with the ID \"{wanted}\"");
            return Err(missing(message).at(self.locate(assembly, 0)));
        } else if structures.is_empty() {
            self.report(assembly, missing("the assembly has no structure"));
        }
        Ok(structures.first().copied())
    }

    fn report_unsupported(&mut self, element: Instance, what: &str) {
        let message = format!("{what} is not supported in an assembly, and has no effect");
        self.report(element, unsupported(message));
    }
}

fn unsupported(message: String) -> Error {
    let error = Error::new(ErrorKind::Validity, message).with_code(code::UNSUPPORTED);
    error.with_severity(Severity::Warning)
}

/// A failure that leaves the rest of the assembly usable.
fn missing(message: impl Into<String>) -> Error {
    Error::new(ErrorKind::Io, message).with_code(code::MISSING_PART)
}
