//! The generated index.

use super::*;

fn term(attributes: &str, primary: &str) -> String {
    format!("<indexterm {attributes}><primary>{primary}</primary></indexterm>")
}

#[test]
fn entries_are_in_order_however_deep_their_groups_go() {
    let mut random = fastrand::Rng::with_seed(3);
    let mut word = || {
        let start = ["", "a", "ab", "Abcde", "abcdefghi", "Я", "_"][random.usize(..7)];
        let end = (0..random.usize(1..4)).map(|_| ['a', 'B', '1', 'я'][random.usize(..4)]);
        start.chars().chain(end.collect::<Vec<_>>()).collect::<String>()
    };
    let mut words: Vec<String> = (0..400).map(|_| word()).collect();
    let terms: String = words.iter().map(|word| term("", word)).collect();
    let mut seen = std::collections::BTreeSet::new();
    words.retain(|word| seen.insert(word.clone()));
    words.sort_by_key(|word| word.to_uppercase());
    check_5(
        &format!("<title>T</title><para>{terms}</para><index/>"),
        &[
            ("//div[@class='entry']", &(words.join(", T|") + ", T")),
            ("//p[@class='initial']", "A|B|Я"),
        ],
    );
}

#[test]
fn a_term_has_a_type_a_zone_and_a_significance() {
    let terms = term("type='api' zone='z'", "call") + &term("significance='preferred'", "word");
    let source = format!(
        "<article><section><para>{terms}</para></section><section id='z'/><index type='api'/><index/></article>"
    );
    check(
        &source,
        &[],
        &[
            ("//div[@class='entries']/*", "C|call, 2|C|call, 2|W|word, 1"),
            ("//a[@class='preferred']", "1"),
        ],
    );
}
