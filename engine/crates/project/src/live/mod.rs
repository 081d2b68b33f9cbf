//! The live protocol: edits in, patches out, as JSON Lines. `docs/protocol.md` describes it.

mod messages;
mod reply;
mod request;
mod session;
mod source_edit;

pub use messages::take_messages;
pub use session::Session;
