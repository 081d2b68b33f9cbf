//! Writing in a page whose text is in a box that scrolls.

use super::*;

/// Sixty paragraphs in a `main` with this style, below a header.
fn window(style: &str) -> Window {
    let sheet = format!(
        "<xsl:stylesheet version='1.0' xmlns:xsl='http://www.w3.org/1999/XSL/Transform'>
           <xsl:template match='/'><html><body style='margin:0'>
             <header style='height:100px'>Head</header>
             <main style='overflow:auto;{style}'><xsl:apply-templates select='//para'/></main>
           </body></html></xsl:template>
           <xsl:template match='para'><p><xsl:apply-templates/></p></xsl:template>
         </xsl:stylesheet>"
    );
    let mut options = Options::default();
    options.mode = Mode::Live;
    let xml = format!("<article>{}</article>", sections(5));
    Window::with_files("file:///s.xsl", &xml, &[("s.xsl", &sheet)], options)
}

/// The window's own box, and one too small to be that.
const BOXES: [(&str, f32); 2] =
    [("position:fixed;inset:100px 0 0", 500.0), ("height:100px;width:200px", 200.0)];

#[test]
fn the_caret_is_followed_into_a_box_that_scrolls() {
    for (style, bottom) in BOXES {
        let mut window = window(style);
        let top = window.editor().page.placement.rect.top();
        let is_seen = |window: &Window| {
            window.caret().top() >= top + 100.0 && window.caret().bottom() <= top + bottom
        };
        window.place_caret("Text 4.11‸.").write("x");
        assert!(is_seen(&window), "{style}: {:?}", window.caret());
        window.place_caret("Text 2.0‸.");
        for _ in 0..15 {
            window.keys(&[Key::ArrowUp]);
            assert!(is_seen(&window), "{style}: {:?}", window.caret());
        }
        window.write("y");
        assert!(window.marked().contains("Text 0.9y‸."), "{style}");
    }
}

#[test]
fn the_wheel_scrolls_the_box_under_it() {
    for (style, _) in BOXES {
        let mut window = window(style);
        window.send([]);
        let before = window.point("Text 0.2‸.");
        let head = window.shown("Head");
        let wheel = egui::Event::MouseWheel {
            unit: egui::MouseWheelUnit::Point,
            delta: vec2(0.0, -5.0),
            phase: egui::TouchPhase::Move,
            source: egui::MouseWheelSource::Unknown,
            modifiers: Modifiers::NONE,
        };
        window.send([egui::Event::PointerMoved(window.point("Text 0.0‸."))]).send([wheel]);
        assert_eq!((before - window.point("Text 0.2‸.")).round(), vec2(0.0, 5.0), "{style}");
        assert_eq!(window.shown("Head"), head, "{style}");
    }
}

#[test]
fn a_mark_says_what_is_not_shown() {
    use egui_kittest::kittest::Queryable;
    let sheet = "<html xsl:version='1.0' xmlns:xsl='http://www.w3.org/1999/XSL/Transform'>\
                 <body><script>run()</script>text</body></html>";
    let mut options = Options::default();
    options.mode = Mode::Live;
    let mut window =
        Window::with_files("file:///s.xsl", "<article/>", &[("s.xsl", sheet)], options);
    assert!(window.send([]).0.query_by_label_contains("but published: Scripts").is_some());
    let mut plain = Window::article("<para>One</para>");
    assert!(plain.send([]).0.query_by_label_contains("but published").is_none());
}
