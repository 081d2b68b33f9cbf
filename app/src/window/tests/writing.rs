//! Writing in the page.

use super::*;

#[test]
fn an_article_with_a_list_a_table_and_a_cross_reference_is_written_by_keys_and_clicks() {
    let mut user = User::new();
    user.click("New Article").write("Bees").press(Key::Enter).write("A hive has <three> castes.");
    user.click("Section").write("Castes").press(Key::Enter);
    user.click("Bulleted List")
        .write("Queen")
        .press(Key::Enter)
        .write("Worker")
        .press(Key::Enter)
        .press(Key::Enter);
    user.write("As ").chord(CTRL, Key::R).write("cast").press(Key::Enter).write(" says, they ");
    user.chord(CTRL, Key::B).write("differ").chord(CTRL, Key::B).write(".");
    user.click("Insert Table").write("2").press(Key::Tab).write("1").click("Insert");
    user.write("Caste")
        .press(Key::Tab)
        .write("Weeks")
        .press(Key::Tab)
        .write("Worker")
        .press(Key::Tab)
        .write("6");
    let file = user.file();
    user.chord(CTRL, Key::S).write(file.to_str().unwrap()).press(Key::Enter);

    let saved: String = user.on_disk().lines().map(str::trim).collect();
    for part in [
        "<title>Bees</title><para>A hive has &lt;three",
        "<section xml:id=\"castes\"><title>Castes</title><itemizedlist>",
        "<listitem><para>Queen</para></listitem><listitem><para>Worker</para></listitem></itemizedlist>",
        "<para>As <xref linkend=\"castes\"/> says, they <emphasis role=\"strong\">differ</emphasis>.</para>",
        "<tgroup cols=\"2\">",
        "<row><entry>Caste</entry><entry>Weeks</entry></row></thead>",
        "<row><entry>Worker</entry><entry>6</entry></row></tbody>",
    ] {
        assert!(saved.contains(part), "{part} is missing from {saved}");
    }
    assert!(user.page_text(0).contains("A hive has <three> castes."));
    let validator =
        recto_schema::Validator::new(user.session().schema().clone(), user.session().tree());
    assert_eq!(validator.problems(user.session().tree()).len(), 0);
}

#[test]
fn typing_after_find_replaces_the_match_and_undo_goes_by_words() {
    let mut user = User::editing(ARTICLE);
    user.find("NECTAR");
    for letter in "sweet pollen".chars() {
        user.write(&letter.to_string());
    }
    user.chord(CTRL, Key::S);
    assert_eq!(user.on_disk(), ARTICLE.replace("nectar", "sweet pollen"));
    user.chord(CTRL, Key::Z).chord(CTRL, Key::Z);
    assert_eq!(user.source(), ARTICLE);
    user.write("wax");
    assert_eq!(user.source(), ARTICLE.replace("nectar", "wax"));
}

#[test]
fn the_same_query_typed_again_selects_the_next_match() {
    let mut user = User::editing(ARTICLE);
    user.find("gather").write("bring").find("gather").write("bring");
    assert_eq!(user.source(), ARTICLE.replace("gather", "bring"));
}

#[test]
fn replace_takes_one_match_and_replace_all_the_rest() {
    let mut user = User::editing(ARTICLE);
    user.chord(CTRL, Key::H).write("gather").click("Replace with").write("bring").click("Replace");
    assert_eq!(user.source(), ARTICLE.replacen("gather", "bring", 1));
    user.click("Replace All");
    assert_eq!(user.source(), ARTICLE.replace("gather", "bring"));
}

#[test]
fn cut_and_paste_keep_markup() {
    let mut user = User::editing(&ARTICLE.replace("nectar", "<emphasis>nectar</emphasis>"));
    user.find("gather nectar.").command("Cut").find("gather nothing.").command("Paste");
    assert!(
        user.source().contains("Drones gather <emphasis>nectar</emphasis>.</para>"),
        "{}",
        user.source()
    );
}

