//! The dialogs that commands open, built from those of [`recto_ui::dialogs`].

mod conflict;
pub mod content;
pub mod crossing;
pub mod disk;
pub mod front_matter;
pub mod general;
mod glossary;
pub mod including;
pub mod markup;
pub mod presenting;
pub mod project;
pub mod review;
pub mod save_as;
pub mod setup;
mod shortcuts;
mod xml;

pub use shortcuts::Shortcuts;
pub use xml::XmlEditor;

use crate::window::commands::action::Action;

pub type Dialog = recto_ui::dialogs::Dialog<Action>;
pub type Form<const N: usize> = recto_ui::dialogs::Form<Action, N>;
pub type Item = recto_ui::dialogs::Item<Action>;
pub type Picker = recto_ui::dialogs::Picker<Action>;
pub type Question = recto_ui::dialogs::Question<Action>;
