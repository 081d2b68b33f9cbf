//! Takes the recovered edits out of an open document.

use percent_encoding::percent_decode_str;
use url::Url;

use super::Restored;
use super::take_back::take_back;
use crate::Document;
use recto_tree::{Error, ErrorKind, Result};

/// Takes out the edits that were restored, as one undo step, and keeps all that was typed since.
/// Returns how many of them stay because newer text depends on them.
pub fn discard_restored(document: &mut Document, restored: &[Restored]) -> Result<usize> {
    // Text typed in another file since would vanish with a recovered reference to that file.
    let is_as_restored = |url: &Url| {
        let text = document.text_of(url);
        restored.iter().any(|file| file.url == *url && text.as_ref() == Some(&file.text))
    };
    let edited_since = document.modified_files().into_iter().filter(|url| !is_as_restored(url));
    let needed: Vec<String> = edited_since.flat_map(|url| spellings_of_name(&url)).collect();

    let mut texts = Vec::new();
    let mut kept = 0;
    for file in restored {
        if let (Some(saved), Some(now)) = (&file.saved, document.text_of(&file.url)) {
            let taken = take_back(saved, &file.text, &now, &needed);
            kept += taken.kept;
            texts.push((file.url.clone(), taken.text));
        }
    }
    let is_new_and_untouched = |file: &&Restored| file.saved.is_none() && is_as_restored(&file.url);
    let new_files: Vec<Url> =
        restored.iter().filter(is_new_and_untouched).map(|file| file.url.clone()).collect();
    let outcome = document.transaction(|document| {
        document.replace_texts(&texts)?;
        document.revert(&new_files)
    });
    outcome.map_err(|error| {
        let message = format!(
            "the recovered edits cannot be taken out, because later ones depend on them: {}",
            error.message()
        );
        Error::new(ErrorKind::Request, message)
    })?;
    Ok(kept)
}

/// The ways in which a reference may spell a file's name.
fn spellings_of_name(url: &Url) -> [String; 3] {
    let escaped = url.path().rsplit('/').next().unwrap_or_default();
    let plain = percent_decode_str(escaped).decode_utf8_lossy();
    [escaped.into(), crate::read::address::readable(escaped), plain.into()]
}
