//! Where keys and commands go: who has the keyboard, and which commands apply there.

mod availability;
mod keyboard;

pub use availability::Availability;
pub use keyboard::{InputTarget, Keyboard};
