//! Rewrites a Hunspell dictionary into the narrower form that spellbook reads.
//!
//! Real dictionaries lean on Hunspell's leniency with flags: it allows the number 0, reads `17X` as
//! 17, and takes flags as bytes whatever the encoding of the words. So each flag is read here as
//! Hunspell reads it, and is written again as one Chinese character.

use std::borrow::Cow;

use encoding_rs::{Encoding, UTF_8, WINDOWS_874, WINDOWS_1251, WINDOWS_1252};
use rustc_hash::{FxHashMap, FxHashSet};

const FIRST_FLAG: u32 = 0x3400;

/// The options whose value is one flag.
const FLAG_OPTIONS: &str = "CIRCUMFIX COMPOUNDBEGIN COMPOUNDEND COMPOUNDFLAG COMPOUNDFORBIDFLAG \
    COMPOUNDMIDDLE COMPOUNDPERMITFLAG COMPOUNDROOT FORBIDDENWORD FORCEUCASE KEEPCASE NEEDAFFIX \
    NOSUGGEST ONLYINCOMPOUND SUBSTANDARD WARN";

/// The two files in UTF-8. Each line is where it was, except for one more at the top of `affixes`.
pub struct Normalized {
    pub affixes: String,
    pub words: String,
    /// Those that a word of this language may be written with.
    pub letters: FxHashSet<char>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum FlagType {
    Byte,
    TwoBytes,
    Number,
    Character,
}

struct Rewriter {
    encoding: &'static Encoding,
    flag_type: FlagType,
    /// The character that stands for each flag.
    flags: FxHashMap<u32, char>,
    /// How many sets of flags have a number, by which words and affixes then name them.
    aliases: u32,
    /// The keyword of the present table, and how many of its rows are still to come.
    table: String,
    rows_left: u32,
    letters: FxHashSet<char>,
}

/// Fails, with the cause, for an encoding that is not known.
pub fn normalize(affixes: &[u8], words: &[u8]) -> Result<Normalized, String> {
    let option = |name: &[u8]| {
        lines(affixes).map(fields).find(|line| line.len() > 1 && line[0] == name).map(|it| it[1])
    };
    let encoding = match option(b"SET") {
        Some(b"microsoft-cp1251") => WINDOWS_1251,
        Some(b"TIS620-2533") => WINDOWS_874,
        Some(label) => Encoding::for_label(label)
            .ok_or_else(|| format!("its encoding, {}, is not known", label.escape_ascii()))?,
        None if str::from_utf8(words).is_ok() => UTF_8,
        None => WINDOWS_1252,
    };
    let flag_type = match option(b"FLAG") {
        Some(b"long") => FlagType::TwoBytes,
        Some(b"num") => FlagType::Number,
        Some(b"UTF-8") => FlagType::Character,
        _ => FlagType::Byte,
    };
    let mut rewriter = Rewriter {
        encoding,
        flag_type,
        flags: FxHashMap::default(),
        aliases: 0,
        table: String::new(),
        rows_left: 0,
        letters: FxHashSet::default(),
    };
    let mut new_affixes = String::from("FLAG UTF-8\n");
    for line in lines(affixes) {
        new_affixes += &rewriter.affix_line(&fields(line)).join(" ");
        new_affixes.push('\n');
    }
    let mut entries = lines(words);
    let mut new_words = format!("{}\n", leading_number(entries.next().unwrap_or_default()));
    for entry in entries {
        rewriter.write_entry(entry, &mut new_words);
        new_words.push('\n');
    }
    Ok(Normalized { affixes: new_affixes, words: new_words, letters: rewriter.letters })
}

impl Rewriter {
    fn affix_line(&mut self, fields: &[&[u8]]) -> Vec<String> {
        let mut line: Vec<String> = fields.iter().map(|field| self.text(field).into()).collect();
        let [keyword, value, rest @ ..] = fields else { return line };
        if self.rows_left == 0 {
            self.table.clone_from(&line[0]);
        } else if !keyword.starts_with(b"#") {
            // A row belongs to its table, however its keyword is misspelt.
            line[0].clone_from(&self.table);
        }
        match line[0].clone().as_bytes() {
            b"SET" | b"FLAG" => line.clear(),
            b"PFX" | b"SFX" => {
                line[1] = self.first_flag(value);
                if self.starts_table(rest.get(1).copied()) {
                    line.truncate(4);
                } else if let Some(affix) = rest.get(1) {
                    line[3] = self.with_flags(affix, Self::flags_or_alias);
                }
            }
            b"AF" if self.starts_table(Some(value)) => self.aliases = self.rows_left,
            b"AF" => line[1] = self.flags(value),
            b"COMPOUNDRULE" if self.starts_table(Some(value)) => {}
            b"COMPOUNDRULE" => line[1] = self.compound_rule(value),
            b"CHECKCOMPOUNDPATTERN" => {
                for (new, old) in line.iter_mut().zip(fields).skip(1).take(2) {
                    *new = self.with_flags(old, Self::first_flag);
                }
            }
            // Korean is written in syllables, and its dictionary in the letters that they consist of.
            b"ICONV" => self.letters.extend(line[1].chars().filter(|it| it.is_alphabetic())),
            _ if FLAG_OPTIONS.split(' ').any(|option| option == line[0]) => {
                line[1] = self.first_flag(value);
            }
            _ => {}
        }
        line
    }

