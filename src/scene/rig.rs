//! A model's own animations and cameras, and the choice among them.

use std::fmt::Debug;
use std::panic::{RefUnwindSafe, UnwindSafe};

use foldhash::HashSet;
use glam::DMat4;

use super::camera::Camera;
use super::part::Part;
use crate::error::{Error, Result, printable};

/// The name that plays all of a model's animations at once, unless one of them has it.
const ALL: &str = "all";

/// One of a model's animations.
#[derive(Debug)]
pub(crate) struct Clip {
    /// It is [`printable`], so that it can be chosen as it is shown.
    pub(crate) name: Option<String>,
    /// In seconds.
    pub(crate) duration: f64,
}

/// One of a model's cameras.
#[derive(Debug)]
pub(crate) struct ModelCamera {
    /// Its node's name and its own, where they have one. They are [`printable`].
    pub(crate) names: Vec<String>,
    /// Its projection and clip planes.
    pub(crate) lens: Camera,
    /// From the camera's space to its object's, when nothing is played.
    pub(crate) rest_pose: DMat4,
}

/// Evaluates a model's clips. The reader of its format implements it.
pub(crate) trait Animator: Debug + Send + Sync + UnwindSafe + RefUnwindSafe {
    /// Moves and deforms the model's parts. Where clips drive the same property, the last one wins.
    fn pose_parts(&self, clips: &[usize], time: f64, parts: &mut [Part]) -> Result<()>;

    /// The matrix from a camera's space to its object's.
    fn camera_pose(&self, clips: &[usize], time: f64, camera: usize) -> Result<DMat4>;
}

#[derive(Debug)]
pub(crate) struct Rig {
    pub(crate) clips: Vec<Clip>,
    pub(crate) cameras: Vec<ModelCamera>,
    /// Only a model with clips has one, since it keeps the file's data in memory.
    pub(crate) animator: Option<Box<dyn Animator>>,
}

impl Rig {
    /// The clips that a name or an index stands for.
    pub(super) fn find_clips(&self, name: &str) -> Option<Playback> {
        let count = self.clips.len();
        let one = self.clips.iter().position(|clip| clip.name.as_deref() == Some(name));
        let clips: Vec<_> = match one.or_else(|| index_below(name, count)) {
            Some(index) => vec![index],
            None if name == ALL && count > 0 => (0..count).collect(),
            None => return None,
        };
        let duration = clips.iter().map(|&clip| self.clips[clip].duration).fold(0.0, f64::max);
        Some(Playback { clips, duration })
    }

    /// For each clip, a name that finds it.
    pub(crate) fn clip_names(&self) -> impl Iterator<Item = String> {
        unique_names(self.clips.iter().map(|clip| clip.name.as_slice()))
    }
}

/// For each entry, the first of its names that no earlier entry has, or else its index.
pub(super) fn unique_names<'a>(
    entries: impl Iterator<Item = &'a [String]>,
) -> impl Iterator<Item = String> {
    let mut taken = HashSet::default();
    entries.enumerate().map(move |(index, names)| {
        let own = names.iter().find(|name| !taken.contains(name)).cloned();
        taken.extend(names);
        own.unwrap_or_else(|| index.to_string())
    })
}

pub(super) fn index_below(name: &str, count: usize) -> Option<usize> {
    name.parse().ok().filter(|&index| index < count)
}

/// The clips that an object plays.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Playback {
    pub(super) clips: Vec<usize>,
    /// That of the longest, in seconds.
    pub(super) duration: f64,
}

impl Playback {
    /// The clips' own time. They repeat, but the frame that reaches their end shows that end.
    pub(super) fn local_time(&self, time: f64, rate: f64) -> f64 {
        let is_past_end = (time - self.duration) * rate > 1.0 - 1e-6;
        if is_past_end && self.duration > 0.0 { time % self.duration } else { time }
    }
}

/// The error for a name that is not among those of some `kind` of thing.
pub(super) fn not_found(kind: &str, name: &str, known: impl Iterator<Item = String>) -> Error {
    const LISTED: usize = 12;
    let mut known: Vec<_> = known.take(LISTED + 1).collect();
    known.iter_mut().skip(LISTED).for_each(|name| "...".clone_into(name));
    let choices = match known.is_empty() {
        true => format!("only glTF models have {kind}s, and there are none here"),
        false => format!("the {kind}s are: {}", known.join(", ")),
    };
    Error::Invalid(format!("there is no {kind} \"{}\"; {choices}", printable(name)))
}
