//! The strips around the panes.

mod menu;
mod status;
mod style;
mod tabs;

pub use menu::{MenuItem, menu_bar, toolbar};
pub use status::{breadcrumb, status_line};
pub use tabs::{TabLabel, tab_row};

use crate::session::Session;
use crate::window::commands::CommandState;
use crate::window::messages::Notice;
use crate::window::settings::preferences::Preferences;

/// What the bars show.
pub struct BarState<'a> {
    pub session: Option<&'a Session>,
    pub preferences: &'a Preferences,
    pub notice: Option<&'a Notice>,
    /// Why the spelling at the caret is not checked, although that is switched on.
    pub unchecked_spelling: Option<String>,
    pub commands: &'a dyn CommandState,
}
