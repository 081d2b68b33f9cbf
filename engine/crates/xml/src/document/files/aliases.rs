//! Keeps in step the sources of a file that is read in two ways, such as an example that is both
//! included and listed with `parse="text"`.

use std::cmp::Reverse;

use crate::document::{Document, refusal};
use crate::read::address::display_name;
use crate::read::store::Form;
use recto_tree::Result;

impl Document {
    /// Gives each alias the text of the one that was edited last. The step began at `revision`.
    pub(crate) fn sync_aliases(&mut self, revision: u64) -> Result<()> {
        for mut pair in self.store.aliases.clone() {
            pair.sort_by_key(|&source| (Reverse(self.store[source].revision), source));
            let [newer, older] = pair;
            let text = self.store.file_text(pair[0]);
            if text == self.store.file_text(older) {
                continue;
            }
            if self.store[older].revision > revision {
                let file = display_name(self.store.url_of(newer));
                return Err(refusal(format!("{file} cannot change in two ways at once")));
            }
            self.replace_body(older, &text, None)?;
            if self.store[older].form == Form::Opaque {
                self.reread_dtds()?;
            }
            self.sync_tree()?;
        }
        Ok(())
    }
}
