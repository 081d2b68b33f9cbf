//! Work on whole documents and their folders: publishing, the live protocol, and watching files.

pub mod live;
pub mod publish;
pub mod watch;
