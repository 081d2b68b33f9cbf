//! Keeps unsaved text where it survives a crash, and brings it back.
//!
//! Each editor writes a [`Journal`] of its own and holds a lock on it. A journal that nobody holds
//! was left by a crash. The next editor of that document takes it over, and until then
//! [`unrecovered`] lists it. A journal goes only when its text is saved, is in another journal, is
//! in a file that the author was told about, or is discarded by the author.

mod copies;
mod discard;
mod folder;
mod format;
mod gap_text;
mod identity;
mod journal;
mod listing;
mod report;
mod restore;
mod take_back;

pub(crate) use copies::write_beside;
pub use discard::discard_restored;
pub use journal::{Journal, Subject, UnsavedText};
pub use listing::{Unrecovered, unrecovered};
pub use report::{Cause, Report, Restored, SetAside};
