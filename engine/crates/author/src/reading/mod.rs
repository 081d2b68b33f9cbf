//! What panes ask about a document: its outline, its targets and its words.

mod numbering;
mod outline;
mod overview;
mod prose;

pub use numbering::outline_numbers;
pub use outline::{Heading, Target, first_position, targets};
pub use overview::Overview;
pub use prose::{OUT_OF_FLOW, Word, language, passages, words_to_check};
