//! An impatient writer, whose clicks and keys reach a page that is behind the source.

use egui::Key::*;
use egui::pos2;

use super::*;
use crate::text::GlyphKind;

const SAMPLES: [&str; 2] = [
    include_str!("../../../../../../samples/handbook.xml"),
    include_str!("../../../../../../samples/sourdough.xml"),
];

fn input(random: &mut fastrand::Rng) -> Vec<egui::Event> {
    let mut point = || pos2(random.f32() * 600.0, random.f32() * 500.0);
    let from = point();
    let to = point();
    let modifiers =
        [Modifiers::NONE, Modifiers::NONE, SHIFT, CTRL, CTRL | SHIFT][random.usize(..5)];
    let moves = [ArrowLeft, ArrowRight, ArrowUp, ArrowDown, Home, End, PageUp, PageDown];
    match random.u8(..8) {
        0 => [true, false]
            .repeat(random.usize(1..4))
            .iter()
            .map(|&d| button(from, d, modifiers))
            .collect(),
        1 => vec![
            button(from, true, modifiers),
            egui::Event::PointerMoved(to),
            button(to, false, modifiers),
        ],
        2..5 => vec![key_event(moves[random.usize(..moves.len())], modifiers)],
        5 => vec![key_event([Enter, Backspace][random.usize(..2)], Modifiers::NONE)],
        _ => vec![egui::Event::Text(["é", " ", "word ", "אב", "語"][random.usize(..5)].into())],
    }
}

#[test]
fn any_input_leaves_a_page_whose_characters_are_those_of_their_sources() {
    for seed in 0..4 {
        let mut random = fastrand::Rng::with_seed(seed as u64);
        let mut window = Window::open(SAMPLES[seed % 2], &[("split", ["0", "1"][seed / 2 % 2])]);
        window.click(pos2(100.0, 70.0), 1, Modifiers::NONE);
        for step in 0..120 {
            window.editor().shows_markup = (step / 30 + seed) % 2 == 1;
            window.editor().delay = random.u32(..4);
            window.0.input_mut().events.extend(input(&mut random));
            window.0.step();
            if step % 10 != 9 {
                continue;
            }
            let Editor { page, document, .. } = window.send([]).editor();
            assert!(!page.preview.has_failed(), "seed {seed}, step {step}");
            let text_map = page.paragraphs.text_map(&page.preview, document.tree());
            for paragraph in (0..text_map.count()).map(|index| text_map.paragraph(index)) {
                for glyph in paragraph.glyphs() {
                    let GlyphKind::Text(node, bytes) = &glyph.kind else { continue };
                    let written = document.tree().text(*node)[bytes.clone()].trim();
                    let shown = paragraph.text[glyph.shown.clone()].trim();
                    assert_eq!(
                        written.to_uppercase(),
                        shown.to_uppercase(),
                        "seed {seed}, step {step}"
                    );
                }
            }
        }
    }
}
