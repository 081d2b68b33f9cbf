//! Dragging the selection, and the handle of an image.

use egui::Event::PointerMoved;

use super::*;

const NONE: Modifiers = Modifiers::NONE;

fn drag(window: &mut Window, from: Pos2, to: Pos2, modifiers: Modifiers) {
    window.editor().page.queue = Default::default();
    window.send([PointerMoved(from), button(from, true, NONE)]);
    window.send([PointerMoved(to), button(to, false, modifiers)]);
}

#[test]
fn selected_text_is_moved_or_with_ctrl_copied() {
    for (modifiers, wanted) in [(NONE, "a c|Xbbb‸Y"), (CTRL, "a bbbc|Xbbb‸Y")] {
        let mut window = Window::article("<para>a bbbc</para><para>XY</para>");
        let from = window.find("bbb").point("b‸bb");
        let to = window.point("X‸Y");
        drag(&mut window, from, to, modifiers);
        assert_eq!(window.marked(), wanted);
    }
}

#[test]
fn a_drag_that_goes_nowhere_changes_nothing() {
    let mut window = Window::article("<para>a bbbbbb c</para>");
    let from = window.find("bbbbbb").point("b‸bbbbb");
    for to in [window.point("bbbbb‸b"), egui::pos2(-20.0, 50.0)] {
        drag(&mut window, from, to, NONE);
        assert_eq!(window.marked(), "a [bbbbbb] c");
    }
    let to = window.point("c‸");
    window.editor().page.queue = Default::default();
    window.send([PointerMoved(from), button(from, true, NONE), PointerMoved(to)]);
    window.keys(&[Key::Escape]).send([button(to, false, NONE)]);
    assert_eq!(window.marked(), "a [bbbbbb] c");
    assert_eq!(window.click(from, 1, NONE).marked(), "a b‸bbbbb c");
}

#[test]
fn the_corner_of_an_image_resizes_it() {
    let picture = "<xsl:template match='graphic'><img src=\"data:image/svg+xml,\
        &lt;svg xmlns='http://www.w3.org/2000/svg' width='100' height='50'/>\"/></xsl:template>";
    let mut window = Window::styled(picture, "<article><para>a</para><graphic/></article>");
    let page = &window.editor().page;
    let corner = page.to_screen(page.preview.pictures().next().unwrap().1).right_bottom();
    drag(&mut window, corner, corner + vec2(40.0, 3.0), NONE);
    let events = &window.editor().others;
    assert!(matches!(events[..], [Event::Resize { from: 100, to: 140, .. }]), "{events:?}");
}
