//! Cuts CSS into tokens, for those who colour, search or rewrite its text. It may be broken in any
//! way.

use std::ops::Range;

use cssparser::Parser;
pub use cssparser::Token;

/// Every token with its bytes, which together cover all of `css`. A block is not one token: its
/// opening bracket, its content and its closing bracket follow each other.
pub fn tokens(css: &str) -> impl Iterator<Item = (Range<usize>, Token<'_>)> {
    let mut end = 0;
    std::iter::from_fn(move || {
        // A parser that has seen an opening bracket skips the block, so each token gets a new one.
        let mut parser = Parser::new(&css[end..]);
        let token = parser.next_including_whitespace_and_comments().ok()?.clone();
        let start = end;
        end += parser.position().byte_index();
        Some((start..end, token))
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn blocks_are_entered_and_strings_and_urls_are_not() {
        let css = "a{b:url(c;})'}'f(";
        let spellings: Vec<&str> = tokens(css).map(|(bytes, _)| &css[bytes]).collect();
        assert_eq!(spellings, ["a", "{", "b", ":", "url(c;})", "'}'", "f("]);
    }

    #[test]
    fn the_tokens_cover_any_text() {
        let pieces =
            ["url(", "@a", "/*", "*/", "\"", "'", "\\", ")", "{", "}", " ", "é", "\n", "\0"];
        let mut random = fastrand::Rng::with_seed(3);
        for _ in 0..5000 {
            let css: String = (0..8).map(|_| pieces[random.usize(..pieces.len())]).collect();
            assert_eq!(tokens(&css).map(|(bytes, _)| &css[bytes]).collect::<String>(), css);
        }
    }
}
