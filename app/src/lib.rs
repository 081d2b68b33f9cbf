//! Recto.

pub mod cli;
