//! Output path templates, with placeholders for the frame number and parts of the input's path.

use std::collections::HashSet;
use std::ffi::{OsStr, OsString};
use std::path::{self, Path, PathBuf};
use std::sync::Arc;

use edgewalk::NamedCamera;

use crate::errors::{CommandResult, make_folder};

#[derive(Clone, Debug, PartialEq, Eq)]
enum Segment {
    Text(OsString),
    Name,
    Extension,
    Folder,
    /// The name of the frame's camera pose.
    Pose,
    /// The frame number, zero-padded to this many digits.
    Number(usize),
}

#[derive(Clone)]
pub(super) struct PathTemplate {
    segments: Vec<Segment>,
    /// The folder that was given in place of a name.
    folder: Option<PathBuf>,
    pose_names: Arc<[String]>,
}

/// A file name for each pose: its image's stem. Where those repeat, as in a rig with a folder for
/// each camera, the folders are kept in it. If they still repeat, the frame's number is added.
pub(super) fn pose_names(poses: &[NamedCamera]) -> Arc<[String]> {
    let components = |pose: &NamedCamera| {
        let is_image = |(_, extension): &(&str, &str)| {
            extension.starts_with(char::is_alphabetic) && extension.len() <= 4
        };
        let stem =
            pose.name.rsplit_once('.').filter(is_image).map_or(&*pose.name, |(stem, _)| stem);
        let words =
            stem.split(['/', '\\', ':']).filter(|word| !word.chars().all(|letter| letter == '.'));
        Vec::from_iter(words.map(|word| word.replace(char::is_control, "_")))
    };
    let all: Vec<_> = poses.iter().map(components).collect();
    let stems = Vec::from_iter(all.iter().map(|words| words.last().cloned().unwrap_or_default()));
    let paths = Vec::from_iter(all.iter().map(|words| words.join("-")));
    let numbered =
        Vec::from_iter(stems.iter().enumerate().map(|(number, stem)| format!("{stem}-{number}")));
    // Some file systems ignore case.
    let are_distinct = |names: &Vec<String>| {
        let mut seen = HashSet::from([String::new()]);
        names.iter().all(|name| seen.insert(name.to_lowercase()))
    };
    [stems, paths].into_iter().find(are_distinct).unwrap_or(numbered).into()
}

/// The placeholder that `text` starts with, and its length in bytes.
fn placeholder(text: &str) -> Option<(Segment, usize)> {
    let words = [
        ("{name}", Segment::Name),
        ("{extension}", Segment::Extension),
        ("{folder}", Segment::Folder),
        ("{pose}", Segment::Pose),
    ];
    let word = words.into_iter().find(|(word, _)| text.starts_with(word));
    let hashes = text.len() - text.trim_start_matches('#').len();
    // A lone # or the % of "50%done" is part of a name.
    let percent = || {
        let (digits, rest) = text.strip_prefix('%')?.split_once('d')?;
        let width = match digits {
            "" if !rest.starts_with(char::is_alphabetic) => 1,
            _ => digits.strip_prefix('0')?.parse::<u8>().ok()?,
        };
        Some((Segment::Number(width.into()), digits.len() + 2))
    };
    word.map(|(word, segment)| (segment, word.len()))
        .or((hashes > 1).then_some((Segment::Number(hashes), hashes)))
        .or_else(percent)
}

impl PathTemplate {
    pub(super) fn new(pattern: &Path) -> Self {
        let Some(mut rest) = pattern.to_str() else {
            return Self {
                segments: vec![Segment::Text(pattern.into())],
                folder: None,
                pose_names: Arc::default(),
            };
        };
        let mut segments = Vec::new();
        while let Some(letter) = rest.chars().next() {
            let (segment, length) = placeholder(rest)
                .unwrap_or((Segment::Text(letter.to_string().into()), letter.len_utf8()));
            segments.push(segment);
            rest = &rest[length..];
        }
        Self { segments, folder: None, pose_names: Arc::default() }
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

    pub(super) fn with_pose_names(self, names: &Arc<[String]>) -> CommandResult<Self> {
        if names.is_empty() && self.segments.contains(&Segment::Pose) {
            return Err("{pose} needs --poses, or `poses` in the scene's [camera]".into());
        }
        Ok(Self { pose_names: Arc::clone(names), ..self })
    }

    /// A word in braces that is not a known placeholder, and so is probably a typo.
    pub(super) fn unknown_placeholder(&self) -> Option<String> {
        let text = self.path(Path::new(""), 0).to_string_lossy().into_owned();
        let mut words = text.split('{').skip(1).filter_map(|rest| Some(rest.split_once('}')?.0));
        words
            .find(|word| !word.is_empty() && word.chars().all(char::is_alphabetic))
            .map(str::to_owned)
    }

    pub(super) fn is_folder(&self) -> bool {
        self.folder.is_some()
    }

    pub(super) fn has_frame_number(&self) -> bool {
        self.segments.iter().any(|segment| matches!(segment, Segment::Number(_) | Segment::Pose))
    }

    pub(super) fn has_input_name(&self) -> bool {
        self.segments
            .iter()
            .any(|segment| matches!(segment, Segment::Name | Segment::Extension | Segment::Folder))
    }

    pub(super) fn path(&self, input: &Path, frame: u32) -> PathBuf {
        let own = |part: Option<&OsStr>| part.unwrap_or_default().to_owned();
        let fill = |segment: &Segment| match segment {
            Segment::Text(text) => text.clone(),
            Segment::Name => own(input.file_stem()),
            Segment::Extension => own(input.extension()),
            Segment::Folder => {
                own(path::absolute(input).unwrap_or_default().parent().and_then(Path::file_name))
            }
            Segment::Pose => {
                self.pose_names.get(frame as usize).cloned().unwrap_or_default().into()
            }
            Segment::Number(digits) => format!("{frame:0digits$}").into(),
        };
        self.segments.iter().map(fill).collect::<OsString>().into()
    }

    /// Like [`Self::path`], but also creates the folder if the template has placeholders. For a
    /// single file, a missing folder is more likely a typo.
    pub(super) fn prepare(&self, input: &Path, frame: u32) -> CommandResult<PathBuf> {
        let path = self.path(input, frame);
        if let Some(folder) =
            path.parent().filter(|_| self.has_input_name() || self.has_frame_number())
        {
            make_folder(folder)?;
        }
        Ok(path)
    }
}

#[test]
fn each_placeholder_is_filled_once() {
    for (pattern, path) in [
        ("###.png", "007.png"),
        ("é%05d-%d.png", "é00007-7.png"),
        ("part#3, 50%done.png", "part#3, 50%done.png"),
        ("{folder}/{name}.{extension}.png", "chairs/a##.obj.png"),
        ("out/", "out/a##-0007.png"),
    ] {
        let template = PathTemplate::of_output(Path::new(pattern)).for_frames(9);
        assert_eq!(template.path(Path::new("models/chairs/a##.obj"), 7), Path::new(path));
    }
}
