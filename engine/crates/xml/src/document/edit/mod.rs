//! The edits that a document offers. Each changes pieces only, and the tree then follows.

mod batch;
mod content;
mod entities;
mod fragments;
mod moves;
mod pieces;
mod supplied;
mod tags;
mod transplant;

pub use entities::Reference;
