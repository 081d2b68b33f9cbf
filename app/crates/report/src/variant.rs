//! Names a command for the log, without the text that it carries.

use std::fmt::{self, Debug, Display, Write};

/// Shows the variant of an enum, and of the enums nested in its first field: for
/// `Author(Type("secret"))`, that is `Author.Type`.
pub struct VariantName<'a, T>(pub &'a T);

impl<T: Debug> Display for VariantName<'_, T> {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        let mut names = LeadingNames::default();
        // The error is how `LeadingNames` stops the formatting, of a long paste for example.
        write!(names, "{:?}", self.0).ok();
        formatter.write_str(names.0.trim_end_matches('.'))
    }
}

/// Takes `Debug` output for as long as it is names and opening brackets.
#[derive(Default)]
struct LeadingNames(String);

impl Write for LeadingNames {
    fn write_str(&mut self, text: &str) -> fmt::Result {
        for character in text.chars() {
            match character {
                '(' => self.0.push('.'),
                'A'..='Z' | 'a'..='z' => self.0.push(character),
                _ => return Err(fmt::Error),
            }
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn names_are_kept_and_data_is_not() {
        assert_eq!(VariantName(&Some(Ok::<_, ()>("Secret"))).to_string(), "Some.Ok");
        assert_eq!(VariantName(&Some(Some('S'))).to_string(), "Some.Some");
        assert_eq!(VariantName(&Some(None::<u8>)).to_string(), "Some.None");
        assert_eq!(VariantName(&Some(42)).to_string(), "Some");
    }
}
