//! The colour scheme, the medium, and the measure of a page without CSS.

use super::*;

const DARK: Media = Media { is_dark: true, is_print: false };
const PRINT: Media = Media { is_dark: false, is_print: true };

fn page(head: &str) -> Shown {
    Shown::new(&format!(
        "<html><head>{head}</head><body><p>a</p><h1>b</h1><h2>c</h2></body></html>"
    ))
}

#[test]
fn media_queries_follow_the_scheme_and_the_medium() {
    let mut shown = page(
        "<style>@media (prefers-color-scheme: dark) { p { display: none } }</style>\
         <style media='print'>h1 { display: none }</style>\
         <style media='screen'>h2 { display: none }</style>",
    );
    for (media, texts) in [(DARK, "b"), (PRINT, "ac"), (Media::default(), "ab")] {
        shown.preview.set_media(media);
        shown.update_layout();
        shown.preview.set_screen(Screen { pixels: [450, 400], ..SCREEN });
        shown.update_layout();
        assert_eq!(shown.texts().concat(), texts);
    }
}

#[test]
fn only_a_page_that_supports_the_dark_scheme_gets_its_colours() {
    for (head, is_dark) in [
        ("", false),
        ("<style>:root { color-scheme: light dark }</style>", true),
        ("<meta name='color-scheme' content='dark light'/>", true),
    ] {
        let mut shown = page(head);
        assert_eq!(shown.preview.canvas(), Color32::WHITE, "{head}");
        shown.preview.set_media(DARK);
        shown.update_layout();
        assert_eq!(shown.preview.canvas() != Color32::WHITE, is_dark, "{head}");
        assert_eq!(shown.pixels().pixels.contains(&Color32::BLACK), !is_dark, "{head}");
    }
}

#[test]
fn only_a_page_without_css_gets_a_readable_measure() {
    for (head, is_bare) in
        [("<link rel='next' href='b.html'/>", true), ("<style>b {}</style>", false)]
    {
        let mut shown = page(head);
        for is_wanted in [true, false] {
            shown.preview.set_readable_measure(is_wanted);
            shown.update_layout();
            assert_eq!(shown.word("a").left() > 8.0, is_wanted && is_bare, "{head}");
        }
    }
}
