//! The choice of a commit to compare with.

use recto_engine::Result;
use recto_session::{LAST_COMMIT, revisions_of};

use super::{Dialog, Item, Picker};
use crate::session::Session;
use crate::window::commands::review::ReviewAction;

pub fn revision(session: &Session) -> Result<Dialog> {
    let item = |label: &str, detail: &str, name: &str| {
        Item::new(label, detail, ReviewAction::Since(name.into()))
    };
    let revisions = revisions_of(session.path())?;
    let others = revisions.iter().map(|other| item(&other.name, &other.description, &other.name));
    let items = [item("Last commit", LAST_COMMIT, LAST_COMMIT)].into_iter().chain(others);
    let picker = Picker::new(items, "")
        .or_typed(move |name| Some(item(name, "Any revision that git knows", name)));
    Ok(Dialog::new("Compare With", picker))
}
