//! Saving in a file's own form, safely.

use std::io;

use super::{Folder, find, outline};
use crate::storage::disk::Staged;
use crate::{Document, IncludedFiles, Point, SaveBatch};

const TWO_FILES: &[(&str, &str)] = &[
    ("main.xml", "<!DOCTYPE a [<!ENTITY e SYSTEM 'e.ent'>]><a XI>x&e;</a>"),
    ("e.ent", "<b>y</b>"),
];

fn type_in_both_files(document: &mut Document) {
    document.splice(find(document, "/a/text()"), 0..0, "1").unwrap();
    document.splice(find(document, "//b/text()"), 0..0, "2").unwrap();
}

fn file_count(folder: &Folder) -> usize {
    std::fs::read_dir(folder.path("")).unwrap().count()
}

#[test]
fn files_read_alike_and_save_in_their_own_form() {
    type Encode = fn(&str) -> Vec<u8>;
    let forms: &[(&str, &str, Encode)] = &[
        ("UTF-8", "é", |text| ["\u{FEFF}", text].concat().into()),
        ("UTF-8", "é", |text| text.replace('\n', "\r\n").into()),
        ("UTF-8", "é", |text| text.replace('\n', "\r").into()),
        ("UTF-8", "é", |text| text.replacen('\n', "\r\n", 1).into()),
        ("UTF-16", "😀", |text| {
            ["\u{FEFF}", text].concat().encode_utf16().flat_map(u16::to_le_bytes).collect()
        }),
        ("UTF-16BE", "é", |text| text.encode_utf16().flat_map(u16::to_be_bytes).collect()),
        ("ISO-8859-1", "é\u{85}", |text| text.chars().map(|c| c as u8).collect()),
        ("windows-1252", "€", |text| encoding_rs::WINDOWS_1252.encode(text).0.into()),
        ("KOI8-R", "ж", |text| encoding_rs::KOI8_R.encode(text).0.into()),
        ("Shift_JIS", "表", |text| encoding_rs::SHIFT_JIS.encode(text).0.into()),
        ("ISO-2022-JP", "表", |text| encoding_rs::ISO_2022_JP.encode(text).0.into()),
        ("GB2312", "中", |text| encoding_rs::GBK.encode(text).0.into()),
        ("Big5", "中", |text| encoding_rs::BIG5.encode(text).0.into()),
        ("EUC-KR", "한", |text| encoding_rs::EUC_KR.encode(text).0.into()),
    ];
    for (label, sample, encode) in forms {
        let file = |typed: &str| {
            encode(&format!(
                "<?xml version='1.0' encoding='{label}'?>\n<a>{typed}{sample}\nz\n</a>"
            ))
        };
        let folder = Folder::new(&[]);
        folder.write("main.xml", file(""));
        let mut document = folder.open();
        let text = find(&document, "//text()");
        assert_eq!(document.tree().text(text), format!("{sample}\nz\n"));
        document.splice(text, 0..0, &format!("{sample}\n")).unwrap();
        document.save().unwrap();
        assert_eq!(folder.bytes("main.xml"), file(&format!("{sample}\n")), "{label}");
    }
}

#[test]
fn japanese_encodings_mean_what_their_standard_says() {
    let forms: [(&str, &[u8], &str, &[u8]); 4] = [
        ("Shift_JIS", b"\x81\x60", "\u{301C}", b"&#"),
        ("EUC-JP", b"\xA1\xC1", "\u{301C}", b"&#"),
        ("ISO-2022-JP", b"\x1B$B!A\x1B(B", "\u{301C}", b"&#"),
        ("Windows-31J", b"\x81\x60", "\u{FF5E}", b"\x87\x40"),
    ];
    for (label, dash_bytes, dash, circled_one) in forms {
        let start = format!("<?xml version='1.0' encoding='{label}'?><a>");
        let folder = Folder::new(&[]);
        folder.write("main.xml", [start.as_bytes(), dash_bytes, b"</a>"].concat());
        let mut document = folder.open();
        let text = find(&document, "//text()");
        assert_eq!(document.tree().text(text), dash, "{label}");
        document.splice(text, 0..0, &format!("{dash} ① ")).unwrap();
        document.save().unwrap();
        let saved = folder.bytes("main.xml");
        assert!(saved.starts_with(&[start.as_bytes(), dash_bytes, b" ", circled_one].concat()));
        assert!(saved.ends_with(&[b" ", dash_bytes, b"</a>"].concat()), "{label}");
    }
}

