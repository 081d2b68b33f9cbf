//! What a page's media queries are told, and the paper that the page lies on.

use blitz_dom::{MediaType, UserAgentStylesheet};
use blitz_traits::shell::ColorScheme;
use egui::Color32;

use super::Dom;

/// What Chromium puts behind a page in the dark scheme.
const DARK_CANVAS: Color32 = Color32::from_gray(0x12);

/// Lines of about 75 characters, in the middle of the window.
const READABLE_MEASURE: &str =
    "body { max-width: 42em; margin: 2em auto; padding: 0 2.5em; line-height: 1.35 }";

/// The answers to `@media`, besides the size of the screen.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Media {
    /// Whether `prefers-color-scheme` is `dark`.
    pub is_dark: bool,
    /// Whether the medium is `print`, and not `screen`.
    pub is_print: bool,
}

impl Dom {
    /// `schemes` is what the page's `meta` element says that it supports.
    pub fn set_media(&mut self, media: Media, schemes: Option<&str>) {
        let mut viewport = self.document.viewport().clone();
        viewport.color_scheme = if media.is_dark { ColorScheme::Dark } else { ColorScheme::Light };
        self.document.set_viewport(viewport);
        let medium = if media.is_print { MediaType::print() } else { MediaType::screen() };
        self.document.set_media_type(medium);
        let is_words = |text: &&str| text.chars().all(|c| c.is_ascii_alphabetic() || c == ' ');
        if let Some(schemes) = schemes.filter(is_words) {
            self.add_defaults(&format!("html {{ color-scheme: {schemes} }}"));
        }
    }

    /// Narrows the text of a page that has no CSS of its own.
    pub fn add_readable_measure(&mut self) {
        self.add_defaults(READABLE_MEASURE);
    }

    /// The colour behind the page. It is dark only for a page that says that it can be.
    pub fn canvas(&self) -> Color32 {
        let Some(root) = self.document.try_root_element() else { return Color32::WHITE };
        let schemes = self.style(root.id, "color-scheme");
        let supports = |name| schemes.split(' ').any(|scheme| scheme == name);
        let prefers_dark = self.document.viewport().color_scheme == ColorScheme::Dark;
        let is_dark = supports("dark") && (prefers_dark || !supports("light"));
        if is_dark { DARK_CANVAS } else { Color32::WHITE }
    }

    fn add_defaults(&mut self, css: &str) {
        self.document.add_user_agent_stylesheet(UserAgentStylesheet::parse(css));
        self.is_stale = true;
    }
}
