//! A folder's listing, indexed for fuzzy look-up by name.

use std::ffi::OsString;

use super::name_index::NameIndex;
use super::text::decode_line;

/// The entries of a folder.
#[derive(Default)]
pub(super) struct Folder {
    pub(super) entries: Vec<OsString>,
    pub(super) names: NameIndex,
}

impl FromIterator<OsString> for Folder {
    fn from_iter<T: IntoIterator<Item = OsString>>(entries: T) -> Self {
        let mut folder = Self { entries: entries.into_iter().collect(), ..Self::default() };
        folder.entries.sort();
        folder.entries.dedup();
        for (index, entry) in folder.entries.iter().enumerate() {
            folder.names.insert(&decode_line(entry.as_encoded_bytes()), index);
        }
        folder
    }
}
