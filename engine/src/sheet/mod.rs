//! The compiled stylesheet.
