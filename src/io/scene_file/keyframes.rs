//! The `[animation]` table, and the `keyframes` of the camera, the lights and the objects.

use glam::DVec3;
use serde::Deserialize;
use toml::Spanned;

use super::errors;
use super::reader::Reader;
use super::values::{OneOrEach, Xyz, copy_keys};
use crate::error::{Result, require};
use crate::scene::{CameraTrack, Curve, Easing, Keyframe, LightTrack, ObjectTrack, Turntable};

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct AnimationTable {
    frames: Option<u32>,
    rate: Option<f64>,
    turntable: Option<Turntable>,
    easing: Option<Easing>,
}

pub(super) type Keyframes<Table> = Vec<Spanned<Table>>;

/// A table that sets some values at one time.
pub(super) trait KeyframeTable {
    type Track: Default;

    fn timing(&self) -> (f64, Option<Easing>);

    /// Returns each key with its value, if present, and the curve that it belongs to.
    fn entries(self, track: &mut Self::Track) -> Vec<(&'static str, Option<DVec3>, &mut Curve)>;
}

macro_rules! keyframe_table {
    ($table:ident for $track:ty { $($key:ident: $type:ty => $convert:expr),* $(,)? }) => {
        #[derive(Deserialize)]
        #[serde(deny_unknown_fields)]
        pub(super) struct $table {
            time: f64,
            easing: Option<Easing>,
            $($key: Option<$type>),*
        }

        impl KeyframeTable for $table {
            type Track = $track;

            fn timing(&self) -> (f64, Option<Easing>) {
                (self.time, self.easing)
            }

            fn entries(self, track: &mut $track) -> Vec<(&'static str, Option<DVec3>, &mut Curve)> {
                vec![$((stringify!($key), self.$key.map($convert), &mut track.$key)),*]
            }
        }
    };
}

keyframe_table!(CameraKeyframe for CameraTrack {
    eye: Xyz => DVec3::from,
    target: Xyz => DVec3::from,
    up: Xyz => DVec3::from,
    fov: f64 => DVec3::splat,
    ortho_height: f64 => DVec3::splat,
});

keyframe_table!(LightKeyframe for LightTrack {
    color: Xyz => DVec3::from,
    direction: Xyz => DVec3::from,
    position: Xyz => DVec3::from,
    cutoff: f64 => DVec3::splat,
});

keyframe_table!(ObjectKeyframe for ObjectTrack {
    scale: OneOrEach<f64, 3> => |each| DVec3::from_array(each.into()),
    rotate: Xyz => DVec3::from,
    translate: Xyz => DVec3::from,
});

pub(super) fn read_animation(reader: &mut Reader, table: AnimationTable) -> Result<()> {
    copy_keys!(table => reader.scene.animation; frames, rate, turntable);
    reader.easing = table.easing.unwrap_or_default();
    reader.scene.animation.validate()
}

/// Builds the curves, and calls `check` at the time of each keyframe. An error is given the line of
/// its keyframe.
pub(super) fn read_track<Table: KeyframeTable>(
    reader: &Reader,
    keyframes: Keyframes<Table>,
    check: impl Fn(&Table::Track, f64) -> Result<()>,
) -> Result<Table::Track> {
    let mut track = Table::Track::default();
    let mut times = Vec::new();
    let locate = |start: usize| move |error| errors::in_table(reader.text, start, error);
    for keyframe in keyframes {
        let start = keyframe.span().start;
        times.push((start, keyframe.get_ref().timing().0));
        add_keyframe(reader, keyframe.into_inner(), &mut track).map_err(locate(start))?;
    }
    for (start, time) in times {
        check(&track, time).map_err(locate(start))?;
    }
    Ok(track)
}

fn add_keyframe<Table: KeyframeTable>(
    reader: &Reader,
    table: Table,
    track: &mut Table::Track,
) -> Result<()> {
    let (time, easing) = table.timing();
    require!(time.is_finite(), "`time` must be finite");
    let entries = table.entries(track);
    require!(entries.iter().any(|(_, value, _)| value.is_some()), "a keyframe must set something");
    for (key, value, curve) in entries {
        let Some(value) = value else { continue };
        require!(value.as_vec3().is_finite(), "`{key}` must be finite, and below 3e38");
        require!(
            curve.0.last().is_none_or(|last| last.time < time),
            "`time` must be later than in the last keyframe that sets `{key}`"
        );
        curve.0.push(Keyframe { time, value, easing: easing.unwrap_or(reader.easing) });
    }
    Ok(())
}