#[test]
fn xml_that_is_not_well_formed_stays_in_its_dialog_and_invalid_xml_is_listed() {
    let mut user = User::editing(ARTICLE);
    user.find("nectar")
        .chord(CTRL, Key::U)
        .chord(CTRL, Key::A)
        .write("<para><hive>")
        .click("Apply");
    assert_eq!(user.source(), ARTICLE);
    user.click("XML").chord(CTRL, Key::A).write("<para><hive/></para>").click("Apply");
    user.wait_until(|user| user.sees("1 problem")).click("1 problem");
    assert!(user.session().problems()[0].message.contains("hive"));
}

#[test]
fn a_click_in_the_page_puts_the_caret_in_the_source() {
    let mut user = User::editing(ARTICLE);
    user.click_in_page(0, "Drones", 7).write("never ");
    assert_eq!(user.source(), ARTICLE.replace("Drones ", "Drones never "));
}

#[test]
fn arrows_straight_after_a_dialog_opens_or_closes_go_to_the_right_place() {
    let mut user = User::editing(ARTICLE);
    let choice = [shortcut(Key::Period), key(Key::ArrowDown), key(Key::Enter)];
    user.burst(&[&choice[..], &[key(Key::ArrowDown), key(Key::End), typed("!")]].concat());
    assert_eq!(user.source(), ARTICLE.replace("Bees", "–Bees").replace("nectar.", "nectar.!"));
}

#[test]
fn the_toolbar_changes_the_kind_of_a_block_and_changes_it_back() {
    let mut user = User::editing(ARTICLE);
    for (kind, tag) in
        [("Heading", "<title>Workers"), ("Quotation", "<blockquote>"), ("Tip", "<tip>")]
    {
        user.find("nectar").click("Kind of block").click(kind);
        assert!(user.source().contains(tag), "{}", user.source());
        assert_eq!(user.click("Kind of block").click("Paragraph").source(), ARTICLE);
    }
}

#[test]
fn typing_over_everything_leaves_no_table_behind() {
    let mut user = User::editing(ARTICLE);
    user.find("nothing").chord(CTRL, Key::T).press(Key::Enter).write("Cell");
    user.chord(CTRL, Key::A).write("Ants");
    assert!(user.source().contains("<title>Ants</title>") && !user.source().contains("table"));
}

#[test]
fn a_comment_is_shown_in_the_page_and_edited_by_a_click() {
    let mut user = User::editing(&ARTICLE.replace("Workers", "Workers<!--Which ones?-->"));
    let place =
        user.command("Show Comments").place_in_page(0, "Workers", 7) + egui::vec2(30.0, 0.0);
    user.click_at(place).write("All").press(Key::Enter);
    assert_eq!(user.source(), ARTICLE.replace("Workers", "Workers<!--All-->"));
}

#[test]
fn a_paste_that_the_window_system_swallowed_is_still_made() {
    let mut user = User::editing(ARTICLE);
    user.find("Bees").burst(&[Event::Copy, key(Key::End), Event::ModifiersChanged(CTRL)]);
    for _ in 0..2 {
        user.window.key_up(Key::V);
        assert_eq!(user.settle().source(), ARTICLE.replace("Bees", "BeesBees"));
    }
}

#[test]
fn keys_that_all_come_before_the_document_is_open_keep_their_order() {
    let replace = |old, new| [shortcut(Key::F), typed(old), key(Key::Escape), typed(new)];
    let moves = [key(Key::Home), shortcut(Key::I), typed("Idle "), key(Key::End), typed("!")];
    let keys =
        [&replace("nothing", "dust")[..], &moves, &replace("Bees", "Ants"), &[shortcut(Key::S)]];
    let mut user = User::opening(ARTICLE);
    user.burst(&keys.concat());
    let expected = ARTICLE.replace("Drones", "<emphasis>Idle </emphasis>Drones");
    assert_eq!(user.on_disk(), expected.replace("nothing.", "dust.!").replace("Bees", "Ants"));
}