    /// Whether a line is the head of a table, which then has `count` rows, and not one of its rows.
    fn starts_table(&mut self, count: Option<&[u8]>) -> bool {
        let is_head = self.rows_left == 0;
        self.rows_left = match is_head {
            true => leading_number(count.unwrap_or_default()),
            false => self.rows_left - 1,
        };
        is_head
    }

    /// Writes a word and its flags, without the fields after them that describe its grammar.
    fn write_entry(&mut self, entry: &[u8], out: &mut String) {
        let starts_field =
            |at: &usize| matches!(entry[*at..], [b'\t', ..] | [b' ', _, _, b':', ..]);
        let entry =
            entry[..(0..entry.len()).find(starts_field).unwrap_or(entry.len())].trim_ascii();
        let slash = (1..entry.len()).find(|&at| entry[at] == b'/' && entry[at - 1] != b'\\');
        let word = self.text(&entry[..slash.unwrap_or(entry.len())]);
        self.letters.extend(word.chars().filter(|letter| letter.is_alphabetic()));
        out.push_str(&word);
        if let Some(slash) = slash {
            let flags = entry[slash + 1..].split(u8::is_ascii_whitespace).next();
            out.push('/');
            out.push_str(&self.flags_or_alias(flags.unwrap_or_default()));
        }
    }

    /// Rewrites `text/flags`.
    fn with_flags(&mut self, field: &[u8], flags: fn(&mut Self, &[u8]) -> String) -> String {
        match field.iter().position(|&byte| byte == b'/') {
            Some(at) => format!("{}/{}", self.text(&field[..at]), flags(self, &field[at + 1..])),
            None => self.text(field).into(),
        }
    }

    /// Flags that are longer than a character stand in brackets, and nothing else then counts.
    fn compound_rule(&mut self, rule: &[u8]) -> String {
        let has_brackets = rule.contains(&b'(');
        let mut written = String::new();
        for part in rule.split_inclusive(|byte| b"*?)".contains(byte)) {
            let (flags, mark) = match part {
                [flags @ .., mark @ (b'*' | b'?' | b')')] => (flags, Some(char::from(*mark))),
                _ => (part, None),
            };
            let opening = flags.iter().position(|&byte| byte == b'(');
            written += &match opening {
                Some(at) => self.flags(&flags[at + 1..]),
                None if has_brackets => String::new(),
                None => self.flags(flags),
            };
            written.extend(mark.filter(|&mark| mark != ')' && !written.ends_with(['*', '?'])));
        }
        written
    }

    fn flags_or_alias(&mut self, field: &[u8]) -> String {
        match leading_number(field) {
            _ if self.aliases == 0 => self.flags(field),
            alias if (1..=self.aliases).contains(&alias) => alias.to_string(),
            _ => String::new(),
        }
    }

    fn first_flag(&mut self, field: &[u8]) -> String {
        // Hunspell takes the end of a flag that is too short for a byte of zero.
        let padded = [field, b"\0"].concat();
        self.flags(&padded).chars().take(1).collect()
    }

    fn flags(&mut self, field: &[u8]) -> String {
        let values: Vec<u32> = match self.flag_type {
            _ if field.is_empty() => Vec::new(),
            FlagType::Byte => field.iter().map(|&byte| byte.into()).collect(),
            FlagType::TwoBytes => {
                field.chunks_exact(2).map(|it| u16::from_be_bytes([it[0], it[1]]).into()).collect()
            }
            FlagType::Number => field.split(|&byte| byte == b',').map(leading_number).collect(),
            FlagType::Character => String::from_utf8_lossy(field).chars().map(u32::from).collect(),
        };
        let stand_in = |value| {
            let next = char::from_u32(FIRST_FLAG + self.flags.len() as u32);
            *self.flags.entry(value).or_insert(next.unwrap_or(char::MAX))
        };
        values.into_iter().map(stand_in).collect()
    }

    fn text<'a>(&self, bytes: &'a [u8]) -> Cow<'a, str> {
        self.encoding.decode_without_bom_handling(bytes).0
    }
}

fn lines(file: &[u8]) -> impl Iterator<Item = &[u8]> {
    file.strip_prefix(b"\xEF\xBB\xBF").unwrap_or(file).split(|&byte| byte == b'\n')
}

fn fields(line: &[u8]) -> Vec<&[u8]> {
    line.split(u8::is_ascii_whitespace).filter(|field| !field.is_empty()).collect()
}

/// As C's `atoi` reads it: 0 if there is none.
fn leading_number(field: &[u8]) -> u32 {
    let digits = field.trim_ascii_start().iter().take_while(|byte| byte.is_ascii_digit());
    digits.fold(0, |number: u32, digit| {
        number.saturating_mul(10).saturating_add((digit - b'0').into())
    })
}
