use super::*;

fn insert(name: &str) -> Command {
    Command::Insert(name.into())
}

#[test]
fn an_element_has_the_children_that_writers_mean() {
    for (name, children) in [
        ("keycombo", "<keycap>‸</keycap><keycap></keycap>"),
        ("menuchoice", "<guimenu>‸</guimenu><guimenuitem></guimenuitem>"),
        ("citerefentry", "<refentrytitle>‸</refentrytitle><manvolnum></manvolnum>"),
    ] {
        check_body(
            "<para>a‸</para>",
            insert(name),
            &format!("<para>a<{name}>{children}</{name}></para>"),
        );
    }
    check_body("<para>a‸</para>", insert("index"), "<para>a‸</para><index/>");
    let example = "<example><title>‸</title><programlisting></programlisting></example>";
    check_body("<para>‸</para>", insert("example"), example);
}

#[test]
fn tab_goes_through_the_parts_of_an_inline() {
    check_with(
        "<para>‸</para>",
        |desk| desk.run(insert("keycombo")).keys("Alt").run(Command::Tab).keys("X"),
        "<para><keycombo><keycap>Alt</keycap><keycap>X‸</keycap></keycombo></para>",
    );
}

#[test]
fn tab_goes_from_a_given_name_to_the_surname() {
    let mut desk = Desk::new(&format!("<article{FIVE}><title>T‸</title><para/></article>"));
    let marked = desk.run(insert("author")).keys("A").run(Command::Tab).keys("B").marked();
    assert!(marked.contains("<firstname>A</firstname><surname>B‸</surname>"), "{marked}");
}

#[test]
fn metadata_goes_from_a_title_to_its_info() {
    let name = "<firstname>‸</firstname><surname></surname>";
    check(
        &format!("<article{FIVE}><title>T‸</title><para/></article>"),
        insert("author"),
        &format!(
            "<article{FIVE}><title>T</title><info><author><personname>{name}</personname></author></info><para/></article>"
        ),
    );
    let chapter = "<chapter><title>T‸</title><para/></chapter>";
    let desk = Desk::new(chapter);
    assert!(desk.author.insertable(desk.tree(), desk.selection).contains(&"pubdate".into()));
    check(
        chapter,
        insert("author"),
        &format!(
            "<chapter><chapterinfo><author>{name}</author></chapterinfo><title>T</title><para/></chapter>"
        ),
    );
}

#[test]
fn a_new_entry_copies_the_pattern_of_its_neighbour() {
    let first = |caret: &str| {
        format!(
            "\n  <varlistentry id='v' os='linux'>\n    <term><option>-v <replaceable>n</replaceable></option></term>\
             \n    <term><option>--verbose</option></term>\n\n    <listitem><para>Says more.{caret}</para></listitem>\n  </varlistentry>"
        )
    };
    let second = "\n  <varlistentry>\n    <term><option>‸</option></term>\n\n    <listitem><para></para></listitem>\n  </varlistentry>";
    check(
        &format!("<variablelist>{}\n</variablelist>", first("‸")),
        Command::Enter,
        &format!("<variablelist>{}{second}\n</variablelist>", first("")),
    );
}

#[test]
fn an_argument_follows_the_one_that_the_caret_ends() {
    let inserting = |before: &str, after: &str| {
        let synopsis = |content| format!("<cmdsynopsis>\n  {content}\n</cmdsynopsis>");
        check(&synopsis(before), insert("arg"), &synopsis(after));
    };
    inserting(
        "<arg choice='plain'><option>-a‸</option></arg>",
        "<arg choice='plain'><option>-a</option></arg>\n  <arg choice=\"plain\"><option>‸</option></arg>",
    );
    inserting(
        "<command>ls <arg>-a‸</arg> <arg>FILE</arg></command>",
        "<command>ls <arg>-a</arg> <arg>‸</arg> <arg>FILE</arg></command>",
    );
    inserting("<arg>-a ‸</arg>", "<arg>-a <arg>‸</arg></arg>");
}

#[test]
fn the_form_changes_only_what_differs() {
    let article = |title: &str, rest: &str| {
        format!(
            "<article{FIVE}>\n  <info>\n    <title>{title}</title>\n{rest}  </info>\n  <para>‸</para>\n</article>"
        )
    };
    let ann = |surname: &str| {
        format!(
            "    <author><personname><firstname>Ann</firstname><surname>{surname}</surname></personname><email>a@b.c</email></author>\n"
        )
    };
    let before = article("Using <command>ls</command>\n      well", &ann("Lee"));
    let mut form = FrontMatter::of(Desk::new(&before).tree());
    assert_eq!(
        (form.title.as_str(), form.authors[0].family_name.as_str()),
        ("Using ls well", "Lee")
    );
    form.title = "Using ls badly".into();
    form.authors[0].family_name = "Li".into();
    form.date = "2026-01-02".into();
    let after = article(
        "Using <command>ls</command>\n      badly",
        &(ann("Li") + "    <pubdate>2026-01-02</pubdate>\n"),
    );
    check(&before, Command::SetFrontMatter(form), &after);

    for version in ["", FIVE] {
        let mut desk = Desk::new(&format!(
            "<book{version}><title>T</title><preface><title/><para>‸</para></preface></book>"
        ));
        let person = Person { given_name: "A".into(), family_name: "B".into(), element: None };
        let wanted = FrontMatter {
            title: "U".into(),
            subtitle: "S".into(),
            authors: vec![person; 2],
            date: "D".into(),
        };
        let mut read = FrontMatter::of(desk.run(Command::SetFrontMatter(wanted.clone())).tree());
        read.authors.iter_mut().for_each(|person| person.element = None);
        assert_eq!((read, desk.problems()), (wanted, vec![]));
        desk.run(Command::SetFrontMatter(FrontMatter {
            title: "T".into(),
            ..FrontMatter::default()
        }));
        assert!(
            desk.document.text().contains("<title>T</title><preface>"),
            "{}",
            desk.document.text()
        );
    }
}
