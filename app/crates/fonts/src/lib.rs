//! [Inter](https://github.com/rsms/inter) 4.1, under the licence in `assets/fonts/LICENSE.txt`.
//!
//! The window and the page both use it. This crate keeps the binary from holding it twice.

/// Upright, with an axis for the weight.
pub static INTER: &[u8] = include_bytes!("../../../../assets/fonts/InterVariable.ttf");

/// Italic, with an axis for the weight.
pub static INTER_ITALIC: &[u8] =
    include_bytes!("../../../../assets/fonts/InterVariable-Italic.ttf");
