//! The `format` attribute of `xsl:number`.

use std::iter::repeat_n;

/// A parsed format such as `1.a) `.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct NumberFormat {
    prefix: String,
    /// Each token with the separator that goes before it. Never empty.
    tokens: Vec<(String, Token)>,
    suffix: String,
}

/// The other attributes of `xsl:number` that shape its text.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct NumberOptions<'a> {
    /// `grouping-separator` and `grouping-size`.
    pub grouping: Option<(char, usize)>,
    pub letter_value: Option<LetterValue>,
    pub lang: Option<&'a str>,
}

/// The `letter-value` attribute.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum LetterValue {
    Alphabetic,
    Traditional,
}

impl LetterValue {
    /// Reads the attribute's value.
    pub fn parse(value: &str) -> Option<Self> {
        match value {
            "alphabetic" => Some(Self::Alphabetic),
            "traditional" => Some(Self::Traditional),
            _ => None,
        }
    }
}

impl NumberFormat {
    /// Any text is a format: a token that is not known numbers as `1` does.
    pub fn parse(format: &str) -> Self {
        let (prefix, mut rest) = split_run(format, false);
        let mut tokens = Vec::new();
        let mut separator = "";
        while !rest.is_empty() {
            let (token, after) = split_run(rest, true);
            let before = if tokens.is_empty() { "." } else { separator };
            tokens.push((before.to_owned(), Token::parse(token)));
            (separator, rest) = split_run(after, false);
        }
        if tokens.is_empty() {
            tokens.push((".".to_owned(), Token::PLAIN));
        }
        Self { prefix: prefix.to_owned(), tokens, suffix: separator.to_owned() }
    }

    /// The text for a list of numbers. An empty list gives an empty string.
    pub fn format(&self, numbers: &[u64], options: &NumberOptions) -> String {
        if numbers.is_empty() {
            return String::new();
        }
        let mut text = self.prefix.clone();
        for (index, &number) in numbers.iter().enumerate() {
            let (separator, token) = &self.tokens[index.min(self.tokens.len() - 1)];
            if index > 0 {
                text += separator;
            }
            token.write(number, options, &mut text);
        }
        text + &self.suffix
    }
}

