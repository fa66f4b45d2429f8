//! Fuzzy look-up of file and material names.
//!
//! Two spellings of a name may differ in case, whitespace, quotes, Unicode normalization or code
//! page. The code page is not guessed: each is tried, and the one that gives an existing name wins.

use foldhash::HashMap;
use oem_cp::code_table::{DECODING_TABLE_CP437, DECODING_TABLE_CP850, DECODING_TABLE_CP852};
use unicode_normalization::UnicodeNormalization;

/// Returns the name, followed by its Windows-1252 bytes reinterpreted in each other code page.
pub(super) fn spellings(name: &str) -> Vec<String> {
    let mut spellings = vec![name.to_owned()];
    let (bytes, _, is_lossy) = encoding_rs::WINDOWS_1252.encode(name);
    if name.is_ascii() || is_lossy {
        return spellings;
    }
    let web = [
        encoding_rs::UTF_8,
        encoding_rs::WINDOWS_1250,
        encoding_rs::WINDOWS_1251,
        encoding_rs::WINDOWS_1253,
        encoding_rs::WINDOWS_1254,
        encoding_rs::WINDOWS_1255,
        encoding_rs::WINDOWS_1256,
        encoding_rs::WINDOWS_1257,
        encoding_rs::WINDOWS_874,
        encoding_rs::SHIFT_JIS,
        encoding_rs::GBK,
        encoding_rs::BIG5,
        encoding_rs::EUC_KR,
        encoding_rs::EUC_JP,
        encoding_rs::MACINTOSH,
        encoding_rs::KOI8_R,
        encoding_rs::IBM866,
        encoding_rs::ISO_8859_2,
        encoding_rs::ISO_8859_15,
    ];
    spellings.extend(web.iter().filter_map(|encoding| {
        encoding.decode_without_bom_handling_and_without_replacement(&bytes).map(Into::into)
    }));
    let dos = [&DECODING_TABLE_CP437, &DECODING_TABLE_CP850, &DECODING_TABLE_CP852];
    spellings.extend(dos.map(|table| oem_cp::decode_string_complete_table(&bytes, table)));
    spellings
}

pub(super) fn unquote(name: &str) -> &str {
    let inside = |quote| name.strip_prefix(quote)?.strip_suffix(quote);
    inside('"').or_else(|| inside('\'')).unwrap_or(name)
}

/// Normalizes quotes, whitespace, Unicode composition and case.
pub(super) fn normalize(name: &str) -> String {
    unquote(name)
        .split_whitespace()
        .collect::<Vec<_>>()
        .join(" ")
        .nfc()
        .collect::<String>()
        .to_lowercase()
}

/// The result of a look-up.
pub(super) enum Match<T> {
    Exact(T),
    /// The name matches under another spelling.
    Fuzzy(T),
    /// Several names match equally well. These are the first two.
    Ambiguous(T, T),
    NotFound,
}

/// Maps names to their indices in a list.
#[derive(Default)]
pub(super) struct NameIndex {
    exact: HashMap<String, usize>,
    by_normalized: HashMap<String, Vec<usize>>,
    by_other_spelling: HashMap<String, Vec<usize>>,
}

impl NameIndex {
    /// Returns false, and keeps the first, if the name is already there.
    pub(super) fn insert(&mut self, name: &str, index: usize) -> bool {
        if self.exact.contains_key(name) {
            return false;
        }
        self.exact.insert(name.to_owned(), index);
        for (number, spelling) in spellings(name).iter().enumerate() {
            let map =
                if number == 0 { &mut self.by_normalized } else { &mut self.by_other_spelling };
            let indices = map.entry(normalize(spelling)).or_default();
            indices.extend((indices.last() != Some(&index)).then_some(index));
        }
        true
    }

    pub(super) fn find(&self, name: &str) -> Match<usize> {
        if let Some(&index) = self.exact.get(name).or_else(|| self.exact.get(unquote(name))) {
            return Match::Exact(index);
        }
        let fuzzy = spellings(name)
            .iter()
            .find_map(|spelling| self.by_normalized.get(&normalize(spelling)));
        match fuzzy.or_else(|| self.by_other_spelling.get(&normalize(name))).map(Vec::as_slice) {
            Some(&[index]) => Match::Fuzzy(index),
            Some(&[first, second, ..]) => Match::Ambiguous(first, second),
            _ => Match::NotFound,
        }
    }
}
