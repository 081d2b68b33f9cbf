//! Commands on blocks: where they fit, their lines, splitting and joining, lists and sections.

mod layout;
mod list;
mod placement;
mod section;
mod split;
