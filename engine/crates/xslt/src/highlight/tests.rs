use super::*;

/// The text with each token as `‹kind:text›`.
fn marked(language: &str, text: &str) -> String {
    let mut result = String::new();
    let mut end = 0;
    for Token { range, kind } in tokens(text, language) {
        assert!(!range.is_empty());
        result += &text[end..range.start];
        end = range.end;
        result += &format!("‹{}:{}›", &kind.class()[3..], &text[range]);
    }
    result + &text[end..]
}

fn unmarked(marked: &str) -> String {
    let parts = marked.split(['‹', '›']).enumerate();
    parts.map(|(n, part)| if n % 2 == 0 { part } else { part.split_once(':').unwrap().1 }).collect()
}

#[test]
fn each_family_of_languages_has_its_tokens() {
    let cases = [
        ("C", "‹directive:#include <a.h>›\n‹keyword:int› if2 = ‹number:1.5e3›;"),
        ("c", "‹comment:/* \"a\n*/› \"b\n‹comment:/* open›"),
        ("rust", "‹keyword:fn› f<'a>(x: &'a u8) { ‹string:'\\''›; ‹string:'é'›; a.match }"),
        ("python", "‹directive:@cache›\n‹keyword:def› f(): ‹string:'''a\n#b'''› ‹comment:# c›"),
        ("bash", "‹keyword:if› ls --for a#b ‹name:$x› ‹name:${y}› ‹string:'\\'› it's\ndone-list"),
        ("php", "‹keyword:ECHO› ‹name:$if›, ‹string:\"a\\\"b\"›; ‹comment:// c›"),
        ("sql", "‹keyword:Select› ‹string:'--'› ‹comment:-- c›"),
        ("json", "{‹name:\"a\"›: [‹string:\"b\"›, ‹keyword:null›]}"),
        ("yaml", "- ‹name:a-b›: Ann's and Bob's\n  http://c"),
        ("ini", "‹directive:[a]›\n‹name:b› = c;d ‹comment:; e›"),
        ("xml", "‹tag:<a:b› ‹name:c›=‹string:'>'›‹tag:>›it's ‹number:&lt;› < ‹tag:</a:b>›"),
        ("diff", "‹directive:--- a›\n‹deleted:-b›\n‹inserted:+c›\n d"),
        ("console", "‹directive:me@host:~$› ls\n50% done"),
        ("unheard-of", "if 1 \"a\""),
    ];
    for (language, expected) in cases {
        assert_eq!(marked(language, &unmarked(expected)), expected);
    }
}

#[test]
fn any_text_is_cut_in_order_and_between_characters() {
    let pieces: Vec<_> =
        "\"| |'|`|\\|\n|/|*|#|$|{|}|<|>|!|-|&|;|:|=|.|1|é|漢|if|@|[|?".split('|').collect();
    let mut random = fastrand::Rng::with_seed(1);
    for language in "c rust python perl sh lua js css yaml ini xml diff console".split(' ') {
        for _ in 0..300 {
            let text: String = (0..12).map(|_| pieces[random.usize(..pieces.len())]).collect();
            assert_eq!(unmarked(&marked(language, &text)), text);
        }
    }
}