/// Writes ASCII `digits` in the script of `zero`, padded to `width` and grouped from the right.
pub(super) fn push_digits(
    text: &mut String,
    digits: &str,
    width: usize,
    zero: char,
    grouping: Option<(char, usize)>,
) {
    let length = digits.len().max(width);
    for (index, digit) in repeat_n(b'0', length - digits.len()).chain(digits.bytes()).enumerate() {
        if let Some((separator, size)) = grouping
            && index > 0
            && (length - index).is_multiple_of(size)
        {
            text.push(separator);
        }
        text.extend(char::from_u32(u32::from(zero) + u32::from(digit - b'0')));
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Token {
    Decimal { zero: char, width: usize },
    Letter(char),
}

/// The zero of each of the scripts whose digits are recognised.
const ZEROS: &str = "0٠۰०০੦૦୦௦౦೦൦๐໐༠၀០᠐０";

const LATIN: &str = "abcdefghijklmnopqrstuvwxyz";
const ALPHABETS: [&str; 9] = [
    LATIN,
    "αβγδεζηθικλμνξοπρστυφχψω",
    "абвгдежзиклмнопрстуфхцчшщэюя",
    "אבגדהוזחטיכלמנסעפצקרשת",
    "กขคงจฉชซฌญฎฏฐฑฒณดตถทธนบปผฝพฟภมยรลวศษสหฬอฮ",
    "アイウエオカキクケコサシスセソタチツテトナニヌネノハヒフヘホマミムメモヤユヨラリルレロワヰヱヲン",
    "イロハニホヘトチリヌルヲワカヨタレソツネナラムウヰノオクヤマケフコエテアサキユメミシヱヒモセス",
    "あいうえおかきくけこさしすせそたちつてとなにぬねのはひふへほまみむめもやゆよらりるれろわゐゑをん",
    "いろはにほへとちりぬるをわかよたれそつねならむうゐのおくやまけふこえてあさきゆめみしゑひもせす",
];

impl Token {
    const PLAIN: Self = Self::Decimal { zero: '0', width: 1 };

    fn parse(token: &str) -> Self {
        let mut chars = token.chars();
        let Some(last) = chars.next_back() else { return Self::PLAIN };
        match ZEROS.chars().find(|&zero| u32::from(zero) + 1 == u32::from(last)) {
            Some(zero) if chars.all(|c| c == zero) => {
                Self::Decimal { zero, width: token.chars().count() }
            }
            None if chars.as_str().is_empty() => Self::Letter(last),
            _ => Self::PLAIN,
        }
    }

    fn write(self, number: u64, options: &NumberOptions, text: &mut String) {
        match self {
            Self::Decimal { zero, width } => {
                push_digits(text, &number.to_string(), width, zero, options.grouping);
            }
            Self::Letter(first) => match letters(first, number, options) {
                Some(letters) if first.is_uppercase() => *text += &letters.to_uppercase(),
                Some(letters) => *text += &letters,
                None => Self::PLAIN.write(number, options, text),
            },
        }
    }
}

/// Splits off the leading run of alphanumeric characters, or of the others.
fn split_run(text: &str, alphanumeric: bool) -> (&str, &str) {
    text.split_at(text.find(|c: char| c.is_alphanumeric() != alphanumeric).unwrap_or(text.len()))
}

/// The number in the lower-case sequence that starts with `first`, if that can express it.
fn letters(first: char, number: u64, options: &NumberOptions) -> Option<String> {
    let first = first.to_lowercase().next().filter(|_| number > 0)?;
    if first == 'i' {
        return match options.letter_value {
            Some(LetterValue::Alphabetic) => Some(alphabetic(number, &LATIN[8..])),
            _ => roman(number),
        };
    }
    let language = options.lang.and_then(|lang| lang.split(['-', '_']).next());
    let alphabet = match (first, language) {
        ('a', Some("sv" | "fi")) => "abcdefghijklmnopqrstuvwxyzåäö",
        ('a', Some("da" | "nb" | "nn" | "no")) => "abcdefghijklmnopqrstuvwxyzæøå",
        _ => ALPHABETS.into_iter().find(|alphabet| alphabet.starts_with(first))?,
    };
    Some(alphabetic(number, alphabet))
}

fn alphabetic(mut number: u64, alphabet: &str) -> String {
    let size = alphabet.chars().count() as u64;
    let mut reversed = Vec::new();
    while number > 0 {
        reversed.extend(alphabet.chars().nth(((number - 1) % size) as usize));
        number = (number - 1) / size;
    }
    reversed.into_iter().rev().collect()
}

fn roman(mut number: u64) -> Option<String> {
    const VALUES: [u64; 13] = [1000, 900, 500, 400, 100, 90, 50, 40, 10, 9, 5, 4, 1];
    const SIGNS: [&str; 13] =
        ["m", "cm", "d", "cd", "c", "xc", "l", "xl", "x", "ix", "v", "iv", "i"];
    (number <= 5000).then(|| {
        let mut text = String::new();
        for (value, sign) in VALUES.into_iter().zip(SIGNS) {
            text.extend(repeat_n(sign, (number / value) as usize));
            number %= value;
        }
        text
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn formats() {
        for (format, numbers, expected) in [
            ("1", &[1, 2, 3][..], "1.2.3"),
            ("(A-i) ", &[28, 4, 1999], "(AB-iv-mcmxcix) "),
            ("001", &[7], "007"),
            ("I", &[0], "0"),
            ("", &[12], "12"),
            ("α", &[25], "αα"),
            ("๑", &[20], "๒๐"),
            ("bold", &[3], "3"),
            ("[1]", &[], ""),
        ] {
            let text = NumberFormat::parse(format).format(numbers, &NumberOptions::default());
            assert_eq!(text, expected, "{format}");
        }
    }

    #[test]
    fn options() {
        let options =
            NumberOptions { grouping: Some((',', 3)), lang: Some("sv"), letter_value: None };
        assert_eq!(NumberFormat::parse("1 A").format(&[1234567, 27], &options), "1,234,567 Å");
        let no_size = NumberOptions { grouping: Some((',', 0)), ..options };
        assert_eq!(NumberFormat::parse("1").format(&[1234], &no_size), "1234");
    }
}
