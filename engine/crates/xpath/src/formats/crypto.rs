//! EXSLT's crypto functions. Stylesheets use them to name things: none of them is secure today.

use std::fmt::Write;

/// libxslt pads each RC4 key with zeros to this length, and refuses a longer one.
pub const RC4_KEY_BYTES: usize = 128;

/// The state that all three digests start from. MD4 and MD5 take the first four words.
const INITIAL: [u32; 5] = [0x6745_2301, 0xEFCD_AB89, 0x98BA_DCFE, 0x1032_5476, 0xC3D2_E1F0];

/// The MD4 digest (RFC 1320), in hexadecimal.
pub fn md4(text: &str) -> String {
    const SHIFTS: [[u32; 4]; 3] = [[3, 7, 11, 19], [3, 5, 9, 13], [3, 9, 11, 15]];
    md_digest(text, 48, |step, [a, b, c, d], words| {
        let place = step % 16;
        let (mixed, word) = match step / 16 {
            0 => (choose(b, c, d), place),
            1 => (majority(b, c, d).wrapping_add(0x5A82_7999), place % 4 * 4 + place / 4),
            _ => ((b ^ c ^ d).wrapping_add(0x6ED9_EBA1), place.reverse_bits() >> (usize::BITS - 4)),
        };
        sum([a, mixed, words[word]]).rotate_left(SHIFTS[step / 16][step % 4])
    })
}

/// The MD5 digest (RFC 1321), in hexadecimal.
pub fn md5(text: &str) -> String {
    const SHIFTS: [[u32; 4]; 4] =
        [[7, 12, 17, 22], [5, 9, 14, 20], [4, 11, 16, 23], [6, 10, 15, 21]];
    let sines: [u32; 64] =
        std::array::from_fn(|step| (((step + 1) as f64).sin().abs() * 2f64.powi(32)) as u32);
    md_digest(text, 64, |step, [a, b, c, d], words| {
        let (mixed, word) = match step / 16 {
            0 => (choose(b, c, d), step),
            1 => (choose(d, b, c), 5 * step + 1),
            2 => (b ^ c ^ d, 3 * step + 5),
            _ => (c ^ (b | !d), 7 * step),
        };
        let total = sum([a, mixed, words[word % 16], sines[step]]);
        total.rotate_left(SHIFTS[step / 16][step % 4]).wrapping_add(b)
    })
}

/// The SHA-1 digest (RFC 3174), in hexadecimal.
pub fn sha1(text: &str) -> String {
    let mut state = INITIAL;
    for block in padded(text, u64::to_be_bytes).chunks_exact(64) {
        let mut words = words_of(block, u32::from_be_bytes).to_vec();
        for at in 16..80 {
            let mixed = words[at - 3] ^ words[at - 8] ^ words[at - 14] ^ words[at - 16];
            words.push(mixed.rotate_left(1));
        }
        let end = words.iter().enumerate().fold(state, |[a, b, c, d, e], (step, &word)| {
            let (mixed, constant) = match step / 20 {
                0 => (choose(b, c, d), 0x5A82_7999),
                1 => (b ^ c ^ d, 0x6ED9_EBA1),
                2 => (majority(b, c, d), 0x8F1B_BCDC),
                _ => (b ^ c ^ d, 0xCA62_C1D6),
            };
            [sum([a.rotate_left(5), mixed, e, word, constant]), a, b.rotate_left(30), c, d]
        });
        state = std::array::from_fn(|at| state[at].wrapping_add(end[at]));
    }
    hexadecimal(state.into_iter().flat_map(u32::to_be_bytes))
}

/// `text` under RC4, in hexadecimal. The key has at most [`RC4_KEY_BYTES`].
pub fn rc4_encrypt(key: &str, text: &str) -> String {
    hexadecimal(text.bytes().zip(key_stream(key)).map(|(byte, mask)| byte ^ mask))
}

/// The reverse of [`rc4_encrypt`], unless the digits or the key are wrong and give no text.
pub fn rc4_decrypt(key: &str, digits: &str) -> Option<String> {
    let digit = |byte: &u8| char::from(*byte).to_digit(16).map(|value| value as u8);
    let pairs = digits.as_bytes().chunks(2).zip(key_stream(key));
    let bytes =
        pairs.map(|(pair, mask)| Some((digit(&pair[0])? * 16 + digit(pair.get(1)?)?) ^ mask));
    let text = String::from_utf8(bytes.collect::<Option<_>>()?).ok()?;
    let is_xml = |c: char| (c >= ' ' || recto_tree::is_space(c)) && !"\u{FFFE}\u{FFFF}".contains(c);
    text.chars().all(is_xml).then_some(text)
}

/// What MD4 and MD5 share. `step` gives the word that replaces the first of the state.
fn md_digest(
    text: &str,
    steps: usize,
    step: impl Fn(usize, [u32; 4], &[u32; 16]) -> u32,
) -> String {
    let mut state: [u32; 4] = std::array::from_fn(|at| INITIAL[at]);
    for block in padded(text, u64::to_le_bytes).chunks_exact(64) {
        let words = words_of(block, u32::from_le_bytes);
        let end = (0..steps)
            .fold(state, |[a, b, c, d], number| [d, step(number, [a, b, c, d], &words), b, c]);
        state = std::array::from_fn(|at| state[at].wrapping_add(end[at]));
    }
    hexadecimal(state.into_iter().flat_map(u32::to_le_bytes))
}

/// The text, a one bit, zeros, and its length in bits: a whole number of 64-byte blocks.
fn padded(text: &str, length_bytes: fn(u64) -> [u8; 8]) -> Vec<u8> {
    let mut bytes = [text.as_bytes(), &[0x80]].concat();
    bytes.resize((bytes.len() + 8).next_multiple_of(64) - 8, 0);
    bytes.extend(length_bytes(text.len() as u64 * 8));
    bytes
}

fn words_of(block: &[u8], word: fn([u8; 4]) -> u32) -> [u32; 16] {
    std::array::from_fn(|at| word(std::array::from_fn(|byte| block[4 * at + byte])))
}

fn choose(selector: u32, if_set: u32, if_clear: u32) -> u32 {
    (selector & if_set) | (!selector & if_clear)
}

fn majority(a: u32, b: u32, c: u32) -> u32 {
    (a & b) | (a & c) | (b & c)
}

fn sum<const N: usize>(terms: [u32; N]) -> u32 {
    terms.into_iter().fold(0, u32::wrapping_add)
}

fn key_stream(key: &str) -> impl Iterator<Item = u8> {
    let mut permutation: [u8; 256] = std::array::from_fn(|at| at as u8);
    let mut other = 0u8;
    for at in 0..256 {
        let key_byte = key.as_bytes().get(at % RC4_KEY_BYTES).copied().unwrap_or(0);
        other = other.wrapping_add(permutation[at]).wrapping_add(key_byte);
        permutation.swap(at, other.into());
    }
    other = 0;
    (0..256).cycle().skip(1).map(move |at| {
        other = other.wrapping_add(permutation[at]);
        permutation.swap(at, other.into());
        permutation[usize::from(permutation[at].wrapping_add(permutation[usize::from(other)]))]
    })
}

fn hexadecimal(bytes: impl Iterator<Item = u8>) -> String {
    bytes.fold(String::new(), |mut digits, byte| {
        // Writing to a string cannot fail.
        let _ = write!(digits, "{byte:02x}");
        digits
    })
}
