//! Animation curves: interpolation between keyframes.
//!
//! A smooth segment is a monotone cubic Hermite spline. The tangent at a keyframe is the harmonic
//! mean of the two adjacent secant slopes, and zero at an extremum or an end. So the curve never
//! overshoots, and a colour or an angle that is valid at every keyframe is valid between them.

use glam::DVec3;

/// The interpolation from one keyframe to the next.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, serde::Deserialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum Easing {
    #[default]
    Linear,
    Smooth,
    /// Holds the value until the next keyframe.
    Step,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Keyframe {
    /// In seconds.
    pub(crate) time: f64,
    /// A scalar is splatted to all three components.
    pub(crate) value: DVec3,
    pub(crate) easing: Easing,
}

/// Keyframes in order of time. The value is held before the first and after the last.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Curve(pub(crate) Vec<Keyframe>);

impl Curve {
    /// `None` if there is no keyframe.
    pub(crate) fn at(&self, time: f64) -> Option<DVec3> {
        let next = self.0.partition_point(|keyframe| keyframe.time <= time);
        let from = self.0.get(next.saturating_sub(1))?;
        let Some(to) = self.0.get(next).filter(|_| next > 0) else { return Some(from.value) };
        let duration = to.time - from.time;
        let fraction = (time - from.time) / duration;
        let remaining = 1.0 - fraction;
        let delta = to.value - from.value;
        Some(match from.easing {
            Easing::Step => from.value,
            Easing::Linear => from.value + delta * fraction,
            Easing::Smooth => {
                let tangent_term =
                    self.tangent(next - 1) * remaining - self.tangent(next) * fraction;
                from.value
                    + delta * (fraction * fraction * (3.0 - 2.0 * fraction))
                    + tangent_term * (duration * fraction * remaining)
            }
        })
    }

    fn tangent(&self, index: usize) -> DVec3 {
        let Some(&[before, own, after]) = self.0.get(index.wrapping_sub(1)..index + 2) else {
            return DVec3::ZERO;
        };
        let secant = |from: Keyframe, to: Keyframe| (to.value - from.value) / (to.time - from.time);
        let (incoming, outgoing) = (secant(before, own), secant(own, after));
        let product = incoming * outgoing;
        DVec3::select(
            product.cmpgt(DVec3::ZERO),
            2.0 * product / (incoming + outgoing),
            DVec3::ZERO,
        )
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn curve(easing: Easing, points: &[(f64, f64)]) -> impl Fn(f64) -> f64 + use<> {
        let keyframe =
            |&(time, value): &(f64, f64)| Keyframe { time, value: DVec3::splat(value), easing };
        let curve = Curve(points.iter().map(keyframe).collect());
        move |time| curve.at(time).unwrap().x
    }

    #[test]
    fn each_easing_has_its_formula() {
        let times = [0.0, 1.0, 1.5, 2.0, 3.0, 9.0];
        let values = |easing| times.map(curve(easing, &[(1.0, 8.0), (3.0, 40.0)]));
        assert_eq!(values(Easing::Linear), [8.0, 8.0, 16.0, 24.0, 40.0, 40.0]);
        assert_eq!(values(Easing::Step), [8.0, 8.0, 8.0, 8.0, 40.0, 40.0]);
        assert_eq!(values(Easing::Smooth), [8.0, 8.0, 13.0, 24.0, 40.0, 40.0]);
    }

    #[test]
    fn a_smooth_curve_has_no_corner_and_does_not_overshoot() {
        let points = [(0.0, 0.0), (1.0, 0.1), (1.2, 9.0), (4.0, 10.0), (5.0, 2.0)];
        let value = curve(Easing::Smooth, &points);
        for pair in points.windows(2) {
            let (start, from) = pair[0];
            let (end, to) = pair[1];
            let step = 1e-7;
            let kink = value(end - step) + value(end + step) - 2.0 * value(end);
            assert!(kink.abs() / step < 1e-3 && value(end) == to);
            for time in (0..100).map(|part| start + (end - start) * f64::from(part) / 100.0) {
                assert!((from.min(to)..=from.max(to)).contains(&value(time)));
            }
        }
    }
}