#[test]
fn unusual_spellings_in_asian_encodings_survive() {
    // A character that Shift_JIS has twice, one that only Windows has, and one of JIS X 0212, which can only be read.
    for (label, bytes) in
        [("Shift_JIS", &b"\x87\x90"[..]), ("Shift_JIS", b"\x87\x40"), ("EUC-JP", b"\x8F\xB0\xA1")]
    {
        let file = |typed: &str| {
            [
                format!("<?xml version='1.0' encoding='{label}'?><a>{typed}x<!--").as_bytes(),
                bytes,
                b"-->\n<!--",
                bytes,
                b"--></a>",
            ]
            .concat()
        };
        let folder = Folder::new(&[]);
        folder.write("main.xml", file(""));
        let mut document = folder.open();
        document.splice(find(&document, "//text()"), 0..0, "y").unwrap();
        document.save().unwrap();
        assert_eq!(folder.bytes("main.xml"), file("y"), "{label}");
    }
}

#[cfg(unix)]
#[test]
fn saving_keeps_permissions_and_symbolic_links() {
    use std::os::unix::fs::{PermissionsExt, symlink};
    let folder = Folder::new(&[("real/a.xml", "<a>x</a>")]);
    symlink("real/a.xml", folder.path("main.xml")).unwrap();
    std::fs::set_permissions(folder.path("real/a.xml"), PermissionsExt::from_mode(0o640)).unwrap();
    let mut document = folder.open();
    document.insert_text(Point::End(find(&document, "/a")), "y").unwrap();
    document.save().unwrap();
    assert!(folder.path("main.xml").is_symlink());
    assert_eq!(folder.text("real/a.xml"), "<a>xy</a>");
    assert_eq!(folder.path("real/a.xml").metadata().unwrap().permissions().mode() & 0o777, 0o640);
}

#[test]
fn a_read_only_file_stops_the_whole_save_and_loses_nothing() {
    let folder = Folder::new(TWO_FILES);
    let mut document = folder.open();
    type_in_both_files(&mut document);
    let writable = folder.path("e.ent").metadata().unwrap().permissions();
    let mut read_only = writable.clone();
    read_only.set_readonly(true);
    std::fs::set_permissions(folder.path("e.ent"), read_only).unwrap();
    assert!(document.save().unwrap_err().message().ends_with("e.ent: the file is read-only"));
    assert_eq!((folder.text("main.xml").as_str(), file_count(&folder)), (TWO_FILES[0].1, 2));
    std::fs::set_permissions(folder.path("e.ent"), writable).unwrap();
    document.save().unwrap();
    assert_eq!(outline(&folder.read().unwrap().tree), "a[\"1x\" b[\"2y\"]]");
}

#[test]
fn a_full_disk_leaves_the_file_whole() {
    let folder = Folder::new(TWO_FILES);
    let staged = Staged::filled(&folder.path("e.ent"), |file| {
        io::Write::write_all(file, b"<b>")?;
        Err(io::ErrorKind::StorageFull.into())
    });
    assert!(staged.err().unwrap().message().ends_with("the disk is full"));
    assert_eq!((folder.text("e.ent").as_str(), file_count(&folder)), (TWO_FILES[1].1, 2));
}

#[test]
fn changes_from_outside_are_noticed_and_never_overwritten_unasked() {
    let folder = Folder::new(TWO_FILES);
    let mut document = folder.open();
    type_in_both_files(&mut document);
    folder.write("e.ent", TWO_FILES[1].1);
    assert_eq!(document.changed_on_disk(), []);
    folder.write("e.ent", "<b>z</b>");
    assert_eq!(document.changed_on_disk(), [folder.url("e.ent")]);
    assert!(document.save().unwrap_err().message().contains("changed by another program"));
    let unsaved = document.unsaved().pop().unwrap();
    assert_eq!((unsaved.saved.as_deref(), unsaved.text.as_str()), (Some("<b>z</b>"), "<b>2y</b>"));
    document.keep_texts(&[folder.url("e.ent")]).unwrap();
    assert_eq!(document.save().unwrap(), [folder.url("e.ent"), folder.url("main.xml")]);
    assert_eq!((document.changed_on_disk(), document.is_modified()), (vec![], false));
    folder.write("e.ent", "<c/>");
    assert_eq!(document.follow_disk().reloaded, [folder.url("e.ent")]);
    assert_eq!(outline(document.tree()), "a[\"1x\" c[]]");
}

