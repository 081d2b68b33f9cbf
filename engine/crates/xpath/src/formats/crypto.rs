//! EXSLT's crypto functions. Stylesheets use them to name things: none of them is secure today.

use std::fmt::Write;

use md5::Digest;
use rc4::{KeyInit, Rc4, StreamCipher};

/// libxslt pads each RC4 key with zeros to this length, and refuses a longer one.
pub const RC4_KEY_BYTES: usize = 128;

/// The MD4 digest (RFC 1320), in hexadecimal.
pub fn md4(text: &str) -> String {
    hexadecimal(&md4::Md4::digest(text))
}

/// The MD5 digest (RFC 1321), in hexadecimal.
pub fn md5(text: &str) -> String {
    hexadecimal(&md5::Md5::digest(text))
}

/// The SHA-1 digest (RFC 3174), in hexadecimal.
pub fn sha1(text: &str) -> String {
    hexadecimal(&sha1::Sha1::digest(text))
}

/// `text` under RC4, in hexadecimal. The key has at most [`RC4_KEY_BYTES`].
pub fn rc4_encrypt(key: &str, text: &str) -> String {
    hexadecimal(&apply_rc4(key, text.into()))
}

/// The reverse of [`rc4_encrypt`], unless the digits or the key are wrong and give no text.
pub fn rc4_decrypt(key: &str, digits: &str) -> Option<String> {
    let digit = |byte: &u8| char::from(*byte).to_digit(16).map(|value| value as u8);
    let byte = |pair: &[u8]| Some(digit(&pair[0])? * 16 + digit(pair.get(1)?)?);
    let bytes = digits.as_bytes().chunks(2).map(byte).collect::<Option<_>>()?;
    let text = String::from_utf8(apply_rc4(key, bytes)).ok()?;
    let is_xml = |c: char| (c >= ' ' || recto_tree::is_space(c)) && !"\u{FFFE}\u{FFFF}".contains(c);
    text.chars().all(is_xml).then_some(text)
}

fn apply_rc4(key: &str, mut bytes: Vec<u8>) -> Vec<u8> {
    let mut padded = key.as_bytes().to_vec();
    padded.resize(RC4_KEY_BYTES, 0);
    let mut cipher = Rc4::new_from_slice(&padded).expect("RC4 takes keys of up to 256 bytes");
    cipher.apply_keystream(&mut bytes);
    bytes
}

fn hexadecimal(bytes: &[u8]) -> String {
    bytes.iter().fold(String::new(), |mut digits, byte| {
        // Writing to a string cannot fail.
        let _ = write!(digits, "{byte:02x}");
        digits
    })
}
