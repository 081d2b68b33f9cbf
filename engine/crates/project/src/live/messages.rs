//! A transformation's messages, as they are shown outside the editor.

use recto_tree::{Error, ErrorKind};
use recto_xslt::Transformation;

/// The messages since the last call. A warning has its place; `xsl:message` has only its text.
pub fn take_messages(transformation: &mut Transformation) -> Vec<Error> {
    let messages = transformation.take_messages().into_iter();
    messages
        .map(|message| match message.is_warning {
            true => Error::new(ErrorKind::Transform, format!("warning: {}", message.text))
                .at(transformation.describe(message.site).location),
            false => Error::new(ErrorKind::Transform, message.text),
        })
        .collect()
}
