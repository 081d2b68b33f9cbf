//! Deleting and retyping keep the markup that the page does not show.

use super::Command::*;
use super::*;

const TERM: &str = "<indexterm><primary>i</primary></indexterm>";

fn notices(outcome: recto_tree::Result<Outcome>) -> Vec<String> {
    let Ok(Outcome::Done { notices, .. }) = outcome else { panic!("{outcome:?}") };
    notices
}

#[test]
fn retyping_a_line_keeps_its_index_terms_comments_anchors_and_instructions() {
    let line = format!(
        "<para>«Old words{TERM} and<!-- ask legal --> the <anchor id='a1'/>r<?pi?>e<remark>r</remark>st.»</para>"
    );
    let kept = format!("{TERM}<!-- ask legal --><anchor id='a1'/><?pi?><remark>r</remark>");
    check_body(&line, typed("Fresh."), &format!("<para>Fresh.‸{kept}</para>"));
    for command in [Backspace, Delete, DeleteSelection] {
        check_body(&line, command, &format!("<para>‸{kept}</para>"));
    }
    let pasted = Paste(Clipboard { text: "New".into(), ..Clipboard::default() });
    check_body(&line, pasted, &format!("<para>New‸{kept}</para>"));
}

#[test]
fn hidden_markup_leaves_the_elements_that_go_and_keeps_its_order() {
    check_body(
        &format!("<para>a«<!--1-->b<emphasis>c{TERM}</emphasis><!--2-->d»e</para>"),
        Delete,
        &format!("<para>a‸<!--1-->{TERM}<!--2-->e</para>"),
    );
    let items = list(&format!("b<!--2-->|c{TERM}"));
    check_body(
        &format!("<para>a«<!--1--></para>{items}<!--between--><para><!--3-->d»e</para>"),
        Delete,
        &format!("<para>a‸<!--1--><!--2-->{TERM}<!--3-->e</para><!--between-->"),
    );
    let table = |cells: &str| {
        format!(
            "<informaltable><tgroup cols='2'><tbody><row>{cells}</row></tbody></tgroup></informaltable>"
        )
    };
    check_body(
        &format!("<para>«a</para>{}", table(&format!("<entry>b{TERM}</entry><entry>c»d</entry>"))),
        Delete,
        &format!("<para>‸</para>{}", table(&format!("<entry>{TERM}</entry><entry>d</entry>"))),
    );
}

#[test]
fn comments_between_deleted_blocks_keep_their_lines() {
    let note = |lines: &[&str]| format!("<note>\n  {}\n</note>", lines.join("\n  "));
    let block = "<screen>x</screen>";
    check(
        &note(&["<para>a«</para>", block, "<!--1-->", block, block, "<!--2-->", "<para>»b</para>"]),
        Delete,
        &note(&["<para>a‸b</para>", "<!--1-->", "<!--2-->"]),
    );
}

#[test]
fn an_entity_of_hidden_markup_keeps_its_reference() {
    let document =
        |text: &str| format!("<!DOCTYPE para [<!ENTITY i '{TERM}'>]><para>{text}</para>");
    check(&document("«a&i;b<emphasis>c&i;</emphasis>d»"), typed("x"), &document("x‸&i;&i;"));
}

#[test]
fn what_is_shown_and_selected_goes() {
    let mut desk = Desk::new(&format!("<para>«a<!--c-->b{TERM}c»</para>"));
    let comment = desk.tree().children(desk.element("para")).nth(1).unwrap();
    let is_shown = |node| node == comment;
    let circumstances = Circumstances { is_shown: &is_shown, ..Circumstances::default() };
    desk.perform_in(desk.selection, &Delete, circumstances).unwrap();
    assert_eq!(desk.marked(), format!("<para>‸{TERM}</para>"));

    desk.selection = Selection::of_node(desk.tree(), desk.element("indexterm"));
    assert_eq!(notices(desk.perform(&Delete)), [""; 0]);
    assert_eq!(desk.marked(), "<para>‸</para>");
}

#[test]
fn a_cut_takes_hidden_markup_along() {
    let mut desk = Desk::new("<para>a«b<anchor id='x'/>c»d</para>");
    let clipboard = copy(&desk.document, desk.selection);
    assert_eq!(desk.run(Cut).marked(), "<para>a‸d</para>");
    assert_eq!(desk.run(Paste(clipboard)).marked(), "<para>ab<anchor id='x'/>c‸d</para>");
}

#[test]
fn hidden_markup_that_goes_with_a_whole_element_is_announced() {
    let mut desk = Desk::new(&format!("<note><para>a</para><screen>b{TERM}</screen></note>"));
    desk.selection = Selection::of_node(desk.tree(), desk.element("screen"));
    let told = notices(desk.perform(&Delete));
    assert_eq!(told, ["An index term, comment or other hidden markup was deleted too"]);
    assert_eq!(desk.marked(), "<note><para>a‸</para></note>");

    let section = |content: &str| format!("<section><title>T</title>{content}</section>");
    let mut desk = Desk::new(&format!(
        "<article><para>«a</para>{}{}</article>",
        section(&format!("<?dbhtml filename='b'?><para>b{TERM}</para>")),
        section("<para>c»d</para>")
    ));
    let told = notices(desk.perform(&Delete));
    assert_eq!(told, ["2 index terms, comments and other hidden markup were deleted too"]);
    assert_eq!(desk.marked(), "<article><para>‸d</para></article>");
}

#[test]
fn removing_an_element_a_row_or_a_column_announces_its_hidden_markup() {
    let rows = format!(
        "<row><entry>‸a{TERM}</entry><entry><!--c--></entry></row><row><entry><?pi?></entry><entry/></row>"
    );
    let table =
        format!("<informaltable><tgroup cols='2'><tbody>{rows}</tbody></tgroup></informaltable>");
    let desk = || Desk::new(&format!("<note><para/>{table}</note>"));
    let cases = [
        (Table(TableCommand::DeleteRow), 2),
        (Table(TableCommand::DeleteColumn), 2),
        (Remove(desk().element("informaltable")), 3),
    ];
    for (command, count) in cases {
        let told =
            format!("{count} index terms, comments and other hidden markup were deleted too");
        assert_eq!(notices(desk().perform(&command)), [told]);
    }
}

#[test]
fn backspace_in_an_empty_title_leaves_the_section_that_has_metadata() {
    let section = |title: &str| {
        let info = "<keywordset><keyword>k</keyword></keywordset>";
        format!("<section><info><title>{title}</title>{info}</info><para>b</para></section>")
    };
    let before = format!("<article{FIVE}><title>A</title><para>a</para>{}</article>", section("‸"));
    let mut desk = Desk::new(&before);
    assert!(!desk.run(Backspace).document.can_undo());
}
