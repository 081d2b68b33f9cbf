//! Comparing with a commit. The repository is written with gix, so no `git` program is needed.

use gix::objs::tree::{Entry, EntryKind};

use super::*;

const MAIN: &str = "<article xmlns:xi='http://www.w3.org/2001/XInclude'>\n  <title>Bees</title>\n  <para>Workers gather nectar.</para>\n  <xi:include href='old.xml'/>\n</article>\n";
const INCLUDED: &str = "<para>Drones are idle.</para>\n";

fn commit(folder: &Path, files: &[(&str, &str)]) {
    let repository = gix::open(folder).or_else(|_| gix::init(folder).map_err(drop)).unwrap();
    let entry = |(name, text): &(&str, &str)| Entry {
        mode: EntryKind::Blob.into(),
        filename: (*name).into(),
        oid: repository.write_blob(text).unwrap().detach(),
    };
    let mut entries: Vec<Entry> = files.iter().map(entry).collect();
    entries.sort();
    let tree = repository.write_object(gix::objs::Tree { entries }).unwrap();
    let who = gix::actor::SignatureRef {
        name: "A".into(),
        email: "a@example.org".into(),
        time: "0 +0000",
    };
    repository.commit_as(who, who, "HEAD", "Write", tree, repository.head_id().ok()).unwrap();
}

fn wait_for(user: &mut User, status: &str) {
    user.wait_until(|user| {
        user.session().comparison().is_some_and(|c| c.is_up_to_date()) && user.sees(status)
    });
}

#[test]
fn changes_since_a_commit_are_stepped_through_and_reverted() {
    let edited = MAIN.replace("  <xi:include href='old.xml'/>\n", "");
    let mut user = User::editing(&edited);
    let file = user.file();
    let name = file.file_name().unwrap().to_str().unwrap();
    user.command("review changes");
    wait_for(&mut user, "This document is not in a git repository");

    // The included file is gone from the folder, and only the commit has it.
    commit(file.parent().unwrap(), &[(name, MAIN), ("old.xml", INCLUDED)]);
    user.command("compare with").write("HEAD~0").press(Key::Enter).find("nectar").write("pollen");
    wait_for(&mut user, "1 of 2: “nectar” was deleted");
    assert!(user.page_text(0).contains("gather pollen."));
    user.command("next change");
    wait_for(&mut user, "2 of 2: “Drones are idle.” was deleted");
    user.command("previous change").click("Revert");
    assert_eq!(user.source(), edited);
    wait_for(&mut user, "1 change");

    commit(file.parent().unwrap(), &[(name, &edited)]);
    wait_for(&mut user, "No changes");
}
