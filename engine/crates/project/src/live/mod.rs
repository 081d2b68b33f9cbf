//! The live protocol: edits in, patches out, as JSON Lines. `docs/protocol.md` describes it.

mod reply;
mod request;
mod server;
mod source_edit;

pub use server::Server;
