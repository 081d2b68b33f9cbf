//! A transformation's messages, as they are shown outside the editor.

use recto_tree::Error;
use recto_xslt::Transformation;

/// The messages and warnings since the last call, as they go into a list of warnings.
pub fn take_messages(transformation: &mut Transformation) -> Vec<Error> {
    let messages = transformation.take_messages();
    messages.iter().map(|message| transformation.diagnostic(message).into()).collect()
}
