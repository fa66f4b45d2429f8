//! The names of what is written: a path with places for a frame's number and for parts of the input's name.

use std::ffi::{OsStr, OsString};
use std::path::{self, Path, PathBuf};

use crate::{Outcome, make_folder};

#[derive(Clone, Debug, PartialEq, Eq)]
enum Piece {
    Text(OsString),
    Name,
    Extension,
    Folder,
    /// With at least this many digits.
    Number(usize),
}

#[derive(Clone)]
pub(super) struct Names {
    pieces: Vec<Piece>,
    /// The folder that was given in place of a name.
    folder: Option<PathBuf>,
}

/// The place that `text` starts with, and its length.
fn place(text: &str) -> Option<(Piece, usize)> {
    let words =
        [("{name}", Piece::Name), ("{extension}", Piece::Extension), ("{folder}", Piece::Folder)];
    let word = words.into_iter().find(|(word, _)| text.starts_with(word));
    let hashes = text.len() - text.trim_start_matches('#').len();
    // A lone # or the % of "50%done" is part of a name.
    let percent = || {
        let (digits, rest) = text.strip_prefix('%')?.split_once('d')?;
        let width = match digits {
            "" if !rest.starts_with(char::is_alphabetic) => 1,
            _ => digits.strip_prefix('0')?.parse::<u8>().ok()?,
        };
        Some((Piece::Number(width.into()), digits.len() + 2))
    };
    word.map(|(word, piece)| (piece, word.len()))
        .or((hashes > 1).then_some((Piece::Number(hashes), hashes)))
        .or_else(percent)
}

impl Names {
    pub(super) fn new(pattern: &Path) -> Self {
        let Some(mut rest) = pattern.to_str() else {
            return Self { pieces: vec![Piece::Text(pattern.into())], folder: None };
        };
        let mut pieces = Vec::new();
        while let Some(letter) = rest.chars().next() {
            let (piece, length) =
                place(rest).unwrap_or((Piece::Text(letter.to_string().into()), letter.len_utf8()));
            pieces.push(piece);
            rest = &rest[length..];
        }
        Self { pieces, folder: None }
    }

    /// In a folder, each picture is named after its input.
    pub(super) fn of_output(pattern: &Path) -> Self {
        if pattern.to_string_lossy().ends_with(path::is_separator) || pattern.is_dir() {
            Self::in_folder(pattern, "{name}.png")
        } else {
            Self::new(pattern)
        }
    }

    fn in_folder(folder: &Path, name: &str) -> Self {
        Self { folder: Some(folder.into()), ..Self::new(&folder.join(name)) }
    }

    /// The frames of an animation in a folder get numbers.
    pub(super) fn for_frames(&self, count: u32) -> Self {
        let digits = count.saturating_sub(1).to_string().len().max(4);
        match &self.folder {
            Some(folder) if count > 1 => {
                Self::in_folder(folder, &format!("{{name}}-%0{digits}d.png"))
            }
            _ => self.clone(),
        }
    }

    /// A word in braces that stands for nothing, and so is likely a slip.
    pub(super) fn stray_word(&self) -> Option<String> {
        let text = self.path(Path::new(""), 0).to_string_lossy().into_owned();
        let mut words = text.split('{').skip(1).filter_map(|rest| Some(rest.split_once('}')?.0));
        words
            .find(|word| !word.is_empty() && word.chars().all(char::is_alphabetic))
            .map(str::to_owned)
    }

    pub(super) fn is_folder(&self) -> bool {
        self.folder.is_some()
    }

    pub(super) fn tells_frames_apart(&self) -> bool {
        self.pieces.iter().any(|piece| matches!(piece, Piece::Number(_)))
    }

    pub(super) fn tells_files_apart(&self) -> bool {
        self.pieces
            .iter()
            .any(|piece| matches!(piece, Piece::Name | Piece::Extension | Piece::Folder))
    }

    pub(super) fn path(&self, input: &Path, frame: u32) -> PathBuf {
        let own = |part: Option<&OsStr>| part.unwrap_or_default().to_owned();
        let fill = |piece: &Piece| match piece {
            Piece::Text(text) => text.clone(),
            Piece::Name => own(input.file_stem()),
            Piece::Extension => own(input.extension()),
            Piece::Folder => {
                own(path::absolute(input).unwrap_or_default().parent().and_then(Path::file_name))
            }
            Piece::Number(digits) => format!("{frame:0digits$}").into(),
        };
        self.pieces.iter().map(fill).collect::<OsString>().into()
    }

    /// The same, with its folder made if it is one of many. For a single file, a missing folder is more
    /// likely a slip.
    pub(super) fn prepare(&self, input: &Path, frame: u32) -> Outcome<PathBuf> {
        let path = self.path(input, frame);
        if let Some(folder) =
            path.parent().filter(|_| self.tells_files_apart() || self.tells_frames_apart())
        {
            make_folder(folder)?;
        }
        Ok(path)
    }
}

#[test]
fn each_place_is_filled_once() {
    for (pattern, path) in [
        ("###.png", "007.png"),
        ("é%05d-%d.png", "é00007-7.png"),
        ("part#3, 50%done.png", "part#3, 50%done.png"),
        ("{folder}/{name}.{extension}.png", "chairs/a##.obj.png"),
        ("out/", "out/a##-0007.png"),
    ] {
        let names = Names::of_output(Path::new(pattern)).for_frames(9);
        assert_eq!(names.path(Path::new("models/chairs/a##.obj"), 7), Path::new(path));
    }
}
