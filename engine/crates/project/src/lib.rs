//! Work on whole documents and their folders: publishing, and the live protocol.

pub mod live;
pub mod publish;
