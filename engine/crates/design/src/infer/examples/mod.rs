//! The examples as they were given, and what they show before anything is paired.

pub mod corpus;
pub mod discriminator;
pub mod forest;
pub mod html;
pub mod target;
pub mod vocabulary;
