use super::*;

fn datatype(name: &str, facets: &[(&str, &str)]) -> Result<Datatype, String> {
    let facets: Vec<_> = facets.iter().map(|&(name, value)| (name.into(), value.into())).collect();
    Datatype::in_library(XSD_LIBRARY, name, &facets)
}

fn context() -> Context<'static> {
    Context::in_schema(Scope::new([("a", "urn:one"), ("b", "urn:one"), ("c", "urn:two")]))
}

/// The lists of texts are separated by `|`.
#[track_caller]
fn assert_sorts(datatype: &Datatype, valid: &str, invalid: &str) {
    for (texts, expected) in [(valid, true), (invalid, false)] {
        for text in texts.split('|') {
            let is_allowed = datatype.allows(text, context());
            assert_eq!(is_allowed, expected, "{text:?} as {}", datatype.description());
        }
    }
}

#[test]
fn each_datatype_has_its_own_spellings() {
    for (name, valid, invalid) in [
        ("date", "2024-02-29|2000-02-29|-0001-02-29| 12345-12-31Z ", "2023-02-30|1900-02-29"),
        ("date", "2023-01-01+14:00", "2023-04-31|0000-01-01|02023-01-01|2023-01-01+14:01|2023-1-1"),
        ("time", "24:00:00|23:59:59.0000000000000001Z", "24:00:01|12:60:00|12:00|12:00:00."),
        ("dateTime", "2023-06-30T12:00:00-05:30", "2023-06-31T12:00:00|2023-06-30 12:00:00"),
        ("gMonthDay", "--02-29", "--02-30|-02-01"),
        ("gDay", "---31", "---32|--31"),
        ("gYear", "1999|1999-07:00", "99|1999-07"),
        ("duration", "P1Y2M3DT4H5M6.5S|-PT1M", "P|PT|P1DT|P1D1Y|P1.5D|PT1H1H|P-1D"),
        ("integer", "-0|+7|1000000000000000000000000000000000000000000", "1.0||+|1e3"),
        ("unsignedByte", "0|-0|255", "256|-1|1000000000000000000000000000000000000000000"),
        ("decimal", "1.|.5|-0.50", ".|1.2.3|1,5"),
        ("double", "1e3|-.5E-2|INF|-INF|NaN", "inf|+INF|nan|1e|e1|."),
        ("base64Binary", "|UmVjdG8=|Um Vj dA==", "UmVjdG8|UmVjdG9=|U===|Um=j"),
        ("hexBinary", "|0aFF", "0|0g|+1|é"),
        ("language", "en|de-CH-1996", "|en-|1en|en_GB|abcdefghi"),
        ("QName", "x|a:x|xml:x", "d:x|a:|a:b:c"),
        ("NMTOKENS", "1 a:b\t.", "| |a,b"),
    ] {
        assert_sorts(&datatype(name, &[]).unwrap(), valid, invalid);
    }
}

#[test]
fn a_constant_is_its_value_and_not_its_spelling() {
    for (name, text, same, different) in [
        ("boolean", "true", " 1 ", "0"),
        ("decimal", "1.50", "+01.5", "-1.5"),
        ("float", "0.1", "0.100000001", "0.1001"),
        ("double", "NaN", "NaN", "INF"),
        ("dateTime", "2020-01-01T00:00:00Z", "2019-12-31T23:00:00-01:00", "2020-01-01T00:00:00"),
        ("duration", "P1DT0.5S", "PT24H0.50S", "P1DT0.05S"),
        ("QName", "a:x", "b:x", "c:x"),
        ("hexBinary", "0a", "0A", "a0"),
        ("normalizedString", "a b", "a\tb", "a  b"),
    ] {
        let constant = datatype(name, &[]).unwrap().constant(text, context()).unwrap();
        assert!(constant.is_spelled(same, context()), "{same} as {name}");
        assert!(!constant.is_spelled(different, context()), "{different} as {name}");
    }
}

#[test]
fn facets_narrow_a_datatype() {
    for (name, facet, valid, invalid) in [
        ("decimal", ("totalDigits", "3"), "1.230|0099.9|0.001", "1234|0.0001"),
        ("decimal", ("fractionDigits", "1"), "1.50|100", "1.25"),
        ("decimal", ("minExclusive", "-1.5"), "-1.49|0|10", "-1.50|-2|-10"),
        ("long", ("maxInclusive", "9007199254740992"), "9007199254740992", "9007199254740993"),
        ("double", ("minInclusive", "0"), "-0|INF", "NaN|-1e-9"),
        (
            "date",
            ("minInclusive", "2020-03-01"),
            "2020-03-01|2020-03-02Z",
            "2020-02-29|2020-03-01Z",
        ),
        ("duration", ("maxExclusive", "P1M"), "P27D|-P1Y", "P28D|P1M|P32D"),
        ("token", ("length", "3"), " a  b |äöü", "ab"),
        ("base64Binary", ("maxLength", "1"), "Ug==", "UmU="),
        ("NMTOKENS", ("minLength", "2"), "a b", "abc"),
    ] {
        assert_sorts(&datatype(name, &[facet]).unwrap(), valid, invalid);
    }
    for (name, facet, expected) in [
        ("int", ("length", "1"), "the datatype int has no parameter \"length\""),
        ("string", ("minInclusive", "1"), "the datatype string has no parameter \"minInclusive\""),
        ("date", ("maxInclusive", "soon"), "maxInclusive must be a date"),
        ("decimal", ("totalDigits", "0"), "totalDigits must be a whole number from 1"),
    ] {
        assert_eq!(datatype(name, &[facet]).unwrap_err(), expected);
    }
    assert_eq!(datatype("int", &[("minInclusive", "40")]).unwrap().example(), Some("40"));
}

#[test]
fn patterns_are_in_the_dialect_of_xml_schema() {
    for (pattern, valid, invalid) in [
        (r"\p{IsBasicLatin}+", "abc", "é|"),
        (r"\P{IsGreek}\p{Lu}", "aΩ", "αΩ|aω"),
        (r"\p{IsPrivateUse}", "\u{E000}|\u{F0000}", "a"),
        (r"^a$", "^a$", "a"),
        (r"a|b(c|)", "a|bc|b", "ab|ac"),
        (r"\i\c*", "_a-1.é|a:b", "1a|a b|-"),
        (r"\w+", "a+1é", "a_b|a-b"),
        (r"\s\d", " ٣", "\u{A0}1"),
        (r".", "\t", "\r|\n"),
        (r"[^a-c-[x]]", "d", "b|x"),
        (r"[a-z-[b-y-[m]]]", "a|m|z", "b"),
        (r"[-a&&b~~][+-]", "--|&+|~-", "c-|a,"),
        (r"a{2}b{0,1}c{2,}", "aacc|aabccc", "acc|aabbcc|aac"),
    ] {
        assert_sorts(&datatype("string", &[("pattern", pattern)]).unwrap(), valid, invalid);
    }
    let too_deep = "(".repeat(10_000);
    let wrong = r"a*? (?i)a \b \$ \x41 a{,2} a{3,2} a{1 [z-a] [a-\d] [a-c-e] [] [a (a a) \p{Greek}";
    for pattern in wrong.split(' ').chain([too_deep.as_str()]) {
        let error = datatype("string", &[("pattern", pattern)]).unwrap_err();
        assert!(error.starts_with(&format!("the pattern \"{pattern}\" ")), "{error}");
    }
}

#[test]
fn in_a_dtd_only_spaces_separate_names() {
    assert_sorts(&Datatype::new("IDREFS", &[], true).unwrap(), " a:b  c ", "a\tb|1");
}
