use std::fs;

use recto_xml::{Loader, file_url};

use super::*;

#[test]
fn prose_is_checked_in_its_own_language_and_code_is_not() {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("de_DE.aff"), "SET ISO8859-1\nTRY s\n").unwrap();
    fs::write(folder.path().join("de_DE.dic"), b"2\nsch\xf6nes\nHaus\n").unwrap();
    let xml = "<para lang='de'>schönes Hauss بيت Recto <code>xyzzy</code></para>";
    let url = file_url(&folder.path().join("a.xml")).unwrap();
    let tree = Loader::new().parse(xml, &url).unwrap().tree;
    let para = tree.document_element().unwrap();
    let speller = Speller::with_folders(vec![folder.path().into()], &Waker::default());
    speller.dictionary(&tree, para).wait();

    let words = speller.misspelt(&tree, para, &BTreeSet::from(["Recto".into()]));
    let texts: Vec<_> =
        words.iter().map(|word| &tree.text(word.node)[word.range.clone()]).collect();
    assert_eq!(texts, ["Hauss"]);
    assert_eq!(speller.suggestions(&tree, &words[0]), ["Haus"]);

    // A word that is not in its text makes the speller panic.
    let mut stale = words.into_iter().next().unwrap();
    stale.range = 900..905;
    assert!(speller.suggestions(&tree, &stale).is_empty());
    assert_eq!(speller.misspelt(&tree, para, &BTreeSet::from(["Recto".into()])).len(), 1);
}

#[test]
fn text_in_an_undeclared_language_is_not_taken_for_bad_english() {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("en_US.aff"), "").unwrap();
    fs::write(folder.path().join("en_US.dic"), "2\nthe\nhouse\n").unwrap();
    let xml = "<a><para>the hous</para><para>le nostre case sono</para></a>";
    let tree = Loader::new().parse(xml, &"file:///a.xml".parse().unwrap()).unwrap().tree;
    let top = tree.document_element().unwrap();
    let speller = Speller::with_folders(vec![folder.path().into()], &Waker::default());
    speller.dictionary(&tree, top).wait();
    let count = |para| speller.misspelt(&tree, para, &BTreeSet::new()).len();
    assert_eq!(tree.children(top).map(count).collect::<Vec<_>>(), [1, 0]);
}

/// The misspelt words of a paragraph, by a dictionary with these files, or why it is not checked.
fn check(affixes: &[u8], words: &[u8], text: &str) -> Result<Vec<String>, String> {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("xx.aff"), affixes).unwrap();
    fs::write(folder.path().join("xx.dic"), words).unwrap();
    misspelt(&Speller::with_folders(vec![folder.path().into()], &Waker::default()), "xx", text)
}

fn misspelt(speller: &Speller, language: &str, text: &str) -> Result<Vec<String>, String> {
    let xml = format!("<para lang='{language}'>{text}</para>");
    let tree = Loader::new().parse(&xml, &"file:///a.xml".parse().unwrap()).unwrap().tree;
    let para = tree.document_element().unwrap();
    speller.dictionary(&tree, para).wait();
    speller.why_unchecked(&tree, para).map_or(Ok(()), Err)?;
    let words = speller.misspelt(&tree, para, &BTreeSet::new());
    Ok(words.into_iter().map(|word| tree.text(word.node)[word.range].into()).collect())
}