#[test]
fn saving_elsewhere_keeps_references_working() {
    let folder = Folder::new(TWO_FILES);
    folder.write("sub/i.xml", "<i/>");
    let mut document = folder.open();
    document
        .insert_xml(Point::End(find(&document, "/a")), "<xi:include href='sub/i.xml'/>")
        .unwrap();
    document.save_as(&folder.url("copy.xml")).unwrap();
    assert!(document.can_undo() && document.save_as(&folder.url("none/copy.xml")).is_err());
    assert_eq!((document.url(), document.is_modified()), (&folder.url("copy.xml"), false));
    document.save_as(&folder.url("sub/Copy é.XML")).unwrap();
    let expected =
        "<!DOCTYPE a [<!ENTITY e SYSTEM '../e.ent'>]><a XI>x&e;<xi:include href='i.xml'/></a>";
    assert_eq!((folder.text("sub/Copy é.XML").as_str(), document.can_undo()), (expected, true));
    assert_eq!(folder.text("main.xml"), TWO_FILES[0].1);
}

#[test]
fn a_refused_rename_puts_back_the_files_before_it() {
    let folder = Folder::new(&[("a", "old a"), ("gone", "old")]);
    let modified = || folder.path("a").metadata().unwrap().modified().unwrap();
    let before = modified();
    let mut batch = SaveBatch::default();
    batch.write(&folder.path("a"), b"new a").unwrap();
    batch.write(&folder.path("fresh"), b"new").unwrap();
    batch.add(&folder.path("gone"), None).unwrap();
    batch.write(&folder.path("blocked"), b"new").unwrap();
    // Not even root can rename a file over a folder.
    folder.write("blocked/file", "");
    assert!(batch.commit().unwrap_err().message().contains("blocked"));
    assert_eq!([folder.text("a"), folder.text("gone")], ["old a", "old"]);
    assert_eq!((file_count(&folder), modified()), (3, before));
}

#[test]
fn a_change_between_staging_and_renaming_stops_the_save() {
    let folder = Folder::new(&[("a", "old"), ("b", "old")]);
    let mut batch = SaveBatch::default();
    batch.write(&folder.path("a"), b"new").unwrap();
    batch.write(&folder.path("b"), b"new").unwrap();
    folder.write("b", "theirs");
    assert!(batch.commit().unwrap_err().message().contains("changed by another program"));
    assert_eq!([folder.text("a"), folder.text("b")], ["old", "theirs"]);
}

const BOOK: &[(&str, &str)] = &[
    (
        "main.xml",
        "<!DOCTYPE a [<!ENTITY % d SYSTEM 'd.ent'>%d;]>\n\
         <a XI>x<xi:include href='part/p.xml'/><include xmlns='http://www.w3.org/2003/&#88;Include' href='s.xml#s'/>&e;</a>",
    ),
    ("d.ent", "<!ENTITY e SYSTEM 'e.ent'>"),
    ("e.ent", "<b>y</b>"),
    ("part/p.xml", "<p XI><i fileref='i.png'/><xi:include href='c.xml'/></p>"),
    ("part/c.xml", "<c>z</c>"),
    ("part/i.png", ""),
    ("s.xml", "<s xml:id='s'/>"),
];

/// The book, with typing in an entity and in a file that is two includes away.
fn edited_book() -> (Folder, Document) {
    let folder = Folder::new(BOOK);
    let mut document = folder.open();
    document.splice(find(&document, "//b/text()"), 0..0, "1").unwrap();
    document.splice(find(&document, "//c/text()"), 0..0, "2").unwrap();
    (folder, document)
}

/// Saves under another name, checks that the result reads alike, and names the files written.
fn save_as(folder: &Folder, document: &mut Document, name: &str, how: IncludedFiles) -> String {
    let plan = document.plan_save_as(&folder.url(name), how).unwrap();
    let written = document.save_by_plan(&plan, SaveBatch::default()).unwrap();
    let reopened = Document::open(&folder.url(name), document.loader()).unwrap();
    assert_eq!(outline(reopened.tree()), outline(document.tree()));
    assert_eq!((reopened.problems(), document.is_modified()), (vec![], false));
    let mut names: Vec<_> =
        written.iter().map(|url| folder.url("x").make_relative(url).unwrap()).collect();
    names.sort();
    names.join(" ")
}

fn assert_untouched(folder: &Folder) {
    for (name, text) in BOOK {
        assert_eq!(folder.text(name), *text);
    }
}

#[test]
fn saving_under_another_name_copies_the_edited_files_and_those_that_lead_to_them() {
    let (folder, mut document) = edited_book();
    let written = save_as(&folder, &mut document, "n.xml", IncludedFiles::CopyEdited);
    assert_eq!(written, "n-d.ent n-e.ent n.xml part/n-c.xml part/n-p.xml");
    assert_untouched(&folder);

    // The history now leads through the copies.
    document.undo().unwrap();
    document.undo().unwrap();
    assert_eq!(document.save().unwrap().len(), 2);
    assert_eq!([folder.text("n-e.ent"), folder.text("part/n-c.xml")], ["<b>y</b>", "<c>z</c>"]);
    assert!(folder.text("n.xml").contains("part/n-p.xml"));
}

