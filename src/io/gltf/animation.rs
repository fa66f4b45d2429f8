//! Keyframe animation, as appendix C of the glTF specification defines it.
//!
//! A channel drives one property of one node from a sampler: a list of times and a list of values.
//! Between two keyframes the value is held, interpolated linearly (spherically, for a rotation), or
//! follows a cubic Hermite spline whose tangents are stored beside the values.

use std::collections::{BTreeMap, BTreeSet};

use glam::{DMat4, DQuat, DVec4};
use gltf_json::{Accessor, Index, Node};
use serde::Deserialize;

use super::accessor::{self, Array};
use super::document::Document;
use super::raw::NodeTransform;
use crate::error::{Error, Result, printable, require};
use crate::scene::Clip;

#[derive(Deserialize)]
pub(super) struct Animation {
    channels: Vec<Channel>,
    samplers: Vec<Sampler>,
}

impl Animation {
    /// Checks the references and the times of the channels that are played.
    pub(super) fn read(document: &Document, clip: usize) -> Result<Self> {
        let animation = Self::deserialize(&document.raw.animations[clip])
            .map_err(|cause| Error::Invalid(cause.to_string()))?;
        let mut checked_inputs = BTreeSet::new();
        let played =
            animation.channels.iter().filter(|channel| channel.target.played_node().is_some());
        for Channel { sampler, target } in played {
            target.node.iter().try_for_each(|&node| document.get("node", node).map(drop))?;
            let missing =
                || Error::Invalid(format!("sampler {sampler} is referenced, but does not exist"));
            let input = animation.samplers.get(*sampler).ok_or_else(missing)?.input;
            if checked_inputs.insert(input.value()) {
                let times = accessor::read(document, input, 1, 1)?;
                require!(
                    times.iter::<1>().is_sorted() && times.iter().all(|[time]| time.is_finite()),
                    "the times of its keyframes must be finite and in order"
                );
            }
        }
        Ok(animation)
    }
}

#[derive(Deserialize)]
struct Channel {
    sampler: usize,
    target: Target,
}

#[derive(Deserialize)]
struct Target {
    node: Option<Index<Node>>,
    path: Property,
}

impl Target {
    fn played_node(&self) -> Option<usize> {
        self.node.filter(|_| self.path != Property::Other).map(|node| node.value())
    }
}

#[derive(Clone, Copy, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "lowercase")]
enum Property {
    Translation,
    Rotation,
    Scale,
    Weights,
    /// One that an extension adds. The loader reports the extension as ignored.
    #[serde(other)]
    Other,
}

#[derive(Deserialize)]
struct Sampler {
    input: Index<Accessor>,
    output: Index<Accessor>,
    #[serde(default)]
    interpolation: Interpolation,
}

#[derive(Clone, Copy, Default, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "UPPERCASE")]
enum Interpolation {
    #[default]
    Linear,
    Step,
    CubicSpline,
}

/// The animated state of a model's nodes.
pub(super) struct Pose {
    pub(super) nodes: Vec<NodeTransform>,
    /// The morph weights that a channel has set, by node.
    pub(super) weights: BTreeMap<usize, Vec<f32>>,
}

/// Lists the animations. A damaged one is reported when it is played.
pub(super) fn clips(document: &Document) -> Vec<Clip> {
    let end = |sampler: &Sampler| {
        let times = accessor::read(document, sampler.input, 1, 1).ok()?;
        let [last] = times.get(times.count.checked_sub(1)?);
        // The shortest decimal of the `f32` is the time that was meant, and gives whole frames.
        (last as f32).to_string().parse().ok().filter(|last: &f64| last.is_finite())
    };
    let clip = |json: &serde_json::Value| {
        let samplers = Animation::deserialize(json).map(|animation| animation.samplers);
        let duration = samplers.iter().flatten().filter_map(end).fold(0.0, f64::max);
        Clip { name: json["name"].as_str().map(printable), duration }
    };
    document.raw.animations.iter().map(clip).collect()
}

impl Pose {
    /// Sets every property that an animation drives.
    pub(super) fn apply(
        &mut self,
        document: &Document,
        animation: &Animation,
        time: f64,
    ) -> Result<()> {
        for Channel { sampler, target } in &animation.channels {
            let Some(node) = target.played_node() else { continue };
            let value =
                Keyframes::new(document, &animation.samplers[*sampler], target.path)?.at(time);
            require!(value.iter().all(|number| number.is_finite()), "a keyframe is not finite");
            self.set(node, target.path, &value);
        }
        Ok(())
    }