#[test]
fn flags_are_read_as_hunspell_reads_them() {
    // In each text, only the last word is wrong.
    let cases: [(&[u8], &[u8], &str); 8] = [
        (b"FLAG num", b"2\nhus\n\"a/b\"", "hus qhus"),
        (b"FLAG num\nSFX 0 N 1\nSFT 0 0 e .", b"2\nev/0\nat/1", "ev eve at ate"),
        (b"FLAG num\nSFX 1 Y 1\nSFX 1 0 a/17X .\nSFX 17 Y 1\nSFX 17 0 b .", b"1\nom/1", "omab omb"),
        (b"FLAG num\nAF 1\nAF 7,8 # 1\nSFX 8 Y 1\nSFX 8 0 s .", b"2\nox/1\nax/8", "oxs axs"),
        // Two flags that are no UTF-8, and two that would start with the same byte in it.
        (b"SET\tUTF-8\nSFX \xe1 Y 1\nSFX \xe1 0 k .", b"2\nfa/\xe1\nko/\xe9", "fak kok"),
        (b"SET ISO8859-1\nSFX \xe1 Y 1\nSFX \xe1 0 k .", b"2\nfa/\xe1\nko/\xe9", "fak kok"),
        (
            b"FLAG long\nCOMPOUNDMIN 1\nCOMPOUNDRULE 1\nCOMPOUNDRULE (nn)*(aa)[a0,a1]",
            b"2 words\nab/nn po:x/y\ncd/aa",
            "ababcd cdab",
        ),
        (
            "\u{FEFF}SET UTF-8\nICONV 1\nICONV 가 \u{1100}\u{1161}".as_bytes(),
            "1\n\u{1100}\u{1161}\u{1100}\u{1161}".as_bytes(),
            "가가 가가가",
        ),
    ];
    for (affixes, words, text) in cases {
        let wrong = text.rsplit(' ').next().unwrap();
        assert_eq!(check(affixes, words, text), Ok(vec![wrong.into()]));
    }
}

#[test]
fn a_language_that_is_not_checked_says_why() {
    let broken = check(b"TRY a\nCOMPOUNDMIN many", b"1\na", "word").unwrap_err();
    assert!(broken.contains("cannot be used: xx.aff:2: "), "{broken}");
    assert!(check(b"SET ISCII-DEVANAGARI", b"1\na", "word").unwrap_err().contains("encoding"));
    let speller = Speller::with_folders(Vec::new(), &Waker::default());
    assert!(misspelt(&speller, "da", "hus").unwrap_err().starts_with("No Hunspell dictionary"));
    assert!(misspelt(&speller, "th", "ไทย").unwrap_err().contains("cannot divide"));
}

#[test]
fn a_language_gets_the_dictionary_of_its_script_or_its_usual_region() {
    let folder = tempfile::tempdir().unwrap();
    for (name, word) in [("sr_Latn_RS", "aa"), ("sr_RS", "ab"), ("nb_NO", "ac"), ("sr_ME", "ad")] {
        fs::write(folder.path().join(name).with_extension("aff"), "").unwrap();
        fs::write(folder.path().join(name).with_extension("dic"), format!("1\n{word}")).unwrap();
    }
    let speller = Speller::with_folders(vec![folder.path().into()], &Waker::default());
    for (language, word) in [("sr-Latn", "aa"), ("sr", "ab"), ("no", "ac"), ("sr-ME", "ad")] {
        assert_eq!(misspelt(&speller, language, &format!("{word} az")), Ok(vec!["az".into()]));
    }
}

#[test]
fn the_words_of_a_project_are_accepted_and_added_in_their_place() {
    let folder = tempfile::tempdir().unwrap();
    let list = folder.path().join("words.txt");
    fs::write(folder.path().join("xx.aff"), "").unwrap();
    fs::write(folder.path().join("xx.dic"), "1\naeiou").unwrap();
    fs::write(&list, "# Ours\r\ncgroup/S\r\nVarlink").unwrap();
    let mut speller = Speller::with_folders(vec![folder.path().into()], &Waker::default());
    speller.use_word_list(Some(&list));
    let text = "Cgroup Varlink varlink udev";
    assert_eq!(misspelt(&speller, "xx", text).unwrap(), ["varlink", "udev"]);
    speller.add_to_word_list("udev").unwrap();
    assert_eq!(fs::read_to_string(&list).unwrap(), "# Ours\r\ncgroup/S\r\nudev\r\nVarlink\r\n");
    speller.use_word_list(Some(&list));
    assert_eq!(misspelt(&speller, "xx", text).unwrap(), ["varlink"]);
    speller.use_word_list(None);
    assert_eq!(misspelt(&speller, "xx", text).unwrap().len(), 4);
}
