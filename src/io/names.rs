//! Finding a name among others when two files, or a file and a folder, do not spell it alike.
//!
//! They may differ in letter case, in spaces and quotes, in how accents are composed, or in their code
//! page. No code page is guessed: each is tried, and the name that exists decides.

use encoding_rs as pages;
use foldhash::HashMap;
use oem_cp::code_table::{DECODING_TABLE_CP437, DECODING_TABLE_CP850, DECODING_TABLE_CP852};
use unicode_normalization::UnicodeNormalization;

/// The name itself, and then what it would be in each other code page, if it was read from one.
pub(super) fn spellings(name: &str) -> Vec<String> {
    let mut spellings = vec![name.to_owned()];
    let (bytes, _, is_lossy) = pages::WINDOWS_1252.encode(name);
    if name.is_ascii() || is_lossy {
        return spellings;
    }
    let web = [
        pages::UTF_8,
        pages::WINDOWS_1250,
        pages::WINDOWS_1251,
        pages::WINDOWS_1253,
        pages::WINDOWS_1254,
        pages::WINDOWS_1255,
        pages::WINDOWS_1256,
        pages::WINDOWS_1257,
        pages::WINDOWS_874,
        pages::SHIFT_JIS,
        pages::GBK,
        pages::BIG5,
        pages::EUC_KR,
        pages::EUC_JP,
        pages::MACINTOSH,
        pages::KOI8_R,
        pages::IBM866,
        pages::ISO_8859_2,
        pages::ISO_8859_15,
    ];
    spellings.extend(web.iter().filter_map(|page| {
        page.decode_without_bom_handling_and_without_replacement(&bytes).map(Into::into)
    }));
    let dos = [&DECODING_TABLE_CP437, &DECODING_TABLE_CP850, &DECODING_TABLE_CP852];
    spellings.extend(dos.map(|table| oem_cp::decode_string_complete_table(&bytes, table)));
    spellings
}

pub(super) fn unquoted(name: &str) -> &str {
    let inside = |quote| name.strip_prefix(quote)?.strip_suffix(quote);
    inside('"').or_else(|| inside('\'')).unwrap_or(name)
}

/// What is left of a name without the differences that do not count.
pub(super) fn gist(name: &str) -> String {
    unquoted(name)
        .split_whitespace()
        .collect::<Vec<_>>()
        .join(" ")
        .nfc()
        .collect::<String>()
        .to_lowercase()
}

/// What a search found.
pub(super) enum Found<T> {
    Exact(T),
    /// Under another spelling.
    Alike(T),
    /// Several are as like it as each other.
    Ambiguous(T, T),
    Nothing,
}

/// Names, each with its place in a list.
#[derive(Default)]
pub(super) struct Names {
    exact: HashMap<String, usize>,
    by_gist: HashMap<String, Vec<usize>>,
    by_other_spelling: HashMap<String, Vec<usize>>,
}

impl Names {
    /// Returns false, and keeps the first, if the name is already there.
    pub(super) fn insert(&mut self, name: &str, place: usize) -> bool {
        if self.exact.contains_key(name) {
            return false;
        }
        self.exact.insert(name.to_owned(), place);
        for (number, spelling) in spellings(name).iter().enumerate() {
            let index = if number == 0 { &mut self.by_gist } else { &mut self.by_other_spelling };
            let places = index.entry(gist(spelling)).or_default();
            places.extend((places.last() != Some(&place)).then_some(place));
        }
        true
    }

    pub(super) fn find(&self, name: &str) -> Found<usize> {
        if let Some(&place) = self.exact.get(name).or_else(|| self.exact.get(unquoted(name))) {
            return Found::Exact(place);
        }
        let alike = spellings(name).iter().find_map(|spelling| self.by_gist.get(&gist(spelling)));
        match alike.or_else(|| self.by_other_spelling.get(&gist(name))).map(Vec::as_slice) {
            Some(&[place]) => Found::Alike(place),
            Some(&[first, second, ..]) => Found::Ambiguous(first, second),
            _ => Found::Nothing,
        }
    }
}
