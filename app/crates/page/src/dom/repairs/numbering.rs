//! Spells numbers and bullets in the counter styles of CSS.

const ROMAN: [(i64, &str); 13] = [
    (1000, "m"),
    (900, "cm"),
    (500, "d"),
    (400, "cd"),
    (100, "c"),
    (90, "xc"),
    (50, "l"),
    (40, "xl"),
    (10, "x"),
    (9, "ix"),
    (5, "v"),
    (4, "iv"),
    (1, "i"),
];

/// A number in a CSS counter style, or `None` if the style is not one that counts.
pub fn label(style: &str, number: i64) -> Option<String> {
    let label = match style.trim_start_matches("lower-").trim_start_matches("upper-") {
        "roman" if (1..4000).contains(&number) => roman(number),
        "alpha" | "latin" if number > 0 => alphabetic(number, "abcdefghijklmnopqrstuvwxyz"),
        "greek" if number > 0 => alphabetic(number, "αβγδεζηθικλμνξοπρστυφχψω"),
        "decimal-leading-zero" => format!("{number:02}"),
        "" | "none" | "disc" | "circle" | "square" | "disclosure-open" | "disclosure-closed" => {
            return None;
        }
        literal if literal.contains(['"', '(']) => return None,
        _ => number.to_string(),
    };
    Some(if style.starts_with("upper-") { label.to_uppercase() } else { label })
}

pub fn bullet(style: &str) -> Option<&'static str> {
    match style {
        "disc" => Some("•"),
        "circle" => Some("◦"),
        "square" => Some("▪"),
        "disclosure-open" => Some("▾"),
        "disclosure-closed" => Some("▸"),
        _ => None,
    }
}

fn roman(mut number: i64) -> String {
    let mut label = String::new();
    for (value, letters) in ROMAN {
        label.push_str(&letters.repeat((number / value) as usize));
        number %= value;
    }
    label
}

fn alphabetic(mut number: i64, alphabet: &str) -> String {
    let letters: Vec<char> = alphabet.chars().collect();
    let mut label = String::new();
    while number > 0 {
        label.insert(0, letters[(number - 1) as usize % letters.len()]);
        number = (number - 1) / letters.len() as i64;
    }
    label
}

#[test]
fn items_are_numbered_in_the_style_of_their_list() {
    for (style, number, expected) in [
        ("decimal", -2, Some("-2")),
        ("upper-roman", 1994, Some("MCMXCIV")),
        ("lower-roman", 0, Some("0")),
        ("lower-alpha", 28, Some("ab")),
        ("square", 1, None),
        ("\"→\"", 1, None),
    ] {
        assert_eq!(label(style, number).as_deref(), expected, "{style}");
    }
}
