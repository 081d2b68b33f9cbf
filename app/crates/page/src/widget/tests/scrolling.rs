//! Writing in a page whose text is in a box that scrolls.

use super::*;

/// Sixty paragraphs in a `main` with this style, below a header.
fn window(style: &str) -> Window {
    let page = format!(
        "<xsl:template match='/'><html><body style='margin:0'>
           <header style='height:100px'>Head</header>
           <main style='overflow:auto;{style}'><xsl:apply-templates select='//para'/></main>
         </body></html></xsl:template>"
    );
    Window::styled(&page, &format!("<article>{}</article>", sections(5)))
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
fn find_scrolls_a_box_and_the_selection_stays_inside_it() {
    for (style, bottom) in BOXES {
        let mut window = window(style);
        let top = window.editor().page.placement.rect.top();
        let inside = egui::Rangef::new(top + 99.5, top + bottom + 0.5);
        let is_inside = |rect: &Rect| inside.contains(rect.top()) && inside.contains(rect.bottom());
        for text in ["Text 3.7.", "Text 0.4."] {
            let selected = window.find(text).accented();
            assert!(selected.len() == 1 && is_inside(&selected[0]), "{style}: {selected:?}");
        }
        let anchor = window.position("‸Text 0.0.");
        let focus = window.position("Text 1.11.‸");
        window.editor().selection = Some(Selection { anchor, focus });
        let selected = window.send([]).accented();
        assert!(selected.len() > 1 && selected.iter().all(is_inside), "{style}: {selected:?}");
    }
}

#[test]
fn a_wide_listing_follows_find_and_hides_a_caret_that_is_scrolled_out() {
    let listing = "<xsl:template match='screen'>\
                   <pre style='overflow:auto;width:200px'><xsl:apply-templates/></pre></xsl:template>";
    let xml = format!("<screen>first {} last</screen>", "and ".repeat(30));
    let mut window = Window::styled(listing, &xml);
    assert!(window.find("last").accented()[0].right() < 230.0);
    window.editor().selection = Some(Selection::caret(window.position("fi‸rst")));
    assert_eq!(window.send([]).accented(), []);
    assert_eq!(window.place_caret("fi‸rst").accented().len(), 1);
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
    window.send([]).0.get_by_label_contains("but published: Scripts").click();
    assert_eq!(window.send([]).editor().others, [Event::OpenInBrowser]);
    let mut plain = Window::article("<para>One</para>");
    assert!(plain.send([]).0.query_by_label_contains("but published").is_none());
}
