//! What the window remembers between runs.

mod file;
pub mod layout;
pub mod preferences;

pub use file::SettingsFile;
