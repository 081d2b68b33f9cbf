//! The system's clipboard, with DocBook structure kept on the side.

use std::time::{Duration, Instant};

use egui::Context;
use recto_author::Clipboard;

/// A paste event has the clipboard as it was at the key press, which may be before a copy just
/// ahead of it was carried out.
const FRESH: Duration = Duration::from_millis(200);

/// Whether the desktop's clipboard and file dialogs are used. Tests leave them alone.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Desktop {
    Shared,
    Isolated,
}

pub struct SystemClipboard {
    /// egui's own clipboard carries only text. This one carries HTML too.
    system: Option<arboard::Clipboard>,
    /// What Recto last copied. It is pasted for as long as the system has the same text.
    own: Option<Clipboard>,
    copied_at: Instant,
}

impl SystemClipboard {
    pub fn new(desktop: Desktop) -> Self {
        let system = (desktop == Desktop::Shared).then(|| arboard::Clipboard::new().ok()).flatten();
        Self { system, own: None, copied_at: Instant::now() }
    }

    pub fn put(&mut self, ctx: &Context, content: Clipboard) {
        let as_html = self.system.as_mut().zip(content.html.as_ref());
        if as_html.is_none_or(|(system, html)| system.set_html(html, Some(&content.text)).is_err())
        {
            ctx.copy_text(content.text.clone());
        }
        self.own = Some(content);
        self.copied_at = Instant::now();
    }

    pub fn image(&mut self) -> Option<image::RgbaImage> {
        let image = self.system.as_mut()?.get_image().ok()?;
        image::RgbaImage::from_raw(image.width as u32, image.height as u32, image.bytes.into())
    }

    /// The richest form of the content. `delivered` is its text, if a paste event brought that.
    pub fn get(&mut self, delivered: Option<String>) -> Option<Clipboard> {
        let system_text = self.system.as_mut().and_then(|system| system.get_text().ok());
        let Some(text) = delivered.or_else(|| system_text.clone()) else {
            let Some(system) = &mut self.system else { return self.own.clone() };
            // A browser offers a copied picture as HTML too, but that only has its address.
            let html = system.get().html().ok().filter(|_| system.get_image().is_err())?;
            return Some(Clipboard { html: Some(html), ..Clipboard::default() });
        };
        let is_same = |other: &str| other.lines().eq(text.lines());
        if let Some(own) =
            self.own.as_ref().filter(|own| is_same(&own.text) || self.copied_at.elapsed() < FRESH)
        {
            return Some(own.clone());
        }
        let system = self.system.as_mut().filter(|_| system_text.as_deref().is_some_and(is_same));
        let html = system.and_then(|system| system.get().html().ok());
        Some(Clipboard { text, html, ..Clipboard::default() })
    }
}
