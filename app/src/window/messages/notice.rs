//! A remark in the status line.

use recto_ui::widgets;

/// It lasts until the author does something else.
pub struct Notice {
    pub text: String,
    pub is_warning: bool,
}

impl Notice {
    pub fn info(text: impl Into<String>) -> Self {
        Self { text: text.into(), is_warning: false }
    }

    pub fn warning(text: impl Into<String>) -> Self {
        Self { text: widgets::capitalized(&text.into()), is_warning: true }
    }
}
