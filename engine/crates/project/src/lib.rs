//! Work on whole documents and their folders: publishing, the live protocol, and watching files.

pub mod live;
mod messages;
pub mod publish;
pub mod watch;

pub use messages::take_messages;
