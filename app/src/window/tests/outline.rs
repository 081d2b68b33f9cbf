//! The outline pane.

use super::*;

fn with_outline() -> User {
    let section = |title: &str, inside: &str| {
        format!("<section><title>{title}</title><para>Text</para>{inside}</section>")
    };
    let sections = section("Hive", &section("Comb", "")) + &section("Swarm", "");
    let mut user = User::editing(&format!("<article><title>Bees</title>{sections}</article>"));
    user.click("Outline").wait_until(|user| user.sees("1.1 Comb"));
    user
}

#[test]
fn a_folded_section_hides_its_subsections_until_it_is_unfolded() {
    let mut user = with_outline();
    assert!(!user.click("Fold 1 Hive").sees("1.1 Comb") && user.sees("2 Swarm"));
    assert!(user.click("Unfold 1 Hive").sees("1.1 Comb"));
}

#[test]
fn a_section_is_dragged_before_or_into_another_and_gets_its_new_number() {
    for (target, share, expected) in [("1 Hive", 0.1, "2.1 Comb"), ("1.1 Comb", 0.5, "1.1.1 Swarm")]
    {
        let mut user = with_outline();
        let from = user.window.get_by_label("2 Swarm").rect().center();
        let row = user.window.get_by_label(target).rect();
        let to = egui::pos2(row.center().x, row.top() + share * row.height());
        user.window.hover_at(from);
        user.window.drag_at(from);
        user.window.run_steps(2);
        user.window.hover_at(to);
        user.window.run_steps(3);
        user.window.drop_at(to);
        user.wait_until(|user| user.sees(expected));
    }
}
