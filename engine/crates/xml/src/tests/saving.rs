//! Saving in a file's own form, safely.

use std::io;

use super::{Folder, find, outline};
use crate::disk::Staged;
use crate::{Document, Point};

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
fn unusual_spellings_in_asian_encodings_survive() {
    // A character that Shift_JIS has twice, and one of JIS X 0212, which can only be read.
    for (label, bytes) in [("Shift_JIS", &b"\x87\x90"[..]), ("EUC-JP", b"\x8F\xB0\xA1")] {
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
    document.save_overwriting().unwrap();
    assert_eq!((document.changed_on_disk(), document.is_modified()), (vec![], false));
    folder.write("e.ent", "<c/>");
    document.reload().unwrap();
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
    assert_eq!((folder.text("sub/Copy é.XML").as_str(), document.can_undo()), (expected, false));
    assert_eq!(folder.text("main.xml"), TWO_FILES[0].1);
}
