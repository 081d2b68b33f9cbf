//! The order of text in `xsl:sort`.

use std::cmp::Ordering;

use icu_collator::options::CollatorOptions;
use icu_collator::preferences::CollationCaseFirst;
use icu_collator::{CollatorBorrowed, CollatorPreferences};
use icu_locale_core::Locale;

/// The `case-order` attribute.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum CaseOrder {
    UpperFirst,
    LowerFirst,
}

/// Compares sort keys.
pub struct Collator(Option<CollatorBorrowed<'static>>);

impl CaseOrder {
    /// Reads the attribute's value.
    pub fn parse(value: &str) -> Option<Self> {
        match value {
            "upper-first" => Some(Self::UpperFirst),
            "lower-first" => Some(Self::LowerFirst),
            _ => None,
        }
    }
}

impl Collator {
    /// With neither argument the order is by code point. An unknown language gets Unicode's
    /// default collation.
    pub fn new(lang: Option<&str>, case_order: Option<CaseOrder>) -> Self {
        if lang.is_none() && case_order.is_none() {
            return Self(None);
        }
        let locale = lang.and_then(|lang| Locale::try_from_str(&lang.replace('_', "-")).ok());
        let mut preferences = locale.map(CollatorPreferences::from).unwrap_or_default();
        if let Some(order) = case_order {
            preferences.case_first = Some(match order {
                CaseOrder::UpperFirst => CollationCaseFirst::Upper,
                CaseOrder::LowerFirst => CollationCaseFirst::Lower,
            });
        }
        Self(CollatorBorrowed::try_new(preferences, CollatorOptions::default()).ok())
    }

    /// Which of two keys comes first.
    #[inline]
    pub fn compare(&self, a: &str, b: &str) -> Ordering {
        match &self.0 {
            Some(collator) => collator.compare(a, b),
            None => a.cmp(b),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn sorted(lang: Option<&str>, order: Option<CaseOrder>) -> String {
        let collator = Collator::new(lang, order);
        let mut words = ["z", "ä", "B", "a", "b"];
        words.sort_by(|a, b| collator.compare(a, b));
        words.concat()
    }

    #[test]
    fn order_follows_language_and_case() {
        assert_eq!(sorted(None, None), "Babzä");
        assert_eq!(sorted(Some("de_DE"), None), "aäbBz");
        assert_eq!(sorted(Some("sv"), None), "abBzä");
        assert_eq!(sorted(None, Some(CaseOrder::UpperFirst)), "aäBbz");
        assert_eq!(sorted(Some("no such"), None), "aäbBz");
    }
}
