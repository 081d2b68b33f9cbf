//! Commands on running text: typing, deleting, inline markup, and what is inserted among words.

mod clear;
mod conditions;
mod erase;
mod inline;
mod insertions;
mod joining;
mod shorthand;
mod typing;

pub use clear::HiddenMarkup;
pub use erase::Granularity;
