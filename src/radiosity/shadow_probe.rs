//! Finding where the edge of a hard light's shadow crosses one element.

use glam::Vec3;

use super::direct::{DirectLighting, HardLight};
use super::elements::{EdgePoint, ElementNode, Elements, SURFACE_OFFSET, edges};
use super::workers::Workers;
use crate::ray::{RaySegment, Workspace};

/// A smaller change of visibility is no edge.
const MIN_JUMP: f32 = 0.1;
/// Where a light is dimmer than this, its shadow cannot be seen.
const MIN_LIGHT: f32 = 1e-3;
/// The halvings that locate an edge.
const BISECTIONS: u32 = 8;

/// Lengths in the solver's space.
#[derive(Clone, Copy)]
pub(super) struct Resolution {
    /// Between the shadow rays that look for edges.
    pub(super) spacing: f32,
    /// An element's edge is not bisected below this.
    pub(super) min_length: f32,
}

/// Sends shadow rays from points of one element.
pub(super) struct ShadowProbe<'a> {
    pub(super) workers: &'a Workers<'a>,
    pub(super) lighting: &'a DirectLighting,
    pub(super) elements: &'a Elements,
    pub(super) triangle: [u32; 3],
}

const CENTROID: Vec3 = Vec3::splat(1.0 / 3.0);

impl ShadowProbe<'_> {
    /// The fraction of a light that reaches each point, or `None` where it would be too dim to matter.
    fn visibilities(
        &self,
        work: &mut Workspace,
        hard: &HardLight,
        barycentrics: impl IntoIterator<Item = Vec3>,
    ) -> Vec<Option<f32>> {
        let [a, b, c] = self.triangle.map(|node| &self.elements.nodes[node as usize]);
        let [_, up] = self.elements.centroid_and_normal(self.triangle);
        let mut shadow_rays = Vec::new();
        let visibility = |(index, barycentrics): (usize, Vec3)| {
            // A point of the element's border may lie in the next wall.
            let weights @ Vec3 { x, y, z } = barycentrics.lerp(CENTROID, 0.01);
            let position = a.position * x + b.position * y + c.position * z;
            let normal = (a.normal * x + b.normal * y + c.normal * z).normalize_or(up);
            if self.lighting.unoccluded(&hard.uncut, [position, normal]).abs().max_element()
                < MIN_LIGHT
            {
                return None;
            }
            let is_in_cone = hard.light.incidence_at(position).1 > 0.0;
            if is_in_cone && hard.light.shadow.is_some() {
                let origin = position
                    + up * SURFACE_OFFSET
                    + normal * self.elements.bulge_at(self.triangle, weights);
                let (direction, far) = hard.light.shadow_ray(origin);
                shadow_rays.push((index, RaySegment::new(origin, direction, far)));
            }
            Some(f32::from(is_in_cone))
        };
        let mut visibilities: Vec<_> =
            barycentrics.into_iter().enumerate().map(visibility).collect();
        let traced = self
            .workers
            .tracer
            .visibility_along(work, shadow_rays.iter().map(|&(_, segment)| segment));
        shadow_rays
            .iter()
            .zip(traced)
            .for_each(|(&(index, _), traced)| visibilities[index] = Some(traced));
        visibilities
    }

    /// The midpoints of its long edges, or `None` if no shadow's edge crosses it.
    pub(super) fn bisections(
        &self,
        work: &mut Workspace,
        light: &HardLight,
        Resolution { spacing, min_length }: Resolution,
    ) -> Option<Vec<EdgePoint>> {
        let longest = edges(self.triangle)
            .map(|edge| self.elements.length(edge))
            .into_iter()
            .fold(0.0, f32::max);
        let size = (2.0 * self.elements.area(self.triangle)).sqrt().max(longest / 4.0);
        let steps = (size / spacing).ceil().max(1.0) as u32;
        let grid = (0..=steps).flat_map(|first| {
            (0..=steps - first).map(move |second| [first, second, steps - first - second])
        });
        let points = grid.map(|counts| Vec3::from(counts.map(|count| count as f32 / steps as f32)));
        let visibilities = self.visibilities(work, light, points).into_iter().flatten();
        let [least, most] = visibilities
            .fold([1.0_f32, 0.0_f32], |[least, most], each| [least.min(each), most.max(each)]);
        let long = edges(self.triangle)
            .into_iter()
            .filter(|&edge| self.elements.length(edge) > min_length);
        (most - least > MIN_JUMP).then(|| long.map(EdgePoint::midpoint).collect())
    }

    /// The points at which a shadow's edge crosses its own edges.
    pub(super) fn cuts(&self, work: &mut Workspace, light: &HardLight) -> Vec<EdgePoint> {
        let corners = self.visibilities(work, light, Vec3::AXES);
        let cut = |side: usize| {
            let next = (side + 1) % 3;
            let (first, last) = corners[side]
                .zip(corners[next])
                .filter(|(first, last)| (first - last).abs() > MIN_JUMP)?;
            let mut fraction = 0.5;
            for halving in 2..BISECTIONS + 2 {
                let here = self.visibilities(
                    work,
                    light,
                    [Vec3::AXES[side].lerp(Vec3::AXES[next], fraction)],
                )[0]?;
                let is_before = (here - first).abs() < (here - last).abs();
                fraction += if is_before { 1.0 } else { -1.0 } / (1 << halving) as f32;
            }
            Some(EdgePoint { edge: edges(self.triangle)[side], fraction })
        };
        (0..3).filter_map(cut).collect()
    }

    /// The light at its corners, all on the side of the shadow's edge that its centroid is on.
    pub(super) fn corner_lights(&self, work: &mut Workspace, light: &HardLight) -> [Vec3; 3] {
        let at_centroid = self.visibilities(work, light, [CENTROID])[0];
        let at_corner = || self.visibilities(work, light, Vec3::AXES).into_iter().flatten().next();
        let visibility = at_centroid.or_else(at_corner).unwrap_or(0.0);
        self.triangle.map(|node| {
            let ElementNode { position, normal, .. } = self.elements.nodes[node as usize];
            self.lighting.unoccluded(&light.uncut, [position, normal]) * visibility
        })
    }
}
