//! The Recto engine.
