//! Commands on blocks: where they fit, their lines, splitting and joining, lists and sections.

mod include;
mod layout;
mod list;
mod metadata;
mod pattern;
mod placement;
mod reordering;
mod section;
mod split;
mod templates;
