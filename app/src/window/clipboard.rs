//! The system's clipboard, with DocBook structure kept on the side.

use egui::Context;
use recto_engine::author::Clipboard;

use super::app::Desktop;

pub struct SystemClipboard {
    /// egui's own clipboard carries only text. This one carries HTML too.
    system: Option<arboard::Clipboard>,
    /// What Recto last copied. It is pasted for as long as the system has the same text.
    own: Option<Clipboard>,
}

impl SystemClipboard {
    pub fn new(desktop: Desktop) -> Self {
        let system = (desktop == Desktop::Shared).then(|| arboard::Clipboard::new().ok()).flatten();
        Self { system, own: None }
    }

    pub fn put(&mut self, ctx: &Context, content: Clipboard) {
        let as_html = self.system.as_mut().zip(content.html.as_ref());
        if as_html.is_none_or(|(system, html)| system.set_html(html, Some(&content.text)).is_err())
        {
            ctx.copy_text(content.text.clone());
        }
        self.own = Some(content);
    }

    /// The richest form of the content. `delivered` is its text, if a paste event brought that.
    pub fn get(&mut self, delivered: Option<String>) -> Option<Clipboard> {
        let system_text = self.system.as_mut().and_then(|system| system.get_text().ok());
        let Some(text) = delivered.or_else(|| system_text.clone()) else { return self.own.clone() };
        let is_same = |other: &str| other.lines().eq(text.lines());
        if let Some(own) = self.own.as_ref().filter(|own| is_same(&own.text)) {
            return Some(own.clone());
        }
        let system = self.system.as_mut().filter(|_| system_text.as_deref().is_some_and(is_same));
        let html = system.and_then(|system| system.get().html().ok());
        Some(Clipboard { text, html, ..Clipboard::default() })
    }
}