    fn set(&mut self, node: usize, property: Property, value: &[f64]) {
        let transform = &mut self.nodes[node];
        // glTF forbids a matrix on an animated node, but some exporters write one.
        if let Some(columns) = transform.matrix.take_if(|_| property != Property::Weights) {
            let (scale, rotation, translation) =
                DMat4::from_cols_array(&columns).to_scale_rotation_translation();
            transform.scale = Some(scale.into());
            transform.rotation = Some(rotation.to_array());
            transform.translation = Some(translation.into());
        }
        match property {
            Property::Translation => transform.translation = value.try_into().ok(),
            Property::Rotation => transform.rotation = value.try_into().ok(),
            Property::Scale => transform.scale = value.try_into().ok(),
            Property::Weights => {
                _ = self.weights.insert(node, value.iter().map(|&weight| weight as f32).collect())
            }
            Property::Other => {}
        }
    }
}

/// A sampler's arrays, whose lengths have been checked.
struct Keyframes<'a> {
    times: Array<'a>,
    values: Array<'a>,
    /// The number of elements in one value: one for each morph target, or else one.
    width: usize,
    interpolation: Interpolation,
    property: Property,
}

impl<'a> Keyframes<'a> {
    fn new(document: &'a Document, sampler: &Sampler, property: Property) -> Result<Self> {
        let components = match property {
            Property::Rotation => 4,
            Property::Weights => 1,
            _ => 3,
        };
        let times = accessor::read(document, sampler.input, 1, 1)?;
        let values = accessor::read(document, sampler.output, components, components)?;
        let interpolation = sampler.interpolation;
        let slots = times.count * if interpolation == Interpolation::CubicSpline { 3 } else { 1 };
        let width = if property == Property::Weights { values.count / slots.max(1) } else { 1 };
        require!(
            values.count > 0 && values.count == slots * width,
            "a sampler has {} times and {} values",
            times.count,
            values.count
        );
        Ok(Self { times, values, width, interpolation, property })
    }

    fn time(&self, keyframe: usize) -> f64 {
        self.times.get::<1>(keyframe)[0]
    }

    /// The number of keyframes at or before `time`, by bisection.
    fn count_until(&self, time: f64) -> usize {
        let (mut low, mut high) = (0, self.times.count);
        while low < high {
            let middle = low.midpoint(high);
            (low, high) =
                if self.time(middle) <= time { (middle + 1, high) } else { (low, middle) };
        }
        low
    }

    /// The numbers of one value or tangent.
    fn slot(&self, slot: usize) -> Vec<f64> {
        let element =
            |index| self.values.get::<4>(index).into_iter().take(self.values.format.components);
        (slot * self.width..(slot + 1) * self.width).flat_map(element).collect()
    }

    fn value(&self, keyframe: usize) -> Vec<f64> {
        // A spline stores an in-tangent, the value and an out-tangent.
        self.slot(if self.interpolation == Interpolation::CubicSpline {
            3 * keyframe + 1
        } else {
            keyframe
        })
    }

    /// Before the first keyframe and after the last, the value is held.
    fn at(&self, time: f64) -> Vec<f64> {
        // Times are stored as `f32`, and a frame that falls on a step must not just miss it.
        let time = f64::from(time as f32);
        let next = self.count_until(time);
        if next == 0 || next == self.times.count || self.interpolation == Interpolation::Step {
            return self.value(next.saturating_sub(1));
        }
        let duration = self.time(next) - self.time(next - 1);
        let t = (time - self.time(next - 1)) / duration;
        let [from, to] = [next - 1, next].map(|keyframe| self.value(keyframe));
        match (self.interpolation, self.property) {
            (Interpolation::CubicSpline, _) => {
                let [leaving, arriving] = [3 * next - 1, 3 * next].map(|slot| self.slot(slot));
                let blend = t * t * (3.0 - 2.0 * t);
                let hermite = |index: usize| {
                    let tangents = (1.0 - t) * leaving[index] - t * arriving[index];
                    from[index] * (1.0 - blend)
                        + to[index] * blend
                        + duration * t * (1.0 - t) * tangents
                };
                (0..from.len()).map(hermite).collect()
            }
            (_, Property::Rotation) => {
                let [from, to] = [from, to].map(|value| {
                    DQuat::from_vec4(DVec4::from_slice(&value).normalize_or(DVec4::W))
                });
                from.slerp(to, t).to_array().to_vec()
            }
            _ => from.iter().zip(&to).map(|(from, to)| from + (to - from) * t).collect(),
        }
    }
}
