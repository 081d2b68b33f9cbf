//! `recto render`, run as a user would.

#![cfg(feature = "window")]

use std::path::Path;
use std::process::Command;

use serde_json::Value;

const SHEET: &str = "\
<xsl:stylesheet version='1.0' xmlns:xsl='http://www.w3.org/1999/XSL/Transform'
    xmlns:exsl='http://exslt.org/common' extension-element-prefixes='exsl'>
  <xsl:param name='height' select='900'/>
  <xsl:template match='/'>
    <html><head><style>
      @media print { html { background: blue } }
      @media (prefers-color-scheme: dark) { html { background: black } }
    </style></head><body style='margin:0'>
      <div style='height:{$height}px;background:red'/>
      <p style='text-transform:uppercase'>un<xsl:value-of select='.'/><b>bold</b></p>
      <p hidden=''>unseen</p>
    </body></html>
    <exsl:document href='more/other.html'><html><body>other</body></html></exsl:document>
  </xsl:template>
</xsl:stylesheet>";

const DOCUMENT: &str = "<para>broken words</para>";

/// The exit status and the messages.
fn render(folder: &Path, arguments: &str) -> (i32, String) {
    std::fs::write(folder.join("s.xsl"), SHEET).unwrap();
    std::fs::write(folder.join("d.xml"), DOCUMENT).unwrap();
    let mut command = Command::new(env!("CARGO_BIN_EXE_recto"));
    command.args(["render", "d.xml", "--stylesheet", "s.xsl", "--width", "300", "--height", "200"]);
    let output = command.args(arguments.split(' ')).current_dir(folder).output().unwrap();
    (output.status.code().unwrap(), String::from_utf8(output.stderr).unwrap())
}

fn words(path: &Path) -> Vec<Value> {
    serde_json::from_slice(&std::fs::read(path).unwrap()).unwrap()
}

#[test]
fn the_whole_page_is_drawn_and_its_words_are_listed() {
    let folder = tempfile::tempdir().unwrap();
    assert_eq!(render(folder.path(), "-o out/p.png --words w.json"), (0, String::new()));
    let picture = image::open(folder.path().join("out/p.png")).unwrap().into_rgb8();
    assert!(picture.width() == 300 && (920..980).contains(&picture.height()));
    assert_eq!([picture[(299, 899)].0, picture[(299, 900)].0], [[255, 0, 0], [255; 3]]);
    let words = words(&folder.path().join("w.json"));
    let texts: Vec<&Value> = words.iter().map(|word| &word["text"]).collect();
    assert_eq!(texts, ["unbroken", "words", "bold"]);
    let number = |index: usize, name: &str| words[index][name].as_f64().unwrap();
    assert!(number(0, "x") == 0.0 && number(0, "y") > 900.0);
    assert!((number(1, "x") + number(1, "width") - number(2, "x")).abs() < 0.1);
}

#[test]
fn the_colour_scheme_and_the_medium_can_be_chosen() {
    let folder = tempfile::tempdir().unwrap();
    for (flag, colour) in [("--media print", [0, 0, 255]), ("--color-scheme dark", [0; 3])] {
        assert_eq!(render(folder.path(), &format!("-o p.png --param height 0 {flag}")).0, 0);
        let picture = image::open(folder.path().join("p.png")).unwrap().into_rgb8();
        assert_eq!(picture[(299, 199)].0, colour, "{flag}");
    }
}

#[test]
fn a_long_page_is_cut() {
    let folder = tempfile::tempdir().unwrap();
    assert_eq!(render(folder.path(), "-o p.png --param height 20000").0, 0);
    assert_eq!(image::image_dimensions(folder.path().join("p.png")).unwrap(), (300, 16_000));
}

#[test]
fn a_page_is_chosen_by_its_published_name() {
    let folder = tempfile::tempdir().unwrap();
    assert_eq!(render(folder.path(), "-o p.png --words w.json --page more/other.html").0, 0);
    assert_eq!(words(&folder.path().join("w.json"))[0]["text"], "other");
    let (status, message) = render(folder.path(), "-o p.png --page absent.html");
    assert!(status == 1 && message.contains("index.html, more/other.html"), "{message}");
}

#[test]
fn an_input_is_never_written_over() {
    let folder = tempfile::tempdir().unwrap();
    for arguments in ["-o d.xml", "-o p.png --words ./s.xsl"] {
        assert_eq!(render(folder.path(), arguments).0, 11, "{arguments}");
        assert_eq!(std::fs::read_to_string(folder.path().join("d.xml")).unwrap(), DOCUMENT);
        assert_eq!(std::fs::read_to_string(folder.path().join("s.xsl")).unwrap(), SHEET);
    }
}