#[test]
fn copies_in_another_folder_keep_their_names_and_find_their_images() {
    let (folder, mut document) = edited_book();
    folder.write("new/e.ent", "somebody else's");
    let written = save_as(&folder, &mut document, "new/n.xml", IncludedFiles::CopyAll);
    assert_eq!(written, "new/d.ent new/n-e.ent new/n.xml new/part/c.xml new/part/p.xml new/s.xml");
    assert!(folder.text("new/part/p.xml").contains("fileref='../../part/i.png'"));
    assert_eq!(folder.text("new/e.ent"), "somebody else's");
    assert_untouched(&folder);
}

#[test]
fn shared_files_are_saved_in_place_and_the_plan_says_so() {
    let (folder, mut document) = edited_book();
    let plan = document.plan_save_as(&folder.url("n.xml"), IncludedFiles::Share).unwrap();
    assert_eq!(plan.overwritten, [folder.url("e.ent"), folder.url("part/c.xml")]);
    let written = save_as(&folder, &mut document, "n.xml", IncludedFiles::Share);
    assert_eq!(written, "e.ent n.xml part/c.xml");
}

#[test]
fn a_failed_save_under_another_name_changes_nothing() {
    let (folder, mut document) = edited_book();
    folder.write("new/other", "");
    let before = outline(document.tree());
    let url = folder.url("new/n.xml");
    let plan = document.plan_save_as(&url, IncludedFiles::CopyEdited).unwrap();
    folder.write("new/e.ent", "written meanwhile");
    assert!(document.save_by_plan(&plan, SaveBatch::default()).is_err());
    assert_eq!(std::fs::read_dir(folder.path("new")).unwrap().count(), 2);
    assert_eq!((document.url(), outline(document.tree())), (&folder.url("main.xml"), before));
    assert_eq!(document.save().unwrap(), [folder.url("part/c.xml"), folder.url("e.ent")]);
}

#[test]
fn text_whose_folder_was_renamed_can_be_saved_anywhere() {
    for (name, expected) in
        [("renamed/n.xml", "renamed/n-e.ent renamed/n.xml"), ("n.xml", "e.ent n.xml s.xml")]
    {
        let main =
            "<!DOCTYPE a [<!ENTITY e SYSTEM 'e.ent'>]><a XI>&e;<xi:include href='s.xml'/></a>";
        let folder = Folder::new(&[
            ("old/main.xml", main),
            ("old/e.ent", "<b>y</b>"),
            ("old/s.xml", "<s/>"),
        ]);
        let mut document = Document::open(&folder.url("old/main.xml"), &super::loader()).unwrap();
        document.splice(find(&document, "//b/text()"), 0..0, "1").unwrap();
        std::fs::rename(folder.path("old"), folder.path("renamed")).unwrap();
        assert_eq!(document.follow_disk().gone.len(), 3);
        assert_eq!(save_as(&folder, &mut document, name, IncludedFiles::CopyEdited), expected);
        assert_eq!(folder.text("renamed/e.ent"), "<b>y</b>");
    }
}

#[test]
fn a_dtd_that_is_broken_on_disk_does_not_stop_a_save_under_another_name() {
    let main = "<!DOCTYPE a [<!ENTITY % d SYSTEM 'd.ent'>%d;<!ENTITY e SYSTEM 'e.ent'>]><a>&e;</a>";
    let folder = Folder::new(&[("main.xml", main), ("d.ent", ""), ("e.ent", "<b>y</b>")]);
    let mut document = folder.open();
    document.splice(find(&document, "//b/text()"), 0..0, "1").unwrap();
    folder.write("d.ent", "<<<<<<< HEAD");
    assert_eq!(document.follow_disk().unreadable.len(), 1);
    let plan = document.plan_save_as(&folder.url("n.xml"), IncludedFiles::CopyEdited).unwrap();
    document.save_by_plan(&plan, SaveBatch::default()).unwrap();
    document.splice(find(&document, "//b/text()"), 0..0, "2").unwrap();
    assert_eq!(document.save().unwrap(), [folder.url("n-e.ent")]);
    assert_eq!([folder.text("n-e.ent"), folder.text("e.ent")], ["<b>21y</b>", "<b>y</b>"]);
}
