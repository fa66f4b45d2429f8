//! Parses numbers as the C libraries, locales and languages of exporters print them.

use smallvec::SmallVec;

/// The numbers of one statement.
#[derive(Default)]
pub(in crate::io) struct Numbers {
    pub(in crate::io) values: SmallVec<[f64; 8]>,
    pub(in crate::io) has_decimal_comma: bool,
}

pub(in crate::io) const DECIMAL_COMMAS: &str = "commas are read as decimal points";

/// Whether the text holds only characters that `str::parse` handles without preprocessing.
pub(in crate::io) fn is_plain(words: &str) -> bool {
    words
        .bytes()
        .all(|byte| matches!(byte, b'0'..=b'9' | b'.' | b'-' | b'+' | b'e' | b'E' | b' ' | b'\t'))
}

/// Parses numbers separated by whitespace. Commas may be separators too, or decimal points.
pub(in crate::io) fn parse_list(words: &str) -> Result<Numbers, String> {
    let is_one_word = words.split_ascii_whitespace().nth(1).is_none();
    let commas_separate = is_one_word
        && (words.matches(',').count() > 1
            || (words.contains(',') && words.matches('.').count() > 1));
    let mut numbers = Numbers::default();
    for word in words.split(|character: char| {
        character.is_ascii_whitespace() || (commas_separate && character == ',')
    }) {
        let word = word.trim_end_matches([',', ';']);
        if let Some((whole, fraction)) = word.split_once(',') {
            if word.contains('.')
                || fraction.contains(',')
                || (fraction.len() == 3 && whole != "0" && words.contains('.'))
            {
                return Err(format!(
                    "the comma in \"{word}\" may separate thousands or decimals; use only a decimal point"
                ));
            }
            numbers.has_decimal_comma = true;
        }
        if !word.is_empty() {
            numbers.values.push(parse(word).ok_or_else(|| format!("\"{word}\" is not a number"))?);
        }
    }
    Ok(numbers)
}

/// Parses one number, treating a comma as a decimal point.
pub(in crate::io) fn parse(word: &str) -> Option<f64> {
    if let Ok(value) = word.parse() {
        return Some(value);
    }
    let word = word.to_lowercase().replace(',', ".").replace('\u{2212}', "-");
    let (sign, magnitude) = word
        .strip_prefix('-')
        .map_or((1.0, word.trim_start_matches('+')), |magnitude| (-1.0, magnitude));
    // Old Windows libraries round `1.#INF` and `1.#QNAN` as if they were digits: to `1.#J`, `1.#R` or `1.$`.
    if magnitude == "\u{221E}"
        || ["1.#inf", "1.#io", "1.#j"].iter().any(|start| magnitude.starts_with(start))
    {
        return Some(sign * f64::INFINITY);
    }
    if ["1.#", "1.$", "nan(", "nanq", "nans", "qnan", "snan", "nan%"]
        .iter()
        .any(|start| magnitude.starts_with(start))
    {
        return Some(f64::NAN);
    }
    // Accept Fortran's `d` exponent and C's `f` suffix.
    word.parse().or_else(|_| word.replace('d', "e").trim_end_matches('f').parse()).ok()
}

#[test]
fn each_spelling_has_its_value() {
    for (words, expected) in [
        ("1,5 -0,125 2", &[1.5, -0.125, 2.0][..]),
        ("1, 2.5, 3", &[1.0, 2.5, 3.0]),
        ("1,2,3", &[1.0, 2.0, 3.0]),
        ("0.5,0.25", &[0.5, 0.25]),
        ("1.5D+02 .5 5. 0.25f \u{2212}3 +1E-001", &[150.0, 0.5, 5.0, 0.25, -3.0, 0.1]),
        (
            "inf -Infinity 1.#INF00 -1,#J \u{221E}",
            &[1.0, -1.0, 1.0, -1.0, 1.0].map(|sign| sign * f64::INFINITY),
        ),
    ] {
        assert_eq!(parse_list(words).unwrap().values[..], *expected, "{words}");
    }
    let nans = parse_list("nan -NaN -nan(ind) nan(0x8000) NaNQ 1.#QNAN0 -1.#IND00 1,#R 1.$ qNaN")
        .unwrap()
        .values;
    assert!(nans.len() == 10 && nans.iter().all(|value| value.is_nan()));
    for words in ["1,234.5 0 0", "1.234,5 0 0", "1,234 0.5 0", "0 nano", "1..2", "f"] {
        assert!(parse_list(words).is_err(), "{words}");
    }
}
